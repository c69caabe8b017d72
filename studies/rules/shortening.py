"""The short form of a rule: for each component, a few lines that a person can follow.

What a rule d costs more than the best is exactly  sum over s of visits_d(s) regret(s, d(s)),  where the regret is the
cost of giving d's orders once and keeping to the best rule afterwards. The visits under d are not known until d is, so
the lines are fitted with those of the best rule and of the forms tried so far. The price of a clause falls until a
form, valued exactly, loses little enough.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ...models.decisions.table import RuleTable
from ...models.numbers import Array, Indices
from ...models.values import NONE
from .facts import Outlook
from .families import Family
from .lines import Cases, Choices, Lines

#: The prices of a clause that are tried, as shares of the loss that is allowed.
_PRICES = (1.0, 0.5, 0.25, 0.1, 0.04, 0.01)
#: At one price, the most fits, each with the visits of the one before.
_TRIES = 3
_MOST_CASES = 3000
#: Forms are valued exactly until this many situations have been gone through, within these bounds.
_WORK, _FEWEST_VALUED, _MOST_VALUED = 600_000, 6, 60
#: Situations that never come settle ties. Together they weigh this share of the price of a clause.
_TIE_BREAK = 1e-3


class Judge(Protocol):
    """The best rule, which can value any other orders for its situations."""

    @property
    def table(self) -> RuleTable: ...

    @property
    def value(self) -> float: ...

    def regret(self, orders: Indices) -> Array: ...

    def outcome_of(self, orders: Indices) -> tuple[float, Array]: ...


class Brief(NamedTuple):
    """For one component."""

    working: Lines
    failed: Lines


_Form = tuple[Brief, ...]


class ShortForm(NamedTuple):
    """It has a brief for each outlook. `value` is its exact objective."""

    outlooks: list[Outlook]
    briefs: _Form
    orders: Indices
    value: float


def short_form(best: Judge, families: list[Family], allowed_loss: float, tick: Callable[[], None]) -> ShortForm:
    """The shortest form found within the loss; or if there is none, the best balance of loss and length."""
    search = _Search(best, families, allowed_loss, tick)
    form = search.pruned(search.shortest())
    return ShortForm(search.outlooks, form, search.orders_of(form), search.values[form])


def _effort(form: _Form) -> float:
    return sum(lines.effort for brief in form for lines in brief)


class _Search:
    def __init__(self, best: Judge, families: list[Family], allowed_loss: float, tick: Callable[[], None]) -> None:
        table = best.table
        self._best = best
        self._allowed_loss = allowed_loss
        self._tick = tick
        self.outlooks = [Outlook(table, families, place) for place, family in enumerate(families) if family.units]
        self._choices = [Choices(it.clauses, [fact.size for fact in it.facts]) for it in self.outlooks]
        self._situations = np.arange(len(table.orders))
        self._weights = table.visits
        self._most_valued = np.clip(_WORK // max(1, len(table.orders)), _FEWEST_VALUED, _MOST_VALUED)
        self.values: dict[_Form, float] = {}

    def _loss(self, form: _Form) -> float:
        if form not in self.values:
            self._tick()
            self.values[form], visits = self._best.outcome_of(self.orders_of(form))
            if np.isfinite(self.values[form]):
                self._weights = (self._best.table.visits + self._weights + visits) / 3
        return self.values[form] - self._best.value

    @property
    def _is_spent(self) -> bool:
        return bool(len(self.values) >= self._most_valued)

    def shortest(self) -> _Form:
        for share in _PRICES:
            for _ in range(_TRIES):
                form, least_loss = self._fitted(share * self._allowed_loss)
                hopeless = least_loss > 2 * self._allowed_loss and share != _PRICES[-1]
                if form in self.values or hopeless or self._is_spent:
                    break
                if self._loss(form) <= self._allowed_loss:
                    return form
        price = _PRICES[-2] * self._allowed_loss
        return min(self.values, key=lambda form: self._loss(form) + price * _effort(form))

    def pruned(self, form: _Form) -> _Form:
        """Drops lines and clauses while the loss stays within what is allowed, unless that would take long."""
        while self._loss(form) <= self._allowed_loss and _effort(form) * len(self._situations) <= _WORK:
            guesses = {it: self._guess(it, self._best.table.visits) for it in _shorter(form)}
            hopeful = sorted((it for it in guesses if guesses[it] <= self._allowed_loss), key=guesses.__getitem__)
            kept = next((it for it in hopeful if not self._is_spent and self._loss(it) <= self._allowed_loss), None)
            if kept is None:
                break
            form = kept
        return form

    def _guess(self, form: _Form, visits: Array) -> float:
        """The loss, if the form had these visits."""
        return float(visits @ self._regret(self.orders_of(form)))

    def _regret(self, orders: Indices) -> Array:
        """Orders that make no valid rule are taken as far worse than any others."""
        regret = self._best.regret(orders)
        valid = np.isfinite(regret)
        return np.where(valid, regret, 100 * regret[valid].max(initial=self._best.value))

    def orders_of(self, form: _Form) -> Indices:
        """Components that it has no brief for yet keep the best rule's orders."""
        orders = self._best.table.orders.copy()
        for outlook, brief in zip(self.outlooks, form, strict=False):
            for turn, units in enumerate(outlook.turns):
                codes = outlook.codes(turn, orders)
                allowed = outlook.allowed[turn]
                working, failed = (lines.options(codes, allowed) for lines in brief)
                options = np.where(outlook.works[turn], working, failed)
                orders[self._situations, units] = _as_orders(options, outlook)
        return orders

    def _fitted(self, price: float) -> tuple[_Form, float]:
        """Each component is fitted with the later ones at their best, and then again beside their short forms."""
        form: _Form = ()
        for place in range(len(self.outlooks)):
            form += (self._brief(place, self.orders_of(form), price),)

        def score(form: _Form) -> float:
            return self._guess(form, self._weights) + price * _effort(form)

        for place in range(len(self.outlooks) - (len(self.outlooks[-1].turns) == 1)):
            again = self._brief(place, self.orders_of(form), price)
            form = min(form, (*form[:place], again, *form[place + 1 :]), key=score)
        return form, self._guess(form, self._best.table.visits)

    def _brief(self, place: int, orders: Indices, price: float) -> Brief:
        """The best for one component, while all other units keep to these orders."""
        self._tick()
        outlook = self.outlooks[place]
        turns = range(len(outlook.turns))
        codes = np.concatenate([outlook.codes(turn, orders) for turn in turns])
        regrets = np.concatenate([self._regrets(outlook, turn, orders) for turn in turns])
        allowed = np.concatenate(list(outlook.allowed))
        stakes = regrets.max(axis=1)
        weights = np.tile(self._weights, len(turns)) + _TIE_BREAK * price / (stakes.sum() or 1.0)

        def fitted(among: Indices, defaults: list[int]) -> Lines:
            picked, stand_for = _sample(weights[among] * stakes[among])
            rows = among[picked]
            costs = regrets[rows] * (weights[rows] * stand_for)[:, None]
            return Cases(codes[rows], costs, allowed[rows], self._choices[place], price).fit(defaults)

        works = outlook.works.ravel()
        nothing = len(outlook.repairs)
        failed = np.flatnonzero(~works & allowed[:, :nothing].any(axis=1))
        after_failure = np.flatnonzero(allowed[failed].any(axis=0)).tolist() or [nothing]
        return Brief(fitted(np.flatnonzero(works), [nothing]), fitted(failed, after_failure))

    def _regrets(self, outlook: Outlook, turn: int, orders: Indices) -> Array:
        """As (situation, option), above that of the unit's best option. It is zero where an option is not open."""
        allowed, units = outlook.allowed[turn], outlook.turns[turn]
        found = np.full(allowed.shape, np.inf)
        found[self._situations, orders[self._situations, units]] = self._regret(orders)
        while len(rows := np.flatnonzero((untried := allowed & np.isinf(found)).any(axis=1))):
            options = untried[rows].argmax(axis=1)
            changed = orders.copy()
            changed[rows, units[rows]] = _as_orders(options, outlook)
            found[rows, options] = self._regret(changed)[rows]
        return np.where(allowed, found - found.min(axis=1, keepdims=True), 0.0)


def _as_orders(options: Indices, outlook: Outlook) -> Indices:
    """The last option is to do nothing."""
    return np.where(options == len(outlook.repairs), NONE, options)


def _sample(stakes: Array) -> tuple[Indices, Array]:
    """Cases drawn systematically in proportion to what is at stake, and how many each stands for."""
    cases = np.flatnonzero(stakes > 0)
    if len(cases) <= _MOST_CASES:
        return cases, np.ones(len(cases))
    cases = cases[np.argsort(-stakes[cases], kind="stable")]
    falling = stakes[cases]
    rest = falling[::-1].cumsum()[::-1][:_MOST_CASES]
    steps = rest / (_MOST_CASES - np.arange(_MOST_CASES))
    step = steps[np.argmax(falling[:_MOST_CASES] <= steps)]  # the cases above it are all taken
    chances = np.minimum(1.0, falling / step)
    picked = np.flatnonzero(np.diff(np.floor(chances.cumsum() + 0.5), prepend=0.0))
    return cases[picked], 1 / chances[picked]


def _shorter(form: _Form) -> Iterator[_Form]:
    """Each form that lacks one line of this one, or one clause."""
    for place, brief in enumerate(form):
        briefs = [brief._replace(working=it) for it in _shorter_lists(brief.working)]
        briefs += [brief._replace(failed=it) for it in _shorter_lists(brief.failed)]
        yield from ((*form[:place], it, *form[place + 1 :]) for it in briefs)


def _shorter_lists(whole: Lines) -> Iterator[Lines]:
    for place, line in enumerate(whole.lines):
        before = whole.lines[:place]
        after = whole.lines[place + 1 :]
        yield whole._replace(lines=before + after)
        if len(line.clauses) > 1:
            for dropped in line.clauses:
                kept = tuple(clause for clause in line.clauses if clause != dropped)
                yield whole._replace(lines=(*before, line._replace(clauses=kept), *after))
