"""What the source of a kernel imports: the marks of its functions and tables, and two primitives."""

import struct
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

#: Each function that a kernel may call, and whether it is merged into its callers.
MERGED: dict[Callable[..., Any], bool] = {}
#: The metadata of a dtype whose records describe a problem, so that code may be tailored to them: see `facts.py`.
TAILORED = {"tailored": True}
#: A further key there, for the names of fields that a search may vary. Each value would get code of its own.
VARIED = "varied"


def helper(function: Function) -> Function:
    """Marks a function that kernels call."""
    MERGED[function] = False
    return function


def inline(function: Function) -> Function:
    """Marks a helper that is merged into its callers, and so is compiled anew for each constant that it is given."""
    MERGED[function] = True
    return function


def bits_of(number: float) -> int:
    """A float's sign, exponent and fraction, read as one integer."""
    return int(struct.unpack("q", struct.pack("d", number))[0])


def rarely(condition: bool) -> bool:
    """The condition. The compiler keeps the code that it guards out of the way of the usual path."""
    return condition
