"""Refuses, before the work starts, a file that would take too long to check."""

from ..errors import InputError
from ..records.words import label
from . import limits
from .nodes import Node
from .reader import Reader
from .register import Register
from .tally import ROW_KEYS


def check_effort(
    reader: Reader,
    root: Node,
    model: Node | None,
    studies: list[Node],
    uncertain: Node | None,
    register: Register | None,
) -> None:
    """The model and the parameters are read again for each study, each policy and each option that is no number."""
    if len(studies) > limits.STUDIES:
        message = f"more than the limit of {limits.STUDIES} studies. Split the file."
        raise InputError(studies[limits.STUDIES].mistake(message))
    quiet = Reader(reader.parameters, [])
    # The model is measured apart, since its states and transitions have limits of their own.
    beside_model = {key: at for key, at in root.value.items() if at is not model and key not in ROW_KEYS}
    reader.parameters.size(root.holding(beside_model))
    size = in_rows = 0
    if model:
        size, in_rows = reader.parameters.model_size(model)
    size += len(reader.parameters.nodes)
    in_register = 0
    if model and register:
        in_register = _register_size(quiet, model, register)
    readings = _options(quiet, uncertain)
    for study in studies:
        keys = _inside(quiet, study)
        searches = (keys.get("vary"), _inside(quiet, keys.get("optimize")).get("vary"))
        readings += 1 + len(_inside(quiet, keys.get("policies"))) + sum(_options(quiet, vary) for vary in searches)
        for values, limit in (
            (size + 20, limits.REREAD_VALUES),
            (in_rows, limits.DIAGRAM_REREAD_VALUES),
            (in_register, limits.REGISTER_REREAD_VALUES),
        ):
            if readings * values > limit:
                message = (
                    f"{readings:,} studies, policies and options, for a model of {size + in_rows + in_register:,} "
                    f"values, pass the limit of {limit:,} values to check. Split the file."
                )
                raise InputError(study.mistake(message))


def _register_size(reader: Reader, model: Node, register: Register) -> int:
    """The values of each row's type, and of its cells."""
    measure = reader.parameters.size
    sizes = {label(name): measure(node) for name, node in _inside(reader, _inside(reader, model).get("types")).items()}
    largest = max(sizes.values(), default=0)
    size = 0
    for row in register.rows.values():
        size += sizes.get(label(row.type.value), largest) + sum(map(measure, row.cells.values()))
    if size > limits.REGISTER_VALUES:
        message = (
            f"with their types, the register's rows hold more than the limit of {limits.REGISTER_VALUES:,} values."
        )
        raise InputError(model.mistake(f'{message} Leave some out with "where".'))
    return size


def _inside(reader: Reader, node: Node | None) -> dict[str, Node]:
    if node is None:
        return {}
    return reader.map_in(node)


def _options(reader: Reader, node: Node | None) -> int:
    ranges = [
        _inside(reader, at).get("values", at)
        for name, at in _inside(reader, node).items()
        if "." not in name or "min" not in _inside(reader, at)  # the rows' own ranges are tried together
    ]
    lists = map(reader.items, ranges)
    return sum(len(items) for items in lists if not all(map(reader.parameters.is_meant_as_number, items)))
