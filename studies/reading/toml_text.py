"""Reads TOML into nodes. The standard parser keeps no positions, so a second pass finds each key's line."""

import re
import tomllib
from typing import Any

from ..errors import InputError, Mistake
from . import limits
from .nodes import Lined, Node, as_node, too_deep

_Path = tuple[str | int, ...]
_STRING = r""" "(?:[^"\\\n]|\\.)*+" | '[^'\n]*' """
_TOKEN = re.compile(
    rf"""\#.* | "{{3}}(?:\\[\s\S]|[^\\])*?"{{3,5}} | '{{3}}[\s\S]*?'{{3,5}} | {_STRING} | [\w+:-]+ | [^ \t]""",
    re.VERBOSE,
)
_PART = rf"""(?: (?<![\w-])[\w-]++ | {_STRING} )"""
_LONG_KEY = re.compile(rf"{_PART} (?: [ \t]*+\.[ \t]*+ {_PART} ){{{limits.NESTING}}}", re.VERBOSE)


def read_toml(text: str, file: str) -> Node:
    if any(line.count(".") >= limits.NESTING and _LONG_KEY.search(line) for line in text.split("\n")):
        raise too_deep(file)
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise too_deep(file) from None
    except ValueError as error:
        line = re.search(r"at line (\d+)", str(error))
        advice = "Quote text, arithmetic and units; write each key once; and keep a { } table on one line."
        at = int(line[1]) if line else text.rstrip().count("\n") + 1
        raise InputError(Mistake(file, at, "", f"not valid TOML: {error}. {advice}")) from None
    lines = _lines(text)

    def lined(item: Any, path: _Path, line: int) -> Lined:
        line = lines.get(path, line)
        if len(path) > limits.NESTING:
            raise too_deep(file, line)
        if isinstance(item, dict):
            item = {key: lined(value, (*path, key), line) for key, value in item.items()}
        elif isinstance(item, list):
            item = [lined(value, (*path, index), line) for index, value in enumerate(item)]
        return Lined(item, line)

    return as_node(lined(data, (), 1), file)


def _lines(text: str) -> dict[_Path, int]:
    """The first line of every key and item of a valid document."""
    lines: dict[_Path, int] = {}
    tables: dict[_Path, int] = {}  # the last index of each array of tables
    opened: list[tuple[str, _Path]] = []
    table: _Path = ()
    path: _Path = ()
    line, reading = 1, "key"
    for token in _TOKEN.findall(text):
        if token == "\n" and not opened:
            path, reading = table, "key"
        elif token == "\n" or token[0] == "#" or token == ".":
            pass
        elif reading != "value" and token == "[":
            path, reading = (), "table" if reading == "key" else "tables"
        elif reading in ("table", "tables") and token == "]":
            if reading == "tables":
                tables[path] = tables.get(path, -1) + 1
                path = (*path, tables[path])
                lines[path] = line
            table, reading = path, "value"
        elif token == "=":
            reading = "value"
        elif token in ("]", "}"):
            path, reading = opened.pop()[1] if opened else path, "value"
        elif token == ",":
            sign, outer = opened[-1]
            path, reading = (outer, "key") if sign == "{" else ((*outer, int(path[-1]) + 1), "value")
        elif reading != "value":
            path = (*path, tables[path]) if path in tables else path
            path = (*path, token[1:-1] if token[0] in "\"'" else token)
            lines.setdefault(path, line)
        else:
            lines.setdefault(path, line)
            if token in ("[", "{"):
                opened.append((token, path))
                path, reading = (path, "key") if token == "{" else ((*path, 0), "value")
        line += token.count("\n")
    return lines
