"""What a search gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .problem import Batch, Floats, Scores, constraints_of


@dataclass(frozen=True)
class Outcome:
    """The answer of a search and how it was reached."""

    search: str
    """The strategy used: one that `search` can name, "per_combination" or "surface"."""
    points: Batch
    """The best point, or the front by first objective; the nearest point if none is feasible; empty if all failed."""
    objectives: Floats
    constraints: Floats
    feasible: bool
    proven: bool
    """Whether every point of the space was evaluated, without noise."""
    evaluations: int
    failed: int
    stopped: str
    """One of "done", "budget", "time_limit", "patience" and "interrupted"."""
    history: list[tuple[int, float]]
    """(evaluations, best feasible first objective so far), for each batch that improved it, at level 0."""
    runs: list[float]
    """The best first objective of each seed that found a feasible point, when `auto` ran several."""
    knee: int | None
    """The index in `points` of the best compromise on a front."""
    gap: float | None = None
    """For a noisy problem: the share of the objective that may still be gained, if the search could tell."""
    settled: bool = True
    """For a noisy problem: whether the search went on until more effort was not worth it."""
    errors: Mapping[str, float] = field(default_factory=dict)
    """For a noisy problem: the standard error of the best value of each variable that has one."""


def outcome_of_one(
    search: str,
    point: Batch,
    scores: Scores,
    *,
    feasible: bool,
    proven: bool = False,
    evaluations: int = 0,
    stopped: str = "done",
) -> Outcome:
    """Of a search that is made outside this package, and keeps no history."""
    return Outcome(
        search=search,
        points=point,
        objectives=scores.objectives,
        constraints=constraints_of(scores),
        feasible=feasible,
        proven=proven,
        evaluations=evaluations,
        failed=0,
        stopped=stopped,
        history=[],
        runs=[],
        knee=None,
    )
