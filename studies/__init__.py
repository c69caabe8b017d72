"""Study files in, results out. These names are the public API; docs/reference/python.md describes them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError, Mistake, RunError

if TYPE_CHECKING:
    from .reading.files import StudyFile
    from .running.loading import load
    from .running.results import Result, StudyResult
    from .running.runs import open_result, resume, run

__all__ = [
    "InputError",
    "Mistake",
    "Result",
    "RunError",
    "StudyFile",
    "StudyResult",
    "load",
    "open_result",
    "resume",
    "run",
]

_HOMES = {
    "StudyFile": "reading.files",
    "load": "running.loading",
    "Result": "running.results",
    "StudyResult": "running.results",
}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that the command starts without NumPy."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES.get(name, 'running.runs')}", __name__), name)
