"""The JSON Schema of a study file, for editors."""

from collections.abc import Mapping
from typing import Any

from ..records.keys import CYCLE_FILE_SCHEMA, DATA_SCHEMA, REGISTER_SCHEMA
from .keys import SECTIONS, Key
from .study_reader import Question

_Schema = dict[str, Any]
_PARAMETER = {"type": "string", "pattern": r"^\$"}
_NAME = {"type": ["string", "number"]}


def _ref(name: str) -> _Schema:
    return {"$ref": f"#/definitions/{name}"}


def _or(*schemas: _Schema) -> _Schema:
    return {"anyOf": list(schemas)}


def _holding(holds: str) -> _Schema:
    if holds.startswith("*"):
        return _or({"type": ["object", "null"], "additionalProperties": _holding(holds[1:])}, _PARAMETER)
    if holds.startswith("["):
        return _or({"type": "array", "items": _holding(holds[1:-1])}, _holding(holds[1:-1]))
    if holds.endswith("?"):
        return _or(_holding(holds[:-1]), {"enum": ["none", "never", None]})
    return _ref(holds)


def _property(key: Key) -> _Schema:
    if key.words:
        value = _or({"enum": list(key.words)}, _PARAMETER)
    else:
        value = {"allOf": [_holding(key.holds)]}
    if key.default is not None:
        value["default"] = key.default
    return {"description": key.help, **value}


def _section(name: str) -> _Schema:
    return _map_of(SECTIONS[name])


def _map_of(keys: Mapping[str, Key]) -> _Schema:
    properties = {word: _property(key) for word, key in keys.items()}
    return {
        "type": ["object", "null", "string"],
        "pattern": r"^\$",
        "properties": properties,
        "additionalProperties": False,
    }


def schema(questions: Mapping[str, Question]) -> _Schema:
    """It checks keys and kinds of value; `availopt check` also checks names, numbers and units."""
    values = {"type": "array", "minItems": 1}
    by_kind = [{"if": {"properties": {"kind": {"const": kind}}}, "then": _ref(kind)} for kind in questions]
    kind_key = SECTIONS["study"]["kind"]._replace(words=tuple(questions))
    kinds = {name: _map_of(question.all_keys | {"kind": kind_key}) for name, question in questions.items()}
    definitions = {name: _section(name) for name in SECTIONS if name != "file"} | kinds
    definitions |= {
        "any": {},
        "text": _NAME,
        **dict.fromkeys(("number", "whole", "share", "duration", "rate"), _NAME),
        "cyclic": _or(_NAME, _ref("cycle")),
        "steps": _or({"type": "array", "minItems": 1, "items": _NAME}, CYCLE_FILE_SCHEMA, _PARAMETER),
        "flag": _or({"type": "boolean"}, _PARAMETER),
        "time": _or(_NAME, _section("time")),
        "choice": _or(_NAME, {"type": ["object", "null"], "additionalProperties": _NAME}),
        "shifts": _or(_ref("hours"), {"const": "always"}),
        "loads": _holding("*number"),
        "opportunity": _or(_NAME, _ref("opportunistic")),
        "job": _or(_NAME, _ref("shutdown_work")),
        "block": _or(_NAME, _ref("structure")),
        "range": _or(values, _section("range")),
        "spread": _or(values, _section("spread")),
        "factors": _or(_holding("[text]"), _holding("*spread")),
        "settings": _holding("*any"),
        "by_stage": _or(_holding("[text]"), _holding("*[text]")),
        "search_or_name": _or(_NAME, _ref("search")),
        "model": _or({"type": "string"}, _ref("plant"), _ref("diagram")),
        "data": DATA_SCHEMA,
        "register": _or(REGISTER_SCHEMA, _PARAMETER),
        "study": {"required": ["kind"], "properties": {"kind": _property(kind_key)}, "allOf": by_kind},
    }
    top = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "availopt study file", "type": "object"}
    return (
        top
        | {key: _section("file")[key] for key in ("properties", "additionalProperties")}
        | {"definitions": definitions}
    )
