"""Changes one value of a study file's text, and keeps its comments, its layout and every other key."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import Any

from ruamel.yaml.error import YAMLError

from ..studies.errors import InputError, Mistake, RunError
from ..studies.reading.documents import parse_document
from ..studies.reading.yaml_writing import on_one_line
from .spans import Keys, Span, spans_of
from .values import after_colon, map_at, value_at, with_value, without

_BY_HAND = "The forms cannot make this change safely, so nothing was changed. Make it in the file's text."


@dataclass(frozen=True)
class Text:
    """Each edit gives a new text, which is read back and compared with what was meant.

    A change at an anchor reaches its aliases, as it would by hand. A change behind an alias makes a copy.
    """

    written: str
    path: Path

    @cached_property
    def data(self) -> dict[str, Any] | None:
        """None unless it reads as a map, with no repeated key or other fault of form."""
        mistakes: list[Mistake] = []
        with suppress(InputError):
            found = parse_document(self.written, self.path, mistakes).plain()
            if isinstance(found, dict) and not mistakes:
                return found
        return None

    @cached_property
    def _root(self) -> Span | None:
        with suppress(YAMLError):
            if self.data is not None and self.path.suffix.lower() != ".toml":
                return spans_of(self.written)
        return None

    @property
    def suits_forms(self) -> bool:
        return self._root is not None

    @property
    def preamble(self) -> str:
        """The comment with which the file opens."""
        lines = takewhile(lambda line: line.startswith("#"), self.written.split("\n"))
        return " ".join(line.lstrip("# ") for line in lines if "yaml-language-server" not in line)

    def at(self, keys: Keys) -> Any:
        return value_at(self.data, keys)

    def comment(self, keys: Keys) -> str:
        """The remark at the end of a value's line."""
        span = self._along(keys)[-1]
        remark = re.match(r" +# *(.*)", self.written[span.end : self._line_end(span.end)])
        return remark[1] if remark and span.keys == keys else ""

    def sharers(self, keys: Keys) -> list[Keys]:
        """The places that are aliases of this one."""
        root = self._along(())[0]
        span = self._along(keys)[-1]
        if not span.anchor or span.keys != keys:
            return []
        return [other.keys for other in root.walk() if other.alias_of == span.anchor]

    def put(self, keys: Keys, value: Any) -> "Text":
        if on_one_line(self.at(keys)) == on_one_line(value):
            return self
        meant = with_value(self.data, keys, value)
        *outer, span = self._along(keys)
        rest = keys[len(span.keys) :]
        if rest and span.inner and span.holds is (list if isinstance(rest[0], int) else dict):
            return self._checked(self._inserted(span, rest[0], value_at(meant, (*span.keys, rest[0]))), keys, meant)
        if freed := self._freed(span, keeping=span.anchor):
            return freed.put(keys, value)
        return self._checked(self._replaced(span, outer, value_at(meant, span.keys)), keys, meant)

    def remove(self, keys: Keys) -> "Text":
        holder = self.at(keys[:-1])
        if not isinstance(holder, dict | list) or (rest := without(holder, keys[-1])) == holder:
            return self
        *outer, span = self._along(keys)
        if span.keys != keys or len(outer[-1].inner) == 1 or "<<" in outer[-1].inner:
            return self.put(keys[:-1], rest)
        if not outer[-1].flow and self.written[self._line_start(span.lead) : span.lead].strip():
            return self.put(keys[:-1], rest)  # it shares its line with a dash
        if freed := self._freed(span, keeping=None):
            return freed.remove(keys)
        return self._checked(self._removed(span, outer[-1]), keys[:-1], with_value(self.data, keys[:-1], rest))

    def rename(self, keys: Keys, name: str) -> "Text":
        holder = map_at(self.data, *keys[:-1])
        if name in holder:
            raise RunError(f'There is already one named "{name}". Choose another name.')
        renamed = {name if key == keys[-1] else key: value for key, value in holder.items()}
        span = self._along(keys)[-1]
        if span.keys != keys:
            return self.put(keys[:-1], renamed)
        written = self._spliced(span.lead, span.key_end, self._line(name))
        return self._checked(written, keys[:-1], with_value(self.data, keys[:-1], renamed))

    def _along(self, keys: Keys) -> list[Span]:
        if self._root is None:
            raise RunError(_BY_HAND)
        return self._root.along(keys)

    def _checked(self, written: str, keys: Keys, meant: Any) -> "Text":
        text = Text(written, self.path)
        if not any(self.sharers(span.keys) for span in self._along(keys)):
            keys = ()
        if text.data is None or text.at(keys) != value_at(meant, keys):
            raise RunError(_BY_HAND)
        return text

    def _freed(self, span: Span, keeping: str | None) -> "Text | None":
        """The text with a copy in place of each alias whose anchor is about to go; None if there is no such alias."""
        going = {it.anchor: it.keys for it in span.walk() if it.anchor and it.anchor != keeping}
        aliases = [it for it in self._along(())[0].walk() if it.alias_of in going and it.start >= span.end]
        if not aliases:
            return None
        written = self.written
        for alias in reversed(aliases):
            copy = self._line(self.at(going[str(alias.alias_of)]))
            written = written[: alias.start] + copy + written[alias.end :]
        return self._checked(written, (), self.data)

    def _line(self, value: Any) -> str:
        if self.path.suffix.lower() == ".json":
            return json.dumps(value, ensure_ascii=False)
        return on_one_line(value)

    def _replaced(self, span: Span, outer: list[Span], value: Any) -> str:
        anchor = f"&{span.anchor} " if span.anchor else ""
        line = anchor + self._line(value)
        if not outer or outer[-1].flow or outer[-1].holds is list:
            if span.start == span.end:  # a blank value has no space after its colon or dash
                line = f" {line}"
            return self._spliced(span.start, span.end, line)
        written = after_colon(value, span.lead - self._line_start(span.lead))
        is_inline = span.start < span.end and "\n" not in self.written[span.lead : span.end]
        if is_inline and "\n" not in written:
            return self._spliced(span.start, span.end, line)
        colon = self.written.index(":", span.key_end) + 1
        remark = re.match(r" +#.*|", self.written[colon : span.start])
        first, newline, others = written.partition("\n")
        heading = f" {anchor}".rstrip() + first + (remark[0] if remark else "")
        return self._spliced(colon, span.end, heading + newline + others)

    def _inserted(self, holder: Span, key: str | int, value: Any) -> str:
        last = [*holder.inner.values()][-1]
        if holder.flow:
            named = "" if isinstance(key, int) else f"{self._line(key)}: "
            return self._spliced(last.end, last.end, f", {named}{self._line(value)}")
        indent = last.lead - self._line_start(last.lead)
        if isinstance(key, int):
            entry = f"- {on_one_line(value)}"
        else:
            entry = f"{on_one_line(key)}:{after_colon(value, indent)}"
        end = self._line_end(last.end)
        return self._spliced(end, end, f"\n{' ' * indent}{entry}")

    def _removed(self, span: Span, holder: Span) -> str:
        if not holder.flow:
            return self._spliced(self._line_start(span.lead), self._line_end(span.end) + 1, "")
        siblings = list(holder.inner.values())
        index = siblings.index(span)
        if index:
            return self._spliced(siblings[index - 1].end, span.end, "")
        return self._spliced(span.lead, siblings[1].lead, "")

    def _spliced(self, start: int, end: int, new: str) -> str:
        return self.written[:start] + new + self.written[end:]

    def _line_start(self, index: int) -> int:
        return self.written.rfind("\n", 0, index) + 1

    def _line_end(self, index: int) -> int:
        return (self.written + "\n").index("\n", index)
