"""What the report needs to know about a kind of study."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..results.outputs import StudyOutput
from .plotting import Chart
from .table import Table


class Decision(NamedTuple):
    """A study's recommendation. `rows` holds the row to beat, if there is another, and then the one recommended.

    `change` is their difference, if it is worth showing; `grounds` says how sure the choice is. The `advice`
    takes the place of the table of changed parameters.
    """

    rows: list[dict[str, Any]]
    aim: str
    verdict: str
    change: dict[str, Any] | None
    grounds: list[str]
    advice: Table | None = None


def _nothing(study: StudyOutput) -> None:
    return None


@dataclass(frozen=True)
class View:
    """`tables` takes the most rows to show. The `headline` stands at the top of the report if there is no `decision`.

    `changes` gives the table of changes. A view that `shows_fits` has the fitted data in its own section.
    """

    title: str
    tables: Callable[[StudyOutput, int], Iterable[Table]]
    charts: Callable[[StudyOutput], Iterable[Chart]]
    decision: Callable[[StudyOutput], Decision | None] = _nothing
    headline: Callable[[StudyOutput], object] = _nothing
    shows_fits: bool = False
    changes: Callable[[StudyOutput], Table | None] = _nothing

    def charts_of(self, study: StudyOutput) -> list[Chart]:
        with np.errstate(all="ignore"):
            return list(self.charts(study))

    def decision_of(self, study: StudyOutput) -> Decision | None:
        return None if study.error else self.decision(study)
