"""Picks the rows whose cells match the user's words: for `where`, `unless` and `status`."""

import re
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import nearest, suggest
from .keys import as_list
from .table import Table
from .words import heading, label, shown

_MOST_REPORTED = 20
_ALIKE = 0.85


def own_words(entry: Mapping[str, Any]) -> Iterator[str]:
    """The headers and cells that an entry names."""

    def within(value: Any) -> Iterator[str]:
        if isinstance(value, Mapping):
            yield from map(str, value)
            value = list(value.values())
        if isinstance(value, list | tuple):
            for item in value:
                yield from within(item)
        else:
            yield str(value)

    return within(
        [entry.get(key, "") for key in ("columns", "where", "unless", "status", "stages", "assets", "ignore")]
    )


def holding(labels: list[str], value: Mapping[str, Any]) -> NDArray[np.bool_]:
    """Which of `labels` hold the text of {contains: text}."""
    part = label(value["contains"])
    return np.array([part in word for word in labels], dtype=bool)


def apply_filters(table: Table, entry: Mapping[str, Any]) -> None:
    """Keeps the rows that pass `where` and `unless`. Each filter's cells stand under the role KEY.HEADER."""
    kept = np.ones(len(table.rows), dtype=bool)
    for key in ("where", "unless"):
        for name, values in entry.get(key, {}).items():
            passed = _matches(table, key, f"{key}.{name}", as_list(values)) == (key == "where")
            left_out = (kept & ~passed).sum()
            table.notes.append(f'{left_out:,} row(s) left out by "{key}" on the column "{shown(name)}".')
            kept &= passed
    if not kept.any():
        raise table.error('no row passes "where" and "unless". Loosen them.')
    if not kept.all():
        table.keep(kept)


def _matches(table: Table, key: str, role: str, values: list[Any]) -> NDArray[np.bool_]:
    """Which rows hold one of `values`. A value that no row holds may be misspelt, so it is reported."""
    spelt, codes = table.coded(role)
    labels = [word.rstrip(".") or word for word in spelt]
    wanted = {label(value).rstrip(".") or label(value): value for value in values if not isinstance(value, Mapping)}
    matched = np.array([word in wanted for word in labels])
    known = set(labels)
    missing = [value for word, value in wanted.items() if word not in known]
    for value in values:
        if isinstance(value, Mapping):
            found = holding(spelt, value)
            matched |= found
            if not found.any():
                missing.append(value["contains"])
    for value in missing[:_MOST_REPORTED]:
        message = f'"{key}" names "{shown(value)}", which no row holds. {suggest(value, map(shown, labels[:1000]))}'
        if not matched.any():
            if key == "where" or _misspelt(label(value), labels[:1000]):
                raise table.error(f"{message} {table.header.grid.guess}".strip(), column=table.titles[role])
            message = f'The filter on "{shown(table.titles[role])}" leaves out nothing: {message}'
        table.warnings.append(("unmatched_filter", message))
    return matched[codes]


def _misspelt(word: str, labels: list[str]) -> bool:
    """Whether a cell is so like `word` that it must be meant. P-17 is no slip for P-1, nor planned for unplanned."""
    near = nearest(word, labels)
    if near is None or re.findall(r"\d+", near) != re.findall(r"\d+", word):
        return False
    if heading(near) == heading(word):
        return True
    return near[:2] == word[:2] and SequenceMatcher(None, near, word[:100]).ratio() > _ALIKE
