"""Keeps text from a user's file from acting on a terminal, and signs from being lost on one."""

import codecs
import unicodedata

#: The name of the error handler `spelled_out`.
SPELL_OUT = "availopt.spell_out"
_SPELLINGS = {"€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "±": "+/-"}


def printable(words: str) -> str:
    """`words` with control characters replaced, so that they cannot steer a terminal."""
    return "".join(char if char.isprintable() else _stand_in(char) for char in words)


def _stand_in(control: str) -> str:
    return " " if control.isspace() else "\ufffd"


def spelled_out(error: UnicodeError) -> tuple[str, int]:
    """A codec's error handler: "EUR 20" for €20 where a code page has no such sign, and ? for any other character."""
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    after = error.start + 1
    text = _SPELLINGS.get(char, "?")
    if unicodedata.category(char) == "Sc":
        text = _SPELLINGS.get(char) or unicodedata.name(char).lower().removesuffix(" sign")
        if error.object[after : after + 1].isdigit():
            text += " "
    return text, after


codecs.register_error(SPELL_OUT, spelled_out)
