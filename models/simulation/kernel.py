"""The event loop: runs histories of a plant or a diagram, and adds up what they do at given times."""

import math
from typing import Any, NamedTuple

from .. import rules
from ..causes import SETUP
from ..compiled import helper, inline, rarely
from ..numbers import ZERO
from ..rules import flows
from ..tables import ALL_CLOCKS, ONE_MOMENT, SHUTDOWN_DATES, TIE, Tables
from ..values import NONE
from . import clocks, cycle_sums, diary, holding, luck, ruling
from .cycle_tables import DEMAND, DOWNTIME_PRICE, OUTPUT_PRICE, Cycles
from .draws import choose, duration, open_streams, uniform
from .ruling import ORDER, WAKE, Ruling
from .workspace import Workspace

DONE, TOO_LONG, STUCK = range(3)
#: The last axis of `Run.totals`. An outage is a stop that lasts. The present values are discounted.
TOTALS = 12
DOWN_TIME, STOPS, OUTAGES, WORK, IS_UP, NEVER_STOPPED, PRESENT_DOWN, PRESENT_WORK = range(8)
#: Then the demand not met, its present value, the time with any, and the number of spells of that.
SHORTFALL, PRESENT_SHORTFALL, TIME_SHORT, SHORT_SPELLS = range(8, TOTALS)
#: What `Run.accounts` and `Run.outcomes` hold.
LOSSES = 3
OF_WORK, OF_DOWNTIME, OF_OUTPUT = range(LOSSES)
#: The last axis of `Run.counts`.
EVENTS, FIRST_STOP, REACHED = range(3)
#: What beginning a history costs, in events.
_SETTING_OUT = 10


class Run(NamedTuple):
    """Each block is `histories` histories, whose `totals` up to each mark are added up as (block, mark, total).

    A history's marks are all put off by a random share of `jitter`. If `accounts` has room, it takes the losses
    of each account after the first mark, or `from_start`; if `luck` has, that of each time. These and the present
    values are discounted at the rate `decay`. Output is followed only if there is a `demand`, of which a new plant
    lacks `by_design`. Of a demand that follows one of the `cycles`, that is the peak. If a price of downtime or of
    output does, the run is `priced`: what is paid at that price is added to the totals of work, and a second set of
    `accounts` after the first takes it.

    Where they have room, `outcomes` takes each history's losses up to the last marks, as (block, history, mark, loss),
    and `tally` and `log` take its diary. `spares` adds up the stores' flows, as (block, mark, store, flow). A plant
    may be run by a `rule`. Setting `halt[0]` ends the run.
    """

    seed: int
    start: int
    histories: int
    marks: Any
    jitter: float
    until_stop: bool
    from_start: bool
    decay: float
    demand: float
    by_design: float
    cycles: Cycles
    priced: bool
    rule: Ruling
    most_events: int
    totals: Any
    accounts: Any
    luck: Any
    outcomes: Any
    tally: Any
    log: Any
    spares: Any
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


@helper
def present_worth(decay: float, now: float, lasting: float) -> float:
    """The present value of 1 paid now, or of 1 for each unit of time that is paid steadily for this long."""
    if lasting == 0:
        return math.exp(-decay * now)
    return math.exp(-decay * now) * -math.expm1(-decay * lasting) / decay


@inline
def _pay(m: Tables, run: Run, block: int, itemise: bool, cost: int, account: int) -> tuple[float, float]:
    """The cost in this slot, and its present value."""
    bill = present = cycle_sums.lump(run.cycles, cost, m.values[cost], m.system[0].now)
    if run.decay:
        present *= present_worth(run.decay, m.system[0].now, 0.0)
    if itemise:
        run.accounts[block, OF_WORK, account] += present
    return bill, present


@inline
def _pay_holding(m: Tables, run: Run, block: int, itemise: bool, now: float) -> tuple[float, float]:
    m.system[0].shelves_changed = False
    accounts = run.accounts[block, OF_WORK]
    return holding.pay(m.stores, m.units, m.values, now, run.decay, accounts[: len(accounts) * itemise])


@inline
def _settle(m: Tables, w: Workspace, run: Run, block: int, mark: int, itemise: bool) -> tuple[float, float, float]:
    """Finishes an event. Returns what it cost, the present value of that, and the demand that is now not met."""
    system = m.system[0]
    rules.settle(m)
    cost = present = short = 0.0
    if system.setup_cost != ZERO and system.orderer != NONE:
        if system.now > system.last_setup * ONE_MOMENT:
            payer = rules.account(m.units[system.orderer], SETUP)
            cost, present = _pay(m, run, block, itemise, system.setup_cost, payer)
        system.last_setup, system.orderer = system.now, NONE
    if system.shelves_changed:
        bill, worth = _pay_holding(m, run, block, itemise, system.now)
        cost, present = cost + bill, present + worth
    watched = run.luck.shape[1] > 0
    for i in range(system.touched):
        u = m.touched[i]
        unit = m.units[u]
        if watched:
            luck.close_spells(m, w, u, run.luck[block], itemise)
        clocks.update(m, w, u)
        if watched:
            luck.open_spells(m, w, u, run.decay)
        if run.demand:
            flows.note(m, unit)
        if run.tally.shape[2]:
            diary.note(m, w, u, run.tally[block, mark], run.log[block])
        if unit.bill != ZERO:
            bill, worth = _pay(m, run, block, itemise, unit.bill, rules.account(unit, unit.bill_cause))
            cost, present = cost + bill, present + worth
        rules.clear(unit)
    system.touched = 0
    if run.demand:
        short = flows.shortfall(m, run.demand)
    return cost, present, short


@helper
def itemise_time(m: Tables, w: Workspace, accounts: Any, state: int, up: bool, passed: float) -> None:
    if len(w.states):
        accounts[OF_WORK, 2 * state] += passed * m.values[w.states[state].cost_rate]
        accounts[OF_DOWNTIME, 2 * state] += 0.0 if up else passed
    elif not up:
        for i in range(rules.share_blame(m, w.culprits, w.shares)):
            unit = m.units[w.culprits[i]]
            accounts[OF_DOWNTIME, rules.account(unit, rules.cause_of(unit))] += passed * w.shares[i]


@helper
def itemise_output(m: Tables, w: Workspace, accounts: Any, state: int, demand: float, lost: float) -> None:
    """Of the output lost beyond what a new plant would lose."""
    if len(w.states):
        accounts[OF_OUTPUT, 2 * state] += lost
        return
    for i in range(flows.share_loss(m, demand, w.culprits, w.shares)):
        unit = m.units[w.culprits[i]]
        accounts[OF_OUTPUT, rules.account(unit, rules.cause_of(unit))] += lost * w.shares[i]


@inline
def _state_shortfall(m: Tables, w: Workspace, state: int, demand: float) -> float:
    row = w.states[state]
    if not row.up:
        return demand
    return 0.0 if row.capacity == NONE else flows.lacking(m.values[row.capacity], demand)


@inline
def _not_met(
    run: Run, now: float, passed: float, worth: float, short: float, itemise: bool
) -> tuple[float, float, float, float, bool]:
    """The demand not met, its present value, the part of that which is not the design's, the time with any, and whether
    that goes on.
    """
    if not run.cycles.integrals[DEMAND].steps:
        return short * passed, short * worth, (short - run.by_design) * worth, passed, True
    lost, lasted, goes_on = cycle_sums.lack(run.cycles, 0, now, now + passed, run.demand - short)
    present, by_design = lost, 0.0
    if run.decay and lost:
        present = cycle_sums.lack(run.cycles, 1, now, now + passed, run.demand - short)[0]
    if short <= run.by_design:
        by_design = present
    elif itemise and run.by_design and lost:
        by_design = cycle_sums.lack(run.cycles, 1, now, now + passed, run.demand - run.by_design)[0]
    return lost, present, present - by_design, lasted, goes_on


@inline
def _pay_for_downtime(
    m: Tables, w: Workspace, run: Run, accounts: Any, state: int, now: float, end: float, itemise: bool
) -> tuple[float, float]:
    """At a price that follows a cycle: the cost, and its present value."""
    cost = present = cycle_sums.price_of_downtime(run.cycles, 0, now, end)
    if run.decay:
        present = cycle_sums.price_of_downtime(run.cycles, 1, now, end)
    if itemise:
        itemise_time(m, w, accounts[LOSSES:], state, False, present)
    return cost, present


@inline
def _pay_for_output(
    m: Tables, w: Workspace, run: Run, accounts: Any, state: int, now: float, end: float, short: float, itemise: bool
) -> tuple[float, float]:
    """Likewise, for a flow that is `short` of the run's demand."""
    cost = present = cycle_sums.price_of_lack(run.cycles, 0, now, end, run.demand, short)
    if run.decay:
        present = cycle_sums.price_of_lack(run.cycles, 1, now, end, run.demand, short)
    if itemise and present and short > run.by_design:
        by_design = 0.0
        if run.by_design:
            by_design = cycle_sums.price_of_lack(run.cycles, 1, now, end, run.demand, run.by_design)
        itemise_output(m, w, accounts[LOSSES:], state, run.demand, present - by_design)
    return cost, present


@helper
def _add(run: Run, block: int, history: int, mark: int, amounts: tuple[float, ...]) -> None:
    for total in range(TOTALS):
        run.totals[block, mark, total] += amounts[total]
    kept = mark - len(run.marks) + run.outcomes.shape[2]
    if kept >= 0:
        outcome = run.outcomes[block, history, kept]
        outcome[OF_WORK], outcome[OF_DOWNTIME] = amounts[WORK], amounts[DOWN_TIME]
        outcome[OF_OUTPUT] = amounts[SHORTFALL]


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
        system.last_setup, system.reviews, system.turn = -1.0, 0, NONE
        if run.demand:
            flows.begin(m)
        if run.luck.shape[1]:
            luck.forget(w)
        if run.tally.shape[2]:
            diary.forget(w)
    now = down_time = work = present_down = present_work = rent = 0.0
    shortfall = present_shortfall = time_short = short = 0.0
    stops = outages = short_spells = mark = still = 0
    events, limit = int(counts[EVENTS]) + _SETTING_OUT, run.marks[0] + delay
    up, lasting, was_short, itemise = True, False, False, run.from_start and accounts.shape[1] > 0
    while True:
        if diagram:
            due, who = _next_exit(w, state, now)
            is_up, rent = w.states[state].up, m.values[w.states[state].cost_rate]
            short = _state_shortfall(m, w, state, run.demand)
        else:
            cost, present, short = _settle(m, w, run, block, mark, itemise)
            work, present_work = work + cost, present_work + present
            due, who = next_event(m, w)
            is_up = system.up
            if len(run.rule.orders):
                due, who, cost = ruling.next_event(m, w, run.rule, due, who)
                work, present_work = work + cost, present_work + cost * present_worth(run.decay, now, 0.0)
        if run.log.shape[1] and (diagram or up != is_up):
            diary.write(run.log[block], now, diary.PLANT, state if diagram else int(up))
        if up and not is_up:
            stops, lasting = stops + 1, False
            if run.until_stop:
                counts[EVENTS], counts[FIRST_STOP] = events, counts[FIRST_STOP] + now
                return DONE
        up = is_up
        while True:
            marked = due > limit * TIE
            passed = (limit if marked else due) - now
            if passed > 0:
                goes_on = False
                if rent or short or not up:
                    worth = present_worth(run.decay, now, passed) if run.decay else passed
                    work, present_work = work + rent * passed, present_work + rent * worth
                    if not up:
                        down_time, present_down = down_time + passed, present_down + worth
                        outages, lasting = outages + (not lasting), True
                    if itemise:
                        itemise_time(m, w, accounts, state, up, worth)
                    if run.priced and not up and run.cycles.integrals[DOWNTIME_PRICE].steps:
                        cost, present = _pay_for_downtime(m, w, run, accounts, state, now, now + passed, itemise)
                        work, present_work = work + cost, present_work + present
                    if short:
                        lost, present, blamed, lasted, goes_on = _not_met(run, now, passed, worth, short, itemise)
                        shortfall, present_shortfall = shortfall + lost, present_shortfall + present
                        time_short, short_spells = time_short + lasted, short_spells + (lasted > 0) * (not was_short)
                        if itemise and blamed > 0:
                            itemise_output(m, w, accounts, state, run.demand, blamed)
                        if run.priced and run.cycles.integrals[OUTPUT_PRICE].steps:
                            cost, present = _pay_for_output(
                                m, w, run, accounts, state, now, now + passed, short, itemise
                            )
                            work, present_work = work + cost, present_work + present
                was_short = goes_on
                now, still = limit if marked else due, 0
            if not rarely(marked):
                break
            if len(m.stores):
                cost, present = _pay_holding(m, run, block, itemise, now)
                work, present_work = work + cost, present_work + present
                holding.count(m.stores, run.spares[block, mark])
            amounts = (
                down_time,
                1.0 * stops,
                1.0 * outages,
                work,
                1.0 * up,
                1.0 * (not stops),
                present_down,
                present_work,
                shortfall,
                present_shortfall,
                time_short,
                1.0 * short_spells,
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
            cost = cycle_sums.lump(run.cycles, taken.cost, m.values[taken.cost], now)
            present = cost * present_worth(run.decay, now, 0.0) if run.decay and cost else cost
            work, present_work = work + cost, present_work + present
            if itemise:
                accounts[OF_WORK, 2 * state + 1] += present
            state = m.options[choose(m.options, m.values, taken.to, w.streams, len(w.exits) + state)].target
        elif who != WAKE:
            _fire(m, w, run.rule, who)


def run_blocks(m: Tables, w: Workspace, run: Run, first: int, end: int) -> int:
    for block in range(first, end):
        for history in range(run.histories):
            open_streams(w, run.seed, block, history)
            status = _history(m, w, run, block, history)
            if status != DONE:
                return status
    return DONE
