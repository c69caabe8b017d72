"""The names that a study file defines: which to offer at a place, and keeping their uses in step with them."""

import re
from collections.abc import Iterator
from typing import Any

from ..models.metrics import OF_ANY_MODEL
from ..studies.results.disk import slug
from .edits import Text
from .spans import Keys
from .values import map_at, value_at

_REPAIR_KEYS = {"corrective", "after_shock", "then", "do", "opportunistic"}
_METRIC_KEYS = {"minimize", "maximize", "of", "by"}
_PART_KEYS = {"serves", "members", "series", "parallel", "standby", "structure"}
#: For each map whose names are used elsewhere, the keys that use them.
_USED_BY = {
    "repairs": _REPAIR_KEYS,
    "stages": {"to", "stage"},
    "components": _PART_KEYS,
    "types": {"type", "serves", "members"},
    "states": {"from", "to", "start"},
    "spares": {"uses"},
}


def parameter_in(data: Any, value: Any) -> str | None:
    """The parameter that a value is nothing but."""
    if isinstance(value, str) and value.startswith("$") and value[1:] in map_at(data, "parameters"):
        return value[1:]
    return None


def label_of(data: Any, parameter: str) -> str:
    return str(map_at(data, "labels").get(parameter) or parameter)


def is_by_parameter(keys: Keys) -> bool:
    """Whether the keys of the map at this place are parameters."""
    if keys[:1] != ("studies",):
        return keys in (("parameters",), ("uncertain",), ("labels",))
    own = keys[2:]
    return own in (("vary",), ("set",), ("optimize", "vary")) or (len(own) == 2 and own[0] == "policies")


def parameter_at(keys: Keys) -> str | None:
    """The parameter of which this place holds a value, or a bound."""
    for depth in range(len(keys) - 1, 0, -1):
        if is_by_parameter(keys[:depth]) and keys[0] != "labels" and isinstance(name := keys[depth], str):
            rest = {key for key in keys[depth + 1 :] if isinstance(key, str)}
            return name if rest <= {"min", "max", "step", "values", "standard"} else None
    return None


def leaves(value: Any, keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from leaves(item, (*keys, key))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from leaves(item, (*keys, index))
    else:
        yield keys, value


def _last_word(keys: Keys) -> str:
    return next((key for key in reversed(keys) if isinstance(key, str)), "")


def offered_values(data: Any, keys: Keys, fits: list[str]) -> list[str]:
    """The names that would make sense here. For a parameter, those of the places that use it."""
    if keys[-1] in ("min", "max", "step"):
        return []
    if name := parameter_at(keys):
        uses = [at for at, value in leaves(map_at(data, "model"), ("model",)) if value == f"${name}"]
        return list(dict.fromkeys(it for at in uses if not parameter_at(at) for it in offered_values(data, at, fits)))
    key = _last_word(keys)
    model = map_at(data, "model")
    part = map_at(data, *keys[:3])
    if key in _REPAIR_KEYS:
        return [*map_at(part, "repairs"), "none"]
    if key in ("from", "to", "start") and "states" in model:
        return list(map_at(model, "states"))
    if key in _PART_KEYS:
        return list(map_at(model, "components"))
    if key in _METRIC_KEYS:
        return list(OF_ANY_MODEL)
    if key == "to" and "repairs" in keys:
        return ["new", "same", *map_at(part, "stages")]
    if key == "age" and "preventive" in keys:
        return ["never"]
    return {
        "stage": list(map_at(part, "stages")),
        "every": ["never"],
        "uses": list(map_at(model, "spares")),
        "type": list(map_at(model, "types")),
        "vary": list(map_at(data, "parameters")),
        "fitted": fits,
        "unit": ["h", "d", "weeks", "months", "y"],
        "time_unit": ["h", "d", "weeks", "months", "y", "km", "cycles"],
    }.get(key, [])


def offered_keys(data: Any, keys: Keys) -> list[str]:
    """The names that a new entry of this map may have, if they are defined elsewhere."""
    names: dict[str, Any] = {}
    if is_by_parameter(keys) and keys != ("parameters",):
        names = map_at(data, "parameters")
    elif keys[-1] in ("decide", "work"):
        names = map_at(data, "model", "components") | map_at(data, "model", "types")
    return [name for name in names if name not in map_at(data, *keys)]


def renamed(text: Text, keys: Keys, name: str) -> Text:
    """With the uses of the old name changed too, also where they go through a parameter."""
    old = keys[-1]
    owner = keys[:-2]
    users = _USED_BY.get(str(keys[-2]), set())
    text = text.rename(keys, name)
    uses = [(at, value) for at, value in leaves(text.at(owner), owner) if _last_word(at) in users]
    through = {parameter_in(text.data, value) for _, value in uses} - {None}
    uses += [(at, value) for at, value in leaves(text.data) if parameter_at(at) in through]
    for at, value in uses:
        if value == old:
            text = text.put(at, name)
    return text


def with_parameter(text: Text, label: str, value: Any) -> tuple[Text, str]:
    """A new parameter that results call by this label, and its name."""
    name = slug(label).replace("-", "_")
    if name[0].isdigit():
        name = f"_{name}"
    while name in map_at(text.data, "parameters"):
        name += "_2"
    return text.put(("parameters", name), value).put(("labels", name), label), name


def unused_parameters(data: Any) -> list[str]:
    """Those that no value and no study names. A model in another file may use any."""
    if isinstance(value_at(data, ("model",)), str):
        return []
    used: set[object] = set()
    for keys, value in leaves(data):
        used.update(re.findall(r"\$(\w+)", str(value)))
        if keys[:1] in (("studies",), ("uncertain",)):
            used.update([*keys, value])
    return [name for name in map_at(data, "parameters") if name not in used]


def without_parameter(text: Text, name: str) -> Text:
    return text.remove(("parameters", name)).remove(("labels", name))


def with_component(text: Text, name: str, component: dict[str, Any]) -> Text:
    """Where the structure is written out, the newcomer joins it in series."""
    text = text.put(("model", "components", name), component)
    structure = text.at(("model", "structure"))
    if isinstance(series := value_at(structure, ("series",)), list):
        return text.put(("model", "structure", "series", len(series)), name)
    if structure:
        return text.put(("model", "structure"), {"series": [structure, name]})
    return text


def with_member(text: Text, members: Keys, member: object) -> Text:
    """A component leaves the place in the structure that it had. Standing in two, it would be one shared unit."""
    top = ("model", "structure")
    before = [keys for keys, value in leaves(text.at(top), top) if value == member and isinstance(keys[-1], int)]
    text = text.put((*members, len(text.at(members) or ())), member)
    for keys in reversed(before):
        text = text.remove(keys)
    return text


def without_component(text: Text, name: str) -> Text:
    """It also leaves the lists that name it."""
    text = text.remove(("model", "components", name))
    for at, value in reversed(list(leaves(text.at(("model",)), ("model",)))):
        if value == name and isinstance(at[-1], int) and _last_word(at) in _PART_KEYS and text.at(at) == name:
            text = text.remove(at)
    return text
