"""Turns the bytes of a file into text, however it was saved."""

import codecs
import re
from collections.abc import Iterable
from typing import NamedTuple

from .code_pages import described, likeliest
from .errors import InputError, Mistake
from .terminal import printable

# The UTF-32 marks come first: the little-endian one begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE = 1 << 16


class Decoded(NamedTuple):
    """A file's text, without its byte-order mark."""

    text: str
    #: If a code page had to be guessed, a sentence that names it and shows a word as it was read.
    guess: str = ""


def decode(data: bytes, file: str, encoding: str | None = None, words: Iterable[str] = ()) -> Decoded:
    """A mark settles the encoding. Failing that `encoding` does, and failing that it is detected.

    `words` are the user's own, which the text is likely to hold.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _wide_encoding(data) or _utf_8(data)
    name = known or likeliest(data, words)
    try:
        text = data.decode(name)
    except UnicodeDecodeError as error:
        counting = "latin-1"  # enough to count lines, unless a line's end takes several bytes
        if "16" in name or "32" in name:
            counting = name
        before = error.object[: error.start].decode(counting, "replace")
        message = f"byte 0x{error.object[error.start]:02X} is not valid {name} text. Retype it, or save as UTF-8."
        raise InputError(Mistake(file, before.count("\n") + 1, "", message)) from None
    except (LookupError, ValueError):
        message = f'"{name}" is not a known text encoding. Use a name such as utf-8, cp1252 or cp1251.'
        raise InputError(Mistake(file, None, "encoding", message)) from None
    if (at := text.find("\0")) >= 0:
        message = "holds a NUL character, so it is damaged or is not text. Save it again as UTF-8 text."
        raise InputError(Mistake(file, text.count("\n", 0, at) + 1, "", message))
    if known:
        return Decoded(text.lstrip("\ufeff"))
    first = next((found.start() for found in re.finditer(r"[^\x00-\x7f]", text)), 0)
    around = re.split(r"[\s,;|\"]+", text[max(0, first - 20) : first + 20], flags=re.ASCII)
    example = printable(next((word for word in around if not word.isascii()), ""))
    return Decoded(text, f'The file is not UTF-8. Its code page was guessed to be {described(name)}: "{example}".')


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, told by where the zero bytes of digits and line ends fall."""
    head = data[:_SAMPLE]
    zeros = [head[offset::4].count(0) * 4 / max(len(head), 1) for offset in range(4)]
    if min(zeros[2:]) > 0.9 and zeros[0] < 0.5:
        return "utf-32-le"
    if min(zeros[:2]) > 0.9 and zeros[3] < 0.5:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if max(even, odd) > max(0.3, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _utf_8(data: bytes) -> str | None:
    """UTF-8, even with a stray byte, which the caller reports."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        first = data.rfind(b"\n", 0, error.start) + 1
    else:
        return "utf-8"
    around = data[max(0, first - _SAMPLE) : first + _SAMPLE].decode("utf-8", "replace")
    # Chinese and Thai bytes often form UTF-8 by chance, but then within words that are damaged elsewhere.
    words = [word for word in re.findall(r"[^\x00-\x3f]+", around) if not word.isascii()]
    damaged = sum("\ufffd" in word for word in words)
    if 0 < 2 * damaged <= len(words):
        return "utf-8"
    return None
