"""The head of the report: what to change, what that saves, how sure it is, and what to beware of."""

import math
from collections.abc import Collection, Iterator

from ...models.metrics import HORIZON, LIFE_CYCLE, PFD_AVERAGE
from ..analysis.differences import T_95
from ..integrity import band_of
from ..phrases import JsonRow, amount, capital, gap_in_words, listed, more_or_less, one_in, percent, rough, with_error
from ..results.outputs import StudyOutput
from ..wording import FEW_VARIABLES, Wording, is_parameter
from .cautions import cautions
from .changes import between, changed
from .markup import Html, table, tag
from .measures import Measure
from .tables import first_and_best, today_and_best, words_of
from .view import Decision, View

_SLIGHT = 0.01
#: A folder from an earlier release does not list its caveats, which are then known by their first words.
_OLD_CAVEATS = ("With clocks:", "With ages kept", "At a precision", "Do not round", "Calendar work")


def of_comparison(study: StudyOutput) -> Decision:
    rows = first_and_best(study)
    aim = study.details["by"]
    first = rows[0]
    best = rows[-1]
    if len(rows) == 1:
        return Decision(rows, aim, f"Keep {best['name']}", None, [])
    return Decision(rows, aim, f"Choose {best['name']} over {first['name']}", best["difference"], [])


def of_optimum(study: StudyOutput) -> Decision | None:
    """A front names no one policy as the best."""
    details = study.details
    if "knee" in details:
        return None
    rows = today_and_best(study)
    words = words_of(study)
    aim = details["objectives"][0]["name"]
    today = rows[0]
    best = rows[-1]
    measure = Measure.of(words, aim)
    gap = _gap(study)
    settled = details.get("search", {}).get("settled", True)
    grounds = [f"This is the best of {amount(details['evaluations'])} policies tried, which is no proof."]
    if details.get("search", {}).get("name") == "rows":
        grounds = ["Each part was optimised by itself, over its whole range."]
    if study.proven:
        grounds = ["No policy in the ranges given is better."]
    elif details.get("search", {}).get("gap") is not None:
        grounds.append(f"Near it, {gap_in_words(gap, settled)} may still be gained.")
    if len(rows) == 1:
        policy = "the policy in the study's table"
        if len(details["varied"]) <= FEW_VARIABLES:
            policy = words.policy(best["parameters"], details["varied"])
        return Decision(rows, aim, f"Take {policy}", None, grounds)
    if not changed(study, today, best):
        verdict = (
            "Keep today's policy" if gap <= _SLIGHT and settled else "No better policy was found, but one may exist"
        )
        return Decision(rows, aim, verdict, None, grounds)
    size = abs(measure.at(best))
    change = details["difference"]
    gain = abs(measure.at(best) - measure.at(today))
    doubt = T_95 * measure.factor * change["errors"].get(measure.source, 0)
    verdict = "Change the policy"
    if not today["feasible"]:
        verdict = "Change the policy: today's breaks a limit"
    elif any(warning["code"] == "today_is_better" for warning in study.warnings):
        verdict = "Keep today's policy: the best that was found in the ranges is worse"
    elif settled and gain + doubt + gap * size <= _SLIGHT * size:
        verdict = f"Little to gain: today's policy is within 1% of the best {measure.name}"
    elif gain <= _SLIGHT * size:
        verdict = "The gain found is small, but a larger one is not ruled out"
    return Decision(rows, aim, verdict, change, grounds)


def _gap(study: StudyOutput) -> float:
    """The share that may still be gained. A result that does not state it has none if exact, and any if simulated."""
    if (gap := study.details.get("search", {}).get("gap")) is not None:
        return float(gap)
    return math.inf if study._rows.row(0)["method"] == "simulation" else 0.0


def standing(study: StudyOutput) -> object:
    """How the plant does, unless it stops for good."""
    row = study._rows.row(0)
    if not (row["metrics"].get("availability") or words_of(study).end):
        return None
    return [tag("div", _standing(words_of(study), row), class_="tiles"), _sureness(study, [row], [])]


def card(study: StudyOutput, view: View, link: str, told_elsewhere: Collection[str]) -> Html:
    content: object = None
    if decision := view.decision_of(study):
        content = _advice(study, decision, cautions(study, told_elsewhere))
    elif study.error:
        content = cautions(study, told_elsewhere)
    else:
        sentences = 4 if "knee" in study.details else 2
        headline = view.headline(study) or tag("p", " ".join(study.summary[:sentences]))
        content = [headline, cautions(study, told_elsewhere)]
    heading = tag("h3", tag("a", study.name, href=link))
    style = "card decision" if decision else "card"
    return tag("article", heading, content, class_=style)


def _tile(figure: str, meaning: str, detail: str = "", worse: bool = False) -> Html:
    parts = tag("strong", figure), tag("span", meaning), detail and tag("small", detail)
    return tag("div", parts, class_="tile worse" if worse else "tile")


def _money(row: JsonRow, aim: str = "") -> str:
    """The metric in which the period's cost is told."""
    return LIFE_CYCLE if LIFE_CYCLE in row["metrics"] and aim != "total_cost" else "total_cost"


def _bad_year(words: Wording, row: JsonRow) -> Iterator[Html]:
    down = row.get("any_year", {}).get("total_downtime", {})
    for level, odds in (("q90", 10), ("q99", 100)):
        if down.get(level):
            figure = words.number("total_downtime", down[level], down["errors"][level], 3)
            yield _tile(figure, "downtime in a bad year", f"1 year in {odds} is this bad")
            return
    if share := down.get("chance_of_any"):
        figure = words.number("total_downtime", down["mean_if_any"], digits=2)
        yield _tile(figure, "downtime in a bad year", f"1 year in {one_in(share)} has any")
    elif down:
        seen = f"none in {down['years_simulated']:,} simulated years"
        yield _tile(words.number("total_downtime", 0.0), "downtime in a bad year", seen)


def _on_demand(words: Wording, row: JsonRow) -> Iterator[Html]:
    if band := band_of(row):
        yield _tile(words.figure(row, PFD_AVERAGE), words.label(PFD_AVERAGE), f"band: {band}; not a certificate")


def _standing(words: Wording, row: JsonRow) -> Iterator[Html]:
    yield from _on_demand(words, row)
    for metric in words.production:
        if metric in row["metrics"]:
            yield _tile(words.figure(row, metric), words.heading(metric))
    if words.end and "total_downtime" in row["metrics"]:
        for metric in ("mean_availability", "total_downtime", _money(row)):
            if row["metrics"].get(metric):
                yield _tile(words.figure(row, metric), f"{words.label(metric)} {words.per(metric)}")
        yield from _bad_year(words, row)
        return
    yield _tile(words.figure(row, "availability"), words.label("availability"))
    down, cost = (Measure.of(words, metric) for metric in ("availability", "cost_rate"))
    if (value := down.at(row)) > 0:
        yield _tile(rough(value, down.factor * row["errors"].get(down.source, 0)), down.title)
    if (value := cost.at(row)) > 0:
        error = cost.factor * row["errors"].get(cost.source, 0)
        yield _tile(words.money(value, error, 3), words.long_run(f"cost {words.period.words}"))


def _advice(study: StudyOutput, decision: Decision, warnings: list[Html]) -> list[object]:
    """The warnings come before the table of changes, which may be long."""
    words, (rows, aim, verdict, change, grounds, advice) = words_of(study), decision
    base = rows[0]
    best = rows[-1]
    changes = advice or between(study, base, best)
    if any(warning["code"] == "indistinguishable" for warning in study.warnings):
        verdict += ", but see the warning"
    judged = f"Judged by {words.label(aim)} {words.per(aim) if words.end else ''}".rstrip()
    if limits := study.details.get("limits"):
        judged += f", subject to {listed(limits)}"
    tiles: list[Html] = []
    if change:
        tiles += _gains(words, aim, base, best, change)
        if aim != PFD_AVERAGE:
            tiles += _on_demand(words, best)
    elif best["metrics"].get("availability") or words.end:
        tiles += _standing(words, best)
    return [
        tag("p", verdict, class_="verdict"),
        tag("p", f"{judged}.", class_="aside"),
        tag("div", tiles, class_="tiles"),
        warnings,
        changes and table(changes),
        _sureness(study, rows, grounds),
    ]


def _gains(words: Wording, aim: str, base: JsonRow, best: JsonRow, change: JsonRow) -> Iterator[Html]:
    meanings = {
        "availability": "downtime a year" if words.hours else "unavailability",
        "cost_rate": f"cost {words.period.words}",
        "price": "to buy",
    }
    if words.output:
        meanings = {"shortfall_rate": f"lost output {words.period.words}"} | meanings
    told = [*meanings]
    if words.end and "total_downtime" in change["metrics"]:
        totals = {
            _money(best, aim): "life-cycle cost" if _money(best, aim) == LIFE_CYCLE else "cost",
            "total_downtime": "downtime",
        }
        yield from _period_gains(words, totals, base, best, change)
        asked = "availability" if aim == "unavailability" else aim
        meanings = {metric: meaning for metric, meaning in meanings.items() if metric in (asked, "price")}
        told = [*meanings, *totals]
    for metric, meaning in meanings.items():
        measure = Measure.of(words, metric)
        if step := change["metrics"].get(measure.source):
            error = change["errors"].get(measure.source, 0)
            figure = _sum(words, metric, measure.factor * abs(step), measure.factor * error, 3)
            span = f"from {_sum(words, metric, measure.at(base))} to {_sum(words, metric, measure.at(best))}"
            when = ", in the long run" * ((bool(words.end) or aim in HORIZON) and metric != "price")
            yield _tile(figure, f"{more_or_less(step)} {meaning}{when}", span, worse=step > 0)
    others = [metric for metric in words.production if words.end and change["metrics"].get(metric)]
    if aim not in told and not is_parameter(aim) and (words.hours or aim != "unavailability"):
        others.append(aim)
    for metric in dict.fromkeys(others):
        meaning = f"{words.label(metric)} {words.per(metric)}"
        yield _tile(words.figure(best, metric), meaning, f"from {words.figure(base, metric)}")
    yield from _bad_year(words, best)


def _period_gains(
    words: Wording, meanings: dict[str, str], base: JsonRow, best: JsonRow, change: JsonRow
) -> Iterator[Html]:
    for metric, meaning in meanings.items():
        if step := change["metrics"].get(metric):
            figure = words.number(metric, abs(step), change["errors"].get(metric), 3)
            before, after = (words.number(metric, row["metrics"][metric]) for row in (base, best))
            way = more_or_less(step)
            yield _tile(figure, f"{way} {meaning} {words.over(metric)}", f"from {before} to {after}", worse=step > 0)


def _sum(words: Wording, metric: str, value: float, error: float = 0.0, digits: int = 4) -> str:
    """Of money, of output, or for availability of downtime, as its `Measure` gives it."""
    if metric == "shortfall_rate":
        return with_error(value, error, digits)
    if metric != "availability":
        return words.money(value, error, digits)
    if words.hours:
        return f"{with_error(value, error, digits)} h"
    return with_error(value, error, digits)


def _sureness(study: StudyOutput, rows: list[JsonRow], of_choice: list[str]) -> Html:
    return tag("p", tag("b", "How sure: "), " ".join(_grounds(study, rows, of_choice)), class_="sure")


def _grounds(study: StudyOutput, rows: list[JsonRow], of_choice: list[str]) -> Iterator[str]:
    details = study.details
    words = words_of(study)
    best = rows[-1]
    methods = {method for row in rows for method in (row["method"], *row.get("methods", {}).values())}
    if methods == {"simulation"}:
        yield "The figures are simulated; ± is one standard error."
    elif "simulation" in methods or "spread" in best:
        yield "Some figures are simulated and some exact, as the study's section says; ± is one standard error."
    elif not details.get("grid_error"):
        yield "The figures are exact for the model."
    yield from of_choice
    if "chance_best" in best:
        yield f"Given the uncertain data, its chance of being the best is {percent(best['chance_best'])}."
    if words.end:
        for metric in ("total_downtime", _money(best)):
            if (spread := best.get("percentiles", {}).get(metric)) and spread["p5"] < spread["p95"]:
                span = words.span(metric, spread["p5"], spread["p95"], 3).removesuffix(f" {words.per(metric)}")
                yield f"{capital(words.label(metric))}: 90% likely to be {span}."
    if not words.end:
        for metric in ("availability", "cost_rate"):
            measure = Measure.of(words, metric)
            if (spread := best.get("percentiles", {}).get(measure.source)) and spread["p5"] < spread["p95"]:
                low, high = (_sum(words, metric, measure.factor * spread[key], digits=3) for key in ("p5", "p95"))
                period = "" if measure.name == "unavailability" else f" {words.period.words}"
                yield f"{capital(measure.name)}: 90% likely to be {low} to {high}{period}."
    if "draws" not in details:
        yield "Doubt about the inputs is not counted."
    yield from details.get("caveats") or [it for it in study.summary if it.startswith(_OLD_CAVEATS)]
