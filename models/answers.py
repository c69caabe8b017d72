"""Gathers a batch's metrics as they are found, each by its own method."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .methods import FAILED, METHODS, SIMULATED
from .numbers import Array, Flags, Indices
from .request import Solved


class Answers:
    """For these `wanted` metrics of a batch. `reasons` says, by metric and row, why no exact method gave one."""

    def __init__(self, wanted: list[str], size: int) -> None:
        self._size = size
        self._table = np.full((len(wanted), size), FAILED, dtype=np.int8)
        self._methods = dict(zip(wanted, self._table, strict=True))
        #: The metrics that no row has yet, and those that every row has. They spare most batches all sorting of rows.
        self._untouched, self._complete = set(wanted), set[str]()
        self._metrics: dict[str, Array] = {}
        self._errors: dict[str, Array] = {}
        self._notes: dict[int, dict[str, Any]] = {}
        self._failures: dict[int, dict[str, Any]] = {}
        self.reasons: dict[str, dict[int, str]] = {name: {} for name in wanted}

    def lacking(self, *names: str) -> Indices:
        """The rows that have not failed, and still lack one of these metrics."""
        sought = (self._methods.keys() & names) - self._complete
        if not sought:
            return np.empty(0, dtype=int)
        if sought & self._untouched:
            lacks = np.ones(self._size, dtype=bool)
        else:
            lacks = np.any([self._methods[name] == FAILED for name in sought], axis=0)
        if self._failures:
            lacks[list(self._failures)] = False
        return lacks.nonzero()[0]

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
        names = self._methods.keys() & (found.metrics.keys() | set(asked))
        answered = found.method != FAILED
        if len(rows) == self._size and names <= self._untouched and answered.all():
            self._take_all(found, names)
        else:
            self._take_some(rows, found, names, answered)
        self._untouched -= names

    def _take_all(self, found: Solved, names: set[str]) -> None:
        for name in names:
            self._methods[name][:] = found.method
            for columns, own in ((self._metrics, found.metrics), (self._errors, found.errors)):
                if name in own:
                    columns[name] = own[name].astype(float)
        self._complete |= names

    def _take_some(self, rows: Indices, found: Solved, names: set[str], answered: Flags) -> None:
        for name in names:
            new = (self._methods[name][rows] == FAILED) & answered
            self._methods[name][rows[new]] = found.method[new]
            for columns, own in ((self._metrics, found.metrics), (self._errors, found.errors)):
                if name in own:
                    columns.setdefault(name, np.full(self._size, np.nan))[rows[new]] = own[name][new]

    def solved(self, main: list[str], detail: bool) -> Solved:
        """A row's own method is the most general of its `main` metrics', and simulation if any of them needed that."""
        leading = np.array([self._methods[name] for name in main] or [np.full(self._size, SIMULATED + 1, np.int8)])
        method = leading.max(axis=0)
        noted: Iterable[int] = range(self._size) if detail else ()
        if (simulated := self._table == SIMULATED).any():
            method[(leading == SIMULATED).any(axis=0)] = SIMULATED
            self._give_exact_errors(method == SIMULATED)
            mixed = simulated.any(axis=0) & (self._table > SIMULATED).any(axis=0)
            noted = np.flatnonzero(mixed | detail).tolist()
        for row in noted:
            found = {name: METHODS[codes[row]] for name, codes in self._methods.items() if codes[row] != FAILED}
            self.note(row, {"methods": found})
        if failed := list(self._failures):
            method[failed] = FAILED
            for column in (*self._metrics.values(), *self._errors.values()):
                column[failed] = np.nan
        errors = {name: self._errors[name] for name in self._methods if name in self._errors}
        return Solved(method, self._metrics, errors, self._notes | self._failures)

    def _give_exact_errors(self, simulated: Flags) -> None:
        """Whoever reads a simulated row may look for the error of any of its metrics."""
        for name, codes in self._methods.items():
            exact = simulated & (codes > SIMULATED)
            if exact.any():
                self._errors.setdefault(name, np.full(self._size, np.nan))[exact] = 0.0


def _curves(known: dict[str, Any], more: dict[str, Any]) -> dict[str, Any]:
    """Exact curves come first, and are kept."""
    added = {name: curve for name, curve in more.items() if name not in known}
    if "errors" in added:
        added["errors"] = {name: errors for name, errors in added["errors"].items() if name in added}
    return known | added
