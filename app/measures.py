"""The unit of each number in a model and the curve of each distribution, as the reader itself takes them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..models.distributions import FAMILIES
from ..models.numbers import Array
from ..models.values import Time
from ..studies.errors import where_written
from ..studies.reading import quantities as q
from ..studies.reading.binding import bind
from ..studies.reading.cycle_files import CycleFiles
from ..studies.reading.expressions import Formula, names_in
from ..studies.reading.nodes import Node, as_node
from ..studies.reading.parameters import Parameters
from ..studies.reading.slots import SlotReader
from ..studies.units import HOURS
from ..studies.wording import Wording
from .values import map_at

_POINTS = 80


class Curve(NamedTuple):
    """A probability density, and the times by which a tenth and nine tenths have ended."""

    times: Array
    density: Array
    mean: float
    early: float
    late: float


@dataclass
class Measures:
    """By place. A parameter has the quantity of a place that uses it."""

    words: Wording = field(default_factory=lambda: Wording("h"))
    quantities: dict[str, q.Quantity] = field(default_factory=dict)
    curves: dict[str, Curve] = field(default_factory=dict)

    def unit(self, quantity: q.Quantity | None) -> str:
        """That of a plain number."""
        if quantity is None:
            return ""
        if quantity.power == 1:
            return self.words.unit
        money = self.words.currency * quantity.money
        if quantity.power == -1:
            return f"{money} per {self.words.unit}".strip()
        return money


class _Noting(SlotReader):
    noted: Measures

    def formula(self, node: Node, quantity: q.Quantity) -> Formula:
        formula = super().formula(node, quantity)
        self.noted.quantities[where_written(node.place)] = quantity
        if formula[0] == "parameter":
            self.noted.quantities.setdefault(f"parameters.{next(iter(names_in(formula)))}", quantity)
        return formula

    def time(self, node: Node | None, fixed: q.Quantity = q.DURATION, *, ends: bool = True) -> Time:
        faults = len(self.mistakes)
        time = super().time(node, fixed, ends=ends)
        if node and not time.fixed and len(self.mistakes) == faults:
            values = [self.value(self.formulas[slot]) for slot in time.slots]
            if curve := _curve(time.family, values):
                self.noted.curves[where_written(self.resolve(node).place)] = curve
        return time


def measure(data: dict[str, Any], fits: Mapping[str, Any], folder: Path) -> Measures:
    """It goes as far as it can in a model that has mistakes. A register's types are read once each, as components."""
    unit = str(data.get("time_unit") or "h")
    fitted = {f"{name}.{key}": x for name, fit in fits.items() if fit for key, x in fit.parameters.items()}
    root = as_node({"parameters": map_at(data, "parameters") | fitted, "model": map_at(data, "model")}, "")
    parameters = Parameters(root.value["parameters"].value, HOURS.get(unit.lower()), [])
    reader = _Noting(parameters, fits, [], CycleFiles(folder.as_posix()))
    reader.noted = Measures(Wording(unit, currency=str(data.get("currency") or "")))
    model = root.value["model"]
    parts = {name: it for key in ("types", "components") for name, it in _inside(model, key).items()}
    if "register" in model.value:
        kept = {key: it for key, it in model.value.items() if key not in ("register", "structure", "crews")}
        model = model.holding(kept | {"components": model.holding(parts)})
    bind(model, None, reader)
    return reader.noted


def _inside(node: Node, key: str) -> dict[str, Node]:
    if key in node.value and isinstance(node.value[key].value, dict):
        return dict(node.value[key].value)
    return {}


def _curve(name: str, values: list[float]) -> Curve | None:
    """The density is h(t) exp(-H(t))."""
    family = FAMILIES[name]
    parameters = [np.array([value]) for value in values]
    with np.errstate(all="ignore"):
        early, late, last = family.time_at(-np.log([0.9, 0.1, 0.005]), *parameters)
        mean = float(family.mean(*parameters)[0])
        if not (0 < last < math.inf and 0 < mean < math.inf):
            return None
        times = np.linspace(0, 1.05 * last, _POINTS + 1)[1:]
        cumulative, scaled = family.hazards(times, *parameters)
        density = np.nan_to_num(scaled / times * np.exp(-cumulative), posinf=0)
    if not density.max() > 0:
        return None
    return Curve(times, density, mean, float(early), float(late))
