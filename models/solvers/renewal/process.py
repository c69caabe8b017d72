"""A Markov renewal process in transforms: what each state earns, and when it leads to another.

If Qᵢⱼ is the transform of the time from entering i to entering j, and Rᵢ that of the rewards meanwhile, the rewards
from entering i on are Vᵢ = Rᵢ + Σⱼ Qᵢⱼ·Vⱼ. This is the renewal equation, in which a convolution has become a product.
See Birolini, Reliability Engineering (2007), appendix A7.6.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from ...numbers import Array, Numbers
from .clocks import Pauses
from .dates import Moves
from .laplace import Complex, Line

#: The rewards: money spent, stops, and time down.
WORK, STOPS, DOWN = REWARDS = range(3)
#: The state at time 0.
START = 0


class Process:
    """For a batch of this size. Each transform is (candidate, frequency), or the same for all candidates."""

    def __init__(self, line: Line, size: int) -> None:
        self._rewards: dict[Hashable, Complex] = defaultdict(lambda: np.zeros((len(REWARDS), size, line.size), complex))
        self._onward: dict[Hashable, dict[Hashable, Complex]] = defaultdict(dict)

    def earn(self, state: Hashable, reward: int, transform: Complex | Array | float) -> None:
        self._rewards[state][reward] += transform

    def lead(self, state: Hashable, target: Hashable, transform: Complex) -> None:
        self._onward[state][target] = self._onward[state].get(target, 0) + transform

    def solve(self) -> Complex:
        """V at the start, as (reward, candidate, frequency). The other states are eliminated, the last first."""
        onward, rewards = self._onward, self._rewards
        targets = (target for leads in onward.values() for target in leads)
        for state in reversed(dict.fromkeys([START, *onward, *targets])):
            leads = onward.pop(state, {})
            if state in leads:
                returns = 1 / (1 - leads.pop(state))
                rewards[state] *= returns
                leads = {target: transform * returns for target, transform in leads.items()}
            for source in [source for source in onward if state in onward[source]]:
                arrival = onward[source].pop(state)
                rewards[source] += arrival * rewards[state]
                for target, transform in leads.items():
                    self.lead(source, target, arrival * transform)
        return rewards[START]


class Kernel(ABC):
    """Describes a form as such a process. With `until_stop`, its first stop is for good."""

    #: The most frequencies times candidates to hold at once.
    most_at_once = 1 << 15
    #: How often its results are blurred, their inversion included. If more than once, its moves depend on the line.
    blurs = 1

    @abstractmethod
    def most_frequencies(self, numbers: Numbers, end: float) -> float:
        """For one candidate: those that take about a second."""

    @abstractmethod
    def beat(self, numbers: Numbers) -> Array:
        """The shortest fixed interval at which something recurs; infinite if there is none."""

    @abstractmethod
    def transforms(self, line: Line, numbers: Numbers, pauses: Pauses) -> Complex:
        """V at the start, as (reward, candidate, frequency)."""

    @abstractmethod
    def moves(self, line: Line, numbers: Numbers, running: bool = False) -> Moves:
        """For one candidate: the part of the process that takes only fixed or brief times. See `Moves.running`."""
