"""The long run of a Markov renewal process whose states each carry one number r, the time left until some event.

The value of a state, v(r), is its own reward plus the values of the states that its links lead to. Where a link
integrates over a state, that state's value is a polynomial on each panel of a mesh, and its equation is imposed at the
nodes. Every cycle passes through a state that `renews`. Eliminating the others leaves a chain P on the renewals'
nodes, with rewards R and lengths L. Its stationary vector π gives the long-run rates g = πR / πL.

The error that a panel causes is about the traffic through it times the error of the relative values h there, where
h = R − gL + Ph. Panels are divided until that is small for every reward.

For the rates, see Birolini, Reliability Engineering (2007), appendix A7.6. For piecewise polynomial collocation on
graded meshes, see Pedas and Tamme, J. Comput. Appl. Math. 197 (2006) 253-269.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...compiled import compiled
from ...errors import NotExactForSome
from ...numbers import Array
from .densities import Curve, Resolution
from .panels import basis, convolve, locate, nodes_of

_MOST_ROUNDS = 16
_MOST_NODES = 12_000
_MOST_RENEWAL_NODES = 1500
#: Times this close, relatively, differ by rounding alone.
_ROUNDING = 1e-13
#: A smaller share of a state's range gets a panel only once its error shows that it needs one.
_FINEST_SEED = 1e-3
#: Less of the traffic than this is rounding.
_NO_TRAFFIC = 1e-12
#: How far the chances of all the ways to renew may be from one.
_LEAK = 1e-5
#: The most cycles that the chain may take to forget where it began.
_MOST_MIXING = 1e7


class Shift(NamedTuple):
    """weight·v(r + shift), where r + shift lies above zero and within the span."""

    target: "State"
    shift: float
    span: float
    weight: float = 1.0


class Reset(NamedTuple):
    """weight·v(point), times survival(r + shift) if there is one."""

    target: "State"
    point: float = 0.0
    weight: float = 1.0
    survival: Curve | None = None
    shift: float = 0.0


class Spread(NamedTuple):
    """weight·∫ density(r + shift − u)·v(u) du, from zero to the span."""

    target: "State"
    density: Curve
    shift: float
    span: float
    weight: float = 1.0


Link = Shift | Reset | Spread


@dataclass(eq=False)
class State:
    """r runs up to `length`. Its reward is `reward + r·slope`. The value of a `constant` state does not depend on r."""

    key: Hashable
    length: float
    reward: Array
    links: list[Link] = field(default_factory=list)
    slope: Array | None = None
    constant: bool = False
    renews: bool = False

    @cached_property
    def breaks(self) -> Array:
        """The times at which its value is known to jump or turn sharply, with both ends."""
        found = [np.array([0, self.length])]
        for link in () if self.constant else self.links:
            if isinstance(link, Shift):
                inner = link.target.breaks
                found.append(np.append(inner[inner < link.span], link.span) - link.shift)
            elif isinstance(link, Spread):
                if link.density.blur < self.length / 2:
                    found.append(link.density.marks - link.shift)
                if link.shift == 0:
                    quantiles = link.density.quantiles
                    found.append(quantiles[quantiles > _FINEST_SEED * self.length])
        return _distinct(np.concatenate(found), self.length)


#: The edges of each state's panels, by its key.
Meshes = dict[Hashable, Array]
#: Values at some points, as a matrix on the nodes of each state that they depend on. `None` holds the rewards.
_Terms = dict[State | None, Array]


def _distinct(times: Array, length: float) -> Array:
    """In order, from zero to the length."""
    gap = _ROUNDING * length
    inner = np.sort(times[(times > gap) & (times < length - gap)])
    inner = inner[np.diff(inner, prepend=0.0) > gap]
    return np.concatenate([[0.0], inner, [length]])


class _Equations:
    """The equations at the nodes of every state that has a mesh. `terms` lists a state after those it depends on."""

    def __init__(self, start: State, meshes: Meshes, order: int) -> None:
        self._meshes, self._order = meshes, order
        self._convolve = compiled(convolve, "the solver for inspection rounds")
        self._at_points: dict[tuple[State, float], _Terms] = {}
        self._nodes = 0
        self.terms: dict[State, _Terms] = {}
        self.renewals: dict[State, _Terms] = {}
        self._waiting = [start]
        while self._waiting:
            if (state := self._waiting.pop()) not in self.renewals:
                self.renewals[state] = self._collocate(state)

    def order(self, state: State) -> int:
        return 1 if state.constant else self._order

    def edges(self, state: State) -> Array:
        if state.key not in self._meshes:
            self._meshes[state.key] = state.breaks
        return self._meshes[state.key]

    def _collocate(self, state: State) -> _Terms:
        edges = self.edges(state)
        nodes = nodes_of(edges[:-1], edges[1:], self.order(state)).ravel()
        self._nodes += len(nodes)
        if self._nodes > _MOST_NODES:
            raise NotExactForSome("its times and intervals differ too widely to be resolved")
        terms = self._expand(state, nodes)
        for target in filter(None, terms):
            if target.renews:
                self._waiting.append(target)
            elif target not in self.terms:
                self.terms[target] = self._collocate(target)
        return terms

    def _expand(self, state: State, points: Array) -> _Terms:
        """The right side of the state's equation at these points."""
        terms: _Terms = {None: state.reward[None].repeat(len(points), axis=0)}
        if state.slope is not None:
            terms[None] += points[:, None] * state.slope
        for link in state.links:
            if isinstance(link, Spread):
                _add(terms, {link.target: self._integrals(link, points)})
            elif isinstance(link, Reset):
                survival = link.survival.at(points + link.shift) if link.survival else np.ones(len(points))
                chance = link.weight * survival[:, None]
                _add(terms, {key: chance * row for key, row in self._at_point(link.target, link.point).items()})
            else:
                _add(terms, self._shifted(link, points))
        return terms

    def _at(self, state: State, points: Array) -> _Terms:
        if not state.renews:
            return self._expand(state, points)
        edges, order = self.edges(state), self.order(state)
        panel, powers = locate(edges, points, order)
        weights = np.zeros((len(points), len(edges) - 1, order))
        weights[np.arange(len(points)), panel] = powers @ basis(order).to_powers
        return {state: weights.reshape(len(points), -1)}

    def _at_point(self, state: State, point: float) -> _Terms:
        if (state, point) not in self._at_points:
            self._at_points[state, point] = self._at(state, np.array([point]))
        return self._at_points[state, point]

    def _shifted(self, link: Shift, points: Array) -> _Terms:
        moved = points + link.shift
        within = (moved > 0) & (moved <= link.span + _ROUNDING * max(link.span, abs(link.shift)))
        if link.weight == 1 and within.all():
            return self._at(link.target, moved)
        terms: _Terms = {}
        if within.any():
            for key, rows in self._at(link.target, moved[within]).items():
                terms[key] = np.zeros((len(points), rows.shape[1]))
                terms[key][within] = link.weight * rows
        return terms

    def _integrals(self, link: Spread, points: Array) -> Array:
        edges, order = self.edges(link.target), self.order(link.target)
        moments = np.zeros((len(points), len(edges) - 1, order))
        self._convolve(link.density.edges, link.density.series, points + link.shift, edges, link.span, moments)
        weights = moments.reshape(-1, order) @ (link.weight * basis(order).to_powers)
        return np.asarray(weights.reshape(len(points), -1))


def _add(terms: _Terms, more: _Terms) -> None:
    for key, matrix in more.items():
        terms[key] = terms[key] + matrix if key in terms else matrix


class _Solution(NamedTuple):
    """The long-run rates; and at the nodes of each state, the traffic in a unit of time and the relative values."""

    rates: Array
    traffic: dict[State, Array]
    values: dict[State, Array]


def _chain(equations: _Equations, places: dict[State, slice], size: int) -> tuple[Array, dict[State, Array]]:
    """Rows [P R] for the nodes of the renewals, and the same for each of the other states."""
    eliminated: dict[State, Array] = {}

    def rows_of(terms: _Terms) -> Array:
        rows = np.hstack([np.zeros((len(terms[None]), size)), terms[None]])
        for target in filter(None, terms):
            if target.renews:
                rows[:, places[target]] += terms[target]
            else:
                rows += terms[target] @ eliminated[target]
        return rows

    for state, terms in equations.terms.items():
        eliminated[state] = rows_of(terms)
    return np.vstack([rows_of(terms) for terms in equations.renewals.values()]), eliminated


def _solve(equations: _Equations, is_time: Array) -> _Solution:
    """With u uniform and Z = (I − P + 1u)⁻¹, the stationary vector is π = uZ and the relative values are Z(R − gL)."""
    places, size = {}, 0
    for state, terms in equations.renewals.items():
        places[state] = slice(size, size + len(terms[None]))
        size = places[state].stop
    if size > _MOST_RENEWAL_NODES:
        raise NotExactForSome("its times and intervals differ too widely to be resolved")
    chain, eliminated = _chain(equations, places, size)
    totals = chain[:, :size].sum(axis=1, keepdims=True)
    moves, rewards = chain[:, :size] / totals, chain[:, size:]
    fundamental = np.linalg.inv(np.eye(size) - moves + 1 / size)
    if not np.abs(fundamental).sum(axis=1).max() < _MOST_MIXING:
        raise NotExactForSome("its long run may depend on how it begins")
    stationary = fundamental.mean(axis=0)
    if not np.abs(stationary) @ np.abs(totals[:, 0] - 1) < _LEAK:
        raise NotExactForSome("the chances of its ways to renew do not add up to one")
    renewing = stationary / (stationary @ rewards @ is_time)
    rates = renewing @ rewards
    to_relative = np.eye(len(rates)) - np.outer(is_time, rates)
    relative = fundamental @ rewards @ to_relative

    values = {state: relative[place] for state, place in places.items()}
    values |= {state: rows @ np.vstack([relative, to_relative]) for state, rows in eliminated.items()}
    traffic = {state: renewing[place] for state, place in places.items()}
    for state, terms in [*equations.renewals.items(), *reversed(equations.terms.items())]:
        for target in filter(None, terms):
            if not target.renews:
                traffic[target] = traffic.get(target, 0.0) + traffic[state] @ terms[target]
    return _Solution(rates, traffic, values)


def _divided(edges: Array, excess: Array) -> Array:
    """Halves the panels whose error is above its allowance, and quarters those far above it.

    Values are often singular at r = 0, so the first panel is divided geometrically.
    """
    low, width = edges[:-1], np.diff(edges)
    added = [(low + width / 2)[excess > 1], (low + width / 4)[excess > 300]]
    added.append((low + 3 * width / 4)[1:][excess[1:] > 300])
    added.append(width[0] / np.array([4, 16, 64])[excess[0] > np.array([1, 30, 1000])])
    return _distinct(np.concatenate([edges, *added]), edges[-1])


def long_run_rates(
    start: State, meshes: Meshes, resolution: Resolution, is_time: Array, scales: Callable[[Array], Array]
) -> Array:
    """The rate of each reward. Those marked in `is_time` add up to the time that passes.

    `scales` gives, from the rates, what the error of each is measured against. `meshes` is refined in place.
    """
    for _ in range(_MOST_ROUNDS):
        equations = _Equations(start, meshes, resolution.order)
        rates, traffic, values = _solve(equations, is_time)
        renewing = {state: np.abs(traffic[state]).sum() for state in equations.renewals}
        busiest = max(renewing, key=renewing.__getitem__)
        if renewing[start] < _NO_TRAFFIC * renewing[busiest]:
            start = busiest  # the start is left for good, and all that it would add is rounding
            continue
        allowed = resolution.tolerance * scales(rates)
        resolved = True
        for state in (state for state in values if not state.constant):
            by_panel = values[state].reshape(-1, resolution.order, len(rates))
            errors = np.abs(basis(resolution.order).to_tail @ by_panel).sum(axis=1)
            passing = np.abs(traffic[state]).reshape(-1, resolution.order).sum(axis=1)
            excess = passing * (errors / allowed).max(axis=1)
            if not (excess <= 1).all():
                meshes[state.key] = _divided(meshes[state.key], excess)
                resolved = False
        if resolved:
            return rates
    raise NotExactForSome("its times and intervals differ too widely to be resolved")
