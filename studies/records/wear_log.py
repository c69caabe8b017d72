"""Turns readings of a level, such as a wall's thickness, into steps of wear."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...models.fitting.readings import Steps
from ..phrases import significant
from . import status
from .numbers import BLANKS
from .roles import clock_role
from .spells import Indices, Mask, Times
from .table import Table
from .timeline import Timeline
from .words import label, some

_SIGNS = {"rising": 1, "falling": -1}
_CLEAR_MAJORITY = 0.62
_DIGITS = 12
_BEYOND_ERROR = 8  # times the median step back that is put down to the gauge
_SPIKE = 8  # times a large gain


@dataclass(frozen=True)
class Wear:
    """What the readings say. A `gauge_error` of None is to be fitted."""

    steps: Steps
    direction: str
    resolution: float
    gauge_error: float | None


@dataclass(frozen=True)
class _Readings:
    """Rows in order. Those of one `series` are successive readings of an asset; NaN stands for a renewal alone."""

    index: Indices
    asset: Indices
    series: Indices
    time: Times
    level: Times
    renewed: Mask

    def __getitem__(self, which: Mask | Indices) -> "_Readings":
        return _Readings(**{name: column[which] for name, column in vars(self).items()})

    def by_time(self) -> "_Readings":
        return self[np.lexsort((-self.level, self.time, self.series))]

    def moves(self, lag: int = 1) -> Times:
        """The changes of level over `lag` readings of a series."""
        return np.asarray((self.level[lag:] - self.level[:-lag])[self.series[lag:] == self.series[:-lag]])

    def against(self) -> int:
        """How many changes go the rarer way."""
        return int(min((self.moves() > 0).sum(), (self.moves() < 0).sum()))

    @property
    def follows(self) -> Mask:
        """Whether each is in the series of the one before."""
        return np.asarray(np.diff(self.series, prepend=-1) == 0)

    @property
    def gain(self) -> Times:
        """Since the one before, or 0."""
        return np.where(self.follows, np.diff(self.level, prepend=0.0), 0.0)


def read_wear(table: Table, entry: Mapping[str, Any], hours_per_unit: float | None) -> Wear:
    readings = _with_restarts(table, _read(table, entry, hours_per_unit)).by_time()
    direction = entry.get("direction") or _direction(table, readings)
    table.notes.append(f"The level is taken as {direction} with wear.")
    readings = replace(readings, level=_SIGNS[direction] * readings.level).by_time()
    readings = _cut_at_renewals(table, _without_duplicates(table, readings))
    readings = _cut_at_jumps(table, readings)
    same_time = readings.follows & (np.diff(readings.time, prepend=np.nan) == 0)
    message = (
        "{cell} differs from another reading of this asset at the same time. Keep one, or if they are of several "
        'points or assets, give each its own name in the column for "asset".'
    )
    table.flag(readings.index[same_time], "reading", message)
    table.check()
    follows = readings.follows
    gain, resolution = _rounded(readings.gain[follows], readings.level)
    steps = Steps(
        time=np.diff(readings.time, prepend=0.0)[follows],
        gain=gain,
        asset=readings.asset[follows],
        first=~np.roll(follows, 1)[follows],
        row=np.array(table.rows)[readings.index[follows]],
    )
    resolution = max(resolution, entry.get("resolution", 0.0))
    return Wear(steps, direction, resolution, _gauge_error(table, entry, steps, readings.index[follows], resolution))


def _read(table: Table, entry: Mapping[str, Any], hours_per_unit: float | None) -> _Readings:
    """The rows within the window, in the order of the file for each asset."""
    role = clock_role(table.cells)
    timeline = Timeline(table, [role], entry, hours_per_unit, beside=["reading"])
    opens, closes = timeline.window()
    time = timeline.column(role)
    level = timeline.numbers.levels("reading", BLANKS.union(status.RENEWAL_WORDS))
    renewed = status.renewals(table) | [label(cell) in status.RENEWAL_WORDS for cell in table.cells["reading"]]
    _, asset = status.assets(table)
    table.check()
    outside = np.zeros(len(time), dtype=bool)
    if opens is not None:
        outside |= time < opens
    if closes is not None:
        outside |= time > closes
    empty = np.isnan(level) & ~renewed & ~outside
    table.note(outside.sum(), "row(s) outside the window left out.")
    table.note(empty.sum(), "row(s) with no reading left out.")
    if np.isnan(level[~outside]).all():
        raise table.error("has no readings to fit.", column=table.titles["reading"])
    readings = _Readings(np.arange(len(time)), asset, asset, time, level, renewed)[~(outside | empty)]
    return readings[np.argsort(readings.asset, kind="stable")]


def _with_restarts(table: Table, readings: _Readings) -> _Readings:
    """Hours may be counted anew for each part. Sorting by them would then shuffle the parts together."""
    restarts = readings.follows & (np.diff(readings.time, prepend=np.inf) < 0)
    if not 0 < restarts.sum() <= 0.4 * readings.follows.sum():
        return readings
    apart = replace(readings, series=np.cumsum(restarts | ~readings.follows))
    if readings.by_time().against() <= apart.against() + restarts.sum():
        return readings
    message = (
        f"The time starts again in row {_rows(table, readings.index[restarts])}, so a new part is taken to begin "
        "there. To be sure of that, give each part a name of its own."
    )
    table.warnings.append(("replacements_assumed", message))
    return apart


def _direction(table: Table, readings: _Readings) -> str:
    """The way that most changes go. Over several readings, wear outgrows the gauge's error."""
    for lag in (1, 2, 4, 8):
        moves = readings.moves(lag)
        rises = (moves > 0).sum()
        falls = (moves < 0).sum()
        if lag == 1 and not rises + falls:
            return "rising"  # the fit will say that there is no wear
        if max(rises, falls) > _CLEAR_MAJORITY * (rises + falls):
            return "rising" if rises > falls else "falling"
    message = 'the readings rise about as often as they fall. Set the key "direction" to rising or falling.'
    raise table.error(message, column=table.titles["reading"])


def _without_duplicates(table: Table, readings: _Readings) -> _Readings:
    again = readings.follows & (np.diff(readings.time, prepend=np.nan) == 0) & (readings.gain == 0)
    table.note(again.sum(), "row(s) that repeat another's asset, time and reading left out.")
    renewed = np.logical_or.reduceat(readings.renewed, np.flatnonzero(~again))
    return replace(readings[~again], renewed=renewed)


def _cut_at_renewals(table: Table, readings: _Readings) -> _Readings:
    """A marked row's reading is the old part's last, unless it has gone back: then it is the new part's first."""
    table.note(readings.renewed.sum(), "renewal(s) are marked.")
    falls = np.nan_to_num(-readings.gain)
    of_new_part = readings.renewed & (falls > np.maximum(np.roll(falls, -1), 0))
    cuts = ~readings.follows | of_new_part | np.roll(readings.renewed & ~of_new_part, 1)
    return replace(readings, series=np.cumsum(cuts))[~np.isnan(readings.level)]


def _cut_at_jumps(table: Table, readings: _Readings) -> _Readings:
    """A replacement takes the level back by more than the gauge errs: half way to the asset's best, or to one gain."""
    falls = -readings.gain
    rises = -falls[falls < 0]
    if not len(rises):
        return readings
    best = np.full(readings.asset.max() + 1, np.inf)
    np.minimum.at(best, readings.asset, readings.level)
    worn = readings.level - best[readings.asset]
    reach = _reach_of_error(falls[falls > 0], float(np.median(rises)), _rounded(falls, readings.level)[1])
    nearly_new = (worn < falls) | ((worn <= rises.max()) & (falls > np.median(rises)))
    jumps = nearly_new & (falls > max(reach, np.quantile(worn, 0.9) / 4))
    _flag_spikes(table, readings, _SPIKE * np.quantile(rises, 0.9), reach)
    message = (
        "{cell} steps back by too much for an error of the gauge, and by too little for a replacement. Mend it or the "
        'reading before, or mark a repair in a column for the role "renewed".'
    )
    table.flag(readings.index[~jumps & (falls > 3 * reach)], "reading", message)
    if jumps.any():
        message = (
            f"The level jumps back in row {_rows(table, readings.index[jumps])}, which is taken as a replacement, and "
            'that step is left out. If it is a slip, mend it. If not, mark it in a column for the role "renewed".'
        )
        table.warnings.append(("replacements_assumed", message))
    return replace(readings, series=np.cumsum(jumps | ~readings.follows))


def _reach_of_error(falls: Times, rise: float, resolution: float) -> float:
    """The largest step back that the gauge explains. One that errs by much also errs by little, and more often.

    Its falls are on the whole no larger than the median `rise`. Where most are, those are replacements.
    """
    reach = rise / 2
    most = np.inf
    if len(falls) >= 3 and np.median(falls) > 2 * rise:
        most = 1.5 * rise
    elif len(falls) >= 3:
        reach = rise
    reach = max(reach, 1.5 * resolution)
    while (falls <= reach).any():
        wider = min(resolution + _BEYOND_ERROR * (float(np.median(falls[falls <= reach])) - resolution / 2), most)
        if wider <= reach:
            break
        reach = wider
    return reach


def _flag_spikes(table: Table, readings: _Readings, size: float, reach: float) -> None:
    """A reading far from both its neighbours, which agree with each other, is a slip or a code for no value."""
    before = readings.gain
    after = np.roll(readings.gain, -1)
    both = before + after
    spikes = (np.minimum(np.abs(before), np.abs(after)) > size) & (-reach <= both) & (both < size)
    message = '{cell} is far from the readings before and after it. Mend or empty it, or mark a renewal ("renewed").'
    table.flag(readings.index[spikes], "reading", message)
    table.check()


def _rounded(gain: Times, level: Times) -> tuple[Times, float]:
    """The gains without the noise of subtraction, and the largest step of which all are multiples."""
    digit = 10.0 ** (np.ceil(np.log10(np.abs(level).max() or 1.0)) - _DIGITS)
    counts = np.round(gain / digit).astype(np.int64)
    common = max(int(np.gcd.reduce(counts)), 1)
    resolution = significant(common * digit, _DIGITS)
    # A conversion, as from inches, leaves a step that has no short decimal form.
    least = np.abs(gain[counts != 0]).min(initial=np.inf)
    if 1e3 * resolution < least < np.inf and np.allclose(gain / least, np.round(gain / least), rtol=0, atol=1e-6):
        resolution = float(least)
    return np.round(gain / resolution) * resolution, resolution


def _gauge_error(table: Table, entry: Mapping[str, Any], steps: Steps, index: Indices, step: float) -> float | None:
    """The standard deviation of a reading, or None if it is to be fitted."""
    given = entry.get("gauge_error")
    back = steps.gain < 0
    table.note((steps.gain == 0).sum(), f"reading(s) equal the one before: the gauge reads in steps of {step:g}.")
    if given == "fit":
        return None
    if given is not None:
        message = '{cell} steps back by more than "gauge_error" allows. Mend it, or raise or remove that key.'
        table.flag(index[back & ((given == 0) | (-steps.gain > step + 7 * given))], "reading", message)
        table.check()
        return float(given)
    if not back.any():
        return 0.0
    message = (
        f"{back.sum():,} reading(s) step back, by up to {-steps.gain.min():.3g}: row {_rows(table, index[back])}. "
        'That is put down to the gauge, whose error is fitted too. If you know it, give it in the key "gauge_error".'
    )
    table.warnings.append(("steps_back", message))
    return None


def _rows(table: Table, index: Indices) -> str:
    return some(sorted(table.rows[at] for at in index))
