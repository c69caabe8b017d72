"""A first look at a spreadsheet: its sheets, headers and first rows, and which role each column plays."""

from pathlib import Path
from typing import Any, NamedTuple

from ..studies.fence import confined_to
from ..studies.records.grids import open_grids
from ..studies.records.guess import first_rows
from ..studies.records.keys import as_list
from ..studies.records.roles import MOMENTS
from ..studies.records.words import heading, text


class Preview(NamedTuple):
    """`columns` has the cells under each header, as far as the first rows go."""

    sheet: str | None
    columns: dict[str, list[str]]


def sheets_of(folder: Path, file: str) -> list[str]:
    with confined_to(folder):
        return [grid.sheet for grid in open_grids(folder / file, file, None, None, ()) if grid.sheet]


def preview(folder: Path, entry: dict[str, Any]) -> Preview:
    """`entry` is one under `data`, or a register."""
    opening = {key: entry[key] for key in ("sheet", "encoding") if entry.get(key)}
    with confined_to(folder):
        table = first_rows(opening | {"file": folder / str(entry.get("file")), "columns": {}})
    return Preview(table.header.grid.sheet, {name: list(map(text, cells)) for name, cells in table.others if name})


def roles_of(columns: dict[str, Any], header: str) -> list[str]:
    return [role for role, headers in columns.items() if heading(header) in map(heading, as_list(headers))]


def with_role(columns: dict[str, Any], header: str, role: str) -> dict[str, Any]:
    """The column leaves the roles that it had. It takes the place of another, unless the two make a date and a time."""
    found = {
        name: [it for it in as_list(headers) if heading(it) != heading(header)] for name, headers in columns.items()
    }
    if role in MOMENTS and len(found.get(role, ())) == 1:
        found[role].append(header)
    elif role:
        found[role] = [header]
    return {name: headers if len(headers) > 1 else headers[0] for name, headers in found.items() if headers}
