"""The keys of each kind of study, and how they are read."""

import datetime
import math
from collections.abc import Mapping

from ...models.diagram import Diagram
from . import decisions, limits
from . import quantities as q
from .keys import SECTIONS, Key, needed, word_key
from .nodes import Fields, Node
from .reader import Reader
from .study_reader import Question, StudyReader

_DRAWS = {
    "draws": Key("whole", "How many draws of the uncertain data to take; 0 for none.", otherwise="set by the method")
}
_COMPARE = _DRAWS | {
    "policies": needed(
        "*settings", "Each policy's parameter values; `{}` changes none. All are set against the first."
    ),
    "by": Key(
        "text", "The metric to rank by.", otherwise="cost if downtime or lost output has a price, else that loss"
    ),
}
_OPTIMIZE = _DRAWS | {
    "today": Key("text", "The date from which a plan counts, as year-month-day.", otherwise="that of the run")
}
_SWEEP = {
    "vary": needed("*range", "The parameters to sweep, each with a list of values or {min, max, points}."),
    "design": word_key(
        "`grid` takes every combination, the last parameter changing fastest. `one_at_a_time` moves each alone.",
        "grid",
        "one_at_a_time",
    ),
    "optimize": Key(
        "search_or_name",
        "Finds the best policy afresh at each point, for one objective. Give the keys of a search, or the name of an "
        "optimize study, whose `set`, `horizon` and so on then apply unless the sweep has its own.",
    ),
}
_SENSITIVITY = {
    "of": Key("text", "The metric to explain. Only `importance` needs none."),
    "analysis": word_key(
        "`local` gives elasticities, and `sobol` shares of variance. `morris` screens many parameters cheaply. "
        "`importance` ranks the components and lists the cut sets.",
        *("local", "sobol", "morris", "importance"),
    ),
    "vary": Key(
        "factors",
        "For `local`, a list of parameters. For `sobol` and `morris`, a range or distribution for each, or a list of "
        "uncertain ones. `importance` takes none.",
        otherwise="for `local`, every numeric parameter that the model uses; else all under `uncertain`",
    ),
    "budget": Key("whole", "For `sobol` and `morris`: the most evaluations.", otherwise="set by the analysis"),
}


def _read_fit(own: StudyReader) -> None:
    if not own.source.fits:
        own.reader.fail(own.study.node, 'there is nothing to fit. Name files of records under "data".')


def _read_compare(own: StudyReader) -> None:
    reader, fields, study = own.reader, own.fields, own.study
    for name, at in reader.entries(fields.get("policies"), "policies by name", blanks=True).items():
        study.policies[name] = own.settings(at)
        own.source.refuse_unused(reader, study.policies[name], [own.binding, own.try_model(study.policies[name])])
    if "policies" in fields and not study.policies and not reader.has_failed_under(fields["policies"]):
        reader.fail(fields["policies"], "name at least one policy, such as today: {}.")
    if "by" in fields:
        study.metric = own.metric(reader.text(fields["by"]), fields["by"])


def _read_optimize(own: StudyReader) -> None:
    own.study.goal = own.goal(own.study.node, own.fields)
    if (node := own.fields.get("today")) and (text := own.reader.text(node)):
        try:
            own.study.date = datetime.datetime.strptime(text, "%Y-%m-%d").date()
        except ValueError:
            own.reader.expected(node, "a date written as year-month-day, such as 2027-01-31")


def _is_search(node: Node) -> bool:
    return isinstance(node.value, dict) and "kind" in node.value and node.value["kind"].value == "optimize"


def _borrow_search(reader: Reader, fields: Fields, written: Mapping[str, Node]) -> Fields:
    """A sweep's keys, with the search of the study that it names and, where the sweep is silent, its settings."""
    if "optimize" not in fields or isinstance(reader.resolve(fields["optimize"]).value, dict):
        return fields
    searches = [name for name, node in written.items() if _is_search(node)]
    other = written.get(reader.one_of(fields.pop("optimize"), searches, "optimize study"))
    if other is None:
        return fields
    search = {key: at for key, at in other.value.items() if key in SECTIONS["search"]}
    common = {key: at for key, at in other.value.items() if key in SECTIONS["study"] and key != "description"}
    settings = reader.entries(common.get("set"), "values") | reader.entries(fields.get("set"), "values")
    return common | fields | {"optimize": other.holding(search), "set": other.holding(settings)}


def _read_sweep(own: StudyReader) -> None:
    reader, fields, study = own.reader, own.fields, own.study
    study.vary = own.ranges(fields.get("vary"), "sweep")
    study.style = reader.setting(fields, _SWEEP, "design")
    sizes = [len(listed) for span in study.vary.values() if (listed := span.listed) is not None]
    points = math.prod(sizes) if study.style == "grid" else sum(sizes)
    if points > limits.SWEEP_POINTS:
        advice = "Take fewer values."
        if any(span.each for span in study.vary.values()):
            advice = 'With "each", every row multiplies the grid. Remove it to move all rows together, or optimize.'
        reader.fail(fields["vary"], f"more than the limit of {limits.SWEEP_POINTS:,} points. {advice}")
    if node := fields.get("optimize"):
        study.goal = own.goal(node, reader.fields(node, "search"))
        if len(study.goal.objectives) > 1:
            reader.fail(node, "a sweep re-optimises one objective. Keep one, and make the other a limit.")
        for name, span in study.vary.items():
            if name in study.goal.vary or name in study.goal.each:
                reader.fail(span.node, f"{name} is both swept and optimised. Remove it from one.")


def _read_sensitivity(own: StudyReader) -> None:
    reader, fields, study, parameters = own.reader, own.fields, own.study, own.binding.parameters
    study.style = reader.setting(fields, _SENSITIVITY, "analysis")
    if study.style == "importance":
        _read_importance(own)
        return
    if "of" in fields:
        study.metric = own.metric(reader.text(fields["of"]), fields["of"])
    elif not reader.has_failed_under(study.node):
        reader.fail(study.node, 'the key "of" is missing. Name the metric to explain, such as of: cost_rate.')
    study.budget = int(reader.constant(fields.get("budget"), q.whole(1, limits.EVALUATIONS), 0)) or None
    written = _factors(own)
    study.factors = [name for name in written if name]
    study.vary = {name: span for name, span in (own.source.uncertain | study.vary).items() if name in written}
    for name in study.factors:
        if study.style == "local" and not parameters.has_number(name) and name not in parameters.broken:
            reader.fail(written[name], f"{name} is not a number, so it has no elasticity. Sweep it instead.")
        elif study.style != "local" and name not in study.vary:
            reader.fail(written[name], f"{study.style} needs a range for {name}, such as {name}: {{min: 1, max: 2}}.")
    if len(written) > limits.PARAMETERS:
        reader.fail(study.node, f"it looks at more than the limit of {limits.PARAMETERS:,} parameters. Take fewer.")
    if not written and not reader.has_failed_under(study.node):
        reader.fail(study.node, 'name the parameters to look at under "vary".')
    least = (len(written) + 2) * (128 if study.style == "sobol" else 4)
    if study.style != "local" and (study.budget or math.inf) < least:
        reader.fail(fields["budget"], f"these {len(written)} parameters need at least {least} evaluations.")


def _read_importance(own: StudyReader) -> None:
    reader, fields = own.reader, own.fields
    own.study.metric = "unavailability"
    if isinstance(own.binding.model.form, Diagram) and not own.binding.mistakes:
        problem = 'importance ranks components, and this model is written as "states".'
        reader.fail(fields["analysis"], f'{problem} Write it as "components", or use analysis: local.')
    if "of" in fields and reader.text(fields["of"]) not in ("", "unavailability", "availability"):
        reader.fail(fields["of"], "importance is always of the long-run unavailability. Remove this.")
    for key in sorted(fields.keys() & {"vary", "budget"}):
        reader.fail(fields[key], "importance looks at every component, and at no parameter. Remove this.")


def _factors(own: StudyReader) -> Fields:
    """The parameters that a sensitivity study looks at, each with the place that names it."""
    reader, study, parameters = own.reader, own.study, own.binding.parameters
    node = own.fields.get("vary")
    if node is None:
        usual = set(own.source.uncertain)
        if study.style == "local":
            usual = {name for name in parameters.shared if parameters.has_number(name) and own.binding.bears(name)}
        return {name: study.node for name in parameters.nodes if name in usual}
    if not isinstance(reader.resolve(node).value, dict):
        return {reader.one_of(at, parameters.nodes, "parameter"): at for at in reader.items(node)}
    study.vary = own.ranges(node, "spread")
    if "analysis" not in own.fields:
        reader.fail(node, "ranges need analysis: sobol or morris. For elasticities, list only the names.")
    return {name: span.node for name, span in study.vary.items()}


EVALUATE = Question(_DRAWS)
COMPARE = Question(_COMPARE, _read_compare)
SWEEP = Question(_SWEEP, _read_sweep, borrow=_borrow_search)
OPTIMIZE = Question(_OPTIMIZE | SECTIONS["search"], _read_optimize)
SENSITIVITY = Question(_SENSITIVITY, read=_read_sensitivity)
POLICY = Question(decisions.KEYS, decisions.read_policy)
FIT = Question(read=_read_fit, of_model=False)
