"""Reads the hours of a crew."""

import re

from ...models.sharing import Hours
from ..errors import suggest
from ..units import DAYS, MONTHS
from . import quantities as q
from .expressions import Formula, number
from .nodes import Node
from .slots import SlotReader

_CLOCK = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::00)?")
_TIME_OF_DAY = q.between(0, 24)._replace(rule='must be a time of day, as "08:00" or in hours from 0 to 24, not {}.')
_OPENS = q.Quantity(
    'with "from" and "to" the same, this crew would never work. For whole days, leave both out.',
    lambda hours: hours > 1e-9,
    None,
    joint=True,
)


def read_hours(reader: SlotReader, node: Node | None) -> Hours | None:
    """None for a crew that is always at work."""
    if node is None or reader.resolve(node).value in (None, "always"):
        return None
    if reader.is_off(node):
        reader.fail(node, 'with no hours, this crew would never work. For work at all times, write "always".')
        return None
    fields = reader.fields(node, "hours")
    if not (hours_per_unit := reader.parameters.hours_per_unit):
        reader.fail(node, 'hours need a calendar, which a "time_unit" of use has not. Remove them.')
        return None
    days, months = (
        _places(reader, fields.get("days"), DAYS, "day"),
        _places(reader, fields.get("months"), MONTHS, "month"),
    )
    opens, closes = _time_of_day(reader, fields.get("from"), 0), _time_of_day(reader, fields.get("to"), 24)
    lasts = _length(opens, closes)
    if not reader.has_failed_under(node):
        reader.check(lasts, _OPENS, fields.get("to", node))
    slots = [reader.slot_of(("/", hours, number(hours_per_unit))) for hours in (opens, lasts, number(24))]
    if (len(days), len(months)) == (len(DAYS), len(MONTHS)) and slots[1] == slots[2]:
        return None
    return Hours(days, months, *slots)


def _length(opens: Formula, closes: Formula) -> Formula:
    """The hours of a shift, with 24 more if it ends on the next day. Formulas have no conditions, so a step that is
    as good as sheer stands for one.
    """
    backwards: Formula = ("*", ("-", opens, closes), number(1e30))
    overnight: Formula = ("min", ("max", backwards, number(0)), number(1))
    return ("+", ("-", closes, opens), ("*", overnight, number(24)))


def _time_of_day(reader: SlotReader, node: Node | None, default: float) -> Formula:
    """In hours from midnight."""
    if node is None:
        return number(default)
    value = reader.resolve(node).value
    if isinstance(value, str) and (clock := _CLOCK.fullmatch(value.strip())):
        node = reader.resolve(node).holding(int(clock[1]) + int(clock[2]) / 60)
    elif isinstance(value, str) and ":" in value:
        reader.expected(node, 'a time of day on a 24-hour clock, such as "16:30"')
        return number(default)
    return reader.formula(node, _TIME_OF_DAY)


def _places(reader: SlotReader, node: Node | None, names: tuple[str, ...], what: str) -> tuple[int, ...]:
    """A name may be written in full or by its first three letters, in any case, and a month as its number."""
    if node is None or reader.resolve(node).value == "all":
        return tuple(range(len(names)))
    short = [name[:3].lower() for name in names]
    spellings = {word: place for words in (short, map(str.lower, names)) for place, word in enumerate(words)}
    if names is MONTHS:
        spellings |= {str(place + 1): place for place in range(len(names))}
    written = reader.items(node)
    found = set()
    if not written:
        reader.fail(node, f"with no {what}, this crew would never work. List some, such as [{short[4]}, {short[5]}].")
    for at in written:
        word = reader.text(at).strip().lower()
        if word in spellings:
            found.add(spellings[word])
        elif word or reader.resolve(at).value == "":
            reader.fail(
                at, f'no {what} named "{word}". {suggest(word, short)} List each, as in [{", ".join(short[:3])}].'
            )
    return tuple(sorted(found)) or tuple(range(len(names)))
