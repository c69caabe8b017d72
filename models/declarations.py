"""What each field of a model holds, which feature it belongs to, and the value at which that feature is off.

A field is written as `takes: Annotated[Time, Duration(REPAIR_TIME)]`. A model's features, slots, times and used
repairs are found by going through these declarations, and so is its simplest form. None is listed by hand.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property
from operator import attrgetter
from typing import Any, Protocol, get_type_hints

from .errors import NotExact
from .features import Feature, Features
from .numbers import ONE, ZERO, Slot
from .values import INSTANT, NONE, NOTHING, Choice, Option, Time

#: More pieces than this, such as the transitions of a large diagram, are gone through by their distinct values.
MANY_PIECES = 1_000


@dataclass
class Survey:
    """All that can come into play in a piece of a model. `features` gives each with the name of what has it.

    `sizes` are the slots that shape the state space, and `repairs` the places of those that something orders.
    """

    features: dict[Feature, str] = field(default_factory=dict)
    slots: set[Slot] = field(default_factory=set)
    sizes: set[Slot] = field(default_factory=set)
    times: set[Time] = field(default_factory=set)
    repairs: set[int] = field(default_factory=set)

    def include(self, other: "Survey") -> None:
        for feature, owner in other.features.items():
            self.features.setdefault(feature, owner)
        self.slots |= other.slots
        self.sizes |= other.sizes
        self.times |= other.times

    def require_within(self, supported: Features) -> None:
        """The one gate of every exact method: refuses, by its key, a feature that the method does not list."""
        for feature, owner in self.features.items():
            if feature not in supported:
                raise NotExact(f"{owner} {feature.words} ({feature.key})")


class Equals(Protocol):
    """Whether a slot's number is that of `ZERO` or `ONE`, in the candidates at hand."""

    def __call__(self, slot: Slot, constant: Slot) -> bool: ...


@dataclass(frozen=True)
class Setting:
    """A flag, a word or an index. Any value but `neutral` turns its feature on.

    Where a value does not always come into play, `live` takes what holds the field and gives the value that does.
    """

    feature: Feature | None
    neutral: Any = False
    live: Callable[[Any], Any] | None = None

    def feature_of(self, value: Any) -> Feature | None:
        return None if value == self.neutral else self.feature

    def note(self, value: Any, found: Survey, owner: str) -> None:
        """Adds the slots, times and repairs in the value."""

    def simplified(self, value: Any, equals: Equals) -> Any:
        return value


@dataclass(frozen=True)
class Label(Setting):
    """A name, or data that no solver reads."""

    feature: None = None


@dataclass(frozen=True)
class Members(Label):
    """The names of the components that share a thing. They are never solved apart."""


@dataclass(frozen=True)
class Word(Setting):
    """One of some words, each with its feature. A word that is not listed is a KeyError."""

    feature: None = None
    words: Mapping[str, Feature | None] = field(default_factory=dict)

    def feature_of(self, value: str) -> Feature | None:
        return self.words[value]


@dataclass(frozen=True)
class Amount(Setting):
    """The slot of a number that never changes a model's shape, such as a cost. It may be None."""

    neutral: Any = ZERO

    def note(self, value: Slot | None, found: Survey, owner: str) -> None:
        if value is not None:
            found.slots.add(value)


@dataclass(frozen=True)
class Number(Amount):
    """The slot of a number whose `special` values change a model's shape."""

    special: tuple[Slot, ...] = (ZERO,)

    def simplified(self, value: Slot, equals: Equals) -> Slot:
        matches = [constant for constant in self.special if equals(value, constant)]
        return matches[0] if matches else value


@dataclass(frozen=True)
class Size(Number):
    """The slot of a whole number that shapes the state space."""

    neutral: Any = ONE
    special: tuple[Slot, ...] = ()

    def note(self, value: Slot | None, found: Survey, owner: str) -> None:
        if value is not None:
            found.slots.add(value)
            found.sizes.add(value)


@dataclass(frozen=True)
class Duration(Setting):
    """How long some work takes."""

    neutral: Any = INSTANT

    def note(self, value: Time | None, found: Survey, owner: str) -> None:
        if value is not None:
            found.times.add(value)
            found.slots.update(value.slots)

    def simplified(self, value: Time, equals: Equals) -> Time | None:
        if value.fixed and equals(value.slots[0], ZERO):
            return INSTANT
        return value


@dataclass(frozen=True)
class Clock(Duration):
    """The time until something happens, or None for never. Without an `essential` one, what holds it is dropped."""

    neutral: Any = None
    essential: bool = False

    def simplified(self, value: Time | None, equals: Equals) -> Time | None:
        if value is None or (value.family == "exponential" and equals(value.slots[0], ZERO)):
            return None
        return super().simplified(value, equals)


@dataclass(frozen=True)
class Outcomes(Setting):
    """A choice by chance."""

    neutral: Any = NOTHING

    def note(self, value: Choice, found: Survey, owner: str) -> None:
        found.slots.update(option.probability for option in value)

    def simplified(self, value: Choice, equals: Equals) -> Choice:
        kept = tuple(option for option in value if not equals(option.probability, ZERO))
        if len(kept) == 1:
            return (Option(kept[0].target, ONE),)
        return kept


@dataclass(frozen=True)
class Readings(Outcomes):
    """What an inspection may see. A choice with a target that is `unusual` has the feature `beyond` in its place."""

    unusual: Callable[[int], bool] = bool
    beyond: Feature | None = None

    def feature_of(self, value: Choice) -> Feature | None:
        if any(self.unusual(option.target) for option in value):
            return self.beyond
        return super().feature_of(value)


@dataclass(frozen=True)
class Repairs(Outcomes):
    """A choice among the component's repairs."""

    def note(self, value: Choice, found: Survey, owner: str) -> None:
        super().note(value, found, owner)
        found.repairs.update(option.target for option in value if option.target != NONE)


@dataclass(frozen=True)
class OneRepair(Setting):
    """The place of one of the component's repairs."""

    neutral: Any = NONE

    def note(self, value: int, found: Survey, owner: str) -> None:
        if value != NONE:
            found.repairs.add(value)


@dataclass(frozen=True)
class Pieces(Setting):
    """A piece of the model, a tuple of them, or None. Its feature is on if there are more than `neutral`."""

    feature: Feature | None = None
    neutral: Any = 0

    def feature_of(self, value: Any) -> Feature | None:
        if len(pieces_in(value)) > self.neutral:
            return self.feature
        return None

    def note(self, value: Any, found: Survey, owner: str) -> None:
        if _are_many(value):
            _survey_many(found, value, owner)
            return
        for piece in pieces_in(value):
            if isinstance(piece, Surveyed):
                found.include(piece.survey)
            else:
                survey_into(found, piece, owner)

    def simplified(self, value: Any, equals: Equals) -> Any:
        if _are_many(value):
            return _simplest_many(value, equals)
        kept: tuple[Any, ...] = tuple(filter(None, (simplest(piece, equals) for piece in pieces_in(value))))
        if isinstance(value, tuple):
            return kept
        return next(iter(kept), None)


def pieces_in(value: Any) -> tuple[Any, ...]:
    if isinstance(value, tuple):
        return value
    return () if value is None else (value,)


@cache
def declarations(kind: type) -> dict[str, Setting]:
    """The declaration of each field of a class of the model."""
    hints, found = get_type_hints(kind, include_extras=True), {}
    for name in (part.name for part in fields(kind)):
        declared: tuple[Any, ...] = getattr(hints[name], "__metadata__", ())
        if len(declared) != 1 or not isinstance(declared[0], Setting):
            raise TypeError(f"{kind.__name__}.{name} must declare its feature, so that no solver can ignore it")
        found[name] = declared[0]
    return found


def survey_into(found: Survey, piece: Any, owner: str, skip: Iterable[str] = ()) -> Survey:
    kind: type = type(piece)
    for name, declared in declarations(kind).items():
        if name in skip:
            continue
        value = declared.live(piece) if declared.live else getattr(piece, name)
        if feature := declared.feature_of(value):
            found.features.setdefault(feature, owner)
        declared.note(value, found, owner)
    return found


def simplest(piece: Any, equals: Equals) -> Any:
    """The piece with each field in its simplest form, or None if it can never come into play."""
    kind: type = type(piece)
    changes = {}
    for name, declared in declarations(kind).items():
        value = getattr(piece, name)
        new = declared.simplified(value, equals)
        if new is None and isinstance(declared, Clock) and declared.essential:
            return None
        if new != value:
            changes[name] = new
    return replace(piece, **changes) if changes else piece


def _are_many(value: Any) -> bool:
    """Whether it is a long tuple of pieces of one class, which keep no survey of their own."""
    if not isinstance(value, tuple) or len(value) <= MANY_PIECES:
        return False
    return not isinstance(value[0], Surveyed) and len(set(map(type, value))) == 1


def _survey_many(found: Survey, pieces: tuple[Any, ...], owner: str) -> None:
    """`survey_into` for each piece."""
    kind: type = type(pieces[0])
    for name, declared in declarations(kind).items():
        for value in dict.fromkeys(map(declared.live or attrgetter(name), pieces)):
            if feature := declared.feature_of(value):
                found.features.setdefault(feature, owner)
            declared.note(value, found, owner)


def _simplest_many(pieces: tuple[Any, ...], equals: Equals) -> tuple[Any, ...]:
    """`simplest` of each piece, without those that can never come into play."""
    kind: type = type(pieces[0])
    changing: set[int] = set()
    for name, declared in declarations(kind).items():
        if type(declared).simplified is Setting.simplified:
            continue
        column = list(map(attrgetter(name), pieces))
        reducible = set()
        for value in dict.fromkeys(column):
            new = declared.simplified(value, equals)
            if new is None or new != value:
                reducible.add(value)
        if reducible:
            changing.update(index for index, value in enumerate(column) if value in reducible)
    simple = list(pieces)
    for index in sorted(changing):
        simple[index] = simplest(pieces[index], equals)
    return tuple(filter(None, simple))


class Surveyed:
    """A piece of the model that messages name, and that keeps its survey."""

    @property
    def title(self) -> str:
        return "the plant"

    @cached_property
    def survey(self) -> Survey:
        return survey_into(Survey(), self, self.title)

    def lies_within(self, supported: Features) -> bool:
        return self.survey.features.keys() <= supported

    def require_within(self, supported: Features) -> None:
        self.survey.require_within(supported)
