"""Fits a table of condition ratings to pairs of visits."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import chdtrc

from ..numbers import Array
from .maximise import FitError, aicc
from .rating_draws import condensed
from .rating_paths import WORKING, Pair, RatingPaths, expected
from .result import RATINGS, Fit

_Mask = NDArray[np.bool_]

_NEVER = 1e-9  # odds that stand for a move that does not happen
_FEW_MOVES = 10
_CHAINS = 48
_FIRST_SWEEPS, _MOST_SWEEPS = 50, 800
_MOST_WORK = 6e5  # sweeps × gaps × ratings²
_MIXED = 0.15  # the share of a chance's variance that may lie between the chains
_LEVEL, _MATERIAL, _FEWEST_EXPECTED = 0.01, 0.05, 3.0


def fit_ratings(pairs: Sequence[Pair], names: list[str], step: float, improving: bool, dated_failures: bool) -> Fit:
    """The maximum-likelihood chances of moving in one step, each named FROM.TO. The last of `names` is failure.

    Moves lead to worse ratings, and to better ones too if `improving`. A rating that begins no pair has no fit.
    """
    size = len(names)
    allowed = np.triu(np.ones((size, size), dtype=bool), 1)
    if improving:
        allowed[:-1] = ~np.eye(size, dtype=bool)[:-1]
    _require_moves(pairs, names)
    paths = RatingPaths(pairs, size)
    table = _likeliest(paths, pairs, allowed)
    sample, mixed = _sample(paths, table, allowed)
    fitted = allowed & np.isin(np.arange(size), [pair.first for pair in pairs])[:, None]
    moves = [(names[first], names[second]) for first, second in np.argwhere(fitted)]
    keys = [f"{first}.{second}" for first, second in moves]
    quantiles, correlations = condensed(sample[:, fitted], [first for first, _ in moves])
    log_likelihood = paths.log_likelihood(table)
    score = aicc(log_likelihood, len(moves), len(pairs))
    moved = _moved(paths, pairs, table, dated_failures)
    return Fit(
        distribution=RATINGS,
        parameters=dict(zip(keys, table[fitted].tolist(), strict=True)),
        intervals=dict(zip(keys, map(tuple, _intervals(table, sample)[fitted].tolist()), strict=True)),
        counts={"pairs": len(pairs), "assets": len({pair.asset for pair in pairs})},
        log_likelihood=log_likelihood,
        aicc=score,
        candidates={RATINGS: score},
        pivot=step,
        point=table[fitted].tolist(),
        covariance=correlations.tolist(),
        plot=moved.plot(),
        warnings=(*_thin_rows(pairs, names, mixed), *_memory(moved, names)),
        quantiles=[quantiles.tolist()],
        table={"step": step, "stages": names[:-1], "moves": [list(move) for move in moves]},
    )


def _require_moves(pairs: Sequence[Pair], names: list[str]) -> None:
    if all(pair.second in (pair.first, WORKING) for pair in pairs):
        raise FitError(f"no rating changes in the {len(pairs):,} pair(s) of visits, so no moves can be fitted")
    found = {pair.first for pair in pairs} | {pair.second for pair in pairs}
    for place, name in enumerate(names[:-1]):
        if place not in found:
            raise FitError(f'no pair of visits finds "{name}". Remove it from "stages", or join it to its neighbour')


def _likeliest(paths: RatingPaths, pairs: Sequence[Pair], allowed: _Mask) -> Array:
    """Climbs over the odds w of each move against staying, which may reach 0.

    With the expected counts N of single steps, the slope is ∂ℓ/∂wᵢⱼ = (Nᵢⱼ − Nᵢ Pᵢⱼ) / wᵢⱼ. Each climb is scaled by
    the standard errors that the counts suggest, and starts where the last one ended.
    """

    def table_at(odds: Array) -> Array:
        weights = np.eye(paths.size)
        weights[allowed] = odds
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    def descent(point: Array, errors: Array) -> tuple[float, Array]:
        table = table_at(point * errors)
        counts = paths.single_steps(table[None], expected)[0]
        slope = (counts - counts.sum(axis=1, keepdims=True) * table)[allowed] / point
        return -paths.log_likelihood(table), -slope

    distance = np.abs(np.subtract(*np.nonzero(allowed)))
    odds = 0.3**distance / np.mean([pair.steps for pair in pairs])
    height = -np.inf
    for _ in range(20):
        counts = paths.single_steps(table_at(odds)[None], expected)[0]
        stays = np.diag(counts)[:, None] + 1
        errors = (np.sqrt((counts + 1) * (1 + counts / stays)) / stays)[allowed]
        bounds = np.column_stack([_NEVER / errors, 1 / _NEVER / errors])
        options = {"ftol": 1e-14, "gtol": 1e-7, "maxiter": 60}
        found = minimize(descent, odds / errors, (errors,), "L-BFGS-B", jac=True, bounds=bounds, options=options)
        odds = found.x * errors
        if -found.fun < height + 1e-7:
            return table_at(np.where(odds < 2 * _NEVER, 0.0, odds))
        height = -found.fun
    raise FitError("the fit did not converge. Add records, or join a rating that is seldom found to its neighbour")


def _sample(paths: RatingPaths, table: Array, allowed: _Mask) -> tuple[Array, bool]:
    """Tables from the posterior, and whether its chains have mixed.

    A Gibbs sampler draws the unseen steps given the table, and then each row from its Dirichlet law. The prior is
    Jeffreys's half a count for each move. But the moves of a row that are estimated at 0 share one half, since many
    ratings would otherwise add up to many leaps that nobody saw.
    """
    unseen = allowed & (table == 0)
    prior = 0.5 * (allowed | np.eye(paths.size, dtype=bool))
    prior = np.where(unseen, prior / np.maximum(unseen.sum(axis=1, keepdims=True), 1), prior)
    random = np.random.default_rng(0)
    history = [np.tile(table, (_CHAINS, 1, 1))]
    sweeps = _FIRST_SWEEPS
    while True:
        while len(history) < 2 * sweeps:
            weights = random.gamma(prior + paths.single_steps(history[-1], random.multinomial))
            history.append(weights / weights.sum(axis=2, keepdims=True))
        kept = np.array(history[sweeps // 2 :])
        mixed = (kept.mean(axis=0).var(axis=0) <= _MIXED * kept.var(axis=(0, 1)))[allowed].all()
        sweeps *= 2
        if mixed or sweeps > _MOST_SWEEPS or sweeps * len(paths.gaps) * paths.size**2 > _MOST_WORK:
            return kept.reshape(-1, *table.shape), bool(mixed)


def _intervals(table: Array, sample: Array) -> Array:
    """The central 95%, widened to hold the estimate. A move estimated at 0 has the bound of all such in its row."""
    unseen = table == 0
    together = np.where(unseen, (sample * unseen).sum(axis=2, keepdims=True), sample)
    low, high = np.quantile(together, [0.025, 0.975], axis=0)
    return np.stack([np.minimum(low, table), np.maximum(high, table)], axis=-1)


def _thin_rows(pairs: Sequence[Pair], names: list[str], mixed: bool) -> Iterator[tuple[str, str]]:
    for place, name in enumerate(names[:-1]):
        ends = [pair.second for pair in pairs if pair.first == place]
        left = sum(end not in (place, WORKING) for end in ends)
        if not ends:
            yield "not_fitted", f'No visit follows a rating of "{name}", so its moves are not fitted. Give your own.'
        elif not left:
            message = f'No asset was seen to leave "{name}", so by the estimate none ever does. Go by its interval.'
            yield "few_moves", message
        elif left < _FEW_MOVES:
            yield "few_moves", f'Assets were seen to leave "{name}" only {left} time(s), so its moves are rough.'
    if not mixed:
        message = 'The visits hardly tell some moves apart, so their intervals may be too narrow. Try a longer "step".'
        yield "open_interval", message


class _Moved(NamedTuple):
    """As (rating, whether the visit before found it too): the `pairs`, and how many `moved` on by the next visit.

    By the table, that number has the mean `foreseen` and this `variance`.
    """

    pairs: Array
    moved: Array
    foreseen: Array
    variance: Array

    def plot(self) -> dict[str, list[float]]:
        shown = self.pairs > 0
        rating, again = np.nonzero(shown)
        pairs = self.pairs[shown]
        columns = {"rating": rating, "again": again, "pairs": pairs}
        columns |= {"observed": self.moved[shown] / pairs, "fitted": self.foreseen[shown] / pairs}
        return {key: column.tolist() for key, column in columns.items()}


def _moved(paths: RatingPaths, pairs: Sequence[Pair], table: Array, dated_failures: bool) -> _Moved:
    """A failure that is dated ends its pair early, so then only the pairs that end at a working rating count."""
    ends = paths.size - 1 if dated_failures else paths.size
    powers = paths.powers(table)
    stays = {gap: np.diag(it) / np.maximum(it[:, :ends].sum(axis=1), 1e-300) for gap, it in powers.items()}
    sums = np.zeros((paths.size - 1, 2, len(_Moved._fields)))
    for pair in pairs:
        if 0 <= pair.second < ends:
            chance = 1 - stays[pair.steps][pair.first]
            sums[pair.first, int(pair.again)] += 1, pair.second != pair.first, chance, chance * (1 - chance)
    return _Moved(*sums.transpose(2, 0, 1))


def _memory(counts: _Moved, names: list[str]) -> Iterator[tuple[str, str]]:
    """A table has no memory, so it should fit the assets that are new to a rating and the others alike.

    Pearson's statistic has two cells and one fitted chance for each rating, and so one degree of freedom for each.
    """
    tested = np.flatnonzero((counts.variance > _FEWEST_EXPECTED).all(axis=1))
    excess = (counts.moved - counts.foreseen)[tested]
    squares = (excess**2 / counts.variance[tested]).sum(axis=1)
    if not len(tested) or chdtrc(len(tested), squares.sum()) >= _LEVEL:
        return
    worst = squares.argmax()
    fresh, old = excess[worst] / counts.pairs[tested[worst]]
    if abs(old - fresh) > _MATERIAL:
        way = "sooner, as when wear grows with age" if old > fresh else "later, as when assets differ"
        message = (
            f'Assets that were already "{names[tested[worst]]}" a visit earlier move on {way}. A table has no '
            "memory, so it cannot show that. Fit Weibull stages, or fit like assets together."
        )
        yield "poor_fit", message
