"""The head of the report: what to change, what that saves, how sure it is, and what to beware of."""

from collections.abc import Iterator
from typing import Any

from ...models.metrics import HORIZON
from ..results import StudyResult
from ..wording import Wording, amount, label, listed, percent, rough
from .markup import Html, bullets, tag
from .measures import Measure, capital, words_of

_Row = dict[str, Any]
_MOST_CHANGES, _MOST_WARNINGS = 10, 6
_SLIGHT = 0.01


def decides(study: StudyResult) -> bool:
    """Whether the study names one policy as the best."""
    return study.kind in ("compare", "optimize") and not study.error and "knee" not in study.details


def alternatives(study: StudyResult) -> list[_Row]:
    """The row to beat, if there is another, and then the study's answer."""
    rows = study._rows
    if study.kind == "compare":
        best = min(range(len(rows)), key=lambda row: rows.solved.notes[row]["rank"])
        return [rows.row(row) for row in dict.fromkeys((0, best))]
    return [*([study.details["today"]] if "today" in study.details else []), rows.row(0)]


def cautions(study: StudyResult, most: int | None = None) -> list[Html]:
    said = (study.error or "").lower()
    messages = [warning["message"] for warning in study.warnings if warning["message"].lower() != said]
    found = [tag("p", tag("b", "No answer: "), study.error, class_="failure")] if study.error else []
    found += [tag("p", tag("b", "Warning: "), message, class_="warning") for message in messages[:most]]
    rest = len(messages) - len(messages[:most])
    return found + [tag("p", f"The study's section has {rest} more.", class_="warning")] * bool(rest)


def card(study: StudyResult, link: str) -> Html:
    words, heading = words_of(study), tag("h3", tag("a", study.name, href=link))
    if study.error:
        content: object = None
    elif decides(study):
        content = _advice(study, words)
    elif study.kind == "evaluate" and study._rows.row(0)["metrics"].get("availability"):
        content = [tag("div", _standing(words, study._rows.row(0)), class_="tiles"), _sureness(study)]
    else:
        content = tag("p", " ".join(study.summary[: 3 if "knee" in study.details else 2]))
    kind = "card decision" if decides(study) else "card"
    return tag("article", heading, content, cautions(study, _MOST_WARNINGS), class_=kind)


def _tile(figure: str, meaning: str, detail: str = "", worse: bool = False) -> Html:
    parts = tag("strong", figure), tag("span", meaning), detail and tag("small", detail)
    return tag("div", parts, class_="tile worse" if worse else "tile")


def _standing(words: Wording, row: _Row) -> Iterator[Html]:
    yield _tile(words.figure(row, "availability"), "availability")
    for measure in (Measure.of(words, metric) for metric in ("availability", "cost_rate")):
        if (value := measure.at(row)) > 0:
            yield _tile(rough(value, measure.factor * row["errors"].get(measure.source, 0)), measure.title)


def _advice(study: StudyResult, words: Wording) -> list[object]:
    details, rows = study.details, alternatives(study)
    base, best = rows[0], rows[-1]
    aim = details["by"] if study.kind == "compare" else details["objectives"][0]["name"]
    old, new = base["parameters"], best["parameters"]
    changed = [name for name in details["varied"] if old.get(name) != new.get(name)]
    changes = [_change(study, name, old.get(name), new[name]) for name in changed]
    measure = Measure.of(words, aim)
    if study.kind == "compare":
        verdict = f"Choose {best['name']} over {base['name']}" if len(rows) > 1 else f"Keep {best['name']}"
    elif len(rows) == 1:
        verdict = f"Take {words.policy(new, details['varied'])}"
    elif not changed:
        verdict = "Keep today's policy"
    elif not base["feasible"]:
        verdict = "Change the policy: today's breaks a limit"
    elif abs(measure.at(best) - measure.at(base)) <= _SLIGHT * abs(measure.at(best)):
        verdict = f"Little to gain: today's policy is within 1% of the best {measure.name}"
    else:
        verdict = "Change the policy"
    if any(warning["code"] == "indistinguishable" for warning in study.warnings):
        verdict += ", but see the warning"
    limits = f", subject to {listed(details['limits'])}" if details.get("limits") else ""
    if len(rows) > 1 and (changed or study.kind == "compare"):
        tiles = list(_gains(words, aim, base, best, best.get("difference") or details["difference"]))
    else:
        tiles = list(_standing(words, best)) if best["metrics"].get("availability") else []
    more = [f"and {len(changes) - _MOST_CHANGES} more, in the study's table"] * (len(changes) > _MOST_CHANGES)
    return [
        tag("p", verdict, class_="verdict"),
        tag("p", f"Judged by {label(aim)}{limits}.", class_="aside"),
        tag("div", bullets([*changes[:_MOST_CHANGES], *more]), tag("div", tiles, class_="tiles"), class_="gains"),
        _sureness(study),
    ]


def _change(study: StudyResult, name: str, old: object, new: object) -> list[object]:
    words, near = words_of(study), study.details.get("profiles", {}).get(name, {}).get("near")
    line: list[object] = [f"Change {name} from {words.parameter(name, old)} to ", tag("b", words.parameter(name, new))]
    if near and amount(near[0], 3) != amount(near[1], 3):
        line.append(tag("small", f" ({amount(near[0])} to {words.parameter(name, near[1])} is within 1%)"))
    return line


def _gains(words: Wording, aim: str, base: _Row, best: _Row, change: _Row) -> Iterator[Html]:
    period = "a year" if words.hours else f"per {words.unit}"
    meanings = {
        "availability": (" h", "downtime a year") if words.hours else ("", "unavailability"),
        "cost_rate": ("", f"cost {period}"),
        "price": ("", "to buy"),
    }
    for metric, (unit, meaning) in meanings.items():
        measure = Measure.of(words, metric)
        if step := change["metrics"].get(measure.source):
            figure = rough(measure.factor * step, measure.factor * change["errors"].get(measure.source, 0))
            span = f"from {amount(measure.at(base))} to {amount(measure.at(best))}{unit}"
            when = ", in the long run" * (aim in HORIZON and metric != "price")
            yield _tile(figure + unit, f"{'more' if step > 0 else 'less'} {meaning}{when}", span, worse=step > 0)
    if aim not in meanings and aim[0] != "$" and (words.hours or aim != "unavailability"):
        meaning = f"{label(aim)} {words.unit_of(aim)}"
        yield _tile(words.figure(best, aim), meaning, f"from {words.figure(base, aim)}")


def _sureness(study: StudyResult) -> Html:
    return tag("p", tag("b", "How sure: "), " ".join(_grounds(study)), class_="sure")


def _grounds(study: StudyResult) -> Iterator[str]:
    details, words, rows = study.details, words_of(study), alternatives(study)
    best = rows[-1]
    if any(row["method"] == "simulation" for row in rows):
        yield "The figures are simulated; ± is one standard error."
    else:
        yield "The figures are exact for the model."
    if study.proven:
        yield "No policy in the ranges given is better."
    elif study.kind == "optimize":
        yield f"This is the best of {amount(details['evaluations'])} policies tried, which is no proof."
    if "chance_best" in best:
        yield f"Given the uncertain data, its chance of being the best is {percent(best['chance_best'])}."
    for measure in (Measure.of(words, metric) for metric in ("availability", "cost_rate")):
        if (spread := best.get("percentiles", {}).get(measure.source)) and spread["p5"] < spread["p95"]:
            low, high = (amount(measure.factor * spread[key], 3) for key in ("p5", "p95"))
            yield f"{capital(measure.title)}: 90% likely to be {low} to {high}."
    if "draws" not in details:
        yield "Doubt about the inputs is not counted."
    yield from (
        sentence
        for sentence in study.summary
        if sentence.startswith(("With clocks:", "With ages kept", "At a precision"))
    )
