"""The ranking of components and common causes, and the leading cut sets, as charts and tables."""

import math
from collections.abc import Iterator
from typing import Any

from .. import limits
from ..phrases import RANKING_DIGITS, cut_set_words, percent, ranked_words, significant, with_error
from ..results.outputs import StudyOutput
from .plotting import BLUE, GREY, ORANGE, RED, Chart, Spec, axis, bars, error_bars, hover, names_axis, numbers
from .table import Table
from .tables import table_of

_Index = dict[str, Any]
_MOST_SETS = 10
_WHISKERS = "Whiskers are one standard error."
_ESTIMATE = (
    "An estimate takes its members to be independent, but for common causes. Crews, standby and stops can make it "
    "several times too high or too low."
)


def _by_gain(study: StudyOutput) -> list[tuple[str, _Index]]:
    """The components and the common causes, under the names by which they are shown."""
    both = [*study.details["indices"].items(), *study.details["common_causes"].items()]
    both.sort(key=lambda item: -significant(item[1]["fussell_vesely"], RANKING_DIGITS))
    return [(ranked_words(name, index), index) for name, index in both]


def _figure(index: _Index, key: str) -> str:
    error = index.get(f"{key}_error")
    if key not in index:
        return ""
    if index[key] is None:
        return "too large to tell" if index.get("fussell_vesely_error") else "infinite"
    if key == "fussell_vesely":
        return with_error(100 * index[key], 100 * (error or 0), 3) + "%"
    return with_error(index[key], error, 3)


def _is_vital(index: _Index) -> bool:
    """Whether the plant is down for good without it, and not otherwise."""
    return bool(index.get("always_out") == 1 and index["raw"] > 1)


def _risk(index: _Index) -> str:
    figure = _figure(index, "raw")
    return f"{figure} (stops)" if _is_vital(index) else figure


def _own(line: _Index) -> _Index:
    """A cut set's figure, without the common causes that are listed by themselves."""
    return dict(line.get("without_common_causes", line))


def _time_out(figure: _Index) -> str:
    if figure["basis"] == "estimate":
        return f"about {with_error(figure['unavailability'], digits=2)} (estimate)"
    return with_error(figure["unavailability"], figure.get("error"), 3)


def importance_tables(study: StudyOutput, most: int) -> Iterator[Table]:
    ranked = _by_gain(study)
    lines = [
        [name, _figure(it, "fussell_vesely"), _figure(it, "rrw"), _risk(it), _figure(it, "birnbaum")]
        for name, it in ranked[:most]
    ]
    note = (
        "Fussell-Vesely: the share of downtime that goes if it is never out. RRW: downtime is then divided by this. "
        "RAW: downtime is multiplied by this if it is always out. Birnbaum: the gap in unavailability between the two."
    )
    title = "Importance"
    if len(ranked) > most:
        title += f", the first {most} of {len(ranked):,}"
    yield Table(title, ["", "Fussell-Vesely", "RRW", "RAW", "Birnbaum"], lines, note=note)
    if study.details["cut_sets"]:
        yield _cut_sets(study.details["cut_sets"][:most])


def _cut_sets(sets: list[_Index]) -> Table:
    columns = {"out together": [cut_set_words(line) for line in sets]}
    notes = ["The plant is down while all of a set are out. Sets overlap, so their shares may add up to over 100%."]
    heading = "unavailability"
    if any(line["count"] > 1 for line in sets):
        columns["such sets"] = [with_error(line["count"]) for line in sets]
        heading += " of one"
    columns[heading] = [_time_out(_own(line)) for line in sets]
    columns["share of downtime"] = [percent(line["share"]) for line in sets]
    if any("without_common_causes" in line for line in sets):
        columns["with common causes"] = ["" if "common_cause" in line else _time_out(line) for line in sets]
        notes.append("A common cause that is listed is left out of the other sets, but for the last column.")
    if any(figure["basis"] == "estimate" for line in sets for figure in (line, _own(line))):
        notes.append(_ESTIMATE)
    return table_of(list(columns.items()))._replace(title="Leading minimal cut sets", note=" ".join(notes))


def importance_charts(study: StudyOutput) -> Iterator[Chart]:
    yield _gains(_by_gain(study))
    yield _risks(study.details["indices"])
    if len(study.details["cut_sets"]) > 1:
        yield _shares(study.details["cut_sets"])


def _bars(shown: list[tuple[str, _Index]], key: str, colours: list[str], texts: list[str]) -> Spec:
    errors = numbers([index.get(f"{key}_error", 0) for _, index in shown])
    whiskers = {"error_x": error_bars(errors, errors)} if errors.any() else {}
    labels = hover([name, text] for (name, _), text in zip(shown, texts, strict=True))
    return bars([index[key] for _, index in shown], colours, **whiskers, **labels)


def _chart(title: str, ranked: list[tuple[str, _Index]], trace: Spec, x: Spec, notes: list[str]) -> Chart:
    if "error_x" in trace:
        notes.append(_WHISKERS)
    if len(ranked) > limits.BARS:
        notes.append(f"The {limits.BARS} largest of {len(ranked):,}.")
    return Chart(title, [trace], x, names_axis([name for name, _ in ranked[: limits.BARS]]), notes)


def _gains(ranked: list[tuple[str, _Index]]) -> Chart:
    shown = ranked[: limits.BARS]
    colours = [BLUE if "copies" in index else ORANGE for _, index in shown]
    trace = _bars(shown, "fussell_vesely", colours, [_figure(index, "fussell_vesely") for _, index in shown])
    x = axis("downtime that goes if it is never out") | {"tickformat": ".2~%"}
    return _chart("What to improve", ranked, trace, x, ["The Fussell-Vesely measure."])


def _risks(indices: dict[str, _Index]) -> Chart:
    """Components that stop the plant all have the same worth, so they would crowd out the rest."""
    ranked = [(ranked_words(name, index), index) for name, index in indices.items()]
    ranked.sort(key=lambda item: -item[1]["raw"])
    vital = [item for item in ranked if _is_vital(item[1])]
    notes = ["The risk achievement worth (RAW)."]
    if len(ranked) > len(vital) > limits.BARS // 2:
        ranked = ranked[len(vital) :]
        notes.append(f"Not shown: the {len(vital):,} without any one of which the plant stops.")
    elif vital:
        notes.append("The plant stops without those in red.")
    shown = ranked[: limits.BARS]
    colours = [RED if _is_vital(index) else BLUE for _, index in shown]
    trace = _bars(shown, "raw", colours, [_risk(index) for _, index in shown])
    x = axis("times as much downtime while it is out", [1, *trace["x"]])
    if x["type"] == "log":  # its bars start at 1, which is no change
        x["range"] = [0, 1.05 * math.log10(max(trace["x"]))]
    return _chart("What must not be taken out", ranked, trace, x, notes)


def _colour(line: _Index) -> str:
    if _own(line)["basis"] == "estimate":
        return GREY
    return ORANGE if "common_cause" in line else BLUE


def _shares(sets: list[_Index]) -> Chart:
    shown = [(cut_set_words(line), line) for line in sets[:_MOST_SETS]]
    colours = [_colour(line) for _, line in shown]
    trace = _bars(shown, "share", colours, [f"unavailability: {_time_out(_own(line))}" for _, line in shown])
    notes = ["Grey bars are estimates."] if GREY in colours else []
    return _chart("Leading cut sets", shown, trace, axis("share of the downtime") | {"tickformat": ".2~%"}, notes)
