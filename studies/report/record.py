"""The end of the report: the plant, the assumptions, and all that is needed to run it again."""

from collections.abc import Iterator
from itertools import islice
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from ...models.methods import METHODS
from ..metric_names import label
from ..phrases import percent, value_text
from ..results.outputs import RunOutput, StudyOutput
from .blocks import block_diagram
from .markup import Html, folded, table, tag
from .states import state_diagram
from .table import Table
from .tables import words_of

_MOST_LINES = 4000
_FEW_LINES = 45
_LINE = 100
#: Of more states or transitions than the first number, the inputs show the second number.
_MOST_ROWS = 300
_SAMPLE = 20


def plant(model: dict[str, Any]) -> Iterator[object]:
    """A plant of one part has no block diagram worth drawing."""
    if (structure := model["structure"]) and [it.get("count") for it in structure.get("members", [structure])] != [1]:
        yield tag("h3", "Block diagram"), block_diagram(structure)
    if model["diagram"] and model["diagram"]["transitions"]:
        yield tag("h3", "State diagram"), state_diagram(model["diagram"])
    lines = model["lines"]
    yield tag("h3", "Assumptions")
    yield folded(
        "The model in words, with the file's own parameters", _text(iter(lines)), shown=len(lines) < _FEW_LINES
    )


def method(result: RunOutput) -> Iterator[object]:
    about = result.about
    header = ["study", "method", "search", "evaluations", "horizon", "precision", "seed"]
    yield table(Table("", header, [_how(study) for study in result.studies.values()], 3))
    versions = ", ".join(f"{name} {number}" for name, number in about["versions"].items())
    currencies = (words_of(study).currency for study in result.studies.values())
    money = next(filter(None, currencies), "the unit of the study file")
    yield tag(
        "p", f"Plain times in the inputs are in {about['time_unit']}, and a year is 8,760 h. Money is in {money}."
    )
    yield tag("p", f"Made with {versions}.")
    # The folders above the file are the author's own affair. This kind of path splits at both kinds of slash.
    name = PureWindowsPath(str(about["file"])).name
    title = "Inputs"
    if name:
        title += f", from {name}"
    yield folded(title, _text(_outline(_abridged(about["document"]), "")))


def _abridged(document: dict[str, Any]) -> dict[str, Any]:
    """With only the first rows of a large diagram."""
    if not isinstance(document.get("model"), dict):
        return document
    model = dict(document["model"])
    for key in ("states", "transitions"):
        rows = model.get(key)
        if not isinstance(rows, dict | list) or len(rows) <= _MOST_ROWS:
            continue
        rest = f"{len(rows) - _SAMPLE:,} more are in study.yaml, in the result folder"
        if isinstance(rows, dict):
            model[key] = dict(islice(rows.items(), _SAMPLE)) | {"…": rest}
        else:
            model[key] = [*rows[:_SAMPLE], f"… {rest}"]
    return document | {"model": model}


def _how(study: StudyOutput) -> list[str]:
    details = study.details
    methods = [METHODS[code] for code in np.flatnonzero(np.bincount(study._rows.solved.method))]
    methods += [it for note in study._rows.solved.notes.values() for it in note.get("methods", {}).values()]
    used = ", ".join(map(label, dict.fromkeys(methods)))
    evaluations = horizon = precision = ""
    if not used and "fits" in details and not study.error:
        used = "maximum likelihood"
    if details.get("evaluations"):
        evaluations = value_text(details["evaluations"])
    if end := details.get("horizon") or details.get("period"):
        horizon = words_of(study).duration(end)
    if "simulation" in methods:
        precision = percent(details["precision"])
    search = details.get("search", {}).get("name", "")
    return [study.name, used, search, evaluations, horizon, precision, str(details.get("seed", ""))]


def _text(lines: Iterator[str]) -> Html:
    shown = [str(line)[: 20 * _LINE] for line in islice(lines, _MOST_LINES)]
    if next(lines, None) is not None:
        shown.append("… The rest is in study.yaml, in the result folder.")
    return tag("pre", "\n".join(shown))


def _outline(value: Any, indent: str) -> Iterator[str]:
    """Laid out like YAML, with every digit. A YAML writer would take longer than the rest of the report."""
    if isinstance(value, dict):
        entries = [(f"{key}:", item) for key, item in value.items()]
    else:
        entries = [("-", item) for item in value]
    for key, item in entries:
        text = value_text(item, digits=None)
        nested = isinstance(item, dict) or (isinstance(item, list) and any(isinstance(it, dict) for it in item))
        if nested and len(indent + key + text) > _LINE:
            yield indent + key
            yield from _outline(item, indent + "  ")
        else:
            yield f"{indent}{key} {text}"
