"""Reads objectives that are arithmetic on metrics and parameters, or from Python a function of them."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ...models.metrics import OF_ANY_MODEL
from ...models.numbers import Array
from ..metric_names import is_parameter
from .expressions import Formula, evaluate, names_in
from .study import Derived

Function = Callable[[Mapping[str, Array]], Any]

#: How a function stands in a study's plain data.
CALL = re.compile(r"\w+\(\)")


class BadFunction(Exception):
    """The message goes on from the function's name."""


def call_of(function: Function) -> str:
    name = getattr(function, "__name__", "")
    return f"{name if name.isidentifier() else 'objective'}()"


def take_functions(document: Mapping[str, Any]) -> tuple[Mapping[str, Any], dict[str, Function]]:
    """The document with a call such as `risk()` in place of each function among its objectives, and the functions."""
    functions: dict[str, Function] = {}

    def named(item: Any) -> Any:
        if not callable(item):
            return item
        call = call_of(item)
        count = 1
        while functions.setdefault(call, item) != item:
            call = f"{call_of(item)[:-2]}{(count := count + 1)}()"
        return call

    def search(keys: Any, nested: bool = False) -> Any:
        if not isinstance(keys, Mapping):
            return keys
        keys = dict(keys)
        for key, value in keys.items():
            if key in ("minimize", "maximize"):
                keys[key] = list(map(named, value)) if isinstance(value, list | tuple) else named(value)
            elif key == "optimize" and not nested:
                keys[key] = search(value, nested=True)
        return keys

    if isinstance(studies := document.get("studies"), Mapping):
        document = {**document, "studies": {name: search(keys) for name, keys in studies.items()}}
    return document, functions


def of_formula(formula: Formula) -> Derived:
    parameters = list(dict.fromkeys(names_in(formula)))

    def compute(inputs: Mapping[str, Array]) -> Array:
        return evaluate(formula, {name: inputs[f"${name}"] for name in parameters}, inputs)

    return Derived((*dict.fromkeys(names_in(formula, "metric")), *(f"${name}" for name in parameters)), compute)


def of_function(function: Function) -> Derived:
    """Calls it once on made-up values, to learn which metrics must be computed for it."""
    watched = _Watched()
    column_from(Derived((), function), watched, 2)
    return Derived(tuple(watched.asked), function)


class _Watched(Mapping[str, Array]):
    """Has any key, and notes those that are asked for. As a whole, it is the long-run metrics of any model."""

    def __init__(self) -> None:
        self.asked: dict[str, None] = {}

    def __getitem__(self, name: str) -> Array:
        self.asked[str(name)] = None
        return np.array([1.0, 2.0]) if is_parameter(str(name)) else np.array([0.5, 0.6])

    def __iter__(self) -> Iterator[str]:
        return iter(OF_ANY_MODEL)

    def __len__(self) -> int:
        return len(OF_ANY_MODEL)


def column_from(derived: Derived, inputs: Mapping[str, Array], size: int) -> Array:
    """It gets copies, so that it cannot change the results."""
    if isinstance(inputs, dict):
        inputs = {name: np.array(column) for name, column in inputs.items()}
    try:
        with np.errstate(all="ignore"):
            found = derived.compute(inputs)
    except KeyError as error:
        raise BadFunction(f"asked for {error} only now. Read every metric that it needs in every call.") from error
    except Exception as error:
        raise BadFunction(
            f"raised {type(error).__name__}: {error}. It gets a map from each metric or $parameter to an array."
        ) from error
    column = np.asarray(found) if hasattr(found, "__array__") or isinstance(found, list | tuple) else np.empty(0)
    if column.shape != (size,) or column.dtype.kind not in "fiub":
        raise BadFunction(f"must return an array with a number for each candidate, not {type(found).__name__}.")
    return column.astype(float)
