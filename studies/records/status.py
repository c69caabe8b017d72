"""Reads columns of words: failed or not, renewed or not, and which asset."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .filters import holding
from .keys import as_list
from .table import Table
from .words import heading, label, shown

FAILURE_WORDS = ("failed", "failure", "fail", "broken")
RENEWAL_WORDS = ("new", "renewed", "renewal", "replaced", "replacement", "installed", "overhauled")
WORKING, FAILED, FOUND = range(3)
_WORDS = {
    FAILED: "f, unplanned, unscheduled, corrective, cm, breakdown, fault, forced, emergency, exact, uncensored, "
    "interval, interval censored, ausfall, ausgefallen, defekt, ungeplant, panne, correctif, correctivo, falla, "
    + ", ".join(FAILURE_WORDS),
    WORKING: "s, c, susp, cens, suspended, suspension, censored, right, right censored, working, running, survived, "
    "ok, in service, still running, still working, operating, not failed, no failure, planned, scheduled, preventive, "
    "preventative, pm, geplant, zensiert, in betrieb, préventif, preventivo",
    FOUND: "left, left censored",
}
#: What the usual words mean, by `heading`.
STATUS = {heading(word): meaning for meaning, words in _WORDS.items() for word in words.split(",")}
YES_NO = dict.fromkeys(("1", "yes", "y", "true", "ja", "wahr", "oui", "vrai"), 1)
YES_NO |= dict.fromkeys(("0", "no", "n", "false", "nein", "falsch", "non", "faux"), 0)
# Under these headers some people write 1 for a failure, and others for a survivor.
_TWO_WAYS = re.compile(
    r"cens|zens|susp|surviv|alive|running|working|service|(?<!un)(?<!unge)plan|prevent|(?<!un)sched|^(pm|ok)$|^no[nt]"
)
_KEYS = {"working": WORKING, "failed": FAILED, "found": FOUND}


def meanings(table: Table, role: str, known: Mapping[str, int], message: str) -> NDArray[np.intp]:
    """The number that `known` gives each cell's label. Other cells are flagged with `message`, and get -1."""
    labels, codes = table.coded(role)
    values = np.array([known.get(word, known.get(word.rstrip("."), -1)) for word in labels], dtype=np.intp)[codes]
    table.flag(values < 0, role, message)
    return values


def role_of_status(table: Table) -> str | None:
    """The role that tells failures from other rows, if any does."""
    return next((role for role in ("failed", "planned") if role in table.cells), None)


def outcomes(table: Table, entry: Mapping[str, Any], needed: NDArray[np.bool_] | bool = True) -> NDArray[np.intp]:
    """WORKING, FAILED or FOUND for each row; FAILED if no column says. Others get -1, and are flagged if `needed`."""
    role = role_of_status(table)
    if role is None:
        return np.full(len(table.rows), FAILED)
    labels, codes = table.coded(role)
    own = entry.get("status", {})
    if "working" in own:
        meaning = np.array([FOUND if word == "left" else -1 for word in labels])
        message = '{cell} is not listed in the key "status". Add it there under "failed" or "working".'
    else:
        meaning = _usual_meanings(table, role, labels)
        message = (
            "{cell} does not say whether this is a failure. Write F or S, "
            'or list your words in the key "status": {failed: [...], working: [...]}.'
        )
    twice = _apply_own_words(meaning, labels, own)
    table.flag(twice[codes], role, '{cell} holds texts with two meanings in "status". List the whole cell under one.')
    table.flag((meaning[codes] < 0) & needed, role, message)
    return meaning[codes]


def failures(table: Table, entry: Mapping[str, Any], needed: NDArray[np.bool_] | bool = True) -> NDArray[np.bool_]:
    """Which rows are failures, in records whose failures must all have a known time."""
    found = outcomes(table, entry, needed)
    refuse_intervals(table, entry, found == FOUND)
    return np.equal(found, FAILED)


def refuse_intervals(table: Table, entry: Mapping[str, Any], found: NDArray[np.bool_] | bool = False) -> None:
    """Flags the rows `found`, and those that say they lie in an interval."""
    if role := role_of_status(table):
        labels, codes = table.coded(role)
        usual = "working" not in entry.get("status", {})
        vague = np.array([word.startswith("interval") and usual for word in labels])[codes]
        message = '{cell} marks a failure at an unknown age. Give its bounds in the roles "after" and "before".'
        table.flag(vague | found, role, message)


def usual_meaning(word: str) -> int:
    """What a label means in any column of statuses, or -1."""
    return STATUS.get(heading(word), -1)


def is_kind_of_work(word: str) -> bool:
    """Whether a label sorts work orders, as planned and corrective do, and not units."""
    return bool(re.search(r"plan|sched|pr[eé]vent|correct|^(pm|cm|forced|emergency)$", word))


def _usual_meanings(table: Table, role: str, labels: list[str]) -> NDArray[np.intp]:
    title = table.titles[role]
    answers = YES_NO
    if role == "planned":
        answers = {word: 1 - yes for word, yes in YES_NO.items()} | {"x": WORKING}
        if not any(YES_NO.get(word) == 0 or usual_meaning(word) == FAILED for word in labels):
            answers |= dict.fromkeys(("", "-"), FAILED)  # only the planned stops are marked
    elif _TWO_WAYS.search(heading(title)) and not YES_NO.keys().isdisjoint(labels):
        message = (
            f'under the header "{shown(title)}", 1 or yes may mean either failed or still working. '
            'Say which with the key "status", such as "status: {failed: 0, working: 1}".'
        )
        raise table.error(message, table.header.row, title)
    return np.array([answers.get(word.rstrip("."), usual_meaning(word)) for word in labels], dtype=np.intp)


def _apply_own_words(meaning: NDArray[np.intp], labels: list[str], own: Mapping[str, Any]) -> NDArray[np.bool_]:
    """Sets the meanings that the key `status` gives. A whole cell outranks `contains`. Returns the labels in doubt."""
    held = np.zeros((len(_KEYS), len(labels)), dtype=bool)
    whole = {}
    for key, words in own.items():
        for word in as_list(words):
            if isinstance(word, Mapping):
                held[_KEYS[key]] |= holding(labels, word)
            else:
                whole[label(word)] = _KEYS[key]
    meaning[held.any(axis=0)] = held.argmax(axis=0)[held.any(axis=0)]
    twice = np.greater(held.sum(axis=0), 1)
    for place, word in enumerate(labels):
        if (known := whole.get(word, whole.get(word.rstrip(".")))) is not None:
            meaning[place] = known
            twice[place] = False
    return np.asarray(twice)


def renewals(table: Table) -> NDArray[np.bool_]:
    """Which rows the `renewed` column marks."""
    if "renewed" not in table.cells:
        return np.zeros(len(table.rows), dtype=bool)
    known = YES_NO | dict.fromkeys(("x", *RENEWAL_WORDS), 1) | dict.fromkeys(("", "-", "none"), 0)
    return np.equal(
        meanings(table, "renewed", known, "{cell} does not say whether it was renewed. Write yes or no."), 1
    )


def assets(table: Table) -> tuple[list[str], NDArray[np.intp]]:
    """The assets' labels, and each row's index among them. Without an `asset` column there is one asset."""
    if "asset" not in table.cells:
        table.notes.append('No column is named for "asset", so all rows are taken as one asset.')
        return [""], np.zeros(len(table.rows), dtype=np.intp)
    labels, codes = table.coded("asset")
    if "" in labels:
        table.flag(codes == labels.index(""), "asset", "the asset is not named. Name it in every row.")
    table.note(
        len(set(table.cells["asset"])) - len(labels),
        "asset name(s) joined to others that differ only in case or spaces.",
    )
    spellings: dict[str, str] = {}
    if twin := next((name for name in labels if spellings.setdefault(heading(name), name) != name), None):
        message = (
            f'"{shown(spellings[heading(twin)])}" and "{shown(twin)}" are taken as two assets. '
            "If they are one, spell them alike."
        )
        table.warnings.append(("similar_assets", message))
    return labels, codes
