"""Turns the readings of hour meters or odometers at each renewal into lifetimes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import status
from .numbers import Numbers
from .spells import Indices, Mask, Records, Spells, Times
from .table import Table
from .words import some

_LONG_FIRST_LIVES = 3  # times the later ones
_MOSTLY = 0.8


def read_meters(table: Table, entry: Mapping[str, Any], hours_per_unit: float | None) -> Records:
    """Each life runs from one reading of its asset to the next, and the first from 0."""
    reading = Numbers(table, ["meter"], entry, hours_per_unit).times("meter")
    _, owner = status.assets(table)
    failed = status.failures(table, entry)
    table.check()
    _check_order(table, owner, reading)

    row = np.lexsort((~failed, reading, owner))
    asset = owner[row]
    reading = reading[row]
    failed = failed[row]
    first = np.diff(asset, prepend=-1) != 0
    born = np.where(first, 0.0, np.roll(reading, 1))
    life = reading - born
    usable = life > 0
    if entry.get("at_start", "new") == "new":
        table.note(
            first.sum(), 'first life(s) counted from a reading of 0, as if the asset were new then ("at_start").'
        )
        _check_first_lives(table, life[first & usable], life[~first & failed])
        stuck = failed & ~usable
    else:
        table.note(first.sum(), "first reading(s) used only as the start of a life.")
        stuck = failed & ~usable & ~first
        usable &= ~first
    table.flag(
        row[stuck], "meter", "a failure at {cell} leaves no running since the asset's last row, or since 0. Mend it."
    )
    table.check()
    last = np.roll(first, -1)
    table.note((last & failed).sum(), "asset(s) end with a failure, so their running since then is not counted.")
    table.note((~last & ~failed & usable).sum(), "row(s) that are neither a failure nor the last count as renewals.")
    before = np.where(failed, life, np.inf)
    return Records(Spells(life, before, np.zeros(len(row)), np.ones(len(row)), row, asset, usable, born), owner)


def _check_order(table: Table, owner: Indices, reading: Times) -> None:
    """In a file that is in order of time, a reading that goes the other way is a slip or a new meter."""
    row = np.argsort(owner, kind="stable")
    steps = np.diff(reading[row])
    steps[np.diff(owner[row]) != 0] = 0
    against: Mask = min(steps < 0, steps > 0, key=np.count_nonzero)
    if 0 < against.sum() <= (1 - _MOSTLY) * np.count_nonzero(steps):
        rows = some(table.rows[index] for index in row[1:][against])
        message = (
            f"The readings are in order but for row {rows}. They were sorted, which is wrong if a meter was replaced "
            "or rolled over. If so, add the old meter's last count to the later readings."
        )
        table.warnings.append(("meter_order", message))


def _check_first_lives(table: Table, first: Times, later: Times) -> None:
    if len(first) and len(later) >= 3 and np.median(first) > _LONG_FIRST_LIVES * later.mean():
        message = (
            "The first lives, counted from a reading of 0, are far longer than the rest. If the records began after "
            'the meters did, set "at_start: unknown".'
        )
        table.warnings.append(("late_records", message))
