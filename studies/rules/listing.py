"""The whole rule as lines of a table. Runs of ages, levels or times with the same orders are merged into ranges."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models.decisions.table import Column, RuleTable
from ...models.numbers import Array, Indices
from ...models.values import NONE
from .columns import ColumnWords

#: Runs are merged along these, in this order.
_RUNNING = ("age", "level", "elapsed", "time", "spares", "on order")
_Texts = dict[str, NDArray[Any]]


class Listing(NamedTuple):
    """Columns of text by title: what is known `when`, and the `orders` by unit. `visits` counts each line's uses."""

    when: _Texts
    orders: _Texts
    visits: Array

    def lines(self, most: int) -> list[dict[str, Any]]:
        """As in the JSON. If there are too many, those that apply most often."""
        kept = np.sort(np.argsort(-self.visits, kind="stable")[:most])
        return [
            {
                "when": {title: texts[line] for title, texts in self.when.items()},
                "orders": {unit: texts[line] for unit, texts in self.orders.items()},
                "visits": float(self.visits[line]),
            }
            for line in kept.tolist()
        ]


class _Boxes(NamedTuple):
    """`low` and `high` are (line, column), and `choice` tells the lines with the same orders."""

    low: Indices
    high: Indices
    choice: Indices
    visits: Array


def listing(table: RuleTable, words: ColumnWords, per: float, queued: bool) -> Listing:
    """Of the situations in which work may be ordered. Visits are multiplied by `per`.

    With `queued`, several orders at once are numbered in their turn.
    """
    open_to_work = np.any([unit.allowed[:, :-1].any(axis=1) for unit in table.units], axis=0)
    situations = np.flatnonzero(open_to_work)
    columns = [column for column in table.columns if column.what == "condition" or np.ptp(column.values)]
    orders = table.orders[situations]
    turns = _turns(orders, table.turns[situations]) * queued
    choices, choice = np.unique(np.hstack([orders, turns]), axis=0, return_inverse=True)
    values = np.array([column.values[situations] for column in columns], dtype=np.intp).T
    boxes = _Boxes(values, values, choice.ravel(), per * table.visits[situations])
    for what in _RUNNING:
        for place in (place for place, column in enumerate(columns) if column.what == what):
            boxes = _merged(boxes, place)
    leading = sorted(range(len(columns)), key=lambda place: columns[place].what not in ("condition", "time"))
    order = np.lexsort(boxes.low.T[leading[::-1]])
    boxes = _Boxes(*(part[order] for part in boxes))
    when = {
        words.title(column): _spans(words, column, boxes.low[:, place], boxes.high[:, place])
        for place, column in enumerate(columns)
    }
    return Listing(when, {name: texts[boxes.choice] for name, texts in _order_texts(table, choices)}, boxes.visits)


def _turns(orders: Indices, turns: Indices) -> Indices:
    """From 1, where several units get work at once; else zero."""
    given = orders != NONE
    ranks = np.where(given, turns, np.inf).argsort(axis=1, kind="stable").argsort(axis=1) + 1
    return np.where(given & (given.sum(axis=1, keepdims=True) > 1), ranks, 0)


def _merged(boxes: _Boxes, along: int) -> _Boxes:
    if not len(boxes.visits):
        return boxes
    rest = np.column_stack([np.delete(boxes.low, along, axis=1), np.delete(boxes.high, along, axis=1), boxes.choice])
    order = np.lexsort([boxes.low[:, along], *rest.T])
    low, high, choice, visits = (part[order] for part in boxes)
    rest = rest[order]
    follows = (rest[1:] == rest[:-1]).all(axis=1) & (low[1:, along] == high[:-1, along] + 1) & (low[1:, along] > 0)
    starts = np.flatnonzero(np.concatenate([[True], ~follows]))
    return _Boxes(low[starts], np.maximum.reduceat(high, starts), choice[starts], np.add.reduceat(visits, starts))


def _spans(words: ColumnWords, column: Column, low: Indices, high: Indices) -> NDArray[Any]:
    texts = words.values(column)
    pairs, pair = np.unique(np.column_stack([low, high]), axis=0, return_inverse=True)

    def span(first: int, last: int) -> str:
        if first < 0:
            return ""
        if first == 0 < last == len(texts) - 1:
            return "any"
        if column.what == "age" and last == len(texts) - 1:
            return f"{texts[first]} or more"
        return words.span(texts, first, last)

    return np.array([span(*ends) for ends in pairs.tolist()], dtype=object)[pair.ravel()]


def _order_texts(table: RuleTable, choices: Indices) -> list[tuple[str, NDArray[Any]]]:
    found = []
    for place, unit in enumerate(table.units):
        names = [*unit.repairs, "none"]
        given = choices[:, [place, len(table.units) + place]].tolist()
        texts = [f"{names[order]} ({turn})" if turn else names[order] for order, turn in given]
        found.append((unit.name, np.array(texts, dtype=object)))
    return found
