"""Calls a problem at one level of effort and remembers every answer."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .problem import TOP_LEVEL, Floats, Indices, Problem, Scores
from .scored import Scored, join, judge
from .space import Space


class Cache:
    """The scores of rows at one level. A problem that is not noisy has the same scores at every level."""

    def __init__(self, problem: Problem, space: Space, level: int = 0) -> None:
        if level not in range(TOP_LEVEL + 1):
            raise ValueError(f"level must be a whole number from 0 to {TOP_LEVEL}, got {level!r}")
        self._problem = problem
        self._space = space
        self._level = level
        widths = len(space.variables), problem.objectives, problem.constraints
        self._store = judge(*(np.empty((0, width)) for width in widths))
        self._places: dict[bytes, int] = {}

    @property
    def known(self) -> Scored:
        """Everything remembered, oldest first."""
        return self._store[: len(self._places)]

    def score(self, rows: Floats) -> Scored:
        """The scores of `rows`, evaluating in one batch those not seen before."""
        self.evaluate(self.unseen(rows))
        return self.recall(rows)

    def unseen(self, rows: Floats) -> Floats:
        """The distinct rows that have no score yet, in order."""
        places = self._places
        return rows[list({key: i for i, key in enumerate(row_keys(rows)) if key not in places}.values())]

    def recall(self, rows: Floats) -> Scored:
        """The scores of rows that have all been evaluated."""
        return self._store[np.fromiter(map(self._places.__getitem__, row_keys(rows)), np.intp, len(rows))]

    def evaluate(self, rows: Floats) -> Scored:
        """Score and remember rows that came from `unseen`."""
        if not len(rows):
            return self._store[:0]
        problem = self._problem
        batch = self._space.batch(rows)
        answer = problem.refine(batch, self._level) if problem.refine and self._level else problem.evaluate(batch)
        scored = judged(problem, rows, answer)
        self._remember(scored)
        return scored

    def keep_only(self, kept: Scored) -> None:
        """Forget all but these points, to bound the memory of a search that never comes back to a point."""
        distinct: Indices = np.sort(np.unique(kept.rows, axis=0, return_index=True)[1])
        self._store = kept[distinct]
        self._places = {key: i for i, key in enumerate(row_keys(kept.rows[distinct]))}

    def _remember(self, scored: Scored) -> None:
        first = len(self._places)
        last = len(self._places) + len(scored)
        if last > len(self._store):
            self._store = join(self._store, self._store, scored)  # doubles the room; the copies get overwritten
        for stored, new in zip(self._store.parts, scored.parts, strict=True):
            stored[first:last] = new
        self._places.update(zip(row_keys(scored.rows), range(first, last), strict=True))


def judged(problem: Problem, rows: Floats, answer: Scores | NDArray[Any]) -> Scored:
    """What a problem's function gave for these rows, with its shape checked."""
    scores = answer if isinstance(answer, Scores) else Scores(answer)
    objectives = _matrix("objectives", scores.objectives, len(rows), problem.objectives)
    return judge(rows, objectives, _matrix("constraints", scores.constraints, len(rows), problem.constraints))


def row_keys(rows: Floats) -> list[bytes]:
    """A hashable key for each row. Adding 0 makes -0.0 and 0.0 the same."""
    packed = np.ascontiguousarray(rows + 0.0)
    keys: list[bytes] = packed.view(f"V{packed.itemsize * packed.shape[1]}").ravel().tolist()
    return keys


def _matrix(what: str, values: Any, rows: int, columns: int) -> Floats:
    matrix = np.empty((rows, 0)) if values is None else np.asarray(values, dtype=float)
    if matrix.shape != (rows, columns) and (matrix.shape, columns) != ((rows,), 1):
        raise ValueError(f"evaluate must return {what} of shape {(rows, columns)}, got {matrix.shape}")
    return matrix.reshape(rows, columns)
