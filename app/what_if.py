"""Solves a model again at other values of its parameters, exactly or not at all."""

import math
import threading
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..models.numbers import Array
from ..studies import InputError, RunError, StudyFile
from ..studies.analysis.findings import first_failure
from ..studies.catalogue import QUESTIONS
from ..studies.evaluation.evaluator import Evaluator
from ..studies.evaluation.points import Points
from ..studies.fence import confined_to
from ..studies.phrases import significant
from ..studies.reading.nodes import as_node
from ..studies.reading.reader import Reader
from ..studies.reading.study_reader import read_study
from ..studies.results.rows import Rows
from . import limits
from .values import from_typed

_METRICS = frozenset(["availability", "unavailability", "cost_rate", "mean_up_time"])
#: A slider has this many steps on each side of today's value, which reach a tenth of it and ten times it.
_STEPS = 40


class Dial(NamedTuple):
    """The values that a slider offers, in order, and the place of today's among them. Infinity is "never"."""

    values: Array
    today: int


class WhatIf:
    def __init__(self, file: StudyFile, folder: Path) -> None:
        if file.source.model is None:
            raise RunError("There is no plant to solve yet.")
        source, self._folder = file.source, folder
        written = as_node({"what_if": {"kind": "evaluate", "method": "exact"}}, file.path).value
        with confined_to(folder):
            self._binding = source.bind({})
            study = read_study(source, QUESTIONS, "what_if", written, Reader(self._binding.parameters, []))
            assert study
            self._evaluator = Evaluator(source, study)
            self.words = self._evaluator.wording
        self._request = replace(study.request, wanted=_METRICS)
        self._lock = threading.Lock()
        self.today = self.at({})
        self.dials = self._dials()

    def at(self, values: Mapping[str, float]) -> dict[str, Any]:
        """The row of results. Raises `RunError` where there is no exact answer."""
        rows = self._rows({name: np.array([value]) for name, value in values.items()}, 1)
        if failure := first_failure(rows):
            raise RunError(str(failure))
        return rows.row(0)

    def along(self, name: str, values: Mapping[str, float], every: int = 4) -> tuple[Array, dict[str, Array]]:
        """Places on one slider, and the metrics at each with the others held; NaN where there is no answer."""
        dial = self.dials[name]
        places = np.arange(0, len(dial.values), every if len(dial.values) > _STEPS else 1)
        places = places[np.isfinite(dial.values[places])]
        columns = {other: np.full(len(places), value) for other, value in values.items()}
        rows = self._rows(columns | {name: dial.values[places]}, len(places))
        return places.astype(float), {metric: rows.quantity(metric) for metric in _METRICS}

    def in_words(self, name: str, place: int) -> str:
        value = float(self.dials[name].values[place])
        if value == math.inf:
            return "never"
        return self.words.quantity(f"${name}", value, digits=3)

    def as_written(self, name: str, value: float) -> Any:
        """For the study file: a time with the unit that suits it."""
        if name in self.words.durations and self.words.hours:
            unit, factor = self.words.plainest(value)
            return f"{value * factor:.10g} {unit}"
        return from_typed(f"{value:.10g}")

    def _rows(self, columns: dict[str, Array], size: int) -> Rows:
        try:
            with self._lock, confined_to(self._folder):
                return self._evaluator.rows(Points(size, columns), self._request)
        except InputError as error:
            raise RunError(error.mistakes[0].message) from None

    def _dials(self) -> dict[str, Dial]:
        """One that the register gives row by row has no one value to move, and a fit's own are left to the records."""
        binding, parameters = self._binding, self._binding.parameters
        by_row = parameters.by_row()
        dials: dict[str, Dial] = {}
        for name in parameters.shared:
            if "." in name or name in by_row or not binding.bears(name) or len(dials) == limits.SLIDERS:
                continue
            if parameters.has_number(name) and not binding.names_with(name):
                dials[name] = self._dial(name, float(parameters.base[name][0]))
            elif name in self.words.durations:
                dials[name] = self._dial_to_never(name)
        return {name: dial for name, dial in dials.items() if len(dial.values) > 1}

    def _dial_to_never(self, name: str) -> Dial:
        """For work that is not done today. The intervals that matter lie about the time between stops."""
        usual = self.today["metrics"].get("mean_up_time") or math.inf
        values = {math.inf}
        if usual < math.inf:
            values |= {self._rounded(name, it) for it in usual * np.logspace(-1.5, 0.5, 2 * _STEPS)}
        return Dial(np.array(sorted(values)), len(values) - 1)

    def _dial(self, name: str, today: float) -> Dial:
        if self._binding.counts(name):
            values = np.arange(max(today - 4, 0), today + 5)
        else:
            values = np.array([self._rounded(name, it) for it in today * np.logspace(-1, 1, 2 * _STEPS + 1)])
            values = values[~np.isclose(values, today, rtol=1e-9, atol=0)]
        values = np.unique(np.append(values, today))
        _, faults = self._binding.numbers({name: values}, len(values))
        values = np.array([value for index, value in enumerate(values) if index not in faults or value == today])
        return Dial(values, int(np.argmin(np.abs(values - today))))

    def _rounded(self, name: str, value: float) -> float:
        """To two digits, in the unit in which it is told."""
        factor = self.words.scale(f"${name}", value).factor
        return significant(value * factor, 2) / factor
