"""Metrics and parameters as they are plotted: by the year, and as what a chance lacks of 1."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.numbers import Array
from ..analysis.differences import T_95
from ..metric_names import is_chance, is_parameter, label
from ..results.outputs import StudyOutput
from ..results.rows import Rows
from ..wording import Scale, Sort, Wording
from .plotting import extent, numbers, typical
from .tables import words_of

_NEAR_ONE = 0.9
DOWNTIME = "downtime, h a year"


def parameter_axis(words: Wording, name: str, size: float) -> tuple[str, float]:
    """The title of a parameter's axis, and the factor for its values, which are of about this size."""
    scale = words.scale(f"${name}", size)
    return scale.title(words.name(name)), scale.factor


@dataclass(frozen=True)
class Measure:
    """`source` is the metric to read. If `lack`, a chance is plotted as 1 less itself."""

    name: str
    title: str
    source: str
    factor: float = 1.0
    lack: bool = False

    @classmethod
    def of(cls, words: Wording, metric: str, values: Any = ()) -> "Measure":
        """Availability is always shown as downtime; another chance is turned round if its `values` are near 1."""
        yearly = words.yearly({"unavailability": 1.0, "cost_rate": 1.0})
        if metric == "availability":
            name, title = ("downtime", DOWNTIME) if yearly else ("unavailability", "unavailability")
            return cls(
                words.long_run(name),
                words.long_run(title),
                "unavailability",
                yearly.get("downtime_hours_per_year", 1.0),
                True,
            )
        if metric == "unavailability" and yearly:
            return cls(words.long_run("downtime"), words.long_run(DOWNTIME), metric, yearly["downtime_hours_per_year"])
        if metric == "shortfall_rate" and yearly and words.output:
            return cls(words.long_run("lost output"), words.long_run("lost output a year"), metric, words.period.length)
        if metric == "cost_rate" and yearly:
            title = Scale(words.currency).title(words.long_run("cost a year"))
            return cls(words.long_run("cost"), title, metric, yearly["cost_per_year"])
        if is_chance(metric) and extent(values)[0] > _NEAR_ONE:
            return cls(f"1 − {label(metric)}", f"1 − {label(metric)}", metric, lack=True)
        scale = words.scale(metric, typical(values))
        subject = words.label(metric)
        if words.sort_of(metric) is Sort.DOWNTIME:
            subject += f" {words.per(metric)}".rstrip()
        return cls(words.label(metric), scale.title(subject), metric, scale.factor)

    @classmethod
    def over(cls, words: Wording, metric: str, rows: Rows) -> "Measure":
        return cls.of(words, metric, rows.quantity(metric))

    def scaled(self, values: Any, lacking: bool | None = None) -> Array:
        """Values as they are plotted. They are the source's, unless `lacking` says whether they are 1 less a chance."""
        if lacking is None:
            lacking = self.lack and self.source == "unavailability"
        plotted = numbers(values)
        if lacking != self.lack:
            plotted = 1 - plotted
        return numbers(self.factor * plotted)

    def column(self, rows: Rows) -> Array:
        return self.scaled(rows.quantity(self.source))

    def at(self, row: Mapping[str, Any]) -> float:
        found = row["parameters"].get(self.source[1:]) if is_parameter(self.source) else row["metrics"].get(self.source)
        return float(self.scaled(found if isinstance(found, int | float) else None))

    def reach(self, rows: Rows) -> Array:
        """Half the width of each row's 95% interval, or NaN for an exact row."""
        return numbers(T_95 * self.factor * rows.solved.errors.get(self.source, np.full(len(rows), np.nan)))


def telling_measures(study: StudyOutput, first: str | None) -> list[Measure]:
    """The metric that the study asks about, then output, downtime, cost and reliability: those of them that vary."""
    rows = study._rows
    words = words_of(study)

    def metrics() -> Iterator[str]:
        lasts = bool(np.nansum(rows.solved.metric("availability")))
        if first:
            yield "availability" if first == "unavailability" else first
        yield from words.production
        if words.end:
            yield from ("total_downtime", words.total_cost)
        else:
            yield from ("availability", "cost_rate") if lasts else ("mean_availability", "total_cost")
        yield "reliability"

    measures = (Measure.over(words, metric, rows) for metric in dict.fromkeys(metrics()))
    present = [measure for measure in measures if np.nan_to_num(measure.column(rows)).any()]
    return [it for it in present if not np.isclose(*extent(it.column(rows)), rtol=1e-9, atol=0)] or present[:1]
