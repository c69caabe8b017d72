"""What is asked of a model, and what comes back."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from . import limits, metrics
from .diagram import Diagram
from .methods import FAILED, METHODS
from .model import Model
from .numbers import ZERO, Array, Indices, Numbers, at_length
from .plant import Plant

MAX_EVENTS = 200_000_000
#: The relative error that renewal equations keep within.
ACCURACY = 1e-4
#: Among the wanted metrics, this stands for the spread.
SPREAD = "spread()"
_CURVE_POINTS = 60


class Effort(NamedTuple):
    """A simulation's size: the length and number of its long runs, and three numbers of histories.

    Those run to the end of the period, to the first stop, and to the end of a life that is not the period.
    """

    length: float = 0.0
    runs: int = 0
    histories: int = 0
    lives: int = 0
    lifetimes: int = 0


@dataclass(frozen=True)
class Request:
    """`wanted` limits the metrics. `detail` adds breakdowns, curves and the samples for paired differences.

    A simulation takes at least `effort`; if `rough`, it takes just that and gives no errors. `threads` never changes
    a result; zero is one for each core.

    If `streamed`, one more column of numbers gives each candidate's own stream of random numbers, and a simulation
    notes each part's `shares` and `luck`. If `uncoupled`, the plant's stand-in is solved in its place. If a `focus` is
    named, only that metric must reach the precision.

    `luck` adds metrics. `spread` notes how each row's period may turn out, by years of the length `year` if that is not
    zero, and if it is wanted. Stores are told by that year too.
    `accuracy` is that of renewal equations, and `quick` leaves out those that are
    slower than simulating. `drift` adds that metric.
    With `period_first`, the long run and the first stop get only a share of the events.
    """

    method: str = "auto"
    wanted: frozenset[str] | None = None
    detail: bool = False
    seed: int = 0
    precision: float = 0.005
    max_events: int = MAX_EVENTS
    effort: Effort = field(default_factory=Effort)
    rough: bool = False
    threads: int = 0
    streamed: bool = False
    uncoupled: bool = False
    focus: str = ""
    luck: tuple[metrics.Luck, ...] = ()
    spread: bool = False
    year: float = 0.0
    accuracy: float = ACCURACY
    quick: bool = False
    drift: bool = False
    period_first: bool = False

    def wants(self, *names: str) -> bool:
        return self.wanted is None or not self.wanted.isdisjoint(names)


@dataclass(frozen=True)
class Case:
    """Candidates that share a simplified `form` of the model, a life and a horizon. A horizon of zero is none."""

    model: Model
    form: Plant | Diagram
    numbers: Numbers
    horizon: float
    request: Request

    @property
    def life(self) -> float:
        return self.numbers.first(self.model.life or ZERO)

    @property
    def end(self) -> float:
        """Of the period: the horizon, or failing that the life."""
        return self.horizon or self.life

    def take(self, rows: Indices) -> "Case":
        if len(rows) == self.numbers.size:
            return self
        return replace(self, numbers=self.numbers.take(rows))


def curve_times(end: float, drawn: bool) -> Array:
    """The times of a curve, or if none is drawn just its end."""
    if drawn:
        return np.linspace(0, end, _CURVE_POINTS + 1)
    return np.array([end])


def year_ends(end: float, year: float) -> Array:
    """The last year may be short. There are none if time is not counted in years, or they would be too many."""
    if not year or end > limits.SPREAD_YEARS * year * (1 + 1e-9):
        return np.empty(0)
    return np.append(year * np.arange(1, np.ceil(end / year - 1e-9)), end)


@dataclass
class Solved:
    """A batch's results. A metric that does not exist for a candidate is NaN or infinite.

    `notes` holds plain data for some rows: "failure" (with "invalid" if the input is at fault), "reason" for
    simulating, the "methods" of the metrics, "warnings", "effort", "events", "span", "shares", "totals", "luck",
    "breakdown", "spares", "curves", "samples", and the notes of a spread.
    """

    method: Indices
    metrics: dict[str, Array] = field(default_factory=dict)
    errors: dict[str, Array] = field(default_factory=dict)
    notes: dict[int, dict[str, Any]] = field(default_factory=dict)

    @classmethod
    def blank(cls, size: int) -> "Solved":
        return cls(np.full(size, FAILED, dtype=np.int8))

    @classmethod
    def of(cls, size: int, method: str, found: Mapping[str, Array | float]) -> "Solved":
        columns = {name: at_length(column, size) for name, column in found.items()}
        return cls(np.full(size, METHODS.index(method), dtype=np.int8), columns)

    @classmethod
    def failure(cls, size: int, message: str, invalid: bool) -> "Solved":
        note = {"failure": message, "invalid": invalid}
        return cls(np.full(size, FAILED, dtype=np.int8), notes=dict.fromkeys(range(size), note))

    @classmethod
    def gather(cls, size: int, parts: Iterable[tuple[Indices, "Solved"]]) -> "Solved":
        """One batch from the results of some of its rows."""
        whole = cls.blank(size)
        for rows, part in parts:
            whole.method[rows] = part.method
            for columns, found in ((whole.metrics, part.metrics), (whole.errors, part.errors)):
                for name, column in found.items():
                    if name not in columns:
                        columns[name] = np.full(size, np.nan)
                    columns[name][rows] = column
            whole.notes |= {int(rows[row]): note for row, note in part.notes.items()}
        return whole

    @classmethod
    def chain(cls, parts: Sequence["Solved"]) -> "Solved":
        """Consecutive batches as one."""
        ends = np.cumsum([0, *map(len, parts)])
        return cls.gather(int(ends[-1]), ((np.arange(ends[i], ends[i + 1]), part) for i, part in enumerate(parts)))

    def __len__(self) -> int:
        return len(self.method)

    def take(self, rows: Indices) -> "Solved":
        found = {name: column[rows] for name, column in self.metrics.items()}
        errors = {name: column[rows] for name, column in self.errors.items()}
        notes = {}
        if self.notes:
            notes = {new: self.notes[row] for new, row in enumerate(rows.tolist()) if row in self.notes}
        return Solved(self.method[rows], found, errors, notes)

    def metric(self, name: str) -> Array:
        if name in self.metrics:
            return self.metrics[name]
        return np.full(len(self), np.nan)

    def without(self, names: Collection[str]) -> "Solved":
        """Without these metrics."""
        return replace(self, metrics={name: it for name, it in self.metrics.items() if name not in names})


def breakdown(
    model: Model,
    numbers: Numbers,
    work: metrics.Accounts,
    downtime: metrics.Accounts,
    shortfall: metrics.Accounts,
    errors: dict[str, metrics.Accounts] | None = None,
    costs: metrics.Accounts | None = None,
) -> list[dict[str, Any]]:
    """One candidate's unavailability, cost rate and lost output by part, mode and cause. `errors` are by metric.

    The whole `costs` must be given where they do not follow from the mean prices.
    """
    owners = model.form.owners if isinstance(model.form, Plant) else {}
    rows = []
    for account, cost in (costs or metrics.costs(model, numbers, work, downtime, shortfall)).items():
        row: dict[str, Any] = {"part": account[0]}
        if account[0] in owners:
            row["part"], row["mode"] = owners[account[0]]
        row |= {"cause": account[1], "unavailability": downtime.get(account, 0.0)}
        row |= {"cost_rate": cost, "work": work.get(account, 0.0)}
        if model.has_output:
            row["shortfall_rate"] = shortfall.get(account, 0.0)
        if errors:
            row["errors"] = {name: amounts.get(account, 0.0) for name, amounts in errors.items() if name in row}
        if row["unavailability"] or cost or row.get("shortfall_rate"):
            rows.append(row)
    return rows
