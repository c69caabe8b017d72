"""Works out the objectives that are arithmetic or functions, and gives them errors as if they were metrics."""

from collections.abc import Mapping

import numpy as np

from ...models.methods import FAILED
from ...models.numbers import Array
from ...models.simulation.trials import error_of
from ..analysis.findings import NoAnswer
from ..reading.derived import BadFunction, column_from
from ..reading.study import Derived, Goal
from ..results.rows import Rows


def derive(goal: Goal, rows: Rows) -> None:
    solved = rows.solved
    for name, derived in goal.derived.items():
        inputs = {key: rows.quantity(key) for key in derived.inputs}
        try:
            column = column_from(derived, inputs, len(rows))
            # An infinite metric, as of a plant that never stops, has a meaning. A division by zero has none.
            undefined = np.isinf(column) & np.isfinite(list(inputs.values())).all(axis=0)
            solved.metrics[name] = np.where(undefined | (solved.method == FAILED), np.nan, column)
            if any(key in solved.errors for key in inputs):
                solved.errors[name] = _errors(name, derived, inputs, rows)
        except BadFunction as fault:
            raise NoAnswer(f"{name} {fault}", input=True) from fault.__cause__


def _errors(name: str, derived: Derived, inputs: Mapping[str, Array], rows: Rows) -> Array:
    """By the delta method. Where a row has no samples to show how its metrics go together, their effects add up."""
    solved = rows.solved
    effects = {}
    for key in (key for key in inputs if key in solved.errors):
        error = np.nan_to_num(solved.errors[key])
        up, down = (column_from(derived, {**inputs, key: inputs[key] + way * error}, len(rows)) for way in (1, -1))
        effects[key] = (up - down) / 2
    simulated = np.any([np.isfinite(solved.errors[key]) for key in effects], axis=0)
    errors = np.where(simulated, np.abs(list(effects.values())).sum(axis=0), np.nan)
    for row, note in list(solved.notes.items()):
        samples = {key: np.array(values) for key, values in note.get("samples", {}).items() if key in effects}
        moving = [key for key in effects if effects[key][row]]
        if moving and all(key in samples and error_of(samples[key]) > 0 for key in moving):
            own = np.sum([effects[key][row] * samples[key] / error_of(samples[key]) for key in moving], axis=0)
            errors[row] = error_of(own)
            rows.note(row, samples=note["samples"] | {name: own.tolist()})
    return errors
