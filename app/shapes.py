"""What each place in a study file may hold. It is read from the JSON Schema, so a new key needs no work here."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ..studies.catalogue import QUESTIONS
from ..studies.reading.schema import schema
from .spans import Keys
from .values import map_at, value_at

_Rule = dict[str, Any]
_SCALARS = {"string", "number", "integer"}


@dataclass
class Shape:
    """The ways in which a value may be written. `names` are those of the definitions that it stands on.

    A `section` has set keys; `entries` are named by the user. It may be `off`, as `none` or `never`.
    """

    description: str = ""
    names: set[str] = field(default_factory=set)
    words: list[str] = field(default_factory=list)
    scalar: bool = False
    flag: bool = False
    off: bool = False
    section: dict[str, _Rule] = field(default_factory=dict)
    required: list[str] = field(default_factory=list)
    entries: _Rule | None = None
    items: _Rule | None = None

    @property
    def is_plain(self) -> bool:
        return self.scalar or self.flag or bool(self.words)

    def inner(self, key: str | int, value: Any) -> "Shape":
        if isinstance(key, int):
            return _shape(self.items or {}, value)
        return _shape(self.section.get(key) or self.entries or {}, value)

    def empty(self) -> Any:
        """What stands here before anything is filled in."""
        if self.is_plain:
            return ""
        if self.section or self.entries is not None:
            return {}
        return []


@cache
def _schema() -> _Rule:
    return schema(QUESTIONS) | {"type": ["object"]}


def shape_at(data: Any, keys: Keys) -> Shape:
    shape = _shape(_schema(), data)
    for key in keys:
        data = value_at(data, (key,))
        shape = shape.inner(key, data)
    return shape


def _ways(rule: _Rule, value: Any, names: set[str]) -> Iterator[_Rule]:
    """The rule's alternatives. A study's keys depend on the kind that its `value` names."""
    if "$ref" in rule:
        name = rule["$ref"].rpartition("/")[2]
        names.add(name)
        yield from _ways(_schema()["definitions"][name], value, names)
    elif "if" in rule:
        if all(map_at(value).get(key) == it["const"] for key, it in rule["if"]["properties"].items()):
            yield from _ways(rule["then"], value, names)
    elif inner := rule.get("anyOf") or rule.get("allOf"):
        for other in inner:
            yield from _ways(other, value, names)
        if "properties" in rule:
            yield rule | {"type": ["object"]}
    else:
        yield rule


def _shape(rule: _Rule, value: Any) -> Shape:
    shape = Shape(rule.get("description", ""))
    sections = []
    for way in _ways(rule, value, shape.names):
        words = way.get("enum") or [way[key] for key in ("const",) if key in way]
        if None in words:
            shape.off = True
        elif words:
            shape.words += words
        else:
            _allow(shape, way)
        if "properties" in way:
            sections.append(way)
    if sections:
        fittest = max(sections, key=lambda way: len(way["properties"].keys() & map_at(value).keys()))
        shape.section = fittest["properties"]
        shape.required = list(fittest.get("required", ()))
    if "study" in shape.names and (question := QUESTIONS.get(str(map_at(value).get("kind")))):
        shape.required += [name for name, key in question.keys.items() if key.required]
    return shape


def _allow(shape: Shape, way: _Rule) -> None:
    """A rule that names no type allows all."""
    named = way.get("type", ["string", "object", "array"])
    types = {named} if isinstance(named, str) else set(named)
    shape.scalar |= bool(types & _SCALARS) and "pattern" not in way  # the pattern is that of a $parameter
    shape.flag |= "boolean" in types
    if "array" in types:
        shape.items = way.get("items", {})
    entries = way.get("additionalProperties", {})
    if "object" in types and entries is not False and (entries or "properties" not in way):
        shape.entries = entries
