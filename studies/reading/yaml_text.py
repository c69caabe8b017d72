"""Reads YAML 1.2, and so JSON, into nodes."""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from ..errors import InputError, Mistake, suggest
from . import limits
from .mistakes import note
from .nodes import Lined, Node, as_node, too_deep, too_many

_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9][0-9_]*(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False, ".nan": float("nan")}
_WORDS |= {f"{sign}.inf": float(f"{sign}inf") for sign in ("", "+", "-")}
_TAGS = ("", "str", "int", "float", "bool", "null", "map", "seq")
_FLAT_LIST = re.compile(r"\[[^][{}\"'\n]{1,300}\]")
_UNIT = "( ?[a-z]+)?"
#: Lists whose commas look like thousands separators or decimal commas: [1,500, 2,000], [1,000], [0,5, 1], [1,5, 2,5].
_SPLIT_NUMBERS = re.compile(
    rf"(?=.*, ).*[\[ ][0-9]{{1,3}}(,[0-9]{{3}})+{_UNIT}(, .*| ?\])"
    r"|.*[0-9],0[0-9].*"
    rf"|.*[\[ ]0,[0-9]+{_UNIT}, .*"
    rf"|\[ ?([0-9]+,[0-9]+{_UNIT}, )+[0-9]+,[0-9]+{_UNIT} ?\]"
)


def read_yaml(text: str, file: str, mistakes: list[Mistake], place: str = "") -> Node:
    text = re.sub(r"(?m)(?<=\S)[ \t]*\t[ \t]*|^[ \t]+(?=#|$)", " ", text)  # only a tab that indents is in doubt
    try:
        return as_node(_Composer(text, file, mistakes).document(), file, place)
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
        advice = "Write a Windows path with / or with \\\\."
    elif "mapping values" in problem:
        advice = "Check the indentation and the colons here and on the line above, and quote text that has a colon."
    elif "alias" in str(error):
        advice = "Write a space on each side of a * that multiplies, or quote the value."
    language = "JSON" if file.lower().endswith(".json") else "YAML"
    return Mistake(file, line, "", f"not valid {language}: {problem}. {advice}")


def _plain_scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if not _FLOAT.fullmatch(text):
        return text
    digits = text.replace("_", "")
    return int(digits) if digits.lstrip("+-").isdigit() and len(digits) < 19 else float(digits)


class _Composer:
    """Builds values from the parser's events, so that no tag is ever acted on and every repeated key is seen."""

    def __init__(self, text: str, file: str, mistakes: list[Mistake]) -> None:
        self._stream: Iterator[Any] = YAML(typ="safe", pure=True).parse(text)
        self._text, self._file, self._mistakes = text, file, mistakes
        self._anchors: dict[str, tuple[Lined, int]] = {}  # each with its number of values
        self._count = 0

    def _counted(self, values: int, line: int) -> None:
        self._count += values
        if self._count > limits.VALUES:
            raise too_many(self._file, line)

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
        line, blank, before = event.start_mark.line + 1, False, self._count
        self._counted(1, line)
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                advice = suggest(event.anchor, self._anchors)
                raise self._refusal(event, f"no anchor &{event.anchor} is complete before this alias. {advice}")
            shared, size = self._anchors[event.anchor]
            self._counted(size - 1, line)
            return shared
        if depth > limits.NESTING:
            raise too_deep(self._file, line)
        tag = str(event.tag or "").removeprefix("tag:yaml.org,2002:")
        if tag not in _TAGS:
            raise self._refusal(event, f"the tag {tag} is not supported; remove it")
        value: Any
        if isinstance(event, events.ScalarEvent):
            value = _text_of(event) if tag == "str" or (event.style and not tag) else _plain_scalar(_text_of(event))
            blank = value is None and not event.value
        elif isinstance(event, events.SequenceStartEvent):
            value = self._list(event, place, depth)
        else:
            value = self._map(event, place, depth)
        found = Lined(value, line, event.start_mark.column, blank)
        if event.anchor:
            self._anchors[event.anchor] = found, self._count - before
        return found

    def _items(self) -> Iterator[Any]:
        while not isinstance(event := next(self._stream), events.CollectionEndEvent):
            yield event

    def _list(self, start: Any, place: str, depth: int) -> list[Lined]:
        items: list[Lined] = []
        for event in self._items():
            item = self._value(event, f"{place}[{len(items)}]", depth + 1)
            if start.flow_style and items and _is_plain(event) and _is_open(items[-1].value):
                item = (before := items.pop())._replace(value=f"{before.value}, {event.value}")
            items.append(item)
        written = _FLAT_LIST.match(self._text, start.end_mark.index - 1) if start.flow_style else None
        if written and _SPLIT_NUMBERS.fullmatch(written[0]):
            message = "a comma here may be part of a number. Write 1500 or 1.5, and a space after every comma."
            note(self._mistakes, Mistake(self._file, start.start_mark.line + 1, place, message))
            return [items[0]._replace(value=1)]
        return items

    def _map(self, start: Any, place: str, depth: int) -> dict[str, Lined]:
        own: dict[str, Lined] = {}
        inherited: dict[str, Lined] = {}
        last, written = "", ""
        for event in self._items():
            if not isinstance(event, events.ScalarEvent) or len(event.value) > limits.KEY_LENGTH:
                raise self._refusal(event, f"a key must be a name within the limit of {limits.KEY_LENGTH} characters")
            key, mark = _text_of(event), event.start_mark
            inner = f"{place}.{key}".lstrip(".")
            found = self._value(content := next(self._stream), inner, depth + 1)
            in_number = key[:1].isdigit() and written[-1:].isdigit() and len(written) <= limits.TEXT_LENGTH
            if start.flow_style and found.blank and (in_number or _is_open(written)):
                # Between braces, YAML ends a value at the comma of 1,500 or of max(1, 2).
                own[last] = own[last]._replace(value=(written := f"{written},{key}"))
                continue
            last, written = key, ""
            if key == "<<" and not event.style:
                inherited |= self._merged(event, found.value, inherited)
            elif key in own:
                message = f'duplicate key: "{key}" is also on line {own[key].line}. Remove or rename one.'
                note(self._mistakes, Mistake(self._file, mark.line + 1, inner, message))
            else:
                own[key] = Lined(found.value, mark.line + 1, mark.column, found.blank)
                written = content.value if _is_plain(content) else ""
        return inherited | own

    def _merged(self, event: Any, value: Any, inherited: dict[str, Lined]) -> dict[str, Lined]:
        """What `<<` adds. The first map to give a key wins."""
        found: dict[str, Lined] = {}
        for source in [item.value for item in value] if isinstance(value, list) else [value]:
            if not isinstance(source, dict):
                raise self._refusal(event, "<< takes a map or a list of maps, such as <<: *pump")
            found |= {name: item for name, item in source.items() if name not in found and name not in inherited}
        return found


def _text_of(event: Any) -> str:
    """With the surrogate pairs that JSON writes joined."""
    return str(event.value).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _is_plain(event: Any) -> bool:
    return isinstance(event, events.ScalarEvent) and not event.style


def _is_open(value: Any) -> bool:
    """Whether it is arithmetic that ends inside the brackets of min or max."""
    if not isinstance(value, str) or len(value) > limits.TEXT_LENGTH:
        return False
    return value.count("(") > value.count(")") and ("min(" in value or "max(" in value)
