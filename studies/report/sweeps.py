"""Charts of a sweep: curves and heat maps, thinned so that a million points still make a small page."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models.methods import FAILED
from ...models.numbers import Array, Indices
from .. import limits
from ..analysis.differences import T_95
from ..phrases import amount, capital
from ..results.outputs import StudyOutput
from ..results.rows import evenly
from ..wording import Wording
from .measures import Measure, parameter_axis, telling_measures
from .plotting import (
    COLOURS,
    Chart,
    Spec,
    axis,
    curve,
    error_bars,
    extent,
    figure_text,
    hover,
    names_axis,
    numbers,
    points,
    readout,
    round_values,
    spans_decades,
    ticks,
    typical,
    wrapped,
)
from .tables import parameter_scale, words_of

_MOST_NAMES = 60
_LEAST_ON_SIDE = 4
#: So few values are shown as a table would show them, since a reader looks for each as it was written.
_FEW_VALUES = 12


@dataclass
class _Scale:
    """A swept parameter's values. Numbers are put in `order`; anything else stands at 0, 1, 2… under its `names`.

    `name` is the parameter's label, if it has one.
    """

    name: str
    title: str
    order: Indices
    places: Array
    names: list[str] | None
    log: bool | None
    unit: str = ""

    @classmethod
    def of(cls, study: StudyOutput, described: dict[str, Any], rows: Indices) -> "_Scale":
        name = described["name"]
        column = study._rows.parameters[name][rows]
        words = words_of(study)
        if (values := _numeric(column)) is None:
            order = evenly(len(column), _MOST_NAMES)
            names = [_text(words, name, value) for value in column[order]]
            return cls(words.name(name), words.name(name), order, np.arange(len(order), dtype=float), names, False)
        scale = words.scale(f"${name}", typical(values))
        if len(values) <= _FEW_VALUES:
            scale = parameter_scale(words, name, values.tolist())
        order = np.argsort(values, kind="stable")
        uneven = len(values) > 2 and spans_decades(np.diff(values[order]))
        log: bool | None = bool(described["log"])
        if uneven and not log:
            log = None  # left to the axis, which goes by the span of the values
        title = scale.title(words.name(name))
        return cls(words.name(name), title, order, scale.factor * values[order], None, log, scale.unit)

    def axis(self) -> Spec:
        if self.names:
            return names_axis(self.names, self.title, downward=False)
        found = axis(self.title, self.places, self.log)
        counted = len(self.places) <= 8 and np.ptp(self.places) < 8 and (self.places % 1 == 0).all()
        if counted:
            found |= ticks(self.places, map(amount, self.places))
        return found

    def text(self, index: int) -> str:
        if self.names:
            return self.names[index]
        return amount(self.places[index])


@dataclass
class _Response:
    """What is plotted, for every row of the sweep. Choices stand at 0, 1, 2… under their `names`."""

    name: str
    title: str
    values: Array
    reach: Array
    names: list[str] | None = None
    chosen: bool = False

    def text(self, value: float) -> str:
        if self.names and value >= 0:
            return self.names[int(value)]
        return figure_text(value)


def _text(words: Wording, name: str, value: Any) -> str:
    if value == np.inf:
        return "never"
    return words.parameter(name, value)


def _numeric(column: NDArray[Any]) -> Array | None:
    if column.dtype == object and not all(isinstance(cell, int | float) for cell in column.tolist()):
        return None
    values = column.astype(float)
    if not np.isfinite(values).all():
        return None
    return values


def sweep_charts(study: StudyOutput) -> Iterator[Chart]:
    goal = study.details.get("objectives", [{}])[0]
    measures = telling_measures(study, goal.get("name"))
    broken = [row for row, note in study._rows.solved.notes.items() if note.get("feasible") is False]
    responses = [_response(study, measure) for measure in measures]
    if not responses:
        return
    decisions = list(_decisions(study))
    responses += decisions[: limits.BEST_VALUE_CHARTS]
    for response in responses:
        response.values[broken] = np.nan
        if np.isnan(response.values).all():
            continue
        if study.details["design"] == "grid":
            charts = _grid(study, response, responses[0], goal.get("maximize", True) and not measures[0].lack)
        else:
            charts = _one_at_a_time(study, response)
        for chart in charts:
            if np.isnan(response.values).any():
                chart.notes.append("Gaps are points that failed or break a limit.")
            if response.chosen and len(decisions) > limits.BEST_VALUE_CHARTS:
                chart.notes.append(f"One of {len(decisions)} variables that change; rows.csv has them all.")
            yield chart


def _response(study: StudyOutput, measure: Measure) -> _Response:
    return _Response(measure.name, measure.title, measure.column(study._rows), measure.reach(study._rows))


def _decisions(study: StudyOutput) -> Iterator[_Response]:
    """The best value of each variable, in a sweep that optimises at every point."""
    rows = study._rows
    words = words_of(study)
    swept = [described["name"] for described in study.details["axes"]]
    for name in (name for name in study.details["varied"] if name not in swept):
        values = _numeric(rows.parameters[name])
        names = None
        if values is None:
            found, codes = np.unique([_text(words, name, it) for it in rows.parameters[name]], return_inverse=True)
            values = codes.astype(float)
            names = found.tolist()
        values[rows.solved.method == FAILED] = np.nan
        if np.ptp(extent(values)) > 0:
            title = words.name(name)
            factor = 1.0
            if names is None:
                title, factor = parameter_axis(words, name, typical(values))
            notes = (rows.solved.notes.get(row, {}) for row in range(len(rows)))
            errors = np.array([note.get("best_errors", {}).get(name, np.nan) for note in notes], dtype=float)
            yield _Response(f"best {words.name(name)}", title, factor * values, factor * T_95 * errors, names, True)


def _one_at_a_time(study: StudyOutput, response: _Response) -> Iterator[Chart]:
    axes = study.details["axes"]
    lines = np.split(np.arange(len(study._rows)), np.cumsum([described["size"] for described in axes[:-1]], dtype=int))
    swings = np.array([np.ptp(extent(response.values[rows])) for rows in lines])
    for index in sorted(np.argsort(-swings, kind="stable")[: limits.CHARTS].tolist()):
        chart = _curves(response, _Scale.of(study, axes[index], lines[index]), {"": lines[index]})
        if len(axes) > 1 and not response.names:  # one scale for all, so that their slopes can be compared
            chart.y = axis(response.title, response.values)
            ends = np.array(extent(response.values))
            if chart.y["type"] == "log":
                ends = np.log10(ends)
            if np.ptp(ends):
                chart.y["range"] = points(ends + np.ptp(ends) * np.array([-0.06, 0.06]))
        if len(axes) > limits.CHARTS:
            chart.notes.append(f"One of the {limits.CHARTS} parameters that matter most.")
        yield chart


def _grid(study: StudyOutput, response: _Response, leading: _Response, higher: bool) -> Iterator[Chart]:
    """With three parameters or more, the charts are cuts through the point that is best in the `leading` response."""
    axes = [described for described in study.details["axes"] if described["size"] > 1] or study.details["axes"][:1]
    grid = np.arange(len(study._rows)).reshape([described["size"] for described in axes])
    losses = -leading.values if higher else leading.values
    best = int(np.argmin(np.nan_to_num(losses, nan=np.inf)))
    anchor = np.unravel_index(best, grid.shape)

    def cut(*free: int) -> Indices:
        rows = grid[tuple(slice(None) if i in free else at for i, at in enumerate(anchor))]
        if list(free) != sorted(free):
            rows = rows.T
        return np.asarray(rows)

    def held(chart: Chart, *free: int) -> Chart:
        if others := [described["name"] for i, described in enumerate(axes) if i not in free]:
            policy = words_of(study).policy(study._rows.row(best)["parameters"], others)
            chart.notes.append(f"At {policy}, where the {leading.name} is best.")
        return chart

    scales = [_Scale.of(study, described, cut(i)) for i, described in enumerate(axes)]
    first, *rest = sorted(range(len(axes)), key=lambda i: (bool(scales[i].names), -grid.shape[i]))
    if not rest:
        yield held(_curves(response, scales[first], {"": cut(first)}), first)
        return
    second = scales[rest[0]]
    rows = cut(rest[0], first)
    if len(rows) <= len(COLOURS):
        family = {
            f"{second.name} = {second.text(i)} {second.unit}".rstrip(): rows[row] for i, row in enumerate(second.order)
        }
        yield held(_curves(response, scales[first], family), first, rest[0])
    if len(rows) > len(COLOURS) or (min(rows.shape) >= _LEAST_ON_SIDE and not response.chosen):
        yield held(_heat_map(response, scales[first], second, rows), first, rest[0])
    for index in rest[1 : limits.CHARTS]:
        yield held(_curves(response, scales[index], {"": cut(index)}), index)


def _outline(values: Array) -> Indices:
    """Few enough points to draw: the ends, and the lowest and highest of each stretch, so that no peak is lost."""
    if len(values) <= limits.CURVE_POINTS:
        return np.arange(len(values))
    kept = {0, len(values) - 1}
    for stretch in np.array_split(np.arange(len(values)), limits.CURVE_POINTS // 2 - 1):
        kept |= {stretch[np.argmin(np.nan_to_num(sign * values[stretch], nan=np.inf))] for sign in (1, -1)}
    return np.array(sorted(kept))


def _curves(response: _Response, scale: _Scale, family: dict[str, Indices]) -> Chart:
    data, notes = [], []
    for index, (name, line) in enumerate(family.items()):
        kept = _outline(response.values[line[scale.order]])
        rows = line[scale.order][kept]
        y, reach = response.values[rows], response.reach[rows]
        trace = curve(scale.places[kept], y, index)
        if name:
            trace["name"] = wrapped(name, 36, 2)
        if scale.names or response.names:
            texts = map(response.text, y)
            trace |= {"mode": "markers", "marker": {"color": COLOURS[index], "size": 10, "symbol": index}}
            trace |= hover(
                [f"{scale.title}: {scale.text(i)}", f"{response.title}: {text}"]
                for i, text in zip(kept, texts, strict=True)
            )
        else:
            trace |= readout(x=scale.title, y=response.title)
        if (reach > 0).any():
            trace["error_y"] = error_bars(reach, reach, COLOURS[index])
            notes.append("Whiskers are 95% intervals of the simulation.")
        if len(kept) < len(line):
            notes.append(f"Thinned from {len(line):,} points a curve.")
        data.append(trace)
    drawn = np.concatenate([numbers(trace["y"]) for trace in data])
    if response.names:
        up = names_axis(response.names, response.title)
    else:
        up = axis(response.title, drawn)
    if response.chosen and not response.names and np.ptp(extent(drawn)) < 8 and not np.nansum(drawn % 1):
        up["dtick"] = 1
        data = [trace | {"line": trace["line"] | {"shape": "hvh"}} for trace in data]
    return Chart(f"{capital(response.name)} against {scale.name}", data, scale.axis(), up, notes)


def _heat_map(response: _Response, across: _Scale, up: _Scale, rows: Indices) -> Chart:
    """Every cell is the same size, whatever the spacing of the values."""
    columns, lines = (evenly(len(scale.order), limits.MAP_SIDE) for scale in (across, up))
    values = response.values[rows[np.ix_(up.order[lines], across.order[columns])]]
    bar: Spec = {"title": {"text": wrapped(response.title, 40, 1), "side": "right"}, "thickness": 12}
    bar |= {key: axis("", values)[key] for key in ("exponentformat", "separatethousands")}
    shades = values
    if response.names:
        bar |= ticks(range(len(response.names)), response.names)
    elif spans_decades(values):
        shades = np.log10(values)
        marks = round_values(*extent(values))
        bar |= ticks(np.log10(marks), map(amount, marks))

    def side(scale: _Scale, kept: Indices) -> Spec:
        marked = evenly(len(kept), 12 if scale.names else 6)
        found = axis(scale.title) | {"showgrid": False}
        return found | ticks(marked, (scale.text(kept[i]) for i in marked))

    xs, ys = ([wrapped(f"{s.title}: {s.text(i)}", 60) for i in kept] for s, kept in ((across, columns), (up, lines)))
    trace = {
        "type": "heatmap",
        "z": points(shades),
        "customdata": points(values),
        "text": [[f"{x}<br>{y}" for x in xs] for y in ys],
        "hovertemplate": "%{text}<br>" + readout(customdata=response.title)["hovertemplate"],
        "hoverongaps": False,
        "colorscale": "Viridis",
        "colorbar": bar,
    }
    notes = []
    if values.size < rows.size:
        notes.append(f"Thinned from {rows.size:,} points to {values.size:,}.")
    title = f"{capital(response.name)} over {across.name} and {up.name}"
    return Chart(title, [trace], side(across, columns), side(up, lines), notes)
