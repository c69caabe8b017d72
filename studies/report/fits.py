"""Fitted distributions: their probability plots, and a table of their parameters."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...models.numbers import Array
from ..phrases import percent
from .plotting import (
    BLUE,
    RED,
    Chart,
    axis,
    bars,
    error_bars,
    extent,
    figure_text,
    hover,
    names_axis,
    numbers,
    readout,
    scatter,
    ticks,
)
from .table import Table

_Fits = dict[str, dict[str, Any]]
_MARKS = np.array([1e-4, 1e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.8, 0.95, 0.999])


def _weibull(chances: Array) -> Array:
    return np.log(-np.log1p(-chances))


def _lognormal(chances: Array) -> Array:
    from scipy.special import ndtri

    return np.asarray(ndtri(chances))


def fit_charts(fits: _Fits, unit: str) -> Iterator[Chart]:
    for name, fit in fits.items():
        if "wear" in fit:
            yield _wear_chart(name, fit, unit)
        if "table" in fit and fit["plot"]["rating"]:
            yield _ratings_chart(name, fit)
        if not fit.get("plot") or "failures" not in fit["counts"]:
            continue
        paper = "Weibull"
        height = _weibull
        if fit["distribution"] == "lognormal":
            paper = "lognormal"
            height = _lognormal
        ages = numbers(fit["plot"]["time"])
        data = []
        for key, title, mode, style in (
            ("observed", "records", "markers", {"marker": {"color": BLUE}}),
            ("fitted", "fit", "lines", {"line": {"color": RED}}),
        ):
            chances = numbers(fit["plot"][key])
            inside = (ages > 0) & (chances > 0) & (chances < 1 - 1e-9)  # 100% lies off the paper
            x, y = ages[inside], chances[inside]
            texts = hover([f"{percent(p)} by {figure_text(age)} {unit}"] for age, p in zip(x, y, strict=True))
            data.append(scatter(x, height(y), mode, name=title, **style, **texts))
        low, high = extent(data[0]["y"] + data[1]["y"])
        marks = _MARKS[(height(_MARKS) > low - 1) & (height(_MARKS) < high + 1)]
        up = axis("share ended by then") | ticks(height(marks), (f"{100 * mark:g}%" for mark in marks))
        note = f"On {paper} paper. The {fit['distribution']} fit is good where the records lie along its line."
        yield Chart(f"Probability plot of {name}", data, axis(f"time, {unit}", ages[ages > 0], True), up, [note])


def _wear_chart(name: str, fit: dict[str, Any], unit: str) -> Chart:
    """Each part's readings, over the fit's mean and the band that holds nine parts in ten."""
    from scipy.special import gammaincinv

    plot = fit["plot"]
    breaks = np.flatnonzero(np.diff(plot["run"])) + 1
    time, wear = (np.insert(numbers(plot[key]), breaks, np.nan) for key in ("time", "wear"))
    times = np.linspace(0, np.nanmax(time), 61)
    shapes = fit["parameters"]["shape_rate"] * times
    scale = fit["parameters"]["scale"]
    low, high = (np.nan_to_num(scale * gammaincinv(shapes, share)) for share in (0.05, 0.95))
    titles = {"x": f"time since the first reading, {unit}", "y": "wear since the first reading"}
    band = {"fill": "toself", "fillcolor": "rgba(213,94,0,0.15)", "line": {"width": 0}, "hoverinfo": "skip"}
    thin = {"line": {"color": BLUE, "width": 0.7}, "marker": {"color": BLUE, "size": 3}}
    data = [
        scatter([*times, *times[::-1]], [*low, *high[::-1]], "lines", name="90% of parts", **band),
        scatter(time, wear, "lines+markers", name="readings", **thin, **readout(**titles)),
        scatter(times, shapes * scale, "lines", name="fitted mean", line={"color": RED}, **readout(**titles)),
    ]
    note = "The fit is good where the parts' paths are straight on the whole, and about nine in ten stay in the band."
    return Chart(f"Readings of {name}", data, axis(titles["x"], times), axis(titles["y"], wear, False), [note])


def _ratings_chart(name: str, fit: dict[str, Any]) -> Chart:
    plot = fit["plot"]
    stages = fit["table"]["stages"]
    groups = zip(plot["rating"], plot["again"], strict=True)
    names = [f"{stages[rating]}, {'as before' if again else 'newly'}" for rating, again in groups]
    data = []
    for key, title, colour in (("observed", "records", BLUE), ("fitted", "fit", RED)):
        shares = zip(plot[key], plot["pairs"], strict=True)
        texts = hover([f"{title}: {percent(share)} of {count:,.0f} visits"] for share, count in shares)
        data.append(bars(100 * numbers(plot[key]), colour, name=title, **texts))
    fitted = numbers(plot["fitted"])
    reach = 1.96 * np.sqrt(fitted * (1 - fitted) / numbers(plot["pairs"]))
    data[-1]["error_x"] = error_bars(100 * np.minimum(reach, fitted), 100 * np.minimum(reach, 1 - fitted))
    note = (
        "A table has no memory, so it must fit both the assets newly given a rating and those that had it before. "
        "It is good where the records end within the whiskers, which show what chance explains 19 times in 20."
    )
    across = axis("share that move on by the next visit, %")
    return Chart(f"Ratings of {name}", data, across, names_axis(names), [note])


def _estimates(fits: _Fits, counts: dict[str, str]) -> Iterator[Table]:
    """Of the fits that have these `counts`, each with its title."""
    lines = [
        [
            name,
            fit["distribution"],
            key,
            figure_text(value),
            " to ".join(figure_text(end, 3) for end in fit["intervals"][key]),
            *(figure_text(fit["counts"][count]) for count in counts),
        ]
        for name, fit in fits.items()
        if counts.keys() <= fit["counts"].keys()
        for key, value in fit["parameters"].items()
    ]
    if lines:
        yield Table("", ["data", "distribution", "parameter", "estimate", "95% interval", *counts.values()], lines, 3)


def fit_tables(fits: _Fits) -> Iterator[Table]:
    yield from _estimates(fits, {"failures": "ended", "censored": "censored"})
    yield from _estimates(fits, {"pairs": "pairs of visits", "assets": "assets"})
    counted = [
        [name, key.replace("_", " "), figure_text(value, 5)]
        for name, fit in fits.items()
        for key, value in fit.get("observed", {}).items()
    ]
    if counted:
        yield Table("The logs' own figures, by plain counting", ["data", "figure", "value"], counted, 2)
    tried = [
        [name, family, "no fit" if score is None else f"{score:,.1f}"]
        for name, fit in fits.items()
        for family, score in fit["candidates"].items()
        if len(fit["candidates"]) > 1
    ]
    if tried:
        yield Table("Lower AICc is better", ["data", "distribution", "AICc"], tried, 2)
