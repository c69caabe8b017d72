"""Gathers a batch's metrics as they are found, each by its own method."""

from typing import Any

import numpy as np

from .methods import FAILED, METHODS, SIMULATED
from .numbers import Array, Flags, Indices
from .request import Solved


class Answers:
    """For these `wanted` metrics of a batch. `reasons` says, by metric and row, why no exact method gave one."""

    def __init__(self, wanted: list[str], size: int) -> None:
        self._size = size
        self._methods = {name: np.full(size, FAILED, dtype=np.int8) for name in wanted}
        self._metrics: dict[str, Array] = {}
        self._errors: dict[str, Array] = {}
        self._notes: dict[int, dict[str, Any]] = {}
        self._failures: dict[int, dict[str, Any]] = {}
        self.reasons: dict[str, dict[int, str]] = {name: {} for name in wanted}

    def lacking(self, *names: str) -> Flags:
        """The rows that have not failed, and still lack one of these metrics."""
        lacks = np.zeros(self._size, dtype=bool)
        for name in self._methods.keys() & names:
            lacks |= self._methods[name] == FAILED
        lacks[list(self._failures)] = False
        return lacks

    def lacked_by(self, row: int) -> list[str]:
        return [name for name, methods in self._methods.items() if methods[row] == FAILED]

    def fail(self, row: int, message: str, invalid: bool) -> None:
        self._failures[row] = {"failure": message, "invalid": invalid}

    def note(self, row: int, notes: dict[str, Any]) -> None:
        own = self._notes.setdefault(row, {})
        if "curves" in own and "curves" in notes:
            notes = notes | {"curves": _curves(own["curves"], notes["curves"])}
        own |= notes

    def take(self, rows: Indices, found: Solved, asked: tuple[str, ...] = ()) -> None:
        """Takes what these rows lack. A row that has no method failed, or else was refused for a "reason"."""
        for place, note in found.notes.items():
            row = int(rows[place])
            if "failure" in note:
                self._failures[row] = note
            elif found.method[place] != FAILED:
                self.note(row, note)
            else:
                for name in self._methods.keys() & asked:
                    self.reasons[name][row] = note["reason"]
        for name in self._methods.keys() & (found.metrics.keys() | set(asked)):
            new = (self._methods[name][rows] == FAILED) & (found.method != FAILED)
            self._methods[name][rows[new]] = found.method[new]
            for columns, own in ((self._metrics, found.metrics), (self._errors, found.errors)):
                if name in own:
                    columns.setdefault(name, np.full(self._size, np.nan))[rows[new]] = own[name][new]

    def solved(self, main: list[str], detail: bool) -> Solved:
        """A row's own method is the most general of its `main` metrics', and simulation if any of them needed that."""
        leading = np.array([self._methods[name] for name in main] or [np.full(self._size, SIMULATED + 1, np.int8)])
        method = np.where((leading == SIMULATED).any(axis=0), SIMULATED, leading.max(axis=0)).astype(np.int8)
        table = np.array(list(self._methods.values())).reshape(-1, self._size)
        mixed = (table == SIMULATED).any(axis=0) & (table > SIMULATED).any(axis=0)
        for row in np.flatnonzero(mixed | detail).tolist():
            found = {name: METHODS[codes[row]] for name, codes in self._methods.items() if codes[row] != FAILED}
            self.note(row, {"methods": found})
        for name, codes in self._methods.items():
            # Whoever reads a simulated row may look for the error of any of its metrics.
            exact = (method == SIMULATED) & (codes > SIMULATED)
            if exact.any():
                self._errors.setdefault(name, np.full(self._size, np.nan))[exact] = 0.0
        failed = list(self._failures)
        method[failed] = FAILED
        for column in (*self._metrics.values(), *self._errors.values()):
            column[failed] = np.nan
        errors = {name: self._errors[name] for name in self._methods if name in self._errors}
        return Solved(method, self._metrics, errors, self._notes | self._failures)


def _curves(known: dict[str, Any], more: dict[str, Any]) -> dict[str, Any]:
    """Exact curves come first, and are kept."""
    added = {name: curve for name, curve in more.items() if name not in known}
    if "errors" in added:
        added["errors"] = {name: errors for name, errors in added["errors"].items() if name in added}
    return known | added
