"""Averages a structure of independent dated chains over time, as `periodic` does for single units.

Each is followed through one common cycle. At any one time they are independent, so the structure's chances follow from
theirs, and those are integrated by Gauss panels.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...errors import NotExactForSome
from ...numbers import Array, Numbers
from ..outcome import NO, LongRun
from ..parts import Part
from ..quadrature import composite_rule
from .clocks import Appointment
from .cycles import Cycle
from .jobs import as_long_run, mean_of, over_cycles
from .matrices import dated_chain
from .moments import TIE
from .spells import STARTS, STOPS
from .tracks import Track, in_cycle

_ORDER = 8
#: The most times, summed over the chains.
_MOST_NODES = 4_000_000
#: Well outside a tie, as a share of the cycle.
JUST_BEFORE = 4 * TIE

Tracks = dict[Part, Track]
#: Gives a part's chances at some times from those of its leaves that have dates.
FromLeaves = Callable[[dict[Part, LongRun]], LongRun]


def dated_leaves(part: Part, numbers: Numbers) -> list[Part]:
    """Those that have dates, and that some candidate has."""
    if not part.members:
        return [part] if part.plant.has_dates else []
    return [leaf for member, count in part.members if numbers[count].any() for leaf in dated_leaves(member, numbers)]


def most_dated(part: Part, numbers: Numbers) -> float:
    """The most of those that a candidate may have, with their copies."""
    if not part.members:
        return part.plant.has_dates
    return sum(most_dated(member, numbers) * numbers[count].max() for member, count in part.members)


class Together:
    """For one candidate."""

    def __init__(self, part: Part, numbers: Numbers, detail: bool, whole: FromLeaves) -> None:
        self._numbers, self._detail, self._whole = numbers, detail, whole
        self._chains = {leaf: dated_chain(leaf.plant, numbers) for leaf in dated_leaves(part, numbers)}

    @property
    def appointments(self) -> list[Appointment]:
        return [it for dated in self._chains.values() for it in dated.appointments]

    def tracks(self, cycle: Cycle) -> Tracks:
        return {leaf: in_cycle(dated, self._numbers, cycle) for leaf, dated in self._chains.items()}

    def long_run(self) -> LongRun:
        return over_cycles(self.appointments, self._numbers, self._mean)

    def at(self, tracks: Tracks, times: Array) -> LongRun:
        """The whole part at these times, which stand in the place of candidates."""
        if len(times) * len(tracks) > _MOST_NODES:
            raise NotExactForSome("its parts have too many dates in their common cycle")
        return self._whole({leaf: self._leaf_at(track, times) for leaf, track in tracks.items()})

    def _leaf_at(self, track: Track, times: Array) -> LongRun:
        found = as_long_run(track.dated, track.at(times, accounts=self._detail))
        return replace(found, work=mean_of(track).work, rhythmic=NO)

    def _mean(self, cycle: Cycle) -> LongRun:
        tracks = self.tracks(cycle)
        edges = np.unique(np.concatenate([[0, cycle.period], *(track.marks for track in tracks.values())]))
        edges = edges[np.diff(edges, prepend=-np.inf) > TIE * cycle.period]
        times, widths = composite_rule(edges, _ORDER)
        mean = self.at(tracks, times).averaged(widths / cycle.period)
        stops = mean.stops + self._stops_on_dates(tracks, cycle.period) / cycle.period
        return replace(mean, stops=stops, rhythmic=~NO)

    def _stops_on_dates(self, tracks: Tracks, period: float) -> float:
        """Where units only go out at a moment, its stops are the chance of being down after it, less that before."""
        stopping, starting = (_moments_with(reward, tracks, period) for reward in (STOPS, STARTS))
        if not len(stopping):
            return 0.0
        if np.diff(np.searchsorted(starting, stopping[:, None] + np.array([-TIE, TIE]) * period)).any():
            raise NotExactForSome("a unit may come back just as one goes out on a date, so their order counts")
        before = (stopping - JUST_BEFORE * period) % period
        return float((self.at(tracks, stopping).down - self.at(tracks, before).down).sum())


def _moments_with(reward: int, tracks: Tracks, period: float) -> Array:
    """In order, and each once."""
    times = np.sort(np.concatenate([it.moments.times[it.jumped[:, reward] > 0] for it in tracks.values()]))
    return np.asarray(times[np.diff(times, prepend=-np.inf) > TIE * period])
