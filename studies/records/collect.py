"""Reads the columns that a `data` entry names, and passes over the rows that are not records."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ..errors import InputError, Mistake, suggest
from ..terminal import printable
from . import dates, limits
from .filters import apply_filters, own_words
from .grids import open_grids
from .header import Header, find_header
from .keys import as_list
from .numbers import BLANKS
from .table import Table
from .words import UNITS, Cell, Echo, Unsaved, heading, label, shown, some, text

_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|average|mean)\s*:?", re.IGNORECASE)
_RULE = re.compile(r"(?=.*[-=_]{3})[-=_+:| ]++|```\w*")
_UNIT = re.compile(r"[(\[].*[)\]]|-|units?|km|cycles|text|[$€£¥%]|eur|usd|gbp")


def read_table(entry: Mapping[str, Any], folder: Path) -> Table:
    """Reads the columns that `entry` names, from the rows that pass its filters."""
    table = open_table(entry, folder)
    fill_table(table, entry)
    _check_saved(table, list(table.cells))
    for role, names in entry["columns"].items():
        if len(as_list(names)) == 2:
            _join_moment(table, role, shares_date(entry["columns"], role))
    return table


def _wanted(entry: Mapping[str, Any]) -> dict[str, object]:
    """The header of each role, and of each filter."""
    wanted = {f"{key}.{name}": name for key in ("where", "unless") for name in entry.get(key, {})}
    for role, names in entry["columns"].items():
        wanted |= dict(zip((role, f"{role}.time"), as_list(names), strict=False))
    return wanted


def open_table(entry: Mapping[str, Any], folder: Path, likely: Iterable[str] = ()) -> Table:
    """A table with only its header. That is the row with most of the entry's headers, and of the `likely` ones."""
    path = folder / str(entry["file"]).replace("\\", "/")
    file = printable(str(path))
    headings = set(map(heading, [*_wanted(entry).values(), *likely]))
    grids = open_grids(path, file, entry.get("sheet"), entry.get("encoding"), own_words(entry))
    table = Table(file, find_header(grids, file, lambda names: len(headings.intersection(map(heading, names)))))
    if table.header.grid.guess:
        table.notes.append(table.header.grid.guess)
    return table


def fill_table(table: Table, entry: Mapping[str, Any]) -> None:
    wanted = _wanted(entry)
    _collect(table, _positions(table, wanted))
    _check_saved(table, [role for role in wanted if role.startswith(("where.", "unless."))])
    apply_filters(table, entry)
    if hidden := sorted(table.header.grid.hidden().intersection(table.rows)):
        message = (
            f"{len(hidden):,} row(s) that the sheet hides are used like the others: row {some(hidden)}. "
            'If they do not count, leave them out with "where" or "unless".'
        )
        table.warnings.append(("hidden_rows", message))


def survey(header: Header, file: str) -> Table:
    """The first rows, with every column among the `others`."""
    table = Table(file, header)
    _collect(table, {})
    return table


def shares_date(columns: Mapping[str, Any], role: str) -> bool:
    """Whether `role` is the end of an outage, and takes its day from the same column as the start."""
    start = as_list(columns.get("start"))
    end = as_list(columns.get(role))
    return role == "end" and len(start) == len(end) == 2 and heading(start[0]) == heading(end[0])


def _join_moment(table: Table, role: str, shared_date: bool) -> None:
    """Makes one cell of each date and its time of day."""
    joined: list[Cell] = []
    for day, time in zip(table.cells[role], table.cells.pop(f"{role}.time"), strict=True):
        if label(time) in BLANKS and (shared_date or label(day) in BLANKS):
            joined.append("")
        else:
            joined.append(dates.joined(day, time))
    table.cells[role] = joined
    table.titles[role] += " + " + table.titles.pop(f"{role}.time")


def _check_saved(table: Table, roles: list[str]) -> None:
    """A formula that has no saved value must not pass for an empty cell."""
    if table.header.grid.sheet is None:
        return
    for role in roles:
        unsaved = [index for index, cell in enumerate(table.cells[role]) if isinstance(cell, Unsaved)]
        for index in unsaved[: limits.MISTAKES_SHOWN]:
            table.flag([index], role, not_saved(table.cells[role][index]))
    table.check()


def not_saved(cell: Cell) -> str:
    return (
        f"the formula in cell {text(cell)[1:]} has no saved value. "
        "Open the workbook in a spreadsheet, let it calculate, and save it."
    )


def _positions(table: Table, wanted: Mapping[str, object]) -> dict[str, int]:
    """The position in the header of each wanted column."""
    names = table.header.names
    positions = {}
    mistakes = list[Mistake]()
    for role, name in wanted.items():
        found = [at for at, other in enumerate(names) if other == text(name)]
        found = found or [at for at, other in enumerate(names) if heading(other) == heading(name)]
        if len(found) == 1:
            positions[role] = found[0]
            table.titles[role] = names[found[0]]
            continue
        if found:
            message = f'{len(found)} columns are headed "{shown(name)}". Rename all but one.'
        else:
            message = f'no column is headed "{shown(name)}". {suggest(name, map(shown, filter(None, names)))}'
            message = f"{message} {table.header.grid.guess}".strip()
        mistakes += table.error(message, table.header.row).mistakes
    if mistakes:
        raise InputError(*mistakes)
    return positions


def _collect(table: Table, positions: Mapping[str, int]) -> None:
    """Fills `table` with the records below its header, and notes the rows that are not records."""
    header = table.header
    width = max(at for at, name in enumerate(header.names) if name) + 1
    # In a text file, cells past the header mean that a separator inside a cell has shifted the others.
    widest = len(header.names) if header.grid.separator else limits.COLUMNS
    table.cells = {role: [] for role in positions}
    columns = [(table.cells[role].append, at) for role, at in positions.items()]
    skipped = defaultdict(list)
    shifted = []
    surveyed: list[Sequence[Cell]] = []
    most_surveyed = min(limits.SURVEYED_ROWS, limits.SURVEYED_CELLS // width)
    leads: dict[Cell, bool] = {}
    for number, cells in header.grid.rows():
        if number > limits.ROWS:
            raise limits.exceeded(table.file, limits.ROWS, "rows")
        if number <= header.row or not cells:
            continue
        if len(cells) < width:
            cells = [*cells, *[""] * (width - len(cells))]
        if (plain := leads.get(cells[0])) is None:
            plain = _opens_a_record(cells[0], header)
            if len(leads) < 100_000:
                leads[cells[0]] = plain
        if not (plain and table.rows) and (what := _not_a_record(cells, header, not table.rows, positions.get("name"))):
            skipped[what].append(number)
            if what == "units":
                _add_units(table, positions, cells)
            continue
        if len(cells) > widest and any(map(text, cells[widest:])):
            shifted.append(number)
        table.rows.append(number)
        for append, at in columns:
            append(cells[at])
        if len(surveyed) < most_surveyed:
            surveyed.append(cells)
        elif not columns:
            break
    if shifted:
        message = f'has more cells than the header. Put quotes round any cell that holds "{header.grid.separator}".'
        raise InputError(*(table.error(message, row).mistakes[0] for row in shifted[: limits.MISTAKES_SHOWN]))
    if not table.rows:
        raise table.error("has no records below its header.", header.row)
    _keep_other_columns(table, positions, surveyed)
    _note_rows(table, skipped)


def _keep_other_columns(table: Table, positions: Mapping[str, int], surveyed: list[Sequence[Cell]]) -> None:
    used = {at for role, at in positions.items() if role not in ("mode", "class")}
    for at, column in enumerate(zip_longest(*surveyed, fillvalue="")):
        name = "".join(table.header.names[at : at + 1])
        if at not in used and (name or any(map(text, column))):
            table.others.append((name or f"column {at + 1}", list(column)))


def _note_rows(table: Table, skipped: dict[str, list[int]]) -> None:
    header = table.header
    sheet = ""
    if header.grid.sheet:
        sheet = f' of sheet "{shown(header.grid.sheet)}"'
    table.note(len(table.rows), f"row(s) read below the header in row {header.row}{sheet}.")
    skipped.pop("empty", None)
    for what, numbers in skipped.items():
        table.note(len(numbers), f"row(s) skipped as {what}: row {some(numbers)}.")


def _add_units(table: Table, positions: Mapping[str, int], units: Sequence[Cell]) -> None:
    for role, at in positions.items():
        if text(units[at]) != table.titles[role]:  # as it is where the header is merged over both rows
            table.titles[role] = f"{table.titles[role]} {text(units[at])}".strip()


def _opens_a_record(cell: Cell, header: Header) -> bool:
    """Whether a row's first cell alone shows it to be a record. This spares most rows a closer look."""
    word = text(cell)
    return word[:1].isalnum() and word != header.names[0] and not _TOTAL.fullmatch(word)


def _not_a_record(cells: Sequence[Cell], header: Header, first: bool, tag_at: int | None) -> str | None:
    """What a row is, if it is not a record. In a register, a row with a tag is no total, whatever stands before it."""
    words = [word for word in (text(cell) for cell in cells if cell != "" and not isinstance(cell, Echo)) if word]
    if not words:
        return "empty"
    lead = words[0]
    if tag_at is not None:
        lead = text(cells[tag_at]) or lead
    if _TOTAL.fullmatch(lead):
        return "a total"
    if words == list(filter(None, header.names)):
        return "a repeated header"
    if all(map(_RULE.fullmatch, words)):
        return "a ruled line"
    if len(words) == 1 and re.match(r"#\s+\D", words[0]):
        return "a comment"
    new = [word.lower() for word in words if word not in header.names]
    if first and new and all(word in UNITS or _UNIT.fullmatch(word) for word in new):
        return "units"
    return None
