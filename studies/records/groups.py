"""Divides records by class of equipment and by failure mode."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from . import limits
from .numbers import BLANKS
from .spells import Indices, Records, Spells
from .table import Table
from .words import Cell, heading, label, shown


def groups(table: Table, records: Records) -> Iterator[tuple[str, Records]]:
    """The records of each class, each mode, and each mode within a class, with the end of the key that names them."""
    class_names, class_of = _classes(table, records)
    mode_names, mode_of = _modes(table, records)
    if (len(class_names) + 1) * (len(mode_names) + 1) - 1 > limits.GROUPS:
        mend = 'Keep some with "where", or name a column with fewer values.'
        raise limits.exceeded(table.file, limits.GROUPS, "modes, classes and pairs of them", mend)
    for names in (mode_names, class_names):
        spellings: dict[str, str] = {}
        if twin := next((name for name in names if spellings.setdefault(heading(name), name) != name), None):
            message = f'"{spellings[heading(twin)]}" and "{twin}" are fitted apart. If they are one, spell them alike.'
            table.warnings.append(("ungrouped", message))
    for number, name in enumerate(mode_names):
        yield name, _of_mode(records, mode_of, number)
    for number, name in enumerate(class_names):
        own = replace(records, up=records.up.only(class_of[records.up.asset] == number))
        if records.down:
            own = replace(own, down=records.down.only(class_of[records.down.asset] == number))
        yield name, own
        seen = mode_of[own.up.row[own.up.failed]]
        for mode, mode_name in enumerate(mode_names):
            if mode in seen:
                yield f"{name}.{mode_name}", _of_mode(own, mode_of, mode)


def _of_mode(records: Records, mode_of: Indices, mode: int) -> Records:
    """The other modes end a life as suspensions, and their repairs are not fitted."""
    down: Spells | None = records.down
    if down:
        down = replace(down, usable=down.usable & (mode_of[down.row] == mode))
    return replace(records, up=records.up.censored(mode_of[records.up.row] != mode), down=down)


def _coded(cells: list[Cell]) -> tuple[list[str], Indices]:
    """The names as they are first spelt, and the index of each cell among them; -1 for an empty one."""
    spellings: dict[str, tuple[int, str]] = {}
    codes = dict.fromkeys(cells, -1)
    for cell in codes:
        if (word := label(cell).rstrip(".")) not in BLANKS:
            name = " ".join(shown(cell).split())
            codes[cell] = spellings.setdefault(word, (len(spellings), name))[0]
    return [name for _, name in spellings.values()], np.array([codes[cell] for cell in cells], dtype=np.intp)


def _modes(table: Table, records: Records) -> tuple[list[str], Indices]:
    """The modes in which something failed, and the mode of each row."""
    if "mode" not in table.cells:
        return [], np.full(len(table.rows), -1)
    failed = records.failures
    names, mode_of = _coded(
        [cell if failure else "" for cell, failure in zip(table.cells["mode"], failed, strict=True)]
    )
    if unnamed := (failed & (mode_of < 0)).sum():
        message = f"{unnamed:,} failure(s) name no mode. They count in the whole fit, but in that of no mode."
        table.warnings.append(("ungrouped", message))
    return names, mode_of


def _classes(table: Table, records: Records) -> tuple[list[str], Indices]:
    """The classes, and the class of each asset."""
    size = max(records.owner.max(), records.up.asset.max(initial=0), len(records.classes) - 1) + 1
    names, codes = _coded([*records.classes, *table.cells.get("class", ())])
    class_of = np.full(size, -1)
    class_of[: len(records.classes)] = codes[: len(records.classes)]
    if "class" in table.cells:
        of_row = codes[len(records.classes) :]
        named = np.flatnonzero((of_row >= 0) & (class_of[records.owner] < 0))[::-1]
        class_of[records.owner[named]] = of_row[named]
        message = '{cell} is not the class that this asset has elsewhere. For kinds of failure, use the role "mode".'
        table.flag((of_row >= 0) & (of_row != class_of[records.owner]), "class", message)
        table.check()
    unclassed = np.zeros(size)
    unclassed[records.up.asset] = records.up.count * (class_of[records.up.asset] < 0)
    if names and unclassed.any():
        message = (
            f"{int(unclassed.sum()):,} asset(s) have no class, and count only in the whole fit. If they never failed, "
            'the classes\' lives are too short. A list of all assets can give theirs: "assets: {file, columns}".'
        )
        table.warnings.append(("ungrouped", message))
    return names, class_of
