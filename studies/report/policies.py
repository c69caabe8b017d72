"""Charts that set named policies side by side."""

from collections.abc import Iterator

import numpy as np

from ..metric_names import label
from ..phrases import JsonRow, capital
from ..results.outputs import StudyOutput
from .measures import Measure, telling_measures
from .plotting import (
    BLUE,
    GREY,
    INK,
    SKY,
    Chart,
    axis,
    bars,
    error_bars,
    figure_text,
    hover,
    names_axis,
    numbers,
    scatter,
    spans_decades,
)
from .tables import words_of

_MOST_POLICIES = 40


def policy_charts(study: StudyOutput) -> Iterator[Chart]:
    ranks = [study._rows.solved.notes[row]["rank"] for row in range(len(study._rows))]
    kept = sorted({0, *np.argsort(ranks, kind="stable")[: _MOST_POLICIES - 1].tolist()})
    shown = study._rows.take(kept)
    rows = next(shown.slabs())
    words = words_of(study)
    measures = telling_measures(study, study.details["by"])
    names = [row["name"] for row in rows]
    places = np.arange(len(rows))
    colours = [BLUE if row["rank"] == 1 else SKY for row in rows]
    for measure in measures:
        values, reach = measure.column(shown), measure.reach(shown)
        notes = [f"Dark blue is the best by {label(study.details['by'])}."]
        if len(kept) < len(ranks):
            notes.append(f"The first and the best {len(kept) - 1} of {len(ranks)} policies.")
        texts = hover(
            [name, f"{measure.title}: {figure_text(value)}", words.metric(row, measure.source)]
            for name, value, row in zip(names, values, rows, strict=True)
        )
        if spans_decades(values):  # a bar's length means nothing on a logarithmic scale
            marks = scatter(values, places, "markers", marker={"color": colours, "size": 13})
        else:
            marks = bars(values, colours)
        data = [marks | texts]
        if (reach > 0).any():
            data[0]["error_x"] = error_bars(reach, reach)
            notes.append("Black whiskers are 95% intervals of the simulation.")
        spread = [row.get("percentiles", {}).get(measure.source, {}) for row in rows]
        low, high = np.sort([measure.scaled([it.get(key) for it in spread]) for key in ("p5", "p95")], axis=0)
        if (high > low).any():
            whiskers = error_bars(np.zeros(len(low)), high - low, "#555555")
            data.append(scatter(low, places + 0.2, "none", error_x=whiskers, hoverinfo="skip"))
            notes.append("Grey whiskers hold 90% of the outcomes that the uncertain data allow.")
        title = f"{capital(measure.name)} of each policy"
        yield Chart(title, data, axis(measure.title, values), names_axis(names), notes)
    if measures and any(measures[0].source in row["difference"]["intervals"] for row in rows[1:]):
        yield _differences(measures[0], names[0], rows[1:])


def _differences(measure: Measure, base: str, rows: list[JsonRow]) -> Chart:
    sign = 1
    if measure.lack and measure.source != "unavailability":  # it is drawn as one minus the metric
        sign = -1
    changes = [row["difference"] for row in rows]
    names = [row["name"] for row in rows]
    values = sign * measure.factor * numbers([it["metrics"].get(measure.source) for it in changes])
    reach = (
        measure.factor * np.ptp(numbers([it["intervals"].get(measure.source, (0, 0)) for it in changes]), axis=1) / 2
    )
    texts = hover(
        [name, f"change in {measure.title}: {figure_text(value)} ± {figure_text(half, 2)}"]
        for name, value, half in zip(names, values, reach, strict=True)
    )
    style = {"marker": {"color": BLUE, "size": 9}, "error_x": error_bars(reach, reach, INK)}
    x = axis(f"change in {measure.title}", values, False)
    return Chart(
        f"Change in {measure.name} against {base}",
        [scatter(values, range(len(rows)), "markers", **style, **texts)],
        x | {"zeroline": True, "zerolinecolor": GREY, "rangemode": "tozero"},
        names_axis(names),
        ["Whiskers are 95% intervals of the paired difference. One that crosses zero shows no clear change."],
    )
