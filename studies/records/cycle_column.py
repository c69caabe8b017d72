"""Reads the values of a cycle from one column of a table. Each row is a step, so none may be passed over unseen."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import limits
from .collect import read_table
from .numbers import decimal_mark
from .register import SCALED
from .register_cells import BadCell, value_of, without_currency
from .table import Table
from .words import Cell, shown, some, text

_ROLE = "cycle"


@dataclass
class CycleColumn:
    """Plain data, which a result folder keeps."""

    file: str
    title: str
    values: list[float]
    notes: list[str]
    warnings: list[tuple[str, str]]


def read_cycle_column(entry: Mapping[str, Any], folder: Path) -> CycleColumn:
    """Raises for a table that cannot be read, and for each cell that is no amount."""
    table = read_table({**entry, "columns": {_ROLE: entry["column"]}}, folder)
    if len(table.rows) > limits.CYCLE_STEPS:
        raise limits.exceeded(table.file, limits.CYCLE_STEPS, "values in a cycle", "Take means over longer steps.")
    cells = table.cells[_ROLE] = list(map(without_currency, table.cells[_ROLE]))
    decimal = entry.get("decimal") or decimal_mark(table, [_ROLE])
    values = [_amount(table, index, cell, decimal) for index, cell in enumerate(cells)]
    table.check()
    _check_gaps(table)
    title = table.titles[_ROLE]
    if scale := SCALED.search(title):
        message = f'The header "{shown(title)}" has "{scale[0]}", yet its numbers are taken as they stand.'
        table.warnings.append(("unit_in_header", message))
    return CycleColumn(table.file, title, values, table.notes, table.warnings)


def _amount(table: Table, index: int, cell: Cell, decimal: str) -> float:
    """Zero for a cell that it flags."""
    try:
        value = value_of(cell, decimal)
    except BadCell:
        value = None
    if not isinstance(value, float):
        fault = f"is not a number (with a decimal {decimal}). Each step of a cycle needs one; for none, write 0."
    elif value < 0:
        fault = "is negative. Give zero or more."
    elif value and not 1 / limits.NUMBER <= value <= limits.NUMBER:
        fault = f"is outside the limits of {1 / limits.NUMBER:g} to {limits.NUMBER:g}. Mend it."
    else:
        return value
    table.flag([index], _ROLE, f"{{cell}} {fault}")
    return 0.0


def _check_gaps(table: Table) -> None:
    """A row that is left out moves all later values by a step. In a lone column, an empty row is an empty cell."""
    gaps = sorted(set(range(table.header.row + 1, table.rows[-1])).difference(table.rows))
    if not gaps:
        return
    written = {number for number, cells in table.header.grid.rows() if any(map(text, cells))}
    empty = [row for row in gaps if row not in written]
    if empty and not table.others:
        message = "an empty cell is not a number. Each step of a cycle needs one: write it, or remove the row."
        raise table.error(message, empty[0], table.titles[_ROLE])
    if doubtful := [row for row in gaps if row not in written or row > table.rows[0]]:
        message = (
            f'Row {some(doubtful)} of "{Path(table.file).name}" holds no value, and is no step of the cycle. '
            "If a value is missing there, all later ones come too early."
        )
        table.warnings.append(("cycle_rows", message))
