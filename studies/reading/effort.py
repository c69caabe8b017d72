"""Refuses, before the work starts, a file that would take too long to check."""

from ..errors import InputError
from . import limits
from .nodes import Node
from .reader import Reader


def check_effort(reader: Reader, root: Node, model: Node | None, studies: list[Node], uncertain: Node | None) -> None:
    """The model and the parameters are read again for each study, each policy and each option that is no number."""
    if len(studies) > limits.STUDIES:
        message = f"more than the limit of {limits.STUDIES} studies. Split the file."
        raise InputError(studies[limits.STUDIES].mistake(message))
    quiet = Reader(reader.parameters, [])
    reader.parameters.size(root)
    size = len(reader.parameters.nodes) + (reader.parameters.size(model) if model else 0)
    readings = _options(quiet, uncertain)
    for study in studies:
        keys = _inside(quiet, study)
        searches = (keys.get("vary"), _inside(quiet, keys.get("optimize")).get("vary"))
        readings += 1 + len(_inside(quiet, keys.get("policies"))) + sum(_options(quiet, vary) for vary in searches)
        if readings * (size + 20) > limits.REREAD_VALUES:
            message = (
                f"{readings:,} studies, policies and options, for a model of {size:,} values, pass the limit of "
                f"{limits.REREAD_VALUES:,} values to check. Split the file."
            )
            raise InputError(study.mistake(message))


def _inside(reader: Reader, node: Node | None) -> dict[str, Node]:
    return found if node is not None and isinstance(found := reader.resolve(node).value, dict) else {}


def _options(reader: Reader, node: Node | None) -> int:
    lists = (reader.items(at) for at in _inside(reader, node).values())
    return sum(len(items) for items in lists if not all(map(reader.parameters.is_meant_as_number, items)))
