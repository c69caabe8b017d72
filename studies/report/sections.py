"""A study's findings and tables as HTML, for the report and for notebooks."""

from collections.abc import Iterator

from .. import limits
from ..metric_names import label
from ..phrases import name_of_row
from ..results.outputs import StudyOutput
from .fits import fit_tables
from .markup import Html, bullets, folded, table, tag
from .plan import FEW_LINES, plan_table
from .table import Table
from .tables import words_of
from .view import View

#: The rows that are shown of a table that is too long.
_SAMPLE = 20
#: The lines of a plan that a report shows before they are asked for.
_TASKS_UNFOLDED = 60


def findings(study: StudyOutput) -> list[Html | None]:
    paragraph = None
    if description := study.details.get("description"):
        paragraph = tag("p", description)
    return [paragraph, bullets(study.summary)]


def study_tables(study: StudyOutput, view: View, *, with_changes: bool) -> Html:
    most = limits.TABLE_ROWS if len(study._rows) <= limits.TABLE_ROWS else _SAMPLE
    found = list(view.tables(study, most))
    if with_changes and (changes := view.changes(study)):
        found.insert(0, changes)
    if view.shows_fits:
        found += fit_tables(study.details.get("fits", {}))
    found += _second_opinions(study)
    tables = tag("div", (table(it) for it in found if it.rows and it.header), class_="tables")
    return Html(tables + (_whole_plan(study) or ""))


def _whole_plan(study: StudyOutput) -> Html | None:
    if len(study.details.get("plan", ())) <= FEW_LINES:
        return None
    whole = plan_table(study, limits.PLAN_LINES)
    return folded(whole.title, table(whole._replace(title="")), shown=len(whole.rows) <= _TASKS_UNFOLDED)


def _second_opinions(study: StudyOutput) -> Iterator[Table]:
    words = words_of(study)
    notes = study._rows.solved.notes
    metric = study.details.get("minimize", "unavailability")
    verdicts = {True: "agrees", False: "disagrees", None: "too rough to tell"}
    for key, title in (("verify", "simulated"), ("kept_clocks", "with ages kept")):
        lines = []
        for index in sorted(index for index, note in notes.items() if key in note):
            row = study._rows.row(index)
            figures = [words.figure(it, metric) for it in (row, row[key])]
            verdict = ""
            if key == "verify":
                verdict = verdicts[row[key]["agrees"]]
            lines.append([name_of_row(row, index), *figures, verdict])
        yield Table(f"Second opinion: {label(metric)} {title}", ["", "as reported", title, ""], lines)
