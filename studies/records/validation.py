"""Checks a value against the part of JSON Schema that a `data` entry uses."""

import math
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from ..errors import InputError, Mistake, suggest
from ..terminal import printable

#: The path of a key within the entry, and what is wrong with it.
Fault = tuple[tuple[str | int, ...], str]

_TYPES: dict[str, tuple[str, tuple[type, ...]]] = {
    "string": ("text", (str, date)),  # YAML and TOML turn an unquoted date into an object
    "number": ("a number", (int, float)),
    "integer": ("a whole number", (int,)),
    "boolean": ("true or false", (bool,)),
    "array": ("a list", (list, tuple)),
    "object": ("a map of keys to values", (Mapping,)),
}


def against(schema: Mapping[str, Any], value: Any, path: tuple[str | int, ...]) -> Iterator[Fault]:
    """The faults of `value`, which stands at `path`."""
    if "enum" in schema:
        if value not in schema["enum"]:
            yield path, f'"{value}" is not a choice here. {suggest(value, schema["enum"])}'
        return
    types = [_TYPES[name] for name in schema["type"]]
    if not any(isinstance(value, kinds) and isinstance(value, bool) == (bool in kinds) for _, kinds in types):
        yield path, f"must be {' or '.join(text for text, _ in types)}."
    elif isinstance(value, Mapping | list | tuple):
        size = "Properties" if isinstance(value, Mapping) else "Items"
        if len(value) < schema.get(f"min{size}", 0):
            yield path, "must not be empty."
        if len(value) > schema.get(f"max{size}", math.inf):
            yield path, f"has {len(value)} entries; the limit is {schema[f'max{size}']}."
        yield from _members(schema, value, path)
    elif isinstance(value, str):
        if len(value.strip()) < schema.get("minLength", 0):
            yield path, "must not be empty."
    elif isinstance(value, int | float):
        low = schema.get("minimum", -1e30)
        high = schema.get("maximum", 1e30)
        if not low <= value <= high:
            yield path, f"must lie between {low:g} and {high:g}."


def _members(schema: Mapping[str, Any], value: Any, path: tuple[str | int, ...]) -> Iterator[Fault]:
    if not isinstance(value, Mapping):
        for index, item in enumerate(value):
            yield from against(schema["items"], item, (*path, index))
        return
    known = schema.get("properties", {})
    for key, item in value.items():
        if rule := known.get(key, schema["additionalProperties"]):
            yield from against(rule, item, (*path, key))
        else:
            yield (*path, key), f'unknown key "{key}". {suggest(key, known)}'
    for key in schema.get("required", ()):
        if key not in value:
            yield path, f'needs the key "{key}". {known[key]["description"]}'


def raise_faults(faults: list[Fault], within: tuple[str, ...] = ()) -> None:
    """Raises them, if there are any, as mistakes at the keys below `within`."""
    mistakes = []
    for path, message in faults:
        place = ".".join(map(str, (*within, *path)))
        mistakes.append(Mistake("", None, printable(place), printable(message)))
    if mistakes:
        raise InputError(*mistakes)
