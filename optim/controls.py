"""Control variates: takes out of noisy scores the part that the problem's own measures of luck explain.

Each control c has the mean zero at every point, so y − β·c has the mean of y for any β that does not depend on the
same random numbers. The variance is least for the regression coefficients of y on c, which are fitted to short
replications of one point. They are fitted again as a search moves, since luck costs more in some places than in others.
"""

import numpy as np

from .cache import judged
from .ledger import Ledger
from .problem import Floats, Indices, Scores
from .scored import Scored

#: The replications that a fit takes: some to begin with, and more for each control.
_FIRST, _EACH = 24, 4
#: A response is left as it is unless the controls take out this share of its variance.
_WORTHWHILE = 0.25
#: As if each control had once been 1, to no effect. It keeps the coefficient of an event that was never seen at zero.
_RIDGE = 1.0


def fresh_streams(rng: np.random.Generator, count: int) -> Indices:
    return int(rng.integers(1, 2**30)) + np.arange(count)


class Replicator:
    """Scores rows on given streams of random numbers, with the noise that it has learnt to explain taken out."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._names: list[str] = []
        self._slopes = np.zeros((0, 0))
        #: Whether controls have helped, or are yet to be tried.
        self.helpful = ledger.problem.noise.replicate is not None
        #: The effort that the last fit took.
        self.effort = 0

    def tune(self, row: Floats, rng: np.random.Generator) -> None:
        """Fits the coefficients at `row`, unless the budget is too tight for it."""
        self._slopes = np.zeros((0, 0))
        if self._ledger.problem.noise.replicate is None or self._ledger.room < 20 * _FIRST:
            return
        samples = [self._sample(row, _FIRST, rng)]
        self._names = list(samples[0].controls)
        self.effort = _FIRST + _EACH * len(self._names)
        self.helpful = False
        if not self._names or self._ledger.room < 5 * self.effort:
            return
        samples.append(self._sample(row, self.effort - _FIRST, rng))
        controls = np.vstack([self._controls(scores) for scores in samples])
        responses = np.vstack([_responses(scores) for scores in samples])
        self._slopes = _regression(controls, responses)
        self.helpful = bool(self._slopes.any())

    def _sample(self, row: Floats, count: int, rng: np.random.Generator) -> Scores:
        return self._ledger.replicate(np.tile(row, (count, 1)), 0, fresh_streams(rng, count))

    def _controls(self, scores: Scores) -> Floats:
        absent = np.zeros(len(scores.objectives))
        return np.column_stack([scores.controls.get(name, absent) for name in self._names])

    def replicate(self, rows: Floats, level: int, streams: Indices) -> tuple[Scored, Floats | None]:
        """The scores, and the blocks' shares if the problem gives them."""
        scores = self._ledger.replicate(rows, level, streams)
        if self._slopes.any():
            scores = _less(scores, self._controls(scores) @ self._slopes)
        return judged(self._ledger.problem, rows, scores), scores.shares


def _parts(scores: Scores) -> list[Floats]:
    parts = (scores.objectives, scores.constraints, scores.shares)
    return [np.zeros((len(scores.objectives), 0)) if part is None else np.asarray(part, float) for part in parts]


def _responses(scores: Scores) -> Floats:
    return np.hstack([part.reshape(len(part), part[0].size) for part in _parts(scores)])


def _less(scores: Scores, explained: Floats) -> Scores:
    parts = _parts(scores)
    cuts = np.cumsum([part[0].size for part in parts])[:-1]
    pieces = np.split(explained, cuts, axis=1)
    objectives, constraints, shares = (
        part - piece.reshape(part.shape) for part, piece in zip(parts, pieces, strict=True)
    )
    return Scores(objectives, constraints if constraints.size else None, shares if shares.size else None)


def _regression(controls: Floats, responses: Floats) -> Floats:
    """A column of coefficients for each response. It is zero where they would not help on fresh data.

    That is judged by leaving out one replication at a time, whose residual is then e / (1 − h), with h its leverage.
    """
    usable = np.isfinite(responses).all(axis=0)
    responses = np.where(usable, responses, 0.0)
    responses = responses - responses[0]  # so that a constant is exactly zero
    responses, controls = responses - responses.mean(axis=0), controls - controls.mean(axis=0)
    projection = np.linalg.solve(controls.T @ controls + _RIDGE * np.eye(controls.shape[1]), controls.T)
    slopes = projection @ responses
    leverage = np.einsum("ij,ji->i", controls, projection) + 1 / len(controls)
    left_out = (responses - controls @ slopes) / (1 - leverage)[:, None]
    helps = np.square(left_out).sum(axis=0) < (1 - _WORTHWHILE) * np.square(responses).sum(axis=0)
    return np.asarray(slopes * helps)
