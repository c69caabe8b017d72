"""The tornado, Sobol and Morris charts."""

from typing import Any

from .. import limits
from ..results.outputs import StudyOutput
from ..wording import label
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
from .tables import words_of

_Indices = dict[str, dict[str, Any]]
_WHISKERS = "Whiskers are 95% intervals."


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
    chart.notes += [f"The {limits.BARS} largest of {len(indices)} parameters."] * (len(indices) > limits.BARS)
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
    names = sorted(ends, key=lambda name: extent([base, *ends[name]])[0] - extent([base, *ends[name]])[1])[
        : limits.BARS
    ]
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
