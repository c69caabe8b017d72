"""Turns an inspection history into cycles of wear."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ...models.fitting import Cycle
from . import status
from .keys import FAILED, RATINGS, as_list, stage_cells
from .roles import clock_role
from .table import Table
from .timeline import Timeline
from .words import label, some

IMPROVES = (
    "{cell} follows a worse stage or a failure, with no renewal between. Add the renewal, "
    'or name the findings that lead to one in the key "renewed_on".'
)
CONTRADICTS = "{cell} contradicts another row for this asset and date. Mend one."


class Visit(NamedTuple):
    asset: int
    time: float
    #: The number of the stage found; one past the last for a failure; None if none was noted.
    stage: int | None
    renewed: bool
    row: int
    #: Whether it was mended, to a stage that the next visit shows.
    repaired: bool


@dataclass
class _Run:
    """A cycle as far as it has been read."""

    began: float
    from_new: bool
    first: int = 0
    #: The age at the last visit.
    seen: float = 0.0
    exits: list[tuple[float, float]] = field(default_factory=list)

    @property
    def stage(self) -> int:
        return self.first + len(self.exits)


class History(NamedTuple):
    """The `visits` within the window, and the `names` of the working stages."""

    names: list[str]
    visits: list[Visit]
    #: Whether failures are dated when they happened.
    exact: bool
    #: When all assets were new, and when the window closes.
    new_at: float | None
    closes: float | None
    #: The file's unit, in the study's.
    scale: float


def read_history(table: Table, entry: Mapping[str, Any], hours_per_unit: float | None) -> History:
    names = [name for name, _ in stage_cells(entry["stages"]) if label(name) != FAILED]
    timeline = Timeline(table, [clock_role(table.cells)], entry, hours_per_unit)
    opens, closes = timeline.window()
    visits = _visits(table, entry, timeline, names)
    failure = next((visit for visit in visits if visit.stage == len(names)), None)
    if failure and "failure_dates" not in entry:
        message = (
            'this failure may be dated when it happened or when a visit found it. Set the key "failure_dates" '
            "to exact or found."
        )
        table.flag([failure.row], "stage", message)
    table.check()
    inside = [v for v in visits if (opens is None or v.time >= opens) and (closes is None or v.time <= closes)]
    table.note(len(visits) - len(inside), "row(s) outside the window left out.")

    exact = entry.get("failure_dates") == "exact"
    new_at = None
    if entry.get("at_start") == "new":
        new_at = opens
    if exact and closes is None:
        message = (
            "Each asset is taken as watched until its last row, which misses the running time since then and makes "
            'failures seem a little early. Give the end of the records as "window: {to: ...}".'
        )
        table.warnings.append(("window_assumed", message))
    return History(names, inside, exact, new_at, closes, timeline.numbers.scale)


def read_cycles(table: Table, entry: Mapping[str, Any], hours_per_unit: float | None) -> tuple[list[str], list[Cycle]]:
    """The names of the working stages, and the cycles that the entry's distribution can use."""
    names, inside, exact, new_at, closes, _ = read_history(table, entry, hours_per_unit)
    cycles: dict[bool, list[Cycle]] = {True: [], False: []}
    for _, own in groupby(inside, lambda visit: visit.asset):
        for run, until in _runs(table, list(own), len(names), exact, new_at, closes):
            if run.stage < len(names):
                run.exits.append((run.seen, inf))
            working_until = 0.0
            if exact and run.stage <= len(names) and until is not None:
                working_until = until - run.began
            if run.exits and (run.seen or working_until):
                cycles[run.from_new].append(Cycle(run.first, tuple(run.exits), working_until))
    table.check()
    return names, _usable(table, entry, from_new=cycles[True], unaged=cycles[False])


def _visits(table: Table, entry: Mapping[str, Any], timeline: Timeline, names: list[str]) -> list[Visit]:
    """The rows in order of asset and time; at one time, findings come before renewals."""
    failed, renewal, blank, repair = range(len(names), len(names) + 4)
    known = (
        {"": blank}
        | dict.fromkeys(status.RENEWAL_WORDS, renewal)
        | dict.fromkeys((*status.FAILURE_WORDS, FAILED), failed)
    )
    if entry.get("fit") == RATINGS:
        known |= dict.fromkeys(("repaired", "repair"), repair)
    for name, cells in stage_cells(entry["stages"]):
        number = failed
        if name in names:
            number = names.index(name)
        known |= dict.fromkeys(map(label, cells), number)
    message = (
        f'{{cell}} is not one of the stages ({some(names, 12)}), "failed" or "renewed". Mend it, or add it to "stages".'
    )
    _, asset = status.assets(table)
    time = timeline.column(clock_role(table.cells))
    found = status.meanings(table, "stage", known, message)
    renewed = status.renewals(table) | (found == renewal)
    table.flag((found == blank) & ~renewed, "stage", 'no stage is given. Give it, or leave the row out with "unless".')
    renewed |= np.isin(found, [known[label(name)] for name in as_list(entry.get("renewed_on", []))])
    order = np.lexsort((found, renewed, time, asset))
    rows = zip(*(column[order].tolist() for column in (asset, time, found, renewed)), order.tolist(), strict=True)
    return [
        Visit(who, when, stage if stage <= failed else None, new, index, stage == repair)
        for who, when, stage, new, index in rows
    ]


def _runs(
    table: Table, visits: list[Visit], failed: int, exact: bool, new_at: float | None, closes: float | None
) -> Iterator[tuple[_Run, float | None]]:
    """One asset's cycles, each with the time until which it is known not to have failed."""
    run = None
    if new_at is not None:
        run = _Run(new_at, from_new=True)
    for visit in renewal_first(visits):
        if visit.stage is not None:
            run = run or _Run(visit.time, from_new=False, first=visit.stage)
            age = visit.time - run.began
            if visit.stage < run.stage or (exact and run.stage == failed and age > run.seen):
                table.flag([visit.row], "stage", IMPROVES)
                run = _Run(visit.time, from_new=False, first=visit.stage)
            elif visit.stage > run.stage and age == run.seen:
                message = CONTRADICTS
                if "asset" not in table.cells:
                    message += ' If they are of several assets, name the role "asset".'
                table.flag([visit.row], "stage", message)
            else:
                run.exits += [(run.seen, age)] * (visit.stage - run.stage)
                if exact and visit.stage == failed and age > run.seen:
                    run.exits[-1] = (age, age)
                run.seen = age
        if visit.renewed:
            if run:
                yield _ended(run, visit.time, failed)
            run = _Run(visit.time, from_new=True)
    if run:
        yield _ended(run, closes, failed)


def _ended(run: _Run, time: float | None, failed: int) -> tuple[_Run, float | None]:
    if run.stage < failed:
        return run, time
    return run, None


def renewal_first(visits: list[Visit]) -> Iterator[Visit]:
    """Drops a finding of the first stage that shares its time with a renewal and stands below it in the file.

    It describes the new asset, not the old one.
    """
    renewals = {visit.time: visit.row for visit in visits if visit.renewed}
    return (v for v in visits if v.renewed or v.stage != 0 or renewals.get(v.time, inf) > v.row)


def _usable(table: Table, entry: Mapping[str, Any], from_new: list[Cycle], unaged: list[Cycle]) -> list[Cycle]:
    """Cycles already under way at their first visit serve only exponential stages, which have no memory."""
    table.note(len(from_new), "cycle(s) begin at a renewal.")
    if entry.get("fit") == "exponential":
        table.note(len(unaged), "cycle(s) of unknown age are followed from their first visit.")
        return from_new + unaged
    mend = (
        'Add a "renewed" row for the day each asset was new, set "at_start: new" with "window: {from: ...}", '
        'or set "fit: exponential", which needs no ages.'
    )
    if unaged and not from_new:
        raise table.error(f"no visit follows a renewal, so the assets' ages are unknown. {mend}")
    if unaged:
        table.warnings.append(("unknown_age", f"{len(unaged):,} cycle(s) of unknown age are left out. {mend}"))
    return from_new
