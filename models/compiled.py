"""Kernels: loops that are compiled to machine code on first use. `compiler/` says what they may contain.

Kernels are written as plain Python, so importing them costs nothing and small jobs can run them as they are.
"""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from .compiler.marks import TAILORED, VARIED, bits_of, helper, inline, rarely

if TYPE_CHECKING:
    from .compiler.arguments import Prepared
    from .compiler.kernel import Kernel

__all__ = ["TAILORED", "VARIED", "bits_of", "compiled", "helper", "inline", "prepared", "rarely"]


@cache
def compiled(kernel: Callable[..., Any], what: str) -> "Kernel":
    """The kernel as machine code, which releases the GIL. `what` names it to the user."""
    from .compiler.kernel import Kernel

    return Kernel(kernel, what)


def prepared(argument: Any) -> "Prepared":
    """To pass in place of an argument that serves many short calls."""
    from .compiler.arguments import Prepared

    return Prepared(argument)
