"""A rule as plain data: a ZIP file of NumPy arrays, one of which holds JSON. Reading it runs nothing."""

import io
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..solvers.structure import bdd
from .effort import Arrays
from .plans import JointRule, Layer, Plans, modes_of, states_in
from .rule import Rule
from .separate import SeparateRule
from .units import Unit

FORMAT = 1
_OF_A_UNIT = ("condition", "allowed", "start", "effects", "wear", "sights")


def packed(arrays: Arrays) -> bytes:
    file = io.BytesIO()
    np.savez(file, **arrays)  # type: ignore[arg-type]
    return file.getvalue()


def unpacked(data: bytes) -> Arrays:
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        return dict(arrays)


def to_bytes(rule: Rule) -> bytes:
    units = [{"name": it.name, "conditions": it.conditions, "options": it.options} for it in rule.units]
    about = {"format": FORMAT, "interval": rule.interval, "reviews": rule.reviews, "units": units}
    arrays = {"about": np.array(json.dumps(about))}
    arrays |= {f"{key}{place}": getattr(unit, key) for place, unit in enumerate(rule.units) for key in _OF_A_UNIT}
    chooser = rule.chooser
    if isinstance(chooser, JointRule):
        return packed(arrays | of_layers(chooser))
    diagram = chooser.diagram
    arrays |= {"nodes": np.array([diagram.level, diagram.low, diagram.high]), "root": np.array(diagram.root)}
    arrays |= {"importance": chooser.importance, "stakes": chooser.stakes, "setup": chooser.setup}
    return packed(arrays | {f"costs{place}": own for place, own in enumerate(chooser.costs)})


def from_bytes(data: bytes) -> Rule:
    arrays = unpacked(data)
    about = json.loads(str(arrays["about"]))
    if about["format"] > FORMAT:
        raise ValueError(f"the rule has format {about['format']}, but this release reads up to {FORMAT}")
    units = [
        Unit(**names | {key: arrays[f"{key}{place}"] for key in _OF_A_UNIT})
        for place, names in enumerate(about["units"])
    ]
    if "counts" in arrays:
        return Rule(with_layers(units, arrays), about["interval"], about["reviews"])
    level, low, high = arrays["nodes"]
    diagram = bdd.DecisionDiagram(tuple(bdd.Unit(it.name) for it in units), level, low, high, int(arrays["root"]))
    costs = [arrays[f"costs{place}"] for place in range(len(units))]
    chooser = SeparateRule(units, diagram, costs, arrays["importance"], arrays["stakes"], arrays["setup"])
    return Rule(chooser, about["interval"], about["reviews"])


def of_layers(rule: JointRule) -> dict[str, NDArray[Any]]:
    """The plans follow one another by review and then by mode. `counts` has their number for each."""
    modes = modes_of(rule.units)
    every = [layer[mode] for layer in rule.layers for mode in modes]
    return {
        "counts": np.array([len(plans.costs) for plans in every]).reshape(-1, len(modes)),
        "costs": np.concatenate([plans.costs.ravel() for plans in every]),
        "orders": np.concatenate([plans.orders for plans in every]),
    }


def with_layers(units: list[Unit], arrays: Arrays) -> JointRule:
    modes, counts = modes_of(units), arrays["counts"]
    sizes = counts * [states_in(units, mode) for mode in modes]
    costs = np.split(arrays["costs"], sizes.cumsum()[:-1])
    orders = np.split(arrays["orders"], counts.cumsum()[:-1])
    every = (Plans(own.reshape(len(first), -1), first) for own, first in zip(costs, orders, strict=True))
    layers: list[Layer] = [{mode: next(every) for mode in modes} for _ in counts]
    return JointRule(units, layers)
