"""Compiles a kernel with numba on first use, and keeps the result on disk.

Kernels are written as plain Python, so importing them costs nothing and small jobs can run them as they are.
The cache folder is named after the source of all of `models`, because numba itself would miss a change
to a function in another file.
"""

import hashlib
import logging
import os
import pickle
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_LOG = logging.getLogger("availopt")
_LOCK = threading.Lock()
_helpers: dict[Callable[..., Any], bool] = {}


def helper(function: Function) -> Function:
    """Marks a function that kernels call. It may not allocate, which spares every call the counting of references."""
    _helpers[function] = False
    return function


def inline(function: Function) -> Function:
    """Marks a helper that is merged into its callers."""
    _helpers[function] = True
    return function


def compiled(kernel: Function, what: str) -> Function:
    """The kernel as machine code, which releases the GIL."""
    with _LOCK:
        return _compile(kernel, what)  # type: ignore[no-any-return]


@cache
def _compile(kernel: Callable[..., Any], what: str) -> Any:
    import numba
    from numba.extending import register_jitable

    while _helpers:
        function, merged = _helpers.popitem()
        register_jitable(_nrt=False, error_model="numpy", forceinline=merged, no_cfunc_wrapper=True)(function)
    digest = hashlib.sha256(ascii((numba.__version__, sys.version, __file__)).encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    folder = _cache_folder(f"{kernel.__name__}-{digest.hexdigest()[:16]}")
    if folder is None or not any(folder.rglob("*.nbc")):
        _LOG.info("Compiling %s%s.", what, "; later runs skip this" if folder else "")
    options = {"nogil": True, "error_model": "numpy", "_nrt": False}
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        code = numba.njit(kernel, cache=folder is not None, **options)
    finally:
        numba.config.CACHE_DIR = before

    def call(*arguments: Any) -> Any:
        nonlocal code
        try:
            return code(*arguments)
        except (OSError, EOFError, pickle.UnpicklingError):  # no kernel raises these: the cache is full or damaged
            if folder:
                shutil.rmtree(folder, ignore_errors=True)
            code = numba.njit(kernel, **options)
            return code(*arguments)

    return call


def _cache_folder(name: str) -> Path | None:
    """A folder of the user's own that can be written, if there is one."""
    from platformdirs import user_cache_dir

    folder = Path(os.environ.get("AVAILOPT_CACHE") or user_cache_dir("availopt", appauthor=False), name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
