"""A course gives one total of work. This puts it down to accounts, by solving the plant with one account's prices."""

from dataclasses import replace
from functools import lru_cache

from ...causes import BREAKDOWN, CAUSES, INSPECTION, PLANNED, SUDDEN_FAILURE, Account
from ...components import Component, Stage
from ...edits import with_components
from ...numbers import ZERO
from ...plant import Plant
from ...values import NONE, NOTHING, Choice, Option


@lru_cache(maxsize=4096)
def accounts_of(plant: Plant) -> list[Account]:
    """Those to which a failure, a repair or an inspection can be put down."""
    return [(part.name, CAUSES[cause]) for part in plant.components_and_modes for cause in _causes(part)]


def _causes(part: Component) -> list[int]:
    acts_on_findings = part.inspected and any(stage.inspection.then != NOTHING for stage in part.stages)
    happens = {
        BREAKDOWN: part.stages[-1].wear,
        SUDDEN_FAILURE: any(stage.shock for stage in part.stages),
        INSPECTION: part.inspected,
        PLANNED: part.planned or part.opportunistic or acts_on_findings,
    }
    return [cause for cause, can in happens.items() if can]


@lru_cache(maxsize=256)
def priced_for(plant: Plant, account: Account) -> Plant:
    """The same plant, in which nothing but the work of this account costs anything."""
    name, cause = account
    unshared = replace(plant, setup_cost=ZERO)
    return with_components(unshared, lambda part: _priced(part, CAUSES.index(cause) if part.name == name else NONE))


def _priced(part: Component, paying: int) -> Component:
    """Each repair is listed twice: free, and then at its price. Only the `paying` cause orders the second."""
    free = tuple(replace(repair, cost=ZERO) for repair in part.repairs)

    def target(repair: int, cause: int) -> int:
        if repair != NONE and cause == paying:
            return repair + len(free)
        return repair

    def choice(options: Choice, cause: int) -> Choice:
        return tuple(Option(target(repair, cause), chance) for repair, chance in options)

    def stage(old: Stage) -> Stage:
        inspection = replace(old.inspection, then=choice(old.inspection.then, PLANNED))
        if paying != INSPECTION:
            inspection = replace(inspection, cost=ZERO)
        return replace(old, inspection=inspection, opportunistic=target(old.opportunistic, PLANNED))

    by_age, by_date = (it and replace(it, do=choice(it.do, PLANNED)) for it in (part.preventive, part.also_by_date))
    return replace(
        part,
        stages=tuple(map(stage, part.stages)),
        repairs=free + part.repairs,
        corrective=choice(part.corrective, BREAKDOWN),
        after_shock=choice(part.after_shock, SUDDEN_FAILURE),
        preventive=by_age,
        also_by_date=by_date,
    )
