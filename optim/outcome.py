"""What a search gives back."""

from dataclasses import dataclass

from .problem import Batch, Floats


@dataclass(frozen=True)
class Outcome:
    """The answer of a search and how it was reached."""

    search: str
    """The strategy used: "exhaustive", "ga", "per_combination", "nsga2" or "bayes"."""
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
