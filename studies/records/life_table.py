"""Turns a life table, of ages or of dates in service, into lifetimes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import status
from .numbers import BLANKS, Numbers
from .spells import Records, Spells, Times
from .table import Table
from .timeline import Timeline

_NEVER = BLANKS | {"inf", "infinity", "∞"}
#: Cells that stand in place of the date on which something left service.
STILL_IN_SERVICE = BLANKS | {"in service", "running", "still running", "installed", "active", "open", "present"}


def read_lives(table: Table, entry: Mapping[str, Any], hours_per_unit: float | None) -> Records:
    """The lives in a table of ages, or of the ages between which units failed."""
    numbers = Numbers(table, ("time", "after", "before", "entry", "count"), entry, hours_per_unit)
    count = _counts(table, numbers)
    watched_from = np.zeros(len(table.rows))
    if "entry" in table.cells:
        watched_from = numbers.times("entry", BLANKS)
    if "time" in table.cells:
        role = "time"
        after, before = _ages(table, entry, numbers)
    else:
        role = "before"
        after, before = _bounds(table, entry, numbers)

    table.note(np.isnan(watched_from).sum(), "row(s) with no entry age taken as watched from new.")
    watched_from = np.nan_to_num(watched_from)
    # A unit found failed at its first inspection failed at some time since watching began.
    after = np.where(after == -np.inf, np.minimum(watched_from, before), after)
    if "entry" in table.cells:
        table.flag(
            watched_from > after, "entry", "{cell} is past the age in this row. Give the age when watching began."
        )
    return _records(table, role, after, before, watched_from, count)


def read_service_dates(table: Table, entry: Mapping[str, Any], hours_per_unit: float | None) -> Records:
    """The lives of units from when they were installed to when they were removed, as seen within the window."""
    timeline = Timeline(table, ["installed", "removed"], entry, hours_per_unit)
    count = _counts(table, Numbers(table, ["count"], entry, hours_per_unit))
    installed = timeline.column("installed")
    removed = np.full(len(installed), np.nan)
    if "removed" in table.cells:
        removed = timeline.column("removed", STILL_IN_SERVICE)
        table.flag(removed < installed, "removed", "{cell} is before the unit was installed. Mend one of them.")
    table.check()
    in_service = np.isnan(removed)
    failed = status.failures(table, entry, needed=~in_service)
    if "failed" in table.cells:
        table.flag(failed & in_service, "failed", '{cell} is a failure with no date in "removed". Give the date.')
    table.check()

    opens, closes = timeline.window()
    if closes is None:
        closes = float(np.fmax(installed, removed).max())
        if in_service.any():
            message = (
                "Units still in service are taken as watched until the last date in the table, which makes the life "
                'a little short. Give the day on which the table was made as "window: {to: ...}".'
            )
            table.warnings.append(("window_assumed", message))
    age = np.fmin(removed, closes) - installed
    watched_from = np.zeros(len(age))
    outside = age < 0
    if opens is not None:
        watched_from = np.maximum(opens - installed, 0)
        outside |= removed <= opens
    table.note(outside.sum(), "row(s) outside the window left out.")
    table.note((in_service & ~outside).sum(), "unit(s) not removed count as working at the window's end.")
    table.note(((removed > closes) & ~outside).sum(), "unit(s) removed after the window count as working at its end.")
    before = np.where(failed & (removed <= closes), age, np.inf)
    return _records(table, "removed", age, before, watched_from, np.where(outside, np.nan, count))


def _counts(table: Table, numbers: Numbers) -> Times:
    if "count" in table.cells:
        return numbers.counts("count")
    return np.ones(len(table.rows))


def _ages(table: Table, entry: Mapping[str, Any], numbers: Numbers) -> tuple[Times, Times]:
    """The bounds of each life. The lower is -inf for a unit that was never seen working."""
    age = numbers.times("time")
    outcome = status.outcomes(table, entry)
    status.refuse_intervals(table, entry)
    found = outcome == status.FOUND
    table.note(found.sum(), "row(s) found already failed count as failures at some earlier age.")
    return np.where(found, -np.inf, age), np.where(outcome > status.WORKING, age, np.inf)


def _bounds(table: Table, entry: Mapping[str, Any], numbers: Numbers) -> tuple[Times, Times]:
    """The same from the columns `after` and `before`."""
    after = numbers.times("after", BLANKS)
    before = numbers.times("before", _NEVER)
    outcome = status.outcomes(table, entry)
    table.check()
    table.flag(np.isnan(after) & np.isnan(before), "after", "neither age is given. Give one or both.")
    backward = before < after
    if role := status.role_of_status(table):
        later = np.fmax(after, before)
        working = outcome == status.WORKING
        found = (outcome == status.FOUND) & ~(after < before)  # with one age only
        message = '{cell} is a failure, but the column for "before" is empty. Give the age by which it had failed.'
        table.flag((outcome == status.FAILED) & np.isnan(before), role, message)
        backward &= ~working
        after = np.select([working, found], [later, np.nan], after)
        before = np.select([working, found], [np.nan, later], before)
    table.flag(backward, "before", '{cell} is less than the age in the "after" column. Mend one of them.')
    return np.where(np.isnan(after), -np.inf, after), np.where(np.isnan(before), np.inf, before)


def _records(table: Table, role: str, after: Times, before: Times, watched_from: Times, count: Times) -> Records:
    """`count` is NaN in the rows to leave out."""
    message = (
        "a failure at {cell} leaves no time in service. Give the true age, however small, "
        'or leave out units that were dead on arrival with "unless".'
    )
    table.flag((before == watched_from) & (count > 0), role, message)
    table.check()
    unwatched = np.isinf(before) & (after == watched_from) & ~np.isnan(count)
    table.note(unwatched.sum(), "row(s) left out because the unit was watched for no time and did not fail.")
    table.note((count == 0).sum(), "row(s) have a count of zero.")
    rows = np.arange(len(after))
    return Records(Spells(after, before, watched_from, np.nan_to_num(count), rows, rows, ~unwatched), rows)
