"""A study's results as tables of columns, for its CSV files and its workbook."""

import datetime
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..phrases import JsonRow, is_number, value_text
from ..wording import UNPAID, Wording
from .outputs import StudyOutput, flat_columns
from .rows import Rows

Columns = dict[str, NDArray[Any]]
#: The columns of a plan that are left out where they are empty.
_OPTIONAL = ("type", "group", "mode")


def tables(study: StudyOutput) -> dict[str, Columns]:
    """Each of a study's tables that has rows."""
    details = study.details
    records = _records_of_study(details) | _records_of_rows(study._rows) | {"fits": _fits(details)}
    found = {"plan": _plan(details), "rows": flat_columns(study._rows), "candidates": flat_columns(study._candidates)}
    found |= {title: _as_columns(items) for title, items in records.items()}
    return {title: columns for title, columns in found.items() if columns}


def _records_of_study(details: JsonRow) -> dict[str, list[JsonRow]]:
    subject = "component" if "cut_sets" in details else "parameter"
    return {
        "indices": [{subject: name, **found} for name, found in details.get("indices", {}).items()],
        "common_causes": [{"cause": name, **found} for name, found in details.get("common_causes", {}).items()],
        "cut_sets": [it | {"members": " + ".join(it["members"])} for it in details.get("cut_sets", [])],
        "changes": [it | {key: _flat_value(it[key]) for key in ("today", "best")} for it in details.get("changes", [])],
        "short_form": details.get("short_form", {}).get("lines", []),
        "rules": [rule_line(line, details["visits_per"]) for line in details.get("rules", [])],
    }


def _records_of_rows(rows: Rows) -> dict[str, list[JsonRow]]:
    """What each row holds beside its metrics. A record is led by its row's name, or else by its number."""
    notes = sorted(rows.solved.notes.items())
    has_modes = any("mode" in item for _, note in notes for item in note.get("breakdown", []))
    mode = {"mode": None} if has_modes else {}
    found: dict[str, list[JsonRow]] = {
        title: [] for title in ("breakdown", "curves", "years", "crews", "spares", "remaining_life")
    }
    for index, note in notes:
        row = {"row": note.get("name", index + 1)}
        found["breakdown"] += [{**row, "part": item["part"], **mode, **item} for item in note.get("breakdown", [])]
        found["curves"] += [row | point for point in _points(note.get("curves", {}))]
        found["years"] += [row | year for year in note.get("years", [])]
        found["crews"] += [{**row, "crew": name, **crew} for name, crew in note.get("crews", {}).items()]
        found["spares"] += [{**row, "spare": name, **store} for name, store in note.get("spares", {}).items()]
        for name, life in note.get("remaining_life", {}).items():
            found["remaining_life"].append({"part": name} | {key: life[key] for key in life if key != "curve"})
    return found


def _points(curves: JsonRow) -> Iterator[JsonRow]:
    for i in range(len(curves.get("time", []))):
        yield {key: curve[i] for key, curve in curves.items() if key != "errors"}


def _fits(details: JsonRow) -> list[JsonRow]:
    return [
        {
            "name": name,
            "distribution": fit["distribution"],
            "parameter": key,
            "value": value,
            "interval": fit["intervals"][key],
        }
        for name, fit in details.get("fits", {}).items()
        for key, value in fit["parameters"].items()
    ]


def rule_line(line: dict[str, Any], per: str) -> dict[str, Any]:
    """A line of a rule under its headings. Its values may also be whole columns."""
    orders = {f"order for {unit}": order for unit, order in line["orders"].items()}
    return {**line["when"], **orders, f"times {per}": line["visits"]}


def _plan(details: dict[str, Any]) -> Columns:
    """Beside each interval, which is in the file's unit, it is given in words."""
    words = Wording.from_json(details)
    lines = []
    for line in details.get("plan", []):
        cells = {}
        for key, value in line.items():
            cells[key] = _flat_value(value)
            if key.endswith("_date") and value:
                cells[key] = datetime.date.fromisoformat(value)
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


def _as_columns(records: list[dict[str, Any]]) -> Columns:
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
