"""A plant with shutdowns as the other solvers see it: what runs between them, and the parts into which that divides."""

from dataclasses import replace
from functools import lru_cache

from ... import features as f
from ...edits import with_components, without_shutdowns
from ...plant import Plant
from .. import horizon
from ..parts import Part


@lru_cache(maxsize=512)
def between_shutdowns(plant: Plant) -> Plant:
    """Nobody waits for a crew whose repairs take no time."""
    bare = without_shutdowns(plant)
    crewless = replace(bare, crews=())
    if horizon.never_out(crewless):
        return crewless
    return bare


@lru_cache(maxsize=512)
def never_out(plant: Plant) -> bool:
    """Whether it is down only in shutdowns, but for stops that take no time."""
    return horizon.never_out(between_shutdowns(plant))


def runs_as_new(plant: Plant) -> bool:
    """Whether it has the flow of a new plant at all times outside its shutdowns."""
    return never_out(plant) and {f.STAGE_CAPACITY, f.ROTATE, f.SWITCH_BACK}.isdisjoint(plant.survey.features)


@lru_cache(maxsize=512)
def divided(plant: Plant) -> Part:
    """Into members that keep their work in shutdowns. It stays whole unless it is never out."""
    if not never_out(plant):
        return Part(plant)
    part = horizon.divided(between_shutdowns(plant))
    if part.how != "independent":
        return Part(plant)
    work = {it.name: it.shutdown_work for it in plant.components_and_modes}

    def worked_on(member: Part) -> Part:
        return Part(with_components(member.plant, lambda it: replace(it, shutdown_work=work[it.name])))

    return replace(part, members=tuple((worked_on(member), count) for member, count in part.members))
