"""Fits the time spent in each wear stage to what inspections found."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from math import inf

import numpy as np

from .. import limits
from ..distributions import FITTED
from ..laws import Law
from ..numbers import Array
from .goodness import checked
from .lives import Lives
from .maximise import FitError, Maximum, maximise
from .paths import Cycle, Paths
from .profile import Likelihood
from .result import Fit, summarise

_CHOICES = ("exponential", "weibull")
_CELLS = (12, 24, 48, 96)
_SETTLED = 0.25  # standard errors that doubling the cells may move the estimate; about a third of that then remains
# A profile takes some 400 evaluations a stage, so it is kept for the small histories that need it.
_MANY_EXITS = 50
_MOST_PROFILED = 300_000

Names = tuple[str, ...]


def fit_stages(cycles: Sequence[Cycle], stages: int, distribution: str = "best") -> list[Fit]:
    """One fit for each of the first stages, as far as any cycle was seen to leave them.

    All stages are fitted together. Unless `distribution` is "exponential", every cycle must begin at a renewal.
    With "best", each stage is exponential or Weibull, changed one at a time while the AICc falls.
    """
    seen = [_exits_from(stage, cycles) for stage in range(stages)]
    left = [sum(before < inf for _, before in exits) for exits in seen]
    fitted = left.index(0) if 0 in left else stages
    if not fitted:
        raise FitError("no asset was seen to leave the first stage, so no wear can be fitted")
    cycles = [cycle for cycle in cycles if cycle.first < fitted]
    if fitted < stages:  # without the last stage, the fit cannot use the knowledge that an asset had not failed
        cycles = [replace(cycle, working_until=0.0) for cycle in cycles]

    pivots = _rough_means(cycles, fitted)
    names, coarse, scores = _choose(_paths(cycles, fitted, _CELLS[0]), pivots, distribution, len(cycles))
    paths, maximum = _refined(cycles, names, pivots, coarse)

    fits = []
    for stage, (name, part) in enumerate(zip(names, _parts(names), strict=True)):
        likelihood = None
        if left[stage] < _MANY_EXITS and paths.size < _MOST_PROFILED:
            likelihood = _of_one_stage(paths, names, pivots, maximum, stage)
        fit = summarise(
            FITTED[name],
            pivots[stage],
            maximum.of(part),
            records=len(seen[stage]),
            failures=left[stage],
            candidates=_rescored(scores[stage], name, maximum.aicc(len(cycles))),
            likelihood=likelihood,
        )
        fits.append(fit)
    # Only the first stage has a known start, and so a nonparametric estimate to be set against.
    after, before = np.array(seen[0]).T
    return [checked(fits[0], Lives.of(after, before)), *fits[1:]]


def _exits_from(stage: int, cycles: Sequence[Cycle]) -> list[tuple[float, float]]:
    return [cycle.exits[stage - cycle.first] for cycle in cycles if 0 <= stage - cycle.first < len(cycle.exits)]


def _refined(cycles: Sequence[Cycle], names: Names, pivots: list[float], coarse: Maximum) -> tuple[Paths, Maximum]:
    """Doubles the cells until that hardly moves the estimate."""
    for cells in _CELLS[1:]:
        paths = _paths(cycles, len(names), cells)
        finer = _maximum(paths, names, pivots, coarse.point)
        if finer is None:
            break
        errors = np.sqrt(np.diag(finer.covariance))
        if (np.abs(finer.point - coarse.point) < _SETTLED * errors).all():
            return paths, finer
        coarse = finer
    raise _unsettled(names)


def _rescored(scores: dict[str, float | None], winner: str, aicc: float | None) -> dict[str, float | None]:
    """The rivals were scored on the coarse cells, so they keep their distance from the winner there."""
    own = scores[winner]
    if own is None or aicc is None:
        return dict.fromkeys(scores)
    return {rival: None if score is None else aicc + (score - own) for rival, score in scores.items()}


def _paths(cycles: Sequence[Cycle], stages: int, cells: int) -> Paths:
    paths = Paths(cycles, stages, cells)
    if paths.size > limits.INTEGRATION_CELLS:
        raise FitError(
            f"fitting these {len(cycles):,} cycles accurately needs more than the limit of "
            f"{limits.INTEGRATION_CELLS:,} integration cells. Fit part of the assets, or join stages"
        )
    return paths


def _choose(
    paths: Paths, pivots: list[float], distribution: str, records: int
) -> tuple[Names, Maximum, list[dict[str, float | None]]]:
    """The distribution of each stage, the maximum there, and for each stage the AICc of its alternatives."""
    simplest = ("exponential",) * len(pivots)

    @cache
    def solve(names: Names) -> Maximum | None:
        start = np.zeros(_parts(names)[-1].stop)
        if names != simplest and (base := solve(simplest)):
            start[[part.start for part in _parts(names)]] = base.point
        return _maximum(paths, names, pivots, start)

    def score(names: Names) -> float | None:
        maximum = solve(names)
        return maximum.aicc(records) if maximum else None

    def score_or_worst(names: Names) -> float:
        aicc = score(names)
        return inf if aicc is None else aicc

    def rivals(names: Names, stage: int) -> list[Names]:
        return [(*names[:stage], name, *names[stage + 1 :]) for name in choices]

    choices = _CHOICES if distribution == "best" else (distribution,)
    names = (choices[0],) * len(pivots)
    previous = None
    while names != previous:
        previous = names
        for stage in range(len(pivots)):
            names = min(names, *rivals(names, stage), key=score_or_worst)
    maximum = solve(names)
    if maximum is None:
        raise _unsettled(names)
    return names, maximum, [{rival[j]: score(rival) for rival in rivals(names, j)} for j in range(len(pivots))]


def _joint(paths: Paths, names: Names, pivots: list[float]) -> Callable[[Array], float]:
    """The log-likelihood over the coordinates of all the stages."""
    likelihood = paths.likelihood()
    stages = list(zip(names, _parts(names), pivots, strict=True))
    return lambda x: likelihood([Law(name, FITTED[name].values(x[part], at)) for name, part, at in stages])


def _maximum(paths: Paths, names: Names, pivots: list[float], start: Array) -> Maximum | None:
    return maximise(_joint(paths, names, pivots), start)


def _of_one_stage(paths: Paths, names: Names, pivots: list[float], maximum: Maximum, stage: int) -> Likelihood:
    """The log-likelihood of one stage's parameters. The other stages follow by their regression on it."""
    joint = _joint(paths, names, pivots)
    whole = maximum.given(_parts(names)[stage])

    def log_likelihood(values: Sequence[float]) -> float:
        return joint(whole(FITTED[names[stage]].point(values, pivots[stage])))

    return log_likelihood


def _parts(names: Names) -> list[slice]:
    """Where each stage's coordinates lie among those of all the stages."""
    ends = np.cumsum([0, *(len(FITTED[name].parameters) for name in names)]).tolist()
    return [slice(ends[j], ends[j + 1]) for j in range(len(names))]


def _rough_means(cycles: Sequence[Cycle], stages: int) -> list[float]:
    """The mean of the stays in each stage that were seen to end, taking each change to lie amid its bounds."""
    stays: list[list[float]] = [[] for _ in range(stages)]
    for cycle in cycles:
        entered = 0.0
        for stage, (after, before) in enumerate(cycle.exits[: stages - cycle.first], cycle.first):
            if before < inf:
                stays[stage].append(max((after + before) / 2 - entered, (before - after) / 4))
                entered = (after + before) / 2
    return [float(np.mean(times)) for times in stays]


def _unsettled(names: Names) -> FitError:
    simpler = ", fit exponential stages" if "weibull" in names else ""
    return FitError(
        "the fit did not converge: the visits are too few, or too far apart, to settle the time in every stage. "
        f"Add records{simpler}, or join a stage that is seldom found to its neighbour"
    )
