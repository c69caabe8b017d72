"""The exact long run of any model that has one: picks a method for each part, and combines the parts."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from ..errors import NotExact, NotExactForSome
from ..numbers import Array, Indices, Numbers, alike
from ..plant import Account, Diagram, Plant
from . import combine, minimal, periodic, semimarkov
from .chain import diagram_chain
from .outcome import NO, LongRun
from .parts import Part, divide
from .statespace import chain_of

Result = TypeVar("Result")


def long_run(form: Plant | Diagram, numbers: Numbers, detail: bool) -> LongRun:
    """With `detail`, downtime is broken down too. Raises `NotExact` if no method is valid."""
    if isinstance(form, Diagram):
        return semimarkov.long_run(diagram_chain(form)[0], numbers, detail)
    part = divide(form)
    if periodic.is_tested(part) and not form.restart:
        each = [(np.array([row]), _tested(part, one, detail)) for row, one in enumerate(numbers.pieces(1))]
        return _joined(each, numbers.size)
    return _part(part, numbers, detail)


def _tested(part: Part, numbers: Numbers, detail: bool) -> LongRun:
    try:
        return periodic.long_run(part, numbers, detail, lambda piece: _part(piece, numbers, detail))
    except NotExact as refusal:
        try:
            return _part(part, numbers, detail)
        except NotExact:
            raise NotExactForSome(*refusal.args) from None


def of_members(part: Part, numbers: Numbers, solve: Callable[[Part], Result]) -> list[tuple[Result, Array]]:
    """The result and count of each member that some candidate has."""
    found = []
    for member, slot in part.members:
        if numbers[slot].any():
            with only_for_some(not numbers[slot].all()):
                found.append((solve(member), numbers[slot]))
    return found


@contextmanager
def only_for_some(doubtful: bool) -> Iterator[None]:
    """Marks a refusal as one that other candidates in the batch may escape."""
    try:
        yield
    except NotExact as refusal:
        raise (NotExactForSome if doubtful else type(refusal))(*refusal.args) from None


def by_size(plant: Plant, numbers: Numbers, solve: Callable[[Numbers], Result]) -> list[tuple[Indices, Result]]:
    """Solves each group of candidates that has one state space."""
    groups = alike([numbers[slot] for slot in plant.sizes], numbers.size)
    with only_for_some(len(groups) > 1):
        return [(rows, solve(numbers if len(groups) == 1 else numbers.take(rows))) for rows in groups]


def _part(part: Part, numbers: Numbers, detail: bool) -> LongRun:
    if part.how == "whole":
        return _whole(part.plant, numbers, detail)
    members = of_members(part, numbers, lambda member: _distinct(member, numbers, detail))
    if part.how == "independent":
        return combine.independent(part.plant.root, numbers, members, detail)
    return combine.halting(members, detail) or _whole(part.plant, numbers, detail)


def _distinct(part: Part, numbers: Numbers, detail: bool) -> LongRun:
    """Solves a member once for each set of numbers that it has in the batch."""
    fewer, back = numbers.distinct(part.plant.slots)
    return _part(part, fewer, detail).map(lambda column: column if len(column) == 1 else column[back])


def _whole(plant: Plant, numbers: Numbers, detail: bool) -> LongRun:
    lone = plant.lone
    if lone and lone.left_alone and len(lone.stages) == 1 and lone.failure_choices and not lone.stages[0].shock:
        one = np.ones(1)
        return LongRun("lifetime", 0 * one, one, 0 * one, {}, {(lone.name, "breakdown"): one}, NO, NO)
    try:
        groups = by_size(plant, numbers, lambda group: _by_chain(plant, group, detail))
    except NotExact:
        if lone is None or plant.restart:
            raise
        if minimal.applies(lone):
            return minimal.long_run(lone, numbers)
        if not (lone.inspected or lone.preventive or len(lone.stages) > 1):
            raise
        from . import inspection

        return inspection.long_run(lone, numbers)
    return _joined(groups, numbers.size)


def _by_chain(plant: Plant, numbers: Numbers, detail: bool) -> LongRun:
    chain = chain_of(plant, numbers)
    most = max(1, 2_000_000 // max(len(chain.edges), 1))
    rows = [np.arange(start, min(start + most, numbers.size)) for start in range(0, numbers.size, most)]
    results = (semimarkov.long_run(chain, piece, detail) for piece in numbers.pieces(most))
    return _joined(list(zip(rows, results, strict=True)), numbers.size)


def _joined(groups: Sequence[tuple[Indices, LongRun]], size: int) -> LongRun:
    if len(groups) == 1:
        return groups[0][1]

    def column(pick: Callable[[LongRun], Array | np.typing.NDArray[np.bool_] | float]) -> Array:
        whole = np.empty(size)
        for rows, result in groups:
            whole[rows] = pick(result)
        return whole

    def accounts(pick: Callable[[LongRun], dict[Account, Array]]) -> dict[Account, Array]:
        names = dict.fromkeys(account for _, result in groups for account in pick(result))
        return {name: column(lambda result: pick(result).get(name, 0.0)) for name in names}  # noqa: B023

    known = all(result.downtime is not None for _, result in groups)
    return LongRun(
        method=combine.method_of([result for _, result in groups]),
        up=column(lambda result: result.up),
        down=column(lambda result: result.down),
        stops=column(lambda result: result.stops),
        work=accounts(lambda result: result.work),
        downtime=accounts(lambda result: result.downtime or {}) if known else None,
        rhythmic=column(lambda result: result.rhythmic) > 0,
        split=column(lambda result: result.split) > 0,
    )
