"""The simulator's warnings in plain words: one for all the rows that share it, with advice that suits the study.

A row's warning has a `code`, and either the fields of a `Doubt` or a ready `message`.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...models.doubts import About
from ..metric_names import label
from ..phrases import amount, listed, listed_in_full, one_in, percent
from ..units import HOURS_PER_YEAR
from ..wording import Wording

_NUMBER = r"[0-9]+(?:[.,][0-9]+)*(?:e[-+]?[0-9]+)?"
_LONGER = "Raise max_events to simulate for longer"
_STOPPED = "The plant stopped too seldom in the simulation to measure its downtime"
_RAN = "The plant ran too seldom in the simulation to measure its availability"
_FELL_SHORT = "Output fell short too seldom in the simulation to measure that"
#: Their fields are filled by `_figures`.
_WORDS = {
    About.OUTAGES: _STOPPED + ", which is likely below {downtime}.",
    About.OUTAGES_IN_PERIOD: _STOPPED + " over the period, which is likely below {downtime}.",
    About.UP_PERIODS: _RAN + ", which is likely below {share}.",
    About.UP_PERIODS_IN_PERIOD: _RAN + " over the period, which is likely below {share}.",
    About.SHORTFALLS: _FELL_SHORT + ". The share of the time that it does is likely below {share}.",
    About.SHORTFALLS_IN_PERIOD: _FELL_SHORT + ". The share of the period that it does is likely below {share}.",
    About.RARE_EVENT: (
        "The simulation met {event} too seldom to go by. Its effect on the {metric} is likely below {quantity}."
    ),
    About.FIRST_STOP: "The first stop is too rare to simulate within the budget of events, so mttf is left out.",
    About.LONG_LIFE: "The figures over the life are left out, since they take more than the limit of {count} events.",
    About.WARM_UP: (
        "A slow part, such as a standby unit that seldom runs, had too little time to age in the simulation, so the "
        "long-run figures may be off."
    ),
    About.DRIFT: (
        "The plant was still changing when the simulation ended, so its long-run figures may be off. It may have no "
        "long run at all, as when repairs never make a part new."
    ),
    About.LONG_CYCLE: (
        "The budget of events was too small to take the simulated plant through its longest cycle, so the long-run "
        "costs and output may hold for only a part of it."
    ),
    About.PRECISION: "The simulation ended with an error of up to {error}%, where {aim}% was asked for.",
}


class _Told(NamedTuple):
    """One warning of one row. Rows whose warnings have the same `shape` share one, which tells the worst `bound`."""

    shape: str
    text: str
    bound: float | None = None
    advises: bool = False


def simulation_warnings(
    notes: Mapping[int, dict[str, Any]], words: Wording, *, several: bool, horizon: bool
) -> Iterator[tuple[str, str]]:
    """Codes and messages, from the notes by row. They name their rows if the study has `several`."""
    shared: dict[tuple[str, ...], dict[int, list[_Told]]] = {}
    for row, note in sorted(notes.items()):
        for code, by_shape in _by_code(note, words, horizon).items():
            shared.setdefault((code, *by_shape), {})[row] = list(by_shape.values())
    for (code, *_), rows in shared.items():
        sentences = _sentences(code, list(rows.values()), horizon)
        if several:
            sentences.insert(0, f"For {_names(notes, list(rows))}:")
        yield code, " ".join(sentences)


def warning_text(warning: dict[str, Any], words: Wording) -> str:
    """One warning by itself, with its advice."""
    return " ".join(_sentences(warning["code"], [[_told(warning, words)]], horizon=True))


def without_advice(warning: dict[str, Any]) -> dict[str, Any]:
    """For a study whose answer more events would not change."""
    return warning | {"enough": True}


def _by_code(note: dict[str, Any], words: Wording, horizon: bool) -> dict[str, dict[str, _Told]]:
    found: dict[str, dict[str, _Told]] = {}
    for warning in note.get("warnings", ()):
        told = _told(warning, words)
        if horizon and warning["code"] != "not_settled" and "availability" in warning.get("of", ()):
            told = told._replace(shape=f"long run {told.shape}", text=f"Of the long run: {told.text}")
        found.setdefault(warning["code"], {})[told.shape] = told
    return found


def _sentences(code: str, rows: list[list[_Told]], horizon: bool) -> list[str]:
    worst = [max(alike, key=lambda told: told.bound or 0.0) for alike in zip(*rows, strict=True)]
    sentences = [told.text for told in worst]
    if any(told.bound is None and told.text not in sentences for row in rows for told in row):
        sentences.append("Those figures are for the first of them.")
    return sentences + _advice(code, longer=any(told.advises for told in worst), horizon=horizon)


def _names(notes: Mapping[int, dict[str, Any]], rows: list[int]) -> str:
    if all("name" in notes[row] for row in rows):
        return listed_in_full(str(notes[row]["name"]) for row in rows)
    return listed(f"row {row + 1}" for row in rows)


def _told(warning: dict[str, Any], words: Wording) -> _Told:
    if "message" in warning:
        return _Told(re.sub(_NUMBER, "", warning["message"]), warning["message"])
    about = About(warning["about"])
    text = _WORDS[about].format_map(_figures(warning, words))
    advises = about is not About.FIRST_STOP and not warning.get("enough")
    return _Told(f"{about} {warning['event']} {warning['metric']}", text, warning["bound"], advises)


def _figures(warning: dict[str, Any], words: Wording) -> dict[str, str]:
    """The bound in each of the ways in which it may be told, and the rest."""
    bound, metric = warning["bound"], warning["metric"]
    return {
        "share": _share(bound),
        "downtime": _downtime(words, bound),
        "quantity": words.quantity(metric, bound, digits=2),
        "count": amount(bound),
        "error": amount(100 * bound, 3),
        "aim": amount(100 * warning["aim"], 3),
        "metric": label(metric),
        "event": warning["event"],
    }


def _share(share: float) -> str:
    if share < 1e-4:
        return f"1 part in {one_in(max(share, 1e-300))}"
    return percent(share)


def _downtime(words: Wording, share: float) -> str:
    if not words.hours:
        return f"{_share(share)} of the time"
    return f"{amount(share * HOURS_PER_YEAR, 2)} h a year"


def _advice(code: str, *, longer: bool, horizon: bool) -> list[str]:
    """`longer` is false where more events would not change the study's answer."""
    sentences = []
    if code == "not_settled" and horizon:
        sentences.append("The figures over the period are not affected.")
    if longer and code == "not_settled" and not horizon:
        sentences.append(f"{_LONGER}, or give the study a horizon.")
    elif longer:
        sentences.append(f"{_LONGER}.")
    return sentences
