"""The keys `currency` and `labels`: the file's own words for money and for its parameters."""

from collections import Counter
from collections.abc import Collection

from ..terminal import printable
from . import limits
from .nodes import Node
from .reader import Reader
from .register import Register


def read_currency(reader: Reader, node: Node | None) -> str:
    if node is None:
        return ""
    currency = _words(reader, node, limits.CURRENCY_LENGTH, "a sign or a code, such as € or EUR")
    if any(char.isdigit() for char in currency):
        reader.fail(node, "its digits would read as part of each sum. Write a sign or a code, such as € or kEUR.")
    return currency


def read_labels(
    reader: Reader, node: Node | None, parameters: Collection[str], register: Register | None
) -> dict[str, str]:
    """A label that could stand for two parameters gets its own parameter's name after it."""
    labels = {}
    for name, at in reader.entries(node, "words by parameter, such as {T1: Inspection interval}").items():
        if (register and register.has(name, parameters)) or reader.known(name, at, parameters, "parameter"):
            labels[name] = _words(reader, at, limits.LABEL_LENGTH, "a few words, such as Inspection interval")
    uses = Counter(words.casefold() for words in labels.values())
    for name, words in labels.items():
        if words != name and (uses[words.casefold()] > 1 or words in parameters):
            labels[name] = f"{words} ({name})"
    return labels


def _words(reader: Reader, node: Node, most: int, wanted: str) -> str:
    """Text on one line, with nothing in it that could steer a terminal."""
    words = " ".join(printable(reader.prose(node)).split())
    if reader.has_failed_under(node):
        return ""
    if not words or isinstance(node.value, bool):
        reader.expected(node, wanted)
    elif len(words) > most:
        reader.fail(node, f"longer than the limit of {most} characters. Write {wanted}.")
    return words
