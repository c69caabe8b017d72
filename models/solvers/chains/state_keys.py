"""A state of the plant as a key, for the walk and for a rule that the simulator plays.

A state is one code for each unit, packed into a key. Copies of a component that are interchangeable have their
codes sorted, which lumps them.
"""

from dataclasses import dataclass
from typing import Any, TypeVar

from ... import rules
from ...compiled import helper, inline
from ...numbers import Indices
from ...tables import Tables, Unit, bits_for

Code = TypeVar("Code", int, Indices)


@dataclass(slots=True)
class Packing:
    """Where a unit's code lies in the key, and where each field lies in the code. The status comes first."""

    word: int = 0
    shift: int = 0
    cause: int = 0
    stage: int = 0
    known: int = 0
    job: int = 0
    done: int = 0
    waiting: int = 0
    marks: int = 0
    place: int = 0
    end: int = 0
    # The first of the copies that it is lumped with; `alone` if there are none and its code has no place in a queue.
    lump0: int = 0
    alone: bool = True
    # Its code in the key being made; in the state being expanded, without and with its place in a queue.
    code: int = 0
    base: int = 0
    held: int = 0
    # Its clocks that run in that state, and those of them that have a memory.
    live: int = 0
    aged: int = 0
    # The rows of the work that a rule may order on it.
    offer0: int = 0
    offer1: int = 0


#: The bits of a unit's marks, after those of its pending step. Copies that stand by are sorted after those that run.
_UNTESTABLE, _MISSED, _ON_DUTY, _BOOKED, _ALARM, _AWAITS = (bits_for(rules.STEPS) + i for i in range(6))
_STANDING_BY = _AWAITS + 2
MARK_BITS = _STANDING_BY + 1


@inline
def _marks(unit: Unit) -> int:
    marks = unit.pending | int(unit.untestable) << _UNTESTABLE | int(unit.missed) << _MISSED
    marks |= int(unit.booked) << _BOOKED | int(unit.alarm) << _ALARM | unit.awaits << _AWAITS
    return marks | int(unit.on_duty) << _ON_DUTY | int(unit.standing_by) << _STANDING_BY


@inline
def _load_marks(unit: Unit, marks: int) -> None:
    unit.pending = marks & ((1 << _UNTESTABLE) - 1)
    unit.untestable = bool((marks >> _UNTESTABLE) & 1)
    unit.missed = bool((marks >> _MISSED) & 1)
    unit.on_duty = bool((marks >> _ON_DUTY) & 1)
    unit.booked = bool((marks >> _BOOKED) & 1)
    unit.alarm = bool((marks >> _ALARM) & 1)
    unit.awaits = field(marks, _AWAITS, _STANDING_BY)
    unit.standing_by = bool((marks >> _STANDING_BY) & 1)


@inline
def encode(unit: Unit, bits: Packing) -> int:
    code = unit.status | unit.cause << bits.cause | unit.stage << bits.stage | unit.known << bits.known
    if bits.place > bits.marks:
        code |= _marks(unit) << bits.marks
    return code | unit.job << bits.job | unit.done << bits.done | int(unit.waiting) << bits.waiting


@inline
def field(code: Code, start: int, end: int) -> Code:
    return (code >> start) & ((1 << (end - start)) - 1)


@inline
def decode(unit: Unit, bits: Packing, code: int) -> None:
    unit.status = field(code, 0, bits.cause)
    unit.cause = field(code, bits.cause, bits.stage)
    unit.stage = field(code, bits.stage, bits.known)
    unit.known = field(code, bits.known, bits.job)
    unit.job = field(code, bits.job, bits.done)
    unit.done = field(code, bits.done, bits.waiting)
    unit.waiting = bool(field(code, bits.waiting, bits.marks))
    if bits.place > bits.marks:
        _load_marks(unit, field(code, bits.marks, bits.place))


def unit_of(code: int, bits: Packing) -> Unit:
    """With nothing but what its code tells."""
    unit = Unit()
    decode(unit, bits, code)
    return unit


@helper
def make_key(tables: Tables, packing: list[Packing], key: list[int]) -> None:
    """From each unit's `code`, which gets its place in a queue, and is sorted among those of its lump."""
    for c in range(len(tables.crews)):
        crew = tables.crews[c]
        ahead, priority = 0, -1
        for place in range(crew.queue0, crew.queue0 + crew.length):
            u = tables.queue[place]
            ahead = ahead + 1 if rules.priority(crew, tables.units[u]) == priority else 0
            priority = rules.priority(crew, tables.units[u])
            # The order among repairs under way matters only if one of them can be interrupted.
            position = ahead
            if not crew.pre_empts:
                position = max(0, ahead + 1 - crew.size)
            packing[u].code |= position << packing[u].place
    for u in range(len(packing)):  # an insertion sort within each lump
        code, v = packing[u].code, u
        while v > packing[u].lump0 and packing[v - 1].code > code:
            packing[v].code = packing[v - 1].code
            v -= 1
        packing[v].code = code
    word, filled = 0, 0
    for u in range(len(packing)):
        if packing[u].word != word:
            key[word] = filled
            word += 1
            filled = 0
        filled |= packing[u].code << packing[u].shift
    key[word] = filled


@inline
def home_of(table: Any, key: list[int]) -> int:
    """The place in the hash table at which the search for a key begins."""
    mixed = 0
    for i in range(len(key)):
        mixed = ((mixed ^ key[i]) * 0x2545F4914F6CDD1D) & 0x3FFFFFFFFFFFFFFF
        mixed ^= mixed >> 31
    return (((mixed * 0x1B03738712FAD5C9) & 0x3FFFFFFFFFFFFFFF) >> 34) & (len(table) - 1)


@inline
def find(table: Any, keys: Any, key: list[int], place: int) -> int:
    """The place, from the key's home on, that holds the key; or the free one that would."""
    while table[place] >= 0:
        same = True
        for i in range(len(key)):
            same &= keys[table[place], i] == key[i]
        if same:
            break
        place = (place + 1) & (len(table) - 1)
    return place
