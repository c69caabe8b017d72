"""`availopt fit`: a quick look at a file of records."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..studies.errors import suggest
from ..studies.terminal import printable
from .keys import keys_as_flags

if TYPE_CHECKING:
    from ..models.fitting import Fit

_COMPARED_AGES = 7


def fit(
    file: Annotated[
        Path, typer.Argument(help="A life table, a log, an inspection history or readings of wear: CSV, TSV or XLSX.")
    ],
    distribution: Annotated[
        str,
        typer.Option(
            "--fit", help="exponential, weibull, lognormal, gamma, best, power_law, gamma_process or ratings."
        ),
    ] = "best",
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=HEADER",
            help="The column that plays a role, such as time=Hours or start=Date+Time. Repeatable.",
        ),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    time_unit: Annotated[str, typer.Option(help="The unit of the results, as time_unit in a study file.")] = "h",
    key: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE",
            help="Any other key of a data entry, such as unit=d, window.to=2025-01-01 or stages=good,worn. Repeatable.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the fits as JSON.")] = False,
) -> None:
    """Fit distributions to a file of records, and print the data block for a study file."""
    from ..studies.records.entry import fit_entry
    from ..studies.records.options import entry_from_options, entry_name
    from ..studies.units import HOURS

    name = entry_name(file)
    with keys_as_flags():
        entry, unused = entry_from_options(file, distribution, column or [], sheet, key or [])
        fits = fit_entry(name, entry, Path(), HOURS.get(time_unit.lower()), guessed=True)
    if as_json:
        document = {"time_unit": time_unit, "data": {name: entry}, "fits": {k: f.to_json() for k, f in fits.items()}}
        typer.echo(json.dumps({"format": 1, **document}, indent=2, allow_nan=False))
    else:
        lines = [*_report(entry, unused, fits, time_unit), *_data_block(name, entry, time_unit)]
        typer.echo(_encodable("\n".join(map(printable, lines))))
    _warn_of_unit(time_unit)
    _print_warnings(name, fits)


def _report(entry: dict[str, Any], unused: list[str], fits: dict[str, "Fit"], unit: str) -> Iterator[str]:
    """What was done to the records, and then each fit."""
    first = next(iter(fits.values()))
    # Also here, since standard error is easily lost, and the fit may be of rows that were meant to be left out.
    yield from (f"WARNING: {message}" for code, message in first.warnings if code == "unmatched_filter")
    roles = []
    for role, headers in entry["columns"].items():
        if isinstance(headers, list):
            headers = '" with "'.join(map(str, headers))
        roles.append(f'{role} is "{headers}"')
    yield f"Columns: {', '.join(roles)}."
    if unused:
        yield f"Not used: {', '.join(unused)}."
    yield from first.notes
    for title, result in fits.items():
        yield ""
        yield from _describe(title, result, unit)
        yield from (f"  {note}" for note in result.notes if note not in first.notes)


def _describe(title: str, result: "Fit", unit: str) -> Iterator[str]:
    from ..studies.phrases import basis_words

    yield f"{title}: {result.distribution}, in {unit} ({basis_words(result.counts).replace(' and', ',')})"
    width = max(6, *map(len, result.parameters))
    for parameter, value in result.parameters.items():
        low, high = result.intervals[parameter]
        yield f"  {parameter:<{width}}{value:>12.6g}   95% interval {low:.6g} to {high:.6g}"
    if result.table:
        yield f"  Each is the chance of moving FROM.TO in one step of {result.table['step']:.6g} {unit}."
    if result.wear:
        yield f"  Mean rate of wear: {result.wear['mean_rate']:.6g} per {unit}"
    if "failures" in result.counts:
        yield from _against_records(result)


def _against_records(result: "Fit") -> Iterator[str]:
    if result.observed:
        counted = (f"{key.replace('_', ' ')} {value:.6g}" for key, value in result.observed.items())
        yield f"  The log's own: {', '.join(counted)}"
    scores = []
    for name, aicc in result.candidates.items():
        if aicc is None:
            scores.append(f"{name} not available")
        else:
            scores.append(f"{name} {aicc:.1f}")
    yield f"  AICc (lower is better): {', '.join(scores)}"
    if result.plot:
        yield f"  {'ended by':>12}{'records':>10}{'fit':>8}"
        points = list(zip(result.plot["time"], result.plot["observed"], result.plot["fitted"], strict=True))
        for at in sorted({round(step * (len(points) - 1) / (_COMPARED_AGES - 1)) for step in range(_COMPARED_AGES)}):
            yield "  {:>12.6g}{:>10.1%}{:>8.1%}".format(*points[at])


def _data_block(name: str, entry: dict[str, Any], time_unit: str) -> Iterator[str]:
    from ..studies.reading.yaml_writing import on_one_line

    def written(value: Any) -> str:
        return on_one_line(value, lambda text: text.isprintable() and _encodable(text) == text)

    yield from ("", "For a study file in this folder:", "")
    yield f"time_unit: {written(time_unit)}"
    yield "data:"
    yield f"  {written(name)}:"
    yield from (f"    {setting}: {written(value)}" for setting, value in entry.items())


def _warn_of_unit(unit: str) -> None:
    """Any word is taken as a measure of use, so a misspelt unit of time would convert nothing."""
    from ..studies.units import HOURS, USAGE

    known = [*HOURS, *USAGE]
    if unit.lower() not in known:
        message = f'no unit named "{unit}", so no figure was converted to it, and a study file will refuse it.'
        typer.echo(_encodable(printable(f"Warning (--time-unit): {message} {suggest(unit, known)}")), err=True)


def _print_warnings(name: str, fits: dict[str, "Fit"]) -> None:
    """Each once, with the fits that have it. One that all have is told of the entry."""
    warned: dict[str, list[str]] = {}
    for title, result in fits.items():
        for _, message in result.warnings:
            warned.setdefault(message, []).append(title)
    for message, titles in warned.items():
        about = ", ".join(titles)
        if len(titles) == len(fits):
            about = name
        typer.echo(_encodable(printable(f"Warning ({about}): {message}")), err=True)


def _encodable(text: str) -> str:
    """`text` with escapes for the letters that the output lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)
