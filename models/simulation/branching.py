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
from ..distributions.scalar import EXPONENTIAL, FIXED, hazards, time_at
from ..rules import flows
from ..rules.units import CALL
from ..tables import AGEING, CLOCKS, DUE, SHOCK, TIE, WEAR, WORK, Tables, Unit
from ..values import NONE, YES
from . import clocks, criticality, kernel, losses
from .draws import choose, open_streams, uniform
from .forest import DEPTHS, FAULTY, FORCED, HAZARD, ROOTS, RUNNING, STEPS, UNFORCED, Branch, Forest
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

#: The most copies that a branch sends off between two events, and the most by which a rise in its risk multiplies that.
_MOST_COPIES, _MOST_RISE = 1.5, 32.0
#: How many it sends off in a fault's usual time, at most; and the fewest before a repair ends it, unless it is down.
_USUAL_COPIES, _LEAST_COPIES = 2.0, 0.5
#: The most choices that are steered after one forced failure.
_MOST_STEERED = 8
#: The other half of the mixture for a repair's time has this many times the cumulative hazard.
_STRETCH = 4.0
#: The share of the copies that leave early, where more failures must follow before a repair ends.
_HASTENED = 0.75
#: The nodes of the decision diagram, and the units, that take as long to visit as an event does.
_NODES_AN_EVENT, _UNITS_AN_EVENT = 20, 4
_SOUND, _NEAR_FAILURE, _OUT = range(3)


@inline
def _chance(w: Workspace) -> float:
    return uniform(w.streams, len(w.streams) - 1)


@helper
def _stretch_repair(m: Tables, w: Workspace, u: int) -> float:
    """Draws the time of a repair that was just ordered, and gives its likelihood ratio."""
    unit = m.units[u]
    law = w.laws[rules.time_of(m, unit, WORK)]
    if law.code == FIXED:
        return 1.0
    hazard = -math.log(_chance(w))
    if _chance(w) < 0.5:
        hazard *= _STRETCH
    timer = w.timers[u * CLOCKS + WORK]
    timer.due, timer.left = math.inf, time_at((law.code, law.a, law.b, law.c), hazard)
    unit.fresh &= ~(1 << WORK)
    return 2 / (1 + math.exp(hazard - hazard / _STRETCH) / _STRETCH)


@helper
def _steer(m: Tables, w: Workspace, choice: int) -> tuple[int, float]:
    """An option and its likelihood ratio. Half the time, all that can happen are equally likely."""
    possible, option = int(m.values[m.options[choice].probability] > 0), choice
    while not m.options[option].last:
        option += 1
        possible += m.values[m.options[option].probability] > 0
    left, option = _chance(w), choice
    while True:
        own = m.values[m.options[option].probability]
        steered = (own + (own > 0) / possible) / 2
        left -= steered
        if left < 0 or m.options[option].last:
            return option, own / max(steered, 1e-300)
        option += 1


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
            branch.weight *= _stretch_repair(m, w, u)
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
def _is_source(m: Tables, w: Workspace, f: Forest, u: int, clock: int) -> bool:
    """Whether a fault would begin if this clock ran out."""
    unit, source = m.units[u], f.sources[u]
    if not source.forced or f.faults[u] or not (unit.live >> clock) & 1:
        return False
    if clock == DUE:
        return unit.pending == CALL and unit.able
    if not (clock == SHOCK or (clock == WEAR and unit.stage >= source.stage)):
        return False
    if clock == WEAR and m.stages[unit.stage0].ends != NONE:  # the hazard of measured wear depends on its level
        return False
    return w.laws[rules.time_of(m, unit, clock)].code != FIXED


@inline
def _gain(f: Forest, u: int, depth: int, row: Any) -> float:
    """How many times as often as by itself a unit's failure is forced."""
    source = f.sources[u]
    if depth == 0:
        return float(source.root_gain * row[source.variable] + source.root_least)
    return float(row[source.variable] / f.branches[depth].risk + source.least)


@helper
def _offer_failures(m: Tables, w: Workspace, f: Forest, seen: Any, depth: int, row: Any, passed: float) -> float:
    """Notes what each clock may force in the time that now passes, and gives the number of copies that this makes."""
    now, weight, mass = m.system[0].now, f.branches[depth].weight, 0.0
    deep = min(depth, 1)
    if depth:
        seen[f.branches[depth].unit, FORCED] += weight * passed
    for u in range(len(m.units)):
        unit = m.units[u]
        if unit.live & AGEING and not f.faults[u]:
            seen[u, RUNNING + deep] += weight * passed
        if depth == 0 and (f.faults[u] or not unit.able):
            seen[u, FAULTY if f.faults[u] else UNFORCED] += passed
        for clock in range(WEAR, SHOCK + 1):
            offer = f.offers[depth, 2 * u + clock - WEAR]
            offer.mass = 0.0
            if not _is_source(m, w, f, u, clock):
                continue
            law = w.laws[rules.time_of(m, unit, clock)]
            offer.age = offer.hazard = 0.0
            added = law.a * passed * unit.speed
            if law.code != EXPONENTIAL:
                offer.age = unit.age + (now - unit.since) * unit.speed
                if offer.age > 0:
                    offer.hazard = hazards((law.code, law.a, law.b, law.c), offer.age)[0]
                later = hazards((law.code, law.a, law.b, law.c), offer.age + passed * unit.speed)[0]
                added = max(later - offer.hazard, 0.0)
            seen[u, HAZARD + deep] += weight * added
            offer.gain = _gain(f, u, depth, row)
            offer.mass = offer.gain * added
            mass += offer.mass
    return mass


@helper
def _plan_copies(m: Tables, w: Workspace, f: Forest, run: Run, block: int, depth: int, end: float) -> None:
    """How many copies the branch sends off before its next event. They are spread evenly from a random start."""
    branch, now = f.branches[depth], m.system[0].now
    passed = min(branch.due, end) - now
    u, clock = clocks.unit_and_clock(max(branch.who, 0))
    called = branch.due == now and clock == DUE and not branch.open and _is_source(m, w, f, u, DUE)
    if depth + 1 == len(f.branches) or not (passed > 0 or called):
        return
    place, missing = criticality.look_up(m, f, w.keys)
    passes = 2 + m.system[0].cause1 - m.system[0].cause0
    run.counts[block, EVENTS] += missing * (passes * len(f.nodes) // _NODES_AN_EVENT)
    row = f.criticalities[place]
    if branch.risk == 0:
        branch.risk = max(row[-1], 1e-300)
    most = _MOST_COPIES * min(max(row[-1] / branch.risk, 1.0), _MOST_RISE)
    if called:
        fails = m.values[m.options[_failure_to_start(m, m.units[u])].probability]
        branch.mass = min(fails * _gain(f, u, depth, row), 1.0) if depth else 1.0 * (fails > 0)
    else:
        mass = _offer_failures(m, w, f, f.seen[block], depth, row, passed)
        closing = branch.who >= 0 and f.faults[u] % DEPTHS != 0
        to_come = _failures_to_come(f, row)
        branch.mass = min(mass, _MOST_RISE + 4 * f.pace * passed)
        if depth:  # unthinned, a branch would send off about one copy for each failure to come
            branch.mass = min(mass * _USUAL_COPIES / max(to_come, _USUAL_COPIES), most)
        if closing and m.units[u].status == rules.REPAIRING and mass > 1e-100 and row[-1] < 1:
            branch.mass = max(branch.mass, _LEAST_COPIES)
        branch.thinning = branch.mass / max(mass, 1e-300)
        branch.haste = to_come if closing else 1.0
    branch.point = _chance(w)
    if branch.point < branch.mass:
        f.saved[depth, :] = f.state


@inline
def _failures_to_come(f: Forest, row: Any) -> float:
    """The mean number that a stop still needs."""
    total = 0.0
    for variable in range(len(f.chances)):
        total += f.chances[variable] * row[variable]
    return float(total / max(row[-1], 1e-300))


@inline
def _hasten(share: float, haste: float, chance: float) -> tuple[float, float]:
    """A share x of the time left, and its likelihood ratio. Of j failures to come, the first is worth (1 − x)ʲ⁻¹."""
    if haste < 1.5:
        return share, 1.0
    if chance < _HASTENED:
        share = 1 - (1 - share) ** (1 / haste)
    return share, 1 / (1 - _HASTENED + _HASTENED * haste * (1 - share) ** (haste - 1))


@inline
def _failure_to_start(m: Tables, unit: Unit) -> int:
    option = m.stages[unit.stage0 + unit.stage].start_failure
    while m.options[option].target != YES:
        option += 1
    return option


@helper
def _send_off(m: Tables, w: Workspace, f: Forest, depth: int, fault: int) -> tuple[int, int]:
    """Sets up the next copy at its time, and gives the unit and the clock that it forces."""
    system, parent, copy = m.system[0], f.branches[depth], f.branches[depth + 1]
    copy.fault = copy.open = fault + depth + 1
    copy.up, copy.last_stop, copy.steered, copy.risk = parent.up, parent.last_stop, 0, 0.0
    copy.saw_outage = copy.saw_shortfall = False
    left = parent.point / parent.thinning
    parent.point += 1
    if parent.due == system.now:
        u, clock = clocks.unit_and_clock(parent.who)
        copy.weight = parent.weight * m.values[m.options[_failure_to_start(m, m.units[u])].probability] / parent.mass
        return u, clock
    chosen, into = 0, 0.0
    for place in range(f.offers.shape[1]):
        if f.offers[depth, place].mass > 0 and left >= 0:
            chosen, into = place, min(left, f.offers[depth, place].mass)
            left -= f.offers[depth, place].mass
    offer, u, clock = f.offers[depth, chosen], chosen >> 1, WEAR + (chosen & 1)
    law = w.laws[rules.time_of(m, m.units[u], clock)]
    share, ratio = _hasten(into / offer.mass, parent.haste, _chance(w))
    age = time_at((law.code, law.a, law.b, law.c), offer.hazard + max(share * offer.mass / offer.gain, 1e-300))
    system.now = min(system.now + max(age - offer.age, 0.0) / m.units[u].speed, parent.due)
    copy.weight = ratio * parent.weight / (offer.gain * parent.thinning)
    return u, clock


@inline
def _fire(m: Tables, w: Workspace, f: Forest, depth: int, u: int, clock: int, forced: bool, fault: int) -> None:
    """As in the plain loop. If the event begins a fault by itself, that has this number."""
    branch = f.branches[depth]
    begins = not branch.open and _is_source(m, w, f, u, clock)
    starting = m.units[u].status == rules.STARTING
    choice = kernel.run_out(m, w, u, clock)
    if choice >= 0:
        if forced and clock == DUE:
            option = _failure_to_start(m, m.units[u])
        elif m.options[choice].last:
            option = choice
        elif depth and branch.open == branch.fault and branch.steered < _MOST_STEERED:
            option, ratio = _steer(m, w, choice)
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
    _plan_copies(m, w, f, run, block, depth, run.marks[-1] + delay)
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
    delay = run.jitter * _chance(w)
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
            u, clock = _send_off(m, w, f, depth, fault)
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
