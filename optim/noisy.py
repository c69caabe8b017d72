"""Finishes the search of a noisy problem by spending more effort on fewer points."""

import math
from collections.abc import Iterator

import numpy as np

from .ledger import Ledger
from .problem import TOP_LEVEL, Floats
from .quadratic import Quadratic, fit, responses, terms
from .scored import Scored, join
from .space import latin_hypercube

# How many points are scored at levels 1, 2, ...; a point at level L costs 4**L.
_HALVING = (96, 40, 16, 6)
_HALVING_BEFORE_SURFACE = (48, 16, 6)
_HALVING_OF_FRONT = (120, 60, 40)
_SURFACE_EFFORTS = (500, 500, 1700)
_CORRECTIONS = 2
_FALLBACKS = 3
_CELLS = 24
_WIDEST = 0.7
"""Half the width of a response surface, as a share of each variable's value."""
_RISE = 0.04
"""A surface is narrowed until the objective rises by at most this share from its middle to its edge."""


def expected_evaluations(surface_dimensions: int) -> int:
    """About how many evaluations `refinements` makes, given the number of variables in its response surface."""
    if not surface_dimensions:
        return sum(_HALVING_OF_FRONT)
    return sum(_HALVING_BEFORE_SURFACE) + _surface_cost(surface_dimensions)


def refinements(ledger: Ledger, rng: np.random.Generator, affordable: float, *, surface: bool) -> Iterator[Scored]:
    """Ever more trustworthy sets of candidates: successive halving, then a response surface if asked for.

    Each set is scored at a single level, so its members can be compared. With fewer evaluations `affordable`
    than it would like, it shrinks the rounds of halving, and then does without the surface.
    """
    cost = _surface_cost(len(ledger.space.continuous))
    surface = surface and affordable >= cost + len(_HALVING_BEFORE_SURFACE) * 3
    sizes = _HALVING_BEFORE_SURFACE if surface else _HALVING if ledger.problem.objectives == 1 else _HALVING_OF_FRONT
    share = min((affordable - cost * surface) / sum(sizes), 1.0)
    leaders = _spread(ledger) if ledger.problem.objectives == 1 else ledger.caches[0].known
    for level, size in enumerate(sizes, start=1):
        leaders = ledger.score(leaders.leaders(max(int(size * share), 1)).rows, level)
        yield leaders
    if surface and np.isfinite(leaders.violation).any():
        yield _surface_optimum(ledger, leaders.leaders(_FALLBACKS + 1), rng)


def _spread(ledger: Ledger) -> Scored:
    """The best point of each cell of a coarse grid, so that the leaders are not all copies of one lucky point."""
    space, known = ledger.space, ledger.caches[0].known
    ranked = known[known.order()]
    cells = space.genes(ranked.rows)
    cells[:, space.continuous] *= _CELLS
    if len(space.continuous):
        cells[:, space.discrete] /= np.where(space.ordered, np.maximum(space.counts / _CELLS, 1), 1)
    return ranked[np.sort(np.unique(np.floor(cells), axis=0, return_index=True)[1])]


def _design_size(dimensions: int) -> int:
    return 2 * terms(dimensions) + 4


def _surface_cost(dimensions: int) -> int:
    return len(_SURFACE_EFFORTS) * _design_size(dimensions) + 2 + _CORRECTIONS


def _surface_optimum(ledger: Ledger, leaders: Scored, rng: np.random.Generator) -> Scored:
    """Fit quadratics over a wide box that follows their minimum; score that minimum and the leader at the top level.

    Near a flat optimum the differences between close points drown in noise, but the curvature across a wide box
    does not. A minimum that turns out to break a constraint is moved back from it; if no finalist is feasible
    even then, the other `leaders` get their turn.
    """
    space, row = ledger.space, leaders.rows[0]
    dimensions, size = len(space.continuous), _design_size(len(space.continuous))
    unit = space.unit(row)
    reach = np.full(dimensions, _WIDEST)
    for effort in _SURFACE_EFFORTS:
        width = np.minimum(reach * space.scales(space.moved(row, unit[None])[0]), 0.5)
        centre = np.clip(unit, width, 1 - width)
        half = np.cos(np.pi * latin_hypercube(size // 2, dimensions, rng))  # denser near the faces
        offsets = np.vstack([half, -half])
        level = int(np.clip(math.log(effort / size, 4), 0, TOP_LEVEL - 1))
        model = fit(offsets, responses(ledger.score(space.moved(row, centre + offsets * width), level), 0))
        if model is None:
            reach = reach / 2
            continue
        unit = _place(model, centre, width, 0.0)
        rise = np.diag(model.hessian[0]) / 2 / max(abs(model.value[0]), 1e-300)
        reach = reach * np.clip(np.sqrt(_RISE / np.maximum(rise, _RISE)), 0.3, 1.0)
    finalists = ledger.score(np.vstack([space.moved(row, unit[None]), row]), TOP_LEVEL)
    last, margin = finalists[:1], np.zeros(ledger.problem.constraints)
    for _ in range(_CORRECTIONS):
        if model is None or last.violation[0] == 0 or not np.isfinite(last.constraints).all():
            break
        margin = margin + 2 * np.maximum(last.constraints[0], 0)
        last = ledger.score(space.moved(row, _place(model, centre, width, margin)[None]), TOP_LEVEL)
    finalists = join(last, finalists)
    return finalists if (finalists.violation == 0).any() else join(finalists, ledger.score(leaders.rows, TOP_LEVEL))


def _place(model: Quadratic, centre: Floats, width: Floats, margin: Floats | float) -> Floats:
    """The genes of the model's minimum in its box."""
    ones = np.ones(len(centre))
    return np.round(centre + model.minimum(-ones, ones, margin) * width, 14)
