"""The event loop of rare-event sampling: histories that send off weighted copies, in which a failure is forced.

A fault is a failure with all that it takes out at that moment, and it lasts until those units are back. Each moment of
loss is put down to one set of the faults that then last (`criticality.is_charged`), so the loss is a sum over sets.

Failures come at their hazard rate h, so for any F, E Σ F(just after each failure) = E ∫ h(t) F(failure now) dt. A copy
that is sent off at the rate K·h, with the failure forced and the weight 1/K, therefore measures the sum without bias.
The copy is a plain history from there on, and sends off copies in its turn. It ends with the first of its forced faults
to end, and scores while the loss is put down to just those. Nothing need regenerate, and no weight depends on how
long a history has run. K follows the failure's Birnbaum measure, so that each copy has about one copy of its own.

The long repairs and rare outcomes that follow a forced failure may matter most. They are drawn from a mixture that is
half their own distribution, so the likelihood ratio of each is at most 2.
"""

import math
from typing import Any

from .. import rules
from ..compiled import helper, inline
from ..discounting import worth_over
from ..rules import flows
from ..tables import DUE, TIE, WORK, Tables, Unit
from ..values import NONE, YES
from . import clocks, criticality, kernel, losses
from .draws import choose, open_streams
from .forcing import chance, failure_to_start, is_source, plan_copies, send_off, steer, stretch_repair
from .forest import DEPTHS, ROOTS, STEPS, Branch, Forest
from .run import (
    DONE,
    DOWN_TIME,
    EVENTS,
    IS_UP,
    NEVER_STOPPED,
    OUTAGES,
    PRESENT_DOWN,
    PRESENT_SHORTFALL,
    REACHED,
    SHORT_SPELLS,
    SHORTFALL,
    STOPS,
    STUCK,
    TIME_SHORT,
    TOO_LONG,
    Run,
)
from .workspace import Workspace

#: The most choices that are steered after one forced failure.
_MOST_STEERED = 8
#: The units that take as long to visit as an event does.
_UNITS_AN_EVENT = 4
_SOUND, _NEAR_FAILURE, _OUT = range(3)


@inline
def _settle(m: Tables, w: Workspace, f: Forest, run: Run, depth: int) -> None:
    system, branch = m.system[0], f.branches[depth]
    rules.settle(m)
    for i in range(system.touched):
        u = m.touched[i]
        unit = m.units[u]
        condition = _condition(unit, f.sources[u].stage)
        if condition > f.conditions[u] and not f.faults[u]:
            f.faults[u] = branch.open
        f.conditions[u] = condition
        ordered = unit.status == rules.REPAIRING and (unit.fresh >> WORK) & 1
        decisive = depth == 1 or (depth > 1 and unit.served)  # it holds up the branch, or a crew that later faults need
        if ordered and decisive and f.faults[u] == branch.fault and branch.steered < _MOST_STEERED:
            branch.weight *= stretch_repair(m, w, u)
            branch.steered += 1
        clocks.update(m, w, u)
        if run.demand:
            flows.note(m, unit)
        rules.clear(unit)
    system.touched = 0


@inline
def _condition(unit: Unit, last_sound_stage: int) -> int:
    if not unit.able:
        return _OUT
    return _NEAR_FAILURE if unit.stage > last_sound_stage else _SOUND


@inline
def _is_held(m: Tables) -> bool:
    """Whether only opportunistic work keeps the plant down. The faults that let it begin last until it ends."""
    system = m.system[0]
    return not system.up and m.blocks[0].up and system.shutdown == NONE


@inline
def _goes_on(m: Tables, f: Forest, depth: int) -> bool:
    """Ends the faults of units that are back, and tells whether all that the branch forced still last."""
    held = _is_held(m)
    lasting = 1 | 1 << f.branches[depth].open % DEPTHS
    for u in range(len(m.units)):
        if f.conditions[u] == _SOUND and not held:
            f.faults[u] = 0
        lasting |= 1 << f.faults[u] % DEPTHS
    return bool(lasting == (2 << depth) - 1)


@helper
def _score(m: Tables, w: Workspace, f: Forest, run: Run, block: int, depth: int, delay: float, short: float) -> None:
    """Adds what is lost from now to the next event. Each mark takes what comes after the mark before."""
    system, branch = m.system[0], f.branches[depth]
    start, weight, stopping = system.now, branch.weight, branch.up and not system.up
    for mark in range(len(run.marks)):
        limit, totals = run.marks[mark] + delay, run.totals[block, mark]
        if start > limit * TIE:
            continue
        if stopping:
            totals[STOPS] += weight
            totals[NEVER_STOPPED] += weight * (start - branch.last_stop > f.gap)
            stopping = False
        marked = branch.due > limit * TIE
        passed = max((limit if marked else branch.due) - start, 0.0)
        worth = worth_over(start, passed, run.decay)
        itemise = run.accounts.shape[2] > 0 and (run.from_start or mark > 0)
        if not system.up:
            totals[DOWN_TIME] += weight * passed
            totals[PRESENT_DOWN] += weight * worth
            totals[IS_UP] += weight * marked
            if itemise:
                losses.itemise_time(m, w, run.accounts[block], 0, False, weight * worth)
        totals[SHORTFALL] += weight * short * passed
        totals[PRESENT_SHORTFALL] += weight * short * worth
        totals[TIME_SHORT] += weight * passed * (short > 0)
        if itemise and short > run.by_design:
            losses.itemise_output(m, w, run.accounts[block], 0, run.demand, weight * (short - run.by_design) * worth)
        if passed > 0:
            _count_sighting(f.branches[min(depth, 1)], totals, not system.up, short > 0)
        if not marked:
            return
        start = limit


@inline
def _count_sighting(root: Branch, totals: Any, down: bool, short: bool) -> None:
    """All that come of one branch off the history count once, since they are not independent."""
    totals[OUTAGES] += down and not root.saw_outage
    totals[SHORT_SPELLS] += short and not root.saw_shortfall
    root.saw_outage |= down
    root.saw_shortfall |= short


@inline
def _fire(m: Tables, w: Workspace, f: Forest, depth: int, u: int, clock: int, forced: bool, fault: int) -> None:
    """As in the plain loop. If the event begins a fault by itself, that has this number."""
    branch = f.branches[depth]
    begins = not branch.open and is_source(m, w, f, u, clock)
    starting = m.units[u].status == rules.STARTING
    choice = kernel.run_out(m, w, u, clock)
    if choice >= 0:
        if forced and clock == DUE:
            option = failure_to_start(m, m.units[u])
        elif m.options[choice].last:
            option = choice
        elif depth and branch.open == branch.fault and branch.steered < _MOST_STEERED:
            option, ratio = steer(m, w, choice)
            branch.weight *= ratio
            branch.steered += 1
        else:
            option = choose(m.options, m.values, choice, w.streams, len(w.streams) - 1)
        begins &= clock != DUE or m.options[option].target == YES
        rules.decide(m, u, option)
    if begins:
        branch.open = fault
    if m.system[0].restart and choice != rules.SKIPPED and not starting:
        kernel.restart_clocks(m)


@inline
def _look_ahead(m: Tables, w: Workspace, f: Forest, run: Run, block: int, depth: int, delay: float) -> bool:
    """Finds the next event, scores the time until then and plans the copies. False if the branch has ended."""
    system, branch = m.system[0], f.branches[depth]
    branch.due, branch.who = kernel.next_event(m, w)
    branch.mass = branch.point = 0.0
    if branch.due > system.now:
        branch.open = 0
    if not _goes_on(m, f, depth):
        return False
    short = flows.shortfall(m, run.demand) if run.demand else 0.0
    if (short or not system.up) and criticality.is_charged(m, f, depth, _is_held(m)):
        _score(m, w, f, run, block, depth, delay, short)
    if depth == 0:
        run.counts[block, REACHED] += min(branch.due, run.marks[-1] + delay) - system.now
        branch.saw_outage &= not system.up
        branch.saw_shortfall &= short > 0
    if branch.up and not system.up:
        branch.last_stop = system.now
    branch.up = system.up
    plan_copies(m, w, f, run, block, depth, run.marks[-1] + delay)
    return True


@inline
def _begin(m: Tables, w: Workspace, f: Forest, run: Run) -> None:
    rules.begin(m)
    clocks.reset(m, w)
    if run.demand:
        flows.begin(m)
    for u in range(len(m.units)):
        f.faults[u], f.conditions[u] = 0, _SOUND
    trunk = f.branches[0]
    trunk.open, trunk.up, trunk.last_stop = 0, True, -math.inf
    trunk.saw_outage = trunk.saw_shortfall = False


@inline
def _tree(m: Tables, w: Workspace, f: Forest, run: Run, block: int) -> int:
    """One history with all its branches, depth first."""
    system, counts = m.system[0], run.counts[block]
    delay = run.jitter * chance(w)
    end = (run.marks[-1] + delay) * TIE
    _begin(m, w, f, run)
    depth = still = fault = 0
    while True:
        counts[EVENTS] += 2 + len(m.units) // _UNITS_AN_EVENT
        counts[STEPS] += 1
        if kernel.stands_still(m, still):
            return STUCK
        if counts[EVENTS] > run.most_events or run.halt[0]:
            return TOO_LONG
        _settle(m, w, f, run, depth)
        goes_on = _look_ahead(m, w, f, run, block, depth, delay)
        branch = f.branches[depth]
        while branch.point >= branch.mass and not (goes_on and branch.due <= end):
            if depth == 0:
                return DONE
            depth, goes_on = depth - 1, True
            branch = f.branches[depth]
            if branch.point < branch.mass or branch.due <= end:
                f.state[:] = f.saved[depth]
        fault += DEPTHS
        forced = branch.point < branch.mass
        if forced:
            u, clock = send_off(m, w, f, depth, fault)
            counts[ROOTS] += depth == 0
            depth, still = depth + 1, 0
            f.branches[depth].unit = u
        else:
            still = still + 1 if branch.due == system.now else 0
            system.now = branch.due
            if branch.who < 0:
                continue
            u, clock = clocks.unit_and_clock(branch.who)
        _fire(m, w, f, depth, u, clock, forced, fault)


def branch_blocks(m: Tables, w: Workspace, f: Forest, run: Run, first: int, end: int) -> int:
    """`run.totals` takes what falls between two marks. `IS_UP` is the chance of being down at one, `NEVER_STOPPED` that
    of a first stop, and `OUTAGES` and `SHORT_SPELLS` count sightings without their weights.
    """
    for block in range(first, end):
        for place in range(len(f.keys)):  # so that a block's count of events is the same on any thread
            f.keys[place] = 0
        for history in range(run.histories):
            open_streams(w, run.seed, block, history)
            status = _tree(m, w, f, run, block)
            if status != DONE:
                return status
    return DONE
