"""Finishes the search of a noisy problem: more effort on fewer points, and then descents from the best of them."""

import math
from dataclasses import dataclass, field

import numpy as np

from .axes import Axes
from .controls import Replicator, fresh_streams
from .descent import Descent
from .ledger import Ledger
from .options import Options
from .problem import TOP_LEVEL, Floats, Problem, magnitude
from .scored import Scored, join, judge
from .space import Space

# How many points are scored at levels 1, 2, ...; a point at level L costs 4**L.
_HALVING = (96, 40, 16, 6)
_HALVING_BEFORE_DESCENT = (12, 4)
_HALVING_OF_FRONT = (120, 60, 40)
_CELLS = 24
#: Random restarts can find another basin among a few variables. Among many, only the given starts can.
_RUNS, _FEW_AXES = 3, 6
_FEW_COMBINATIONS = 12
#: A start that is worse than the best by this share gets no descent.
_HOPELESS = 0.5
#: A given start gets one of its own if it is within this share of the best.
_NEARLY = 0.12
#: Rival descents race until all have settled to this multiple of the tolerance.
_RACE_TOLERANCE = 5
_MOST_ROUNDS = 60


@dataclass
class Finish:
    """What is known so far, so that a limit may end the search at any time.

    `answers` are ever more trustworthy sets of points, each scored at one level. `gap` is the share of the objective
    that may still be gained, and `errors` are those of the best values.
    """

    answers: list[Scored] = field(default_factory=list)
    gap: float | None = None
    settled: bool = False
    errors: dict[str, float] = field(default_factory=dict)


def expected_evaluations(problem: Problem, space: Space) -> int:
    """About how many evaluations follow the exploration."""
    descent = 12 * (60 + 7 * len(space.variables))
    return descent if problem.objectives == 1 else sum(_HALVING_OF_FRONT) + 2 * descent


def halve(ledger: Ledger, finish: Finish, sizes: tuple[int, ...], room: float, kept: Floats) -> None:
    """Successive halving. The rows in `kept` stay in every round, and the rounds shrink to fit in `room`."""
    share = min(room / (sum(sizes) + len(kept) * len(sizes)), 1.0)
    leaders = _spread(ledger) if ledger.problem.objectives == 1 else ledger.caches[0].known
    for level, size in enumerate(sizes, start=1):
        rows = np.vstack([leaders.leaders(max(int(size * share), 1)).rows, kept[: int(len(kept) * share)]])
        leaders = ledger.score(rows, level)
        finish.answers.append(leaders)


def finish_front(ledger: Ledger, finish: Finish, anchors: Floats) -> None:
    halve(ledger, finish, _HALVING_OF_FRONT, ledger.room, anchors)


def finish_list(ledger: Ledger, finish: Finish, rng: np.random.Generator) -> None:
    """For a space that was tried in full: halving, and then ever more replications of those that may still be best."""
    halve(ledger, finish, _HALVING, ledger.room, ledger.start[:0])
    noise = ledger.problem.noise
    finalists = finish.answers[-1]
    rows = finalists.leaders(len(finalists)).rows
    if noise.replicate is None or not len(rows):
        return
    samples: list[Scored] = []
    replicator = Replicator(ledger)
    while not finish.settled and ledger.effort < noise.most_effort:
        streams = fresh_streams(rng, max(len(samples), 8))
        scored = replicator.replicate(np.tile(rows, (len(streams), 1)), TOP_LEVEL - 1, np.repeat(streams, len(rows)))[0]
        samples += [scored[first : first + len(rows)] for first in range(0, len(scored), len(rows))]
        means = mean_of(samples)
        best = int(means.order()[0])
        if not np.isfinite(means.violation[best]):
            return
        rivals = np.flatnonzero(means.violation <= means.violation[best])
        leads = np.array([sample.objectives[rivals, 0] - sample.objectives[best, 0] for sample in samples])
        doubts = 2 * leads.std(axis=0, ddof=1) / math.sqrt(len(samples)) - leads.mean(axis=0)
        finish.answers.append(means)
        finish.gap = float(doubts.max() / magnitude(means.objectives[best, 0]))
        finish.settled = finish.gap <= 2 * noise.tolerance
        close = rivals[doubts >= 0]
        rows = rows[close]
        samples = [sample[close] for sample in samples]


def finish_point(ledger: Ledger, finish: Finish, options: Options, rng: np.random.Generator, restarts: bool) -> None:
    """With `restarts`, descents from several starts race each other. Without a polish, one round measures the gap."""
    axes = Axes(ledger.space)
    noise = ledger.problem.noise
    least = 6 * len(ledger.space.variables) + 60
    if ledger.room < 2 * least:
        halve(ledger, finish, _HALVING, ledger.room, ledger.start[:0])
        return
    sizes = _HALVING_BEFORE_DESCENT if options.polish else _HALVING
    halve(ledger, finish, sizes, (ledger.room - least) / 3, ledger.start)
    leaders = finish.answers[-1].leaders(len(finish.answers[-1]))
    if not len(leaders):
        return
    seed = int(rng.integers(2**62))
    weights = np.ones(1)
    if not options.polish:
        probe = Descent(ledger, axes, leaders.rows[0], weights, seed)
        while probe.rounds < 4 and not probe.settled(_RACE_TOLERANCE * noise.tolerance):
            probe.round(noise.tolerance)
        _judge(finish, probe, noise.tolerance, probe.gained)
        return
    usual = _RUNS if len(axes) <= _FEW_AXES else 1
    runs = int(np.clip(ledger.room / (8 * least), 1, options.runs or usual)) if restarts else 1
    held = restarts and len(axes) > 0 and 1 < _combinations(axes) <= min(_FEW_COMBINATIONS, ledger.room / (8 * least))
    starts = _starts(axes, leaders, runs, held)
    if ledger.room > 24 * least and options.runs != 1:
        starts += _given_starts(ledger, axes, leaders, starts)
    descents = [Descent(ledger, axes, row, weights, seed, held) for row in starts]
    try:
        _race(ledger, axes, descents)
        descend(ledger, descents[0], noise.tolerance, reserve=least / 2)
    finally:
        _conclude(ledger, finish, descents[0])
    _confirm(ledger, finish, descents[0], leaders, rng)


def descend(ledger: Ledger, descent: Descent, tolerance: float, reserve: float = 0, share: float = 1) -> None:
    """Rounds until it has settled, or has had its `share` of the effort, or only `reserve` evaluations are left."""
    most = ledger.effort + share * (ledger.problem.noise.most_effort - ledger.effort)
    while (
        not descent.settled(tolerance)
        and descent.rounds < _MOST_ROUNDS
        and (ledger.effort < most or descent.rounds < 2)
    ):
        if descent.rounds and ledger.room < descent.least_evaluations + reserve:
            ledger.stopped = "budget"
            return
        descent.round(tolerance, most_effort=(most - ledger.effort) / 2)


def mean_of(samples: list[Scored]) -> Scored:
    return judge(
        samples[0].rows,
        np.mean([it.objectives for it in samples], axis=0),
        np.mean([it.constraints for it in samples], axis=0),
    )


def _spread(ledger: Ledger) -> Scored:
    """The best point of each cell of a coarse grid, so that the leaders are not all copies of one lucky point."""
    space = ledger.space
    known = ledger.caches[0].known
    ranked = known[known.order()]
    cells = space.genes(ranked.rows)
    cells[:, space.continuous] *= _CELLS
    if len(space.continuous):
        cells[:, space.discrete] /= np.where(space.ordered, np.maximum(space.counts / _CELLS, 1), 1)
    return ranked[np.sort(np.unique(np.floor(cells), axis=0, return_index=True)[1])]


def _combinations(axes: Axes) -> int:
    return math.prod(len(axes.space.tables[column]) for column in axes.switches)


def _alike(axes: Axes, one: Floats, other: Floats, widths: Floats) -> bool:
    """Whether two rows have the same options and lie within one design of each other."""
    close = np.abs(axes.place(one) - axes.place(other)) <= 2 * widths
    return bool(close.all() and (one[axes.switches] == other[axes.switches]).all())


def _starts(axes: Axes, leaders: Scored, runs: int, held: bool) -> list[Floats]:
    """The best leaders that differ. If the options are `held`, each of their other combinations gets a start too."""
    best = leaders.objectives[0, 0]
    hopeful = (leaders.objectives[:, 0] <= best + _HOPELESS * abs(best)) | (leaders.violation > 0)
    starts: list[Floats] = []
    for row in leaders.rows[hopeful]:
        if len(starts) < runs and not any(_alike(axes, row, other, axes.first_widths(other)) for other in starts):
            starts.append(row)
    counts = [len(axes.space.tables[column]) for column in axes.switches]
    if held:
        for combination in np.ndindex(*counts):
            if not any((row[axes.switches] == combination).all() for row in starts):
                starts.append(starts[0].copy())
                starts[-1][axes.switches] = combination
    return starts


def _given_starts(ledger: Ledger, axes: Axes, leaders: Scored, starts: list[Floats]) -> list[Floats]:
    """Those that are nearly as good as the leader, which may only be nearer the bottom of a poorer basin."""
    best = leaders.objectives[0, 0]
    found = list[Floats]()
    for row in leaders.rows[(leaders.objectives[:, 0] <= best + _NEARLY * abs(best)) | (leaders.violation > 0)]:
        new = not any(_alike(axes, row, other, axes.first_widths(other)) for other in starts + found)
        if new and (row == ledger.start).all(axis=1).any():
            found.append(row)
    return found[: _RUNS - 1]


def _race(ledger: Ledger, axes: Axes, descents: list[Descent]) -> None:
    """Leaves only the best of the descents. A rival goes when it has joined a better one, or cannot catch up."""
    noise = ledger.problem.noise
    tolerance = _RACE_TOLERANCE * noise.tolerance
    while len(descents) > 1:
        for descent in descents:
            descent.round(tolerance, racing=True, most_effort=noise.most_effort / 20)
        descents.sort(key=lambda descent: (descent.breach, descent.forecast))
        leader = descents[0]
        kept = descents[:1]
        for rival in descents[1:]:
            hope = leader.forecast - rival.forecast + 2 * math.hypot(leader.error, rival.error) + rival.promise
            blocked = rival.breach > leader.breach and rival.rounds > 3
            merged = any(_alike(axes, rival.row, other.row, other.widths) for other in kept)
            if math.isfinite(rival.forecast) and not blocked and not merged and (hope > 0 or rival.breach):
                kept.append(rival)
        descents[:] = kept
        spent = ledger.effort > noise.most_effort / 3 or ledger.room < 4 * len(descents) * leader.least_evaluations
        if spent or all(descent.settled(tolerance) for descent in kept) or leader.rounds >= _MOST_ROUNDS / 3:
            del descents[1:]
            if any((rival.row != leader.row)[axes.switches].any() for rival in kept):
                leader.release()  # close options are told apart more cheaply within one design


def _judge(finish: Finish, descent: Descent, tolerance: float, more: float = 0.0) -> None:
    if math.isfinite(descent.forecast):
        finish.gap = (descent.gap + max(more, 0.0)) / descent.scale
        finish.settled = descent.settled(tolerance) and more <= 3 * tolerance * descent.scale
        finish.errors = descent.errors()


def _conclude(ledger: Ledger, finish: Finish, descent: Descent) -> None:
    """Takes the descent's row on its forecast, in case a limit leaves no time to measure it."""
    if not math.isfinite(descent.forecast):
        return
    _judge(finish, descent, ledger.problem.noise.tolerance)
    ledger.history = [(count, value) for count, value in descent.trail if math.isfinite(value)]
    if not ledger.problem.constraints:
        finish.answers.append(judge(descent.row[None], np.array([[descent.forecast]]), np.empty((1, 0))))


def _confirm(ledger: Ledger, finish: Finish, descent: Descent, leaders: Scored, rng: np.random.Generator) -> None:
    """Measures the answer, and keeps a start in its place if that is clearly better, as a narrow optimum can be."""
    found = descent.finish(ledger.problem.noise.tolerance)
    _judge(finish, descent, ledger.problem.noise.tolerance)
    if found.scored.violation[0] > 0:
        finish.answers.append(join(found.scored, ledger.score(leaders.rows[:_RUNS], TOP_LEVEL)))
        finish.gap = None
        finish.settled = False
        finish.errors = {}
        return
    finish.answers.append(found.scored)
    start = descent.experiment.measure(leaders.rows[0], TOP_LEVEL - 2, fresh_streams(rng, 4))
    margin = max(4 * math.hypot(found.errors[0], start.errors[0]), 0.02 * descent.scale)
    if start.scored.violation[0] == 0 and start.values[0] < found.values[0] - margin:
        finish.answers.append(start.scored)
        finish.gap = None
        finish.settled = False
        finish.errors = {}
