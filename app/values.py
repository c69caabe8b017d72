"""Plain data: finding a value in it, and writing one as YAML or as a user types it."""

import re
from typing import Any

from ..studies.reading.composer import plain_scalar
from ..studies.reading.documents import tidied
from ..studies.reading.yaml_writing import on_one_line
from .spans import Keys

_WIDTH = 100


def value_at(data: Any, keys: Keys) -> Any:
    """None if there is none."""
    for key in keys:
        if isinstance(data, dict):
            data = data.get(key)
        elif isinstance(data, list) and isinstance(key, int) and key < len(data):
            data = data[key]
        else:
            return None
    return data


def map_at(data: Any, *keys: str | int) -> dict[str, Any]:
    found = value_at(data, keys)
    return found if isinstance(found, dict) else {}


def with_value(data: Any, keys: Keys, value: Any) -> Any:
    """A copy. What the keys lead through is made if it is missing."""
    if not keys:
        return value
    key = keys[0]
    inner = with_value(value_at(data, (key,)), keys[1:], value)
    if isinstance(key, str):
        return map_at(data) | {key: inner}
    items = data if isinstance(data, list) else []
    return [*items[:key], inner, *items[key + 1 :]]


def without(holder: Any, key: str | int) -> Any:
    if isinstance(holder, dict):
        return {name: value for name, value in holder.items() if name != key}
    return [value for index, value in enumerate(holder) if index != key]


def place_of(keys: Keys) -> str:
    """As a `Mistake` names it."""
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).lstrip(".")


def from_typed(words: str) -> Any:
    """A number, true or false where the words are one. A code such as 007 stays text."""
    words = tidied(words).strip()
    value = plain_scalar(words)
    if value is None or re.match(r"0\d", words) or str(value) in ("nan", "inf", "-inf"):
        return words
    return value


def as_typed(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    return on_one_line(value)


def after_colon(value: Any, indent: int) -> str:
    """What follows a key that stands in this column. A long map takes a line for each of its keys."""
    line = on_one_line(value)
    if not isinstance(value, dict) or not value or indent + len(line) < _WIDTH - 20:
        return f" {line}"
    indent += 2
    return "".join(f"\n{' ' * indent}{on_one_line(key)}:{after_colon(item, indent)}" for key, item in value.items())
