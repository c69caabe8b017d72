"""Messages about records name the keys of a `data` entry. This says how to give those on the command line."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..studies.errors import InputError, Mistake

_HINT = "On the command line, give a key as --key KEY=VALUE, and one within another as --key KEY.INNER=VALUE."


@contextmanager
def keys_as_flags() -> Iterator[None]:
    """Ends an error that asks for a key with the flag that gives it."""
    try:
        yield
    except InputError as error:
        messages = [mistake.message for mistake in error.mistakes]
        if not any('the key "' in message and "--key" not in message for message in messages):
            raise
        raise InputError(*error.mistakes, Mistake("", None, "", _HINT)) from error
