"""How many copies a history of rare-event sampling sends off, when, and with which failure forced.

`branching.py` explains the method.
"""

import math
from typing import Any

from .. import rules
from ..compiled import helper, inline
from ..distributions.scalar import EXPONENTIAL, FIXED, hazards, time_at
from ..rules.units import CALL
from ..tables import AGEING, CLOCKS, DUE, SHOCK, WEAR, WORK, Tables, Unit
from ..values import NONE, YES
from . import clocks, criticality
from .draws import uniform
from .forest import DEPTHS, FAULTY, FORCED, HAZARD, RUNNING, UNFORCED, Forest
from .run import (
    EVENTS,
    Run,
)
from .workspace import Workspace

#: The most copies that a branch sends off between two events, and the most by which a rise in its risk multiplies that.
_MOST_COPIES, _MOST_RISE = 1.5, 32.0
#: How many it sends off in a fault's usual time, at most; and the fewest before a repair ends it, unless it is down.
_USUAL_COPIES, _LEAST_COPIES = 2.0, 0.5
#: The other half of the mixture for a repair's time has this many times the cumulative hazard.
_STRETCH = 4.0
#: The share of the copies that leave early, where more failures must follow before a repair ends.
_HASTENED = 0.75
#: The nodes of the decision diagram that take as long to visit as an event does.
_NODES_AN_EVENT = 20


@inline
def chance(w: Workspace) -> float:
    return uniform(w.streams, len(w.streams) - 1)


@helper
def stretch_repair(m: Tables, w: Workspace, u: int) -> float:
    """Draws the time of a repair that was just ordered, and gives its likelihood ratio."""
    unit = m.units[u]
    law = w.laws[rules.time_of(m, unit, WORK)]
    if law.code == FIXED:
        return 1.0
    hazard = -math.log(chance(w))
    if chance(w) < 0.5:
        hazard *= _STRETCH
    timer = w.timers[u * CLOCKS + WORK]
    timer.due, timer.left = math.inf, time_at((law.code, law.a, law.b, law.c), hazard)
    unit.fresh &= ~(1 << WORK)
    return 2 / (1 + math.exp(hazard - hazard / _STRETCH) / _STRETCH)


@helper
def steer(m: Tables, w: Workspace, choice: int) -> tuple[int, float]:
    """An option and its likelihood ratio. Half the time, all that can happen are equally likely."""
    possible, option = int(m.values[m.options[choice].probability] > 0), choice
    while not m.options[option].last:
        option += 1
        possible += m.values[m.options[option].probability] > 0
    left, option = chance(w), choice
    while True:
        own = m.values[m.options[option].probability]
        steered = (own + (own > 0) / possible) / 2
        left -= steered
        if left < 0 or m.options[option].last:
            return option, own / max(steered, 1e-300)
        option += 1


@inline
def is_source(m: Tables, w: Workspace, f: Forest, u: int, clock: int) -> bool:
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
            if not is_source(m, w, f, u, clock):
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
def plan_copies(m: Tables, w: Workspace, f: Forest, run: Run, block: int, depth: int, end: float) -> None:
    """How many copies the branch sends off before its next event. They are spread evenly from a random start."""
    branch, now = f.branches[depth], m.system[0].now
    passed = min(branch.due, end) - now
    u, clock = clocks.unit_and_clock(max(branch.who, 0))
    called = branch.due == now and clock == DUE and not branch.open and is_source(m, w, f, u, DUE)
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
        fails = m.values[m.options[failure_to_start(m, m.units[u])].probability]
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
    branch.point = chance(w)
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
def _hasten(share: float, haste: float, lot: float) -> tuple[float, float]:
    """A share x of the time left, and its likelihood ratio. Of j failures to come, the first is worth (1 − x)ʲ⁻¹."""
    if haste < 1.5:
        return share, 1.0
    if lot < _HASTENED:
        share = 1 - (1 - share) ** (1 / haste)
    return share, 1 / (1 - _HASTENED + _HASTENED * haste * (1 - share) ** (haste - 1))


@inline
def failure_to_start(m: Tables, unit: Unit) -> int:
    option = m.stages[unit.stage0 + unit.stage].start_failure
    while m.options[option].target != YES:
        option += 1
    return option


@helper
def send_off(m: Tables, w: Workspace, f: Forest, depth: int, fault: int) -> tuple[int, int]:
    """Sets up the next copy at its time, and gives the unit and the clock that it forces."""
    system, parent, copy = m.system[0], f.branches[depth], f.branches[depth + 1]
    copy.fault = copy.open = fault + depth + 1
    copy.up, copy.last_stop, copy.steered, copy.risk = parent.up, parent.last_stop, 0, 0.0
    copy.saw_outage = copy.saw_shortfall = False
    left = parent.point / parent.thinning
    parent.point += 1
    if parent.due == system.now:
        u, clock = clocks.unit_and_clock(parent.who)
        copy.weight = parent.weight * m.values[m.options[failure_to_start(m, m.units[u])].probability] / parent.mass
        return u, clock
    chosen, into = 0, 0.0
    for place in range(f.offers.shape[1]):
        if f.offers[depth, place].mass > 0 and left >= 0:
            chosen, into = place, min(left, f.offers[depth, place].mass)
            left -= f.offers[depth, place].mass
    offer, u, clock = f.offers[depth, chosen], chosen >> 1, WEAR + (chosen & 1)
    law = w.laws[rules.time_of(m, m.units[u], clock)]
    share, ratio = _hasten(into / offer.mass, parent.haste, chance(w))
    age = time_at((law.code, law.a, law.b, law.c), offer.hazard + max(share * offer.mass / offer.gain, 1e-300))
    system.now = min(system.now + max(age - offer.age, 0.0) / m.units[u].speed, parent.due)
    copy.weight = ratio * parent.weight / (offer.gain * parent.thinning)
    return u, clock
