"""Reads what a search is to look for."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from ...models.metrics import CHANCES, PFD
from ...optim import Options
from ...optim.checks import check_options
from ..metric_names import is_formula, is_parameter, metric_of
from . import limits
from . import quantities as q
from .derived import CALL, BadFunction, Function, of_formula, of_function
from .dimensions import powers_of_time
from .expressions import ExpressionError, names_in, parse_comparisons, parse_objective, refuse_percentage
from .nodes import Node
from .parameters import Parameters
from .ranges import Range
from .reader import Reader
from .study import Derived, Goal, Limit, Objective

_COUNTS = {
    "budget": (1, limits.EVALUATIONS),
    "patience": (1, limits.EVALUATIONS),
    "population": limits.POPULATION,
    "runs": (1, limits.RUNS),
}
_POWERS = {"mean_up_time": 1, "mean_down_time": 1, "mttf": 1, "total_downtime": 1, "cost_rate": -1, "stop_rate": -1}
_SHARES = (*CHANCES, "unavailability", "shortfall_probability", "stockout_probability", *PFD)
_POWERS |= dict.fromkeys((*CHANCES, "shortfall_probability", "stockout_probability", *PFD), 0) | {"shortfall_rate": -1}


class Vocabulary(NamedTuple):
    """`check` notes what is wrong with the name of a metric or statistic. `functions` are those given from Python."""

    check: Callable[[str, Node], str]
    metrics: Collection[str]
    functions: Mapping[str, Function]
    attributes: Collection[str]


def read_goal(
    reader: Reader, node: Node, fields: dict[str, Node], vary: dict[str, Range], known: Vocabulary, seed: int
) -> Goal:
    objectives, derived = _objectives(reader, fields, vary, known)
    if not objectives and not reader.has_failed_under(node):
        reader.fail(node, 'give "minimize" or "maximize", such as minimize: cost_rate.')
    subject_to = [limit for at in reader.items(fields.get("subject_to")) for limit in _limits(reader, at, known)]
    counts = {key: int(reader.constant(fields.get(key), q.whole(*ends), 0)) or None for key, ends in _COUNTS.items()}
    options = Options(
        search=reader.setting(fields, "search", "search"),
        seed=seed,
        time_limit=read_time_limit(reader, fields.get("time_limit")),
        polish=reader.flag(fields.get("polish"), default=True),
        **counts,  # type: ignore[arg-type]
    )
    goal = Goal(vary, tuple(objectives.values()), tuple(subject_to), options, derived)
    if vary and not reader.has_failed_under(node):
        try:
            check_options(goal.variables, len(objectives), options)
        except ValueError as error:
            reader.fail(fields.get("search", node), f"{error}.")
    return goal


def _objectives(
    reader: Reader, fields: dict[str, Node], vary: dict[str, Range], known: Vocabulary
) -> tuple[dict[str, Objective], dict[str, Derived]]:
    """By name, in the order written; and those of them that are formulas or functions."""
    objectives: dict[str, Objective] = {}
    derived: dict[str, Derived] = {}
    written = reader.entries(fields.get("vary"), "parameters, each with a list of values or {min, max}")
    senses = [key for key in fields if key in ("minimize", "maximize")]
    for sense in senses:
        for at in reader.items(fields[sense]):
            parameter = at.value[1:] if reader.is_parameter(at) else None
            if parameter in written or parameter in vary:
                name = at.value
                if parameter in vary and vary[parameter].options:
                    reader.fail(at, f"{name} is not always a number, so it cannot be an objective.")
            elif parameter in reader.parameters.formulas:
                reader.fail(at, f'{at.value} is not under "vary", so no search can change it. Add it there.')
                continue
            else:
                name = reader.text(at).strip()
                if is_formula(name) and metric_of(name) not in known.metrics:
                    name = " ".join(name.split())
                    if found := _derived(reader, at, name, vary, known):
                        derived[name] = found
                else:
                    known.check(name, at)
            if name and name in objectives:
                reader.fail(at, f'"{name}" is an objective twice. Keep one.')
            objectives[name] = Objective(name, sense == "maximize")
    return objectives, derived


def read_time_limit(reader: Reader, node: Node | None) -> float | None:
    """In seconds."""
    if node is None:
        return None
    in_seconds = Reader(Parameters(reader.parameters.shared, 1 / 3600, []), reader.mistakes)
    in_seconds.parameters.broken |= reader.parameters.broken
    return in_seconds.constant(node, q.SPAN, 0) or None


def _derived(reader: Reader, node: Node, text: str, vary: dict[str, Range], known: Vocabulary) -> Derived | None:
    try:
        if text in known.functions:
            derived = of_function(known.functions[text])
        elif CALL.fullmatch(text):
            raise ExpressionError(
                "it stands for a Python function, which was not given. Put the function itself in the study's dict, "
                "or resume from Python with resume(folder, functions=[...])."
            )
        else:
            derived = of_formula(parse_objective(text, reader.parameters.hours_per_unit, reader.parameters.tags))
        for name in derived.inputs:
            if not is_parameter(name):
                known.check(name, node)
            elif name[1:] in vary and vary[name[1:]].options:
                raise ExpressionError(f"{name} is not always a number, so no objective can use it.")
            elif not reader.parameters.broken:
                reader.parameters.check_names(("parameter", name[1:]))
        if not derived.inputs:
            raise ExpressionError("it uses no metric and no parameter, so no search can change it.")
    except BadFunction as error:
        reader.fail(node, f'"{text[:60]}": it {error}')
        return None
    except ExpressionError as error:
        reader.fail(node, f'"{text[:60]}": {error}')
        return None
    return derived


def _is_share(metric: str, known: Vocabulary) -> bool:
    return (metric in _SHARES and metric not in known.attributes) or metric.startswith("chance(")


def _limits(reader: Reader, node: Node, known: Vocabulary) -> list[Limit]:
    if not (text := reader.text(node)):
        return []
    powers = {name: power for name, power in _POWERS.items() if name not in known.attributes}
    try:
        links = parse_comparisons(text, reader.parameters.hours_per_unit, reader.parameters.tags)
        for side in (side for left, _, right in links for side in (left, right)):
            if not reader.parameters.broken:
                reader.parameters.check_names(side)
            for name in names_in(side, "metric"):
                known.check(name, node)
        for left, _, right in links:
            powers_of_time(("-", left, right), reader.parameters.powers, powers)
            for side, bound in ((left, right), (right, left)):
                if side[0] == "metric" and _is_share(side[1], known):
                    refuse_percentage(side[1], bound)
    except ExpressionError as error:
        reader.fail(node, f'"{text[:60]}": {error}')
        return []
    return [Limit(text, *link) for link in links]
