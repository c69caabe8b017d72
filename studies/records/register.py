"""Reads the table of `model.register`: which column plays which role, and the value of each cell."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, Mistake, nearest, suggest
from . import limits
from .collect import fill_table, open_table
from .keys import REGISTER_ROLES, as_list
from .numbers import decimal_mark
from .register_cells import PLACEHOLDERS, BadCell, Value, check_cell, is_own_unit, unit_in, value_of, without_currency
from .table import Table
from .words import Cell, heading, label, shown, some, text, tokens

_USUAL_HEADERS = {"name": ("tag", "name"), "type": ("type",)}
_TEXT_ROLES = ("name", "type", "group", "arrangement")
_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*$")
SCALED = re.compile(
    r"(?i:thousand|million|tausend|\bmio\b|\b[kmt](eur|usd|gbp)\b)|\b[kKMT] ?[$€£]|[$€£] ?[kKmM]\b|000s?\b"
)
#: A plain number this many times below the file's own duration has probably lost its unit.
_FAR_BELOW = 200


class Usual(NamedTuple):
    """What the study file itself gives a parameter. `duration` is its value if it is written as one, with a unit."""

    is_flag: bool = False
    is_plain_number: bool = False
    duration: float = 0.0


@dataclass
class RegisterTable:
    """Plain data, which a result folder keeps. `titles` and `cells` go by role, or by `$` and a parameter.

    `lines` has the number of each row in the file. `unused` are the headers of the other columns.
    """

    file: str
    sheet: str | None
    lines: list[int]
    titles: dict[str, str]
    cells: dict[str, list[Value]] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)

    def place(self, index: int, key: str) -> str:
        place = f'row {self.lines[index]}, column "{shown(self.titles[key])}"'
        if self.sheet is None:
            return place
        return f'sheet "{shown(self.sheet)}", {place}'

    def mistake(self, index: int, key: str, message: str) -> Mistake:
        return Mistake(self.file, self.lines[index], self.place(index, key), message)


def read_register_table(
    entry: Mapping[str, Any], folder: Path, parameters: Mapping[str, Usual], hours_per_unit: float | None
) -> tuple[RegisterTable, list[Mistake]]:
    """The table, and the faults of its cells. Each bad cell is left empty. A table that cannot be read raises."""
    given = {_key(name): header for name, header in entry.get("columns", {}).items()}
    usual = [word for role, words in _USUAL_HEADERS.items() if role not in given for word in words]
    table = open_table({**entry, "columns": given}, folder, [*parameters, *usual])
    ignored = {heading(header) for header in as_list(entry.get("ignore", []))}
    columns = _columns(table, given, parameters, ignored)
    fill_table(table, {**entry, "columns": columns})
    if len(table.rows) > limits.REGISTER_ROWS:
        raise limits.exceeded(table.file, limits.REGISTER_ROWS, "rows in a register", 'Leave some out with "where".')
    titles = {key: table.titles[key] for key in columns}
    found = RegisterTable(table.file, table.header.grid.sheet, table.rows, titles)
    found.notes, found.warnings = table.notes, table.warnings
    found.unused = [name for name, cells in table.others if heading(name) not in ignored and any(map(text, cells))]
    mistakes = _read_cells(table, found, entry.get("decimal"), parameters)
    for key in columns:
        if key[0] == "$":
            mistakes += _apply_unit(found, key, parameters[key[1:]], hours_per_unit)
            _warn_of_placeholders(table, key)
            _warn_of_scale(found, key)
            _warn_of_lost_units(found, key, parameters[key[1:]])
    _warn_of_unused(found, [name for name in parameters if f"${name}" not in columns])
    return found, mistakes


def _key(name: str) -> str:
    if name in REGISTER_ROLES:
        return name
    return f"${name}"


def _columns(table: Table, given: dict[str, Any], parameters: Collection[str], ignored: set[str]) -> dict[str, Any]:
    """The header of each role and parameter: those `given`, and those that map by themselves."""
    columns = dict(given)
    taken = ignored | {heading(header) for header in given.values()}
    free = [name for name in table.header.names if name and heading(name) not in taken]
    for role, words in _USUAL_HEADERS.items():
        headers = [name for word in words for name in free if heading(name) == word]
        if role not in columns and headers:
            columns[role] = headers[0]
            free.remove(headers[0])
    if "name" not in columns:
        headers = [shown(name) for name in table.header.names if name]
        message = f"say which column holds the tags, as columns: {{name: HEADER}}. {suggest('tag', headers)}"
        raise table.error(message, table.header.row)
    by_heading: dict[str, list[str]] = {}
    for name in parameters:
        if f"${name}" not in given:
            by_heading.setdefault(heading(name), []).append(name)
    for header in free:
        name = _parameter_of(table, header, by_heading)
        if name and (first := columns.setdefault(f"${name}", header)) != header:
            both = f'"{shown(first)}" and "{shown(header)}"'
            raise table.error(f'both {both} stand for ${name}. Name one under "columns".', table.header.row)
    return columns


def _parameter_of(table: Table, header: str, by_heading: Mapping[str, list[str]]) -> str:
    """The parameter that a header is the name of, perhaps with a unit of time after it."""
    names = by_heading.get(heading(header), [])
    if not names and unit_in(header):
        names = by_heading.get(heading(_BRACKETS.sub("", header)), [])
    if header in names:
        return header
    if len(names) > 1:
        message = f'this could stand for ${names[0]} or ${names[1]}. Say which under "columns".'
        raise table.error(message, table.header.row, header)
    return "".join(names)


def _read_cells(
    table: Table, found: RegisterTable, decimal: str | None, parameters: Mapping[str, Usual]
) -> list[Mistake]:
    valued = [key for key in found.titles if key not in _TEXT_ROLES]
    for key in valued:
        table.cells[key] = list(map(without_currency, table.cells[key]))
    mistakes: list[Mistake] = []
    try:
        decimal = decimal or decimal_mark(table, valued)
    except InputError as error:
        mistakes += error.mistakes
    for key in found.titles:
        is_flag = key[0] == "$" and parameters[key[1:]].is_flag
        values = found.cells[key] = []
        for index, cell in enumerate(table.cells[key]):
            try:
                if key in valued:
                    values.append(value_of(cell, decimal or "point", is_flag=is_flag))
                else:
                    values.append(_name(cell))
            except BadCell as error:
                values.append(None)
                mistakes.append(found.mistake(index, key, str(error)))
    return mistakes


def _name(cell: Cell) -> str | None:
    """As it is written, so that results can be matched with the sheet; a study file's text is read likewise."""
    check_cell(cell)
    if isinstance(cell, float):
        return text(cell)
    return " ".join(re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFC", cell)).split()) or None


def _apply_unit(found: RegisterTable, key: str, usual: Usual, hours_per_unit: float | None) -> list[Mistake]:
    """Gives the plain numbers of a column the unit that its header names."""
    title, cells = found.titles[key], found.cells[key]
    unit = unit_in(title)
    plain = [index for index, cell in enumerate(cells) if isinstance(cell, float)]
    if not (unit and plain) or is_own_unit(unit, hours_per_unit):
        return []
    if usual.is_plain_number and (hours_per_unit is None or unit == unit_in(" ".join(tokens(key)) + " ")):
        return []  # a count of that unit, as in life_years: 10
    if usual.is_plain_number:
        message = (
            f'the header names a unit ({unit}) that is not the study\'s, but {key[1:]} has none under "parameters". '
            "Write its value there with a unit, and this column is converted."
        )
        return [found.mistake(plain[0], key, message)]
    for index in plain:
        cells[index] = f"{cells[index]:.15g} {unit}"
    found.notes.append(f'Plain numbers under "{shown(title)}" are read in its unit: {unit}.')
    return []


def _warn_of_placeholders(table: Table, key: str) -> None:
    cells = zip(table.rows, table.cells[key], strict=True)
    if marked := {row: cell for row, cell in cells if label(cell) in PLACEHOLDERS}:
        message = (
            f'Under "{shown(table.titles[key])}", "{shown(next(iter(marked.values())))}" is read as an empty cell, so '
            f'the file\'s {key[1:]} holds in row {some(marked)}. For what never happens, write "never".'
        )
        table.warnings.append(("placeholder_cells", message))


def _warn_of_scale(found: RegisterTable, key: str) -> None:
    if scale := SCALED.search(found.titles[key]):
        message = (
            f'The header "{shown(found.titles[key])}" has "{scale[0]}", yet its numbers are taken as they stand. '
            f"If they are thousands, say, write 1000 * {key} in the types."
        )
        found.warnings.append(("unit_in_header", message))


def _warn_of_lost_units(found: RegisterTable, key: str, usual: Usual) -> None:
    cells = zip(found.lines, found.cells[key], strict=True)
    small = [row for row, cell in cells if isinstance(cell, float) and 0 < cell * _FAR_BELOW < usual.duration]
    if small and not unit_in(found.titles[key]):
        title = shown(found.titles[key])
        message = (
            f'Plain numbers under "{title}" are in the time_unit, which makes them far shorter than the file\'s '
            f'{key[1:]}: row {some(small)}. If they are years, say, write "12 y", or head the column "{title} (y)".'
        )
        found.warnings.append(("unit_in_header", message))


def _warn_of_unused(found: RegisterTable, unmapped: list[str]) -> None:
    """Of the columns whose header suggests that they were meant to count."""
    wanted = [*unmapped, *(role for role in REGISTER_ROLES if role not in found.titles)]
    for header in found.unused[: limits.MISTAKES_SHOWN]:
        within = [name for name in wanted if len(name) > 2 and set(tokens(name)) <= set(tokens(header))]
        near = nearest(heading(header), wanted)
        if near and abs(len(near) - len(header)) <= 2 and heading(near)[0] == heading(header)[0]:
            within.append(near)
        if within:
            message = (
                f'The register\'s column "{shown(header)}" is not used. If it gives {within[-1]}, add '
                f'"{within[-1]}: {shown(header)}" under "columns". If not, list it under "ignore".'
            )
            found.warnings.append(("unused_column", message))
