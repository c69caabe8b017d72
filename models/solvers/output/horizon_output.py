"""The exact demand not met by a new plant up to some times: the integral of its mean shortfall at each moment."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ...diagram import Diagram
from ...numbers import Array, Numbers
from ...plant import Plant
from .. import horizon
from ..batches import only_for_some
from ..dispatch import dispatch
from ..outcome import Chances, Course, Period, Profile, Span
from ..parts import Part
from ..profiles import combined, integrals, profile_of
from ..structure.combine import most_general
from .flow_tree import FLOWING, Bounds, Branch, Leaf, Tree, bounds_of, shortfall
from .flows import Flow, narrowed

#: The place of the demand, which is added to the numbers so that it is split along with them.
_DEMAND = -1


def course(form: Plant | Diagram, numbers: Numbers, demand: Array, period: Period) -> tuple[Course, Array]:
    """With the discounted demand not met up to each time, as (time, candidate)."""
    form.require_within(FLOWING)
    bounds = bounds_of(form, numbers)
    if bounds.meets_alike(demand).all():
        found = horizon.course(form, numbers, replace(period, time_down=True))
        assert found.spent
        return found, bounds.shortfall(demand, *found.spent).rate
    with only_for_some(any(len(column) > 1 for column in (demand, *bounds))):
        method, short = _not_met(form, numbers, demand, period)
    found = horizon.course(form, numbers, period)
    return replace(found, method=most_general([found.method, method])), short


def _not_met(form: Plant | Diagram, numbers: Numbers, demand: Array, period: Period) -> tuple[str, Array]:
    if isinstance(form, Diagram) or horizon.divided(form).how != "independent":
        return "markov", dispatch(lambda solver: solver.shortfall, form, numbers, demand, period.times, period.decay)
    with_demand = numbers.with_column(demand)
    of_shortfall = replace(period, time_down=True, stops=False)
    method, totals = integrals(horizon.divided(form), with_demand, of_shortfall, make=_profile)
    return method, totals[:, 1]


def _leaves(part: Part, numbers: Numbers) -> Iterator[tuple[Part, Bounds | None]]:
    """The largest pieces that have one level of output, with their bounds, and those that are solved whole."""
    bounds = bounds_of(part.plant, numbers)
    if bounds.meets_alike(numbers[_DEMAND]).all():
        yield part, bounds
    elif part.how != "independent":
        yield part, None
    else:
        for member, count in part.members:
            if numbers[count].any():
                yield from _leaves(member, numbers)


def _profile(part: Part, numbers: Numbers, span: Span) -> Profile:
    """It has the mean shortfall in place of the chance of being down."""
    leaves = dict(_leaves(part, numbers))
    levels = {leaf: bounds.most for leaf, bounds in leaves.items() if bounds}

    def at(profiles: list[Profile], times: Array) -> Chances:
        def by_time(column: Array) -> Array:
            return narrowed(np.broadcast_to(column, (len(times), numbers.size)).ravel())

        found = {}
        for (leaf, level), profile in zip(levels.items(), profiles, strict=True):
            up, down, _ = profile.at(times)
            found[leaf] = Flow.up_or_down(by_time(level), by_time(up), by_time(down))
        for leaf in leaves.keys() - levels.keys():
            found[leaf] = dispatch(lambda solver: solver.flow_at, leaf.plant, numbers, times)
        tree = _tree(part, found, lambda slot: by_time(numbers[slot]))
        short = shortfall(tree, by_time(numbers[_DEMAND]), len(times) * numbers.size).rate.reshape(len(times), -1)
        return Chances(np.zeros(1), short, np.zeros(1))

    profile = combined([profile_of(leaf, numbers, span) for leaf in levels], at)
    if len(levels) == len(leaves):
        return profile
    return profile._replace(method=most_general([profile.method, "markov"]))


def _tree(part: Part, flows: dict[Part, Flow], column: Callable[[int], Array]) -> Tree:
    if part in flows:
        return Leaf(flows[part])
    counted = [(member, column(slot)) for member, slot in part.members]
    members = [(member, _tree(member, flows, column), count) for member, count in counted if count.any()]
    return Branch(part, column, members)
