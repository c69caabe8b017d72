"""A semi-Markov chain as a renewal process: every state's clocks start afresh, and the first to run out wins."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import NotExact
from ...laws import Law
from ...numbers import Array, Numbers, add_up
from ..chains.chain import Chain
from ..chains.clock import Clock
from ..chains.semimarkov import Competitor, clocks_of, gather, races_of, rent_rates, shares_of_deadline
from .clocks import BRIEF, Pauses, lasting, masses_of, spread_of
from .dates import Leg, Moves
from .laplace import Complex, Line
from .process import DOWN, START, STOPS, WORK, Kernel, Process

#: The most states times frequencies.
_MOST_HELD = 2_000_000


class _Edge(NamedTuple):
    """`race` and `place` find its clock. Its `chance` is that of its outcome, once the clock has won."""

    source: int
    target: int
    race: int
    place: int
    chance: Array
    cost: Array


class ChainKernel(Kernel):
    def __init__(self, chain: Chain, until_stop: bool) -> None:
        if len(chain.up) > limits.RENEWAL_STATES:
            fault = "stiff" if chain.markov else "large"
            raise NotExact(f"its chain of {len(chain.up):,} states is too {fault} to follow over this horizon")
        self._chain = chain
        self._races = races_of(chain)
        self._ends = ~chain.up & until_stop
        self.most_at_once = min(self.most_at_once, _MOST_HELD // len(chain.up))

    def most_frequencies(self, numbers: Numbers, end: float) -> float:
        return _MOST_HELD / len(self._chain.up)

    def _edges(self, numbers: Numbers) -> Iterator[_Edge]:
        chain, races = self._chain, self._races
        chances = gather(numbers, chain.edges["probability"])
        costs = add_up(chain.charges["at"], gather(numbers, chain.charges["slot"]), len(chain.edges))
        first_rows = np.cumsum([0, *map(len, races.fields)])
        for edge, (source, target) in enumerate(zip(chain.source.tolist(), chain.graph.target.tolist(), strict=True)):
            if not self._ends[source]:
                race = int(races.of_state[source])
                yield _Edge(source, target, race, races.of_edge[edge] - first_rows[race], chances[edge], costs[edge])

    def beat(self, numbers: Numbers) -> Array:
        """The longest run that a fixed time ends, since no round of fixed times is shorter."""
        races = np.unique(self._races.of_state[self._chain.up]).tolist()
        deadlines = (shares_of_deadline(self._races.fields[race], numbers)[0] for race in races)
        longest = np.zeros(1)
        for deadline in deadlines:
            longest = np.maximum(longest, np.where(np.isfinite(deadline), deadline, 0.0))
        return np.where(longest > 0, longest, np.inf)

    def transforms(self, line: Line, numbers: Numbers, pauses: Pauses) -> Complex:
        chain, fields = self._chain, self._races.fields
        process = Process(line, numbers.size * pauses.size)
        states = zip(self._races.of_state.tolist(), chain.up.tolist(), strict=True)
        races = {(race, up): _race(Pauses(line) if up else pauses, fields[race], numbers) for race, up in set(states)}
        rents = add_up(chain.rents["at"], rent_rates(chain, numbers), len(chain.up))
        for state, race in enumerate(self._races.of_state.tolist()):
            stay = pauses.for_good if self._ends[state] else races[race, chain.up[state]][1]
            if rents[state].any():
                process.earn(state, WORK, rents[state][:, None] * stay)
            if not chain.up[state]:
                process.earn(state, DOWN, stay)
        for edge in self._edges(numbers):
            taken = races[edge.race, chain.up[edge.source]][0][edge.place] * edge.chance[:, None]
            process.lead(edge.source, edge.target, taken)
            if edge.cost.any():
                process.earn(edge.source, WORK, taken * edge.cost[:, None])
            if chain.up[edge.source] and not chain.up[edge.target]:
                process.earn(edge.source, STOPS, taken)
        found = process.solve()
        found[STOPS] += not chain.up[START]
        return found

    def moves(self, line: Line, numbers: Numbers, running: bool = False) -> Moves:
        moves, up = Moves(numbers, running), self._chain.up.astype(float)
        for edge in self._edges(numbers):
            if won := _sharp_win(moves, self._races.fields[edge.race], edge.place, bool(up[edge.source]), line.end):
                fall = up[edge.source] - up[edge.target]
                chance = won[0] * float(edge.chance[0])
                moves.add(edge.source, chance, won[1], edge.target, work=edge.cost[0], stops=fall > 0, down=fall)
        return moves


def _is_pause(field: tuple[Competitor, ...]) -> bool:
    return len(field) == 1 and field[0].copies == 1


def _race(pauses: Pauses, field: tuple[Competitor, ...], numbers: Numbers) -> tuple[dict[int, Complex], Complex]:
    """The transforms of each competitor's win, and of the stay."""
    line = pauses.line
    if not field:
        return {}, pauses.for_good
    if _is_pause(field):
        ends, stay = pauses.of(field[0].time, numbers)
        return {0: ends}, stay
    clocks: dict[int, Clock] = clocks_of(field, numbers)
    deadline, shares = shares_of_deadline(field, numbers)
    race = masses_of(line, list(clocks.values()), deadline)
    *won_by, stay = line.of_masses(race.times, np.array([*race.events, race.stays]))
    wins = {place: won * field[place].copies for place, won in zip(clocks, won_by, strict=True)}
    if shares:
        reached = race.lasts[:, None] * line.delay(deadline)
        wins |= {place: share[:, None] * reached for place, share in shares.items()}
    return wins, stay


def _sharp_win(
    moves: Moves, field: tuple[Competitor, ...], place: int, up: bool, end: float
) -> tuple[float, Leg] | None:
    """The chance and the time of a win that comes after a fixed time, an outage, or a brief run."""
    numbers, time = moves.numbers, field[place].time
    if _is_pause(field) and not (up and time.fixed):
        brief = not moves.running and spread_of(Law.of(time, numbers)) < BRIEF * end
        return (1.0, moves.pause(time)) if brief or not up else None
    if not time.fixed:
        return None
    deadline, shares = shares_of_deadline(field, numbers)
    lasts = lasting(list(clocks_of(field, numbers).values()), deadline)
    return float((lasts * shares[place])[0]), moves.run(float(deadline[0]))
