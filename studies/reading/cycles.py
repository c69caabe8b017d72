"""Reads `{cycle, period}`: a demand or a price that changes in equal steps, and repeats."""

import math
from typing import NamedTuple

from ..errors import InputError
from ..records.cycle_column import CycleColumn
from ..records.keys import check_cycle_file
from ..records.limits import CYCLE_STEPS
from ..records.register_cells import unit_in
from ..units import HOURS
from . import quantities as q
from .cycle_files import CycleFiles
from .expressions import Formula, names_in
from .limits import LARGEST
from .mistakes import note
from .nodes import Node
from .quantities import Quantity
from .reader import UNKNOWN, Reader


class Written(NamedTuple):
    """The values that are `fixed`, with zero at each step that is `varied` by parameters."""

    fixed: tuple[float, ...]
    varied: tuple[tuple[int, Formula], ...]
    period: Formula


class Origin(NamedTuple):
    """The column that a cycle was read from. `per` is a unit of time that its header names, as in "Cost per day"."""

    column: CycleColumn
    per: str
    converted: bool


def read_cycle(
    reader: Reader, node: Node, quantity: Quantity, files: CycleFiles
) -> tuple[Written | None, Origin | None]:
    """None for a cycle whose fault has been told. Any one value may be zero."""
    fields = reader.fields(node, "cycle")
    period = UNKNOWN
    if "period" in fields:
        period = reader.formula(fields["period"], q.SPAN)
    if "cycle" not in fields:
        return None, None
    values = reader.resolve(fields["cycle"])
    origin = None
    found: tuple[tuple[float, ...], tuple[tuple[int, Formula], ...]] | None = None
    if isinstance(values.value, list):
        found = _listed(reader, values, q.AMOUNT._replace(power=quantity.power, money=quantity.money))
    elif not isinstance(values.value, dict):
        reader.expected(values, "a list of values, or {file: load.csv, column: MW}")
    elif column := _column(reader, values, files):
        fixed, origin = _in_own_unit(column, quantity, reader.parameters.hours_per_unit)
        found = fixed, ()
    if found is None or period is UNKNOWN:
        return None, None
    return Written(*found, period), origin


def _listed(
    reader: Reader, node: Node, quantity: Quantity
) -> tuple[tuple[float, ...], tuple[tuple[int, Formula], ...]] | None:
    if not 0 < len(node.value) <= CYCLE_STEPS:
        reader.fail(node, f"a cycle needs from 1 value up to the limit of {CYCLE_STEPS:,}, not {len(node.value):,}.")
        return None
    fixed, varied = [], []
    for step, item in enumerate(node.value):
        if item.is_number and 1 / LARGEST <= item.value <= LARGEST:  # most are, and the full check is slow
            fixed.append(float(item.value))
        elif any(names_in(formula := reader.formula(item, quantity))):
            fixed.append(0.0)
            varied.append((step, formula))
        else:
            fixed.append(reader.value(formula))
    if any(map(math.isnan, fixed)):
        return None
    return tuple(fixed), tuple(varied)


def _column(reader: Reader, node: Node, files: CycleFiles) -> CycleColumn | None:
    entry = {key: reader.resolve(at, numbers=True).plain() for key, at in node.value.items()}
    faults = check_cycle_file(entry)
    reader.fail_each(node, faults)
    if faults:
        return None
    try:
        return files.column(entry)
    except InputError as error:
        note(reader.mistakes, *error.mistakes)
        return None


def _in_own_unit(column: CycleColumn, quantity: Quantity, hours: float | None) -> tuple[tuple[float, ...], Origin]:
    """A rate under a header such as "Cost per day" is converted to the study's unit of time."""
    unit = unit_in(column.title)
    if not (unit and unit.rate):
        return tuple(column.values), Origin(column, "", False)
    if quantity.power != -1 or hours is None:
        return tuple(column.values), Origin(column, unit.word, False)
    factor = hours / HOURS[unit.word]
    return tuple(value * factor for value in column.values), Origin(column, unit.word, True)
