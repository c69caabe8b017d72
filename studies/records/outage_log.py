"""Turns a log of outages into up times and repair times."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import status
from .collect import shares_date
from .fleet import Fleet, read_fleet
from .keys import POWER_LAW
from .numbers import BLANKS
from .spells import Mask, Records, Spells, Times, running_ages
from .table import Table
from .timeline import Timeline

_OPEN = BLANKS | {"open", "ongoing"}
_MANY_ZEROS = 0.2


@dataclass(frozen=True)
class _Outages:
    """Outages in order of asset and start. An open one ends at infinity."""

    row: NDArray[np.intp]
    asset: NDArray[np.intp]
    start: Times
    end: Times
    failed: Mask

    def __getitem__(self, which: NDArray[Any]) -> "_Outages":
        return _Outages(self.row[which], self.asset[which], self.start[which], self.end[which], self.failed[which])

    @property
    def first(self) -> Mask:
        """Which are their asset's first."""
        return np.not_equal(np.diff(self.asset, prepend=-1), 0)


def read_outages(table: Table, entry: Mapping[str, Any], folder: Path, hours_per_unit: float | None) -> Records:
    """The spells of running, and the outages if the log times them."""
    timeline = Timeline(table, ["start", "end"], entry, hours_per_unit)
    fleet = read_fleet(table, entry, folder, hours_per_unit, timeline.dated)
    outages = _read(table, entry, timeline, fleet.owner)
    table.check()
    window = _window(table, timeline, outages)
    fleet = _in_service(table, fleet, outages, window, timeline.day)
    opens = np.maximum(fleet.entered, window[0])
    closes = np.minimum(fleet.left, window[1])

    timed = "end" in table.cells or "duration" in table.cells
    if timed and entry.get("zero_length") == "drop":
        table.note((outages.end == outages.start).sum(), "outage(s) of zero length left out.")
        outages = outages[outages.end > outages.start]
    late = outages.start > closes[outages.asset]
    table.note(late.sum(), "outage(s) after the window left out.")
    outages = _merged(table, outages[~late])
    early = outages.end < opens[outages.asset]
    table.note(early.sum(), "outage(s) before the window used only for the assets' ages.")
    table.note((~outages.failed).sum(), "outage(s) that are not failures end an up time as a suspension.")
    if not status.role_of_status(table):
        table.notes.append('No column is named for "failed" or "planned", so every outage is taken as a failure.')

    new = (fleet.entered >= window[0]) | (entry.get("at_start", "new") == "new")
    origins = opens
    if entry.get("fit") == POWER_LAW:
        origins = _first_days(table, fleet, opens, new, outages.asset[early])
        new[:] = True
    up = _up_times(table, outages, fleet, origins, opens, closes, new)
    down = None
    if timed:
        down = _down_times(table, outages, opens[outages.asset], closes[outages.asset])
    return Records(up, fleet.owner, down, fleet.classes)


def _read(table: Table, entry: Mapping[str, Any], timeline: Timeline, asset: NDArray[np.intp]) -> _Outages:
    start = end = timeline.column("start")
    if "end" in table.cells:
        end = timeline.column("end", _OPEN)
        if timeline.dated and shares_date(entry["columns"], "end"):
            overnight = np.flatnonzero(end < start)
            end[overnight] = timeline.next_day("end", overnight)
            table.note(len(overnight), "outage(s) that end at an earlier time than they start end on the next day.")
            if 2 * (end - start > timeline.day / 2)[overnight].sum() > len(start):
                message = 'Most outages last over 12 hours and into the next day. Are "start" and "end" swapped?'
                table.warnings.append(("overnight", message))
        table.flag(end < start, "end", "{cell} is before the outage's start. Mend one of them.")
    elif "duration" in table.cells:
        end = start + timeline.numbers.times("duration", _OPEN)
    end = np.where(np.isnan(end), np.inf, end)
    outages = _Outages(np.arange(len(start)), asset, start, end, status.failures(table, entry))
    return outages[np.lexsort((end, ~outages.failed, start, asset))]


def _in_service(table: Table, fleet: Fleet, outages: _Outages, window: tuple[float, float], day: float) -> Fleet:
    """Refuses outages of assets that were not in service. One on an asset's last day keeps it in service till then."""
    astray = (outages.start < fleet.entered[outages.asset]) | (outages.start > fleet.left[outages.asset] + day)
    message = '{cell} is outside this asset\'s dates in service, in the key "assets". Mend one of them.'
    table.flag(outages.row[astray & (outages.start <= window[1])], "start", message)
    table.check()
    left = fleet.left.copy()
    np.maximum.at(left, outages.asset[~astray], outages.start[~astray])
    return replace(fleet, left=left)


def _first_days(table: Table, fleet: Fleet, opens: Times, new: Mask, early: NDArray[np.intp]) -> Times:
    """When each asset was new, which a power law must know. The assets `early` have outages before the window."""
    known = np.isfinite(fleet.entered)
    if (~known & ~new & (fleet.count > 0)).any() or not known[early].all():
        raise table.error(
            "a power law needs the assets' ages, but they were not new when the window opened. Give the day on which "
            'each entered service, as "assets: {file, columns: {asset, from}}".'
        )
    return np.where(known, fleet.entered, opens)


def _window(table: Table, timeline: Timeline, outages: _Outages) -> tuple[float, float]:
    opens, closes = timeline.window()
    assumed = []
    if opens is None:
        opens = float(outages.start.min())
        assumed.append("begin at the first outage")
    if closes is None:
        closes = float(np.where(np.isinf(outages.end), outages.start, outages.end).max())
        assumed.append("end at the last time in the log")
    if assumed:
        message = f'Watching is taken to {" and to ".join(assumed)}. Give the true period as "window: {{from, to}}".'
        table.warnings.append(("window_assumed", message))
    if not ((outages.start <= closes) & (outages.end >= opens)).any() or opens >= closes:
        raise table.error('no outage lies within a window of some length. Check the key "window" against the file.')
    return opens, closes


def _merged(table: Table, outages: _Outages) -> _Outages:
    """Joins each asset's outages that overlap or touch. The one that starts first says whether it is a failure."""
    size = len(outages.row)
    if not size:
        return outages
    # The latest end so far within each asset: a running maximum of ranks, lifted so that each asset tops the last.
    ends, rank = np.unique(outages.end, return_inverse=True)
    reach = ends[np.maximum.accumulate(rank + outages.asset * size) % size]
    # A start plus a duration can miss the next start by a rounding error.
    separate = outages.first | (outages.start > np.roll(reach, 1) + 4 * np.spacing(np.abs(outages.start)))

    swallows = np.isinf(outages.end) & ~np.roll(outages.first, -1) & (np.roll(outages.start, -1) > outages.start)
    role = "end" if "end" in table.cells else "duration"
    table.flag(outages.row[swallows], role, "this outage is still open, yet the asset has a later one. Give its end.")
    table.check()

    table.note(size - separate.sum(), "outage(s) merged into others that they overlap or touch.")
    heads = outages[separate]
    return _Outages(heads.row, heads.asset, heads.start, reach[np.roll(separate, -1)], heads.failed)


def _up_times(
    table: Table, outages: _Outages, fleet: Fleet, origins: Times, opens: Times, closes: Times, new: Mask
) -> Spells:
    """The spell before each outage, and the one that each asset is in when it is last watched.

    The last four arguments are by asset. Its first spell begins at its origin, and has a known age if it is `new`.
    """
    assets = np.arange(len(fleet.count))
    order = np.argsort(np.concatenate([outages.asset, assets]), kind="stable")

    def joined(of_outages: NDArray[Any], of_assets: Any) -> NDArray[Any]:
        return np.concatenate([of_outages, np.broadcast_to(of_assets, len(assets))])[order]

    asset = joined(outages.asset, assets)
    first = np.diff(asset, prepend=-1) != 0
    begin = np.where(first, origins[asset], np.roll(joined(outages.end, np.inf), 1))
    finish = joined(outages.start, closes)
    row = joined(outages.row, -1)
    count = fleet.count[asset]
    length = np.maximum(finish - begin, 0)
    watched = (finish > np.maximum(begin, opens[asset])) & (count > 0)

    table.note(
        (outages.start == opens[outages.asset]).sum(), "outage(s) begin as the window opens, and so end no up time."
    )
    table.note(count[first & (row < 0)].sum(), "asset(s) have no outage.")
    assumed = first & watched & (origins > fleet.entered)[asset]
    message = 'up time(s) counted from the window\'s start, as if the asset were new then ("at_start").'
    table.note(count[assumed & new[asset]].sum(), message)
    unaged = first & watched & ~new[asset]
    table.note(count[unaged].sum(), "up time(s) left out because the asset's age at the window's start is unknown.")
    before = np.where(joined(outages.failed, False), length, np.inf)
    entry = np.maximum(opens[asset] - begin, 0)
    return Spells(length, before, entry, count, row, asset, ~unaged, running_ages(asset, length)).only(watched)


def _down_times(table: Table, outages: _Outages, opens: Times, closes: Times) -> Spells:
    """The outages within the window, whose ends are given for each. Only the repairs of failures are usable."""
    inside = (outages.end > opens) | (outages.start >= opens)
    outages = outages[inside]
    opens = opens[inside]
    closes = closes[inside]
    ended = outages.end <= closes
    length = np.minimum(outages.end, closes) - outages.start
    repair = outages.failed & (ended | (length > 0))
    message = "outage(s) still open when the window closes give a repair time of at least so long."
    table.note((outages.failed & ~ended).sum(), message)
    before = np.where(ended, length, np.inf)
    timed = repair & ended & (length > 0)
    if timed.any():
        before[length == 0] = _shortest_repair(table, length[timed], (length == 0)[repair])
    else:
        table.notes.append("No repair of any length ends within the window, so repair times are not fitted.")
        repair[:] = False
    entry = np.maximum(opens - outages.start, 0)
    return Spells(length, before, entry, np.ones(len(length)), outages.row, outages.asset, repair)


def _shortest_repair(table: Table, lengths: Times, zero: Mask) -> float:
    """Repairs of `zero` length are taken to be shorter than this."""
    shortest = float(lengths.min())
    message = (
        f"outage(s) of zero length count as failures, with repairs shorter than the shortest other ({shortest:.4g})."
    )
    table.note(zero.sum(), message)
    if zero.mean() > _MANY_ZEROS:
        message = (
            f"{zero.mean():.0%} of the outages have zero length, so the log is too coarse to time repairs well. "
            'Export times of day too; or, if these are not failures, set "zero_length: drop".'
        )
        table.warnings.append(("coarse_times", message))
    return shortest
