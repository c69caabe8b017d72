"""Splits a batch into groups of candidates that one method solves together, and joins their results."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from ..causes import Account
from ..errors import NotExact, NotExactForSome
from ..numbers import Array, Indices, Numbers, alike
from ..plant import Plant
from .outcome import Course, LongRun
from .parts import Part
from .structure import combine

Result = TypeVar("Result")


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
        if doubtful:
            raise NotExactForSome(*refusal.args) from None
        raise


def by_size(plant: Plant, numbers: Numbers, solve: Callable[[Numbers], Result]) -> list[tuple[Indices, Result]]:
    """Solves each group of candidates that has one state space."""
    groups = alike([numbers[slot] for slot in plant.sizes], numbers.size)
    if len(groups) == 1:
        return [(groups[0], solve(numbers))]
    with only_for_some(doubtful=True):
        return [(rows, solve(numbers.take(rows))) for rows in groups]


def one_by_one(numbers: Numbers, solve: Callable[[Numbers], Result]) -> list[tuple[Indices, Result]]:
    """Solves each candidate by itself."""
    with only_for_some(numbers.size > 1):
        return [(np.array([row]), solve(one)) for row, one in enumerate(numbers.pieces(1))]


def joined(groups: Sequence[tuple[Indices, LongRun]], size: int) -> LongRun:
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

    downtime = None
    if all(result.downtime is not None for _, result in groups):
        downtime = accounts(lambda result: result.downtime or {})
    return LongRun(
        method=combine.method_of([result for _, result in groups]),
        up=column(lambda result: result.up),
        down=column(lambda result: result.down),
        stops=column(lambda result: result.stops),
        work=accounts(lambda result: result.work),
        downtime=downtime,
        rhythmic=column(lambda result: result.rhythmic) > 0,
        split=column(lambda result: result.split) > 0,
        spares=accounts(lambda result: result.spares),
    )


def courses_joined(groups: Sequence[tuple[Indices, Course]], size: int) -> Course:
    if len(groups) == 1:
        return groups[0][1]
    first = groups[0][1]
    whole = np.empty((len(first.columns), len(first.up), size))
    for rows, course in groups:
        for column, own in zip(whole, course.columns, strict=True):
            column[:, rows] = own
    return Course.of(combine.most_general(course.method for _, course in groups), whole)
