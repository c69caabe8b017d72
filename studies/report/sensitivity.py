"""The tables and charts of elasticities, Sobol indices and Morris effects."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ...models.metrics import CHANCES
from .. import limits
from ..metric_names import label
from ..phrases import JsonRow, amount, chance
from ..results.outputs import StudyOutput
from ..wording import Wording
from .measures import Measure
from .plotting import (
    BLUE,
    INK,
    ORANGE,
    Chart,
    Spec,
    axis,
    bars,
    error_bars,
    extent,
    figure_text,
    hover,
    names_axis,
    numbers,
    scatter,
)
from .table import Table
from .tables import column_heading, of_points, words_of

_Indices = dict[str, dict[str, Any]]
_WHISKERS = "Whiskers are 95% intervals."


def sensitivity_tables(study: StudyOutput, most: int) -> Iterator[Table]:
    details = study.details
    if not details.get("indices"):
        yield from of_points(study, most)
        return
    words = words_of(study)
    ranked = dict(list(details["indices"].items())[:most])
    if details["analysis"] == "sobol":
        yield _sobol_table(words, ranked)
    elif details["analysis"] == "morris":
        yield _morris_table(words, details["of"], ranked)
    else:
        yield _elasticity_table(words, details["of"], ranked)


def _with_interval(index: JsonRow, key: str, text: Callable[[float], str]) -> str:
    low, high = index.get(f"{key}_interval", (0, 0))
    if high > low:
        return f"{text(index[key])} ± {text((high - low) / 2)}"
    return text(index[key])


def _sobol_table(words: Wording, indices: _Indices) -> Table:
    share = "{:.3f}".format
    lines = [
        [words.full_name(name), _with_interval(index, "first_order", share), _with_interval(index, "total", share)]
        for name, index in indices.items()
    ]
    return Table("Shares of variance, with 95% intervals", ["parameter", "first order", "total"], lines)


def _morris_table(words: Wording, metric: str, indices: _Indices) -> Table:
    effect = partial(words.number, metric, digits=2)
    lines = [
        [words.full_name(name), _with_interval(index, "mu_star", effect), effect(index["mu"]), effect(index["sigma"])]
        for name, index in indices.items()
    ]
    header = ["parameter", "mean size (mu*)", "mean (mu)", "spread (sigma)"]
    return Table(f"Effects on {column_heading(words, metric)}", header, lines)


def _elasticity_table(words: Wording, metric: str, indices: _Indices) -> Table:
    figure = chance if metric in CHANCES else partial(words.number, metric)
    lines = []
    for name, index in indices.items():
        swing = words.span(f"${name}", *index["swing"])
        if "by_row" in index:
            swing += " (mean of rows)"
        lines.append([words.full_name(name), _elasticity(index), swing, " to ".join(map(figure, index["metric"]))])
    return Table("", ["parameter", "elasticity", "as it goes from", column_heading(words, metric)], lines)


def _elasticity(index: JsonRow) -> str:
    if "elasticity" not in index:
        return ""
    text = amount(index["elasticity"], 3)
    if index.get("error"):
        text += f" ± {amount(index['error'], 2)}"
    return text


def sensitivity_chart(study: StudyOutput) -> Chart:
    metric = study.details["of"]
    indices = study.details["indices"]
    words = words_of(study)
    shown = {words.name(name): index for name, index in list(indices.items())[: limits.BARS]}
    if study.details["analysis"] == "sobol":
        data = [
            _index_bars(shown, "first_order", "alone", ORANGE),
            _index_bars(shown, "total", "with interactions", BLUE),
        ]
        x = axis(f"share of the variance in {label(metric)}") | {"tickformat": ".0%"}
        chart = Chart("Sobol indices", data, x, names_axis(list(shown)), [_WHISKERS])
    elif study.details["analysis"] == "morris":
        scale = words.scale(metric, max(index["mu_star"] for index in shown.values()))
        data = [_index_bars(shown, "mu_star", "mean size of effect (mu*)", BLUE, scale.factor)]
        x = axis(scale.title(f"change in {label(metric)} across the range"), data[0]["x"], False)
        chart = Chart("Morris screening", data, x, names_axis(list(shown)), [_WHISKERS])
    else:
        chart = _tornado(study, metric, indices)
    if len(indices) > limits.BARS:
        chart.notes.append(f"The {limits.BARS} largest of {len(indices)} parameters.")
    return chart


def _index_bars(indices: _Indices, key: str, name: str, colour: str, factor: float = 1.0) -> Spec:
    values = factor * numbers([index[key] for index in indices.values()])
    low, high = factor * numbers([index.get(f"{key}_interval", [index[key]] * 2) for index in indices.values()]).T
    texts = hover([it, f"{name}: {figure_text(value, 3)}"] for it, value in zip(indices, values, strict=True))
    return bars(values, colour, name=name, error_x=error_bars(values - low, high - values), **texts)


def _tornado(study: StudyOutput, metric: str, indices: _Indices) -> Chart:
    words = words_of(study)
    measure = Measure.over(words, metric, study._rows)
    base = float(measure.column(study._rows)[0])
    ends = {name: measure.scaled(index["metric"], lacking=False) for name, index in indices.items()}
    swings = {name: np.ptp(extent([base, *values])) for name, values in ends.items()}
    names = sorted(swings, key=lambda name: -swings[name])[: limits.BARS]
    data = []
    for side, (title, colour) in enumerate((("parameter lower", ORANGE), ("parameter higher", BLUE))):
        texts = hover(
            [
                words.policy({name: indices[name]["swing"][side]}, [name]),
                f"{measure.title}: {figure_text(ends[name][side])}",
            ]
            for name in names
        )
        # Half a row each: near an optimum, both changes push the metric the same way.
        data.append(bars([ends[name][side] - base for name in names], colour, base=base, name=title, **texts))
    data.append(scatter([base, base], [-0.5, len(names)], "lines", line={"color": INK, "width": 1}, hoverinfo="skip"))
    note = f"The line is the base case ({measure.title}: {figure_text(base)})."
    note += " The table gives each parameter's lower and higher value."
    x = axis(measure.title, list(ends.values()), False)
    return Chart(f"What moves the {measure.name}", data, x, names_axis(list(map(words.name, names))), [note])
