"""The problems of the search benchmark, their true answers, and how an answer is graded."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from common import CONFIGS, scorer_of

from availopt.optim import Options, Problem, search
from availopt.optim.pareto import nondominated
from availopt.optim.problem import Floats
from availopt.optim.space import Space
from availopt.studies import StudyFile, load, run
from availopt.studies.search.scoring import Scorer

REFERENCE = 1.1
"""The corner of the hypervolume, with each objective scaled to [0, 1] over the true front."""


@dataclass
class Case:
    """A study of a shipped file. `optimum` is the true best value of its objective, and None for a front."""

    config: str
    study: str
    optimum: float | None = None
    reliability: bool = False

    @cached_property
    def file(self) -> StudyFile:
        return load(CONFIGS / f"{self.config}.yaml")

    @cached_property
    def scorer(self) -> Scorer:
        scorer = scorer_of(self.file.document, self.study)
        scorer.recording = False
        return scorer

    @property
    def problem(self) -> Problem:
        return self.scorer.problem

    def solve(self, name: str, seed: int, budget: int | None) -> tuple[Floats, int]:
        """The objectives of the answer of one of the product's searches, and its evaluations.

        As in a study, today's policy is the start point, and `auto` solves a series block by block.
        """
        if self.reliability and name == "auto":
            document = self.file.document
            study = document["studies"][self.study] | {"seed": seed} | ({"budget": budget} if budget else {})
            found = run(document | {"studies": {self.study: study}}).studies[self.study]
            return np.array([[1 - found.rows[0]["metrics"]["reliability"]]]), found.details["evaluations"]
        options = Options(name, seed, budget, start=self.scorer.today)
        outcome = search(self.problem, options)
        return outcome.objectives[: None if outcome.feasible else 0], outcome.evaluations

    def gap(self, objectives: Floats) -> float:
        """How far feasible points fall short of the optimum or of the true hypervolume, relatively; 1 if none."""
        if not len(objectives):
            return 1.0
        if self.optimum is None:
            return 1 - self._hypervolume(objectives) / self._hypervolume(self._true_front)
        best = float(objectives.min())
        return 1 - (1 - best) / self.optimum if self.reliability else best / self.optimum - 1

    def _hypervolume(self, objectives: Floats) -> float:
        unit = (objectives - self._true_front.min(axis=0)) / np.ptp(self._true_front, axis=0)
        unit = unit[(unit < REFERENCE).all(axis=1)]
        unit = unit[nondominated(unit)]
        return float(np.diff(np.append(unit[:, 0], REFERENCE)) @ (REFERENCE - unit[:, 1]))

    @cached_property
    def _true_front(self) -> Floats:
        """From a grid over every combination of options, halved again and again around the points of its front."""
        space = Space(self.problem.variables)
        size = len(space.continuous)
        cells, halvings = (20_000, 0) if size == 1 else (24, 7)
        grid = np.indices([cells + 1] * size + space.counts.tolist()).reshape(len(space.variables), -1).T
        grid[:, :size] <<= halvings
        moves = np.pad(np.indices([3] * size).reshape(size, -1).T - 1, ((0, 0), (0, len(space.discrete))))
        known: dict[tuple[int, ...], Floats] = {}
        for halving in reversed(range(-1, halvings)):
            new = sorted(set(map(tuple, grid.tolist())) - known.keys())
            genes = np.empty((len(new), len(space.variables)))
            genes[:, [*space.continuous, *space.discrete]] = new
            genes[:, space.continuous] /= cells << halvings
            known |= zip(new, self.scorer.scores(space.batch(space.rows(genes))).objectives, strict=True)
            objectives = np.array(list(known.values()))
            front = nondominated(objectives)
            grid = (np.array(list(known))[front, None] + (moves << max(halving, 0))).reshape(-1, len(space.variables))
            grid[:, :size] = grid[:, :size].clip(0, cells << halvings)
        return objectives[front]


CASES = {
    "age": Case("age-replacement", "cheapest", 0.0034041304899013326),
    "pump": Case("pump-ageing", "cheapest", 1.012227290359957),
    "subsystems": Case("redundancy-allocation", "best", 0.986811015872851, reliability=True),
    "age-front": Case("age-replacement", "trade_off"),
    "pump-front": Case("pump-ageing", "trade_off"),
}
