"""Finds what may change the meaning of a table though no role uses it: a further column, or an asset that repeats."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, suggest
from ..units import HOURS
from . import status
from .dates import has_time_of_day
from .keys import listed
from .log_checks import observed
from .roles import HISTORY, LIFE_TABLE, METER_LOG, MOMENTS, OUTAGE_LOG, SERVICE_DATES, kind_of
from .spells import Mask, Records
from .survey import Column, meter_signs
from .survivors import may_sort_rows, says_no_failure
from .table import Table
from .vocabulary import CLOCKS, DATES, NUMBERS, WORDS
from .words import UNITS, Unsaved, heading, shown, some

#: For each kind of record, the roles that change its fit when they are left out.
_TELLING = {
    LIFE_TABLE: ("count", "entry", "after", "before"),
    SERVICE_DATES: ("count", "removed"),
    METER_LOG: ("asset", "count"),
    OUTAGE_LOG: ("asset", "count"),
    HISTORY: ("asset", "renewed"),
}


def raise_doubts(
    table: Table, entry: Mapping[str, Any], records: Records | None, hours_per_unit: float | None, as_errors: bool
) -> None:
    """Adds a warning for each doubt, or raises them all. `records` is None for an inspection history."""
    ignored = set(map(heading, listed(entry.get("ignore", []))))
    known = [*table.header.names, *(name for name, _ in table.others)]
    for name in listed(entry.get("ignore", [])):
        if heading(name) not in map(heading, known):
            message = f'"ignore" names "{shown(name)}", but no column is so headed. {suggest(name, map(shown, known))}'
            raise table.error(message, table.header.row)
    columns = [Column(name, cells) for name, cells in table.others if heading(name) not in ignored]
    columns = [column for column in columns if column.filled]
    reading = _Reading(table, entry, records, hours_per_unit)
    doubts = [doubt for column in columns if (doubt := reading.doubt(column))]
    # A stated window shows that the user takes the rows for outages.
    if "window" in entry:
        table.warnings += [(code, _sentence(message)) for code, message in reading.mostly_down()]
    else:
        doubts += reading.mostly_down()
    if as_errors and doubts:
        raise InputError(*(table.error(message, table.header.row).mistakes[0] for _, message in doubts))
    table.warnings += [(code, _sentence(message)) for code, message in doubts]
    if reading.kind in (LIFE_TABLE, SERVICE_DATES):
        _mention_lesser_doubts(table, columns, {code for code, _ in doubts})


def _sentence(message: str) -> str:
    return message[0].upper() + message[1:]


def _mention_lesser_doubts(table: Table, columns: list[Column], codes: set[str]) -> None:
    for column in columns:
        again = len(column.filled) < sum(column.labels[code] != "" for code in column.codes)
        if "asset" in column.roles and again and "time" in table.cells and "repeated_assets" not in codes:
            message = (
                f'Assets repeat in the column "{shown(column.name)}", and each row was taken as a life of its own. If '
                'the ages add up for each asset, use the roles "asset" and "meter". If not, list it in "ignore".'
            )
            table.warnings.append(("repeated_assets", message))
    if status.role_of_status(table) or "after" in table.cells:
        return
    message = 'No column is named for "failed", so every row is taken as a failure.'
    if "installed" in table.cells:
        message = 'No column is named for "failed", so every removal is taken as a failure.'
    if columns:
        names = some(column.name for column in columns)
        table.warnings.append(("all_failed", f"{message} If a column ({names}) marks survivors, name it."))
    else:
        table.notes.append(message)


@dataclass(frozen=True)
class _Reading:
    """A table as its roles had it read."""

    table: Table
    entry: Mapping[str, Any]
    records: Records | None
    hours_per_unit: float | None

    @property
    def kind(self) -> str:
        return str(kind_of(self.entry["columns"]))

    def doubt(self, column: Column) -> tuple[str, str] | None:
        """The code and the text of the first doubt about an unused column."""
        name = shown(column.name)
        typed = " ".join(re.findall(r"\w+", name)) or name  # punctuation is ignored, and a shell may act on it
        mend = f'If it does not matter, list it in the key "ignore" (--key "ignore={typed}").'
        if reason := self._repeated(column):
            return "repeated_assets", f'assets repeat in the column "{name}", {reason} {mend}'
        for look in (self._units, self._moments, self._role, self._status, self._assets):
            if reason := look(column):
                return "unused_column", f'the column "{name}" {reason} {mend}'
        return None

    def mostly_down(self) -> Iterator[tuple[str, str]]:
        """A doubt if the rows of a log look like spells of running."""
        if self.records is None:
            return
        availability = observed(self.records).get("availability", 1.0)
        if availability < 0.5:
            message = (
                f"read as outages, the rows leave the assets down for {1 - availability:.0%} of the time. If they are "
                'spells in service, use the roles "installed" and "removed". If they are of several assets, name the '
                'role "asset". If they are as read, give the key "window".'
            )
            yield "mostly_down", message

    def _failures(self, column: Column) -> Mask:
        """Which of the surveyed rows count as failures."""
        failed = np.zeros(len(self.table.rows), dtype=bool)
        if self.records:
            failed[self.records.up.row[self.records.up.failed]] = True
            if down := self.records.down:
                failed[down.row[down.usable]] = True
        return failed[: len(column.cells)]

    def _repeated(self, column: Column) -> str | None:
        named = "asset" in column.roles
        if self.records is None or column.is_units or not (named or column.repeats):
            return None
        rows = np.flatnonzero(np.array([bool(word) for word in column.labels])[column.codes])
        asset = column.codes[rows]
        if "time" in self.table.cells and "entry" not in self.table.cells:
            signs = meter_signs(asset, self.records.up.after[rows], self._failures(column)[rows])
            # A table is often sorted within each site or batch, so such a column needs the strongest signs.
            may_name = column.holds("location") or not column.is_descriptive
            if signs.certain or (may_name and signs.likely) or (named and signs.possible):
                return (
                    f'and "{shown(self.table.titles["time"])}" seems to add up for each, as a meter does. If so, name '
                    'the two as the roles "asset" and "meter".'
                )
        if named and "installed" in self.table.cells:
            days = [self.table.cells["installed"][row] for row in rows]
            assets = len(set(asset.tolist()))
            further_rows = len(rows) - assets
            further_days = len(set(zip(asset.tolist(), days, strict=True))) - assets
            if further_rows > 2 * further_days:
                return (
                    "with the same day of installation. If the rows are failures of assets that were repaired, use "
                    'the roles "asset" and "start", and give those days in the key "assets".'
                )
        return None

    def _units(self, column: Column) -> str | None:
        numeric = {"time", "after", "meter", "duration"} & {*self.table.cells}
        if not (numeric and self.hours_per_unit and column.is_units):
            return None
        taken = HOURS.get(self.entry.get("unit", "").lower(), self.hours_per_unit)
        if all(HOURS[UNITS[word]] == taken for word in column.filled):
            return None
        return (
            f'gives units ({some(column.filled)}) that are not used. Give the one unit in the key "unit", or write '
            'each beside its number, as in "12 d".'
        )

    def _moments(self, column: Column) -> str | None:
        """Half of a date and time."""
        role = next((role for role in MOMENTS if role in self.table.cells), None)
        dated = column.content in (DATES, CLOCKS) or "date" in column.roles
        if role is None or not dated or "duration" in column.roles:
            return None
        used = Column("", self.table.cells[role][: len(column.cells)])
        mend = f'Name both, as "{role}: [Date, Time]" (--column "{role}=[Date, Time]").'
        if column.content == NUMBERS and used.content == CLOCKS:
            return f'may hold days, while "{shown(self.table.titles[role])}" holds only times of day. {mend}'
        if column.content == DATES and used.content != DATES:
            return f'holds dates, while "{shown(self.table.titles[role])}" holds none. {mend}'
        if column.content == CLOCKS and self.kind == OUTAGE_LOG and not any(map(has_time_of_day, used.filled)):
            return f"holds times of day, which are not used. {mend}"
        return None

    def _role(self, column: Column) -> str | None:
        """A header that names a role."""
        for role in _TELLING[self.kind]:
            if role in column.roles and role not in self.table.cells and not _is_neutral(role, column):
                return f'looks like the role "{role}", which is not used. Name it so, if this kind of record allows it.'
        if any(isinstance(cell, Unsaved) for cell in column.cells) and not status.role_of_status(self.table):
            return "holds formulas with no saved value, which may mark survivors. Open the workbook and save it."
        if "exclusion" in column.ideas and len(column.labels) > 1:
            return 'seems to mark rows that do not count. Leave them out with the key "unless".'
        if self.kind != LIFE_TABLE or column.content != NUMBERS or len(column.labels) == len(column.cells):
            return None
        if column.holds("failure") and column.holds("number", "count"):
            return "may count several failures within one running time. Give each life a row of its own."
        if "count" not in self.table.cells and column.ideas in ({"number"}, {"many"}, {"weight"}):
            return 'may count the units in each row. If so, name it as the role "count".'
        return None

    def _status(self, column: Column) -> str | None:
        """Cells that may tell some of the rows taken as failures to be none."""
        values = [column.labels[code] for code in np.unique(column.codes[self._failures(column)])]
        told = status.role_of_status(self.table) is not None
        in_log = self.kind == OUTAGE_LOG
        mend = 'Name it as the role "failed" or "planned", with your words in the key "status".'
        if in_log:
            mend += ' Or leave out rows with "unless".'
        if marks := [word for word in values if says_no_failure(word, column, told)]:
            return f"says {some(marks, 3)} in rows that are taken as failures. {mend}"
        grouping = column.name in (self.table.titles.get("mode"), self.table.titles.get("class"))
        if not may_sort_rows(column, values, told, in_log, grouping):
            return None
        if not grouping:
            mend += ' If it holds failure modes, use the role "mode".'
        if in_log and "asset" not in self.table.cells:
            mend += ' If it names assets, use the role "asset".'
        return (
            f"({some(word or 'empty' for word in values)}) may tell failures from other rows, yet is not used. {mend}"
        )

    def _assets(self, column: Column) -> str | None:
        if self.kind in (LIFE_TABLE, SERVICE_DATES) or "asset" in self.table.cells:
            return None
        describes = column.is_descriptive and not column.holds("asset", "one", "location")
        describes |= column.is_workflow or column.holds("failure", "event", "work")
        short = all(len(word.split()) <= 3 for word in column.filled)
        if column.repeats and column.content in (WORDS, NUMBERS) and short and not (describes or column.roles):
            names = some(column.filled, 3)
            return f'({names}) may name assets, yet all rows are taken as one. Name it as the role "asset".'
        return None


def _is_neutral(role: str, column: Column) -> bool:
    """Whether the fit would be the same with this column in this role."""
    if role == "asset":
        return len(column.labels) == 1 or (column.roles["asset"] > 0 and len(column.labels) == len(column.cells))
    return column.filled == [{"count": "1", "entry": "0"}.get(role)]
