"""The lines of a plan, as in the study's JSON. docs/reference/register.md#the-plan describes their keys."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..phrases import is_number
from ..search.aims import Aim
from ..units import HOURS_PER_YEAR
from ..wording import DROP, RUN_TO_FAILURE
from .margins import Margin
from .tasks import IDLE, Task, tasks_of

Line = dict[str, Any]

KEEP, SHORTEN, LENGTHEN, START, CHANGE = "keep", "shorten", "lengthen", "start the task", "change"
OFF = ("never", "none")
#: The metric by whose saving the lines are ranked, for objectives other than cost.
_RANKED_BY = {
    "availability": "unavailability",
    "unavailability": "unavailability",
    "mean_availability": "unavailability",
    "total_downtime": "unavailability",
    "production_availability": "shortfall_rate",
    "mean_production_availability": "shortfall_rate",
    "shortfall_probability": "shortfall_rate",
    "shortfall_rate": "shortfall_rate",
}


def ranked_by(aim: Aim) -> str:
    return _RANKED_BY.get(aim.goal.objectives[0].name, "cost_rate")


def saving_key(metric: str, yearly: bool) -> str:
    """A model whose time is a measure of use has no years, so its savings are per unit of that."""
    if yearly:
        stems = {"cost_rate": "saving", "unavailability": "downtime_hours_saved", "shortfall_rate": "output_saved"}
        return f"{stems[metric]}_per_year"
    return f"{metric}_saved"


@dataclass
class Standards:
    """The plan on standard intervals, and what each of them loses in each metric."""

    point: dict[str, float]
    losses: dict[str, dict[str, float]] = field(default_factory=dict)


class LineWriter:
    """For the best `point`, which is also the first of the findings' rows."""

    def __init__(self, aim: Aim, point: Mapping[str, float], date: datetime.date | None) -> None:
        self._aim = aim
        self._point = point
        self._date = date
        self._words = aim.evaluator.wording
        self._binding = aim.evaluator.bind()
        self._best = aim.findings.rows.row(0)["parameters"]
        self._today = aim.findings.details.get("today", {}).get("parameters", {})
        self._tasks = self._tasks_at(point)
        if len(self._tasks) < len(point):  # the plan may drop work that is done today
            self._tasks = {name: task._replace(due=None) for name, task in self._tasks_today.items()} | self._tasks

    @cached_property
    def _tasks_today(self) -> dict[str, Task]:
        return tasks_of(self._binding, self._binding.present_numbers, self._aim.goal.vary)

    def _tasks_at(self, point: Mapping[str, float]) -> dict[str, Task]:
        return tasks_of(*self._aim.evaluator.numbers_at(self._aim.points(point)), self._aim.goal.vary)

    def lines(self, margins: Mapping[str, Margin], standards: Standards | None) -> list[Line]:
        """The one that saves most comes first."""
        unpaid = {name for name in self._point if not margins[name].pays or self._best[name] in OFF}
        lines = [self._line(name, margins[name], unpaid) for name in self._point]
        if standards:
            tasks = self._tasks_at(standards.point)
            for line in lines:
                line |= self._standard(line["parameter"], standards, tasks, unpaid)
        key = saving_key(ranked_by(self._aim), bool(self._words.hours))
        lines.sort(key=lambda line: math.inf if line.get(key) is None else -line[key])
        return [{"rank": rank} | line for rank, line in enumerate(lines, 1)]

    def _line(self, name: str, margin: Margin, unpaid: set[str]) -> Line:
        task = self._task(name)
        register = self._aim.evaluator.source.register
        low, high = margin.near or (None, None)
        line: Line = {"tag": task.tag, "type": self._binding.types.get(task.tag, ""), "group": ""}
        if register and task.tag in register.rows:
            line["group"] = register.rows[task.tag].group
        line |= {"mode": task.mode, "task": task.name, "advice": self._advice(name, task, unpaid)}
        line |= {"today": self._today.get(name), "best": self._best[name], "near_low": low, "near_high": high}
        line |= {"at_bound": "" if name in unpaid else self._bound(name), "counted_in": task.basis}
        line |= self._due(task, name in unpaid)
        saved = {metric: amount + margin.dropped.get(metric, 0.0) for metric, amount in margin.saved.items()}
        line |= self._yearly(saved)
        line |= {f"{key}_error": error for key, error in self._yearly(margin.errors).items()}
        return line | {"parameter": name}

    def _task(self, name: str) -> Task:
        """A variable that times no work is told by its parameter's name."""
        if name in self._tasks:
            return self._tasks[name]
        parameter = self._binding.parameters.parameter_of(name)
        parts = self._binding.bears(name)
        tag = name.removesuffix(f".{parameter}") if parameter != name else ""
        if not tag and len(parts) == 1:
            (tag,) = parts
        return Task(tag, "", self._words.name(parameter))

    def _advice(self, name: str, task: Task, unpaid: set[str]) -> str:
        today = self._today.get(name)
        best = self._best[name]
        if name in unpaid and (task.basis or today in OFF):
            return RUN_TO_FAILURE if all(names and names <= unpaid for names in task.rivals) else DROP
        if today == best:
            return KEEP
        if task.basis and today in OFF:
            return START
        if task.basis and is_number(today) and is_number(best):
            if name not in self._binding.reader.intervals:  # it may be a frequency, as in 1 y / $tests
                today = self._tasks_today.get(name, task).length
                best = task.length
            if best != today:
                return SHORTEN if best < today else LENGTHEN
        return CHANGE

    def _bound(self, name: str) -> str:
        span = self._aim.goal.vary[name]
        value = self._point[name]
        ends = span.ends
        if span.options or ends[0] == ends[1] or (value == self._today.get(name) and name not in self._tasks):
            return ""
        if value == ends[0] and value in (0, int(self._binding.counts(name))):  # no room below 0, or a count of 1
            return ""
        return {ends[0]: "low", ends[1]: "high"}.get(value, "")

    def _due(self, task: Task | None, dropped: bool) -> Line:
        """Overdue work is due today. A date for running time takes it that the part runs without a break."""
        if task is None or task.due is None or dropped:
            return {"due_in": None, "due_date": None, "overdue": False}
        date, hours = None, self._words.hours
        if self._date and hours and (task.basis != IDLE or task.due <= 0):
            days = max(task.due, 0) * hours / 24
            if days < (datetime.date.max - self._date).days:
                date = (self._date + datetime.timedelta(math.floor(days + 1e-9))).isoformat()
        return {"due_in": task.due, "due_date": date, "overdue": task.due < 0}

    def _yearly(self, rates: Mapping[str, float]) -> dict[str, float]:
        words = self._words
        factors = {"unavailability": HOURS_PER_YEAR if words.hours else 1.0}
        return {
            saving_key(name, bool(words.hours)): it * factors.get(name, words.period.length)
            for name, it in rates.items()
        }

    def _standard(self, name: str, standards: Standards, tasks: dict[str, Task], unpaid: set[str]) -> Line:
        span = self._aim.goal.vary[name]
        value = standards.point[name]
        written = {it.value: it.text for it in span.standard}
        line: Line = {"standard": span.plain(value)}
        line["standard_name"] = written.get(value, "")
        if name in unpaid:
            line = {"standard": None, "standard_name": ""}
        line |= {f"standard_{key}": it for key, it in self._due(tasks.get(name), name in unpaid).items()}
        if (loss := standards.losses.get(name, {}).get("cost_rate")) is not None:
            key = "standard_extra_cost_per_year" if self._words.hours else "standard_extra_cost"
            line[key] = loss * self._words.period.length
        return line
