"""Results to look at: the report, the workbook, and tables and figures for a notebook."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..results import Result, StudyResult
from ..running.disk import write_whole
from .charts import charts_of
from .markup import tag
from .page import page_pieces
from .sections import findings, study_tables

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def write_report(result: Result, folder: Path, *, xlsx: bool = False) -> None:
    """Writes report.html, and with `xlsx` results.xlsx."""
    write_whole(folder / "report.html", page_pieces(result))
    if xlsx:
        from .workbook import workbook

        write_whole(folder / "results.xlsx", [workbook(result)])


def figures_of(study: StudyResult) -> dict[str, "Figure"]:
    """The study's charts, by title."""
    from plotly.graph_objects import Figure

    return {chart.title: Figure(chart.standing_alone()) for chart in charts_of(study)}


def notebook_html(title: str, studies: Iterable[StudyResult]) -> str:
    """Each study's summary, warnings and tables, as a fragment with no script."""
    parts = ([tag("h4", f"{study.name} ({study.kind})"), findings(study), study_tables(study)] for study in studies)
    return str(tag("div", title and tag("h3", title), parts))
