"""A fitted distribution, with how far it can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ..distributions import FAMILIES, FITTED
from ..distributions.family import Coordinates, Fitted
from ..numbers import Array
from .maximise import FitError, Maximum
from .profile import SIGNED, Z_95, Likelihood, drawn, profiled
from .rating_draws import drawn_moves
from .wear_family import GAMMA_PROCESS

RATINGS = "ratings"
_FAMILIES: dict[str, Coordinates] = {**FITTED, GAMMA_PROCESS.name: GAMMA_PROCESS}
_FEW_FAILURES = 10
_STEP = 1e-5  # of the finite differences
_LOG_LARGEST = 230.0  # parameters stay within 1e-100 to 1e100


@dataclass(frozen=True)
class Fit:
    """A distribution, a gamma process or a table of ratings, fitted to records by maximum likelihood."""

    distribution: str
    parameters: dict[str, float]
    #: 95% intervals: from the profile likelihood if there are `quantiles`, and else Wald's.
    intervals: dict[str, tuple[float, float]]
    #: `records`, and of those how many are `failures` and how many `censored` (still working when last seen).
    #: For wear: the `pairs` of successive visits to so many `assets`.
    counts: dict[str, int]
    log_likelihood: float
    #: None when there are too few records to define it.
    aicc: float | None
    #: The AICc of every distribution tried, this one included; None for one that could not be fitted.
    candidates: dict[str, float | None]
    #: The estimate and its covariance in the coordinates of `Fitted`, which are anchored at the age `pivot`.
    pivot: float
    point: list[float]
    covariance: list[list[float]]
    #: The `observed` (nonparametric) and `fitted` probability of failure by each `time`. For wear, its chart.
    plot: dict[str, list[float]] | None = None
    #: (code, message) pairs.
    warnings: tuple[tuple[str, str], ...] = ()
    #: What was done to the records.
    notes: tuple[str, ...] = ()
    #: The point to draw for each pair of `profile.NORMALS`: a row for each shape, a column for each scale.
    #: Without it, draws are normal about `point`.
    quantiles: list[list[list[float]]] | None = None
    #: A log's own `availability`, `mean_up_time` and `mean_down_time`.
    observed: dict[str, float] | None = None
    #: Of a gamma process: its `direction` and `mean_rate`, and the `resolution` and `gauge_error` allowed for.
    wear: dict[str, Any] | None = None
    #: Of ratings: the `step`, the working `stages`, and the `moves` as [from, to] in the order of `parameters`.
    #: Then `quantiles` and `covariance` are those of `rating_draws`.
    table: dict[str, Any] | None = None

    @property
    def mean(self) -> float:
        """The mean time. It may be infinite."""
        if "mean" in self.parameters:
            return self.parameters["mean"]
        with np.errstate(over="ignore"):
            return float(FAMILIES[self.distribution].mean(*map(np.array, self.parameters.values())))

    def draw(self, normals: Array) -> dict[str, Array]:
        """Turns standard normal draws, one column per parameter, into draws of the parameters."""
        if self.table and self.quantiles:
            rows = [first for first, _ in self.table["moves"]]
            chances = drawn_moves(np.array(self.quantiles[0]), np.array(self.covariance), rows, np.asarray(normals))
            return dict(zip(self.parameters, chances, strict=True))
        family = _FAMILIES[self.distribution]
        if self.quantiles:
            points = drawn(np.array(self.quantiles), np.asarray(normals, dtype=float))
        else:
            points = np.array(self.point) + np.asarray(normals) @ np.linalg.cholesky(self.covariance).T
        unbounded = _unbounded(family, np.clip(points.T, -40.0, 40.0), self.pivot)
        unbounded = np.clip(np.nan_to_num(unbounded), -_LOG_LARGEST, _LOG_LARGEST)
        return {name: _bounded(name, row) for name, row in zip(family.parameters, unbounded, strict=True)}

    def to_json(self) -> dict[str, Any]:
        """Plain data that `from_json` restores."""
        data = {field.name: getattr(self, field.name) for field in fields(self)}
        data["intervals"] = {name: list(ends) for name, ends in self.intervals.items()}
        data["warnings"] = [{"code": code, "message": message} for code, message in self.warnings]
        data["notes"] = list(self.notes)
        for optional in ("plot", "quantiles", "observed", "wear", "table"):
            if data[optional] is None:
                del data[optional]
        return data

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Fit":
        """The fit that `to_json` wrote."""
        values = {field.name: data[field.name] for field in fields(cls) if field.name in data}
        values["intervals"] = {name: tuple(ends) for name, ends in data["intervals"].items()}
        values["warnings"] = tuple((warning["code"], warning["message"]) for warning in data["warnings"])
        values["notes"] = tuple(data["notes"])
        return cls(**values)


def summarise(
    family: Fitted,
    pivot: float,
    maximum: Maximum,
    *,
    records: int,
    failures: int,
    candidates: dict[str, float | None],
    likelihood: Likelihood | None,
) -> Fit:
    """The fit of a distribution to so many `records`."""
    fit = summarise_parameters(
        family,
        pivot,
        maximum,
        counts={"records": records, "failures": failures, "censored": records - failures},
        candidates=candidates,
        likelihood=likelihood,
    )
    if failures >= _FEW_FAILURES:
        return fit
    message = f"The fit rests on {failures} failure(s). With fewer than {_FEW_FAILURES}, even its intervals are rough."
    return replace(fit, warnings=(*fit.warnings, ("few_failures", message)))


def summarise_parameters(
    family: Coordinates,
    pivot: float,
    maximum: Maximum,
    *,
    counts: dict[str, int],
    candidates: dict[str, float | None],
    likelihood: Likelihood | None,
) -> Fit:
    """The fit at a maximum, with intervals from the profile of `likelihood`, or without it by the delta method."""
    centre = _unbounded(family, maximum.point, pivot)
    with np.errstate(invalid="ignore"):
        spread = _covariance_of_parameters(family, maximum, pivot)
        reach = Z_95 * np.sqrt(np.diag(spread))
    if not (np.abs(centre) + reach < _LOG_LARGEST).all():
        raise FitError(f"the records set no bounds on the parameters of a {family.name} distribution")
    ends = {name: (x - dx, x + dx) for name, x, dx in zip(family.parameters, centre, reach, strict=True)}
    quantiles = None
    warnings = []
    records = counts["records"]
    failures = counts.get("failures", records)
    if likelihood and (profile := profiled(family, likelihood, centre, spread, pivot, records, failures)):
        ends, quantiles = profile.ends, profile.quantiles
        for name in profile.unbounded:
            message = f"The records do not bound the {name} on both sides, so its interval is even wider than shown."
            warnings.append(("open_interval", message))
    elif likelihood:
        message = "The likelihood is too irregular to profile, so the intervals are Wald's and may be too narrow."
        warnings.append(("open_interval", message))
    return Fit(
        distribution=family.name,
        parameters={name: float(_bounded(name, x)) for name, x in zip(family.parameters, centre, strict=True)},
        intervals={name: tuple(_bounded(name, np.array(pair)).tolist()) for name, pair in ends.items()},
        counts=counts,
        log_likelihood=maximum.log_likelihood,
        aicc=candidates[family.name],
        candidates=candidates,
        pivot=pivot,
        point=maximum.point.tolist(),
        covariance=maximum.covariance.tolist(),
        warnings=tuple(warnings),
        quantiles=quantiles,
    )


def _covariance_of_parameters(family: Coordinates, maximum: Maximum, pivot: float) -> Array:
    """J C Jᵀ, for the covariance C of the point and the slopes J there of the parameters as `_unbounded` gives them."""
    steps = _STEP * np.eye(len(maximum.point))
    above = _unbounded(family, maximum.point[:, None] + steps, pivot)
    below = _unbounded(family, maximum.point[:, None] - steps, pivot)
    slopes = (above - below) / (2 * _STEP)
    return np.asarray(slopes @ maximum.covariance @ slopes.T)


def _unbounded(family: Coordinates, point: Array, pivot: float) -> Array:
    """The parameters at `point`, the positive ones as logarithms."""
    with np.errstate(all="ignore"):
        values = zip(family.parameters, family.values(point, pivot), strict=True)
        return np.array([value if name == SIGNED else np.log(value) for name, value in values])


def _bounded(name: str, value: Array) -> Array:
    return value if name == SIGNED else np.exp(value)
