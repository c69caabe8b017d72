"""Writes values as YAML that this reader takes back unchanged."""

import json
import re
from collections.abc import Callable
from typing import Any

from ..phrases import flow_style
from .composer import plain_scalar

_PLAIN = re.compile(r"[\w$€£¥(][\w$€£¥ ./()+*<>=%-]*(?<! )")


def on_one_line(value: Any, can_show: Callable[[str], bool] = str.isprintable) -> str:
    """In YAML's flow style, with quotes only where they may be needed. What it cannot show becomes an escape."""

    def scalar(item: Any) -> str:
        if isinstance(item, str) and _is_plain(item) and can_show(item):
            return item
        quoted = json.dumps(item, ensure_ascii=False)
        return "".join(char if can_show(char) else _escape(char) for char in quoted)

    return flow_style(value, scalar)


def _is_plain(text: str) -> bool:
    """The reader takes what follows an open bracket, as in `max(1, 2)`, for more of the same value."""
    return bool(_PLAIN.fullmatch(text)) and plain_scalar(text) == text and text.count("(") == text.count(")")


def _escape(char: str) -> str:
    if ord(char) > 0xFFFF:
        return f"\\U{ord(char):08x}"
    return f"\\u{ord(char):04x}"
