"""Reads columns of words: failed or not, renewed or not, and which asset."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .keys import listed
from .table import Table
from .words import heading, label, shown

FAILURE_WORDS = ("failed", "failure", "fail", "broken")
RENEWAL_WORDS = ("new", "renewed", "renewal", "replaced", "replacement", "installed", "overhauled")
_WORKING_WORDS = "s c susp cens suspended suspension censored working running survived ok planned preventive"
_STATUS = dict.fromkeys(("f", "unplanned", "corrective", *FAILURE_WORDS), 1) | dict.fromkeys(_WORKING_WORDS.split(), 0)
_YES_NO = dict.fromkeys(("1", "yes", "y", "true", "ja", "wahr", "oui", "vrai"), 1)
_YES_NO |= dict.fromkeys(("0", "no", "n", "false", "nein", "falsch", "non", "faux"), 0)
# Under these headers some people write 1 for a failure, and others for a survivor.
_TWO_WAYS = re.compile(r"cens|zens|susp|surviv|alive|running|working|service|plan|^ok$|^no[nt]")


def meanings(table: Table, role: str, known: Mapping[str, int], message: str) -> NDArray[np.intp]:
    """The number that `known` gives each cell's label. Other cells are flagged with `message`, and get -1."""
    labels, codes = table.coded(role)
    values = np.array([known.get(word, known.get(word.rstrip("."), -1)) for word in labels], dtype=np.intp)[codes]
    table.flag(values < 0, role, message)
    return values


def failures(table: Table, entry: Mapping[str, Any]) -> NDArray[np.bool_]:
    """Which rows are failures: all of them, if no column says."""
    if "failed" not in table.cells:
        return np.ones(len(table.rows), dtype=bool)
    title = table.titles["failed"]
    if "status" in entry:
        known = {label(word): int(key == "failed") for key, words in entry["status"].items() for word in listed(words)}
        message = '{cell} is not listed in the key "status". Add it there under "failed" or "working".'
    else:
        if _TWO_WAYS.search(heading(title)) and not _YES_NO.keys().isdisjoint(table.coded("failed")[0]):
            message = (
                f'under the header "{shown(title)}", 1 or yes may mean either failed or still working. '
                'Say which with the key "status", such as "status: {failed: 0, working: 1}".'
            )
            raise table.error(message, table.header.row, title)
        known = _STATUS | _YES_NO
        message = (
            "{cell} does not say whether this is a failure. Write F or S, "
            'or list your words in the key "status": {failed: [...], working: [...]}.'
        )
    return np.equal(meanings(table, "failed", known, message), 1)


def renewals(table: Table) -> NDArray[np.bool_]:
    """Which rows the `renewed` column marks."""
    if "renewed" not in table.cells:
        return np.zeros(len(table.rows), dtype=bool)
    known = _YES_NO | dict.fromkeys(("x", *RENEWAL_WORDS), 1) | dict.fromkeys(("", "-", "none"), 0)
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
