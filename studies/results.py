"""The results of a run, as Python sees them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..models.request import METHODS
from .rows import Rows, as_column

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

#: The version of the JSON, and of a result folder.
FORMAT = 1
#: Notes on a row that also stand in its table.
_FLAT_NOTES = ("rank", "chance_best", "knee", "marginal_cost", "proven", "feasible", "failure")


def flat_columns(rows: Rows, shown: list[str] | None = None) -> dict[str, NDArray[Any]]:
    """A table of the rows: name, parameters (those `shown`, or all), method, metrics, errors and notes."""
    solved, size = rows.solved, len(rows)

    def noted(key: str) -> dict[str, NDArray[Any]]:
        cells = {row: notes[key] for row, notes in solved.notes.items() if key in notes}
        column = as_column(None, size).copy() if cells else np.empty(0, object)
        column[list(cells)] = list(cells.values())
        return {key: column} if cells else {}

    results = {"method": np.array(METHODS, dtype=object)[solved.method]}
    results |= {name: np.where(np.isfinite(column), column, np.nan) for name, column in solved.metrics.items()}
    results |= {f"{name}_error": column for name, column in solved.errors.items()}
    for key in _FLAT_NOTES:
        results = noted(key) | results if key in results else results | noted(key)
    names = [name for name in rows.parameters if shown is None or name in shown]
    parameters = {f"${name}" if name in (*results, "name") else name: rows.parameters[name] for name in names}
    return noted("name") | parameters | results if size else {}


def _frame(columns: dict[str, NDArray[Any]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns).infer_objects()


@dataclass(eq=False, repr=False)
class StudyResult:
    """One study's answer. `details` holds every key of its JSON but `kind` and `rows`."""

    name: str
    kind: str
    details: dict[str, Any]
    _rows: Rows = field(default_factory=Rows.none)
    _candidates: Rows = field(default_factory=Rows.none)

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """The rows as in the JSON. For a large sweep, `table` takes far less memory."""
        return [row for slab in self._rows.slabs() for row in slab]

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each policy or point: its parameters, method, metrics and standard errors."""
        return _frame(flat_columns(self._rows))

    @property
    def candidates(self) -> "pd.DataFrame":
        """Every point that a search or a sensitivity study evaluated."""
        return _frame(flat_columns(self._candidates))

    @property
    def indices(self) -> "pd.DataFrame":
        """A sensitivity study's indices, a row for each parameter, the most important first."""
        import pandas as pd

        return pd.DataFrame.from_dict(self.details.get("indices", {}), orient="index")

    @property
    def summary(self) -> list[str]:
        """The answer in plain sentences."""
        return list(self.details.get("summary", []))

    @property
    def warnings(self) -> list[dict[str, str]]:
        """Each has a `code` and a `message`."""
        return list(self.details.get("warnings", []))

    @property
    def proven(self) -> bool:
        """Whether no better policy can exist in the ranges given."""
        return bool(self.details.get("proven"))

    @property
    def error(self) -> str | None:
        """Why the study gave no answer, if it gave none."""
        return str(self.details["error"]["message"]) if "error" in self.details else None

    def figures(self) -> dict[str, "Figure"]:
        """The report's charts as Plotly figures, by title."""
        from .report import figures_of

        return figures_of(self)

    def _repr_html_(self) -> str:
        from .report import notebook_html

        return notebook_html("", [self])

    def __repr__(self) -> str:
        return "\n".join([f"{self.name} ({self.kind})", *self.summary])


@dataclass(eq=False, repr=False)
class Result:
    """A run's studies, by name. `about` holds the model's description, the inputs and the package versions."""

    name: str
    studies: dict[str, StudyResult]
    about: dict[str, Any]
    folder: Path | None = None

    def __getitem__(self, name: str) -> StudyResult:
        return self.studies[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.studies)

    def to_json(self) -> dict[str, Any]:
        """The document that `availopt run --json` prints."""
        studies = {name: {"kind": s.kind, "rows": s.rows, **s.details} for name, s in self.studies.items()}
        return self._heading() | {"studies": studies}

    def figures(self) -> dict[str, dict[str, "Figure"]]:
        """The report's charts as Plotly figures, by study and title."""
        return {name: study.figures() for name, study in self.studies.items()}

    def _repr_html_(self) -> str:
        from .report import notebook_html

        return notebook_html(self.name, self.studies.values())

    def _heading(self) -> dict[str, Any]:
        """The JSON's keys apart from `studies`."""
        return {"format": FORMAT, "name": self.name, "time_unit": self.about["time_unit"]}

    def __repr__(self) -> str:
        return "\n\n".join([self.name, *map(repr, self.studies.values())])
