"""A rule as its user holds it: played on many plants at once, or asked what to do after one plant's history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numbers import Array, Indices
from .beliefs import Beliefs
from .plans import JointRule
from .separate import SeparateRule
from .units import NOTHING, Unit


class Advice(NamedTuple):
    """At the `review` that follows a history, by unit: the chance of each stage and of "failed", and the order."""

    review: int
    chances: dict[str, dict[str, float]]
    orders: dict[str, str]


class ImpossibleSight(ValueError):
    """By the model, a `unit` cannot show this at the end of the `review` with this place in the history."""

    def __init__(self, review: int, unit: str, order: str, seen: str, possible: list[str]) -> None:
        shown = " or ".join(f'"{it}"' if it else "nothing" for it in possible)
        found = f'"{seen}"' if seen else "nothing"
        super().__init__(f'after its history and the order "{order}", "{unit}" can show {shown}, but not {found}')
        self.review, self.unit, self.order, self.seen, self.possible = review, unit, order, seen, possible


@dataclass(frozen=True, eq=False)
class Rule:
    """Its reviews are `interval` apart, in the model's unit of time. A rule for the long run has no last `reviews`."""

    chooser: JointRule | SeparateRule
    interval: float
    reviews: int | None

    @property
    def units(self) -> list[Unit]:
        """Each has a `name`, its `conditions` and its `options`."""
        return self.chooser.units

    def follow(self, plants: int) -> "Plants":
        """Starts this many plants at time 0."""
        if plants < 1:
            raise ValueError(f"give at least 1 plant, not {plants}")
        return Plants(self, plants)

    def advise(self, history: Sequence[tuple[Mapping[str, str], Mapping[str, str]]] = ()) -> Advice:
        """What to do now, after a history whose orders need not be the rule's.

        For each review from time 0 it has two maps by unit: the orders given, and what was then seen just before the
        next. A unit that is left out had no order, and showed nothing.

        Raises `ImpossibleSight`, or `ValueError` for an unknown name or a history that outlasts the life.
        """
        self._require_within_life(len(history))
        units, beliefs = self.units, Beliefs.at_start(self.units, 1)
        for review, (given, shown) in enumerate(history):
            self._require_units({*given, *shown})
            orders = np.array([_places(unit, unit.options, [given.get(unit.name) or NOTHING]) for unit in units])
            seen = np.array([_sights(unit, [shown.get(unit.name, "")]) for unit in units])
            later, impossible = beliefs.told(units, orders, seen)
            for place in np.flatnonzero(impossible):
                raise _impossible(review, units[place], beliefs.chances[place], orders[place, 0], seen[place, 0])
            beliefs = later
        return self.advice_at(len(history), beliefs)

    def advice_at(self, review: int, beliefs: Beliefs) -> Advice:
        """For one plant with these beliefs."""
        units = self.units
        now = self.chooser.orders(review, beliefs)[:, 0]
        chances = {
            unit.name: dict(zip(unit.conditions, unit.by_condition(own)[0].tolist(), strict=True))
            for unit, own in zip(units, beliefs.chances, strict=True)
        }
        return Advice(review, chances, {unit.name: unit.options[it] for unit, it in zip(units, now, strict=True)})

    def _require_within_life(self, review: int) -> None:
        if self.reviews is not None and review >= self.reviews:
            raise ValueError(f"the rule is for a life of {self.reviews:,} reviews, and that has ended")

    def _require_units(self, names: set[str]) -> None:
        if unknown := names.difference(unit.name for unit in self.units):
            raise ValueError(f'no unit is named "{min(unknown)}". They are: {", ".join(it.name for it in self.units)}')

    def __repr__(self) -> str:
        return f"Rule for {', '.join(unit.name for unit in self.units)}, at reviews {self.interval:g} apart"


class Plants:
    """Plants that follow a rule. A sight that the model rules out is believed, in place of all that went before."""

    def __init__(self, rule: Rule, plants: int) -> None:
        self._rule, self._review = rule, 0
        self._beliefs = Beliefs.at_start(rule.units, plants)
        self._orders: Indices | None = None

    def decide(self, seen: Mapping[str, ArrayLike]) -> dict[str, NDArray[Any]]:
        """Called once a review. For each unit and plant, `seen` has a stage, "failed" or "", and it gives an option."""
        rule, units, plants = self._rule, self._rule.units, self._beliefs.size
        rule._require_within_life(self._review)
        rule._require_units(set(seen))
        sights = np.array([_sights(unit, _one_each(unit, seen.get(unit.name, ""), plants)) for unit in units])
        if self._orders is not None:
            self._beliefs = self._beliefs.told(units, self._orders, sights)[0]
        self._orders = rule.chooser.orders(self._review, self._beliefs)
        self._review += 1
        return {unit.name: np.array(unit.options)[own] for unit, own in zip(units, self._orders, strict=True)}


def _one_each(unit: Unit, texts: ArrayLike, plants: int) -> NDArray[Any]:
    found = np.asarray(texts)
    if found.shape not in ((), (plants,)):
        raise ValueError(f'give "{unit.name}" one text for each of the {plants:,} plants, not {found.size:,}')
    return np.broadcast_to(found, plants)


def _impossible(review: int, unit: Unit, chances: Array, order: int, sight: int) -> ImpossibleSight:
    names = [*unit.conditions, ""]
    of_sights = chances @ unit.kernels[order].sum(axis=2).T
    possible = [names[it] for it in np.flatnonzero(of_sights)]
    return ImpossibleSight(review, unit.name, unit.options[order], names[sight], possible)


def _sights(unit: Unit, texts: ArrayLike) -> Indices:
    return _places(unit, [*unit.conditions, ""], texts)


def _places(unit: Unit, names: list[str], texts: ArrayLike) -> Indices:
    texts = np.asarray(texts, dtype=str)
    places = np.full(len(texts), -1)
    for place, name in enumerate(names):
        places[texts == name] = place
    if (places < 0).any():
        raise ValueError(f'"{texts[places < 0][0]}" is not known for "{unit.name}". Give one of: {names}')
    return places
