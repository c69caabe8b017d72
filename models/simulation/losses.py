"""Adds what a history pays and loses to its totals `so_far`, and to the accounts of whoever is to blame."""

from typing import Any

from .. import rules
from ..compiled import helper, inline
from ..discounting import worth_at, worth_over
from ..rules import flows
from ..tables import Tables
from . import cycle_sums, holding
from .cycle_tables import DEMAND, DOWNTIME_PRICE, OUTPUT_PRICE
from .run import (
    DOWN_TIME,
    LOSSES,
    OF_DOWNTIME,
    OF_OUTPUT,
    OF_WORK,
    OUTAGES,
    PRESENT_DOWN,
    PRESENT_SHORTFALL,
    PRESENT_WORK,
    SHORT_SPELLS,
    SHORTFALL,
    TIME_SHORT,
    WORK,
    Run,
)
from .workspace import Workspace


@inline
def spend(w: Workspace, cost: float, present: float) -> None:
    w.so_far[WORK] += cost
    w.so_far[PRESENT_WORK] += present


@inline
def pay(m: Tables, w: Workspace, run: Run, slot: int, account: int) -> None:
    """The cost in this slot, now."""
    progress, now = w.progress[0], m.system[0].now
    cost = cycle_sums.lump(run.cycles, slot, m.values[slot], now)
    present = cost * worth_at(now, run.decay)
    spend(w, cost, present)
    if progress.itemise:
        run.accounts[progress.block, OF_WORK, account] += present


@inline
def pay_for_holding(m: Tables, w: Workspace, run: Run) -> None:
    """Of all stores, up to now."""
    progress = w.progress[0]
    m.system[0].shelves_changed = False
    for s in range(len(m.stores)):
        cost, present = holding.fall_due(m, m.stores[s], run.decay)
        spend(w, cost, present)
        if progress.itemise:
            run.accounts[progress.block, OF_WORK, holding.account_of(m, m.stores[s])] += present


@helper
def lose_time(m: Tables, w: Workspace, run: Run, passed: float, rent: float) -> None:
    """From now, while the plant is down or its state costs `rent`."""
    progress, now = w.progress[0], m.system[0].now
    accounts = run.accounts[progress.block]
    worth = worth_over(now, passed, run.decay)
    spend(w, rent * passed, rent * worth)
    if progress.itemise:
        itemise_time(m, w, accounts, progress.state, progress.up, worth)
    if progress.up:
        return
    w.so_far[DOWN_TIME] += passed
    w.so_far[PRESENT_DOWN] += worth
    w.so_far[OUTAGES] += not progress.in_outage
    progress.in_outage = True
    if run.priced and run.cycles.integrals[DOWNTIME_PRICE].steps:
        _pay_for_downtime(m, w, run, now + passed)


@inline
def lose_output(m: Tables, w: Workspace, run: Run, passed: float, short: float) -> None:
    """From now, while the flow is `short` of the run's demand."""
    progress, now = w.progress[0], m.system[0].now
    lost, present, blamed, lasted, goes_on = _not_met(run, now, passed, short, progress.itemise)
    w.so_far[SHORTFALL] += lost
    w.so_far[PRESENT_SHORTFALL] += present
    w.so_far[TIME_SHORT] += lasted
    w.so_far[SHORT_SPELLS] += lasted > 0 and not progress.was_short
    progress.was_short = goes_on
    if progress.itemise and blamed > 0:
        itemise_output(m, w, run.accounts[progress.block], progress.state, run.demand, blamed)
    if run.priced and run.cycles.integrals[OUTPUT_PRICE].steps:
        _pay_for_output(m, w, run, now + passed, short)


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
def _not_met(
    run: Run, now: float, passed: float, short: float, itemise: bool
) -> tuple[float, float, float, float, bool]:
    """The demand not met, its present value, the part of that which is not the design's, the time with any, and whether
    that goes on.
    """
    if not run.cycles.integrals[DEMAND].steps:
        worth = worth_over(now, passed, run.decay)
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
def _pay_for_downtime(m: Tables, w: Workspace, run: Run, end: float) -> None:
    """From now to the end, at a price that follows a cycle."""
    progress, now = w.progress[0], m.system[0].now
    cost = present = cycle_sums.price_of_downtime(run.cycles, 0, now, end)
    if run.decay:
        present = cycle_sums.price_of_downtime(run.cycles, 1, now, end)
    spend(w, cost, present)
    if progress.itemise:
        itemise_time(m, w, run.accounts[progress.block, LOSSES:], progress.state, False, present)


@inline
def _pay_for_output(m: Tables, w: Workspace, run: Run, end: float, short: float) -> None:
    """Likewise, for a flow that is `short` of the run's demand."""
    progress, now = w.progress[0], m.system[0].now
    cost = present = cycle_sums.price_of_lack(run.cycles, 0, now, end, run.demand, short)
    if run.decay:
        present = cycle_sums.price_of_lack(run.cycles, 1, now, end, run.demand, short)
    spend(w, cost, present)
    if progress.itemise and present and short > run.by_design:
        by_design = 0.0
        if run.by_design:
            by_design = cycle_sums.price_of_lack(run.cycles, 1, now, end, run.demand, run.by_design)
        itemise_output(m, w, run.accounts[progress.block, LOSSES:], progress.state, run.demand, present - by_design)
