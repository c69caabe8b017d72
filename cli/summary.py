"""Results in the terminal. Whatever came from a user's file is shown as plain text."""

import sys

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from ..studies import Result
from ..studies.plain import printable
from ..studies.tables import Table, tables_of

_MOST_ROWS = 25


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def _drawn(table: Table) -> RichTable:
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, caption=_text(table.title, "dim"), caption_justify="left")
    for index, heading in enumerate(table.header):
        widest = max([0, *(len(row[index]) for row in table.rows), *map(len, heading.split())])
        drawn.add_column(
            _text(heading),
            justify="left" if index < table.labels else "right",
            overflow="fold",
            max_width=max(widest, 12),
        )
    for row in table.rows:
        drawn.add_row(*map(_text, row))
    return drawn


def print_summary(result: Result) -> None:
    console = Console(width=None if sys.stdout.isatty() else 120)
    console.print(_text(result.name, "bold"))
    for name, study in result.studies.items():
        console.print()
        console.print(_text(f"{name} ({study.kind})", "bold cyan"))
        for line in [*study.summary, *([f"No answer: {study.error}"] if study.error else [])]:
            console.print(_text(line))
        for table in tables_of(study, result.about["time_unit"], _MOST_ROWS):
            console.print()
            console.print(_drawn(table))
        for warning in study.warnings:
            console.print(_text(f"Warning: {warning['message']}", "yellow"))
    console.print()


def print_warnings(result: Result) -> None:
    for name, study in result.studies.items():
        for warning in study.warnings:
            print(printable(f"Warning ({name}): {warning['message']}"), file=sys.stderr)
