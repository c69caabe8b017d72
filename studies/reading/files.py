"""Reads and checks a whole study file."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ..errors import InputError, Mistake
from ..fence import admit
from ..records.register import RegisterTable
from ..units import HOURS, USAGE
from . import limits
from .cycle_files import CycleFiles
from .derived import Function
from .documents import read_document
from .effort import check_effort
from .expressions import NAME
from .inspections import inspected_by_rules
from .mistakes import distinct, note, refusal
from .nodes import Node, as_node
from .parameters import Parameters
from .reader import Reader
from .register import Register, read_register, register_of
from .source import Source
from .study import Study
from .study_reader import Question, read_study
from .terms import read_currency, read_labels

if TYPE_CHECKING:
    from ...models.fitting import Fit

_Nodes = dict[str, Node]
_BAD_NAME = "a parameter's name has only letters, digits and _, and does not start with a digit."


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


def read_file(
    root: Node,
    questions: Mapping[str, Question],
    folder: Path,
    name: str,
    settings: dict[str, Node],
    mistakes: list[Mistake],
    fits: Mapping[str, "Fit"] | None = None,
    functions: Mapping[str, Function] | None = None,
    table: RegisterTable | None = None,
    cycle_files: CycleFiles | None = None,
) -> StudyFile:
    """`questions` says how to read each kind of study. Given `fits`, `cycle_files` and any register's `table`, no file
    is opened.
    """
    reader = Reader(Parameters({}, None, mistakes), mistakes)
    if not isinstance(root.value, dict) or not root.value:
        raise InputError(root.mistake('this is not a study file, which has keys such as "model" and "studies".'))
    fields = reader.fields(root, "file")
    parameters, of_rows = _parameters(reader, fields.get("parameters"), settings)
    if reader.is_parameter(fields.get("time_unit")):
        # Only to look the unit up. Their mistakes are noted below, once the unit is known.
        reader.parameters = Parameters(parameters, 1.0, [])
    unit = _unit(reader, fields.get("time_unit"))
    hours = HOURS.get(unit.lower())
    reader.parameters = Parameters(parameters, hours, mistakes)
    entries = reader.entries(fields.get("data"), "files of records by name")
    data = {key: _entry(reader, at) for key, at in entries.items()}
    found: Mapping[str, Fit | None] = _fit(reader, data, folder, hours) if fits is None else fits
    fitted = {
        f"{key}.{part}": root.holding(x) for key, fit in found.items() if fit for part, x in fit.parameters.items()
    }
    currency = read_currency(reader, fields.get("currency"))
    # A parameter that is used outside the model is settled once the file is read, so no study can vary it.
    settled = set(reader.used)
    model = fields.get("model")
    home = folder
    if model is not None:
        model, home = _model(reader, model, folder if fits is None else None, unit)
    if model is not fields.get("model"):
        settled |= reader.used
    reader.used = set()
    register, register_keys = _register(reader, model, home, settings, table)
    of_rows = _of_rows(reader, of_rows, register, fitted)
    labels = read_labels(reader, fields.get("labels"), parameters | fitted, register)
    settled |= reader.used
    parameters |= of_rows
    source = Source(unit, hours, parameters | fitted, model, found, settled=settled, functions=functions or {})
    source.currency = currency
    source.labels = labels
    source.register = register
    source.cycle_files = cycle_files or CycleFiles(home.resolve().as_posix())
    if fitted:
        reader.parameters = Parameters(source.parameters, hours, [])
    written = reader.entries(fields.get("studies"), "studies by name")
    source.looked_at = inspected_by_rules(Reader(reader.parameters, []), fields.get("studies"))
    check_effort(reader, root, model, list(written.values()), fields.get("uncertain"), register)
    source.uncertain = source.ranges(reader, fields.get("uncertain"), "spread")
    if model is None and not data and not mistakes:
        reader.fail(root, 'the key "model" is missing.')
    elif model is not None:
        _check_model(source, reader)
    if not written and model:
        written = as_node({"today": {"kind": "evaluate"}}, root.file).value
    elif not written and data:
        written = as_node({"fits": {"kind": "fit"}}, root.file).value
    studies = _studies(reader, source, questions, written)
    name = reader.prose(fields.get("name")) or name
    description = reader.prose(fields.get("description"))
    if mistakes:
        raise refusal(mistakes, root.file)
    resolved = {"parameters": root.holding(parameters), "model": model, "data": root.holding(data)}
    parts = root.value | {key: at for key, at in resolved.items() if at and at.value}
    document: dict[str, Any] = {"name": name} | root.holding(parts).plain()
    if register_keys and model:
        document["model"] = model.holding(reader.map_in(model)).plain() | {"register": register_keys}
    source.cycle_files.make_absolute([document.get("model"), document.get("parameters")])
    if data and fits is None:
        _make_absolute(document["data"], folder)
    return StudyFile(name, root.file, description, document, source, studies)


def _studies(reader: Reader, source: Source, questions: Mapping[str, Question], written: _Nodes) -> dict[str, Study]:
    mistakes = reader.mistakes
    studies = {}
    for name, node in written.items():
        if not node.blank:
            study = read_study(source, questions, name, written, Reader(reader.parameters, mistakes))
            if study:
                studies[name] = study
        mistakes[:] = distinct(mistakes)
    return studies


def _make_absolute(data: dict[str, Any], folder: Path) -> None:
    """The paths of the records, so that the document can be run from any folder."""
    for entry in data.values():
        for table in (entry, entry.get("assets")):
            if isinstance(table, dict):
                table["file"] = (folder / table["file"]).resolve().as_posix()


def _unit(reader: Reader, node: Node | None) -> str:
    unit = reader.prose(node) or "h"
    if node is None or unit.lower() in (*HOURS, *USAGE):
        return unit
    return reader.known(unit, node, [*HOURS, *USAGE], "unit") or "h"


def _parameters(reader: Reader, node: Node | None, settings: dict[str, Node]) -> tuple[_Nodes, _Nodes]:
    """The parameters, and those names with a dot in them, which may be TAG.parameter."""
    written = reader.entries(node, "values by name")
    if node and not isinstance(node.value, dict | None):
        raise refusal(reader.mistakes, node.file)  # every $name would be unknown
    if node and len(written) > limits.PARAMETERS:
        raise InputError(node.mistake(f"more than the limit of {limits.PARAMETERS:,} parameters"))
    dotted = {name: at for name, at in (written | settings).items() if "." in name}
    written = {name: at for name, at in written.items() if name not in dotted}
    for name, at in written.items():
        if not re.fullmatch(NAME, name):
            reader.fail(at, _BAD_NAME)
    for name, at in settings.items():
        if name not in dotted:
            reader.known(name, at, written, "parameter")
    return written | {name: at for name, at in settings.items() if name in written}, dotted


def _register(
    reader: Reader, model: Node | None, folder: Path, settings: _Nodes, table: RegisterTable | None
) -> tuple[Register | None, dict[str, Any]]:
    """The model's register, if it has one; and if it was read from its file, the keys that would read it again."""
    if model is None or "register" not in Reader(reader.parameters, []).map_in(model):
        return None, {}
    keys = _entry(reader, reader.map_in(model)["register"])
    if table:
        return register_of(table, reader.mistakes), {}
    return read_register(reader, keys, folder, settings)


def _of_rows(reader: Reader, dotted: _Nodes, register: Register | None, fitted: _Nodes) -> _Nodes:
    """Those names that are TAG.parameter. For any other, the mistake is noted."""
    parameters = reader.parameters.shared
    found = {}
    for name, at in dotted.items():
        if register and register.has(name, parameters):
            found[name] = at
        elif register:
            reader.fail(at, register.unknown(name, parameters))
        elif at.place.startswith("parameters."):
            reader.fail(at, _BAD_NAME)
        else:
            reader.known(name, at, parameters, "parameter")
    clashes = [name for name in fitted if register and register.has(name, parameters)]
    if register and clashes:
        message = f'{clashes[0]} would be both this row\'s and that of a fit. Rename the entry under "data".'
        raise InputError(*reader.mistakes, register.rows[clashes[0].rpartition(".")[0]].node.mistake(message))
    return found


def _entry(reader: Reader, node: Node, depth: int = 0) -> Node:
    """An entry under `data`, with parameters put in."""
    node = reader.resolve(node, numbers=True)
    if isinstance(node.value, dict) and depth < 2:
        return node.holding({key: _entry(reader, at, depth + 1) for key, at in node.value.items()})
    return node


def _fit(reader: Reader, data: dict[str, Node], folder: Path, hours: float | None) -> dict[str, "Fit | None"]:
    if not data:
        return {}
    from ..records.entry import fit_entry
    from ..records.keys import check_entry

    fits: dict[str, Fit | None] = {}
    for name, node in data.items():
        entry = node.plain()
        faults = check_entry(entry)
        reader.fail_each(node, faults)
        if faults:
            fits[name] = None
            continue
        try:
            fits |= fit_entry(name, entry, folder, hours)
        except InputError as error:
            fits[name] = None
            for mistake in error.mistakes:
                if not mistake.file:
                    mistake = replace(mistake, file=node.file, line=node.line)
                reader.mistakes.append(mistake)
    return fits


def _model(reader: Reader, node: Node, folder: Path | None, unit: str) -> tuple[Node, Path]:
    """The model itself, if the node gives the path of its file; and the folder that it was written in."""
    path = reader.resolve(node).value
    if not isinstance(path, str) or path.startswith("$") or folder is None:
        return node, folder or Path()
    file = folder / path.replace("\\", "/")
    admit(file)
    if not os.path.isfile(file):
        message = f'no file "{file}". Give the model itself, or its path relative to this file.'
        raise InputError(*reader.mistakes, node.mistake(message))
    found = read_document(file, reader.mistakes)
    if not isinstance(found.value, dict) or "model" not in found.value:
        return found, file.parent
    theirs = unit
    if len(found.value) > 1:
        theirs = _unit(reader, found.value.get("time_unit"))
    if HOURS.get(theirs.lower(), theirs.lower()) != HOURS.get(unit.lower(), unit.lower()):
        reader.fail(node, f'"{path}" counts time in {theirs}, but this file in {unit}. Give both the same time_unit.')
    return cast(Node, found.value["model"]), file.parent


def _check_model(source: Source, reader: Reader) -> None:
    binding = source.bind({})
    mistakes = reader.mistakes
    note(mistakes, *binding.faults())
    for name, span in source.uncertain.items():
        note(mistakes, *source.sample_faults(name, span, {}, None))
        for option in span.options:
            note(mistakes, *source.bind({name: option}).mistakes)
        if name not in binding.parameters.nodes:
            continue
        if not span.options and not binding.parameters.has_number(name) and name not in binding.parameters.broken:
            note(mistakes, span.node.mistake(f"{name} is not a number. List the values it may have instead."))
        elif span.is_continuous and binding.counts(name):
            note(mistakes, span.node.mistake(f"{name} must be a whole number. Add step: 1, or list its values."))
    source.refuse_unused(
        reader, source.parameters | {name: it.node for name, it in source.uncertain.items()}, [binding]
    )
    source.uncertain = source.for_each_row(reader, source.uncertain, [binding])
    if len(source.uncertain) > limits.PARAMETERS:
        last = [*source.uncertain.values()][-1].node
        reader.fail(last, f'more than the limit of {limits.PARAMETERS:,} uncertain parameters. Use "each" on fewer.')
