"""A component's matrices over one review: its wear, the effects of its repairs, and its readings.

They say for one unit what `rules/` says for any plant. A test holds the two together on random units.
"""

import math
from functools import cached_property

import numpy as np
from scipy.linalg import expm
from scipy.sparse.csgraph import shortest_path

from ..components import FAILURE, SAME, Component
from ..decisions.task import LOOK, Options
from ..errors import TIME_STANDS_STILL, ModelError, NotExact
from ..numbers import Array, Flags, Indices, Numbers
from ..ratings import move_chances, reading_chances
from ..values import NONE, YES, Choice, Time, first_chance
from .gate import listed, mended_at_once, stays_failed, while_working
from .units import FAILED, INSPECT, NOTHING, Unit

#: Times this close, relatively, are the same.
SAME_TIME = 1e-9


def whole_times(length: float, step: float) -> int:
    """How many steps end within this length."""
    return math.floor(length / step * (1 + SAME_TIME))


class Matrices:
    """The states are the stages, and then the failures: one, or one for each stage if it matters where they came.

    `orders` are the unit's options as `NONE`, `LOOK` and the places of repairs; `others` adds some that the rule may
    not choose. What is public covers only the states that can be reached.
    """

    def __init__(
        self, part: Component, numbers: Numbers, options: Options, others: list[int], review: float, setup: float
    ) -> None:
        self.part, self._numbers, self._options, self._review, self._setup = part, numbers, options, review, setup
        self.orders = list(dict.fromkeys([NONE, *listed(options), *others]))
        self._stages = len(part.stages)
        self._at_once = mended_at_once(part, options)
        self._failed_in = np.full(self._stages, self._stages)
        keeps_stage = any(part.repairs[order].to == SAME for order in self.orders if order >= 0)
        if keeps_stage or len({stage.inspection.finds_failed for stage in part.stages}) > 1:
            self._failed_in += np.arange(self._stages)
        self._size = int(self._failed_in[-1]) + 1
        self.step = self._step()
        if part.rated and part.has_shocks and keeps_stage:
            raise NotExact(
                f"{part.title} would fall out of step with the reviews when repaired after a shock (to: same). "
                'Give that repair a stage as its "to"'
            )

    def _step(self) -> float | None:
        wear = self.part.stages[0].wear
        if not (self.part.rated and wear):
            return None
        step = self._numbers.first(wear.slots[0])
        if not math.isclose(whole_times(self._review, step) * step, self._review, rel_tol=10 * SAME_TIME):
            raise NotExact(
                f"{self.part.title} moves every {step:g} (step), and the review of {self._review:g} is no multiple of "
                "that. Make it one"
            )
        return step

    def _rate(self, time: Time | None) -> float:
        if time:
            return float(time.values(self._numbers)[0][0])
        return 0.0

    def _after_failure(self, stage: int, choice: Choice) -> Array:
        """The chance of each state just after a failure, and in one more place the mean cost of getting there.

        A repair that is done at once and does not succeed is chosen again, so the attempts are a geometric series.
        """
        found, again = np.zeros(self._size + 1), 0.0
        if not self._at_once:
            found[self._failed_in[stage]] = 1
            return found
        for target, slot in choice:
            chance = self._numbers.first(slot)
            if target == NONE:
                found[self._failed_in[stage]] += chance
                continue
            repair = self.part.repairs[target]
            succeeds = first_chance(repair.succeeds, YES, self._numbers)
            found[stage if repair.to == SAME else repair.to] += chance * succeeds
            found[-1] += chance * self._numbers.first(repair.cost)
            again += chance * (1 - succeeds)
        if again >= 1 - SAME_TIME:
            raise ModelError(TIME_STANDS_STILL)
        found /= 1 - again
        found[-1] += self._setup * (1 - first_chance(choice, NONE, self._numbers))
        return found

    @cached_property
    def _rates(self) -> Array:
        """The generator of its exponential times. One more column has the rate of cost."""
        part, rates = self.part, np.zeros((self._size, self._size + 1))
        for place, stage in enumerate(part.stages):
            if stage.shock:
                rates[place] += self._rate(stage.shock) * self._after_failure(place, part.after_shock)
            if part.rated or not stage.wear:
                continue
            if place + 1 < self._stages:
                rates[place, place + 1] += self._rate(stage.wear)
            else:
                rates[place] += self._rate(stage.wear) * self._after_failure(place, part.corrective)
        np.fill_diagonal(rates, 0)
        np.fill_diagonal(rates, -rates[:, :-1].sum(axis=1))
        return rates

    @cached_property
    def _moves(self) -> Array:
        """The chances at the end of a step. One more column has the mean cost."""
        moves, table = np.eye(self._size, self._size + 1), move_chances(self.part, self._numbers)
        for place, stage in enumerate(self.part.stages):
            moves[place, : self._stages] = table[place, :-1]
            if FAILURE in dict(stage.moves):
                moves[place] += table[place, -1] * self._after_failure(place, self.part.corrective)
        return moves

    @property
    def pace(self) -> float:
        """The greatest rate at which it leaves a state between steps."""
        return float(-self._rates.diagonal().min())

    def _drift(self, time: float) -> Array:
        """exp(Qt). Rounding must not make a state reachable that is not."""
        generator = self._rates[:, :-1]
        if not generator.any():
            return np.eye(self._size)
        chances: Array = expm(generator * time).clip(0)
        chances[~_reachable(generator > 0)] = 0
        return np.asarray(chances)

    def _passage(self, time: float) -> Array:
        if not self.step:
            return self._drift(time)
        steps = whole_times(time, self.step)
        whole = np.linalg.matrix_power(self._drift(self.step) @ self._moves[:, :-1], steps)
        return np.asarray(whole @ self._drift(max(time - steps * self.step, 0.0)))

    def passage(self, time: float) -> Array:
        """The chances over this time from a review."""
        return self._passage(time)[self._kept][:, self._kept]

    def upkeep(self, length: float, decay: float) -> Array:
        """The mean discounted cost of the repairs that are done at once, over this time from a review.

        With a rate of cost r, ∫ exp((Q − δ)t)·r dt is the last column of the exponential of [[Q − δ, r], [0, 0]].
        """
        if not self._at_once:
            return np.zeros(len(self._kept))
        if self.step:
            starts = self.step * np.arange(whole_times(length, self.step))
            terms = [math.exp(-decay * (it + self.step)) * self._passage(it) @ self._moves[:, -1] for it in starts]
            return sum(terms, np.zeros(self._size))[self._kept]
        scale = max(self._rates[:, -1].max() * length, 1.0)
        block = np.zeros((self._size + 1, self._size + 1))
        block[:-1] = self._rates - decay * np.eye(*self._rates.shape)
        block[:, -1] /= scale
        return np.asarray(scale * expm(block * length)[self._kept, -1])

    @cached_property
    def _effects(self) -> Array:
        states = np.arange(self._size)
        effects = np.tile(np.eye(self._size), (len(self.orders), 1, 1))
        for effect, order in zip(effects, self.orders, strict=True):
            if order >= 0:
                repair = self.part.repairs[order]
                succeeds = first_chance(repair.succeeds, YES, self._numbers)
                to = states % self._stages if repair.to == SAME else repair.to
                effect *= 1 - succeeds
                effect[states, to] += succeeds
        return effects

    @cached_property
    def _condition(self) -> Indices:
        return np.minimum(np.arange(self._size), self._stages)

    def _sights(self) -> Array:
        """An inspection that misses sees the stage last known. The gate lets that pass only if there is one stage."""
        sights = np.zeros((len(self.orders), self._size, self._stages + 2))
        shown = (self._condition == self._stages) & (not self.part.hidden)
        sights[:, np.arange(self._size), np.where(shown, self._stages, -1)] = 1
        if LOOK in self.orders:
            readings = sights[self.orders.index(LOOK)]
            readings[: self._stages] = reading_chances(self.part, self._numbers)
            readings[self._failed_in] = reading_chances(self.part, self._numbers, failed=True)
            readings[:, 0] += readings[:, -1]
            readings[:, -1] = 0
        return sights

    def _allowed(self) -> Flags:
        lists = [(NONE, *while_working(self._options))]
        if not self.part.hidden and (self._options.failed or stays_failed(self.part, self._options)):
            lists.append(self._options.failed or (NONE,))
        return np.array([[order in own for order in self.orders] for own in lists])

    @cached_property
    def _start(self) -> Array:
        start = np.zeros(self._size)
        for stage, chance in self.part.start.stage:
            start[stage] += self._numbers.first(chance)
        return start

    @cached_property
    def _kept(self) -> Indices:
        links = self._effects.any(axis=0) | (self._rates[:, :-1] > 0)
        if self.step:
            links |= self._moves[:, :-1] > 0
        return np.flatnonzero(_reachable(links)[self._start > 0].any(axis=0))

    @cached_property
    def unit(self) -> Unit:
        names = {NONE: NOTHING, LOOK: INSPECT} | {place: it.name for place, it in enumerate(self.part.repairs)}
        kept = self._kept
        return Unit(
            name=self.part.name,
            conditions=[*(stage.name for stage in self.part.stages), FAILED],
            condition=self._condition[kept],
            options=[names[order] for order in self.orders],
            allowed=self._allowed(),
            start=self._start[kept],
            effects=self._effects[:, kept][:, :, kept],
            wear=self.passage(self._review),
            sights=self._sights()[:, kept],
        )


def _reachable(links: Flags) -> Flags:
    return np.asarray(np.isfinite(shortest_path(links, unweighted=True)))
