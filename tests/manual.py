"""Reads the manual's pages, and holds the output that they show against the real one."""

import re
from typing import NamedTuple

from plants import ROOT

_FENCE = r"(?ms)^```(\w*)\n(.*?)^```"
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?(?:e-?\d+)?"


class Block(NamedTuple):
    language: str
    text: str
    file: str | None  # where the page says "Save this as `FILE`:"


class Figure(NamedTuple):
    value: float
    last_digit: float  # what a 1 in its last decimal place is worth; 0 for a whole number
    error: float  # what stands after its ±, or 0
    is_error: bool


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page):
    text = text_of(page)
    for fence in re.finditer(_FENCE, text):
        saved = re.search(r"Save\s+this\s+as\s+`([^`]+)`:\s*\Z", text[: fence.start()])
        yield Block(fence[1], fence[2], saved and saved[1])


def prose(page):
    return re.sub(_FENCE, "", text_of(page))


def links(page):
    """The path and the anchor of each link within the project."""
    return re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page))


def anchor_of(heading):
    """As GitHub makes it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def anchors(page):
    return set(map(anchor_of, re.findall(r"(?m)^#+ (.*)", prose(page))))


def pieces(text):
    """A line of three dots, which in YAML is a comment, stands for what a page leaves out."""
    return [piece for piece in re.split(r"(?m)^ *(?:# )?\.\.\.\n", text) if piece.strip()]


def is_excerpt(shown, whole):
    pattern = ".*".join(map(re.escape, pieces(shown)))
    return re.search(pattern, whole, re.DOTALL) is not None


def _words_and_figures(text):
    """The width of a table goes by its figures, and the count of a search by the processor's rounding."""
    text = re.sub(r"evaluated [\d,]+|--+", "", " ".join(text.split()))
    figures = []
    for found in re.finditer(rf"(± )?({_NUMBER})(?=(?: ± ({_NUMBER}))?)", text):
        sign, written, error = found.groups(default="")
        decimals, _, exponent = written.partition(".")[2].partition("e")
        last_digit = 10.0 ** (int(exponent or 0) - len(decimals)) if decimals else 0
        figures.append(Figure(_value(written), last_digit, _value(error or "0"), bool(sign)))
    return re.sub(_NUMBER, "#", text), figures


def _value(written):
    return float(written.replace(",", ""))


def _tolerance(figure, simulated):
    """Processors round differently. That moves a flat optimum a little, and gives a simulation other luck."""
    if figure.error:
        return 5 * figure.error + figure.last_digit
    if figure.is_error:
        return 0.5 * figure.value
    share = 0.1 if simulated else 0.002
    return max(share * figure.value, 1.001 * figure.last_digit)


def was_printed(shown, printed):
    words, figures = _words_and_figures(printed)
    return all(_holds(piece, words, figures, simulated="±" in shown) for piece in pieces(shown))


def _holds(piece, words, figures, simulated):
    shown_words, shown_figures = _words_and_figures(piece)
    for place in re.finditer(re.escape(shown_words), words):
        pairs = zip(shown_figures, figures[words.count("#", 0, place.start()) :], strict=False)
        if all(abs(shown.value - real.value) <= _tolerance(shown, simulated) for shown, real in pairs):
            return True
    return False
