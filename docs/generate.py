"""Writes the reference pages that are made from declarations in the code. Run it as `python docs/generate.py`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from availopt.app import limits as of_workbench
from availopt.models import limits as of_methods
from availopt.models.limit_table import Bound, LimitTable
from availopt.studies import limits as of_results
from availopt.studies.reading import limits as of_files
from availopt.studies.records import limits as of_records

REFERENCE = Path(__file__).parent / "reference"
LIMIT_MODULES = (of_files, of_records, of_methods, of_results, of_workbench)
_NOTICE = "<!-- Made by docs/generate.py from {}. Edit those, and run it again. -->"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def figure(value: Bound) -> str:
    if isinstance(value, range):
        return f"{value[0]} to {value[-1]}"
    if isinstance(value, tuple):
        return " to ".join(map(figure, value))
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:g}".replace("e+", "e").replace("e-0", "e-")


def _limit_section(subject: LimitTable) -> str:
    header = ["what", "limit"]
    if any(limit.past for limit in subject.limits):
        header.append("past it, instead")
    rows = [(limit.what, figure(limit.value), limit.past)[: len(header)] for limit in subject.limits]
    return f"## {subject.title}\n\nPast a limit, {subject.past}.\n\n{table(header, rows)}"


def limits_page() -> str:
    subjects = [it for module in LIMIT_MODULES for it in vars(module).values() if isinstance(it, LimitTable)]
    parts = ["# Limits", _NOTICE.format("the modules named limits.py"), *map(_limit_section, subjects)]
    return "\n\n".join(parts) + "\n"


PAGES = {"limits.md": limits_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (REFERENCE / name).write_text(page(), encoding="utf-8", newline="\n")
