"""Proves the best design of a series of independent blocks, where each discrete variable bears on one block.

There -log(availability) is a sum over the blocks, as are -log(reliability), U/A in a series that halts as one, and
every attribute. Each block's options are evaluated with the others held, and `optim.allocate` picks among them.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...models import features as f
from ...models.methods import METHODS, SIMULATED
from ...models.metrics import LIFE_CYCLE
from ...models.numbers import ZERO, Array
from ...models.plant import Plant
from ...models.solvers.parts import divide
from ...optim import Outcome
from ...optim.allocation import allocate
from ...optim.outcome import outcome_of_one
from ...optim.problem import is_within_limits
from ..analysis.findings import first_failure
from ..reading.binding import EVERYTHING, Binding
from ..reading.expressions import Formula, names_in
from ..reading.study import Limit, Objective
from ..results.rows import Rows
from .aims import sides
from .blocks import connected
from .scoring import Scorer

_ENUMERATED_ANYWAY = 5_000
_MOST_OPTIONS = 500_000
_MOST_STRUCTURES = 2_000
_LONG_RUN_CHANCES = ("availability", "unavailability")
_CHANCES = (*_LONG_RUN_CHANCES, "reliability", "point_availability")
#: The features under which a series' metrics are known to add up over its independent blocks.
SUPPORTS = (
    f.LIVES
    | f.REPAIRS
    | f.INSPECTIONS
    | f.BLOCKS
    | f.CAPACITIES
    | f.SUPPLIES
    | {f.DEMAND, f.SHORTFALL_COST, f.CYCLES}
    | {f.STAGES, f.PREVENTIVE, f.PREVENTIVE_CALENDAR, f.INSPECTION_CALENDAR, f.OPPORTUNISTIC, f.OPPORTUNISTIC_AGE}
    | {f.WEAR_WHILE_DOWN, f.CAUSE_ONLY, f.OVERRUN_WAITS, f.RESTART, f.DOWNTIME_COST, f.WAGES, f.LIFE_CYCLE, f.DISCOUNT}
    | f.MISREADINGS
    | {f.REPAIR_SUCCEEDS, f.DIAGNOSTICS, f.TEST_COVERAGE, f.IDLE_WEAR, f.START_FAILURE, f.SWITCH_BACK}
    | {f.LOAD_SHARING, f.NETWORK, f.SHARED_UNITS, f.COMMON_CAUSES}
)

#: How each metric adds up ("independent", "halting" or "sum"), and the components of each block.
_Shape = tuple[dict[str, str], set[frozenset[str]]]
_Term = Callable[[Rows], Array]
#: Beside the options of each block, three anchors and the answer are evaluated.
_BESIDE = 4


class _NotSeparable(Exception):
    pass


def _require(condition: object) -> None:
    if not condition:
        raise _NotSeparable


def allocation(scorer: Scorer) -> Outcome | None:
    """None if the problem has no such form, or nothing in it is feasible."""
    try:
        return _allocation(scorer)
    except _NotSeparable:
        return None


def _allocation(scorer: Scorer) -> Outcome:
    goal = scorer.goal
    values = {name: np.unique(listed) for name, span in goal.vary.items() if (listed := span.listed) is not None}
    _require(goal.options.search == "auto" and len(goal.objectives) == 1 and len(values) == len(goal.vary))
    _require(not (goal.derived or scorer.pace.noisy or scorer.statistics))
    _require(math.prod(map(len, values.values())) > _ENUMERATED_ANYWAY)
    sums, groups = _groups(scorer)
    options = sum(math.prod(len(values[name]) for name in group) for group in groups)
    _require(len(groups) > 1 and options + _BESIDE <= min(_MOST_OPTIONS, goal.options.budget or math.inf))
    terms = [_objective_term(goal.objectives[0], sums)]
    terms += [term for limit in goal.limits for term in _limit_terms(scorer, limit, sums, groups)]
    measure = partial(_measured, scorer, terms)
    scorer.evaluator.progress.expect(options)
    best, promised, proven = _best_options(measure, values, groups)
    rows, actual = measure(best)
    scores = scorer.judge(rows)
    _require(math.isclose(actual[0, 0], promised, rel_tol=1e-7, abs_tol=1e-12) and is_within_limits(scores).all())
    point = {name: np.array([int(best[name]) if span.options else best[name]]) for name, span in goal.vary.items()}
    return outcome_of_one("allocation", point, scores, feasible=True, proven=proven, evaluations=options + _BESIDE)


def _objective_term(objective: Objective, sums: dict[str, str]) -> _Term:
    name, maximize = objective
    _require(name in sums)
    _require(sums[name] == "sum" or maximize != (name == "unavailability"))
    sign = -1 if maximize and sums[name] == "sum" else 1
    return lambda rows: sign * _additive(name, sums[name], rows)


def _measured(scorer: Scorer, terms: list[_Term], batch: dict[str, Any]) -> tuple[Rows, Array]:
    """The rows, and their terms as (row, term). A variable that is held may have just its one value in the batch."""
    columns = np.broadcast_arrays(*map(np.atleast_1d, batch.values()))
    rows = scorer.rows(dict(zip(batch, columns, strict=True)))
    failure = first_failure(rows)
    _require(failure is None or failure.input)
    _require(not np.isin(rows.solved.method, (SIMULATED, METHODS.index("periodic"))).any())
    with np.errstate(all="ignore"):
        return rows, np.column_stack([term(rows) for term in terms])


def _best_options(
    measure: Callable[[dict[str, Any]], tuple[Rows, Array]], values: dict[str, Array], groups: list[list[str]]
) -> tuple[dict[str, Any], float, bool]:
    """The best value of each variable, the objective's term that they should give, and whether that is proven."""
    anchors = {name: column[[-1, len(column) // 2, 0]] for name, column in values.items()}
    _, at_anchors = measure(anchors)
    usable = np.flatnonzero(np.isfinite(at_anchors).all(axis=1))
    _require(len(usable))
    held = {name: column[usable[0]] for name, column in anchors.items()}
    base = at_anchors[usable[0]]
    grids = [np.array(list(itertools.product(*(values[name] for name in group)))) for group in groups]
    costs, usage = [], []
    for group, grid in zip(groups, grids, strict=True):
        steps = measure(held | dict(zip(group, grid.T, strict=True)))[1] - base
        costs.append(np.where(np.isfinite(steps).all(axis=1), steps[:, 0], np.inf))
        usage.append(np.nan_to_num(steps[:, 1:], posinf=0, neginf=0))
    try:
        found = allocate(costs, usage, -base[1:])
    except ValueError:
        found = None
    if found is None:
        raise _NotSeparable
    best: dict[str, Any] = {}
    for group, grid, choice in zip(groups, grids, found.choice, strict=True):
        best |= zip(group, grid[choice], strict=True)
    return best, base[0] + found.value, found.proven


def _shape(binding: Binding, quantities: list[str]) -> _Shape:
    model = binding.model
    sums = {}
    blocks = set()
    if not isinstance(model.form, Plant):
        raise _NotSeparable
    _require(model.lies_within(SUPPORTS) and model.form.lies_within(SUPPORTS))
    for name in quantities:
        if name in model.attributes:
            sums[name] = "sum"
            continue
        part = divide(model.form, name == "reliability")
        costs = name in ("cost_rate", LIFE_CYCLE) and model.downtime_cost == model.shortfall_cost == ZERO
        _require(part.is_series and (name in _CHANCES or costs))
        _require(part.how == "independent" or (part.how == "halting" and name in _LONG_RUN_CHANCES))
        sums[name] = "sum" if costs else part.how
        blocks |= {frozenset(component.name for component in member.plant.components) for member, _ in part.members}
    return sums, blocks


def _groups(scorer: Scorer) -> tuple[dict[str, str], list[list[str]]]:
    """How each metric adds up, and the variables in groups that share no block. It holds under every option."""
    goal, evaluator = scorer.goal, scorer.evaluator
    _require(not scorer.fixed.options)
    base = evaluator.bind(scorer.fixed.settings)
    sums, blocks = _shape(base, goal.quantities)
    reach = {name: base.bears(name) for name in goal.vary}
    while True:
        groups = _connected(reach, blocks)
        before = sum(map(len, reach.values()))
        for group in groups:
            named = {name: goal.vary[name].options for name in group if goal.vary[name].options}
            _require(math.prod(map(len, named.values())) <= _MOST_STRUCTURES)
            if named:
                for options in itertools.product(*named.values()):
                    binding = evaluator.bind({**scorer.fixed.settings, **dict(zip(named, options, strict=True))})
                    if not binding.mistakes:
                        _require(
                            _shape(binding, goal.quantities) == (sums, blocks)
                            and not any(map(binding.names_with, reach))
                        )
                        reach = {name: parts | binding.bears(name) for name, parts in reach.items()}
        _require(not any(EVERYTHING in parts or base.names_with(name) for name, parts in reach.items()))
        if sum(map(len, reach.values())) == before:
            return sums, groups


def _connected(reach: dict[str, set[str]], blocks: set[frozenset[str]]) -> list[list[str]]:
    whole = {name: parts.union(*(block for block in blocks if block & parts)) for name, parts in reach.items()}
    return [block.variables for block in connected(whole)]


def _from_lack(how: str, lack: Array) -> Array:
    if how == "halting":
        return lack / (1 - lack)
    return -np.log1p(-lack)


def _additive(name: str, how: str, rows: Rows) -> Array:
    if how == "sum":
        return rows.solved.metric(name)
    if name in _LONG_RUN_CHANCES:
        return _from_lack(how, rows.solved.metric("unavailability"))
    return _from_lack(how, 1 - rows.solved.metric(name))


def _limit_terms(scorer: Scorer, limit: Limit, sums: dict[str, str], groups: list[list[str]]) -> list[_Term]:
    """Additive quantities that are at most zero just where the limit is met."""
    parameters = scorer.evaluator.bind(scorer.fixed.settings).parameters
    affected = [parameters.affected_by(group) for group in groups]

    def spans(formula: Formula) -> int:
        """How many groups it depends on; a metric depends on all."""
        names = set(names_in(formula))
        return len(groups) if any(names_in(formula, "metric")) else sum(bool(names & found) for found in affected)

    def adds_up(formula: Formula) -> bool:
        if spans(formula) <= 1 or formula[0] == "metric":
            return formula[0] != "metric" or sums[formula[1]] == "sum"
        if formula[0] in ("+", "-"):
            return all(map(adds_up, formula[1:]))
        scaled = formula[0] in ("*", "/") and not spans(formula[2]) and adds_up(formula[1])
        return scaled or (formula[0] == "*" and not spans(formula[1]) and adds_up(formula[2]))

    for side, (own, other) in enumerate(((limit.left, limit.right), (limit.right, limit.left))):
        if own[0] == "metric" and sums[name := own[1]] != "sum":
            left_is_less = limit.sign[0] == "<"
            at_most = left_is_less if side == 0 else not left_is_less
            _require(not spans(other) and limit.sign != "==" and at_most == (name == "unavailability"))

            def over(rows: Rows, name: str = name, side: int = side, at_most: bool = at_most) -> Array:
                bound = sides(limit, rows)[1 - side]
                return _additive(name, sums[name], rows) - _from_lack(sums[name], bound if at_most else 1 - bound)

            return [over]
    _require(adds_up(limit.left) and adds_up(limit.right))

    def term(sign: int) -> _Term:
        def over(rows: Rows) -> Array:
            left, right = sides(limit, rows)
            leeway = 1e-12 * (np.abs(left) + np.abs(right))
            if limit.sign in ("<", ">"):
                return np.asarray(sign * (left - right) + 100 * leeway)
            return np.asarray(sign * (left - right) - leeway)

        return over

    signs = {"<": [1], ">": [-1], "=": [1, -1]}[limit.sign[0]]
    return list(map(term, signs))
