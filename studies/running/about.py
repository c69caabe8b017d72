"""What a run records of itself in run.json, and the study file that it can be resumed from."""

import logging
import platform
from collections.abc import Mapping
from datetime import datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..catalogue import QUESTIONS
from ..description.model import Description
from ..memory import collector_paused
from ..reading.cycle_files import CycleFiles
from ..reading.derived import Function
from ..reading.files import StudyFile, read_file
from ..reading.nodes import Node, as_node
from ..records.register import RegisterTable
from ..results.export import as_stored
from ..results.outputs import FORMAT
from .origins import origins_of, placed

_PACKAGES = ("availopt", "numpy", "scipy", "llvmlite", "deap", "pymoo", "optuna", "cma", "pandas")
_LOG = logging.getLogger("availopt")


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


@collector_paused()
def about_run(file: StudyFile, studies: list[str], **options: bool) -> dict[str, Any]:
    source = file.source
    model = None
    if source.model:
        words = Description(source)
        model = {"lines": words.lines(), "structure": words.structure(), "diagram": words.states()}
    root = Node(None, file.path, None, "")
    parts = {
        "parameters": root.holding(source.parameters),
        "model": source.model,
        "uncertain": root.holding({name: span.node for name, span in source.uncertain.items()}),
        "studies": root.holding({name: study.node for name, study in file.studies.items()}),
    }
    nodes = {key: part for key, part in parts.items() if part and part.value}
    about = {
        "format": FORMAT,
        "name": file.name,
        "description": file.description,
        "file": file.path,
        "created": datetime.now().astimezone().isoformat(timespec="seconds"),
        "time_unit": source.unit,
        "versions": _versions(),
        "model": model,
        "fits": {name: fit.to_json() for name, fit in source.fits.items() if fit},
        "document": file.document,
        "origins": origins_of(root.holding(nodes)),
        "studies": studies,
    }
    if source.register:
        about["register"] = vars(source.register.table)
    if source.cycle_files.columns:
        about["cycles"] = source.cycle_files.to_json()
    return dict(as_stored(about | options))


@collector_paused()
def study_file(about: dict[str, Any], functions: Mapping[str, Function] | None = None) -> StudyFile:
    """The file as it was read, without opening it or its records."""
    from ...models.fitting import Fit

    if (made_by := about["versions"]["availopt"]) != version("availopt"):
        _LOG.warning("The run was begun by availopt %s, so it may not end just as it would have then.", made_by)
    root = placed(as_node(about["document"], str(about["file"])), about["origins"])
    fits = {name: Fit.from_json(fit) for name, fit in about["fits"].items()}
    table = None
    if "register" in about:
        table = RegisterTable(**about["register"])
    return read_file(
        root, QUESTIONS, Path(), "", {}, [], fits, functions, table, CycleFiles.from_json(about.get("cycles", {}))
    )
