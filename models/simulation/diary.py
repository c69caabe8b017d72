"""What each unit is doing as a history goes on: counts and times for a budget, and a log for a timeline."""

from typing import Any

from .. import rules
from ..compiled import helper, inline
from ..plant import SUDDEN_FAILURE
from ..tables import WORK, Tables, Unit
from .workspace import Workspace

ACTIVITIES = ("running", "standing by", "failed", "waiting", "repair", "planned work", "inspection")
RUNNING, STANDING_BY, FAILED, WAITING, REPAIR, PLANNED_WORK, INSPECTION = range(len(ACTIVITIES))
#: A tally has these columns for each component, and after all of those a count for each repair.
COLUMNS = 4
FAILURES, ORDERS, TIME_WAITING, TIME_IN_REPAIR = range(COLUMNS)
#: In a log, this unit is the plant. Its activity is 1 if it is down, or for a diagram its state.
PLANT = -1


@helper
def forget(workspace: Workspace) -> None:
    for u in range(len(workspace.doings)):
        doing = workspace.doings[u]
        doing.since, doing.activity, doing.status, doing.done, doing.failed = 0.0, RUNNING, rules.RUNNING, 0, False


@inline
def _has_failed(unit: Unit) -> bool:
    return unit.status != rules.RUNNING and unit.status != rules.STARTING and unit.cause <= SUDDEN_FAILURE


@inline
def _whole_is_up(tables: Tables, unit: Unit) -> bool:
    """A mode that stands still only because another keeps their component out is not on standby."""
    return not unit.has_peers or tables.blocks[unit.block].up


@inline
def _activity(tables: Tables, unit: Unit, before: int) -> int:
    """A unit that stands still only because the plant is down goes on as it was."""
    if unit.status == rules.REPAIRING and not (unit.live >> WORK) & 1:
        return WAITING
    if unit.status == rules.IN_SHUTDOWN:
        return PLANNED_WORK
    if unit.status == rules.REPAIRING or unit.status == rules.OPPORTUNISTIC:
        return REPAIR if _has_failed(unit) else PLANNED_WORK
    if not unit.able:
        return FAILED if _has_failed(unit) else INSPECTION
    if tables.system[0].up:
        return RUNNING if (unit.may_wear and not unit.idle) or not _whole_is_up(tables, unit) else STANDING_BY
    return STANDING_BY if before == STANDING_BY else RUNNING


@helper
def write(log: Any, now: float, u: int, activity: int) -> None:
    """Row 0 holds the number of entries. Those that find no room are dropped."""
    if len(log) and log[0, 0] + 1 < len(log):
        log[0, 0] += 1
        entry = log[int(log[0, 0])]
        entry[0], entry[1], entry[2] = now, u, activity


@helper
def note(tables: Tables, workspace: Workspace, u: int, tally: Any, log: Any) -> None:
    """Brings the record of a unit up to now."""
    unit, doing, now = tables.units[u], workspace.doings[u], tables.system[0].now
    own = COLUMNS * unit.component
    if doing.status == rules.REPAIRING:
        tally[own + (TIME_WAITING if doing.activity == WAITING else TIME_IN_REPAIR)] += now - doing.since
    failed = _has_failed(unit)
    ordered = unit.status == rules.REPAIRING and doing.status != rules.REPAIRING
    tally[own + FAILURES] += failed and not doing.failed
    tally[own + ORDERS] += ordered
    shut_down = unit.status == rules.IN_SHUTDOWN and doing.status != rules.IN_SHUTDOWN and u == unit.peer0
    if ordered or shut_down or (unit.status == rules.OPPORTUNISTIC and unit.done != doing.done):
        tally[len(tally) - len(tables.repairs) + unit.repair0 + unit.job] += 1
    activity = _activity(tables, unit, doing.activity)
    if activity != doing.activity:
        write(log, now, u, activity)
    doing.since, doing.activity, doing.status, doing.done, doing.failed = now, activity, unit.status, unit.done, failed
