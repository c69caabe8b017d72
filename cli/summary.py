"""Results in the terminal. Whatever came from a user's file is shown as plain text."""

import shutil
import sys
import textwrap
from collections.abc import Iterator

import typer

from ..studies import Result
from ..studies.catalogue import VIEWS
from ..studies.phrases import listed_in_full
from ..studies.report.cautions import own_warnings, shared_warnings
from ..studies.report.table import Table
from ..studies.terminal import SPELL_OUT, printable

_MOST_ROWS = 25
_WIDEST, _NARROWEST = 110, 40
_NARROWEST_NAMES = 24
_NARROWEST_FIGURES = 10


def _as_printed(text: str) -> str:
    """With any sign that the terminal lacks spelled out already, so that its width is known."""
    encoding = sys.stdout.encoding or "utf-8"
    return printable(text).encode(encoding, SPELL_OUT).decode(encoding)


def table_lines(table: Table, room: int) -> Iterator[str]:
    """Headings wrap between words, and so do long names. A figure never wraps, however narrow the window."""
    rows = [[_as_printed(cell) for cell in row] for row in table.rows]
    widths = [max((len(row[i]) for row in rows), default=0) for i in range(len(table.header))]
    widths[table.labels :] = [max(width, _NARROWEST_FIGURES) for width in widths[table.labels :]]
    excess = sum(width + 2 for width in widths) - room
    if table.labels and excess > 0 and widths[0] > _NARROWEST_NAMES:
        widths[0] = max(widths[0] - excess, _NARROWEST_NAMES)
        rows = [line for row in rows for line in _with_name_wrapped(row, widths[0])]
    headings = [
        textwrap.wrap(_as_printed(text), width or 1, break_long_words=False)
        for text, width in zip(table.header, widths, strict=True)
    ]
    depth = max(map(len, headings))
    above = [list(line) for line in zip(*([""] * (depth - len(words)) + words for words in headings), strict=True)]
    widths = [max(len(line[i]) for line in above + rows) for i in range(len(widths))]
    if table.title:
        yield printable(table.title)
    for line in [*above, ["-" * width for width in widths], *rows]:
        cells = (
            cell.ljust(w) if i < table.labels else cell.rjust(w)
            for i, (cell, w) in enumerate(zip(line, widths, strict=True))
        )
        yield f"  {'  '.join(cells)}".rstrip()
    yield from textwrap.wrap(printable(table.note), room, initial_indent="  ", subsequent_indent="  ")


def _with_name_wrapped(row: list[str], width: int) -> list[list[str]]:
    name, *figures = row
    first, *rest = textwrap.wrap(name, width, subsequent_indent="  ", break_long_words=False) or [""]
    return [[first, *figures], *([line, *[""] * len(figures)] for line in rest)]


def terminal_width() -> int:
    return max(min(shutil.get_terminal_size((_WIDEST, 0)).columns - 1, _WIDEST), _NARROWEST)


def print_summary(result: Result) -> None:
    width = terminal_width()
    shared = shared_warnings(result.studies.values())

    def say(text: str, colour: str | None = None) -> None:
        typer.secho(textwrap.fill(_as_printed(text), width, subsequent_indent="  ", break_on_hyphens=False), fg=colour)

    typer.secho(printable(result.name), bold=True)
    for name, study in result.studies.items():
        typer.secho(f"\n{printable(name)} ({study.kind})", bold=True)
        for sentence in study.summary:
            say(sentence)
        if study.error:
            say(f"No answer: {study.error}")
        for message in own_warnings(study, shared):
            say(f"Warning: {message}", "yellow")
        view = VIEWS[study.kind]
        for table in filter(None, [view.changes(study), *view.tables(study, _MOST_ROWS)]):
            typer.echo()
            if table.rows:
                typer.echo("\n".join(table_lines(table, width)))
    typer.echo()
    for message, studies in shared.items():
        say(f"Warning ({studies}): {message}", "yellow")
    if shared:
        typer.echo()


def print_warnings(result: Result) -> None:
    studies_of: dict[str, list[str]] = {}
    for name, study in result.studies.items():
        for warning in study.warnings:
            studies_of.setdefault(warning["message"], []).append(name)
    for message, names in studies_of.items():
        print(printable(f"Warning ({listed_in_full(names)}): {message}"), file=sys.stderr)
