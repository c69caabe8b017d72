"""Events that come on known dates, give or take some brief pauses. No finite sum of frequencies can place them.

Whether the twentieth yearly overhaul falls within a life of twenty years may turn on a few hours of repairs. So the
likely paths that take only fixed or brief times are listed. Their events are taken out of the transforms, and counted
by their dates instead. Whatever is not listed stays in the transforms, so the list need not be complete.
"""

import heapq
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...discounting import annuity
from ...laws import NO_LENGTH, Law
from ...numbers import Array, Indices, Numbers, runs_of
from ...values import Time
from .clocks import BRIEF, of_law, spread_of, time_at
from .laplace import Complex, Line

#: Times this close, relatively, are one moment.
TIE = 1 + 1e-12
#: A path's key holds how often it has taken each leg, in this many bits each.
_BITS = 24
#: In place of a family: a fixed running time, which is told apart from a pause of the same length.
_RUNNING = "running"
#: Paths less likely than the first of these that keeps within so many steps are left out.
_LEAST_CHANCES, _MOST_STEPS = (1e-7, 1e-5, 1e-3), 100_000
#: A pause has surely ended when its hazard is this.
_ENDED = 18.0
#: For the pauses of an event: the fewest frequencies, those for each of their spreads, and the most for all events.
_LOCAL_FREQUENCIES, _PER_SPREAD, _MOST_LOCAL = 128, 10, 100_000


class Leg(NamedTuple):
    """Some times, one after another. `fixed` sums the fixed ones, and `blur` the squared spreads of the others."""

    key: int = 0
    fixed: float = 0.0
    blur: float = 0.0

    def then(self, other: "Leg", times: int = 1) -> "Leg":
        return Leg(self.key + times * other.key, self.fixed + times * other.fixed, self.blur + times * other.blur)


class _Move(NamedTuple):
    chance: float
    key: int
    fixed: float
    blur: float
    target: Hashable
    amounts: tuple[float, float, float]


@dataclass
class Moves:
    """What may follow the entry into each state, for one candidate.

    If `running`, dates are in running time: a pause is only counted, even if its length is fixed.
    """

    numbers: Numbers
    running: bool = False
    laws: dict[Law, int] = field(default_factory=dict)
    _chances: dict[Hashable, dict[tuple[Hashable, ...], _Move]] = field(default_factory=lambda: defaultdict(dict))

    def run(self, length: float) -> Leg:
        """A fixed running time."""
        return Leg(self._key(Law(_RUNNING, (length,))), fixed=length)

    def pause(self, time: Time) -> Leg:
        law = Law.of(time, self.numbers)
        if law == NO_LENGTH:
            return Leg()
        if self.running:
            return Leg(self._key(law))
        if law.fixed:
            return Leg(self._key(law), fixed=law.mean)
        return Leg(self._key(law), blur=spread_of(law) ** 2)

    def _key(self, law: Law) -> int:
        return 1 << _BITS * self.laws.setdefault(law, len(self.laws))

    def add(
        self,
        state: Hashable,
        chance: float,
        after: Leg,
        target: Hashable = None,
        *,
        work: float = 0.0,
        stops: float = 0.0,
        down: float = 0.0,
    ) -> None:
        """`down` is 1 if the event takes the unit down, and -1 if it brings it up. It may lead to no `target`."""
        amounts = (work, stops, down)
        same = (after.key, target, amounts)
        if known := self._chances[state].get(same):
            chance += known.chance
        self._chances[state][same] = _Move(chance, *after, target, amounts)

    def events(self, start: Hashable, until: float) -> "Events":
        leaving = {state: sorted(it.values(), key=lambda move: -move.chance) for state, it in self._chances.items()}
        walks = (_walk(leaving, start, until, least) for least in _LEAST_CHANCES)
        found = next((walk for walk in walks if walk is not None), {})
        dated = (_RUNNING,) if self.running else (_RUNNING, "fixed")
        random = {law: place for law, place in self.laws.items() if law.family not in dated}
        counts = [[_times_taken(key, place) for place in random.values()] for key in found]
        table = np.array(list(found.values())).reshape(-1, 4)
        return Events(table[:, 0], np.array(counts, float).reshape(len(found), len(random)), table[:, 1:], list(random))


def _times_taken(key: int, leg: int) -> int:
    return (key >> (_BITS * leg)) % (1 << _BITS)


def _walk(
    leaving: dict[Hashable, list[_Move]], start: Hashable, until: float, least: float
) -> dict[int, list[float]] | None:
    """By key: the fixed time and the amounts of the events. Paths are taken in order of time, so like ones merge.

    A path ends once its pauses have blurred its date.
    """
    events: dict[int, list[float]] = {}
    waiting: dict[tuple[int, Hashable], float] = {(0, start): 1.0}
    queue = [(0.0, 0, 0.0, 0, start)]
    steps = 0
    while queue:
        time, _, blur, key, state = heapq.heappop(queue)
        reached = waiting.pop((key, state))
        for chance, leg, fixed, more_blur, target, (work, stops, down) in leaving.get(state, ()):
            chance *= reached
            steps += 1
            if chance < least:
                break
            if time + fixed > until:
                continue
            if work or stops or down:
                event = events.setdefault(key + leg, [time + fixed, 0.0, 0.0, 0.0])
                event[1] += chance * work
                event[2] += chance * stops
                event[3] += chance * down
            if target is not None and blur + more_blur <= min(BRIEF * until, time + fixed) ** 2:
                if (path := (key + leg, target)) not in waiting:
                    heapq.heappush(queue, (time + fixed, steps, blur + more_blur, *path))
                waiting[path] = waiting.get(path, 0.0) + chance
        if steps > _MOST_STEPS:
            return None
    return events


@dataclass(frozen=True, eq=False)
class Events:
    """Each comes at its `fixed` time plus `counts` of pauses with these `laws`. `amounts` are expected, as in `add`."""

    fixed: Array
    counts: Array
    amounts: Array
    laws: list[Law]

    def take(self, rows: Indices) -> "Events":
        return Events(self.fixed[rows], self.counts[rows], self.amounts[rows], self.laws)

    @cached_property
    def _means(self) -> Array:
        return np.array([law.mean for law in self.laws])

    @cached_property
    def _spreads(self) -> Array:
        return np.array([spread_of(law) for law in self.laws])

    @cached_property
    def latest(self) -> Array:
        """When each has surely come: its pauses' means and, by the square root of their number, their tails."""
        tails = [time_at(law, _ENDED) for law in self.laws]
        return np.asarray(self.fixed + self.counts @ self._means + np.sqrt(self.counts @ np.square(tails)))

    def near(self, times: Array, reach: float, most_fixed: int, most_random: int) -> "Events":
        """The largest of those that may come within `reach` of some time."""
        close = np.searchsorted(times, self.fixed - reach) < np.searchsorted(times, self.latest + reach)
        sizes = np.abs(self.amounts)
        weights = (sizes / np.maximum(sizes.sum(axis=0), 1e-300)).max(axis=1, initial=0.0)
        ranked = np.argsort(-weights, kind="stable")
        ranked = ranked[(close & (weights > 0))[ranked]]
        random = self.counts[ranked].any(axis=1)
        return self.take(np.concatenate([ranked[~random][:most_fixed], ranked[random][:most_random]]))

    def _pauses(self, line: Line) -> Complex:
        """The logarithm of each law's transform."""
        transforms = np.array([of_law(line, law)[0][0] for law in self.laws], complex)
        return np.asarray(np.log(transforms.reshape(-1, line.size) + 1e-300))

    def transforms(self, line: Line) -> Complex:
        """Of the work, the stops and the chance of being down."""
        random = self.counts.any(axis=1)
        total = line.of_atoms(self.fixed[~random], self.amounts[~random].T)
        if random.any():
            exponents = self.counts[random] @ self._pauses(line) - self.fixed[random, None] * line.s
            total += self.amounts[random].T @ np.exp(exponents)
        total[-1] /= line.s
        return total

    def totals(self, times: Array, line: Line) -> Array:
        """The discounted work, stops, time down and chance of being down, at these times, which are in order.

        Once an event has surely come, it counts as if at the date that gives it the same discount.
        """
        decay = line.decay
        delays = self._means
        if decay * line.end > 1e-6 and self.laws:
            slow = Line(line.end, _LOCAL_FREQUENCIES, decay - Line(line.end, 1).z[0].real)  # its first s is the decay
            delays = -self._pauses(slow)[:, 0].real / decay
        dates = self.fixed + self.counts @ delays
        work, stops, down = self.amounts.T
        worth = np.exp(-decay * dates)
        steps = np.array([work * worth, stops * worth, -down * annuity(dates, decay), down])
        order = np.argsort(dates)
        sums = np.pad(steps[:, order].cumsum(axis=1), ((0, 0), (1, 0)))
        found = sums[:, np.searchsorted(dates[order], times * TIE, "right")]
        found[2] += found[3] * annuity(times, decay)
        found[3] *= np.exp(-decay * times)
        return np.asarray(found + self._doubtful(times, dates, decay))

    def _doubtful(self, times: Array, dates: Array, decay: float) -> Array:
        """Mends the totals at times that fall among an event's pauses, by an inversion on the scale of those."""
        first = np.searchsorted(times, self.fixed * TIE, "right")
        spans = np.maximum(np.searchsorted(times, self.latest) - first, 0)
        events, within = runs_of(spans)
        places = first[events] + within
        elapsed = times[places] - self.fixed[events]
        scales = 2.0 ** np.ceil(np.log2(elapsed))
        mended = np.zeros((len(times), 4))
        for scale in np.unique(scales).tolist():
            own, at = events[scales == scale], places[scales == scale]
            distinct, back = np.unique(own, return_inverse=True)
            narrowest = np.sqrt(self.counts[distinct] @ np.square(self._spreads)).min()
            size = min(_PER_SPREAD * scale / narrowest, _MOST_LOCAL / len(distinct))
            line = Line(scale, max(_LOCAL_FREQUENCIES, 1 << int(size).bit_length()), decay)
            pauses = np.exp(self.counts[distinct] @ self._pauses(line))
            kinds = 1 / np.array([line.z, line.s * line.z, line.s])
            true = line.invert(kinds[:, None] * pauses, elapsed[scales == scale], rows=back)
            come, spent, level = true * np.exp(-decay * self.fixed[own])
            counted = dates[own] <= times[at] * TIE
            come -= counted * np.exp(-decay * dates[own])
            spent -= counted * (annuity(times[at], decay) - annuity(dates[own], decay))
            level -= counted * np.exp(-decay * times[at])
            work, stops, down = self.amounts[own].T
            np.add.at(mended, at, np.column_stack([work * come, stops * come, down * spent, down * level]))
        return mended.T
