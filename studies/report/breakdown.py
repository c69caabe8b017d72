"""Charts of where the downtime and the money go."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from ...models.causes import CAUSES
from ...models.components import mode_name
from ...models.numbers import Array
from .. import limits
from ..phrases import JsonRow, capital, percent
from ..waiting import cause_words
from ..wording import Wording
from .measures import Measure
from .plotting import BLUE, COLOURS, GREY, WAITING_COLOURS, Chart, axis, bars, figure_text, hover, names_axis, wrapped

_COLOURS = (*COLOURS, *WAITING_COLOURS, "#8c6d31", "#44aa99")
_PATTERNS = ("", "/", "", "\\", "", ".", "", "x", "", "", "", "/", ".")
#: A bar for all the rest is left out if it would be this many times as long as the first.
_DWARFING = 3
#: With more causes than this, a chart needs the page's width for its legend.
_MOST_NARROW = 6


def breakdown_charts(words: Wording, rows: list[JsonRow]) -> Iterator[Chart]:
    """The last row is the one recommended. A row before it is what that is set against."""
    rows = [row for row in rows if row.get("breakdown") and row["metrics"].get("availability")]
    items = [item for row in rows for item in row["breakdown"]]
    parts, causes = (list(dict.fromkeys(map(key, items))) for key in (_part, _cause))
    modes = list(dict.fromkeys(map(_mode, items)))
    if len(modes) * len(causes) <= 1:
        return
    for measure in _measures(words, items):
        values = _amounts(measure, rows, _part, parts, causes)
        if len(modes) == 1 and values.any():
            yield _by_cause(measure, rows, causes, values[:, 0])
        elif len(parts) > 1 and values[-1].any():
            yield _by_part(measure, rows[-1], "part", parts, causes, values[-1])
        if any("mode" in item for item in items) and len(modes) > 1 and values[-1].any():
            by_mode = _amounts(measure, rows[-1:], _mode, modes, causes)[0]
            yield _by_part(measure, rows[-1], "failure mode", modes, causes, by_mode)


def _part(item: JsonRow) -> str:
    return str(item["part"])


def _mode(item: JsonRow) -> str:
    return mode_name(item["part"], item["mode"]) if "mode" in item else _part(item)


def _cause(item: JsonRow) -> str:
    return str(item["cause"])


def _measures(words: Wording, items: list[JsonRow]) -> list[Measure]:
    """Where the model has output, what is lost of that takes the place of downtime."""
    loss = Measure.of(words, "availability")
    if any(item.get("shortfall_rate") for item in items):
        period, length = words.period
        loss = Measure(words.long_run("lost output"), words.long_run(f"lost output {period}"), "shortfall_rate", length)
    return [loss, Measure.of(words, "cost_rate")]


def _amounts(
    measure: Measure, rows: list[JsonRow], name_of: Callable[[JsonRow], str], names: list[str], causes: list[str]
) -> Array:
    """As (row, name, cause)."""
    place_of = {name: index for index, name in enumerate(names)}
    values = np.zeros((len(rows), len(names), len(causes)))
    for index, row in enumerate(rows):
        for item in row["breakdown"]:
            values[index, place_of[name_of(item)], causes.index(item["cause"])] += item.get(measure.source) or 0.0
    return np.nan_to_num(measure.scaled(values))


def _largest(names: list[str], values: Array) -> tuple[list[str], Array, list[str]]:
    """Ranks the rows of `values`, and leaves out the empty ones. The smallest are summed into one, or into a note."""
    order = [i for i in np.argsort(-values.sum(axis=1), kind="stable").tolist() if values[i].any()]
    if len(order) <= limits.BARS:
        return [names[i] for i in order], values[order], []
    kept = order[: limits.BARS - 1]
    rest = values[order[limits.BARS - 1 :]]
    if rest.sum() > _DWARFING * values[order[0]].sum():
        note = f"The other {len(rest):,} have {percent(rest.sum() / values.sum())} of it between them."
        return [names[i] for i in kept], values[kept], [note]
    return [*(names[i] for i in kept), f"{len(rest):,} others"], np.vstack([values[kept], rest.sum(axis=0)]), []


def _by_cause(measure: Measure, rows: list[JsonRow], causes: list[str], values: Array) -> Chart:
    names, ranked, notes = _largest(list(map(cause_words, causes)), values.T)
    data = []
    for row, lengths in zip(rows, ranked.T, strict=True):
        texts = ([name, f"{measure.title}: {figure_text(x)}"] for name, x in zip(names, lengths, strict=True))
        trace = bars(lengths, BLUE if row is rows[-1] else GREY) | hover(texts)
        if len(rows) > 1:
            trace["name"] = wrapped(row["name"], 30, 1)
        data.append(trace)
    return Chart(
        f"{capital(measure.name)} by cause", data, axis(measure.title, values, False), names_axis(names), notes
    )


def _styles(causes: list[str]) -> dict[str, int]:
    """A usual cause looks the same in every chart. Any other takes a colour that those present leave free."""
    styles = {cause: CAUSES.index(cause) for cause in causes if cause in CAUSES}
    free = (index for index in count() if index not in styles.values())
    return styles | {cause: next(free) for cause in causes if cause not in styles}


def _by_part(measure: Measure, row: JsonRow, noun: str, parts: list[str], causes: list[str], values: Array) -> Chart:
    names, ranked, notes = _largest(parts, values)
    styles = _styles(causes)
    data = []
    for cause, lengths in zip(causes, ranked.T, strict=True):
        if lengths.any():
            index = styles[cause] % len(_COLOURS)
            texts = (
                [f"{it}: {cause_words(cause)}", f"{measure.title}: {figure_text(x)}"]
                for it, x in zip(names, lengths, strict=True)
            )
            data.append(bars(lengths, _COLOURS[index], name=wrapped(cause_words(cause), 30, 1), **hover(texts)))
            data[-1]["marker"]["pattern"] = {"shape": _PATTERNS[index], "fillmode": "overlay", "solidity": 0.15}
    if "name" in row:
        notes.append(f"With the policy “{row['name']}”.")
    title = f"{capital(measure.name)} by {noun} and cause"
    return Chart(
        title,
        data,
        axis(measure.title, values, False),
        names_axis(names),
        notes,
        "stack",
        wide=len(data) > _MOST_NARROW,
    )
