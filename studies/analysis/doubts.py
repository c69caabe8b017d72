"""The simulator's warnings in plain words: one for all the rows that share it, with advice that suits the study."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..phrases import amount, listed, listed_in_full, one_in, percent
from ..units import HOURS_PER_YEAR
from ..wording import Wording, label

_NUMBER = r"[0-9]+(?:[.,][0-9]+)*(?:e[-+]?[0-9]+)?"
_ADVICE = re.compile(r" (?:Raise max_events|Use a horizon).*")
_LONGER = "Raise max_events to simulate for longer"


class _Retelling(NamedTuple):
    """`words` stand for a message that fits the `pattern`. They may use its groups, and figures from `worst`."""

    pattern: str
    words: str


#: A message that fits none of these is passed on as it is.
_RETELLINGS = (
    _Retelling(
        rf"outages were seen in \S+ units.* The unavailability is likely below (?P<worst>{_NUMBER})",
        "The plant stopped too seldom in the simulation to measure its downtime, which is likely below {downtime}.",
    ),
    _Retelling(
        rf"up periods were seen in \S+ units.* The availability is likely below (?P<worst>{_NUMBER})",
        "The plant ran too seldom in the simulation to measure its availability, which is likely below {share}.",
    ),
    _Retelling(
        rf"simulated histories.* spent down is likely below (?P<worst>{_NUMBER})",
        "The plant stopped too seldom in the simulation to measure its downtime over the period, which is likely below "
        "{downtime}.",
    ),
    _Retelling(
        rf"simulated histories.* spent up is likely below (?P<worst>{_NUMBER})",
        "The plant ran too seldom in the simulation to measure its availability over the period, which is likely below "
        "{share}.",
    ),
    _Retelling(
        rf"time, (?P<what>.+) is expected only about .* effect on (?P<metric>\w+) is likely below (?P<worst>{_NUMBER})",
        "The simulation met {what} too seldom to go by. Its effect on the {metric} is likely below {quantity}.",
    ),
    _Retelling(
        r"warm-up was short",
        "A slow part, such as a standby unit that seldom runs, had too little time to age in the simulation, so the "
        "long-run figures may be off.",
    ),
    _Retelling(
        r"had not settled when the budget",
        "The plant was still changing when the simulation ended, so its long-run figures may be off. It may have no "
        "long run at all, as when repairs never make a part new.",
    ),
    _Retelling(
        rf"relative standard error of (?P<worst>{_NUMBER})%, short of (?P<what>{_NUMBER}%)",
        "The simulation ended with an error of up to {worst}%, where {what} was asked for.",
    ),
)


class _Doubt(NamedTuple):
    """One message of one row. Rows whose doubts have the same `shape` share a warning, which tells the worst."""

    shape: str
    worst: float
    text: str
    advises: bool
    retold: bool = True


def simulation_warnings(
    notes: Mapping[int, dict[str, Any]], words: Wording, *, several: bool, horizon: bool
) -> Iterator[tuple[str, str]]:
    """Codes and messages, from the notes by row. They name their rows if the study has `several`."""
    shared: dict[tuple[str, ...], dict[int, list[_Doubt]]] = {}
    for row, note in sorted(notes.items()):
        by_code: dict[str, dict[str, _Doubt]] = {}
        for warning in note.get("warnings", ()):
            doubt = _retold(warning["message"], words)
            if horizon and warning["code"] != "not_settled" and "availability" in warning.get("of", ()):
                doubt = doubt._replace(shape=f"long run {doubt.shape}", text=f"Of the long run: {doubt.text}")
            by_code.setdefault(warning["code"], {})[doubt.shape] = doubt
        for code, doubts in by_code.items():
            shared.setdefault((code, *doubts), {})[row] = list(doubts.values())
    for (code, *_), rows in shared.items():
        worst = [max(alike, key=lambda doubt: doubt.worst) for alike in zip(*rows.values(), strict=True)]
        sentences = [doubt.text for doubt in worst]
        if any(not doubt.retold and doubt.text not in sentences for doubts in rows.values() for doubt in doubts):
            sentences.append("Those figures are for the first of them.")
        sentences += _advice(code, longer=any(doubt.advises for doubt in worst), horizon=horizon)
        if several:
            sentences.insert(0, f"For {_names(notes, list(rows))}:")
        yield code, " ".join(sentences)


def _names(notes: Mapping[int, dict[str, Any]], rows: list[int]) -> str:
    if all("name" in notes[row] for row in rows):
        return listed_in_full(str(notes[row]["name"]) for row in rows)
    return listed(f"row {row + 1}" for row in rows)


def _retold(message: str, words: Wording) -> _Doubt:
    finding = _ADVICE.sub("", message)
    advises = finding != message
    for pattern, plain in _RETELLINGS:
        if found := re.search(pattern, finding):
            parts = found.groupdict()
            worst = float(parts.pop("worst", "0").replace(",", ""))
            metric = parts.get("metric", "")
            figures = {
                "worst": amount(worst),
                "share": _share(worst),
                "downtime": _downtime(words, worst),
                "metric": label(metric),
                "quantity": words.quantity(metric, worst),
            }
            return _Doubt(f"{pattern}{parts}", worst, plain.format_map(parts | figures), advises)
    return _Doubt(re.sub(_NUMBER, "", finding), 0.0, finding, advises, retold=False)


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
