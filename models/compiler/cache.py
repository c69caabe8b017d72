"""Keeps machine code on disk, in the user's cache folder or the one that AVAILOPT_CACHE names.

A file is named after the source of all of `models`, since a kernel calls functions in many files. Damaged code would
crash the process, so each file begins with a checksum. A cache that cannot be read or written only costs time.
"""

import hashlib
import os
import sys
import time
import uuid
from collections.abc import Hashable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from platformdirs import user_cache_dir

from . import IMPORTED_AT

_CHECKSUM_SIZE = hashlib.sha256().digest_size


def file_for(kernel: str, *particulars: Hashable) -> Path:
    """`particulars` are all else that the code depends on."""
    root = os.environ.get("AVAILOPT_CACHE") or user_cache_dir("availopt", appauthor=False)
    digest = hashlib.sha256(ascii([sys.version, *map(_written, particulars)]).encode()).hexdigest()
    return Path(root, _edition(), f"{kernel}-{digest[:32]}.o")


@lru_cache(maxsize=64)
def _written(particular: Hashable) -> str:
    """A signature's record types take milliseconds to write, and each new plant brings the same signature."""
    return ascii(particular)


def read(file: Path) -> bytes | None:
    with suppress(OSError):
        content = file.read_bytes()
        checksum, code = content[:_CHECKSUM_SIZE], content[_CHECKSUM_SIZE:]
        if checksum == _checksum(file, code):
            return code
    return None


def write(file: Path, code: bytes) -> None:
    """Whole or not at all, since other processes may be reading it."""
    draft = file.with_name(f"{uuid.uuid4().hex}.part")
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(_checksum(file, code) + code)
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)


def _checksum(file: Path, code: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + code).digest()


@cache
def _edition() -> str:
    """A process that outlives an upgrade has the old constants and the new source, so nobody may share its code."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.parent.rglob("*.py")):
        digest.update(path.read_bytes())
        if IMPORTED_AT < path.stat().st_mtime <= time.time():
            digest.update(uuid.uuid4().bytes)
    return digest.hexdigest()[:16]
