"""Reads a study from a file or a dict."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..catalogue import QUESTIONS
from ..description.model import Description
from ..description.register import register_cautions, replaced_cells
from ..errors import Mistake
from ..memory import collector_paused
from ..reading.derived import Function, take_functions
from ..reading.documents import read_document
from ..reading.files import StudyFile, read_file
from ..reading.nodes import Node, as_node


def load(source: str | os.PathLike[str] | Mapping[str, Any], *, set: Mapping[str, Any] | None = None) -> StudyFile:
    """Reads a study from a file or a dict, fits its data and checks it. `set` replaces the values of parameters.

    Raises `InputError` with every mistake found.
    """
    if isinstance(source, Mapping):
        return from_document(*take_functions(source), set)
    mistakes: list[Mistake] = []
    path = Path(source)
    with collector_paused():
        return read_file(read_document(path, mistakes), QUESTIONS, path.parent, path.stem, _settings(set), mistakes)


def cautions_of(file: StudyFile, model: Description) -> list[str]:
    """What is allowed, but may well be a slip."""
    studies = file.studies.values()
    tasks = [study.task for study in studies if study.task]
    cautions = model.cautions(horizon=any(study.horizon for study in studies), tasks=tasks)
    return cautions + [message for _, message in (*register_cautions(file.source), *replaced_cells(file.source))]


@collector_paused()
def from_document(
    document: Mapping[str, Any], functions: Mapping[str, Function], values: Mapping[str, Any] | None
) -> StudyFile:
    return read_file(as_node(document, "study"), QUESTIONS, Path(), "Study", _settings(values), [], None, functions)


def _settings(values: Mapping[str, Any] | None) -> dict[str, Node]:
    return {name: it if isinstance(it, Node) else as_node(it, "set", name) for name, it in (values or {}).items()}
