"""A response surface: a quadratic model of a noisy problem around a point, fitted to pairs of opposite moves.

The two points of a pair, at the offsets +d and −d in half-widths, share their random numbers. Then

    (y₊ − y₋) / 2 = Σ gⱼ dⱼ + Σ eₖ sₖ / 2,      (y₊ + y₋) / 2 = y₀ + Σ rⱼ dⱼ² + Σ cᵢⱼ dᵢ dⱼ + Σ eₖ |sₖ| / 2,

where sₖ = ±1 if one point of the pair takes option k. So the slopes g and the options' effects e are free of the
curvature, and every simulation serves every variable.

A response is often lopsided, and its cubic terms t dⱼ³ then pass for slopes. Short and long moves tell the two apart,
but only weakly, so each tⱼ / rⱼ is taken to be normal around one value that all the axes share.

A block's own share of the objective has only that block's noise, so it gives that block's terms sharply, but it misses
what the block does to the rest. The two fits are pooled, each weighted by how well the whole bears it out.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from .axes import Axes
from .problem import Floats, Indices, Problem
from .regression import Belief

#: Up to this many variables, in all or in a block, each two have a cross term.
_MOST_CROSSED = 6
#: The share of a change in slope or curvature that a quadratic is expected to get wrong.
_MISFIT = 0.3
#: A design has moves of these lengths, and this share of short ones. They also tell the axes' rises apart.
_SHORT, _LONG, _SHORT_SHARE = (0.3, 0.55), (0.85, 1.0), 0.35
#: Σ d⁴ / Σ d² over such moves: the share of a cubic term that passes for slope.
LEAK = 0.8
#: The prior standard deviations of t / r: of the shared value, among one axis and among many, and around it.
_SKEW_OF_ONE, _SKEW_OF_MANY, _OWN_SKEW = 0.45, 0.2, 0.15


def draw_moves(shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """In half-widths."""
    lengths = np.where(rng.random(shape) < _SHORT_SHARE, rng.uniform(*_SHORT, shape), rng.uniform(*_LONG, shape))
    return np.asarray(rng.choice([-1, 1], shape) * lengths)


@dataclass
class Terms:
    """One response's `odd` coefficients (slopes, then effects), `even` ones (rises, then cross terms) and `cubic`."""

    odd: Belief
    even: Belief
    cubic: Belief

    def __add__(self, other: "Terms") -> "Terms":
        return Terms(self.odd + other.odd, self.even + other.even, self.cubic + other.cubic)

    def __mul__(self, factor: float) -> "Terms":
        return Terms(self.odd * factor, self.even * factor, self.cubic * factor)

    def pooled(self, other: "Terms") -> "Terms":
        return Terms(self.odd.pooled(other.odd), self.even.pooled(other.even), self.cubic.pooled(other.cubic))


class Surface:
    """The model of an objective and its constraints. Option k is the value `option_value[k]` of `option_column[k]`."""

    def __init__(self, problem: Problem, axes: Axes) -> None:
        self.size = len(axes)
        options = [(column, value) for column in axes.switches for value in range(len(axes.space.tables[column]))]
        self.option_column, self.option_value = np.array(options, dtype=np.intp).reshape(-1, 2).T
        block = axes.blocks_of(axes.columns, problem.noise.blocks)
        self._crossed = np.array(_crossed(block), dtype=np.intp).reshape(-1, 2).T
        first, second = block[self._crossed]
        self._odd_block = np.concatenate([block, axes.blocks_of(self.option_column, problem.noise.blocks)])
        self._even_block = np.concatenate([block, np.where(first == second, first, -1)])
        self._whole, self._own = self._blank(), self._blank()
        self._own.even.variance[:] = np.inf
        self.objective = self._blank()
        self._limits = [self._blank() for _ in range(problem.constraints)]
        self.constraints = [self._blank() for _ in range(problem.constraints)]
        self._stepped = axes.stepped
        #: The variance of a pair's half difference that the last fit of the objective left unexplained.
        self.residual = 0.0

    def _blank(self) -> Terms:
        # Curvature is hard to measure, so it starts from none and is let go only as the data ask.
        even = Belief.blank(len(self._even_block), 0.0)
        return Terms(Belief.blank(len(self._odd_block)), even, Belief.blank(self.size))

    @property
    def even_terms(self) -> int:
        return len(self._even_block)

    def hessian(self, terms: Terms) -> Floats:
        half = np.diag(terms.even.mean[: self.size])
        half[tuple(self._crossed)] = terms.even.mean[self.size :]
        return np.asarray(half + half.T)

    def uses(self) -> Floats:
        """What each option adds to each constraint, as (constraint, option)."""
        effects = [terms.odd.mean[self.size :] for terms in self.constraints]
        return np.reshape(effects, (len(self.constraints), len(self.option_column)))

    def learn(self, offsets: Floats, switched: Floats, values: Floats, shares: Floats | None) -> None:
        """From each pair's d and s, its `values` as (side, pair, response) and its `shares` as (side, pair, block)."""
        odd = np.hstack([offsets, switched / 2])
        even = np.hstack([offsets**2, offsets[:, self._crossed[0]] * offsets[:, self._crossed[1]]])
        every = np.arange(odd.shape[1]), np.arange(even.shape[1])
        self.residual = self._fit(self._whole, odd, even, values[..., 0], *every)
        for index, terms in enumerate(self._limits, 1):
            self._fit(terms, odd, even, values[..., index], *every)
        for block in range(0 if shares is None else shares.shape[2]):
            own = np.flatnonzero(self._odd_block == block), np.flatnonzero(self._even_block == block)
            self._fit(self._own, odd, even, np.asarray(shares)[..., block], *own)
        self.objective = self._corrected(self._whole.pooled(self._own))
        self.constraints = [self._corrected(terms) for terms in self._limits]

    def _corrected(self, terms: Terms) -> Terms:
        """With the cubic terms shrunk towards their shared value, and taken out of the slopes."""
        rises = np.where(self._stepped, 0.0, np.abs(terms.even.mean[: self.size]))
        shared = max(_SKEW_OF_MANY, _SKEW_OF_ONE / np.sqrt(max(self.size, 1)))
        cubic = terms.cubic.around_a_multiple(rises, shared, _OWN_SKEW)
        odd = terms.odd * 1.0
        odd.mean[: self.size] -= LEAK * cubic.mean
        return Terms(odd, terms.even * 1.0, cubic)

    def _switching(self, terms: Terms, odd: Floats, which: Indices | slice = slice(None)) -> Floats:
        """What the options that a pair tries add to its mean."""
        effects = np.zeros(odd.shape[1])
        effects[which] = terms.odd.mean[which]
        return np.asarray(np.abs(odd[:, self.size :]) @ effects[self.size :])

    def _fit(self, terms: Terms, odd: Floats, even: Floats, values: Floats, of_odd: Indices, of_even: Indices) -> float:
        tried = of_odd[odd[:, of_odd].any(axis=0)]
        residual = terms.odd.learn(tried, odd[:, tried], (values[0] - values[1]) / 2)
        along = tried[tried < self.size]
        terms.cubic.add_slight(along, odd[:, along] ** 3, odd[:, tried], (values[0] - values[1]) / 2, residual)
        means = values.mean(axis=0) - self._switching(terms, odd, tried)
        design = even[:, of_even]
        terms.even.learn(of_even, design - design.mean(axis=0), means - means.mean())
        return residual

    def move(self, step: Floats, stretch: Floats) -> None:
        """Moves the centre by `step` half-widths, and then multiplies the half-widths by `stretch`."""
        size = self.size
        leaking = zip(
            (self._whole, self._own, *self._limits), (self.objective, self.objective, *self.constraints), strict=True
        )
        for fitted, corrected in leaking:
            fitted.odd.mean[:size] += LEAK * corrected.cubic.mean * (stretch**2 - 1)
        for terms in self._all_terms():
            turn = self.hessian(terms) @ step
            rise_doubt = np.where(np.isfinite(terms.even.variance[:size]), terms.even.variance[:size], 0.0)
            terms.odd.mean[:size] += turn
            terms.odd.variance[:size] += (_MISFIT * turn) ** 2 + 4 * rise_doubt * step**2
            reach = np.abs(step) + np.abs(np.log(stretch))
            terms.cubic.variance += (_MISFIT * terms.cubic.mean * reach) ** 2
            terms.cubic *= stretch**3
            reach = np.concatenate([reach, reach[self._crossed].max(axis=0, initial=0)])
            terms.even.variance += (_MISFIT * terms.even.mean * reach) ** 2
            terms.odd *= np.concatenate([stretch, np.ones(len(self.option_column))])
            terms.even *= np.concatenate([stretch**2, stretch[self._crossed].prod(axis=0)])

    def switch(self, column: int) -> None:
        """Forgets the effects of a variable's options, which were measured against the one that it has left."""
        which = self.size + np.flatnonzero(self.option_column == column)
        for terms in self._all_terms():
            terms.odd.mean[which], terms.odd.variance[which] = 0.0, np.inf

    def _all_terms(self) -> list[Terms]:
        return [self._whole, self._own, self.objective, *self._limits, *self.constraints]


def _crossed(block: Indices) -> list[tuple[int, int]]:
    if len(block) <= _MOST_CROSSED:
        return list(combinations(range(len(block)), 2))
    members = [np.flatnonzero(block == place).tolist() for place in range(block.max() + 1)]
    return [pair for axes in members if len(axes) <= _MOST_CROSSED for pair in combinations(axes, 2)]
