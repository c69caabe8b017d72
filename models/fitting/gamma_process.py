"""Fits a gamma process to readings of wear."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import exp, sqrt

import numpy as np

from .. import limits
from ..numbers import Array
from .maximise import FitError, Maximum, maximise
from .profile import Likelihood
from .readings import Gauge, HiddenLevels, Steps, log_density
from .readings_checks import objections, paths
from .result import Fit, summarise_parameters
from .wear_family import GAMMA_PROCESS

_FEWEST_STEPS, _FEW_STEPS = 3, 15
#: From these numbers of steps on, Wald intervals serve: with a perfect gauge, and with a real one.
_MANY_STEPS, _MANY_HIDDEN = 1000, 150
_FINE_GAUGE = 0.005  # rounding that adds less than this share to a step's variance is passed over
_CELLS = (12, 24, 48, 96)
_FINE_CELLS = 0.03  # the share that the cells may add to it

#: The coordinates of the process itself. Any fitted error follows them.
_OF_PROCESS = slice(2)

_Height = Callable[[Array], float]


def fit_gamma_process(steps: Steps, resolution: float, error: float | None) -> Fit:
    """The maximum-likelihood fit. A gauge `error` of None is fitted too.

    The coordinates are the logarithms of the mean rate, the shape rate and any fitted error.
    """
    start = _start(steps, resolution, error)
    gauge = Gauge(resolution, error or 0.0)
    is_fine = 2 * gauge.variance < _FINE_GAUGE * _step_variance(steps, start)
    perfect = error == 0 and is_fine and steps.gain.min() > 0
    if perfect:
        gauge = Gauge()
        height = _perfect(steps)
        maximum = _maximum(height, start, steps, hidden=False)
    else:
        height, maximum = _refined(steps, resolution, error, start)
        gauge = _gauge(maximum.point, resolution, error)
    likelihood = None
    if len(steps.time) < (_MANY_STEPS if perfect else _MANY_HIDDEN):
        likelihood = _of_process(height, maximum)
    count = len(steps.time)
    fit = summarise_parameters(
        GAMMA_PROCESS,
        1.0,
        maximum.of(_OF_PROCESS),
        counts={"records": count + int(steps.first.sum()), "pairs": count, "assets": len(np.unique(steps.asset))},
        candidates={GAMMA_PROCESS.name: maximum.aicc(count)},
        likelihood=likelihood,
    )
    shape_rate, scale = fit.parameters.values()
    warnings = [*fit.warnings, *_few(steps), *objections(steps, shape_rate, scale, gauge)]
    wear = {"mean_rate": exp(maximum.point[0]), "resolution": gauge.resolution, "gauge_error": gauge.error}
    return replace(fit, warnings=tuple(warnings), wear=wear, plot=paths(steps))


def _start(steps: Steps, resolution: float, error: float | None) -> Array:
    """Estimates by moments: a gain has the mean rate · t, and the variance rate · scale · t."""
    if len(steps.time) < _FEWEST_STEPS:
        raise FitError(
            f"there are {len(steps.time)} pair(s) of successive readings, and a fit needs at least {_FEWEST_STEPS}. "
            "Add readings, such as each part's level when new"
        )
    if steps.rate <= 0:
        raise FitError('on the whole the readings show no wear. Add readings, or check the key "direction"')
    residuals = steps.gain - steps.rate * steps.time
    if np.abs(residuals).max() < 1e-9 * steps.gain.max():
        raise FitError(f"the level moves at exactly {steps.rate:.6g} per unit of time, with no scatter to fit")
    squares = float(residuals @ residuals)
    guess = error
    if guess is None:
        # An error in one reading adds to one gain what it takes from the next.
        shared = -(residuals[1:] * residuals[:-1])[~steps.first[1:]].sum() - len(residuals) * resolution**2 / 12
        guess = sqrt(np.clip(shared, 0.02 * squares, 0.4 * squares) / len(residuals))
        guess = max(guess, (-steps.gain.min() - resolution) / 5)
    own = max(squares - 2 * len(residuals) * Gauge(resolution, guess).variance, 0.2 * squares)
    point = [steps.rate, steps.rate * steps.gain.sum() / own]
    if error is None:
        point.append(guess)
    return np.log(point)


def _step_variance(steps: Steps, point: Array) -> float:
    """Of the true gain in a typical step."""
    return float(np.median(steps.time)) * exp(2 * point[0] - point[1])


def _gauge(point: Array, resolution: float, error: float | None) -> Gauge:
    if error is None:
        return Gauge(resolution, float(np.exp(point[2])))
    return Gauge(resolution, error)


def _perfect(steps: Steps) -> _Height:
    def height(point: Array) -> float:
        shape_rate, scale = GAMMA_PROCESS.values(point, 1.0)
        return float(log_density(steps.gain, shape_rate * steps.time, scale).sum())

    return height


def _hidden(steps: Steps, resolution: float, error: float | None, near: Array, cells: int) -> _Height:
    levels = HiddenLevels(steps, _gauge(near, resolution, error), cells)

    def height(point: Array) -> float:
        shape_rate, scale = GAMMA_PROCESS.values(point, 1.0)
        return levels.log_likelihood(shape_rate, scale, _gauge(point, resolution, error))

    return height


def _refined(steps: Steps, resolution: float, error: float | None, point: Array) -> tuple[_Height, Maximum]:
    """The maximum on cells that are fine enough. A cell of width h adds h² / 6 to the variance of each step."""
    if len(steps.time) > limits.GAUGED_READINGS:
        raise FitError(
            f"a coarse or erring gauge can be allowed for in at most {limits.GAUGED_READINGS:,} readings. "
            'Fit part of them, with "where" or "window"'
        )

    def is_fine(cells: int) -> bool:
        cell = _gauge(point, resolution, error).width / cells
        return cell**2 / 6 < _FINE_CELLS * _step_variance(steps, point)

    for cells in _CELLS:
        if is_fine(cells) or cells == _CELLS[-1]:
            height = _hidden(steps, resolution, error, point, cells)
            maximum = _maximum(height, point, steps, hidden=True)
            point = maximum.point
            if is_fine(cells):
                return height, maximum
    raise _unsettled(steps, hidden=True)


def _maximum(height: _Height, start: Array, steps: Steps, hidden: bool) -> Maximum:
    maximum = maximise(height, start)
    if maximum is None:
        raise _unsettled(steps, hidden)
    return maximum


def _unsettled(steps: Steps, hidden: bool) -> FitError:
    lead = f"the mean rate of wear is {steps.rate:.4g}, but the readings do not settle its scatter"
    if not hidden:
        return FitError(f"{lead}. Add readings")
    return FitError(
        f"{lead}: they cannot tell it from the gauge's rounding and error. Add readings over a longer time, or give "
        'the gauge\'s standard deviation in the key "gauge_error"'
    )


def _of_process(height: _Height, maximum: Maximum) -> Likelihood:
    """The log-likelihood of the shape rate and the scale. A fitted gauge error follows by its regression on them."""
    whole = maximum.given(_OF_PROCESS)

    def log_likelihood(values: Sequence[float]) -> float:
        return height(whole(GAMMA_PROCESS.point(values, 1.0)))

    return log_likelihood


def _few(steps: Steps) -> list[tuple[str, str]]:
    warnings = []
    if len(steps.time) < _FEW_STEPS:
        message = (
            f"The fit rests on {len(steps.time)} pairs of readings. With fewer than {_FEW_STEPS}, even its intervals "
            "are rough, and a poor fit would not show."
        )
        warnings.append(("few_readings", message))
    if steps.first.sum() == 1:
        message = "All the readings are of one part. Others may wear faster or slower, which the intervals leave out."
        warnings.append(("one_part", message))
    return warnings
