"""The columns of a rule's table by component: its copies on one scale, and its conditions without their details."""

import re
from typing import NamedTuple

import numpy as np

from ...models.components import Component
from ...models.decisions.table import Column, RuleTable
from ...models.numbers import Indices
from ...models.plant import Plant


class Trait(NamedTuple):
    """One thing that is known of each copy. `values` is (copy, situation), and takes the place of the column's."""

    column: Column
    values: Indices


class Family(NamedTuple):
    """A component or a mode, with its condition as the first trait; or a store, a timer, or the plant.

    `units` has the place of each copy among the table's units, if work may be ordered on them.
    """

    name: str
    traits: list[Trait]
    units: list[int]


def families_of(table: RuleTable, plant: Plant) -> list[Family]:
    """Those on which work may be ordered come first, in the order of the table."""
    parts = {part.name: part for part in plant.components_and_modes}
    places = {unit.name: place for place, unit in enumerate(table.units)}
    owners: dict[str, dict[str, dict[str, Column]]] = {}
    for column in sorted(table.columns, key=lambda it: (places.get(it.owner, len(places)), it.what != "condition")):
        name = column.owner
        if name not in parts and (of_copy := re.sub(r" #\d+$", "", name)) in parts:
            name = of_copy
        owners.setdefault(name, {}).setdefault(column.owner, {})[column.what] = column
    found = []
    for name, copies in owners.items():
        sorts = dict.fromkeys(what for columns in copies.values() for what in columns)
        traits = [_trait([columns.get(what) for columns in copies.values()], parts.get(name)) for what in sorts]
        found.append(Family(name, traits, [places[owner] for owner in copies if owner in places]))
    return found


def _trait(columns: list[Column | None], part: Component | None) -> Trait:
    """A copy lacks a column that never changes. It then does not apply."""
    present = [column for column in columns if column]
    if present[0].what == "condition" and part:
        stages = [stage.name for stage in part.stages]
        columns = [column and _plain(column, stages) for column in columns]
        labels = [label for column in columns if column for label in column.labels]
        down = sorted(set(labels) - set(stages), key=lambda it: (not it.startswith("failed"), labels.index(it)))
        labels = [stage for stage in stages if stage in labels] + down
        common = present[0]._replace(labels=labels, works=[label in stages for label in labels])
    else:
        common = _common(present)
    places = {label: place for place, label in enumerate(common.labels)}
    values = np.full((len(columns), len(common.values)), -1)
    for copy, column in enumerate(columns):
        if column:
            values[copy] = np.array([*map(places.__getitem__, column.labels), -1])[column.values]
    return Trait(common, values)


def _common(columns: list[Column]) -> Column:
    """With the labels of them all."""
    first = max(columns, key=lambda column: len(column.labels))
    if first.amounts is None:
        return first._replace(labels=list(dict.fromkeys(it for column in (first, *columns) for it in column.labels)))
    amounts: dict[str, float] = {}
    for column in columns:
        amounts |= zip(column.labels, np.asarray(column.amounts).tolist(), strict=True)
    labels = sorted(amounts, key=amounts.__getitem__, reverse=bool(first.amounts[0] > first.amounts[-1]))
    return first._replace(labels=labels, amounts=np.array([amounts[label] for label in labels]))


def _plain(condition: Column, stages: list[str]) -> Column:
    """Without the remarks that follow a comma, such as a place in a queue. Some labels are then alike."""

    def plain(label: str, works: bool) -> str:
        stage = max((it for it in stages if f"{label}, ".startswith(f"{it}, ")), key=len, default="")
        if stage and works:
            return stage
        return label.removeprefix(f"{stage}, ").partition(", ")[0] if label != stage else f"{stage} (down)"

    assert condition.works
    return condition._replace(labels=list(map(plain, condition.labels, condition.works)))
