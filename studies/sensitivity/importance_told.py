"""An importance study in sentences: what to improve, what must stay in service, and how the plant most often stops."""

import math
from collections.abc import Iterator
from typing import Any

from ..analysis.differences import T_95
from ..analysis.findings import Findings
from ..phrases import amount, cut_set_words, listed, percent, ranked_words, with_error
from ..units import HOURS_PER_YEAR

_Indices = dict[str, dict[str, Any]]
_NAMED = 3
_NEARLY = 0.8


def sentences(findings: Findings, indices: _Indices, has_shutdowns: bool) -> Iterator[str]:
    words = findings.evaluator.wording
    row = findings.rows.row(0)
    if row["metrics"]["availability"] == 0:
        yield "Sooner or later the plant stops for good. These figures are of that long run, not of the years before."
    else:
        hours = f", or {amount(row['metrics']['unavailability'] * HOURS_PER_YEAR, 3)} h a year" if words.hours else ""
        yield f"The plant's {words.long_run('unavailability')} is {words.figure(row, 'unavailability')}{hours}."
    yield from _to_improve(_clear(indices), _clear(findings.details["common_causes"]))
    if row["metrics"]["availability"]:
        yield from _to_keep(indices)
    yield from _leading_cut(findings.details["cut_sets"], has_shutdowns)


def _clear(indices: _Indices) -> _Indices:
    return {name: it for name, it in indices.items() if it["fussell_vesely"] > T_95 * it.get("fussell_vesely_error", 0)}


def _gain(index: dict[str, Any]) -> str:
    share = index["fussell_vesely"]
    error = index.get("fussell_vesely_error")
    if share == 1 and not error:
        return "all"
    if 0.99 < share < 1:
        return "over 99%"
    return f"{with_error(100 * share, 100 * error, 2)}%" if error else percent(share)


def _to_improve(indices: _Indices, causes: _Indices) -> Iterator[str]:
    """A copy that is never out escapes its common cause, so a cause that gains nearly as much is the thing to mend."""
    most = max((index["fussell_vesely"] for index in indices.values()), default=0.0)
    told = [
        f"Without the common cause {name}, {_gain(index)} of the downtime would go."
        for name, index in list(causes.items())[:_NAMED]
    ]
    leading = [name for name, index in causes.items() if index["fussell_vesely"] > _NEARLY * most]
    if leading:
        name = leading[0]
        yield f"Improve first: the common cause {name}. Without it, {_gain(causes[name])} of the downtime would go."
        yield from told[1:]
        yield _best_components(indices, "Of the components, improve first")
    else:
        yield _best_components(indices, "Improve first")
        yield from told


def _best_components(indices: _Indices, lead: str) -> str:
    if not indices:
        return "No one component would clearly lower the downtime, even if it were never out."
    name, first = next(iter(indices.items()))
    level = [other for other, index in indices.items() if _ranks_alike(first, index)]
    effect = f"never out, {_gain(first)} of the downtime would go."
    if len(level) > 1:
        sentence = f"{lead}: {listed(level, 5)}, which rank alike. If any one were {effect}"
    else:
        sentence = f"{lead}: {name}. If {'one' if first['copies'] > 1 else 'it'} were {effect}"
    following = [f"{ranked_words(other, it)} ({_gain(it)})" for other, it in indices.items() if other not in level]
    if following:
        sentence += f" Next: {listed(following[: _NAMED - 1])}."
    return sentence


def _ranks_alike(first: dict[str, Any], other: dict[str, Any]) -> bool:
    noise = T_95 * math.hypot(*(it.get("fussell_vesely_error", 0) for it in (first, other)))
    return math.isclose(first["fussell_vesely"], other["fussell_vesely"], rel_tol=1e-6, abs_tol=noise)


def _to_keep(indices: _Indices) -> Iterator[str]:
    vital = [name for name, it in indices.items() if it["always_out"] == 1]
    if len(vital) == len(indices) > 1:
        yield "The plant stops without any one of its components."
    elif vital:
        yield f"Never take out {listed(vital, 6)}: the plant stops without {'any one' if len(vital) > 1 else 'it'}."
    if spared := {name: it for name, it in indices.items() if it["always_out"] < 1}:
        name, index = max(spared.items(), key=lambda item: item[1]["raw"])
        times = with_error(index["raw"], index.get("raw_error"), 3)
        others = "Of the others, the" if vital else "The"
        name = ranked_words(name, index)
        yield f"{others} riskiest to take out is {name}: without it, downtime is {times} times as high."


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
