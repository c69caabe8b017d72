"""A rule over two dimensions, as a grid of its orders."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...models.decisions.table import Column, RuleTable
from ...models.numbers import Indices
from ..results.rows import evenly
from .columns import ColumnWords
from .facts import working_labels

NO_WORK = "no work"
_MOST_ON_SIDE, _MOST_MAPS = 60, 4
#: Ages and levels are shown up to this many times the highest that the rule meets in all but a sliver of its visits.
_REACH, _SLIVER = 1.25, 1e-3
_QUANTITIES = ("age", "level")


class _Side(NamedTuple):
    """All that is known of one owner. `places` is -1 for a situation that is left off."""

    owner: str
    title: str
    labels: list[str]
    places: Indices


def maps(table: RuleTable, words: ColumnWords) -> list[dict[str, Any]]:
    """One for each of the first units. With more than two sides, it has the unit's own and the most telling other."""
    sides = list(_sides(table, words))
    found = []
    for place, unit in enumerate(table.units[:_MOST_MAPS]):
        pairs = [(one, other) for one in sides for other in sides if one.owner == unit.name and other is not one]
        if len(sides) == 2:
            pairs = [(sides[0], sides[1])]
        if drawn := list(filter(None, (_map(table, up, across, place) for up, across in pairs))):
            found.append(max(drawn, key=lambda grid: grid["share"]))
    return found


def _sides(table: RuleTable, words: ColumnWords) -> Iterator[_Side]:
    """A lone unit with both stages and an age has a side for each."""
    varying = [column for column in table.columns if column.what not in ("elapsed", "set-up") and np.ptp(column.values)]
    owners: dict[str, list[Column]] = {}
    for column in varying:
        owners.setdefault(column.owner, []).append(column)
    groups = list(owners.values())
    if len(groups) == 1 and varying[0].what == "condition" and working_labels(varying[0]).sum() > 1:
        groups = [[column] for column in varying]
    for columns in groups:
        yield _side(table, columns, words)


def _side(table: RuleTable, columns: list[Column], words: ColumnWords) -> _Side:
    shown = np.ones(len(table.visits), dtype=bool)
    for column in columns:
        if column.what in _QUANTITIES:
            shown &= column.values <= _furthest(table, column)
    values = np.array([column.values for column in columns]).T
    states, places = np.unique(values[shown], axis=0, return_inverse=True)
    kept = evenly(len(states), _MOST_ON_SIDE)
    renumbered = np.full(len(states), -1)
    renumbered[kept] = np.arange(len(kept))
    on_side = np.full(len(shown), -1)
    on_side[shown] = renumbered[places.ravel()]
    texts = [words.values(column) for column in columns]
    if len(columns) > 1 and columns[0].what == "condition" and working_labels(columns[0]).sum() == 1:
        texts[0] = ["", *texts[0][1:]]  # its age says that it works
    labels = [
        ", ".join(filter(None, (own[at] for own, at in zip(texts, row, strict=True) if at >= 0)))
        for row in states[kept].tolist()
    ]
    return _Side(columns[0].owner, words.title(columns[-1]), labels, on_side)


def _furthest(table: RuleTable, column: Column) -> int:
    applies = column.values >= 0
    visits = np.bincount(column.values[applies], table.visits[applies], len(column.labels)).cumsum()
    return int(_REACH * np.searchsorted(visits, (1 - _SLIVER) * visits[-1])) + 2


def _map(table: RuleTable, up: _Side, across: _Side, unit: int) -> dict[str, Any] | None:
    """Each cell has its most frequent order. `share` is that of the visits in which that is the rule's."""
    shown = np.flatnonzero((up.places >= 0) & (across.places >= 0))
    choices, choice = np.unique(table.orders[shown, unit], return_inverse=True)
    if len(choices) < 2:
        return None
    shape = (len(up.labels), len(across.labels), len(choices))
    places = np.ravel_multi_index((up.places[shown], across.places[shown], choice), shape)
    visits = np.bincount(places, table.visits[shown], np.prod(shape)).reshape(shape)
    counts = np.bincount(places, minlength=np.prod(shape)).reshape(shape)
    met = visits.any(axis=2)
    cells = np.where(met, visits.argmax(axis=2), counts.argmax(axis=2))
    return {
        "up": {"title": up.title, "labels": up.labels},
        "across": {"title": across.title, "labels": across.labels},
        "unit": table.units[unit].name,
        "orders": [[*table.units[unit].repairs, NO_WORK][order] for order in choices.tolist()],
        "cells": np.where(counts.any(axis=2), cells, -1).tolist(),
        "met": met.tolist(),
        "whole": bool(((counts > 0).sum(axis=2) <= 1).all()),
        "share": float(visits.max(axis=2).sum() / (visits.sum() or 1.0)),
    }
