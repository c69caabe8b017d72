"""Charts of a spread: how the period may turn out, each year's cost, downtime and work, and the crews' load."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import limits
from ..phrases import JsonRow, capital, percent
from ..wording import Wording
from .budget import LEVELS, SUBJECTS, repairs_of, subjects
from .plotting import (
    BLUE,
    COLOURS,
    INK,
    RED,
    SKY,
    Chart,
    Spec,
    axis,
    bars,
    error_bars,
    hover,
    names_axis,
    numbers,
    points,
    readout,
    scatter,
    wrapped,
)
from .timeline import timeline_chart

_WORST: Spec = {"symbol": "diamond-open", "color": RED, "size": 7}


def spread_charts(words: Wording, rows: list[JsonRow], chosen: JsonRow) -> Iterator[Chart]:
    """The spread of all the `rows`, and the rest for the one `chosen`."""
    if "spread" not in chosen:
        return
    rows = [row for row in rows if "spread" in row][: limits.BARS]
    for metric in subjects(rows):
        yield _outcomes(words, metric, rows)
    own = list(_years(words, chosen)) if len(chosen.get("years", ())) > 1 else []
    if "crews" in chosen:
        own.append(_crews(words, chosen["crews"]))
    if timeline := timeline_chart(words, chosen.get("timeline", {})):
        own.append(timeline)
    for chart in own:
        chart.notes += [f"With the policy “{chosen['name']}”."] if len(rows) > 1 else []
        yield chart


def _outcomes(words: Wording, metric: str, rows: list[JsonRow]) -> Chart:
    scale = words.scale(metric, max(row["spread"][metric]["q90"] for row in rows))
    low, middle, high, worst = (scale.factor * numbers([row["spread"][metric][key] for row in rows]) for key in LEVELS)
    texts = hover(
        [f"{meaning}: {words.number(metric, row['spread'][metric][key], digits=3)}" for key, meaning in LEVELS.items()]
        for row in rows
    )
    places = range(len(rows))
    tick = {"symbol": "line-ns", "size": 14, "line": {"color": INK, "width": 2}}
    data = [
        bars(high - low, SKY, base=points(low), width=0.5, name="8 cases in 10", **texts),
        scatter(middle, places, "markers", marker=tick, name="typical", cliponaxis=False, **texts),
        scatter(worst, places, "markers", marker=_WORST, name="1 in 100", cliponaxis=False, **texts),
    ]
    across = axis(scale.title(SUBJECTS[metric]), [*low, *worst], False) | {"rangemode": "tozero"}
    names = [row.get("name", "the plant") for row in rows]
    return Chart(f"{capital(SUBJECTS[metric])} of one plant {words.over()}", data, across, names_axis(names))


def _columns(years: list[JsonRow], heights: Any, colour: str, name: str, unit: str) -> Spec:
    numbered = [year["year"] for year in years]
    keys = {"marker": {"color": colour}, "name": wrapped(name, 30, 1), **readout(x="year", y=f"{name}, {unit}")}
    return {"type": "bar", "x": numbered, "y": points(heights), **keys}


def _year_axis(years: list[JsonRow]) -> Spec:
    return axis("year") | {"dtick": 1 + (len(years) - 1) // 12, "tick0": 0, "range": [0.4, len(years) + 0.6]}


def _years(words: Wording, row: JsonRow) -> Iterator[Chart]:
    years = row["years"]
    numbered = [year["year"] for year in years]
    notes = []
    if years[-1]["to"] - years[-1]["from"] < 0.999 * years[0]["to"]:
        notes.append("The last is only part of a year.")
    for metric in subjects([row]):
        scale = words.scale(metric, max(year[metric]["mean"] for year in years))
        unit = words.currency if metric == "total_cost" else scale.unit
        title = ", ".join(filter(None, [f"{SUBJECTS[metric]} in the year", unit]))
        mean, low, high, worst = (
            scale.factor * numbers([year[metric][key] for year in years]) for key in ("mean", "q10", "q90", "q99")
        )
        data = [_columns(years, mean, SKY, "mean", unit or SUBJECTS[metric])]
        if (high > low).any():
            whiskers = {"error_y": error_bars(high - low, np.zeros(len(years))), "marker": {"color": INK, "size": 4}}
            data.append(
                scatter(numbered, high, "markers", name="8 years in 10", **whiskers, **readout(y="bad, 1 in 10"))
            )
        if (worst > high).any():
            data.append(
                scatter(numbered, worst, "markers", marker=_WORST, name="1 in 100", **readout(y="bad, 1 in 100"))
            )
        up = axis(title, [*mean, *worst], False) | {"rangemode": "tozero"}
        yield Chart(f"{capital(SUBJECTS[metric])} year by year", data, _year_axis(years), up, list(notes))
    if work := _work(years):
        yield Chart(
            "Failures and repairs year by year",
            work,
            _year_axis(years),
            axis("mean number in the year"),
            notes,
            "stack",
        )


def _work(years: list[JsonRow]) -> list[Spec]:
    """The commonest repairs, with the rest as one, and the failures."""
    names = [name for name, _ in sum(map(repairs_of, years), Counter[str]()).most_common()]
    groups = {name: [name] for name in names}
    if len(names) > 6:
        groups = {name: [name] for name in names[:5]} | {f"{len(names) - 5} other repairs": names[5:]}
    data = [
        _columns(years, [sum(repairs_of(year)[name] for name in group) for year in years], colour, title, "number")
        for (title, group), colour in zip(groups.items(), COLOURS, strict=False)
    ]
    failures = [sum(year.get("failures", {}).values()) for year in years]
    if any(failures):
        style = {"line": {"color": INK}, "marker": {"color": INK, "size": 5}, **readout(x="year", y="failures")}
        data.append(scatter([year["year"] for year in years], failures, "lines+markers", name="failures", **style))
    return data


def _crews(words: Wording, crews: dict[str, JsonRow]) -> Chart:
    names = sorted(crews, key=lambda name: -crews[name]["utilisation"])[: limits.BARS]
    waits = [words.duration(crews[name]["waiting_time"], digits=2) for name in names]
    busy = [crews[name]["utilisation"] for name in names]
    texts = hover(
        [name, f"at work: {percent(share)}", f"mean wait: {wait}"]
        for name, share, wait in zip(names, busy, waits, strict=True)
    )
    beside = {
        "text": [
            wrapped(f"{percent(share)}; a repair waits {wait}", 60) for share, wait in zip(busy, waits, strict=True)
        ]
    }
    trace = bars(100 * numbers(busy), BLUE, width=0.5, textposition="auto", **beside, **texts)
    return Chart("Load of each crew", [trace], axis("hours busy, %") | {"range": [0, 100]}, names_axis(names))
