"""The assets that an outage log watches, and when each was in service."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from . import status
from .collect import read_table
from .life_table import STILL_IN_SERVICE
from .numbers import BLANKS
from .spells import Indices, Times
from .survey import Column
from .table import Table
from .timeline import Timeline
from .vocabulary import DATES
from .words import label, some, text

#: The keys that say how to read the log, and so its list of assets too.
_SHARED_KEYS = ("encoding", "decimal", "date_order", "time_zone", "unit")


@dataclass(frozen=True)
class Fleet:
    """Each asset, by its index. One index may stand for a `count` of unnamed assets that have no outage."""

    #: The asset of each row of the log.
    owner: Indices
    count: Times
    #: When it entered service, or -inf; and when it left, or inf.
    entered: Times
    left: Times
    classes: list[str] = field(default_factory=list)


def read_fleet(
    table: Table, entry: Mapping[str, Any], folder: Path, hours_per_unit: float | None, dated: bool
) -> Fleet:
    """From the key `assets`, or else from the log alone. `dated` says whether the log has dates."""
    labels, owner = status.assets(table)
    given = entry.get("assets", len(labels))
    if "assets" not in entry and "asset" in table.cells:
        message = (
            f"Only the {len(labels):,} asset(s) in the rows used are counted. If others were watched and never "
            'failed, the up times are too short. Give the number or the names of all in the key "assets".'
        )
        table.warnings.append(("assets_assumed", message))
    if isinstance(given, Mapping):
        keys = {key: entry[key] for key in _SHARED_KEYS if key in entry} | dict(given)
        return _listed(table, read_table(keys, folder), keys, hours_per_unit, dated)
    if isinstance(given, int):
        if given < len(labels):
            raise table.error(f'names {len(labels):,} assets, but "assets" is {given:,}. Mend it, or the names.')
        size = given
    else:
        names = list(dict.fromkeys(map(label, given)))
        _places(table, names)
        size = len(names)
    count = np.append(np.ones(len(labels)), size - len(labels))
    return Fleet(owner, count, np.full(len(count), -np.inf), np.full(len(count), np.inf))


def _places(table: Table, names: list[str]) -> Indices:
    """Where the asset of each row of the log stands among `names`."""
    labels, codes = table.coded("asset")
    places = {name: place for place, name in enumerate(names)}
    owner = np.array([places.get(name, -1) for name in labels], dtype=np.intp)[codes]
    table.flag(owner < 0, "asset", '{cell} is not in the key "assets". Add it, or leave its rows out with "unless".')
    return owner


def _listed(log: Table, table: Table, keys: Mapping[str, Any], hours_per_unit: float | None, dated: bool) -> Fleet:
    """The fleet of a `table` that has a row for each asset."""
    names, codes = status.assets(table)
    again = np.ones(len(codes), dtype=bool)
    again[np.unique(codes, return_index=True)[1]] = False
    table.flag(again, "asset", "{cell} is listed twice. Give each asset one row.")
    ends = {"from": np.full(len(codes), np.nan), "to": np.full(len(codes), np.nan)}
    roles = [role for role in ends if any(label(cell) not in STILL_IN_SERVICE for cell in table.cells.get(role, ()))]
    if roles:
        timeline = Timeline(table, roles, keys, hours_per_unit)
        if timeline.dated != dated:
            raise table.error(
                "must hold dates if the log does, and else numbers. Give both files the same format.",
                column=table.titles[roles[0]],
            )
        ends |= {role: timeline.column(role, BLANKS if role == "from" else STILL_IN_SERVICE) for role in roles}
        table.flag(ends["to"] < ends["from"], "to", "{cell} is before the asset entered service. Mend one of them.")
    table.check()
    log.notes += [f"List of assets: {note}" for note in table.notes]
    log.warnings += table.warnings
    unused = [name for name, cells in table.others if Column(name, cells).content == DATES]
    if unused and not ends.keys() <= table.cells.keys():
        message = f'The list of assets has dates ({some(unused)}) that are not used. Name them as "from" and "to".'
        log.warnings.append(("unused_column", message))
    owner = _places(log, names)
    undated = np.setdiff1d(np.flatnonzero(np.isnan(ends["from"])), owner)
    if "from" in roles and len(undated):
        quiet = some(table.cells["asset"][row] for row in undated)
        message = (
            f"These have no date in the list of assets and no outage, so they ran from the window's start: {quiet}."
        )
        log.warnings.append(("assets_assumed", message))
    return Fleet(
        owner,
        np.ones(len(names)),
        np.nan_to_num(ends["from"], nan=-np.inf),
        np.nan_to_num(ends["to"], nan=np.inf),
        [text(cell) for cell in table.cells.get("class", ())],
    )
