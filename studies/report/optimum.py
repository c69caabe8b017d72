"""Charts of the objective along each variable through the optimum, and of how the search reached it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...models.numbers import Array
from .. import limits
from ..analysis.differences import T_95
from ..phrases import amount, capital
from ..results.outputs import StudyOutput
from ..results.rows import evenly
from ..wording import FEW_VARIABLES
from .measures import Measure, parameter_axis
from .plotting import (
    BLUE,
    GREEN,
    GREY,
    INK,
    SKY,
    Chart,
    Spec,
    axis,
    bars,
    curve,
    error_bars,
    extent,
    figure_text,
    hover,
    marker,
    names_axis,
    numbers,
    readout,
    scatter,
    ticks,
)
from .tables import words_of

_HELD = "The other variables stay at their best values."
_CUT_OFF = "The curve goes on above the chart."
#: Of many variables, none gets a chart that is worth under this share of the first.
_SLIGHT = 0.02


def _objective(study: StudyOutput) -> Measure:
    return Measure.over(words_of(study), study.details["objectives"][0]["name"], study._rows)


def profile_charts(study: StudyOutput) -> Iterator[Chart]:
    details = study.details
    measure = _objective(study)
    profiles = {name: it for name, it in details.get("profiles", {}).items() if f"${name}" != measure.source}
    heights = {name: _heights(details, measure, it["objective"]) for name, it in profiles.items()}
    swings = {name: np.ptp(extent(values)) for name, values in heights.items()}
    telling = sorted((name for name in profiles if swings[name] > 0), key=lambda name: -swings[name])
    many = len(details["varied"]) > FEW_VARIABLES
    if many:
        names = (_worth_a_chart(details.get("changes", []), telling) or telling)[: limits.VARIABLE_CHARTS]
    else:
        names = [name for name in profiles if name in telling]
    for name in names:
        numeric = all(isinstance(value, int | float) for value in profiles[name]["values"])
        draw = _along if numeric else _among
        chart = draw(study, measure, name, heights[name])
        if len(details["varied"]) > 1:
            chart.notes.append(_HELD)
        if many:
            chart.small = True
            chart.notes.insert(0, f"The {len(names)} of {len(details['varied'])} variables that matter most.")
        if many and name != names[0]:  # the first one's notes hold for them all
            chart.notes = [note for note in chart.notes if note == _CUT_OFF]
        yield chart


def _worth_a_chart(changes: list[dict[str, Any]], drawable: list[str]) -> list[str]:
    """The changes that a limit needs, and those whose worth is clear of its error and not slight beside the largest."""
    largest = max((change["worth"] for change in changes if change["worth"] and not change["needed"]), default=0.0)
    names = []
    for change in changes:
        least = max(_SLIGHT * largest, T_95 * (change["error"] or 0.0))
        if change["parameter"] in drawable and (change["needed"] or (change["worth"] or 0.0) > least):
            names.append(change["parameter"])
    return names


def _heights(details: dict[str, Any], measure: Measure, values: Any) -> Array:
    """A search that maximises a chance records what it lacks of 1, under another name."""
    return measure.scaled(values, lacking=details["search"]["objective"] != details["objectives"][0]["name"])


def _along(study: StudyOutput, measure: Measure, name: str, y: Array) -> Chart:
    profile = study.details["profiles"][name]
    best = study._rows.row(0)
    words = words_of(study)
    height = measure.at(best)
    title, factor = parameter_axis(words, name, best["parameters"][name])
    x = factor * numbers(profile["values"])
    allowed = np.array(profile["feasible"], dtype=bool)
    today = study.details.get("today", {}).get("parameters", {}).get(name)
    today = factor * today if isinstance(today, int | float) else None
    reach = T_95 * measure.factor * numbers(profile.get("errors", np.zeros(len(x))))
    ends, is_cut_off = _heights_in_view(x, y, reach, height, today)
    labels = readout(x=title, y=measure.title)
    data = []
    notes = [_CUT_OFF] if is_cut_off else []
    if (near := profile["near"]) and near[0] != near[1]:
        data.append(_area("within 1%", np.repeat(factor * numbers(near), 2), [*ends, *ends[::-1]], GREEN, 0.22))
    if (reach > 0).any():
        data.append(_band(x, y, reach))
        notes.append("The band is the simulation's doubt about the difference from the best.")
    if not allowed.all():
        line = {"line": {"color": GREY, "dash": "dot"}, "marker": {"color": GREY, "symbol": "circle-open"}}
        data.append(curve(x, y, name="breaks a limit", **line, **labels))
    data.append(curve(x, np.where(allowed, y, np.nan), **labels))
    if today is not None:
        dashed = {"color": INK, "dash": "dash", "width": 1.2}
        data.append(scatter([today, today], ends, "lines", name="today", line=dashed, **readout(x=title)))
    data.append(marker(factor * best["parameters"][name], height, "best", **labels))
    across = axis(title, [*x, today], True if profile["log"] else None)
    if len(x) <= 8 and across["type"] == "linear":
        across |= ticks(x, map(amount, x))
    up = axis(measure.title, ends, False) | {"range": ends}
    return Chart(f"{capital(measure.name)} against {words.name(name)}", data, across, up, notes)


def _heights_in_view(x: Array, y: Array, reach: Array, best: float, today: float | None) -> tuple[list[float], bool]:
    """The ends of the vertical axis, and whether they cut the curve off.

    Far from the optimum the objective can be so bad that it would flatten the part that matters.
    """
    ceiling = 2.5 * abs(best)
    low, high = extent([*y, *(y - reach)[y <= ceiling], *(y + reach), best])
    if today is not None:
        ceiling = max(ceiling, 1.1 * float(np.interp(today, x, y)))
    top = high
    if len(x) > 12 and ceiling > low:
        top = min(high, ceiling)
    margin = 0.06 * (top - low)
    return [low - margin, top + margin], top < high


def _band(x: Array, y: Array, reach: Array) -> Spec:
    drawn = np.isfinite(y)
    out_and_back = np.append(x[drawn], x[drawn][::-1])
    over_and_under = np.append((y + reach)[drawn], (y - reach)[drawn][::-1])
    return _area("95% band", out_and_back, over_and_under, BLUE, 0.2)


def _area(name: str, x: Any, y: Any, colour: str, opacity: float) -> Spec:
    return scatter(x, y, "none", name=name, fill="toself", fillcolor=colour, opacity=opacity, hoverinfo="skip")


def _among(study: StudyOutput, measure: Measure, name: str, y: Array) -> Chart:
    profile = study.details["profiles"][name]
    best = study._rows.row(0)["parameters"][name]
    today = study.details.get("today", {}).get("parameters", {}).get(name)
    words = words_of(study)
    shown = evenly(len(y), 40)
    names = []
    colours = []
    for value, allowed in ((profile["values"][i], profile["feasible"][i]) for i in shown):
        marks = {"best": value == best, "today": value == today, "breaks a limit": not allowed}
        names.append(_marked(words.parameter(name, value), [mark for mark, applies in marks.items() if applies]))
        if value == best:
            colours.append(BLUE)
        else:
            colours.append(SKY if allowed else GREY)
    texts = hover([it, f"{measure.title}: {figure_text(x)}"] for it, x in zip(names, y[shown], strict=True))
    title = f"{capital(measure.name)} for each choice of {words.name(name)}"
    trace = bars(y[shown], colours, **texts)
    notes = []
    if "errors" in profile:
        reach = T_95 * measure.factor * numbers(profile["errors"])[shown]
        trace["error_x"] = error_bars(reach, reach)
        notes.append("Whiskers are 95% intervals of the difference from the best.")
    return Chart(title, [trace], axis(measure.title, y, False), names_axis(names), notes)


def _marked(name: str, marks: list[str]) -> str:
    return f"{name} ({', '.join(marks)})" if marks else name


def convergence_charts(study: StudyOutput) -> Iterator[Chart]:
    details = study.details
    measure = _objective(study)
    if study.proven or len(details["search"]["history"]) < 2:
        return
    counts, values = numbers(details["search"]["history"]).T
    x = np.append(counts, max(counts[-1], details["evaluations"]))
    best = study._rows.row(0)
    y = np.append(_heights(details, measure, values), measure.at(best))
    labels = readout(x="policies evaluated", y=measure.title)
    line = scatter(x, y, "lines", line={"color": BLUE, "shape": "hv"}, **labels)
    end = marker(x[-1], y[-1], "as reported", **labels)
    note = "The best found so far. A flat end does not show that nothing is left to gain."
    if best["method"] == "simulation":
        note = "The search's own rough estimate at each step, which noise can move either way. The star is the fresh "
        note += "simulation that is reported."
    up = axis(measure.title, y)
    low, high = extent(y)
    if high - low < (margin := 0.01 * abs(high)):  # or a gain in the sixth digit would look like a large one
        up["range"] = [low - margin, high + margin]
    yield Chart("Progress of the search", [line, end], axis("policies evaluated", x, False), up, [note])
