"""The simulations of one descent: replications of a point, and designs around it to which a surface is fitted."""

import math
from typing import NamedTuple

import numpy as np

from .axes import Axes
from .controls import Replicator, fresh_streams
from .ledger import Ledger
from .problem import TOP_LEVEL, Floats, Indices
from .scored import Scored, judge
from .surface import Surface, draw_moves

#: An option is dropped at first sight if it is worse by this share.
_HOPELESS = 0.5
#: A design is lost unless this share of its pairs could be scored.
_LEAST_SOLVED = 0.75
#: The share of a design's pairs in which each variable that has options tries another.
_TRYING = 0.7


class Measured(NamedTuple):
    """The mean of some replications of one point, and the standard errors of its objective and constraints."""

    scored: Scored
    values: Floats
    errors: Floats
    replications: int


class Experiment:
    """Its designs lie around a `centre`, within the half-`widths`. Its response is `weights` · objectives.

    The options that are `dropped` are tried no more. If they are `held`, that is all of them.
    """

    def __init__(self, ledger: Ledger, axes: Axes, row: Floats, weights: Floats, held: bool) -> None:
        self._ledger = ledger
        self._axes = axes
        self._weights = weights
        self.replicator = Replicator(ledger)
        self.surface = Surface(ledger.problem, axes)
        self.widths = axes.first_widths(row)
        self.centre = self._inside(row)
        self.dropped = np.full(len(self.surface.option_column), held)

    def _inside(self, row: Floats) -> Floats:
        """The nearest centre at which a design keeps within the bounds."""
        return np.clip(self._axes.place(row), self._axes.low + self.widths, self._axes.high - self.widths)

    def recentre(self, row: Floats, stretch: Floats) -> None:
        widths, centre = self.widths, self.centre
        self.widths = self._axes.allowed(widths * stretch)
        self.centre = self._inside(row)
        self.surface.move((self.centre - centre) / widths, self.widths / widths)

    def _responses(self, scored: Scored) -> Floats:
        """A constraint that is infinite is as far from zero as the others can be."""
        with np.errstate(invalid="ignore"):
            objective = np.where(np.isfinite(scored.violation), scored.objectives @ self._weights, np.nan)
        return np.column_stack([objective, np.nan_to_num(scored.constraints, posinf=1.0, neginf=-1.0)])

    def measure(self, row: Floats, level: int, streams: Indices) -> Measured:
        if self._ledger.problem.noise.replicate is None:  # then only a higher level gives more
            level = min(level + int(math.log(len(streams), 4)), TOP_LEVEL)
            streams = streams[:1]
        scored, _ = self.replicator.replicate(np.tile(row, (len(streams), 1)), level, streams)
        solved = np.isfinite(scored.violation)
        if solved.mean() > 0.5:
            scored = scored[np.flatnonzero(solved)]
        mean = judge(row[None], scored.objectives.mean(axis=0)[None], scored.constraints.mean(axis=0)[None])
        values = self._responses(scored)
        errors = (values - values[0]).std(axis=0) / math.sqrt(max(len(values) - 1, 1))
        return Measured(mean, values.mean(axis=0), errors, len(values))

    def rivals(self, row: Floats) -> Indices:
        """The options still worth trying: any other of a list, or the next step either way."""
        surface, space = self.surface, self._axes.space
        distance = np.abs(surface.option_value - row[surface.option_column])
        ordered = np.isin(surface.option_column, space.discrete[space.ordered])
        return np.flatnonzero(~self.dropped & (distance > 0) & (~ordered | (distance == 1)))

    def screen(self, row: Floats, rng: np.random.Generator) -> None:
        """Tries each option alone, since one that ruins the plant would drown all else in a design."""
        rivals = self.rivals(row)
        if not len(rivals):
            return
        rows = np.tile(row, (len(rivals) + 1, 1))
        rows[1 + np.arange(len(rivals)), self.surface.option_column[rivals]] = self.surface.option_value[rivals]
        scored, _ = self.replicator.replicate(rows, 1, np.repeat(fresh_streams(rng, 1), len(rows)))
        values = self._responses(scored)
        own, others = values[0], values[1:]
        worse = others[:, 0] - own[0] > _HOPELESS * abs(own[0])
        eases = (others[:, 1:] < own[1:]).any(axis=1)
        self.dropped[rivals] |= np.isnan(others[:, 0]) | (worse & ~eases)

    def least_pairs(self, row: Floats) -> int:
        odd_terms = len(self._axes) + len(self.rivals(row))
        return max(2 * odd_terms, int(1.5 * self.surface.even_terms)) + 12

    def explore(self, row: Floats, pairs: int, level: int, rng: np.random.Generator) -> bool:
        """Simulates a design and fits the surface to it. False if too many of its points failed."""
        axes = self._axes
        moves = draw_moves((pairs, len(axes)), rng) * self.widths
        moves[:, axes.stepped] = np.rint(moves[:, axes.stepped])
        rows = np.stack([axes.moved(row, self.centre + moves), axes.moved(row, self.centre - moves)])
        switched = self._switch_options(rows, self.rivals(row), rng)
        streams = np.tile(fresh_streams(rng, pairs), 2)
        scored, shares = self.replicator.replicate(rows.reshape(2 * pairs, -1), level, streams)
        values = self._responses(scored).reshape(2, pairs, -1)
        solved = np.isfinite(values[..., 0]).all(axis=0)
        if solved.mean() < _LEAST_SOLVED:
            self.dropped |= switched.any(axis=0) & ~switched[solved].any(axis=0)
            return False
        if shares is not None:
            shares = (self._weights @ shares).reshape(2, pairs, -1)[:, solved]
        self.surface.learn(moves[solved] / self.widths, switched[solved], values[:, solved], shares)
        return True

    def _switch_options(self, rows: Floats, rivals: Indices, rng: np.random.Generator) -> Floats:
        """Gives one side of some pairs another option, in place. The result is ±1 for that side, as (pair, option)."""
        surface = self.surface
        pairs = rows.shape[1]
        switched = np.zeros((pairs, len(surface.option_column)))
        for column in np.unique(surface.option_column[rivals]):
            trying = np.flatnonzero(rng.random(pairs) < _TRYING)
            option = rng.permutation(np.resize(rivals[surface.option_column[rivals] == column], len(trying)))
            side = rng.integers(2, size=len(trying))
            rows[side, trying, column] = surface.option_value[option]
            switched[trying, option] = 1 - 2 * side
        return switched
