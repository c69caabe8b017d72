"""Finds what may change the meaning of a table though no role uses it: a further column, or an asset that repeats."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, suggest
from ..phrases import capital
from ..units import HOURS
from . import status
from .dates import has_time_of_day
from .keys import as_list
from .log_checks import observed
from .numbers import BLANKS
from .roles import HISTORY, LIFE_TABLE, METER_LOG, MOMENTS, OUTAGE_LOG, SERVICE_DATES, WEAR_LOG, kind_of
from .spells import Mask, Records
from .survey import Column, meter_signs
from .survivors import Sign, may_sort_rows, says_no_failure
from .table import Table
from .vocabulary import CLOCKS, DATES, NUMBERS, UNKNOWN, WORDS
from .words import UNITS, Unsaved, heading, label, shown, some, tokens

#: For each kind of record, the roles that change its fit when they are left out.
_TELLING = {
    LIFE_TABLE: ("count", "entry", "after", "before"),
    SERVICE_DATES: ("count", "removed"),
    METER_LOG: ("asset", "count"),
    OUTAGE_LOG: ("asset", "count"),
    HISTORY: ("asset", "renewed"),
    WEAR_LOG: ("asset", "renewed"),
}
_FEWEST_READINGS = 6


class _Doubt(NamedTuple):
    """What is said of a column, after its name."""

    reason: str
    sign: Sign = Sign.STRONG


def raise_doubts(
    table: Table, entry: Mapping[str, Any], records: Records | None, hours_per_unit: float | None, as_errors: bool
) -> None:
    """Adds a warning for each doubt, or raises them all. `records` is None for a history or readings."""
    ignored = set(map(heading, as_list(entry.get("ignore", []))))
    known = [*table.header.names, *(name for name, _ in table.others)]
    for name in as_list(entry.get("ignore", [])):
        if heading(name) not in map(heading, known):
            message = f'"ignore" names "{shown(name)}", but no column is so headed. {suggest(name, map(shown, known))}'
            raise table.error(message, table.header.row)
    columns = [Column(name, cells) for name, cells in table.others if heading(name) not in ignored]
    columns = [column for column in columns if column.filled]
    reading = _Reading(table, entry, records, hours_per_unit)
    found = [doubt for column in columns if (doubt := reading.doubt(column))]
    found += reading.one_meter(columns)
    doubts = [(code, message) for code, message, sign in found if sign == Sign.STRONG]
    lesser = [(code, message) for code, message, sign in found if sign == Sign.WEAK]
    # A stated window shows that the user takes the rows for outages.
    if "window" in entry:
        table.warnings += [(code, capital(message)) for code, message in reading.mostly_down()]
    else:
        doubts += reading.mostly_down()
    if as_errors and doubts:
        raise InputError(*(table.error(message, table.header.row).mistakes[0] for _, message in doubts))
    doubts += lesser
    table.warnings += [(code, capital(message)) for code, message in doubts]
    if reading.kind in (LIFE_TABLE, SERVICE_DATES):
        _mention_lesser_doubts(table, columns, {code for code, _ in doubts})


def _typed(name: str) -> str:
    """A header without its punctuation, which is ignored and which a shell may act on."""
    return " ".join(re.findall(r"\w+", shown(name))) or shown(name)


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

    def doubt(self, column: Column) -> tuple[str, str, Sign] | None:
        """The code, the text and the strength of the first among the strongest doubts about an unused column."""
        name = shown(column.name)
        mend = f'If it does not matter, list it in the key "ignore" (--key "ignore={_typed(name)}").'
        found = []
        if doubt := self._repeated(column):
            found.append(
                ("repeated_assets", f'assets repeat in the column "{name}", {doubt.reason} {mend}', doubt.sign)
            )
        looks = (self._units, self._moments, self._ends, self._role, self._counts, self._status, self._assets)
        for look in looks:
            if doubt := look(column):
                found.append(("unused_column", f'the column "{name}" {doubt.reason} {mend}', doubt.sign))
        return max(found, key=lambda doubt: doubt[2], default=None)

    def one_meter(self, columns: list[Column]) -> Iterator[tuple[str, str, Sign]]:
        """A doubt if the ages of a life table look like the readings of a single asset."""
        if self.records is None or "time" not in self.table.cells or {"count", "entry"} & {*self.table.cells}:
            return
        up = self.records.up
        title = self.table.titles["time"]
        settled = heading(title) in map(heading, as_list(self.entry.get("ignore", [])))
        if settled or len(up.after) < _FEWEST_READINGS or not (np.diff(up.after) > 0).all():
            return
        # Lives are often sorted, so it takes more: a last reading, a header that says so, or a diary.
        last_reading = up.failed[:-1].all() and not up.failed[-1]
        signs = sum([last_reading, "total" in tokens(title), any(column.content == DATES for column in columns)])
        if signs:
            typed = _typed(title)
            message = (
                f'"{shown(title)}" rises in every row, as a meter does. If it is one, name it as the role "meter". If '
                f'each row is a life, list it in "ignore" too (--column "time={typed}" --key "ignore={typed}").'
            )
            yield "rising_ages", message, Sign.STRONG if signs > 1 else Sign.WEAK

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
        failed = self.records.failures if self.records else np.zeros(len(self.table.rows), dtype=bool)
        return failed[: len(column.cells)]

    def _repeated(self, column: Column) -> _Doubt | None:
        named = "asset" in column.roles
        if self.records is None or column.is_units or not (named or column.repeats):
            return None
        rows = np.flatnonzero(np.array([bool(word) for word in column.labels])[column.codes])
        asset = column.codes[rows]
        if "time" in self.table.cells and "entry" not in self.table.cells:
            signs = meter_signs(asset, self.records.up.after[rows], self._failures(column)[rows])
            # A table is often sorted within each site or batch, so such a column needs the strongest signs.
            may_name = column.holds("location", "asset") or not column.is_descriptive
            strong = (may_name and signs.likely) or (named and signs.possible)
            if column.holds("location") and not named and heading(column.name) not in ("location", "loc"):
                strong = False
            of_kinds = (column.is_descriptive and not named) or "component" in tokens(column.name)
            if signs.contrary and (signs.sorted_by_age or of_kinds):
                strong = False
            if signs.certain or strong or (may_name and signs.possible and not signs.contrary):
                return _Doubt(
                    f'and "{shown(self.table.titles["time"])}" seems to add up for each, as a meter does. If so, name '
                    'the two as the roles "asset" and "meter".',
                    Sign.STRONG if signs.certain or strong else Sign.WEAK,
                )
            if may_name and signs.likely:
                return _Doubt(
                    'and the ages rise within each. If they add up, name the roles "asset" and "meter".', Sign.WEAK
                )
        if named and "installed" in self.table.cells:
            days = [self.table.cells["installed"][row] for row in rows]
            assets = len(set(asset.tolist()))
            further_rows = len(rows) - assets
            further_days = len(set(zip(asset.tolist(), days, strict=True))) - assets
            if further_rows > 2 * further_days:
                return _Doubt(
                    "with the same day of installation. If the rows are failures of assets that were repaired, use "
                    'the roles "asset" and "start", and give those days in the key "assets".'
                )
        return None

    def _units(self, column: Column) -> _Doubt | None:
        numeric = {"time", "after", "meter", "duration"} & {*self.table.cells}
        if not (numeric and self.hours_per_unit and column.is_units):
            return None
        taken = HOURS.get(self.entry.get("unit", "").lower(), self.hours_per_unit)
        if all(HOURS[UNITS[word]] == taken for word in column.filled):
            return None
        return _Doubt(
            f'gives units ({some(column.filled)}) that are not used. Give the one unit in the key "unit", or write '
            'each beside its number, as in "12 d".'
        )

    def _moments(self, column: Column) -> _Doubt | None:
        """Half of a date and time."""
        role = next((role for role in MOMENTS if role in self.table.cells), None)
        dated = column.content in (DATES, CLOCKS) or "date" in column.roles
        if role is None or not dated or "duration" in column.roles:
            return None
        used = Column("", self.table.cells[role][: len(column.cells)])
        mend = f'Name both, as "{role}: [Date, Time]" (--column "{role}=[Date, Time]").'
        if column.content == NUMBERS and used.content == CLOCKS:
            return _Doubt(f'may hold days, while "{shown(self.table.titles[role])}" holds only times of day. {mend}')
        if column.content == DATES and used.content != DATES:
            return _Doubt(f'holds dates, while "{shown(self.table.titles[role])}" holds none. {mend}')
        if column.content == CLOCKS and self.kind == OUTAGE_LOG and not any(map(has_time_of_day, used.filled)):
            return _Doubt(f"holds times of day, which are not used. {mend}")
        return None

    def _ends(self, column: Column) -> _Doubt | None:
        """When an outage or a life began or ended, under a header that was not understood."""
        cells = self.table.cells
        dated = column.content == DATES
        if self.kind == SERVICE_DATES and dated and not column.is_background:
            removed = cells.get("removed", [""] * len(column.cells))
            in_service = np.array([label(cell) in BLANKS for cell in removed[: len(column.cells)]])
            filled = np.array([bool(word) for word in column.labels])[column.codes]
            if (filled & in_service).any() and not (filled & ~in_service).any():
                return _Doubt(
                    'has dates only for units taken as still in service. Put all ends in one column, "removed".'
                )
            if column.holds("failure") and "failed" not in cells and not filled.all():
                return _Doubt('dates only some rows, which may be the failures. Mark those in a column for "failed".')
        if self.kind == LIFE_TABLE and "time" in cells and "entry" not in cells and column.content == NUMBERS:
            reading = column.holds("unit", "time", "meter") and column.holds("installed", "start")
            if reading and column.filled != ["0"] and not _are_years(column):
                return _Doubt("may hold the reading at which each life began. If so, subtract it from the ages.")
        if self.kind != OUTAGE_LOG:
            return None
        if dated and "start" in column.roles and column.holds("failure", "down", "reported"):
            used = Column(self.table.titles["start"], cells["start"][: len(column.cells)])
            if not used.holds("failure", "down", "downtime", "event") and used.cells != column.cells:
                sign = Sign.WEAK if column.holds("reported") else Sign.STRONG
                return _Doubt('may tell when the outage began, before the work did. If so, name it as "start".', sign)
        if "end" in cells or "duration" in cells:
            return None
        mend = 'yet the outages are taken to last no time. If so, name it as the role "end" or "duration".'
        if column.content in (NUMBERS, CLOCKS) and column.holds("duration", "downtime", "down"):
            return _Doubt(f"may hold how long they lasted, {mend}")
        if column.is_background or column.holds("installed", "reported") or "start" in column.roles:
            return None
        if dated:
            return _Doubt(f"may hold when they ended, {mend}", Sign.WEAK if "date" in column.roles else Sign.STRONG)
        if column.content in (NUMBERS, CLOCKS) and column.ideas == {UNKNOWN}:
            return _Doubt(f"may hold how long they lasted, {mend}", Sign.WEAK)
        return None

    def _role(self, column: Column) -> _Doubt | None:
        """A header that names a role."""
        for role in _TELLING[self.kind]:
            if role in column.roles and role not in self.table.cells and not _is_neutral(role, column):
                return _Doubt(
                    f'looks like the role "{role}", which is not used. Name it so, if this kind of record allows it.'
                )
        if any(isinstance(cell, Unsaved) for cell in column.cells) and not status.role_of_status(self.table):
            return _Doubt(
                "holds formulas with no saved value, which may mark survivors. Open the workbook and save it."
            )
        if "exclusion" in column.ideas and len(column.labels) > 1:
            return _Doubt('seems to mark rows that do not count. Leave them out with the key "unless".')
        return None

    def _counts(self, column: Column) -> _Doubt | None:
        """Whole numbers that may say how many units or failures a row stands for."""
        if self.kind != LIFE_TABLE or column.content != NUMBERS or len(column.labels) == len(column.cells):
            return None
        if column.holds("failure") and column.holds("number", "count"):
            return _Doubt("may count several failures within one running time. Give each life a row of its own.")
        if "count" in self.table.cells or column.filled == ["1"] or not all(map(str.isdecimal, column.filled)):
            return None
        reason = 'may count the units in each row. If so, name it as the role "count".'
        has_ones = "1" in column.filled
        if column.ideas in ({"number"}, {"many"}, {"weight"}):
            return _Doubt(reason, Sign.WEAK if heading(column.name) == "weight" and not has_ones else Sign.STRONG)
        if column.ideas == {UNKNOWN} and has_ones:
            return _Doubt(reason, Sign.WEAK)
        return None

    def _status(self, column: Column) -> _Doubt | None:
        """Cells that may tell some of the rows taken as failures to be none."""
        values = [column.labels[code] for code in np.unique(column.codes[self._failures(column)])]
        told = status.role_of_status(self.table) is not None
        in_log = self.kind == OUTAGE_LOG
        mend = 'Name it as the role "failed" or "planned", with your words in the key "status".'
        if in_log:
            mend += ' Or leave out rows with "unless".'
        signs = {word: says_no_failure(word, column, told, in_log) for word in values}
        said = max(signs.values(), default=Sign.NONE)
        grouping = column.name in (self.table.titles.get("mode"), self.table.titles.get("class"))
        sorts = may_sort_rows(column, values, told, in_log, grouping)
        if said and said >= sorts:
            marks = [word for word in values if signs[word] == said]
            return _Doubt(f"says {some(marks, 3)} in rows that are taken as failures. {mend}", said)
        if not sorts:
            return None
        if not grouping:
            mend += ' If it holds failure modes, use the role "mode".'
        if in_log and "asset" not in self.table.cells:
            mend += ' If it names assets, use the role "asset".'
        listing = some(word or "empty" for word in values)
        return _Doubt(f"({listing}) may tell failures from other rows, yet is not used. {mend}", sorts)

    def _assets(self, column: Column) -> _Doubt | None:
        if self.kind in (LIFE_TABLE, SERVICE_DATES) or not column.repeats or column.content not in (WORDS, NUMBERS):
            return None
        if "asset" in self.table.cells:
            return self._namesakes(column)
        names = some(column.filled, 3)
        reason = f'({names}) may name assets, yet all rows are taken as one. Name it as the role "asset".'
        if "class" in column.roles and column.holds("class") and not column.holds("failure"):
            return _Doubt(reason, Sign.WEAK)
        describes = column.is_descriptive and not column.holds("asset", "piece", "one", "location")
        describes |= column.is_workflow or column.holds("failure", "event", "work", "type", "reason", "many", "weight")
        short = all(len(word.split()) <= 3 for word in column.filled)
        if short and not (describes or column.roles):
            return _Doubt(reason)
        return None

    def _namesakes(self, column: Column) -> _Doubt | None:
        """Unit 1 of one site is not unit 1 of another."""
        if self.records is None or not column.holds("location"):
            return None
        owners = self.records.owner[: len(column.cells)].tolist()
        pairs = {(owner, code) for owner, code in zip(owners, column.codes, strict=True) if column.labels[code]}
        if len(pairs) == len({owner for owner, _ in pairs}):
            return None
        reason = (
            f"({some(column.filled, 3)}) differs between rows of one asset. If these are several assets of one name, "
            'give each a name of its own, or keep one place with the key "where".'
        )
        return _Doubt(reason, Sign.WEAK)


def _are_years(column: Column) -> bool:
    return all(re.fullmatch(r"(19|20)\d\d", word) for word in column.filled)


def _is_neutral(role: str, column: Column) -> bool:
    """Whether the fit would be the same with this column in this role."""
    if role == "asset":
        return len(column.labels) == 1 or (column.roles["asset"] > 0 and len(column.labels) == len(column.cells))
    return column.filled == [{"count": "1", "entry": "0"}.get(role)]
