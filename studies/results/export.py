"""Results as JSON and CSV, written a slab at a time."""

import datetime
import json
import re
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from ..phrases import is_number, value_text
from ..wording import UNPAID, Wording
from .outputs import RunOutput, StudyOutput, flat_columns
from .rows import Rows

_SLAB = 20_000
#: The columns of a plan that are left out where they are empty.
_OPTIONAL = ("type", "group", "mode")


def dumps(data: Any) -> bytes:
    """JSON in ASCII, so that it survives any console. What is not finite becomes null."""
    try:
        text = orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY)
    except TypeError:  # such as the name of a file that is not valid Unicode
        valid = json.dumps(data, ensure_ascii=False, default=lambda array: array.tolist()).encode(errors="replace")
        text = orjson.dumps(json.loads(valid))
    if text.isascii():
        return text
    return re.sub(r"[^\x00-\x7f]+", lambda run: json.dumps(run[0])[1:-1], text.decode()).encode()


def as_stored(data: Any) -> Any:
    """The data as it comes back from JSON."""
    return orjson.loads(dumps(data))


def json_pieces(result: RunOutput) -> Iterator[bytes]:
    """The same document as `RunOutput.to_json`."""
    yield dumps(result._heading())[:-1] + b',"studies":{'
    for index, (name, study) in enumerate(result.studies.items()):
        if index:
            yield b","
        details = dumps({"kind": study.kind, **study.details}).removesuffix(b"}")
        yield b"\n" + dumps(name) + b":" + details + b',"rows":['
        for start in range(0, len(study._rows), _SLAB):
            if start:
                yield b",\n"
            yield _json_rows(study._rows.take(np.arange(start, min(start + _SLAB, len(study._rows)))))
        yield b"]}"
    yield b"}}\n"


def _json_rows(rows: Rows) -> bytes:
    """Rows that differ only in their numbers are filled into the text of the first, which spares a dict for each."""
    solved = rows.solved
    groups = {"parameters": rows.parameters, "metrics": solved.metrics, "errors": solved.errors}
    changing = {
        (group, name): column
        for group, columns in groups.items()
        for name, column in columns.items()
        if (column != column[:1]).any() and (column.dtype == object or np.isfinite(column).any())
    }
    numeric = all(column.dtype != object and np.isfinite(column).all() for column in changing.values())
    if solved.notes or np.ptp(solved.method) or not (changing and numeric):
        return b",".join(dumps(slab)[1:-1] for slab in rows.slabs())
    first = rows.row(0)
    gaps = [(group, name) for group in first if group in groups for name in first[group] if (group, name) in changing]
    for group, name in gaps:
        first[group][name] = orjson.Fragment(b"\0")
    form = dumps(first).replace(b"%", b"%%").replace(b"\0", b"%b")
    return b",".join(map(form.__mod__, zip(*(_cells(changing[gap]) for gap in gaps), strict=True)))


def tables(study: StudyOutput) -> dict[str, dict[str, NDArray[Any]]]:
    """Each of a study's tables that has rows, as columns."""
    details, rows = study.details, study._rows
    notes = [(row, rows.solved.notes[row]) for row in sorted(rows.solved.notes)]
    fits = details.get("fits", {})
    has_modes = any("mode" in item for _, note in notes for item in note.get("breakdown", []))
    mode = {"mode": None} if has_modes else {}
    subject = "component" if "cut_sets" in details else "parameter"
    records: dict[str, list[dict[str, Any]]] = {
        "indices": [{subject: name, **found} for name, found in details.get("indices", {}).items()],
        "common_causes": [{"cause": name, **found} for name, found in details.get("common_causes", {}).items()],
        "cut_sets": [it | {"members": " + ".join(it["members"])} for it in details.get("cut_sets", [])],
        "changes": [it | {key: _flat_value(it[key]) for key in ("today", "best")} for it in details.get("changes", [])],
        "short_form": details.get("short_form", {}).get("lines", []),
        "rules": [rule_line(line, details["visits_per"]) for line in details.get("rules", [])],
        "breakdown": [
            {"row": note.get("name", row + 1), "part": item["part"], **mode, **item}
            for row, note in notes
            for item in note.get("breakdown", [])
        ],
        "curves": [
            {"row": note.get("name", row + 1)}
            | {key: curve[i] for key, curve in note["curves"].items() if key != "errors"}
            for row, note in notes
            for i in range(len(note.get("curves", {}).get("time", [])))
        ],
        "years": [{"row": note.get("name", row + 1), **year} for row, note in notes for year in note.get("years", [])],
        "crews": [
            {"row": note.get("name", row + 1), "crew": name, **crew}
            for row, note in notes
            for name, crew in note.get("crews", {}).items()
        ],
        "spares": [
            {"row": note.get("name", row + 1), "spare": name, **figures}
            for row, note in notes
            for name, figures in note.get("spares", {}).items()
        ],
        "remaining_life": [
            {"part": name} | {key: figure for key, figure in life.items() if key != "curve"}
            for _, note in notes
            for name, life in note.get("remaining_life", {}).items()
        ],
        "fits": [
            {
                "name": name,
                "distribution": fit["distribution"],
                "parameter": key,
                "value": value,
                "interval": fit["intervals"][key],
            }
            for name, fit in fits.items()
            for key, value in fit["parameters"].items()
        ],
    }
    found = {"plan": _plan(details)}
    found |= {"rows": flat_columns(rows), "candidates": flat_columns(study._candidates)}
    found |= {title: _as_columns(items) for title, items in records.items()}
    return {title: columns for title, columns in found.items() if columns}


def rule_line(line: dict[str, Any], per: str) -> dict[str, Any]:
    """A line of a rule under its headings. Its values may also be whole columns."""
    orders = {f"order for {unit}": order for unit, order in line["orders"].items()}
    return {**line["when"], **orders, f"times {per}": line["visits"]}


def _plan(details: dict[str, Any]) -> dict[str, NDArray[Any]]:
    """Beside each interval, which is in the file's unit, it is given in words."""
    words = Wording.from_json(details)
    lines = []
    for line in details.get("plan", []):
        cells = {}
        for key, value in line.items():
            cells[key] = datetime.date.fromisoformat(value) if key.endswith("_date") and value else _flat_value(value)
            if key in ("today", "best") and line["parameter"] in words.durations:
                cells[f"{key}_in_words"] = words.duration(value, digits=3) if is_number(value) else cells[key]
        if line["advice"] in UNPAID:
            cells["best_in_words"] = line["advice"]
        lines.append(cells)
    return {key: cells for key, cells in _as_columns(lines).items() if key not in _OPTIONAL or any(cells)}


def _flat_value(value: Any) -> Any:
    """A parameter's value in one cell, even if it is a distribution."""
    if isinstance(value, dict | list):
        return value_text(value, 15)
    return value


def _as_columns(records: list[dict[str, Any]]) -> dict[str, NDArray[Any]]:
    def flat(record: dict[str, Any]) -> Iterator[tuple[str, Any]]:
        for key, value in record.items():
            if isinstance(value, list):
                value = dict(zip(("low", "high"), value, strict=False))
            if isinstance(value, dict):
                yield from ((f"{key}_{part}", inner) for part, inner in flat(value))
            else:
                yield key, value

    rows = [dict(flat(record)) for record in records]
    keys = dict.fromkeys(key for row in rows for key in row)
    return {key: np.fromiter((row.get(key) for row in rows), dtype=object, count=len(rows)) for key in keys}


def _cell(value: Any) -> bytes:
    if value is None or isinstance(value, int | float):
        return dumps(value).replace(b"null", b"")
    text = value_text(value, 15)
    # Quotes do not stop a spreadsheet set to semicolons or tabs from starting a new cell at one, or at a line's end.
    text = re.sub(r"""(^|[;\t\r\n])(?=[\s\0"]*[=+\-@])""", r"\1'", text)
    if re.search(r'[",;\r\n\t]', text):
        text = '"' + text.replace('"', '""') + '"'
    return text.encode()


def _numbers(columns: list[NDArray[Any]]) -> list[bytes]:
    """Each row's cells of these columns, with commas between. One call for them all spares an object for each cell."""
    table = np.ascontiguousarray(np.column_stack(columns))
    text = dumps(table)[2:-1] + b",["
    if not np.isfinite(table).all():
        text = text.replace(b"null", b"")
    if (table == np.rint(table)).any():
        text = text.replace(b".0,", b",").replace(b".0]", b"]")
    return text.split(b"],[")[:-1]


def _cells(column: NDArray[Any]) -> list[bytes]:
    if column.dtype != object:
        return _numbers([column])
    values = column.tolist()
    known = {key: _cell(value) for key, value in {id(value): value for value in values}.items()}
    return [known[id(value)] for value in values]


def csv_pieces(columns: dict[str, NDArray[Any]]) -> Iterator[bytes]:
    """UTF-8 with the mark that Excel needs. Text that a spreadsheet would take for a formula gets an apostrophe."""
    yield b"\xef\xbb\xbf" + b",".join(map(_cell, columns)) + b"\r\n"
    for start in range(0, len(next(iter(columns.values()))), _SLAB):
        cells: list[list[bytes]] = []
        for dtype, alike in groupby((it[start : start + _SLAB] for it in columns.values()), attrgetter("dtype")):
            if dtype.hasobject:
                cells += map(_cells, alike)
            else:
                cells.append(_numbers(list(alike)))
        yield b"\r\n".join(map(b",".join, zip(*cells, strict=True))) + b"\r\n"
