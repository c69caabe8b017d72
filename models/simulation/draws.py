"""Random draws for the simulator. Each stream is a SplitMix64 counter, so any history can be made on any thread.

Times are drawn `AHEAD` at once, which lets the processor overlap them. A counter starts at a multiple of `AHEAD` and
its step is odd, so its last bits visit each place in `Workspace.ahead` once before they are zero again.

The step and the mixing function are those of Vigna's `splitmix64.c`.
"""

import math
from typing import Any

import numpy as np

from ..compiled import helper, inline, rarely
from ..distributions.family import Law
from ..distributions.scalar import EXPONENTIAL, FIXED, hazards, time_at
from ..tables import OptionRow
from .quantiles import look_up
from .workspace import AHEAD, Workspace

_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIX1, _MIX2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_11, _27, _30, _31, _PLACE = map(np.uint64, (11, 27, 30, 31, AHEAD - 1))


@inline
def scramble(z: Any) -> Any:
    z = (z ^ (z >> _30)) * _MIX1
    z = (z ^ (z >> _27)) * _MIX2
    return z ^ (z >> _31)


@inline
def open_streams(workspace: Workspace, seed: int, block: int, history: int) -> None:
    origin = scramble(scramble(scramble(np.uint64(seed)) + np.uint64(block)) + np.uint64(history))
    for stream in range(len(workspace.streams)):
        workspace.streams[stream] = scramble(origin ^ workspace.keys[stream]) & ~_PLACE


@inline
def fraction(counter: Any) -> float:
    """Strictly between 0 and 1, and never a half."""
    return (float(np.int64(scramble(counter) >> _11) | 1)) * 2.0**-53


@inline
def next_counter(counter: Any) -> Any:
    return counter + _STEP


@inline
def uniform(streams: Any, stream: int) -> float:
    streams[stream] += _STEP
    return fraction(streams[stream])


@helper
def _draw_ahead(quantiles: Any, scale: float, lengths: Any, counter: Any) -> None:
    for _ in range(AHEAD):
        counter += _STEP
        lengths[counter & _PLACE] = scale * look_up(quantiles, fraction(counter))


@helper
def _remaining(law: Law, age: float, p: float) -> float:
    """The further time t that is outlived with chance p: H(age + t) = H(age) − log p."""
    hazard = 0.0
    if age > 0:
        hazard = hazards(law, age)[0]
    return max(time_at(law, hazard - math.log(p)) - age, 0.0)


@inline
def duration(workspace: Workspace, time: int, age: float, stream: int) -> float:
    """The time still to run for a clock that has this age."""
    law = workspace.laws[time]
    counter = workspace.streams[stream]
    if law.code == FIXED:
        return max(law.a - age, 0.0)
    if rarely(not counter & _PLACE):
        _draw_ahead(workspace.quantiles[law.table], law.scale, workspace.ahead[stream], counter)
    counter += _STEP
    workspace.streams[stream] = counter
    length: float = workspace.ahead[stream, counter & _PLACE]
    if length > 0 and (age == 0 or law.code == EXPONENTIAL):
        return length
    # The table serves only a new clock, and has NaN in the far tails.
    if law.code == EXPONENTIAL:
        age = 0.0
    return _remaining((law.code, law.a, law.b, law.c), age, fraction(counter))


@inline
def choose(options: list[OptionRow], values: list[float], option: int, streams: Any, stream: int) -> int:
    """One option of the choice that begins here."""
    if not options[option].last:
        p = uniform(streams, stream)
        while not options[option].last and p > values[options[option].probability]:
            p -= values[options[option].probability]
            option += 1
    return option
