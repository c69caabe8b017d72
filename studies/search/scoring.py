"""A study's goal as a `Problem` for the searches."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...models.metrics import LIFE_CYCLE, TOTALS
from ...models.numbers import Array, Indices
from ...models.request import ACCURACY, Solved
from ...optim import Problem, Scores
from ...optim.problem import Batch, Noise
from ..analysis.effort import ROUGH_ACCURACY, Pace
from ..analysis.findings import Findings
from ..analysis.uncertainty import draws, statistic
from ..evaluation.points import Points
from ..metric_names import metric_of
from ..reading.study import Goal, Objective
from ..results.rows import Rows
from .aims import Aim
from .blocks import Block, local_blocks
from .derived import derive
from .starts import Point, hints

_SAMPLE, _UNEVEN_SAMPLE = 12, 3
#: A share that no simple fraction comes near.
_UNEVEN = (math.sqrt(5) - 1) / 2
#: A search of a simulated model ends when it expects to gain less than this share of `precision`,
#: or has simulated this many times `max_events`.
_TOLERANCE, _MOST_RESULTS = 0.2, 4
#: The effort for a given gain grows with the square of the number of variables, so past this many the aim is eased.
_MANY = 10
#: The metrics that are sums over the components: of the long run, in the order of a row's "shares", and all.
_LONG_RUN_SUMS = ("cost_rate", "unavailability", "shortfall_rate")
_SUMS = (*_LONG_RUN_SUMS, "availability", "production_availability", *TOTALS, LIFE_CYCLE)


class Scorer(Aim):
    """Scores values of a goal's variables. It counts the simulated `events`, and keeps candidates while `recording`."""

    def __init__(self, findings: Findings, goal: Goal, fixed: Points) -> None:
        super().__init__(findings, goal, fixed)
        self.recording, self.events = True, 0
        self.pace, sample = self._paced()
        if self.pace.noisy:  # an equality becomes two limits, since each is smooth
            self.sides = [(limit, side) for limit in goal.limits for side in ((1, -1) if limit.sign == "==" else (0,))]
        self.draws: Points | None = None
        if self.statistics:
            self.draws = draws(self.evaluator, self.pace.usual_draws, [sample]) or Points()

    @property
    def solved_each(self) -> int:
        """How many plants are solved for one candidate: itself, and its draws."""
        if self.draws is None:
            return 1
        return 1 + self.draws.size

    def _paced(self) -> tuple[Pace, Points]:
        """With the sample by which it was judged.

        Some exact methods take only intervals that are simple fractions of each other, as an even sample's are and a
        search's are not. So a model counts as exact only if a few points that are no such fractions are exact too.
        """
        goal = self.goal
        rng = np.random.default_rng(goal.options.seed)
        places = {name: rng.permutation(_SAMPLE) for name in goal.vary}
        accuracy = ROUGH_ACCURACY if goal.combinations == math.inf else ACCURACY

        def sample_at(offset: float) -> Points:
            return self.points({name: goal.vary[name].quantile((at + offset) / _SAMPLE) for name, at in places.items()})

        def pace_of(points: Points) -> Pace:
            return Pace(self.evaluator, points, self.wanted, self._likely_points, accuracy, goal.combinations)

        sample = sample_at(0.5)
        if goal.combinations == math.inf:
            uneven = pace_of(sample_at(_UNEVEN).take(np.arange(_UNEVEN_SAMPLE)))
            if uneven.noisy:
                return uneven, sample
        return pace_of(sample), sample

    @cached_property
    def hints(self) -> list[Point]:
        return hints(self)

    def _likely_points(self) -> Points:
        return self.points({name: [point[name] for point in self.hints] for name in self.goal.vary})

    @cached_property
    def problem(self) -> Problem:
        goal = self.goal
        problem = Problem(goal.variables, self.scores, len(goal.objectives), len(self.sides))
        if not self.pace.noisy:
            return problem
        request = self.findings.study.request
        events_each = self.pace.events * self.solved_each
        noise = Noise(
            replicate=self.replicate,
            blocks=[block.variables for block in self._blocks],
            tolerance=_TOLERANCE * request.precision * max(1, math.sqrt(len(goal.vary) / _MANY)),
            most_effort=_MOST_RESULTS * request.max_events / events_each,
        )
        return replace(problem, refine=self.scores, noise=noise)

    @cached_property
    def _blocks(self) -> list[Block]:
        return local_blocks(self.evaluator.bind(self.fixed.settings), self.goal.vary)

    def rows(self, batch: Batch, level: int = 0, streams: Indices | None = None) -> Rows:
        points = replace(self.points(batch), streams=streams)
        rows = self._counted(self.evaluator.rows(points, self.pace.request(level)))
        self.complete(rows, points, level)
        if self.recording:
            varied = {name: column for name, column in rows.parameters.items() if name in points.columns}
            notes = {row: note for row, note in rows.solved.notes.items() if "failure" in note}
            self.findings.candidates.append(Rows(varied, replace(rows.solved, notes=notes)))
        return rows

    def complete(self, rows: Rows, points: Points, level: int) -> None:
        """Adds the statistics and the derived objectives to rows of metrics."""
        if self.draws:
            request = self.pace.request(max(level - 2, 0))
            drawn = self._counted(self.evaluator.rows(points.crossed(self.draws), request)).solved
            for name in self.statistics:
                rows.solved.metrics[name] = statistic(name, drawn.metric(metric_of(name)).reshape(points.size, -1))
        derive(self.goal, rows)

    def _counted(self, rows: Rows) -> Rows:
        self.events += int(sum(note.get("events", 0) for note in rows.solved.notes.values()))
        return rows

    def replicate(self, batch: Batch, level: int, streams: Indices) -> Scores:
        rows = self.rows(batch, level, streams)
        return replace(self.judge(rows), shares=self._shares(rows), controls=self._controls(rows))

    def _controls(self, rows: Rows) -> dict[str, Array]:
        """The luck with each random time, as a number of events at level 0."""
        controls: dict[str, Array] = defaultdict(lambda: np.zeros(len(rows)))
        for row in sorted(rows.solved.notes):
            for name, rate in rows.solved.notes[row].get("luck", {}).items():
                controls[name][row] = rate * self.pace.span
        return dict(controls)

    def _shares(self, rows: Rows) -> Array | None:
        """Each block's part of each objective that is a sum over the components."""
        objectives = self.goal.objectives
        if len(self._blocks) < 2 or not any(name in _SUMS for name, _ in objectives):
            return None
        shares = np.zeros((len(rows), len(objectives), len(self._blocks)))
        for row, note in rows.solved.notes.items():
            for index, objective in enumerate(objectives):
                parts = _parts(objective, note, rows.solved, row)
                shares[row, index] = [
                    sum(parts.get(name, 0.0) for name in sorted(it.components)) for it in self._blocks
                ]
        return shares

    def scores(self, batch: Batch, level: int = 0) -> Scores:
        return self.judge(self.rows(batch, level))


def _parts(objective: Objective, note: dict[str, Any], solved: Solved, row: int) -> dict[str, float]:
    """What each component adds to an objective, as it is minimised."""
    name, maximize = objective.with_all_digits()
    factor = -1.0 if maximize else 1.0

    if name == "production_availability" and (short := solved.metric("shortfall_rate")[row]) > 0:
        name, factor = "shortfall_rate", -factor * (1 - solved.metric(name)[row]) / short
    if name in _LONG_RUN_SUMS:
        place = _LONG_RUN_SUMS.index(name)
        return {part: factor * own[place] for part, own in note.get("shares", {}).items() if place < len(own)}
    return {part: factor * share for part, share in note.get("totals", {}).get(name, {}).items()}
