"""A study, read and checked."""

import datetime
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...models.decisions.task import Task
from ...models.numbers import Array
from ...models.request import Request
from ...optim import Categorical, Continuous, Options, Stepped
from ...optim.problem import Variable
from ..metric_names import is_parameter
from .expressions import Formula, names_in
from .nodes import Node
from .ranges import Range


class Objective(NamedTuple):
    """`name` is a metric, a statistic of one, `$` and a variable, or the text of a derived objective."""

    name: str
    maximize: bool

    def with_all_digits(self) -> "Objective":
        """The same aim. An availability near 1 would lose the digits that vary, so its complement stands in."""
        if self.name == "availability":
            return Objective("unavailability", not self.maximize)
        return self


class Limit(NamedTuple):
    text: str
    left: Formula
    sign: str
    right: Formula

    def names(self, kind: str) -> list[str]:
        return [*names_in(self.left, kind), *names_in(self.right, kind)]


class Derived(NamedTuple):
    """An objective that is worked out from the `inputs`: metrics, statistics, and `$` and a parameter."""

    inputs: tuple[str, ...]
    compute: Callable[[Mapping[str, Array]], Any]


@dataclass(frozen=True, eq=False)
class Goal:
    """What a search looks for."""

    vary: dict[str, Range]
    objectives: tuple[Objective, ...]
    limits: tuple[Limit, ...]
    options: Options
    derived: dict[str, Derived] = field(default_factory=dict)

    @cached_property
    def each(self) -> dict[str, list[str]]:
        """For each parameter that has `each: true`, its variables TAG.parameter, in the order of the register."""
        found: dict[str, list[str]] = {}
        for name, span in self.vary.items():
            if span.each:
                found.setdefault(span.each, []).append(name)
        return found

    @property
    def quantities(self) -> list[str]:
        """The metrics and statistics that it reads."""
        names: list[str] = []
        for name, _ in self.objectives:
            names += self.derived[name].inputs if name in self.derived else [name]
        names += [name for limit in self.limits for name in limit.names("metric")]
        return [name for name in dict.fromkeys(names) if not is_parameter(name)]

    @property
    def combinations(self) -> float:
        """How many policies there are; infinite if a variable is continuous."""
        sizes = [math.inf if span.listed is None else len(span.listed) for span in self.vary.values()]
        if sum(map(math.log10, sizes)) > 300:  # more than a float can hold
            return math.inf
        return math.prod(sizes)

    @property
    def variables(self) -> list[Variable]:
        def variable(name: str, span: Range) -> Variable:
            if span.options:
                return Categorical(name, range(len(span.options)))
            if span.values is not None:
                return Stepped(name, np.unique(span.values).tolist())
            return Continuous(name, span.low, span.high, span.log)

        return [variable(name, span) for name, span in self.vary.items()]


@dataclass(eq=False)
class Study:
    """`metric` is what a comparison ranks by, or what a sensitivity study explains.

    `bounds` has, for each figure of the request's luck, the formula that it is compared with. `date` is the day from
    which a plan counts. A policy study has a `task`, its knowledge as `style`, and perhaps a `time_limit` in seconds.
    """

    name: str
    kind: str
    node: Node
    description: str
    settings: dict[str, Node]
    horizon: Node | None
    request: Request
    draws: int | None
    policies: dict[str, dict[str, Node]] = field(default_factory=dict)
    vary: dict[str, Range] = field(default_factory=dict)
    factors: list[str] = field(default_factory=list)
    style: str = ""
    metric: str = ""
    budget: int | None = None
    goal: Goal | None = None
    of_model: bool = True
    date: datetime.date | None = None
    bounds: dict[str, Formula] = field(default_factory=dict)
    task: Task | None = None
    time_limit: float | None = None

    @property
    def choices(self) -> list[str]:
        """The parameters that its policies set, or that its search varies."""
        return [*(self.goal.vary if self.goal else ()), *(name for it in self.policies.values() for name in it)]

    @property
    def mentioned(self) -> list[str]:
        """All the parameters that it sets, varies, looks at or limits."""
        names = [*self.settings, *self.choices, *self.vary, *self.factors]
        if self.goal:
            names += [name for limit in self.goal.limits for name in limit.names("parameter")]
            names += [name[1:] for it in self.goal.derived.values() for name in it.inputs if is_parameter(name)]
        return list(dict.fromkeys(names))
