"""A divided plant's chances as functions of time, and their integrals: its time up, its time down and its stops.

At any one moment independent parts combine by `combine.structure`. Their totals do not, since outages may overlap.
"""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

import numpy as np

from ..components import Component
from ..errors import NotExact, NotExactForSome, SolverError
from ..numbers import Array, Numbers
from ..values import NOTHING
from .batches import of_members
from .dispatch import dispatch
from .outcome import Chances, Period, Profile, Span
from .parts import Part
from .quadrature import integrate_over_time
from .structure.combine import most_general, structure

#: The first panels of an integral, as shares of its end.
_PANELS = np.exp(-np.array([70.0, 40, 23, 14, 9, 6, 4, 2, 1, 0]))
#: What a panel may be off by, as a share of the whole integral: of a sharp profile, and of a blurred one.
_TOLERANCE, _BLURRED_TOLERANCE = 1e-11, 1e-7
_MOST_BATCH_MARKS, _MOST_MARKS = 100, 30_000
_ON_DATES = "parts can stop on fixed dates, and then their order counts"


def profile_of(part: Part, numbers: Numbers, span: Span) -> Profile:
    if part.how != "independent":
        job = attrgetter("survival_profile" if span.until_stop else "profile")
        whole: Profile = dispatch(job, part.plant, numbers, span)
        return whole
    members = of_members(part, numbers, lambda member: profile_of(member, numbers, span))

    def at(profiles: list[Profile], times: Array) -> Chances:
        chances = [(profile.at(times), count) for profile, (_, count) in zip(profiles, members, strict=True)]
        found = structure(part.plant.root, numbers, chances)
        return Chances._make(column + np.zeros((len(times), 1)) for column in found)

    return combined([profile for profile, _ in members], at)


def combined(profiles: list[Profile], at: Callable[[list[Profile], Array], Chances]) -> Profile:
    """One whose chances follow from those of these at the same times."""

    def sharper() -> Profile:
        return combined([it.sharper() if it.sharper else it for it in profiles], at)

    return Profile(
        method=most_general(it.method for it in profiles),
        at=partial(at, profiles),
        marks=np.concatenate([np.empty(0), *(it.marks for it in profiles)]),
        sudden=any(it.sudden for it in profiles),
        sharper=sharper if any(it.sharper for it in profiles) else None,
    )


def is_plain(part: Part) -> bool:
    """Whether a whole batch can share the nodes of an integral."""
    return all(
        all(time.memoryless for time in leaf.plant.survey.times) or all(it.left_alone for it in leaf.plant.components)
        for leaf in part.leaves
    )


def integrals(
    part: Part,
    numbers: Numbers,
    period: Period,
    until_stop: bool = False,
    make: Callable[[Part, Numbers, Span], Profile] = profile_of,
) -> tuple[str, Array]:
    """The method, and the discounted time up, time down and stops, as (time, those, candidate).

    The stops leave out any that come on fixed dates, so they are refused if there are such and the part is divided.
    """
    if numbers.size > 1 and not is_plain(part):
        each = [
            integrals(part, one, period.take(np.array([row])), until_stop, make)
            for row, one in enumerate(numbers.pieces(1))
        ]
        return most_general(method for method, _ in each), np.concatenate([found for _, found in each], axis=-1)
    in_order = period.stops and part.how == "independent"
    if in_order and any(map(_stops_by_plan, part.plant.components)):
        raise NotExact(_ON_DATES)
    profile = make(part, numbers, Span(float(period.times[-1]), until_stop))
    if profile.sharper and period.quick:
        raise NotExact("so many points are quicker to simulate than to solve")
    if in_order and profile.sudden:
        raise NotExact(_ON_DATES)
    needed = np.array([until_stop, period.time_down, period.stops])
    found = _integrated(profile, numbers, period, needed)
    while profile.sharper:  # which refuses when it can be made no sharper
        profile = profile.sharper()
        last, found = found, _integrated(profile, numbers, period, needed)
        if (np.abs(found - last) <= period.accuracy * np.abs(found[-1]))[:, needed].all():
            break
    return profile.method, found


def _stops_by_plan(component: Component) -> bool:
    """A quick look, which spares the making of a profile that is sure to be sudden."""
    visits = [stage.inspection for stage in component.stages]
    planned = component.preventive is not None and component.preventive.after.fixed
    return planned or (any(it.every and it.every.fixed for it in visits) and any(it.then != NOTHING for it in visits))


def _integrated(profile: Profile, numbers: Numbers, period: Period, needed: Array) -> Array:
    times, end = period.times, period.times[-1]
    start = end * _PANELS[0]
    edges = np.unique(np.clip(np.concatenate([end * _PANELS, profile.marks, times]), start, end))
    if len(edges) - len(times) > (_MOST_BATCH_MARKS if numbers.size > 1 else _MOST_MARKS):
        raise NotExactForSome("its chances have too many kinks to integrate")

    def chances(at: Array) -> Array:
        up, down, stops = np.broadcast_arrays(*profile.at(at))
        return np.asarray(np.stack([up, down, stops * needed[2]], axis=1) * np.exp(-period.decay * at[:, None, None]))

    try:
        so_far = integrate_over_time(chances, edges, _BLURRED_TOLERANCE if profile.sharper else _TOLERANCE)
    except SolverError:
        raise NotExactForSome("an integral over time did not converge") from None
    return np.asarray(so_far[np.searchsorted(edges, np.maximum(times, start))])
