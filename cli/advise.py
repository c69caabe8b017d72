"""`availopt advise`: what a rule says to do now."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from ..studies.terminal import printable
from .keys import keys_as_flags
from .runs import Folder


def advise(
    folder: Folder,
    history: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="What has been done and found: CSV, TSV or XLSX. Default: nothing."),
    ] = None,
    study: Annotated[str | None, typer.Option(help="The policy study, if the folder has several.")] = None,
    now: Annotated[
        str | None, typer.Option(metavar="WHEN", help="A time, a date or today. Default: where the history ends.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="WHEN", help="The date or year of the study's time 0.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=HEADER", help="The column for time, date, review, asset, action or finding."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    key: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="A key as in a data entry, such as date_order=dmy or stages.good=1,2."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the advice as JSON.")] = False,
) -> None:
    """Say what to do now, by the rule of a policy study with knowledge: observed."""
    from ..studies.records.options import history_from_options
    from ..studies.running import advice

    with keys_as_flags():
        found = advice.advise(folder, study, history_from_options(history, column or [], sheet, key or []), start, now)
    if as_json:
        typer.echo(json.dumps({"format": 1, **found}, indent=2, allow_nan=False))
    else:
        typer.echo("\n".join(map(printable, _lines(found))))
    for warning in found["warnings"]:
        typer.echo(printable(f"Warning: {warning['message']}"), err=True)


def _lines(advice: dict[str, Any]) -> Iterator[str]:
    from ..studies.phrases import amount, listed_in_full, percent

    yield from advice["notes"]
    if advice["notes"]:
        yield ""
    units = advice["units"]
    work = [f"{own['order']} {name}" for name, own in units.items() if own["order"] != "none"]
    when = f"At review {advice['review']:,}, time {amount(advice['time'], 6)} {advice['time_unit']}"
    yield f"{when}: {listed_in_full(work) if work else 'do nothing'}."
    yield ""
    yield from _tables(units)
    yield ""
    if any(own["order"] == "inspect" for own in units.values()):
        yield "An inspection is read just before the next review. Date its finding at that review."
    quality = f"Followed from time 0, the rule is within about {percent(advice['gap'])} of the best possible."
    if advice["proven"]:
        quality = "Followed from time 0, the rule is the best possible."
    yield f"The chances take the model's figures as true. {quality}"


def _tables(units: dict[str, Any]) -> Iterator[str]:
    """One for each set of stages."""
    from ..studies.report.table import Table
    from .summary import table_lines, terminal_width

    rows: dict[tuple[str, ...], list[list[str]]] = {}
    for name, own in units.items():
        rows.setdefault(tuple(own["chances"]), []).append([name, own["order"], *map(_chance, own["chances"].values())])
    for conditions, lines in rows.items():
        yield from table_lines(Table("", ["unit", "do now", *conditions], lines, 2), terminal_width())


def _chance(value: float) -> str:
    """What is merely unlikely must not read as ruled out."""
    if 1e-12 < value < 0.0005:
        return "<0.1%"
    if 0.9995 <= value < 1 - 1e-12:
        return ">99.9%"
    return f"{value:.1%}"
