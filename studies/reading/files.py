"""Reads and checks a whole study file."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...models.errors import ModelError
from ...models.plant import Diagram
from ...models.simplify import simplified
from ..errors import InputError, Mistake
from ..units import HOURS, USAGE
from . import limits
from .documents import read_document
from .expressions import NAME
from .nodes import Node, as_node
from .parameters import Parameters
from .questions import read_study
from .ranges import read_ranges
from .reader import Reader
from .source import Source
from .study import Study

if TYPE_CHECKING:
    from ...models.fitting import Fit


@dataclass(frozen=True, eq=False, repr=False)
class StudyFile:
    """A study file that has been checked. `document` is its plain data, with the model and any settings put in."""

    name: str
    path: str
    description: str
    document: dict[str, Any]
    source: Source
    studies: dict[str, Study]

    def __repr__(self) -> str:
        return f"StudyFile({self.name!r}, studies={list(self.studies)})"


def load(source: str | os.PathLike[str] | Mapping[str, Any], *, set: Mapping[str, Any] | None = None) -> StudyFile:
    """Reads a study from a file or a dict, fits its data and checks it. `set` replaces the values of parameters.

    Raises `InputError` with every mistake found.
    """
    mistakes: list[Mistake] = []
    settings = {
        name: value if isinstance(value, Node) else as_node(value, "set", name) for name, value in (set or {}).items()
    }
    if isinstance(source, Mapping):
        return read_file(as_node(source, "study"), Path(), "Study", settings, mistakes)
    path = Path(source)
    return read_file(read_document(path, mistakes), path.parent, path.stem, settings, mistakes)


def read_file(
    root: Node,
    folder: Path,
    name: str,
    settings: dict[str, Node],
    mistakes: list[Mistake],
    fits: Mapping[str, "Fit"] | None = None,
) -> StudyFile:
    """Given `fits`, no other file is opened."""
    reader = Reader(Parameters({}, None, mistakes), mistakes)
    if not isinstance(root.value, dict) or not root.value:
        raise InputError(root.mistake('this is not a study file, which has keys such as "model" and "studies".'))
    fields = reader.fields(root, "file")
    unit = reader.prose(fields.get("time_unit")) or "h"
    if "time_unit" in fields and unit.lower() not in (*HOURS, *USAGE):
        reader.known(unit, fields["time_unit"], [*HOURS, *USAGE], "unit")
        unit = "h"
    hours, parameters = HOURS.get(unit.lower()), _parameters(reader, fields.get("parameters"), settings)
    reader.parameters = Parameters(parameters, hours, mistakes)
    data = {
        key: _entry(reader, at) for key, at in reader.entries(fields.get("data"), "files of records by name").items()
    }
    found = fits if fits is not None else _fit(reader, data, folder, hours)
    fitted = {
        f"{key}.{part}": root.holding(x) for key, fit in found.items() if fit for part, x in fit.parameters.items()
    }
    model = _model(reader, fields["model"], folder if fits is None else None) if "model" in fields else None
    source = Source(unit, hours, parameters | fitted, model, found)
    source.uncertain = read_ranges(reader, fields.get("uncertain"), "spread")
    if model is None and not data and not mistakes:
        reader.fail(root, 'the key "model" is missing.')
    elif model is not None:
        _check_model(source, model, mistakes)
    written = reader.entries(fields.get("studies"), "studies by name")
    if not written and (model or data):
        written = as_node({"today": {"kind": "evaluate"}} if model else {"fits": {"kind": "fit"}}, root.file).value
    studies = {key: study for key in written if (study := read_study(source, key, written, mistakes))}
    name, description = reader.prose(fields.get("name")) or name, reader.prose(fields.get("description"))
    if mistakes:
        raise InputError(*sorted(mistakes, key=lambda mistake: (mistake.file != root.file, mistake.line or 0)))
    resolved = {"parameters": root.holding(parameters), "model": model, "data": root.holding(data)}
    document = {"name": name} | root.plain() | {key: at.plain() for key, at in resolved.items() if at and at.value}
    for entry in document.get("data", {}).values() if data and fits is None else ():
        entry["file"] = (folder / entry["file"]).resolve().as_posix()
    return StudyFile(name, root.file, description, document, source, studies)


def _parameters(reader: Reader, node: Node | None, settings: dict[str, Node]) -> dict[str, Node]:
    written = reader.entries(node, "values by name")
    if node and len(written) > limits.PARAMETERS:
        raise InputError(node.mistake(f"more than the limit of {limits.PARAMETERS:,} parameters"))
    for name, at in written.items():
        if not re.fullmatch(NAME, name):
            reader.fail(at, "a parameter's name has only letters, digits and _, and does not start with a digit.")
    for name, at in settings.items():
        reader.known(name, at, written, "parameter")
    return written | {name: at for name, at in settings.items() if name in written}


def _entry(reader: Reader, node: Node, depth: int = 0) -> Node:
    """An entry under `data`, with parameters put in."""
    if isinstance((node := reader.resolve(node, numbers=True)).value, dict) and depth < 2:
        return node.holding({key: _entry(reader, at, depth + 1) for key, at in node.value.items()})
    return node


def _fit(reader: Reader, data: dict[str, Node], folder: Path, hours: float | None) -> dict[str, "Fit | None"]:
    if not data:
        return {}
    from ..records.entry import fit_entry
    from ..records.keys import check_entry

    fits: dict[str, Fit | None] = {}
    for name, node in data.items():
        faults = check_entry(entry := node.plain())
        for path, message in faults:
            at = node
            for step in path:
                at = at.value.get(step, at) if isinstance(at.value, dict) else at
            reader.fail(at, message)
        try:
            fits |= {name: None} if faults else fit_entry(name, entry, folder, hours)
        except InputError as error:
            fits[name] = None
            reader.mistakes += [m if m.file else replace(m, file=node.file, line=node.line) for m in error.mistakes]
    return fits


def _model(reader: Reader, node: Node, folder: Path | None) -> Node:
    """The model itself, if the node gives the path of its file."""
    path = reader.resolve(node).value
    if not isinstance(path, str) or path.startswith("$") or folder is None:
        return node
    if not os.path.isfile(folder / path):
        message = f'no file "{folder / path}". Give the model itself, or its path relative to this file.'
        raise InputError(*reader.mistakes, node.mistake(message))
    found = read_document(folder / path, reader.mistakes)
    return found.value["model"] if isinstance(found.value, dict) and "model" in found.value else found


def _check_model(source: Source, node: Node, mistakes: list[Mistake]) -> None:
    binding = source.bind({})
    faults = binding.mistakes + binding.reader.present_faults()
    mistakes += faults
    for name, span in source.uncertain.items():
        mistakes += [mistake for option in span.options for mistake in source.bind({name: option}).mistakes]
        if not span.options and name not in binding.parameters.formulas and name not in binding.parameters.broken:
            mistakes.append(span.node.mistake(f"{name} is not a number. List the values it may have instead."))
        elif span.listed is None and binding.counts(name):
            mistakes.append(span.node.mistake(f"{name} must be a whole number. Add step: 1, or list its values."))
    if isinstance(binding.model.form, Diagram) and not mistakes:
        from ...models.solvers.chain import diagram_chain

        try:
            for _, form in simplified(binding.model.form, binding.numbers({}, 1)[0]):
                diagram_chain(form)
        except ModelError as error:
            mistakes.append(binding.reader.entries(node, "keys").get("transitions", node).mistake(f"{error}."))
