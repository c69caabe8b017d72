"""A kernel's versions of machine code, and the choice of one for each call.

The first version serves any arguments of the same signature. If the kernel is large, that version is made quickly, so
that the first answer comes soon. Once it has spent a few seconds on arguments with the same `Facts`, these get a
version that is tailored to them. All versions give the same numbers, to the last bit.
"""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache as once
from pathlib import Path
from typing import Any

from . import cache, machine
from .arguments import Arguments
from .facts import Facts
from .program import translate
from .values import NotCompilable

Code = Callable[[bytes], Any]

#: Levels of optimisation. The first takes half the time of the second, for code that is a sixth slower. The last
#: unrolls and vectorises loops, which gains nothing in kernels that follow rules.
_QUICK, _FOR_BRANCHES, _FOR_LOOPS = range(3)
#: In lines of LLVM's assembly language. A kernel of this size takes about a second to optimise.
_LARGE = 8_000
#: In seconds of the first version's running. Tailoring takes one or two, and saves a third or more from then on.
_WORTH_TAILORING = 3.0
#: The most sets of facts that are kept track of.
_MOST_VERSIONS = 1_000
_LOG = logging.getLogger("availopt")
_LOCK = threading.Lock()


@dataclass
class _Version:
    """Until it has `code`, the first version stands in, and has `spent` so many seconds on that."""

    file: Path
    code: Code | None
    spent: float = 0.0


class Kernel:
    """Called as its `function` is. `what` names it to the user, who is told that it is being compiled."""

    def __init__(self, function: Callable[..., Any], what: str) -> None:
        self._function = function
        self._what = what
        self._result = function.__annotations__["return"]
        self._versions: dict[Hashable, _Version] = {}

    def __call__(self, *given: Any) -> Any:
        return self._run(Arguments(given), _WORTH_TAILORING)

    def at_length(self, *given: Any) -> Any:
        """A call that is known to take long, and so is tailored at once."""
        return self._run(Arguments(given), 0.0)

    def _run(self, arguments: Arguments, patience: float) -> Any:
        facts = Facts.of(arguments)
        version = self._version(arguments, facts)
        if version.code or not facts.uniform or version.spent >= patience:
            return self._code(version, arguments, facts)(arguments.packed())
        stand_in = self._code(self._version(arguments, Facts()), arguments, Facts())
        started = time.thread_time()
        result = stand_in(arguments.packed())
        version.spent += time.thread_time() - started
        return result

    def _version(self, arguments: Arguments, facts: Facts) -> _Version:
        key = (arguments.signature, facts)
        version = self._versions.get(key)
        if version is None:
            with _LOCK:
                if len(self._versions) >= _MOST_VERSIONS:
                    self._versions.clear()
                version = self._versions.setdefault(key, self._from_disk(*key))
        return version

    def _from_disk(self, signature: Hashable, facts: Facts) -> _Version:
        file = cache.file_for(
            self._function.__name__, self._function.__module__, machine.description(), signature, facts
        )
        kept = cache.read(file)
        return _Version(file, machine.load(kept, self._result) if kept else None)

    def _code(self, version: _Version, arguments: Arguments, facts: Facts) -> Code:
        if version.code:
            return version.code
        with _LOCK:
            if version.code is None:  # or another thread has made it meanwhile
                text = self._text(arguments, facts)
                level = _level(text, facts)
                if level == _QUICK:
                    _announce(self._what)
                made = machine.assemble(text, level)
                cache.write(version.file, made)
                version.code = machine.load(made, self._result)
            return version.code

    def _text(self, arguments: Arguments, facts: Facts) -> str:
        """Facts can make nonsense of code that will not run, as by dropping the only assignment to its variable."""
        if facts.uniform:
            with suppress(NotCompilable):
                return translate(self._function, arguments.values(facts.zeros), facts.fields)
        return translate(self._function, arguments.values(), {})


def _level(text: str, facts: Facts) -> int:
    if facts.uniform:
        return _FOR_BRANCHES
    return _QUICK if text.count("\n") > _LARGE else _FOR_LOOPS


@once
def _announce(what: str) -> None:
    _LOG.info("Compiling %s; later runs skip this.", what)
