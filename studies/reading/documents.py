"""Reads YAML 1.2, JSON or TOML into nodes."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from ..decoding import decode
from ..errors import InputError, Mistake
from . import limits
from .nodes import Lined, Node, as_node

_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9][0-9_]*(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False, ".nan": float("nan")}
_WORDS |= {f"{sign}.inf": float(f"{sign}inf") for sign in ("", "+", "-")}
#: Spaces and dashes that word processors put in.
_TYPOGRAPHY = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2212": "-", "\u200b": None, "\ufeff": None, "\x1a": None})


def read_document(path: Path, mistakes: list[Mistake]) -> Node:
    """Faults that leave the rest readable go into `mistakes`; any other is raised."""
    file = str(path)
    try:
        with path.open("rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(Mistake(file, None, "", f"cannot be read ({reason}). Check the path.")) from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(Mistake(file, None, "", f"larger than the limit of {limits.FILE_BYTES:,} bytes"))
    if data.startswith(b"PK\x03\x04"):
        raise InputError(Mistake(file, None, "", "is a workbook, not a study file. To fit records, use: availopt fit"))
    text = re.sub("\r\n?", "\n", decode(data, file)).translate(_TYPOGRAPHY)
    if path.suffix.lower() == ".toml":
        return _read_toml(text, file)
    # JSON is YAML, apart from tabs between its values; the YAML reader knows lines and sees repeated keys.
    return read_yaml(text.replace("\t", " ") if path.suffix.lower() == ".json" else text, file, mistakes)


def read_yaml(text: str, file: str, mistakes: list[Mistake], place: str = "") -> Node:
    text = re.sub(r"(?m)(?<=\S)[ \t]*\t[ \t]*|^[ \t]+(?=#|$)", " ", text)  # only a tab that indents is in doubt
    try:
        return as_node(_Composer(YAML(typ="safe", pure=True).parse(text), file, mistakes).document(), file, place)
    except (YAMLError, AssertionError, OverflowError, UnicodeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(*mistakes, _syntax(error, text, file)) from None


def _syntax(error: Exception, text: str, file: str) -> Mistake:
    mark, opened = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
    advice = "Check the indentation, and that brackets and quotes are closed"
    advice += f" from line {opened.line + 1} on." if opened and opened.line + 1 < line else "."
    if "'\\t'" in problem:
        advice = "Indent with spaces, not tabs."
    elif "escape" in problem:
        advice = "Write a Windows path with / or in 'single quotes'."
    return Mistake(file, line, "", f"not valid YAML: {problem}. {advice}")


def _plain_scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if not _FLOAT.fullmatch(text):
        return text
    digits = text.replace("_", "")
    return int(digits) if digits.lstrip("+-").isdigit() and len(digits) < 19 else float(digits)


class _Composer:
    """Builds values from the parser's events, so that no tag is ever acted on and every repeated key is seen."""

    def __init__(self, stream: Iterator[Any], file: str, mistakes: list[Mistake]) -> None:
        self._stream, self._file, self._mistakes = stream, file, mistakes
        self._anchors: dict[str, Lined] = {}
        self._merged = 0

    def _refusal(self, event: Any, message: str) -> InputError:
        return InputError(*self._mistakes, Mistake(self._file, event.start_mark.line + 1, "", message))

    def document(self) -> Lined:
        found = Lined(None, 1)
        for event in self._stream:
            if isinstance(event, events.DocumentStartEvent):
                value = self._value(next(self._stream), "", 0)
                if found.value is not None and value.value is not None:
                    raise self._refusal(event, "a second document starts here; remove the --- or split the file")
                found = found if value.value is None else value
        return found

    def _value(self, event: Any, place: str, depth: int) -> Lined:
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._refusal(event, f"no anchor &{event.anchor} is complete before this alias")
            return self._anchors[event.anchor]
        if depth > limits.NESTING:
            raise self._refusal(event, f"nested deeper than the limit of {limits.NESTING} levels")
        tag = str(event.tag or "").removeprefix("tag:yaml.org,2002:")
        if tag not in ("", "str", "int", "float", "bool", "null", "map", "seq"):
            raise self._refusal(event, f"the tag {tag} is not supported; remove it")
        value: Any
        if isinstance(event, events.ScalarEvent):
            text = event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            value = text if tag == "str" or (event.style and not tag) else _plain_scalar(text)
        elif isinstance(event, events.SequenceStartEvent):
            value = [self._value(item, f"{place}[{i}]", depth + 1) for i, item in enumerate(self._items())]
        else:
            value = self._map(place, depth)
        if event.anchor:
            self._anchors[event.anchor] = Lined(value, line)
        return Lined(value, line)

    def _items(self) -> Iterator[Any]:
        while not isinstance(event := next(self._stream), events.CollectionEndEvent):
            yield event

    def _map(self, place: str, depth: int) -> dict[str, Lined]:
        own: dict[str, Lined] = {}
        inherited: dict[str, Lined] = {}
        for event in self._items():
            if not isinstance(event, events.ScalarEvent) or len(event.value) > 200:
                raise self._refusal(event, "a key must be a name of at most 200 characters")
            key = event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            line, inner = event.start_mark.line + 1, f"{place}.{key}".lstrip(".")
            value = self._value(next(self._stream), inner, depth + 1).value
            if key == "<<" and not event.style:
                for source in [item.value for item in value] if isinstance(value, list) else [value]:
                    if not isinstance(source, dict):
                        raise self._refusal(event, "<< takes a map or a list of maps, such as <<: *pump")
                    self._merged += len(source)
                    if self._merged > limits.VALUES:
                        raise self._refusal(event, f"aliases expand past the limit of {limits.VALUES:,} values")
                    inherited |= {name: item for name, item in source.items() if name not in inherited}
            elif key in own:
                message = f'duplicate key: "{key}" is also on line {own[key].line}. Remove or rename one.'
                self._mistakes.append(Mistake(self._file, line, inner, message))
            else:
                own[key] = Lined(value, line)
        return inherited | own


def _read_toml(text: str, file: str) -> Node:
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise InputError(Mistake(file, None, "", f"nested deeper than the limit of {limits.NESTING} levels")) from None
    except ValueError as error:
        line = re.search(r"at line (\d+)", str(error))
        raise InputError(Mistake(file, int(line[1]) if line else None, "", f"not valid TOML: {error}")) from None
    lines: dict[str, list[int]] = {}
    for number, content in enumerate(text.split("\n"), 1):
        for key in re.findall(r"""(?<![\w-])([\w-]+)["']?\s?\s?[=.\]]""", content.partition("#")[0]):
            lines.setdefault(key, []).append(number)

    def lined(item: Any, line: int, depth: int) -> Lined:
        """The TOML reader keeps no positions, so a key is placed at its first mention from its parent's line on."""
        if isinstance(item, dict) and depth <= limits.NESTING:
            starts = {key: next((at for at in lines.get(key, ()) if at >= line), line) for key in item}
            item = {key: lined(value, starts[key], depth + 1) for key, value in item.items()}
        return Lined(item, line)

    return as_node(lined(data, 1, 0), file)
