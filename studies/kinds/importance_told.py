"""An importance study in sentences: what to improve, what must stay in service, and how the plant most often stops."""

from collections.abc import Iterator
from typing import Any

from ..phrases import amount, cut_set_words, listed, percent, with_error
from ..units import HOURS_PER_YEAR
from .differences import T_95
from .findings import Findings

_Indices = dict[str, dict[str, Any]]
_NAMED = 3


def sentences(findings: Findings, indices: _Indices, has_shutdowns: bool) -> Iterator[str]:
    words, row = findings.evaluator.wording, findings.rows.row(0)
    if row["metrics"]["availability"] == 0:
        yield "Sooner or later the plant stops for good. These figures are of that long run, not of the years before."
    else:
        hours = f", or {amount(row['metrics']['unavailability'] * HOURS_PER_YEAR, 3)} h a year" if words.hours else ""
        yield f"The plant's {words.long_run('unavailability')} is {words.figure(row, 'unavailability')}{hours}."
    yield from _to_improve(indices)
    yield from _common_causes(findings.details["common_causes"])
    yield from _to_keep(indices)
    yield from _leading_cut(findings.details["cut_sets"], has_shutdowns)


def _called(name: str, index: dict[str, Any]) -> str:
    return f"one {name}" if index.get("copies", 1) > 1 else name


def _clear(indices: _Indices) -> _Indices:
    return {name: it for name, it in indices.items() if it["fussell_vesely"] > T_95 * it.get("fussell_vesely_error", 0)}


def _gain(index: dict[str, Any]) -> str:
    share, error = index["fussell_vesely"], index.get("fussell_vesely_error")
    if share == 1 and not error:
        return "all"
    if 0.99 < share < 1:
        return "over 99%"
    return f"{with_error(100 * share, 100 * error, 2)}%" if error else percent(share)


def _to_improve(indices: _Indices) -> Iterator[str]:
    if not (ranked := list(_clear(indices).items())):
        return
    name, first = ranked[0]
    margins = {
        other: T_95 * (it.get("fussell_vesely_error", 0) + first.get("fussell_vesely_error", 0)) for other, it in ranked
    }
    level = [
        other for other, it in ranked if first["fussell_vesely"] * (1 - 1e-6) - it["fussell_vesely"] <= margins[other]
    ]
    effect = f"never out, {_gain(first)} of the downtime would go."
    if len(level) > 1:
        sentence = f"Improve first: {listed(level, 5)}, which rank alike. If any one were {effect}"
    else:
        sentence = f"Improve first: {name}. If {'one' if first['copies'] > 1 else 'it'} were {effect}"
    if following := [f"{_called(other, it)} ({_gain(it)})" for other, it in ranked if other not in level][: _NAMED - 1]:
        sentence += f" Next: {listed(following)}."
    yield sentence


def _common_causes(causes: _Indices) -> Iterator[str]:
    for name, index in list(_clear(causes).items())[:_NAMED]:
        yield f"Without the common cause {name}, {_gain(index)} of the downtime would go."


def _to_keep(indices: _Indices) -> Iterator[str]:
    vital = [name for name, it in indices.items() if it["always_out"] == 1]
    if len(vital) == len(indices) > 1:
        yield "The plant stops without any one of its components."
    elif vital:
        names = listed((_called(name, indices[name]) for name in vital), 6)
        yield f"The plant stops without {'any one of ' * (len(vital) > 1)}{names}."
    if spared := {name: it for name, it in indices.items() if it["always_out"] < 1}:
        name, index = max(spared.items(), key=lambda item: item[1]["raw"])
        times = with_error(index["raw"], index.get("raw_error"), 3)
        others = "Of the others, the" if vital else "The"
        yield f"{others} riskiest to take out is {_called(name, index)}: without it, downtime is {times} times as high."


def _leading_cut(lines: list[dict[str, Any]], has_shutdowns: bool) -> Iterator[str]:
    for line in lines[:1]:
        share = f"{percent(line['share'])} of the downtime"
        if line["count"] > 1:
            share = f"up to {share} over its {amount(line['count'])} choices of copies"
        if line.get("without_common_causes", line)["basis"] == "estimate":
            share += " (an estimate)"
        yield f"The leading cut set is {cut_set_words(line)}, with {share}."
    if lines and has_shutdowns:
        yield "Shutdowns stop the plant too, and are in no cut set."
