"""Solves the members of a large block in batches: one for all those that share a template."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import ModelError, NotExact, SolverError
from ..numbers import Array, Indices, Numbers, slices
from ..templates import Instance, instance_of
from .batches import only_for_some
from .outcome import LongRun
from .parts import Part, divide

#: A block with fewer members gains nothing by it.
MANY_MEMBERS = 16
#: The most candidates of one batch, unless a single member has more.
_MOST_ROWS = 1 << 14

_Solve = Callable[[Part, Numbers], LongRun]


class _Member(NamedTuple):
    """`own` are its distinct sets of numbers, in the template's slots, and `back` each candidate's place among them."""

    part: Part
    copies: Array
    instance: Instance
    own: Numbers
    back: Indices


def of_many_members(part: Part, numbers: Numbers, solve: _Solve) -> list[tuple[LongRun, Array]]:
    """The result and count of each member that some candidate has."""
    members = []
    for (member, count), instance in zip(part.members, _instances(part), strict=True):
        if numbers[count].any():
            own = Numbers([numbers[slot] for slot in instance.slots], numbers.size)
            members.append(_Member(member, numbers[count], instance, *own.distinct(range(len(instance.slots)))))
    results: dict[Part, LongRun] = {}
    for batch in _batches(members):
        results |= _solved(batch, numbers, solve)
    return [(results[member.part], member.copies) for member in members]


@lru_cache(maxsize=16)
def _instances(part: Part) -> list[Instance]:
    return [instance_of(member.plant) for member, _ in part.members]


def _batches(members: list[_Member]) -> list[list[_Member]]:
    by_template: dict[object, list[_Member]] = {}
    for member in members:
        by_template.setdefault(member.instance.template, []).append(member)
    batches = []
    for alike in by_template.values():
        widest = max(member.own.size for member in alike)
        batches += [alike[some] for some in slices(len(alike), _MOST_ROWS // widest)]
    return batches


def _solved(batch: list[_Member], numbers: Numbers, solve: _Solve) -> dict[Part, LongRun]:
    """A refusal is narrowed to one member, which is then solved under its own name so that the reason has that."""
    try:
        return _together(batch, solve)
    except (NotExact, SolverError, ModelError):
        if len(batch) > 1:
            half = len(batch) // 2
            return _solved(batch[:half], numbers, solve) | _solved(batch[half:], numbers, solve)
    (member,) = batch
    with only_for_some(not member.copies.all()):
        return {member.part: solve(member.part, numbers)}


def _together(batch: list[_Member], solve: _Solve) -> dict[Part, LongRun]:
    template, slots, _ = batch[0].instance
    table = np.hstack([member.own.table(range(len(slots))) for member in batch])
    columns = [row[:1] if (row == row[0]).all() else row for row in table]
    result = solve(divide(template), Numbers(columns, table.shape[1]))
    results, start = {}, 0
    for member in batch:
        rows = start + (member.back if member.own.size > 1 else member.back[:1])
        results[member.part] = _renamed(result.take(rows), member.instance.names)
        start += member.own.size
    return results


def _renamed(result: LongRun, names: dict[str, str]) -> LongRun:
    """With the accounts of the member's own components, in place of the template's."""
    changes = {}
    for field in fields(result):
        if field.name != "spares" and isinstance(accounts := getattr(result, field.name), dict):
            changes[field.name] = {(names.get(name, name), cause): it for (name, cause), it in accounts.items()}
    return replace(result, **changes)  # type: ignore[arg-type]
