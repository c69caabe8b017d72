"""Searches a plant that does not divide. Its stand-in gives a start, and the whole plant has the last word."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...models.numbers import Array
from ...optim import Outcome, Problem, Scores
from ...optim.coordinates import coordinate_search
from ...optim.outcome import outcome_of_one
from ...optim.problem import Batch, constraints_of, point_in
from ..evaluation.points import Points
from ..reading.ranges import Range
from ..results.rows import Rows
from ..search.aims import Aim
from ..search.scoring import Scorer
from ..search.searching import find
from ..search.starts import Point, today_in_range
from .by_rows import RowSearch
from .cohorts import OutOfTime
from .division import Division
from .lines import ranked_by
from .margins import Margin, margins_of
from .sheets import NotDivided
from .writing import accounts, own_shares

#: Up to so many variables, a goal gets all that any other does: several starts, and a curve through each variable.
FEW_TASKS = 16
#: A search takes time with the variables searched, times all the rows' variables. These bound that product: for a
#: simulated model, for an exact one, and for options, each of which has the model read again.
_SIMULATED_EFFORT, _EXACT_EFFORT, _OPTIONS_EFFORT = 4_000, 100_000, 900
_LEAST_SEARCHED = 4
#: Even the shortest simulation takes time with the plant's size. This bounds the evaluations, times the variables.
_SIMULATED_BUDGET, _LEAST_BUDGET = 150_000, 300
#: It starts near its end, so a simulated search gets only this share of the usual effort.
_EFFORT_SHARE = 0.25
#: The others may together be so many times larger or smaller than the estimate.
_MOST_FACTOR = 3.0
#: The precision with which the tags are weighed.
_ROUGH = 0.02
#: About how many evaluations `coordinate_search` makes for each variable.
_ALONG_EACH = 31


class Estimate:
    """The best plan of the plant with its couplings cut. Its `point` has today's value for what that cannot tell."""

    def __init__(self, aim: Aim) -> None:
        self.aim = aim
        self.point = today_in_range(aim)
        self.search: RowSearch | None = None
        self._solved: set[str] = set()
        try:
            self._find()
        except NotDivided:
            self.search = None

    def _find(self) -> None:
        aim = self.aim
        division = Division(aim, stand_in=True, held=aim.evaluator.settings_at(aim.fixed))
        weights = division.series.weights(aim.goal.objectives[0].name) or division.series.weights(ranked_by(aim))
        if weights is None:
            return
        self.search = RowSearch(division, aim.goal.vary, weights)
        self.search.run(aim.goal.options.time_limit)
        unsolved = {name for piece in self.search.unsolved for name in division.pieces[piece].variables}
        found = {name: value for name, value in self.search.point.items() if name not in unsolved}
        self._solved = set(found)
        self.point |= found

    def margins(self, point: Point) -> dict[str, Margin]:
        """A range is kept only where it holds the value that the whole plant chose, and is not simply all there is."""
        found = {name: Margin() for name in point}
        if self.search is None:
            return found
        binding = self.search.division.binding
        own = own_shares(self.aim, {name: binding.bears(name) for name in self._solved})
        for name, margin in margins_of(self.search, own).items():
            if name in self._solved and name in binding.reader.intervals and margin.near:
                low, high = margin.near
                if low <= point[name] <= high and (low, high) != self.aim.goal.vary[name].ends:
                    found[name] = Margin(margin.near, margin.pays)
        return found


class _Started(Scorer):
    """Scores the `free` variables. The others are held at the estimate, but for one factor on each parameter's.

    It keeps no candidates, which would be too wide.
    """

    def __init__(self, estimate: Estimate, free: list[str]) -> None:
        aim = estimate.aim
        vary = {name: estimate.aim.goal.vary[name] for name in free}
        self._whole = aim
        self.free = free
        self.count = 0
        self._held = {name: value for name, value in estimate.point.items() if name not in vary}
        self._factor_of: dict[str, str] = {}
        for name, value in self._held.items():
            span = aim.goal.vary[name]
            if span.is_continuous and span.low < value < span.high:
                self._factor_of[name] = f"the factor on {span.each}"
                vary[self._factor_of[name]] = Range(span.node, low=1 / _MOST_FACTOR, high=_MOST_FACTOR, log=True)
        self._starts = [{name: it.get(name, 1.0) for name in vary} for it in (estimate.point, today_in_range(aim))]
        super().__init__(aim.findings, replace(aim.goal, vary=vary), aim.fixed)
        self.recording = False

    @cached_property
    def hints(self) -> list[Point]:
        return self._starts

    @cached_property
    def problem(self) -> Problem:
        problem = super().problem
        return replace(problem, noise=replace(problem.noise, most_effort=_EFFORT_SHARE * problem.noise.most_effort))

    def in_full(self, batch: Mapping[str, Any]) -> dict[str, Array]:
        """A column for each of the goal's own variables."""
        columns = {name: np.atleast_1d(np.asarray(column, dtype=float)) for name, column in batch.items()}
        ones = np.ones(len(next(iter(columns.values()))))
        for name, value in self._held.items():
            span = self._whole.goal.vary[name]
            columns[name] = value * ones
            if name in self._factor_of:
                columns[name] = np.clip(value * columns[self._factor_of[name]], span.low, span.high)
        return {name: columns[name] for name in self._whole.goal.vary}

    def points(self, batch: Mapping[str, Any]) -> Points:
        return self._whole.points(self.in_full(batch))

    def judge(self, rows: Rows) -> Scores:
        self.count += len(rows)
        return super().judge(rows)


def search_many(estimate: Estimate) -> tuple[Scorer, Outcome, Point]:
    """For a goal with many variables. Gives the point in full, since the outcome has only those searched."""
    goal = estimate.aim.goal
    scorer = _Started(estimate, _searched(estimate))
    if scorer.pace.noisy or goal.options.search != "auto" or goal.options.budget:
        outcome = _within_budget(scorer, max(_SIMULATED_BUDGET // len(goal.vary), _LEAST_BUDGET))
    else:
        outcome = _along_each(scorer)
    if held := len(goal.vary) - len(scorer.free):
        estimate.aim.findings.warn(
            "partly_searched",
            f"The search of the whole plant tuned {len(scorer.free):,} variables one by one, taking the tags that "
            f"weigh most. The other {held:,} have what would be best for each tag by itself, scaled all together "
            "where their values are not listed. What may still be gained leaves out tuning those singly.",
        )
    point = point_in(scorer.in_full(outcome.points))
    return scorer, replace(outcome, evaluations=scorer.count, proven=outcome.proven and not held), point


def _within_budget(scorer: Scorer, usual: int) -> Outcome:
    """The `usual` budget holds for a simulated model whose study gives none."""
    goal = scorer.goal
    if scorer.pace.noisy and not goal.options.budget:
        scorer.goal = replace(goal, options=replace(goal.options, budget=usual))
    outcome = find(scorer)
    scorer.goal = goal
    return outcome


def _searched(estimate: Estimate) -> list[str]:
    """All the variables, or if they are too many, the plant's own and those of the tags that weigh most."""
    aim, vary = estimate.aim, estimate.aim.goal.vary
    request = replace(aim.findings.study.request, detail=True, spread=False, wanted=aim.wanted | {"cost_rate"})
    start = aim.evaluator.rows(aim.points(estimate.point), replace(request, precision=_ROUGH, quick=True)).row(0)
    own = accounts(start, ranked_by(aim))
    rows = [name for name, span in vary.items() if span.each]
    rows.sort(key=lambda name: -own[name.rpartition(".")[0], ""])
    effort = _SIMULATED_EFFORT if start["method"] == "simulation" else _EXACT_EFFORT
    most = max(effort // len(rows), _LEAST_SEARCHED)
    too_dear = set([name for name in rows if vary[name].options][max(_OPTIONS_EFFORT // len(rows), 1) :])
    chosen = set([name for name in rows if name not in too_dear][:most])
    return [name for name, span in vary.items() if name in chosen or not span.each]


def _along_each(scorer: _Started) -> Outcome:
    """An exact model: each variable is moved along its range with the others held, from the better of the starts."""
    deadline = time.monotonic() + (scorer.goal.options.time_limit or math.inf)
    stopped = "done"

    def in_time(batch: Batch) -> Scores:
        if time.monotonic() > deadline:
            raise OutOfTime
        return scorer.scores(batch)

    points = list(scorer.hints)
    problem = scorer.problem
    scorer.evaluator.progress.expect(_ALONG_EACH * len(problem.variables))
    try:
        timed = Problem(problem.variables, in_time, problem.objectives, problem.constraints)
        points += filter(None, [coordinate_search(timed, _best_of(scorer, points)[0])])
    except OutOfTime:
        stopped = "time_limit"
    point, objectives, excesses = _best_of(scorer, points)
    batch = {name: np.array([value]) for name, value in point.items()}
    feasible = bool((excesses <= 0).all() and np.isfinite(objectives).all())
    return outcome_of_one("along_each", batch, Scores(objectives, excesses), feasible=feasible, stopped=stopped)


def _best_of(scorer: Scorer, points: list[Point]) -> tuple[Point, Array, Array]:
    """With its objective and its excess over each limit. The least breach of the limits counts first."""
    scores = scorer.scores({name: np.array([point[name] for point in points]) for name in points[0]})
    excesses = constraints_of(scores)
    objectives = np.nan_to_num(scores.objectives[:, 0], nan=np.inf, posinf=np.inf)
    best = np.lexsort([objectives, np.nan_to_num(excesses.clip(0).sum(axis=1), nan=np.inf)])[0]
    return points[best], scores.objectives[[best]], excesses[[best]]
