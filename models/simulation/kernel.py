"""The event loop: runs histories of a plant or a diagram, and adds up what they do at given times."""

import math

from .. import rules
from ..causes import SETUP
from ..compiled import helper, inline, rarely
from ..discounting import worth_at
from ..numbers import ZERO
from ..rules import flows
from ..tables import ALL_CLOCKS, ONE_MOMENT, SHUTDOWN_DATES, TIE, Tables
from ..values import NONE
from . import clocks, diary, holding, losses, luck, ruling
from .draws import choose, duration, open_streams, uniform
from .ruling import ORDER, WAKE, Ruling
from .run import (
    DONE,
    DOWN_TIME,
    EVENTS,
    FIRST_STOP,
    IS_UP,
    NEVER_STOPPED,
    OF_DOWNTIME,
    OF_OUTPUT,
    OF_WORK,
    REACHED,
    SHORTFALL,
    STOPS,
    STUCK,
    TOO_LONG,
    WORK,
    Run,
)
from .workspace import TOTALS, Workspace

#: What beginning a history costs, in events.
_SETTING_OUT = 10


def run_blocks(m: Tables, w: Workspace, run: Run, first: int, end: int) -> int:
    for block in range(first, end):
        for history in range(run.histories):
            open_streams(w, run.seed, block, history)
            status = _history(m, w, run, block, history)
            if status != DONE:
                return status
    return DONE


@inline
def _history(m: Tables, w: Workspace, run: Run, block: int, history: int) -> int:
    system, progress, counts = m.system[0], w.progress[0], run.counts[block]
    delay = run.jitter * uniform(w.streams, len(w.streams) - 1)
    _begin(m, w, run, block)
    events, at_this_moment = int(counts[EVENTS]) + _SETTING_OUT, 0
    next_mark = run.marks[0] + delay
    while True:
        due, who, short = _look_ahead(m, w, run)
        if run.until_stop and not progress.up:
            counts[EVENTS] = events
            counts[FIRST_STOP] += system.now
            return DONE
        if due > system.now:
            at_this_moment = 0
        while rarely(due > next_mark * TIE):
            _reach_mark(m, w, run, history, next_mark, short)
            if progress.mark == len(run.marks):
                counts[EVENTS], counts[REACHED] = events, system.now
                _close(m, w, run)
                return DONE
            next_mark = run.marks[progress.mark] + delay
        _pass_time(m, w, run, due, short)
        events += 1
        at_this_moment += 1
        if rarely(stands_still(m, at_this_moment)):
            counts[EVENTS], counts[REACHED] = events, system.now
            return STUCK
        if rarely(events > run.most_events or run.halt[0]):
            counts[EVENTS], counts[REACHED] = events, system.now
            return TOO_LONG
        if len(w.states):
            _take_exit(m, w, run, who)
        elif who != WAKE:
            _fire(m, w, run.rule, who)


@inline
def stands_still(m: Tables, events: int) -> bool:
    """Whether so many events at one moment must be going round for ever."""
    return events > 100_000 + 100 * len(m.units)


@helper
def _begin(m: Tables, w: Workspace, run: Run, block: int) -> None:
    system, progress = m.system[0], w.progress[0]
    progress.block, progress.mark, progress.state = block, 0, run.start
    progress.up, progress.in_outage, progress.was_short = True, False, False
    progress.itemise = run.from_start and run.accounts.shape[2] > 0
    w.so_far[:] = 0.0
    system.now = 0.0
    if len(w.states):
        return
    rules.begin(m)
    clocks.reset(m, w)
    system.last_setup, system.reviews, system.turn = -1.0, 0, NONE
    if run.demand:
        flows.begin(m)
    if run.luck.shape[1]:
        luck.forget(w)
    if run.tally.shape[2]:
        diary.forget(w)


@inline
def _look_ahead(m: Tables, w: Workspace, run: Run) -> tuple[float, int, float]:
    """Finishes the last event. Gives the time of the next, whose it is, and the demand that is not met until then."""
    progress, now = w.progress[0], m.system[0].now
    if len(w.states):
        due, who = _next_exit(w, progress.state, now)
        short = _state_shortfall(m, w, progress.state, run.demand)
        up = w.states[progress.state].up
        diary.write(run.log[progress.block], now, diary.PLANT, progress.state)
    else:
        _settle(m, w, run)
        due, who = next_event(m, w)
        short = flows.shortfall(m, run.demand) if run.demand else 0.0
        up = m.system[0].up
        if len(run.rule.orders):
            due, who, penalty = ruling.next_event(m, w, run.rule, due, who)
            losses.spend(w, penalty, penalty * worth_at(now, run.decay))
        if run.log.shape[1] and up != progress.up:
            diary.write(run.log[progress.block], now, diary.PLANT, int(progress.up))
    if progress.up and not up:
        w.so_far[STOPS] += 1
        progress.in_outage = False
    progress.up = up
    return due, who, short


@inline
def _pass_time(m: Tables, w: Workspace, run: Run, until: float, short: float) -> None:
    system, progress = m.system[0], w.progress[0]
    passed = until - system.now
    if not passed > 0:
        return
    rent = m.values[w.states[progress.state].cost_rate] if len(w.states) else 0.0
    if rent or not progress.up:
        losses.lose_time(m, w, run, passed, rent)
    if short:
        losses.lose_output(m, w, run, passed, short)
    else:
        progress.was_short = False
    system.now = until


@helper
def _reach_mark(m: Tables, w: Workspace, run: Run, history: int, time: float, short: float) -> None:
    """Adds the history's totals so far to those of its block."""
    progress, so_far = w.progress[0], w.so_far
    block, mark = progress.block, progress.mark
    _pass_time(m, w, run, time, short)
    losses.pay_for_holding(m, w, run)
    holding.count(m.stores, run.spares[block, mark])
    so_far[IS_UP], so_far[NEVER_STOPPED] = progress.up, not so_far[STOPS]
    totals = run.totals[block, mark]
    for total in range(TOTALS):
        totals[total] += so_far[total]
    kept = mark - len(run.marks) + run.outcomes.shape[2]
    if kept >= 0:
        outcome = run.outcomes[block, history, kept]
        outcome[OF_WORK], outcome[OF_DOWNTIME], outcome[OF_OUTPUT] = so_far[WORK], so_far[DOWN_TIME], so_far[SHORTFALL]
    progress.mark = mark + 1
    progress.itemise = run.accounts.shape[2] > 0


@helper
def _close(m: Tables, w: Workspace, run: Run) -> None:
    """Counts what is still going on at the end of a history that was watched from its start."""
    block = w.progress[0].block
    for u in range(len(m.units)):
        if run.tally.shape[2]:
            diary.note(m, w, u, run.tally[block, -1], run.log[block])
        if run.from_start and run.luck.shape[1]:
            m.units[u].fresh = ALL_CLOCKS
            luck.close_spells(m, w, u, run.luck[block], True)


# The events of a plant.


@inline
def next_event(m: Tables, w: Workspace) -> tuple[float, int]:
    """Of a plant: its time, and whose it is, or `WAKE`."""
    system, due, who = m.system[0], w.tree[1].due, w.tree[1].who
    if system.wake < due:
        return system.wake, WAKE
    if system.restart and system.now < due < math.inf:
        who = clocks.among_ties(m, w, due, who)
    return due, who


@inline
def run_out(m: Tables, w: Workspace, u: int, clock: int) -> int:
    if rules.on_calendar(m.units[u], clock):
        clocks.date_passed(m, w, u, clock)
    return rules.fire(m, u, clock)


@inline
def _fire(m: Tables, w: Workspace, rule: Ruling, who: int) -> None:
    starting = False
    if who == ORDER:
        u, choice = ruling.give_order(m, rule)
    else:
        u, clock = clocks.unit_and_clock(who)
        starting = m.units[u].status == rules.STARTING
        choice = run_out(m, w, u, clock)
    if choice >= 0:
        rules.decide(m, u, choose(m.options, m.values, choice, w.streams, len(w.streams) - 1 - len(m.units) + u))
    if m.system[0].restart and choice != rules.SKIPPED and not starting:
        restart_clocks(m)


@helper
def restart_clocks(m: Tables) -> None:
    """A shutdown keeps to its length."""
    for u in range(len(m.units)):
        unit = m.units[u]
        if unit.role < SHUTDOWN_DATES:
            rules.touch(m, u)
            unit.fresh, unit.age, unit.head_start = ALL_CLOCKS, 0.0, 0.0


@inline
def _settle(m: Tables, w: Workspace, run: Run) -> None:
    """Winds the clocks of the units that an event touched, and pays for it."""
    system, progress = m.system[0], w.progress[0]
    rules.settle(m)
    if system.setup_cost != ZERO and system.orderer != NONE:
        if system.now > system.last_setup * ONE_MOMENT:
            losses.pay(m, w, run, system.setup_cost, rules.account(m.units[system.orderer], SETUP))
        system.last_setup, system.orderer = system.now, NONE
    if system.shelves_changed:
        losses.pay_for_holding(m, w, run)
    watched = run.luck.shape[1] > 0
    for i in range(system.touched):
        u = m.touched[i]
        unit = m.units[u]
        if watched:
            luck.close_spells(m, w, u, run.luck[progress.block], progress.itemise)
        clocks.update(m, w, u)
        if watched:
            luck.open_spells(m, w, u, run.decay)
        if run.demand:
            flows.note(m, unit)
        if run.tally.shape[2]:
            diary.note(m, w, u, run.tally[progress.block, progress.mark], run.log[progress.block])
        if unit.bill != ZERO:
            losses.pay(m, w, run, unit.bill, rules.account(unit, unit.bill_cause))
        rules.clear(unit)
    system.touched = 0


# The events of a diagram. State i has the account 2i, and its exits 2i + 1.


@inline
def _next_exit(w: Workspace, state: int, now: float) -> tuple[float, int]:
    first, who = math.inf, 0
    for index in range(w.states[state].exit0, w.states[state].exit1):
        length = duration(w, index, 0.0, index)
        if length < first:
            first, who = length, index
    return now + first, who


@inline
def _take_exit(m: Tables, w: Workspace, run: Run, index: int) -> None:
    progress, taken = w.progress[0], w.exits[index]
    if taken.cost != ZERO:
        losses.pay(m, w, run, taken.cost, 2 * progress.state + 1)
    option = choose(m.options, m.values, taken.to, w.streams, len(w.exits) + progress.state)
    progress.state = m.options[option].target


@inline
def _state_shortfall(m: Tables, w: Workspace, state: int, demand: float) -> float:
    row = w.states[state]
    if not row.up:
        return demand
    return 0.0 if row.capacity == NONE else flows.lacking(m.values[row.capacity], demand)
