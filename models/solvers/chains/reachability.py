"""The kernel that finds every state a plant can reach, breadth first.

Where work is on offer to a rule, ordering it is an edge too. Such an edge has the `rank` `ORDERED`, and the row of its
offer as its `time`.
"""

from typing import Any, NamedTuple

from ... import ranks, rules
from ...causes import SETUP
from ...compiled import helper, inline, prefetch
from ...numbers import ONE, ZERO
from ...spares import SHELVED
from ...tables import AGE_CLOCKS, AGEING, ALL_CLOCKS, CLOCKS, SHOCK, SHUTDOWN_DATES, WEAR, CrewRow, Offer, Tables, Unit
from ...values import NONE
from .state_keys import Packing, decode, encode, field, find, home_of, make_key

DONE, FULL, AGE_CARRIED = range(3)
#: The places in `Walk.cursor`.
STATES, NEXT, EDGES, CHARGES, BLAMES, CULPRIT = range(6)
ORDERED = -1


class Walk(NamedTuple):
    """The walk's settings and scratch space, and the arrays it fills.

    If `at_once`, time stands still while a failed unit awaits the rule's choice. The last two may be empty.
    """

    packing: list[Packing]
    instant: list[bool]
    aged: list[bool]
    until_stop: bool
    offers: list[Offer]
    at_once: bool
    cursor: list[int]
    key: list[int]
    queue: list[int]
    lengths: list[int]
    culprits: list[int]
    shares: list[float]
    table: Any
    keys: Any
    states: Any  # up, instant, first edge
    edges: Any  # target, time, probability slot, copies, rank, whether the clock's first edge
    speeds: Any  # of each edge's clock, if any can run at another than 1
    charges: Any  # edge, account, slot
    blames: Any  # state, account, share
    conditions: Any  # as (state, unit): all that its flow depends on
    traces: Any  # as (edge, unit): the clock that ran out, those that lost their age, and the share of its age kept


@inline
def _count(tables: Tables, unit: Unit, change: int) -> None:
    """Keeps the counts of the units that have some statuses."""
    if unit.status == rules.OPPORTUNISTIC:
        tables.system[0].working += change
    elif unit.status == rules.IN_TRANSIT:
        tables.stores[tables.repairs[unit.repair0].store].on_order += change


@inline
def _load(tables: Tables, walk: Walk, u: int, code: int) -> None:
    rules.touch(tables, u)
    unit, bits = tables.units[u], walk.packing[u]
    _count(tables, unit, -1)
    decode(unit, bits, code)
    if bits.place > bits.marks:
        tables.system[0].stale |= tables.system[0].dependent
    _count(tables, unit, 1)
    rules.release(tables, unit)
    if unit.role == SHUTDOWN_DATES:
        system = tables.system[0]
        system.stale = True
        if unit.status == rules.IN_SHUTDOWN:
            system.shutdown = u
        elif system.shutdown == u:
            system.shutdown = NONE


@helper
def _settle(tables: Tables) -> None:
    rules.settle(tables)


@inline
def _line_up(tables: Tables, walk: Walk, u: int, crew: CrewRow) -> None:
    """Puts a unit in a queue by its priority, and then by the place that its code gives it."""
    bits, priority = walk.packing[u], rules.priority(crew, tables.units[u])
    place = crew.queue0 + crew.length
    while place > crew.queue0:
        other = tables.queue[place - 1]
        theirs = rules.priority(crew, tables.units[other])
        behind = walk.packing[other].held >> walk.packing[other].place > bits.held >> bits.place
        if theirs < priority or (theirs == priority and not behind):
            break
        tables.queue[place] = other
        place -= 1
    tables.queue[place] = u
    crew.length += 1


@inline
def enter(tables: Tables, walk: Walk, state: int) -> None:
    """Puts the tables in a state, and remembers it for `_return`."""
    for c in range(len(tables.crews)):
        tables.crews[c].length, tables.crews[c].changed = 0, True
    for u in range(len(tables.units)):
        unit, bits = tables.units[u], walk.packing[u]
        bits.held = field(int(walk.keys[state, bits.word]), bits.shift, bits.shift + bits.end)
        bits.base = bits.held & ((1 << bits.place) - 1)
        if bits.base != encode(unit, bits):
            _load(tables, walk, u, bits.base)
        queue = rules.queue_of(tables, unit)
        if queue != NONE:
            _line_up(tables, walk, u, tables.crews[queue])
    for i in range(len(tables.queue)):
        walk.queue[i] = tables.queue[i]
    for c in range(len(tables.crews)):
        walk.lengths[c] = tables.crews[c].length
    _settle(tables)
    rules.forget(tables)


@inline
def _return(tables: Tables, walk: Walk) -> None:
    """Undoes an event."""
    for i in range(tables.system[0].touched):
        _load(tables, walk, tables.touched[i], walk.packing[tables.touched[i]].base)
    for c in range(len(tables.crews)):
        crew = tables.crews[c]
        crew.length, crew.changed = walk.lengths[c], True
        for place in range(crew.queue0, crew.queue0 + crew.length):
            tables.queue[place] = walk.queue[place]
    _settle(tables)
    rules.forget(tables)


@inline
def _patch_key(tables: Tables, walk: Walk) -> bool:
    """Makes the key from that of the state being expanded, if only units that stand alone have changed."""
    for i in range(len(walk.key)):
        walk.key[i] = int(walk.keys[walk.cursor[NEXT], i])
    for i in range(tables.system[0].touched):
        bits = walk.packing[tables.touched[i]]
        if not bits.alone:
            return False
        walk.key[bits.word] ^= (bits.held ^ encode(tables.units[tables.touched[i]], bits)) << bits.shift
    return True


@helper
def _make_key(tables: Tables, walk: Walk) -> None:
    for u in range(len(walk.packing)):
        walk.packing[u].code = walk.packing[u].base
    for i in range(tables.system[0].touched):
        bits = walk.packing[tables.touched[i]]
        bits.code = encode(tables.units[tables.touched[i]], bits)
    make_key(tables, walk.packing, walk.key)


@inline
def _note_key(tables: Tables, walk: Walk) -> int:
    """Of the state that the tables are in. Returns its home in the hash table, which is seldom in the cache yet."""
    if walk.cursor[STATES] == 0 or not _patch_key(tables, walk):
        _make_key(tables, walk)
    home = home_of(walk.table, walk.key)
    prefetch(walk.table, home)
    return home


@inline
def _index(walk: Walk, home: int) -> int:
    """The number of the state whose key was noted."""
    place = find(walk.table, walk.keys, walk.key, home)
    if walk.table[place] < 0:
        state = walk.table[place] = walk.cursor[STATES]
        walk.cursor[STATES] += 1
        for i in range(len(walk.key)):
            walk.keys[state, i] = walk.key[i]
    return int(walk.table[place])


@inline
def _clocks_of(unit: Unit) -> int:
    """How many of its clocks, from the first on, can ever run."""
    return CLOCKS if unit.clocks >> SHOCK else SHOCK


@inline
def _survey(tables: Tables, walk: Walk) -> tuple[int, int, int]:
    """The unit and clock of the first instant event, if any, and how many running clocks have a memory."""
    first = first_clock = NONE
    first_rank = ranks.COUNT
    aged = 0
    for u in range(len(tables.units)):
        unit, bits = tables.units[u], walk.packing[u]
        bits.live, bits.aged = unit.live & ALL_CLOCKS, 0
        if walk.traces.shape[1] and unit.rated and rules.is_working(tables, unit):
            bits.live |= 1 << WEAR  # even if it is paused, it moves when its step has just ended
        for clock in range(_clocks_of(unit)):
            if (bits.live >> clock) & 1:
                time = rules.time_of(tables, unit, clock)
                if walk.aged[time]:
                    bits.aged |= 1 << clock
                    aged += 1
                if walk.instant[time] and rules.rank(unit, clock) < first_rank:
                    first, first_clock, first_rank = u, clock, rules.rank(unit, clock)
    return first, first_clock, aged


@inline
def _carried(tables: Tables, walk: Walk) -> int:
    """A time with a memory that ran before the event and keeps its age after it, as unit * CLOCKS + clock."""
    for u in range(len(tables.units)):
        for clock in range(CLOCKS):
            if ((walk.packing[u].aged & ~tables.units[u].fresh) >> clock) & 1:
                return u * CLOCKS + clock
    return NONE


@inline
def _charge(walk: Walk, slot: int, account: int) -> None:
    """On the edge being made."""
    charge = walk.charges[walk.cursor[CHARGES]]
    charge["at"], charge["slot"], charge["account"] = walk.cursor[EDGES], slot, account
    walk.cursor[CHARGES] += 1


@helper
def _tally(tables: Tables, walk: Walk) -> None:
    """Notes what the stores counted, among the charges: with the count as the slot, and an account below zero."""
    for s in range(len(tables.stores)):
        store = tables.stores[s]
        counts = (store.asked, store.short, store.withdrawn, store.placed)
        for flow in range(SHELVED):
            if counts[flow]:
                _charge(walk, counts[flow], -1 - (s * SHELVED + flow))
        store.asked = store.short = store.withdrawn = store.placed = 0


@helper
def _trace(units: list[Unit], traces: Any, fired: int, clock: int) -> None:
    """Notes what an event did to the ages, which were all 1 before it."""
    for u in range(len(units)):
        trace = traces[u]
        trace["clock"] = clock if u == fired else NONE
        trace["fresh"], trace["kept"] = units[u].fresh, units[u].age


@inline
def _follow(tables: Tables, walk: Walk, u: int, clock: int, copies: int, check_ages: bool) -> int:
    """Adds an edge for each outcome of a clock running out. Numbers after the clocks stand for the unit's offers."""
    offer = walk.packing[u].offer0 + clock - CLOCKS
    time, rank = offer, ORDERED
    if clock < CLOCKS:
        time, rank = rules.time_of(tables, tables.units[u], clock), rules.rank(tables.units[u], clock)
    speed = tables.units[u].speed if (AGE_CLOCKS >> min(clock, CLOCKS)) & 1 else 1.0
    outcome = 0
    while True:
        if walk.cursor[STATES] == len(walk.keys) or walk.cursor[EDGES] == len(walk.edges):
            return FULL
        if walk.cursor[CHARGES] + len(tables.units) + SHELVED * len(tables.stores) >= len(walk.charges):
            return FULL
        for v in range(walk.traces.shape[1]):
            tables.units[v].age = 1.0
        if rank == ORDERED:
            choice = rules.take_offer(tables, u, walk.offers[offer])
        else:
            choice = rules.fire(tables, u, clock)
        if choice >= 0:
            rules.decide(tables, u, choice + outcome)
        _settle(tables)
        home = _note_key(tables, walk)
        edge = walk.edges[walk.cursor[EDGES]]
        edge["time"] = time
        edge["copies"] = copies
        edge["rank"] = rank
        edge["probability"] = ONE
        if choice >= 0:
            edge["probability"] = tables.options[choice + outcome].probability
        edge["leads"] = outcome == 0
        if len(walk.speeds):
            walk.speeds[walk.cursor[EDGES]] = speed
        if walk.traces.shape[1]:
            _trace(tables.units, walk.traces[walk.cursor[EDGES]], u, min(clock, CLOCKS))
        for i in range(tables.system[0].touched):
            unit = tables.units[tables.touched[i]]
            if unit.bill != ZERO:
                _charge(walk, unit.bill, rules.account(unit, unit.bill_cause))
        system = tables.system[0]
        if system.setup_cost != ZERO and system.orderer != NONE:  # `setup_cost.py` drops those that a moment repeats
            _charge(walk, system.setup_cost, rules.account(tables.units[system.orderer], SETUP))
        if len(tables.stores):
            _tally(tables, walk)
        walk.cursor[EDGES] += 1
        carried = _carried(tables, walk) if check_ages else NONE
        _return(tables, walk)
        edge["target"] = _index(walk, home)
        if carried != NONE:
            walk.cursor[CULPRIT] = rules.time_of(tables, tables.units[carried // CLOCKS], carried % CLOCKS)
            return AGE_CARRIED
        if choice < 0 or tables.options[choice + outcome].last:
            return DONE
        outcome += 1


@inline
def _blame(tables: Tables, walk: Walk, state: int) -> None:
    first = walk.cursor[BLAMES]
    for i in range(rules.share_blame(tables, walk.culprits, walk.shares)):
        unit = tables.units[walk.culprits[i]]
        account = rules.account(unit, rules.cause_of(unit))
        if walk.cursor[BLAMES] == first or walk.blames[walk.cursor[BLAMES] - 1]["account"] != account:
            blame = walk.blames[walk.cursor[BLAMES]]
            blame["at"], blame["account"], blame["share"] = state, account, 0.0
            walk.cursor[BLAMES] += 1
        walk.blames[walk.cursor[BLAMES] - 1]["share"] += walk.shares[i]


@inline
def _note_conditions(tables: Tables, conditions: Any) -> None:
    for u in range(len(conditions)):
        unit, condition = tables.units[u], conditions[u]
        condition["able"] = unit.able
        condition["runs"] = not unit.idle
        condition["ages"] = bool(unit.live & AGEING)
        condition["stage"] = unit.stage
        condition["cause"] = rules.cause_of(unit)


@inline
def _awaits_choice(tables: Tables, walk: Walk) -> bool:
    for i in range(len(walk.offers)):
        if walk.offers[i].obliged and rules.is_on_offer(tables, walk.offers[i].unit, walk.offers[i]):
            return True
    return False


@inline
def _expand(tables: Tables, walk: Walk, state: int) -> int:
    if walk.cursor[BLAMES] + len(tables.units) > len(walk.blames):
        return FULL
    enter(tables, walk, state)
    first, first_clock, aged = _survey(tables, walk)
    up = tables.system[0].up
    row = walk.states[state]
    row["up"] = up
    row["instant"] = first != NONE
    row["edge0"] = walk.cursor[EDGES]
    _note_conditions(tables, walk.conditions[state])
    if not up and walk.until_stop:
        row["instant"] = False
        return DONE
    if not up:
        _blame(tables, walk, state)
    waits = not (walk.at_once and _awaits_choice(tables, walk))
    u = 0 if len(walk.offers) else max(first, 0)
    while u < len(tables.units):
        bits = walk.packing[u]
        twin = u + 1  # goes past the copies that are in the same state, whose edges are one
        while twin < len(tables.units) and walk.packing[twin].lump0 <= u:
            if walk.packing[twin].held != bits.held or walk.packing[twin].live != bits.live:
                break
            if tables.units[twin].speed != tables.units[u].speed:
                break
            twin += 1
        clocks = bits.live if waits else 0
        copies = twin - u
        if first != NONE:  # an instant event is the only one that can come
            clocks = int(u == first) << first_clock
            copies = 1
        offers = bits.offer1 - bits.offer0
        for clock in range(CLOCKS + offers if offers else _clocks_of(tables.units[u])):
            if clock < CLOCKS:
                possible = bool((clocks >> clock) & 1)
            else:
                possible = rules.is_on_offer(tables, u, walk.offers[bits.offer0 + clock - CLOCKS])
            if possible:
                status = _follow(tables, walk, u, clock, copies, aged > 0 and first == NONE)
                if status != DONE:
                    return status
        if first != NONE and not len(walk.offers):
            break
        u = twin
    return DONE


def explore(tables: Tables, walk: Walk) -> int:
    """Goes on until every state is expanded or an array is full. After `FULL`, call it again with more room."""
    for state in range(walk.cursor[STATES]):
        for i in range(len(walk.key)):
            walk.key[i] = int(walk.keys[state, i])
        walk.table[find(walk.table, walk.keys, walk.key, home_of(walk.table, walk.key))] = state
    rules.begin(tables)
    _settle(tables)
    if walk.cursor[STATES] == 0:
        _index(walk, _note_key(tables, walk))
    rules.forget(tables)
    while walk.cursor[NEXT] < walk.cursor[STATES]:
        edges, charges, blames = walk.cursor[EDGES], walk.cursor[CHARGES], walk.cursor[BLAMES]
        status = _expand(tables, walk, walk.cursor[NEXT])
        if status != DONE:
            walk.cursor[EDGES], walk.cursor[CHARGES], walk.cursor[BLAMES] = edges, charges, blames
            return status
        walk.cursor[NEXT] += 1
    return DONE
