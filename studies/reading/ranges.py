"""Reads what a study varies: lists, ranges and distributions of a parameter's values."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...models.distributions import FAMILIES
from ...models.numbers import Array
from ..phrases import significant
from . import limits
from . import quantities as q
from .dimensions import Powers, powers_of_time
from .keys import SECTIONS
from .laws import law
from .mistakes import note
from .nodes import Node
from .reader import Reader


class Standard(NamedTuple):
    """A value, and how it was written: "3 months"."""

    value: float
    text: str


@dataclass(frozen=True, eq=False)
class Range:
    """One of: `options` that are not all numbers; numeric `values`; a distribution; or all from `low` to `high`.

    A column of a parameter that has options holds their places in the list. `samples` are values written with units,
    one for each power of time, to try in the model.

    `each` is the parameter's name if every row of the register has its own variable, and else empty. `standard` are
    the values, least first, on which a plan is to be offered too.
    """

    node: Node
    options: tuple[Node, ...] = ()
    values: Array | None = None
    family: str = ""
    shape: tuple[float, ...] = ()
    low: float = 0.0
    high: float = 0.0
    log: bool = False
    samples: tuple[Node, ...] = ()
    each: str = ""
    standard: tuple[Standard, ...] = ()

    @property
    def listed(self) -> Array | None:
        """Every value that its column can take, if they can be listed."""
        if self.options:
            return np.arange(len(self.options), dtype=float)
        return self.values

    def quantile(self, shares: Array) -> Array:
        """The column at these shares of the way through it, strictly between 0 and 1."""
        if (listed := self.listed) is not None:
            places = (shares * len(listed)).astype(int)
            return np.asarray(np.sort(listed)[places])
        if self.family == "normal":
            from scipy.special import ndtri

            return np.asarray(self.shape[0] + self.shape[1] * ndtri(shares))
        if self.family:
            with np.errstate(all="ignore"):
                return FAMILIES[self.family].time_at(-np.log1p(-shares), *np.array(self.shape)[:, None])
        if self.log:
            return self.low * (self.high / self.low) ** shares
        return self.low + (self.high - self.low) * shares

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest of its numbers."""
        if self.values is None:
            return self.low, self.high
        return float(self.values.min()), float(self.values.max())

    @property
    def is_continuous(self) -> bool:
        return not self.options and self.values is None

    def plain(self, entry: float) -> Any:
        """The value that an entry of its column stands for."""
        if self.options:
            return self.options[int(entry)].plain()
        return float(entry)


def read_range(reader: Reader, name: str, node: Node, use: str) -> Range | None:
    """`name` is the parameter's. `use` is "sweep", "search" or "spread"."""
    node = reader.resolve(node)
    written = reader.map_in(node)
    extras = {key: written[key] for key in ("each", "standard") if key in written}
    bare = node
    if extras:
        bare = node.holding({key: at for key, at in written.items() if key not in extras})
    found = _range(reader, bare, use)
    if found and reader.flag(extras.get("each")):
        found = replace(found, each=name)
    if found and "standard" in extras:
        found = replace(found, standard=_standard(reader, extras["standard"], found, use))
    if found is None or reader.has_failed_under(node):
        return None
    if found.options:
        return replace(found, node=node)
    return replace(found, node=node, samples=_samples(reader, node))


def _standard(reader: Reader, node: Node, span: Range, use: str) -> tuple[Standard, ...]:
    items = reader.items(node)
    if use == "search" and span.each and span.options:
        reader.fail(node, 'this is for a range of numbers, and "values" has other things. Remove it.')
        return ()
    if use != "search" or not span.each:
        reader.fail(node, 'this is for a range of numbers in a search, with "each: true". Add that, or remove it.')
        return ()
    if not 0 < len(items) <= limits.STANDARD_VALUES:
        reader.fail(node, f"list from 1 up to the limit of {limits.STANDARD_VALUES} values, such as [1 month, 1 y].")
        return ()
    low, high = span.ends
    found: dict[float, Standard] = {}
    for at in items:
        value = reader.constant(at, q.ANY)
        text = str(Reader(reader.parameters, []).text(at)).strip()
        slack = 1e-12 * abs(value)
        if value + slack < low or value - slack > high:
            reader.fail(at, f"{text} lies outside the range. Widen the range, or remove this value.")
        found.setdefault(value, Standard(float(np.clip(value, low, high)), text))
    return tuple(sorted(found.values()))


def _samples(reader: Reader, node: Node) -> tuple[Node, ...]:
    samples: dict[Powers, Node] = {}
    for at in node.scalars():
        # A distribution's rate is one over its values.
        if isinstance(at.value, str) and not at.place.endswith(".rate") and (formula := reader.parameters.numeric(at)):
            samples.setdefault(powers_of_time(formula, reader.parameters.powers), at)
    return tuple(at for powers, at in samples.items() if powers)


def _range(reader: Reader, node: Node, use: str) -> Range | None:
    if isinstance(node.value, list) and node.value:
        return _list(reader, node)
    if not isinstance(node.value, dict):
        reader.expected(node, "a list of one or more values, or {min, max}")
        return None
    if "values" in node.value:
        if len(node.value) > 1:
            reader.fail(node, 'give either "values" or {min, max}.')
        values = node.value["values"]
        return _range(reader, values.holding(reader.items(values)), use)
    families = [key for key in node.value if SECTIONS["spread"].get(key, ("",))[0] == key]
    if use == "spread" and families:
        return _distribution(reader, node, families[0])
    return _between_ends(reader, node, use)


def _distribution(reader: Reader, node: Node, family: str) -> Range:
    if len(node.value) > 1:
        reader.fail(node, "give either one distribution or {min, max}.")
    formulas = law(reader, family, node.value[family], timed=False)
    note(reader.mistakes, *reader.present_faults())
    return Range(node, family=family, shape=tuple(map(reader.value, formulas)))


def _between_ends(reader: Reader, node: Node, use: str) -> Range | None:
    fields = reader.fields(node, "spread" if use == "spread" else "range")
    log = reader.flag(fields.get("log"))
    rule = q.ANY
    if log:
        rule = q.POSITIVE._replace(rule="a log range must lie above zero, but this is {}.", power=None)
    low = reader.constant(fields.get("min"), rule)
    high = reader.constant(fields.get("max"), rule)
    if math.isnan(low) or math.isnan(high):  # the mistake has been noted
        return None
    if low > high:
        reader.fail(node, f"min ({low:g}) is above max ({high:g}). Swap them.")
        return None
    if "points" in fields and (use != "sweep" or "step" in fields):
        reader.fail(fields["points"], 'this is for a sweep that has no "step". Remove it.')
    elif "step" in fields and log and use != "search":
        reader.fail(fields["step"], 'steps are even, so they do not go with "log". Remove one of the two.')
    elif "step" in fields:
        step = reader.constant(fields["step"], q.POSITIVE._replace(power=None), math.inf)
        if (steps := (high - low) / step) < limits.SWEEP_POINTS:
            values = low + np.arange(math.floor(steps + 1e-9) + 1) * min(step, high - low)
            return Range(node, values=np.minimum(_tidy(values), high))
        reader.fail(node, f"it has more than the limit of {limits.SWEEP_POINTS:,} values. Take larger steps.")
    elif use == "sweep":
        points = int(reader.constant(fields.get("points"), q.whole(1, limits.SWEEP_POINTS), 11))
        spaced = np.geomspace if log else np.linspace
        return Range(node, values=_tidy(spaced(low, high, points)), log=log)
    return Range(node, low=low, high=high, log=log)


def _tidy(values: Array) -> Array:
    """Without the rounding that makes three steps of 0.1 differ from 0.3."""
    if len(values) > 10_000:  # too slow, and nobody reads so many
        return values
    return np.array([significant(value, 15) for value in values.tolist()])


def _list(reader: Reader, node: Node) -> Range:
    items = reader.items(node)
    if all(reader.parameters.is_meant_as_number(item) for item in items):
        return Range(node, values=np.array([reader.constant(item, q.ANY) for item in items]))
    return Range(node, options=tuple(items))
