"""A local search under noise: fit a response surface, step to its minimum, and simulate more as the gains shrink.

It is a stochastic trust-region method in the manner of Chang, Hong and Wan, "Stochastic Trust-Region Response-Surface
Method (STRONG)", 2011. With a slope known to the variance v and a rise r over one half-width, stepping to the fitted
minimum is expected to lose v / 4r. The sum of those losses says how much more effort is worth spending.
"""

import math
from typing import NamedTuple

import numpy as np

from .axes import Axes
from .controls import fresh_streams
from .experiment import Experiment, Measured
from .ledger import Ledger
from .problem import TOP_LEVEL, Floats, Indices, magnitude
from .regression import shrinkage
from .steps import REACH, Model, along_axes, among_options, onto_constraints
from .surface import LEAK, Terms

#: The objective should rise by these shares at the edge of a design: along any one axis, and along all together.
#: A wider design sees the slopes through more noise, but a quadratic fits it worse.
_RISE_EACH, _RISE_ALL = 0.008, 0.08
#: The share of the rise by which the fitted minimum is taken to miss the true one, beside its cubic term's doubt.
_MISFIT = 0.008
#: The losses are themselves estimates, and a search tends to stop when they happen to be low.
_MARGIN = 1.25
_MOST_GROWTH, _MOST_DAMPING = 3.0, 6.0
#: Of the row itself in each round. Their spread tells noise from misfit.
_REPLICATIONS = 12
#: After a gain of this share, luck has other prices.
_MUCH = 0.05
#: An option is dropped when it is worse by this many standard errors.
_CLEARLY = 3.0
#: A design narrows where the cubic term is more than this share of the rise.
_MOST_SKEW = 0.6
#: With this many axes, the data can tell how good the start was as a whole.
_MANY_AXES = 10


class Promise(NamedTuple):
    """A step was to lead to the `value`, within an `error`, after curvature had taken back the amount `bend`."""

    value: float
    error: float
    bend: float


class Descent:
    """Minimises `weights` · objectives from `row`. If the options are `held`, only the axes move.

    After a round, `row` is the fitted minimum, and `forecast` and `breach` are its objective and its violation. `gain`
    is what the step was to gain, and `losses` what noise may have cost along each axis and among the options.
    """

    def __init__(self, ledger: Ledger, axes: Axes, row: Floats, weights: Floats, seed: int, held: bool = False) -> None:
        self._ledger = ledger
        self._axes = axes
        self._seed = seed
        self.experiment = Experiment(ledger, axes, row, weights, held)
        self._surface = self.experiment.surface
        self.row = row
        self._start = axes.place(row)
        self.rounds = 0
        self.gained = 0.0
        self.forecast = self.error = self.breach = self.gain = self._gain_before = math.inf
        self.losses = np.full(1, math.inf)
        self.trail: list[tuple[int, float]] = []
        self._tuned_at = -math.inf
        self._zoom = self._damping = 1.0
        self._promise: Promise | None = None
        self._prices = np.zeros(ledger.problem.constraints)
        self._effort = 0.0
        self._switched = False
        self._other_losses = self._untaken = 0.0

    @property
    def widths(self) -> Floats:
        return self.experiment.widths

    @property
    def scale(self) -> float:
        return magnitude(self.forecast)

    @property
    def least_evaluations(self) -> int:
        """Of one round."""
        return 5 * self.experiment.least_pairs(self.row) // 2

    @property
    def promise(self) -> float:
        """What further rounds may yet gain, on a hopeful view."""
        return 2 * self.gain + self._untaken

    def settled(self, tolerance: float) -> bool:
        allowed = tolerance * self.scale
        # One small step may be chance, on a long and gentle slope.
        still = self.gain + self._untaken <= 1.5 * allowed and self._gain_before <= 2 * allowed < math.inf
        return bool(still and not self._switched and self.losses.sum() <= allowed)

    @property
    def gap(self) -> float:
        """What may still be gained nearby, at about 95% confidence. Each loss is a multiple of a χ² with one degree."""
        noise = _MARGIN * (self.losses.sum() + 1.7 * math.sqrt(2 * np.square(self.losses).sum()))
        misfit = np.maximum(self._lagrangian().even.mean[: len(self._axes)], 0) @ self._misfits()
        return float(noise + misfit + self.gain / 2 + self._untaken + self._other_losses)

    def _misfits(self) -> Floats:
        """For each axis, the mean square of the fitted minimum's bias, in half-widths."""
        terms = self._lagrangian()
        rises = np.maximum(np.abs(terms.even.mean[: len(self._axes)]), 1e-300)
        return np.asarray(_MISFIT + np.square(np.minimum(LEAK * terms.cubic.sd / (2 * rises), 0.5)))

    def errors(self) -> dict[str, float]:
        """The standard error of the best value of each variable on an axis."""
        terms = self._lagrangian()
        size = len(self._axes)
        rises = np.maximum(terms.even.mean[:size], 1e-300)
        places = np.hypot(terms.odd.sd[:size] / (2 * rises), np.sqrt(self._misfits())) * self.widths
        return self._axes.value_widths(self.row, np.minimum(places, self._axes.high - self._axes.low))

    def round(self, tolerance: float, racing: bool = False, most_effort: float = math.inf) -> None:
        """One design and one step. While `racing` others, it measures its own value with more care."""
        rng = np.random.default_rng([self._seed, self.rounds])
        if not self.rounds:
            self.experiment.screen(self.row, rng)
        rivals = self.experiment.rivals(self.row)
        self._effort = min(self._effort, most_effort)
        pairs, level = self._size()
        self._tune(rng)
        careful = racing or self._ledger.problem.constraints > 0
        here = self.experiment.measure(
            self.row, level, fresh_streams(rng, max(pairs // 2 if careful else 0, _REPLICATIONS))
        )
        self.rounds += 1
        if self.experiment.explore(self.row, pairs, level, rng) and np.isfinite(here.values[0]):
            self._zoom_in(here)
            if here.replications == 1:  # the design's scatter stands in, at the higher level that `measure` took
                here.errors[0] = math.sqrt(self._surface.residual / 2)
            self._damp(here)
            self._step(here, rivals)
            self._pace(tolerance)
        else:
            self.experiment.recentre(self.row, np.full(len(self.widths), 0.5))
            self._effort *= 2
        self.trail.append((self._ledger.evaluations, self.forecast))

    # Effort

    def _tune(self, rng: np.random.Generator) -> None:
        """Fits the controls afresh when the row has changed much, or when that costs little beside the round."""
        replicator = self.experiment.replicator
        moved = self.gained - self._tuned_at > _MUCH * self.scale
        is_cheap = self._effort > 20 * replicator.effort
        if not self.rounds or self._switched or (replicator.helpful and (moved or is_cheap)):
            replicator.tune(self.row, rng)
            self._tuned_at = self.gained

    def _priced_error(self, here: Measured) -> float:
        """Of the objective with each constraint added at its price."""
        return float(np.linalg.norm(here.errors * np.append(1, self._prices)))

    def _size(self) -> tuple[int, int]:
        """The pairs of the next design, and their level. Few long simulations cost less to set up than many short."""
        least = self.experiment.least_pairs(self.row)
        self._effort = max(self._effort, 2 * least)
        level = min(int(math.log(self._effort / (2 * least), 4) + 1e-9), TOP_LEVEL)
        pairs = int(self._effort / (2 * 4**level))
        if 3 * pairs > self._ledger.room:
            pairs = max(least, int(self._ledger.room // 3))
            level = min(level + 1, TOP_LEVEL)
        return pairs, level

    # Steps

    def _lagrangian(self) -> Terms:
        """The objective, with each constraint added at its price."""
        priced = [terms * price for terms, price in zip(self._surface.constraints, self._prices, strict=True) if price]
        return sum(priced, self._surface.objective)

    def _wanted_rise(self) -> float:
        return self._zoom * self.scale * min(_RISE_EACH, _RISE_ALL / max(len(self._axes), 1))

    def _zoom_in(self, here: Measured) -> None:
        """Narrows the designs while the quadratic misses by more than noise can explain.

        Half the difference of a pair has at most half the variance of one replication.
        """
        noise = here.errors[0] ** 2 * here.replications / 2
        if noise > 0 and self._surface.residual > 0:
            self._zoom = float(np.clip(self._zoom * np.clip(1.5 * noise / self._surface.residual, 0.5, 1.3), 0.1, 1))

    def _damp(self, here: Measured) -> None:
        """Shortens the steps if the last one fell short of its promise, as when variables of two blocks interact."""
        promise, self._promise = self._promise, None
        if not (promise and promise.bend > 0):
            return
        shortfall = float(here.values @ np.append(1, self._prices)) - promise.value
        doubt = math.hypot(promise.error, self._priced_error(here))
        clear = math.copysign(max(abs(shortfall) - 1.5 * doubt, 0), shortfall)
        factor = np.clip(1 + clear / promise.bend, 0.5, 2.5)
        self._damping = float(np.clip(self._damping * factor, 1, _MOST_DAMPING))
        if shortfall < promise.bend / 2 and promise.bend > 3 * doubt:
            self._damping = max(0.7 * self._damping, 1)

    def _model(self, here: Measured) -> Model:
        """Around the present row, in half-widths. Doubtful curvature counts as more, which shortens the step."""
        axes = self._axes
        surface = self._surface
        size = len(self._axes)
        place = axes.place(self.row)
        lagrangian = self._lagrangian()
        offset = (place - self.experiment.centre) / self.widths
        slopes = np.array(
            [t.odd.mean[:size] + surface.hessian(t) @ offset for t in (surface.objective, *surface.constraints)]
        )
        curvatures, directions = np.linalg.eigh(surface.hessian(lagrangian))
        hessian = (directions * np.maximum(curvatures, self._wanted_rise() / 4)) @ directions.T
        caution = 1 if size >= _MANY_AXES else 2  # among many, `_shrunk` restrains the step too
        hessian += np.diag(caution * np.minimum(lagrangian.even.sd[:size], 2 * self._wanted_rise()))
        lower = np.maximum((axes.low - place) / self.widths, -REACH)
        upper = np.minimum((axes.high - place) / self.widths, REACH)
        return Model(slopes[0], hessian * self._damping, here.values[1:], slopes[1:], lower, upper)

    def _shrunk(self, model: Model) -> tuple[Model, Floats]:
        """Draws the minimum back towards the start, as far as noise can explain its distance from it.

        From a start that is nearly right, a full step along each of many axes would lose more than it gains.
        """
        size = len(self._axes)
        if size < _MANY_AXES or len(model.levels):
            return model, np.ones(size)
        rises = np.diag(model.hessian) / 2
        moved = (self._axes.place(self.row) - self._start) / self.widths
        distance = moved - np.linalg.solve(model.hessian, model.slope)
        believed = shrinkage(rises * distance**2, self._surface.objective.odd.variance[:size] / (4 * rises))
        return model._replace(slope=model.slope + model.hessian @ ((1 - believed) * distance)), believed

    def _step(self, here: Measured, rivals: Indices) -> None:
        surface = self._surface
        self.forecast = float(here.values[0])
        model, believed = self._shrunk(self._model(here))
        rivals = rivals[np.isfinite(surface.objective.odd.variance[len(self._axes) + rivals])]
        uses = surface.uses()
        taken = self._options_to_take(model, rivals, uses)
        model = model._replace(levels=model.levels + uses[:, taken].sum(axis=1))
        row, step, prices = self._along_axes(model)
        levels = model.levels + model.slopes @ step
        self.breach = float(np.maximum(levels - 2 * here.errors[1:] - 1e-6, 0).sum())
        if not self.breach:
            self._prices = prices
        of_options = float(surface.objective.odd.mean[len(self._axes) + taken].sum())
        self._forecast(here, model.change(step) + of_options, levels)
        if not len(taken):
            bend = float(step @ model.hessian @ step) / 2
            self._promise = Promise(self.forecast + float(self._prices @ levels), self.error, bend)
        self._switched = bool(of_options < -1e-3 * self.scale or (len(taken) and len(levels)))
        axis_losses, self._untaken = self._axis_losses(model, step)
        self.losses = np.concatenate([believed * axis_losses, self._judge_options(rivals, taken, levels, uses)])
        for option in taken:
            row[surface.option_column[option]] = surface.option_value[option]
            surface.switch(surface.option_column[option])
        self.row = row
        self.experiment.recentre(row, self._stretch())

    def _options_to_take(self, model: Model, rivals: Indices, uses: Floats) -> Indices:
        """An option must gain by more than its error."""
        if not len(rivals):
            return rivals
        effects = self._surface.objective.odd
        places = len(self._axes) + rivals
        costs = effects.mean[places] + effects.sd[places] + 1e-9 * self.scale
        return rivals[among_options(model, self._surface.option_column[rivals], costs, uses[:, rivals])]

    def _along_axes(self, model: Model) -> tuple[Floats, Floats, Floats]:
        """The row at the model's minimum, the step to it once bounds and whole steps are kept, and the prices there."""
        place = self._axes.place(self.row)
        step, prices = along_axes(model)
        row = self._axes.moved(self.row, (place + step * self.widths)[None])[0]
        return row, (self._axes.place(row) - place) / self.widths, prices

    def _forecast(self, here: Measured, change: float, levels: Floats) -> None:
        """For a step that makes this change in the objective, and brings the constraints to these levels."""
        self.forecast += change
        self.error = self._priced_error(here)
        self._gain_before = self.gain
        self.gain = abs(change + float(self._prices @ (levels - here.values[1:])))
        self.gained += self.gain

    def _axis_losses(self, model: Model, step: Floats) -> tuple[Floats, float]:
        """What noise may cost along each axis, and what a step that caution has shortened leaves to be gained.

        Neither counts along an axis that is held by its bound.
        """
        terms = self._lagrangian()
        size = len(step)
        slope = model.slope + model.hessian @ step + self._prices @ model.slopes
        clear = np.abs(slope) > 2 * terms.odd.sd[:size]
        place = self._axes.place(self.row) + step * self.widths
        near = 1e-9 * self.widths
        held = clear & np.where(slope > 0, place <= self._axes.low + near, place >= self._axes.high - near)
        flat = np.maximum(np.square(self.widths / self._axes.widest) / self._zoom, 1) * self._wanted_rise() / 3
        rises = np.maximum((terms.even.mean - terms.even.sd)[:size], flat)
        left = model.slope + self._surface.hessian(terms) @ step + self._prices @ model.slopes
        free = ~self._axes.stepped & np.where(left > 0, place > self._axes.low + near, place < self._axes.high - near)
        untaken = float(np.minimum(np.square(left) / (4 * rises), np.abs(left))[free].sum())
        return np.where(held, 0.0, terms.odd.variance[:size] / (4 * rises)), untaken

    def _judge_options(self, rivals: Indices, taken: Indices, levels: Floats, uses: Floats) -> Floats:
        """Drops the options that are clearly worse, and gives what may be lost by passing over the others.

        For an effect e ~ N(m, s²), that is E max(−e, 0) = s φ(m/s) − m Φ(−m/s). Near ties lose in proportion to the
        noise and not to its square, so they enter the stopping rule as a root sum of squares, and the gap in full.
        """
        from scipy.special import ndtr

        terms = self._lagrangian()
        size = len(self._axes)
        mean = terms.odd.mean[size + rivals]
        sd = np.maximum(terms.odd.sd[size + rivals], 1e-300)
        unpriced = self._prices == 0
        eases = (uses[:, rivals] < 0).any(axis=0)
        self.experiment.dropped[rivals] |= (mean > _CLEARLY * sd + 0.01 * self.scale / (size + 1)) & ~eases
        fits = ((levels[:, None] + uses[:, rivals])[unpriced] <= 1e-9).all(axis=0)
        z = np.clip(np.where(np.isin(rivals, taken), -mean, mean) / sd, -30, 30)
        losses = fits * sd * (np.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * ndtr(-z))
        self._other_losses = float(losses.sum())
        return np.array([np.linalg.norm(losses)])

    def _stretch(self) -> Floats:
        """The factor on each half-width that brings its rise towards the wanted one, where the two clearly differ."""
        terms = self._lagrangian()
        size = len(self._axes)
        wanted = self._wanted_rise()
        mean, sd = terms.even.mean[:size], terms.even.sd[:size]
        rises = np.clip(wanted, mean - 2 * sd, mean + sd)
        stretch = np.sqrt(wanted / np.maximum(rises, 1e-300))
        lopsided = np.abs(terms.cubic.mean) > 2 * terms.cubic.sd
        allowed = _MOST_SKEW * np.abs(mean[lopsided] / terms.cubic.mean[lopsided])
        stretch[lopsided] = np.minimum(stretch[lopsided], allowed)
        widest = self._axes.widest * math.sqrt(self._zoom) / self.widths  # even a flat axis may end at a cliff
        return np.asarray(np.clip(np.minimum(stretch, widest), 0.5, 1.4))

    def _pace(self, tolerance: float) -> None:
        """While the steps gain far more than noise loses, the same effort will do."""
        loss = float(self.losses.sum())
        if self.gain < 4 * loss:
            self._effort *= float(np.clip(1.1 * loss / (tolerance * self.scale), 1.0, _MOST_GROWTH))

    # The end

    def release(self) -> None:
        """Lets every option be tried again."""
        self.experiment.dropped[:] = False
        self.experiment.screen(self.row, np.random.default_rng([self._seed, self.rounds, 1]))

    def finish(self, tolerance: float) -> Measured:
        """Measures the row afresh, and moves it onto the right side of its constraints by Newton's method."""
        rng = np.random.default_rng([self._seed, self.rounds, 2])
        streams = fresh_streams(rng, 4)
        level = TOP_LEVEL - (1 if self._ledger.problem.constraints else 2)
        here = self.experiment.measure(self.row, level, streams)
        doubt = float(np.linalg.norm(self._prices * here.errors[1:])) / (2 * tolerance * self.scale)
        count = int(min(4 * doubt**2, self._effort / 4**level, self._ledger.room / 4))
        if count > len(streams):
            streams = fresh_streams(rng, count)
            here = self.experiment.measure(self.row, level, streams)
        for attempt in range(10):
            binding = (self._prices > 0) & (attempt == 0)
            if not np.isfinite(here.values[0]) or not ((here.values[1:] > 0) | binding).any() or not len(self._axes):
                break
            margin = here.errors[1:] + 1e-10 + 0.3 * attempt * np.maximum(here.values[1:], 0)
            move = onto_constraints(self._model(here), margin, binding, self._axes.stepped, self.widths)
            row = self._axes.moved(self.row, (self._axes.place(self.row) + move)[None])[0]
            if (row == self.row).all() and attempt:
                break
            self.row, here = row, self.experiment.measure(row, level, streams)
        self._other_losses += float(self._prices @ np.maximum(here.errors[1:] - here.values[1:], 0))
        return here
