"""The exact long run of any model that has one: solves each part, and combines the parts."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

from .. import features as f
from ..diagram import Diagram
from ..errors import NotExact, NotExactForSome
from ..numbers import ZERO, Array, Numbers
from ..plant import Plant
from .alike import MANY_MEMBERS, of_many_members
from .batches import joined, of_members, one_by_one
from .dated.together import FromLeaves, Together, dated_leaves, most_dated
from .dispatch import DATED, dispatch, tested_units
from .modes import opened
from .outcome import LongRun
from .parts import Part, divide
from .starts import forgotten, from_new
from .structure import combine
from .tested import periodic


def long_run(form: Plant | Diagram, numbers: Numbers, detail: bool) -> LongRun:
    """With `detail`, downtime is broken down too. Raises `NotExact` if no method is valid."""
    if isinstance(form, Diagram):
        return _whole(form, numbers, detail)
    part = divide(form)
    tested = tested_units(part)
    if _has_dated_chains(part, tested, numbers):
        return joined(one_by_one(numbers, lambda one: _dated(part, tested, one, detail)), numbers.size)
    if tested:
        return joined(one_by_one(numbers, lambda one: _tested(part, tested, one, detail)), numbers.size)
    return _part(part, numbers, detail)


def _has_dated_chains(part: Part, tested: periodic.Tested, numbers: Numbers) -> bool:
    """Whether it has parts with dates that must be averaged together, and not all of them are single tested units."""
    if not part.plant.has_dates:
        return False
    return most_dated(part, numbers) > 1 and any(leaf not in tested for leaf in dated_leaves(part, numbers))


def dated_together(part: Part, numbers: Numbers, detail: bool) -> Together:
    for leaf in dated_leaves(part, numbers):
        leaf.plant.require_within(DATED.supports)
    return Together(part, numbers, detail, at_each_time(part, numbers, detail))


def at_each_time(part: Part, numbers: Numbers, detail: bool) -> FromLeaves:
    """For one candidate. The pieces without dates are at their own long run at all times."""

    @cache
    def drifting(piece: Part) -> LongRun:
        if (result := _part(piece, numbers, detail)).rhythmic.any():
            raise NotExactForSome("a unit keeps a fixed beat beside the dates of others")
        return result

    def combined(piece: Part, leaves: dict[Part, LongRun]) -> LongRun:
        if piece in leaves:
            return leaves[piece]
        if leaves.keys().isdisjoint(piece.leaves):
            return drifting(piece)
        results = of_members(piece, numbers, lambda member: combined(member, leaves))
        return combine.independent(piece.plant.root, numbers, results, detail)

    return partial(combined, part)


def _dated(part: Part, tested: periodic.Tested, numbers: Numbers, detail: bool) -> LongRun:
    """One candidate, which may lack some of those parts. Where their order at a date counts, they are one chain."""
    if not _has_dated_chains(part, tested, numbers):
        return long_run(part.plant, numbers, detail)
    together = dated_together(part, numbers, detail)
    try:
        return together.long_run()
    except NotExact:
        with suppress(NotExact):
            return _whole(part.plant, numbers, detail)
        raise


def _tested(part: Part, tested: periodic.Tested, numbers: Numbers, detail: bool) -> LongRun:
    """One candidate of a part with proof tests: phase by phase, or failing that as any other part."""
    try:
        return periodic.long_run(part, tested, numbers, detail, lambda piece: _part(piece, numbers, detail))
    except NotExact as refusal:
        try:
            return _part(part, numbers, detail)
        except NotExact:
            raise NotExactForSome(*refusal.args) from None


def _part(part: Part, numbers: Numbers, detail: bool) -> LongRun:
    """From the results of its members, if it is divided."""
    if part.how == "whole":
        return _whole(part.plant, numbers, detail)
    results = members(part, numbers, detail)
    if part.how == "independent":
        return combine.independent(part.plant.root, numbers, results, detail)
    return halting(part, results, detail) or _whole(part.plant, numbers, detail)


def halting(part: Part, results: combine.Members, detail: bool) -> LongRun | None:
    """Members that keep a fixed beat may share their set-ups for ever."""
    if part.plant.setup_cost != ZERO and (combine.beats(results) > 1).any():
        return None
    return combine.halting(results, detail)


def members(part: Part, numbers: Numbers, detail: bool) -> combine.Members:
    """The result and count of each member that some candidate has."""
    return of_each_member(part, numbers, lambda member, own: _part(member, own, detail))


def of_each_member(
    part: Part, numbers: Numbers, solve: Callable[[Part, Numbers], LongRun]
) -> list[tuple[LongRun, Array]]:
    """Each member's result and count. It is solved once for each set of numbers that it has in the batch."""

    def of_distinct(member: Part) -> LongRun:
        fewer, back = numbers.distinct(member.plant.slots)
        return solve(member, fewer).take(back)

    if len(part.members) >= MANY_MEMBERS:
        return of_many_members(part, numbers, solve)
    return of_members(part, numbers, of_distinct)


def _whole(form: Plant | Diagram, numbers: Numbers, detail: bool) -> LongRun:
    form = forgotten(form)
    if isinstance(form, Plant) and form.is_one_component and opened(form) is not form:
        return long_run(opened(form), numbers, detail)
    try:
        return dispatch(lambda solver: solver.long_run, form, numbers, detail)
    except NotExact:
        if isinstance(form, Plant) and f.START_AGE in form.survey.features:
            _whole(from_new(form), numbers, detail)  # if a new plant is refused too, its reason is the one to give
        raise
