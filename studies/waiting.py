"""A row's downtime by what the plant was waiting for, in plain words."""

from collections.abc import Iterator

from ..models.causes import CAUSES, NO_SPARE, OFF_HOURS, PLANNING, SHUTDOWN, WAITING
from .phrases import JsonRow, listed, percent
from .wording import Wording

_WAITS = {
    CAUSES[PLANNING]: "waiting for planning",
    CAUSES[NO_SPARE]: CAUSES[NO_SPARE],
    CAUSES[OFF_HOURS]: CAUSES[OFF_HOURS],
    CAUSES[WAITING]: "waiting for a crew",
}


def cause_words(cause: str) -> str:
    return _WAITS.get(cause, cause)


def loss_of(row: JsonRow) -> tuple[str, str]:
    """The key and the name of what is shared out: lost output if there is any, or else downtime."""
    if any(item.get("shortfall_rate") for item in row.get("breakdown", [])):
        return "shortfall_rate", "lost output"
    return "unavailability", "downtime"


def shares(words: Wording, row: JsonRow, key: str) -> dict[str, float]:
    """Of a row's downtime or lost output, the largest first. Empty if it waits for nothing, or for crews alone."""
    items = [item for item in row.get("breakdown", []) if item.get(key, 0.0) > 0]
    if not any(item["cause"] in _WAITS.keys() - {CAUSES[WAITING]} for item in items):
        return {}
    work = "hands-on work, or failures unseen or left alone" if words.unattended else "hands-on work"
    names = _WAITS | dict.fromkeys(CAUSES[:WAITING], work) | {CAUSES[SHUTDOWN]: "shutdowns"}
    whole = sum(item[key] for item in items)
    found: dict[str, float] = {}
    for item in items:
        name = names.get(item["cause"], item["cause"])
        found[name] = found.get(name, 0.0) + item[key] / whole
    return dict(sorted(found.items(), key=lambda entry: -entry[1]))


def sentences(words: Wording, row: JsonRow) -> Iterator[str]:
    key, loss = loss_of(row)
    if found := shares(words, row, key):
        parts = (f"{percent(share)} is {name}" for name, share in found.items())
        yield f"Of the {words.long_run(loss)}, {listed(parts)}."
    if "spares" in row and "stockout_probability" in row["metrics"]:
        yield _stockouts(row)


def _stockouts(row: JsonRow) -> str:
    share = row["metrics"]["stockout_probability"]
    error = row["errors"].get("stockout_probability", 0.0)
    if share:
        return f"Of the repairs that ask for a spare, {percent(share)} find the shelf empty."
    if error:
        return f"No simulated repair found the shelf empty; the share that does is likely below {2 * error:.2g}."
    return "No repair finds the shelf empty."
