"""Builds the chain of a plant of components, once for each distinct set of counts."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ... import limits, rules
from ...blocks import components_of
from ...causes import HOLDING, UNIT_CAUSES
from ...compiled import compiled
from ...components import SAME, Component
from ...errors import TIME_STANDS_STILL, ModelError, NotExact
from ...features import CAPACITIES
from ...layout import Layout, lay_out
from ...links import shortest_path
from ...numbers import ONE, ZERO, Numbers
from ...plant import Plant
from ...spares import SHELVED
from ...tables import COMMON_CAUSE, DUE, DUTY, ORDER, PART, SHELF, Unit, bits_for, packed, records
from ...values import INSTANT, NONE
from . import reachability, setup_cost, speeds
from .chain import BLAME, CHARGE, CONDITION, EDGE, RENT, TALLY, TRACE, Chain
from .reachability import AGE_CARRIED, BLAMES, CHARGES, CULPRIT, DONE, EDGES, ORDERED, STATES, Walk
from .state_keys import MARK_BITS, Packing

_ADVICE = "use count for identical units, or give blocks their own crews so that they are independent"
#: The bits of a key's word that are used, so that it stays a positive number.
_WORD_BITS = 62
#: Up to this many states times units, plain Python is done before the kernel has loaded.
_SMALL = 3000
#: The states that the kernel first has room for.
_FIRST_ROOM = 20_000
#: A walk that has found this many edges is likely to go on for seconds.
_LONG = 500_000

_STATE = np.dtype([("edge0", "i4"), ("up", "?"), ("instant", "?")], align=True)
_STATUSES = {
    rules.REPAIRING: "repair",
    rules.FAILED: "failed",
    rules.INSPECTING: "inspection",
    rules.OPPORTUNISTIC: "work",
    rules.STARTING: "start",
}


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
    return as_chain(layout, walk), [_label(layout, walk, state) for state in range(walk.cursor[STATES])]


def _label(layout: Layout, walk: Walk, state: int) -> str:
    reachability.enter(layout.tables, walk, state)
    parts = []
    for unit in (unit for unit in layout.tables.units if unit.role == PART):
        component = layout.components[unit.component]
        if component.modes and unit.status == rules.RUNNING:
            continue
        text = component.stages[unit.stage].name
        if unit.status in (rules.REPAIRING, rules.OPPORTUNISTIC):
            text = component.repairs[unit.job].name
        elif unit.status != rules.RUNNING:
            text = _STATUSES[unit.status]
            if len(component.stages) > 1:
                text = f"{component.stages[unit.stage].name} {text}"
        if unit.booked:
            text += f", {component.repairs[unit.job].name} booked"
        if unit.awaits:
            text += ", planning" if unit.awaits & rules.DELAY else ", no spare"
        if unit.waiting:
            text += ", work due"
        if unit.untestable:
            text += ", untestable"
        if unit.pending == rules.CALL:
            text += ", starting"
        elif unit.idle and unit.able:
            text += ", idle"
        if len(layout.components) > 1:
            text = f"{component.name}: {text}"
        parts.append(text)
    for store in layout.tables.stores:
        shelf = layout.tables.units[store.shelf]
        parts.append(f"{layout.names[shelf.component]}: {shelf.job}, {store.on_order * store.order_size} on order")
    return ", ".join(parts)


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


def explored(
    make_layout: Callable[[], Layout], make_walk: Callable[[Layout, int], Walk], most_states: int, advice: str
) -> tuple[Layout, Walk]:
    """In plain Python if the plant is small, and else afresh by machine code. `advice` ends a refusal."""
    layout = make_layout()
    walk = make_walk(layout, _SMALL // max(1, len(layout.tables.units)) + 2)
    if _finished(layout, walk, reachability.explore(layout.tables, walk)):
        return layout, walk
    fresh = make_layout()
    first = make_walk(fresh, _FIRST_ROOM)
    walk = packed(first)
    kernel = compiled(reachability.explore, "the state-space builder")
    while True:
        # Each call starts from the same tables, so that code which is tailored to them serves all.
        walk = walk._replace(packing=records(first.packing, Packing))
        explore = kernel.at_length if walk.cursor[EDGES] > _LONG else kernel
        if _finished(fresh, walk, explore(packed(fresh.tables), walk)):
            return fresh, walk
        walk = _with_more_room(walk, most_states, advice)


def _minds_ages(plant: Plant) -> bool:
    """Whoever solves a chain whose parts have dates has seen that all its fixed times end on dates."""
    return not (plant.restart or plant.has_dates)


def _most_states(plant: Plant) -> int:
    if plant.shutdowns:
        return limits.SHUTDOWN_STATES
    return limits.DATED_STATES if plant.has_dates else limits.CHAIN_STATES


def _finished(layout: Layout, walk: Walk, status: int) -> bool:
    if status == AGE_CARRIED:
        time = layout.time_titles[walk.cursor[CULPRIT]]
        raise NotExact(f"{time} is not exponential and keeps its age through other events")
    return status == DONE


def _with_more_room(walk: Walk, most_states: int, advice: str) -> Walk:
    """Grows whichever arrays are over half full. The states grow by less, since a small hash table stays in cache."""
    most_states = min(most_states, limits.CHAIN_WORDS // len(walk.key))
    if walk.cursor[STATES] >= most_states:
        raise NotExact(f"the plant has more than the limit of {most_states:,} states ({advice})")
    if max(walk.cursor[EDGES], walk.cursor[CHARGES], walk.cursor[BLAMES]) >= limits.CHAIN_TRANSITIONS:
        raise NotExact(f"the plant has more than the limit of {limits.CHAIN_TRANSITIONS:,} transitions ({advice})")

    def grown(array: Any, used: int, most: int, factor: int = 8) -> Any:
        if 2 * used < len(array):
            return array
        larger = np.empty((min(factor * len(array), most), *array.shape[1:]), array.dtype)
        larger[:used] = array[:used]
        return larger

    keys = grown(walk.keys, walk.cursor[STATES], most_states, 4)
    most = limits.CHAIN_TRANSITIONS + 1_000_000
    return walk._replace(
        table=walk.table if keys is walk.keys else _hash_table(len(keys)),
        keys=keys,
        states=grown(walk.states, walk.cursor[STATES], most_states, 4),
        edges=grown(walk.edges, walk.cursor[EDGES], most),
        speeds=grown(walk.speeds, walk.cursor[EDGES], most) if len(walk.speeds) else walk.speeds,
        charges=grown(walk.charges, walk.cursor[CHARGES], most),
        blames=grown(walk.blames, walk.cursor[BLAMES], most),
        conditions=grown(walk.conditions, walk.cursor[STATES], most_states, 4),
        traces=grown(walk.traces, walk.cursor[EDGES], most),
    )


def _hash_table(states: int) -> Any:
    return np.full(1 << (3 * states // 2).bit_length(), -1, dtype=np.int32)


def _lumped(layout: Layout) -> set[int]:
    """The components whose copies are interchangeable.

    A standby block starts its members in order, which tells copies apart unless all that work are alike. And a date
    must take each copy once.
    """
    tables = layout.tables
    apart = {place for place, component in enumerate(layout.components) if component.on_calendar}
    for block in (block for block in tables.blocks if block.standby):
        for member in tables.members[block.member0 : block.member1]:
            if member >= 0 and not _all_alike(layout.components[tables.units[member].component]):
                apart.add(tables.units[member].component)
            elif member < 0 and (inner := tables.blocks[-1 - member]).of_modes:
                apart.add(tables.units[tables.members[inner.member0]].component)
    orders = {unit.component for unit in tables.units if unit.role == ORDER}
    return (set(range(len(layout.components))) - apart) | orders


def _all_alike(component: Component) -> bool:
    alike = len(component.stages) == 1 and not component.stages[0].inspection.online
    runs_on = any(work.defer for work in component.planned) or any(it.waits_running for it in component.repairs)
    return alike and not runs_on


def _has_marks(layout: Layout, unit: Unit) -> bool:
    tables = layout.tables
    if unit.role != PART:
        return unit.role in (COMMON_CAUSE, DUTY)
    component = layout.components[unit.component]
    may_have_steps = bool(unit.clocks >> DUE & 1)
    may_await = any(repair.uses or repair.delay != INSTANT for repair in component.repairs)
    return may_have_steps or may_await or tables.blocks[unit.block].stays or component.misreads


def _fields(layout: Layout, unit: Unit, queue: int) -> Packing:
    """Gives each field of a unit's code just the bits that it needs. `queue` is the number of places in its queue."""
    bits = Packing()
    bits.cause = bits.stage = bits.known = bits.job = bits.done = bits.waiting = bits_for(rules.STATUSES)
    if unit.role == PART:
        component = layout.components[unit.component]
        bits.stage = bits.cause + bits_for(len(UNIT_CAUSES))
        bits.known = bits.stage + bits_for(unit.stages)
        bits.job = bits.known + component.inspected * bits_for(unit.stages)
        bits.done = bits.job + bits_for(max(unit.stages, len(component.repairs)))
        bits.waiting = bits.done + component.opportunistic * unit.stages
    elif unit.role == SHELF:  # each unit may put one back
        store = layout.tables.stores[layout.tables.repairs[unit.repair0].store]
        most = max(store.stock, store.reorder_at + store.order_size) + len(layout.tables.units)
        bits.done = bits.waiting = bits.job + bits_for(most + 1)
    bits.marks = bits.waiting + unit.defers
    bits.place = bits.marks + _has_marks(layout, unit) * MARK_BITS
    bits.end = bits.place + bits_for(queue)
    if bits.end > _WORD_BITS:
        raise NotExact(f'"{layout.names[unit.component]}" has too many stages with opportunistic work')
    return bits


def pack(layout: Layout, apart: Collection[int] = ()) -> list[Packing]:
    """Puts the units' codes side by side in the words of a key. The copies of the components `apart` are not lumped."""
    tables, lumped = layout.tables, _lumped(layout).difference(apart)
    packing: list[Packing] = []
    peers = Counter((unit.crew, unit.priority) for unit in tables.units)
    users = layout.users
    word = shift = 0
    for u, unit in enumerate(tables.units):
        queues = [1 if unit.crew == NONE else peers[unit.crew, unit.priority]]
        queues += [users[store] for store in layout.stores_of(unit)]
        bits = _fields(layout, unit, max(queues))
        if shift + bits.end > _WORD_BITS:
            word, shift = word + 1, 0
        bits.word, bits.shift, bits.lump0 = word, shift, u
        shift += bits.end
        bits.alone = bits.end == bits.place
        is_twin = u > 0 and (tables.units[u - 1].component, tables.units[u - 1].role) == (unit.component, unit.role)
        if is_twin and unit.component in lumped:
            bits.lump0 = packing[-1].lump0
            bits.alone = packing[-1].alone = False
        packing.append(bits)
    return packing


def prepare(
    layout: Layout,
    states: int,
    *,
    until_stop: bool = False,
    check_ages: bool = False,
    conditions: bool = False,
    traces: bool = False,
    apart: Collection[int] = (),
) -> Walk:
    """A walk with room for this many states, and with no offers."""
    tables = layout.tables
    packing = pack(layout, apart)
    words = max((bits.word for bits in packing), default=0) + 1
    units = len(packing)
    # The walk takes no ages, so any number serves for an age factor; a least age of zero is always reached.
    slots = [row.age_factor for row in tables.repairs] + [row.min_age for row in tables.stages]
    for unit in tables.units:
        unit.start_age = ZERO
    tables.values[:] = [0.0] * (max([ONE, *slots]) + 1)
    tables.values[ONE] = 1.0
    speeds.stand_in(layout)
    # The times of shutdowns come last. Whoever solves a chain that has them follows their dates.
    of_parts = layout.calendar_time0
    most_edges = 12 * states + 200 * units
    return Walk(
        packing=packing,
        instant=[time == INSTANT for time in layout.times],
        aged=[check_ages and not time.memoryless and i < of_parts for i, time in enumerate(layout.times)],
        until_stop=until_stop,
        offers=[],
        at_once=False,
        cursor=[0] * 6,
        key=[0] * words,
        queue=list(tables.queue),
        lengths=[0] * len(tables.crews),
        culprits=[0] * units,
        shares=[0.0] * units,
        table=_hash_table(states),
        keys=np.empty((states, words), dtype=np.int64),
        states=np.empty(states, _STATE),
        edges=np.empty(most_edges, EDGE),
        speeds=np.empty(most_edges if layout.speeds else 0),
        charges=np.empty(most_edges, CHARGE),
        blames=np.empty(6 * states + 4 * units, BLAME),
        conditions=np.empty((states, units * conditions), CONDITION),
        traces=np.empty((most_edges, units * traces), TRACE),
    )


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


def packing_of(walk: Walk, u: int) -> Packing:
    """Whether or not the walk was compiled."""
    row: Any = walk.packing[u]
    if isinstance(row, Packing):
        return row
    return Packing(**{name: row[name].item() for name in row.dtype.names})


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
