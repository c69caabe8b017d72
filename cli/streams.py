"""Standard output and standard error that never raise, be they closed, full, or a pipe that nobody reads."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

from ..studies.terminal import SPELL_OUT

_DESCRIPTORS = {"stdout": 1, "stderr": 2}


class Guard(io.BufferedIOBase):
    """Keeps the first `failure` of a stream and drops all output after it, so that the work goes on and is saved."""

    def __init__(self, stream: BinaryIO | None, descriptor: int) -> None:
        self._stream = stream
        self._descriptor = descriptor
        self.failure: OSError | None = None

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def fileno(self) -> int:
        if self._stream is None:
            return self._descriptor
        return self._stream.fileno()

    def write(self, data: Any) -> int:
        size = memoryview(data).nbytes
        if self.failure or not size:
            return size
        if self._stream is None:
            self.failure = OSError(errno.EBADF, "it is closed")
            return size
        try:
            self._stream.write(data)
        except OSError as error:
            self._give_up(error)
        return size

    def flush(self) -> None:
        if self._stream is None or self._stream.closed or self.failure:
            return
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        self.failure = error
        with suppress(OSError):
            _discard(self.fileno())  # or Python would try again as it ends, and change the exit status


def _discard(descriptor: int) -> None:
    nowhere = os.open(os.devnull, os.O_WRONLY)
    if nowhere == descriptor:
        os.set_inheritable(descriptor, True)
    else:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)


@contextmanager
def guarded(name: str) -> Iterator[Guard]:
    """Puts a guard before `sys.stdout` or `sys.stderr`. A sign that the stream lacks is spelled out."""
    original = getattr(sys, name)
    descriptor = _DESCRIPTORS[name]
    if original is None:
        # The next file opened would get this descriptor, and with it whatever libraries and workers print.
        _discard(descriptor)
        guard = Guard(None, descriptor)
        text = io.TextIOWrapper(guard, "utf-8", "replace", write_through=True)  # type: ignore[type-var]
    else:
        guard = Guard(original.buffer, descriptor)
        text = io.TextIOWrapper(guard, original.encoding, SPELL_OUT, line_buffering=True, write_through=True)  # type: ignore[type-var]
    setattr(sys, name, text)
    try:
        yield guard
    finally:
        text.flush()
        setattr(sys, name, original)
