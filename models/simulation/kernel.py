"""The event loop: runs histories of a plant or a diagram, and adds up what they do at given times."""

import math
from typing import Any, NamedTuple

from .. import rules
from ..compiled import helper, inline
from ..layout import ALL_CLOCKS, CLOCKS, Tables
from ..numbers import ZERO
from . import clocks, diary, luck
from .draws import choose, duration, open_streams, uniform
from .workspace import Workspace

DONE, TOO_LONG, STUCK = range(3)
#: The last axis of `Run.totals`. An outage is a stop that lasts. The present values are discounted.
TOTALS = 8
DOWN_TIME, STOPS, OUTAGES, WORK, IS_UP, NEVER_STOPPED, PRESENT_DOWN, PRESENT_WORK = range(TOTALS)
#: The last axis of `Run.counts`.
EVENTS, FIRST_STOP, REACHED = range(3)
#: What beginning a history costs, in events.
_SETTING_OUT = 10


class Run(NamedTuple):
    """Each block is `histories` histories, whose `totals` up to each mark are added up as (block, mark, total).

    A history's marks are all put off by a random share of `jitter`. If `accounts` has room, it takes the work and
    the downtime of each account after the first mark, or `from_start`; if `luck` has, that of each time. These and the
    present values are discounted at the rate `decay`.

    Where they have room, `outcomes` takes each history's downtime and work up to the last marks, as (block, history,
    mark, those), and `tally` and `log` take its diary. Setting `halt[0]` ends the run.
    """

    seed: int
    start: int
    histories: int
    marks: Any
    jitter: float
    until_stop: bool
    from_start: bool
    decay: float
    most_events: int
    totals: Any
    accounts: Any
    luck: Any
    outcomes: Any
    tally: Any
    log: Any
    counts: Any
    halt: Any


@inline
def _next_exit(w: Workspace, state: int, now: float) -> tuple[float, int]:
    first, who = math.inf, 0
    for index in range(w.states[state].exit0, w.states[state].exit1):
        length = duration(w, index, 0.0, index)
        if length < first:
            first, who = length, index
    return now + first, who


@inline
def _fire(m: Tables, w: Workspace, who: int) -> None:
    u, clock = clocks.unit_and_clock(who)
    if rules.on_calendar(m.units[u], clock):
        clocks.date_passed(w.timers[u * CLOCKS + clock])
    choice = rules.fire(m, u, clock)
    if choice >= 0:
        rules.decide(m, u, choose(m.options, m.values, choice, w.streams, len(w.streams) - 1 - len(m.units) + u))
    if m.system[0].restart and choice != rules.SKIPPED:
        for other in range(len(m.units)):
            rules.touch(m, other)
            m.units[other].fresh = ALL_CLOCKS


@helper
def _worth(decay: float, now: float, lasting: float) -> float:
    """The present value of 1 paid now, or of 1 for each unit of time that is paid steadily for this long."""
    if lasting == 0:
        return math.exp(-decay * now)
    return math.exp(-decay * now) * -math.expm1(-decay * lasting) / decay


@inline
def _settle(m: Tables, w: Workspace, run: Run, block: int, mark: int, itemise: bool) -> tuple[float, float]:
    """Finishes an event, and returns what it cost and the present value of that."""
    rules.settle(m)
    cost = present = 0.0
    watched = run.luck.shape[1] > 0
    for i in range(m.system[0].touched):
        u = m.touched[i]
        unit = m.units[u]
        if watched:
            luck.close_spells(m, w, u, run.luck[block], itemise)
        clocks.update(m, w, u)
        if watched:
            luck.open_spells(m, w, u, run.decay)
        if run.tally.shape[2]:
            diary.note(m, w, u, run.tally[block, mark], run.log[block])
        if unit.bill != ZERO:
            bill = m.values[unit.bill]
            cost += bill
            if run.decay:
                bill *= _worth(run.decay, m.system[0].now, 0.0)
            present += bill
            if itemise:
                run.accounts[block, 0, rules.account(unit, unit.bill_cause)] += bill
        rules.clear(unit)
    m.system[0].touched = 0
    return cost, present


@helper
def _itemise(m: Tables, w: Workspace, accounts: Any, state: int, up: bool, passed: float) -> None:
    if len(w.states):
        accounts[0, 2 * state] += passed * m.values[w.states[state].cost_rate]
        accounts[1, 2 * state] += 0.0 if up else passed
    elif not up:
        for i in range(rules.share_blame(m, w.culprits, w.shares)):
            unit = m.units[w.culprits[i]]
            accounts[1, rules.account(unit, rules.cause_of(unit))] += passed * w.shares[i]


@helper
def _add(run: Run, block: int, history: int, mark: int, amounts: tuple[float, ...]) -> None:
    for total in range(TOTALS):
        run.totals[block, mark, total] += amounts[total]
    kept = mark - len(run.marks) + run.outcomes.shape[2]
    if kept >= 0:
        run.outcomes[block, history, kept, 0] = amounts[DOWN_TIME]
        run.outcomes[block, history, kept, 1] = amounts[WORK]


@helper
def _close(m: Tables, w: Workspace, run: Run, block: int) -> None:
    """Counts what is still going on at the end of a history that was watched from its start."""
    for u in range(len(m.units)):
        if run.tally.shape[2]:
            diary.note(m, w, u, run.tally[block, -1], run.log[block])
        if run.from_start and run.luck.shape[1]:
            m.units[u].fresh = ALL_CLOCKS
            luck.close_spells(m, w, u, run.luck[block], True)


@inline
def _history(m: Tables, w: Workspace, run: Run, block: int, history: int) -> int:
    system, accounts, counts = m.system[0], run.accounts[block], run.counts[block]
    diagram, state, delay = len(w.states) > 0, run.start, run.jitter * uniform(w.streams, len(w.streams) - 1)
    if not diagram:
        rules.begin(m)
        clocks.reset(m, w)
        if run.luck.shape[1]:
            luck.forget(w)
        if run.tally.shape[2]:
            diary.forget(w)
    now = down_time = work = present_down = present_work = rent = 0.0
    stops = outages = mark = still = 0
    events, limit = int(counts[EVENTS]) + _SETTING_OUT, run.marks[0] + delay
    up, lasting, itemise = True, False, run.from_start and accounts.shape[1] > 0
    while True:
        if diagram:
            due, who = _next_exit(w, state, now)
            is_up, rent = w.states[state].up, m.values[w.states[state].cost_rate]
        else:
            cost, present = _settle(m, w, run, block, mark, itemise)
            work, present_work = work + cost, present_work + present
            due, who, is_up = w.tree[1].due, w.tree[1].who, system.up
            if system.wake < due:
                due, who = system.wake, -1
            elif system.restart and now < due < math.inf:
                who = clocks.among_ties(m, w, due, who)
        if run.log.shape[1] and (diagram or up != is_up):
            diary.write(run.log[block], now, diary.PLANT, state if diagram else int(up))
        if up and not is_up:
            stops, lasting = stops + 1, False
            if run.until_stop:
                counts[EVENTS], counts[FIRST_STOP] = events, counts[FIRST_STOP] + now
                return DONE
        up = is_up
        while True:
            marked = due > limit * clocks.TIE
            passed = (limit if marked else due) - now
            if passed > 0:
                if rent or not up:
                    worth = _worth(run.decay, now, passed) if run.decay else passed
                    work, present_work = work + rent * passed, present_work + rent * worth
                    if not up:
                        down_time, present_down = down_time + passed, present_down + worth
                        outages, lasting = outages + (not lasting), True
                    if itemise:
                        _itemise(m, w, accounts, state, up, worth)
                now, still = limit if marked else due, 0
            if not marked:
                break
            amounts = (
                down_time,
                1.0 * stops,
                1.0 * outages,
                work,
                1.0 * up,
                1.0 * (not stops),
                present_down,
                present_work,
            )
            _add(run, block, history, mark, amounts)
            mark, itemise = mark + 1, accounts.shape[1] > 0
            if mark == len(run.marks):
                counts[EVENTS], counts[REACHED], system.now = events, now, now
                _close(m, w, run, block)
                return DONE
            limit = run.marks[mark] + delay
        events, still, system.now = events + 1, still + 1, now
        if events > run.most_events or still > 100_000 + 100 * len(m.units) or run.halt[0]:
            counts[EVENTS], counts[REACHED] = events, now
            return STUCK if still > 100_000 else TOO_LONG
        if diagram:
            taken = w.exits[who]
            cost = m.values[taken.cost]
            present = cost * _worth(run.decay, now, 0.0) if run.decay and cost else cost
            work, present_work = work + cost, present_work + present
            if itemise:
                accounts[0, 2 * state + 1] += present
            state = m.options[choose(m.options, m.values, taken.to, w.streams, len(w.exits) + state)].target
        elif who >= 0:
            _fire(m, w, who)


def run_blocks(m: Tables, w: Workspace, run: Run, first: int, end: int) -> int:
    for block in range(first, end):
        for history in range(run.histories):
            open_streams(w, run.seed, block, history)
            status = _history(m, w, run, block, history)
            if status != DONE:
                return status
    return DONE
