"""How the plant passes from one decision to the next. There are three ways, behind one interface."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..laws import Law
from ..numbers import Array, Flags, Indices
from .axes import OVER
from .events import Chance
from .grid import Grid
from .prices import Prices


class Stretch(NamedTuple):
    """From and to these times after each review: the time spent in each node, and how often each edge is taken."""

    start: float
    end: float
    time: Array
    traffic: Array


class Passage(ABC):
    """Values and masses have a row for each node, and any columns. Those of costs and stretches are the phases.

    `lengths` has the mean time from each node to the next decision.
    """

    grid: Grid
    prices: Prices
    lengths: Array

    @property
    @abstractmethod
    def work(self) -> float:
        """About how many operations it takes to look `ahead` once."""

    @abstractmethod
    def ahead(self, values: Array) -> Array:
        """From each node, the expected present value of these at the next decision."""

    @abstractmethod
    def onward(self, mass: Array) -> Array:
        """Where this mass is at the next decision."""

    @abstractmethod
    def costs(self) -> Array:
        """From each node, the expected present cost until the next decision."""

    @abstractmethod
    def stretches(self, mass: Array) -> Iterator[Stretch]:
        """What this mass does until the next decision."""

    @abstractmethod
    def asks(self) -> Flags:
        """The nodes at which a decision may be taken."""

    def settled(self, mass: Array) -> tuple[Array, Array]:
        """Where this mass is when a decision could first be taken, and how often each edge is taken on the way."""
        return mass, np.zeros(len(self.grid.axes.states.chain.edges))

    def between(self, nodes: Indices, places: Indices) -> Callable[[Array], Array]:
        """`ahead` from only these nodes, of values that each node finds at its place."""
        return lambda values: self.ahead(values[places])[nodes]


class Reviewed(Passage):
    """From one review to the next."""

    def __init__(self, chance: Chance, prices: Prices) -> None:
        self.grid, self.prices, self._chance = chance.grid, prices, chance
        ruled = self.grid.axes.states.ruled
        assert ruled.task.review
        self._review, self._decay = ruled.task.review, ruled.decay
        self.lengths = np.full(self.grid.size, self._review)

    def asks(self) -> Flags:
        return self._chance.lasting

    def settled(self, mass: Array) -> tuple[Array, Array]:
        moment = self._chance.moment
        return moment.moves.T @ mass, moment.edges.T @ mass

    def _from_the_review(self, costs: Array) -> Array:
        """These costs from the nodes that last, with those of what the rule's orders bring at once."""
        moment = self._chance.moment
        return np.asarray(moment.moves @ costs + moment.edges @ self.prices.costs(0.0, 0.0).lumps)


def panels(length: float, laws: Iterable[Law], fastest: float, marks: Iterable[float] = ()) -> Array:
    """The ends of panels over a length of time, on each of which chances are smooth.

    They shrink toward zero, where the fastest rate and a new unit's hazard change most. Ages are whole lengths.
    """
    laws = list(laws)
    ends = {0.0, length, *marks, *(mark % length for law in laws for mark in _marks(law) if mark < 16 * length)}
    finest = min([length / 2, 1 / max(fastest, 1e-300), *(law.time_at(1e-9) for law in laws if not law.fixed)])
    edge = length / 2
    while edge > max(finest / 2, 1e-15 * length):
        ends.add(edge)
        edge /= 2 if edge * fastest > 1 else 4
    rough = np.array(sorted(ends))
    apart = np.diff(rough, append=np.inf) > 1e-9 * rough
    return np.asarray(rough[apart])


def _marks(law: Law) -> list[float]:
    """Times between which its distribution is smooth, and changes gently."""
    return [*law.kinks, *map(law.time_at, (1e-3, 0.03, 0.2, 0.7, 2.0, 5.0, OVER))]
