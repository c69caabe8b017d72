"""A coarse semi-Markov chain of a diagram, or of one component alone. It sizes a simulation, and is never a result.

States are eliminated one at a time, the soonest left first. Removing state k gives each other state i

    P[i, j] += P[i, k] P[k, j] / s[k]    and    time[i] += P[i, k] time[k] / s[k],    where s[k] = Σ P[k, j], j ≠ k.

So time[k] / s[k] is the mean time to escape from k and the faster states around it. The last of these is about how
long the chain remembers its start, even where a slow change hides behind a small probability.

This is the elimination of Grassmann, Taksar and Heyman, as in QuantEcon's `gth_solve`, with times carried along.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..components import FAILURE, SAME, Component
from ..diagram import Diagram
from ..errors import SolverError
from ..numbers import Array, Flags, Numbers
from ..solvers.chains.clock import Clock
from ..solvers.chains.competing_risks import race
from ..values import NONE, YES, Choice, Time, first_chance
from .detection import LONGEST, attempts, findings, mean_of, never_found, sorts

#: The elimination holds a full matrix, so a larger diagram is sized by its mean times alone.
_MOST_STATES = 2000


class Event(NamedTuple):
    """Something that happens at a `rate`, costs money, stops the plant or not, and `lasts` a while, up or `down`.

    Rare-event sampling can force it if it comes `by_failure`. A repair may ask for a `spare`.
    """

    name: str
    rate: float
    cost: float
    lasts: float
    down: bool
    stops: bool
    by_failure: bool = False
    spare: str = ""


class Outline(NamedTuple):
    """`memory` is the time over which the start matters, and `running` the part of it in which a unit ages.

    A `doomed` one is sure to end down for good. `events` have their long-run rates.
    """

    memory: float
    running: float
    doomed: bool
    events: list[Event]


class _Solution(NamedTuple):
    """The slowest escape on each row of times, each state's visits per unit of time, and the states that recur."""

    slowest: Array
    visit_rates: Array
    recurrent: Flags


def _solve(jumps: Array, times: Array, start: int) -> _Solution:
    """`jumps` holds the chance of each move. `times` has rows of mean times a visit, the whole time first."""
    size = len(jumps)
    jumps = jumps.copy()
    times = times.copy()
    np.fill_diagonal(jumps, 0.0)
    left = _reachable(jumps, start)
    leaving = jumps.sum(axis=1)
    ending = np.eye(1, size, start)[0]
    slowest = np.zeros(len(times))
    eliminated = []
    while len(open_states := np.flatnonzero(left & (leaving > 0))):
        state = open_states[np.argmin(times[0, open_states] / leaving[open_states])]
        left[state] = False
        escape = times[:, state] / leaving[state]
        slowest = np.maximum(slowest, escape)
        sources = np.flatnonzero(left & (jumps[:, state] > 0))
        inflow = jumps[sources, state]
        onward = jumps[state] / leaving[state]
        eliminated.append((state, sources, inflow / leaving[state]))
        ending += ending[state] * onward
        times[:, sources] += np.outer(escape, inflow)
        jumps[sources] += np.outer(inflow, onward)
        jumps[sources, state] = 0.0
        jumps[sources, sources] = 0.0
        leaving[sources] = jumps[sources].sum(axis=1)
    # One state of each closed class is left, and its time is now that of a whole cycle.
    rates = np.where(left & (times[0] > 0), ending / times[0], 0.0)
    recurrent = left.copy()
    for state, sources, visits in reversed(eliminated):
        rates[state] = rates[sources] @ visits
        recurrent[state] = recurrent[sources].any()
    return _Solution(np.minimum(np.nan_to_num(slowest), LONGEST), np.nan_to_num(rates), recurrent)


def _reachable(jumps: Array, start: int) -> Flags:
    found = np.zeros(len(jumps), dtype=bool)
    frontier = np.array([start])
    while len(frontier):
        found[frontier] = True
        frontier = np.flatnonzero(jumps[frontier].any(axis=0) & ~found)
    return found


def _compete(entries: list[tuple[Time, float]], numbers: Numbers) -> tuple[list[float], float]:
    """How often each time runs out before the state is left, and the mean stay. Each leaves with its own chance."""
    if not any(chance > 0 for _, chance in entries):
        return [0.0] * len(entries), math.inf
    means = [mean_of(time, numbers) for time, _ in entries]
    clocks: dict[int, Clock] = {}
    deadlines: dict[int, float] = {}
    for place, (time, chance) in enumerate(entries):
        if not time.fixed:
            clocks[place] = Clock(time.family, time.values(numbers), np.array([chance]))
        elif chance > 1 - 1e-9 or means[place] == 0:
            deadlines[place] = means[place]
        else:  # a fixed time that comes round again and again
            clocks[place] = Clock("exponential", (np.array([1 / means[place]]),), np.array([chance]))
    deadline = min(deadlines.values(), default=math.inf)
    try:
        result = race(list(clocks.values()), np.array([deadline]))
    except SolverError:  # take the times as exponential
        stay = 1 / sum(chance / max(mean, 1e-100) for mean, (_, chance) in zip(means, entries, strict=True))
        return [stay / max(mean, 1e-100) for mean in means], stay
    counts = {place: float(wins[0]) for place, wins in zip(clocks, result.wins, strict=True)}
    tied = [place for place, length in deadlines.items() if length == deadline]
    counts |= {place: float(result.lasts[0]) / len(tied) for place in tied}
    return [counts.get(place, 0.0) for place in range(len(entries))], float(result.mean[0])


def of_diagram(diagram: Diagram, numbers: Numbers) -> Outline:
    size = len(diagram.states)
    if size > _MOST_STATES:
        return Outline(0.0, 0.0, False, [])
    exits: list[list[int]] = [[] for _ in range(size)]
    for place, transition in enumerate(diagram.transitions):
        exits[transition.source].append(place)
    jumps = np.zeros((size, size))
    stays = np.zeros(size)
    wins = np.zeros(len(diagram.transitions))
    for source, places in enumerate(exits):
        entries = [(diagram.transitions[place].after, 1.0) for place in places]
        wins[places], stays[source] = _compete(entries, numbers)
    for transition, chance in zip(diagram.transitions, wins, strict=True):
        for option in transition.to:
            jumps[transition.source, option.target] += chance * numbers.first(option.probability)
    solution = _solve(jumps, stays[None], diagram.start)
    up = np.array([state.up for state in diagram.states])
    stop_rates = (solution.visit_rates * up) @ jumps * ~up
    events = []
    for state, rate, stop_rate, stay in zip(diagram.states, solution.visit_rates, stop_rates, stays, strict=True):
        if rate > 0:
            rent = stay * numbers.first(state.cost_rate)
            events.append(Event(f'a stay in "{state.name}"', rate, rent, stay, not state.up, stops=False))
            events.append(Event(f'a stop in "{state.name}"', stop_rate, 0.0, 0.0, down=True, stops=True))
    for transition, chance in zip(diagram.transitions, wins, strict=True):
        name = f'a way out of "{diagram.states[transition.source].name}"'
        rate = solution.visit_rates[transition.source] * chance
        events.append(Event(name, rate, numbers.first(transition.cost), 0.0, down=False, stops=False))
    doomed = not (solution.recurrent & up & (stays > 0)).any()
    return Outline(float(solution.slowest[0]), 0.0, doomed, events)


class _Outcome(NamedTuple):
    """What may follow a clock: with this `chance` a `repair`, or none, and a move to the stage `to`.

    `forgets` is the share of the unit's age that it takes away. The stage after the last is a failure for good.
    """

    chance: float
    repair: int
    to: int
    forgets: float


def _outcomes(part: Component, choice: Choice, stage: int, numbers: Numbers, failed: bool) -> Iterator[_Outcome]:
    for option in choice:
        chance = numbers.first(option.probability)
        if option.target != NONE:
            repair = part.repairs[option.target]
            succeeds = first_chance(repair.succeeds, YES, numbers)
            if succeeds < 1:
                yield _Outcome(chance * (1 - succeeds), option.target, stage, 0.0)
            if repair.to == SAME:
                forgets = max(0.0, 1 - numbers.first(repair.age_factor))
                yield _Outcome(chance * succeeds, option.target, stage, forgets)
            else:
                yield _Outcome(chance * succeeds, option.target, repair.to, 1.0)
        elif failed:
            yield _Outcome(chance, NONE, len(part.stages), 1.0)


def _in_share(outcomes: Iterable[_Outcome], share: float) -> list[_Outcome]:
    return [outcome._replace(chance=outcome.chance * share) for outcome in outcomes if share > 0]


def _clocks_of(part: Component, place: int, numbers: Numbers, mended: bool) -> list[tuple[Time, list[_Outcome]]]:
    """The clocks of one stage, each with what may follow it."""
    stage = part.stages[place]

    def after_failure(choice: Choice) -> list[_Outcome]:
        lost = never_found(part, stage, numbers) if mended else 1.0
        tries = attempts(part, choice, numbers)
        if math.isinf(tries):
            lost, tries = 1.0, 0.0
        outcomes = _in_share(_outcomes(part, choice, place, numbers, failed=True), (1 - lost) * tries)
        return outcomes + _in_share([_Outcome(1.0, NONE, len(part.stages), 1.0)], lost)

    def planned(choice: Choice) -> list[_Outcome]:
        if not mended:
            return [_Outcome(1.0, NONE, len(part.stages), 1.0) for option in choice if option.target != NONE][:1]
        return list(_outcomes(part, choice, place, numbers, failed=False))

    clocks = []
    if stage.wear and stage.moves:
        chances = {to: numbers.first(chance) for to, chance in stage.moves if to != place}
        failing = _in_share(after_failure(part.corrective), chances.pop(FAILURE, 0.0))
        clocks.append((stage.wear, failing + [_Outcome(chance, NONE, to, 1.0) for to, chance in chances.items()]))
    elif stage.wear and place + 1 < len(part.stages):
        clocks.append((stage.wear, [_Outcome(1.0, NONE, place + 1, 1.0)]))
    elif stage.wear:
        clocks.append((stage.wear, after_failure(part.corrective)))
    if stage.shock:
        clocks.append((stage.shock, after_failure(part.after_shock)))
    if part.preventive:
        clocks.append((part.preventive.after, planned(part.preventive.do)))
    seen = [it for share, work in findings(part, place, numbers) for it in _in_share(planned(work), share)]
    if stage.inspection.every:
        clocks.append((stage.inspection.every, seen))
    if part.full_every is not None:
        clocks.append((Time("fixed", (part.full_every,)), seen))
    return [(time, outcomes) for time, outcomes in clocks if outcomes]


def of_component(part: Component, numbers: Numbers, mended: bool, vital: bool) -> Outline:
    """One unit that always runs, without opportunistic work. Its states are its stages.

    It is not `mended` if its crew has nobody in it. A `vital` one stops the plant whenever it is out.
    """
    lost = len(part.stages)
    jumps = np.zeros((lost + 1, lost + 1))
    times = np.full((2, lost + 1), math.inf)
    repairs = np.zeros((lost + 1, len(part.repairs)))
    takes = np.array([mean_of(repair.takes, numbers) for repair in part.repairs])
    ageing = np.zeros(lost + 1, dtype=bool)
    for place, stage in enumerate(part.stages):
        clocks = _clocks_of(part, place, numbers, mended)
        entries = [(time, sum(it.chance * it.forgets for it in outcomes)) for time, outcomes in clocks]
        if not any(chance > 0 for _, chance in entries):  # nothing ends the stay, so take each clock as a fresh start
            entries = [(time, 1.0) for time, _ in clocks]
        counts, running = _compete(entries, numbers)
        for count, (_, outcomes) in zip(counts, clocks, strict=True):
            for outcome in outcomes:
                jumps[place, outcome.to] += count * outcome.chance * outcome.forgets
                if outcome.repair != NONE:
                    repairs[place, outcome.repair] += count * outcome.chance
        times[:, place] = running + repairs[place] @ takes, running
        ageing[place] = math.isfinite(running) and any(not life.memoryless for life in stage.lives)
    solution = _solve(jumps, times, 0)
    # An age is remembered for a whole stay, even in a chain of one state.
    stays = times[:, ageing & solution.recurrent].max(axis=1, initial=0.0)
    memory, running = np.maximum(solution.slowest, stays).tolist()
    rates = solution.visit_rates @ repairs * numbers.first(part.count)
    doomed = not solution.recurrent[:lost].any()
    return Outline(memory, running, doomed, _repairs_as_events(part, rates, numbers, vital))


def _repairs_as_events(part: Component, rates: Array, numbers: Numbers, vital: bool) -> list[Event]:
    """From the rate of each repair."""
    remedies = [option.target for choice in part.failure_choices for option in choice if option.target != NONE]
    events = []
    for place, (repair, rate) in enumerate(zip(part.repairs, rates, strict=True)):
        lasts = mean_of(repair.takes, numbers) if vital else 0.0
        name, cost = f'"{repair.name}" of "{part.name}"', numbers.first(repair.cost)
        events.append(
            Event(name, rate, cost, lasts, down=True, stops=vital, by_failure=place in remedies, spare=repair.uses)
        )
    if vital:
        events += unfound(part, f'"{part.name}"', rates[sorted(set(remedies))].sum(), numbers)
    return events


def unfound(part: Component, whose: str, rate: float, numbers: Numbers) -> list[Event]:
    """The waits to be found, of failures that come at this rate and stop the plant."""
    found = [sort for sort in sorts(part, part.stages[-1], numbers) if math.isfinite(sort.waits)]
    return [
        Event(f"{it.name} of {whose}", rate * it.share, 0.0, it.waits / 2, down=True, stops=False, by_failure=True)
        for it in found
    ]
