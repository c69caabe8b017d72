"""Builds the chain of a plant of components, once for each distinct set of counts."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ... import limits, rules
from ...blocks import components_of
from ...causes import HOLDING
from ...components import SAME, Component
from ...errors import TIME_STANDS_STILL, ModelError, NotExact
from ...features import CAPACITIES
from ...layout import Layout, lay_out
from ...links import shortest_path
from ...numbers import ZERO, Numbers
from ...plant import Plant
from ...spares import SHELVED
from ...values import INSTANT
from . import reachability, setup_cost, speeds
from .chain import RENT, TALLY, Chain
from .reachability import BLAMES, CHARGES, DONE, EDGES, ORDERED, STATES, Walk
from .state_names import name_of
from .walking import explored, packing_of, prepare

_ADVICE = "use count for identical units, or give blocks their own crews so that they are independent"


def chain_of(plant: Plant, numbers: Numbers, *, until_stop: bool = False) -> Chain:
    """The chain for the counts of the batch's first candidate. With `until_stop`, down states are never left."""
    found = _built(plant, tuple(int(numbers.first(slot)) for slot in plant.sizes), until_stop)
    if isinstance(found, Exception):
        raise type(found)(*found.args)
    return found


@lru_cache(maxsize=64)
def _built(plant: Plant, sizes: tuple[int, ...], until_stop: bool) -> Chain | Exception:
    try:
        _check_memory(plant)
        _check_networks(plant)
        speeds.require_one_load(plant)
        of_flow = not (until_stop or CAPACITIES.isdisjoint(plant.survey.features))
        layout, walk = explored(
            partial(lay_out, plant, dict(zip(plant.sizes, sizes, strict=True))),
            partial(prepare, until_stop=until_stop, check_ages=_minds_ages(plant), conditions=of_flow),
            _most_states(plant),
            _ADVICE,
        )
        return setup_cost.once_a_moment(speeds.scaled(as_chain(layout, walk), layout, walk.speeds))
    except (NotExact, ModelError) as refusal:
        return refusal.with_traceback(None)


def small_chain(plant: Plant, numbers: Numbers, most: int) -> tuple[Chain, list[str]] | None:
    """The chain and a name for each state, if it has at most this many. It shows the states whatever the clocks."""
    layout = lay_out(plant, {slot: int(numbers.first(slot)) for slot in plant.sizes})
    if len(layout.tables.units) > most or any(unit.dated for unit in layout.tables.units):
        return None
    walk = prepare(layout, most + 1)
    if reachability.explore(layout.tables, walk) != DONE:
        return None
    return as_chain(layout, walk), [name_of(layout, walk, state) for state in range(walk.cursor[STATES])]


def _check_memory(plant: Plant) -> None:
    """Refuses ages that pass through a repair, since no state of the walk records them."""
    for whole in plant.components if not plant.restart else ():
        for part in whole.modes or (whole,):
            ages = any(time and not time.memoryless for s in part.stages for time in (s.wear, s.shock))
            for repair in (*part.used_repairs, *whole.used_repairs) if ages else ():
                if repair.to == SAME and repair.age_factor != ZERO:
                    raise NotExact(f'"{part.name}" keeps its age through the repair "{repair.name}"')


def _check_networks(plant: Plant) -> None:
    """Refuses without a walk: while one path works, any of a network's other members can be out together."""
    for network in (block for block in plant.root.blocks() if block.kind == "network"):
        path = shortest_path(network)
        others = [member for place, member in enumerate(network.members) if place not in path]
        if 2 ** sum(any(map(_can_be_out, components_of(member))) for member in others) > _most_states(plant):
            problem = f"the plant has more than the limit of {_most_states(plant):,} states"
            raise NotExact(f"{problem} (a large network is exact only where its members are independent)")


def _can_be_out(component: Component) -> bool:
    """By a failure that is not mended in no time."""
    failing = [part for part in component.with_modes if part.failure_choices]
    return any(part.left_alone or any(it.takes != INSTANT for it in part.used_repairs) for part in failing)


def _minds_ages(plant: Plant) -> bool:
    """Whoever solves a chain whose parts have dates has seen that all its fixed times end on dates."""
    return not (plant.restart or plant.has_dates)


def _most_states(plant: Plant) -> int:
    if plant.shutdowns:
        return limits.SHUTDOWN_STATES
    return limits.DATED_STATES if plant.has_dates else limits.CHAIN_STATES


def _holding(layout: Layout, walk: Walk) -> Any:
    """A rent for each shelf, in each state in which it holds any spares."""
    rents = [np.empty(0, RENT)]
    for place, store in enumerate(layout.tables.stores):
        bits = packing_of(walk, store.shelf)
        codes = walk.keys[: walk.cursor[STATES], bits.word] >> (bits.shift + bits.job)
        spares = codes & ((1 << (bits.done - bits.job)) - 1)
        stocked = np.flatnonzero(spares)
        own = np.empty(len(stocked), RENT)
        own["at"], own["units"], own["store"] = stocked, spares[stocked], place
        own["account"], own["slot"] = rules.account(layout.tables.units[store.shelf], HOLDING), store.holding_cost
        rents.append(own)
    return np.concatenate(rents)


def _charges_and_tallies(layout: Layout, walk: Walk) -> tuple[Any, Any]:
    """The walk notes both in one array."""
    noted = walk.charges[: walk.cursor[CHARGES]]
    if not layout.stores:
        return noted, np.empty(0, TALLY)
    counted = noted[noted["account"] < 0]
    tallies = np.empty(len(counted), TALLY)
    tallies["at"], tallies["count"] = counted["at"], counted["slot"]
    tallies["store"], tallies["flow"] = np.divmod(-1 - counted["account"], SHELVED)
    return noted[noted["account"] >= 0], tallies


def as_chain(layout: Layout, walk: Walk) -> Chain:
    states = walk.states[: walk.cursor[STATES]]
    leaving = np.diff(states["edge0"], append=walk.cursor[EDGES])
    charges, tallies = _charges_and_tallies(layout, walk)
    chain = Chain(
        up=states["up"].copy(),
        instant=states["instant"].copy(),
        source=np.repeat(np.arange(len(states), dtype=np.int32), leaving),
        edges=walk.edges[: walk.cursor[EDGES]],
        times=layout.times,
        accounts=layout.accounts,
        charges=charges,
        rents=_holding(layout, walk),
        blames=walk.blames[: walk.cursor[BLAMES]],
        conditions=walk.conditions[: len(states)].copy() if walk.conditions.shape[1] else None,
        stores=tuple(layout.stores),
        tallies=tallies,
    )
    may_retry = any(unit.fallible for unit in layout.tables.units)
    left_alone = chain
    if len(walk.offers):
        by_chance = chain.edges["rank"] != ORDERED
        left_alone = replace(chain, source=chain.source[by_chance], edges=chain.edges[by_chance])
    if left_alone.stands_still if may_retry else left_alone.has_retries:
        raise ModelError(TIME_STANDS_STILL)
    return chain
