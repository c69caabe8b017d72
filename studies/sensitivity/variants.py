"""The unavailability of plants that are made from the study's own, and the errors of what follows from several."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from ...models.errors import ModelError, NotExact, SolverError
from ...models.methods import FAILED, SIMULATED
from ...models.model import Model
from ...models.numbers import Array, Numbers
from ...models.plant import Plant
from ...models.request import Request, Solved
from ...models.simulation.trials import error_of
from ...models.solvers.structure.leverage import Leverage
from ...models.templates import instance_of
from ..evaluation.evaluator import Evaluator

Key = TypeVar("Key")
#: A plant with its numbers, for one candidate.
Variant = tuple[Plant, Numbers]
#: A smaller difference, relatively, is mere rounding.
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Outage:
    """The shares of time `down` and `up`. If simulated, `samples` has one for each block of histories."""

    down: float
    up: float
    simulated: bool = False
    error: float = 0.0
    samples: Array | None = None

    @classmethod
    def of(cls, solved: Solved, row: int = 0) -> "Outage":
        down, up = (float(solved.metric(name)[row]) for name in ("unavailability", "availability"))
        note = solved.notes.get(row, {})
        if (
            note.get("methods", {}).get("unavailability", "simulation") != "simulation"
            or solved.method[row] != SIMULATED
        ):
            return cls(down, up)
        samples = note.get("samples", {}).get("unavailability")
        return cls(down, up, True, float(solved.errors["unavailability"][row]), samples and np.array(samples, float))

    def less(self, other: "Outage") -> float:
        """By the smaller shares, which have the more digits."""
        first, second = (self.down, other.down) if self.down < other.up else (other.up, self.up)
        return 0.0 if math.isclose(first, second, rel_tol=_ROUNDING) else first - second


DOWN_FOR_GOOD, NEVER_DOWN = Outage(1.0, 0.0), Outage(0.0, 1.0)


def error_of_sum(*terms: tuple[float, Outage]) -> float:
    """Of a weighted sum. Blocks of histories are paired, and what an error has been widened by counts apart."""
    paired = sum((weight * it.samples for weight, it in terms if it.samples is not None), np.zeros(1))
    variance = float(error_of(paired)) ** 2 if len(paired) > 1 else 0.0
    for weight, outage in terms:
        seen = 0.0 if outage.samples is None else float(error_of(outage.samples))
        variance += weight**2 * max(outage.error**2 - seen**2, 0.0)
    return math.sqrt(variance)


def of_downtime(request: Request, **changes: Any) -> Request:
    """The study's request, for the long-run unavailability alone."""
    bare = Request(request.method, frozenset(["unavailability"]), seed=request.seed, focus="unavailability")
    return replace(replace(bare, precision=request.precision, max_events=request.max_events), **changes)


def leverage_of(plant: Plant, numbers: Numbers) -> Leverage | None:
    """None unless the plant is solved exactly."""
    try:
        return Leverage(plant, numbers)
    except (NotExact, SolverError, ModelError):
        return None


def solved_alike(evaluator: Evaluator, variants: Mapping[Key, Variant], request: Request) -> dict[Key, Outage]:
    """Small plants, in one batch for all that differ only in names and numbers. Those that fail are left out.

    The keys must be plain data, and differ from all others of the study.
    """
    batches: dict[Plant, dict[Key, list[float]]] = {}
    for key, (plant, numbers) in variants.items():
        template, slots, _ = instance_of(plant)
        batches.setdefault(template, {})[key] = [numbers.first(slot) for slot in slots]
    found: dict[Key, Outage] = {}
    for template, rows in batches.items():
        table, back = np.unique(list(rows.values()), axis=0, return_inverse=True)
        columns = [column[:1] if (column == column[0]).all() else column for column in table.T]
        solved = evaluator.of_template(next(iter(rows)), Model(template), Numbers(columns, len(table)), request)
        places = zip(rows, back.ravel().tolist(), strict=True)
        found |= {key: Outage.of(solved, row) for key, row in places if solved.method[row] != FAILED}
    return found
