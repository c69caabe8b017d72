"""The head of the report: what to change, what that saves, how sure it is, and what to beware of."""

import math
from collections.abc import Collection, Iterator

from ...models.metrics import HORIZON, LIFE_CYCLE, PFD_AVERAGE
from ..analysis.difference_words import cost_metric
from ..analysis.differences import T_95
from ..integrity import band_of
from ..metric_names import is_parameter
from ..phrases import JsonRow, amount, capital, gap_in_words, listed, more_or_less, one_in, percent, rough, with_error
from ..results.outputs import StudyOutput
from ..wording import FEW_VARIABLES, Wording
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
    aim = details["objectives"][0]["name"]
    grounds = _grounds_of_search(study)
    if len(rows) == 1:
        policy = "the policy in the study's table"
        if len(details["varied"]) <= FEW_VARIABLES:
            policy = words_of(study).policy(rows[0]["parameters"], details["varied"])
        return Decision(rows, aim, f"Take {policy}", None, grounds)
    today, best = rows
    if changed(study, today, best):
        return Decision(rows, aim, _verdict_on_change(study, aim, today, best), details["difference"], grounds)
    if _gap(study) <= _SLIGHT and _is_settled(study):
        return Decision(rows, aim, "Keep today's policy", None, grounds)
    return Decision(rows, aim, "No better policy was found, but one may exist", None, grounds)


def _grounds_of_search(study: StudyOutput) -> list[str]:
    if study.proven:
        return ["No policy in the ranges given is better."]
    search = study.details.get("search", {})
    if search.get("name") == "rows":
        grounds = ["Each part was optimised by itself, over its whole range."]
    else:
        grounds = [f"This is the best of {amount(study.details['evaluations'])} policies tried, which is no proof."]
    if search.get("gap") is not None:
        grounds.append(f"Near it, {gap_in_words(_gap(study), _is_settled(study))} may still be gained.")
    return grounds


def _verdict_on_change(study: StudyOutput, aim: str, today: JsonRow, best: JsonRow) -> str:
    if not today["feasible"]:
        return "Change the policy: today's breaks a limit"
    if any(warning["code"] == "today_is_better" for warning in study.warnings):
        return "Keep today's policy: the best that was found in the ranges is worse"
    measure = Measure.of(words_of(study), aim)
    size = abs(measure.at(best))
    gain = abs(measure.at(best) - measure.at(today))
    doubt = T_95 * measure.factor * study.details["difference"]["errors"].get(measure.source, 0)
    largest_gain = gain + doubt + _gap(study) * size
    if _is_settled(study) and largest_gain <= _SLIGHT * size:
        return f"Little to gain: today's policy is within 1% of the best {measure.name}"
    if gain <= _SLIGHT * size:
        return "The gain found is small, but a larger one is not ruled out"
    return "Change the policy"


def _is_settled(study: StudyOutput) -> bool:
    return bool(study.details.get("search", {}).get("settled", True))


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
        for metric in ("mean_availability", "total_downtime", cost_metric(row["metrics"])):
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
    words = words_of(study)
    rows, aim, verdict, change, grounds, advice = decision
    base = rows[0]
    best = rows[-1]
    changes = advice or between(study, base, best)
    if any(warning["code"] == "indistinguishable" for warning in study.warnings):
        verdict += ", but see the warning"
    judged = f"Judged by {words.label(aim)}"
    if words.end:
        judged = f"{judged} {words.per(aim)}".rstrip()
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
    rates = _rates(words)
    totals = {}
    if words.end and "total_downtime" in change["metrics"]:
        cost = cost_metric(best["metrics"], aim)
        totals = {cost: "life-cycle cost" if cost == LIFE_CYCLE else "cost", "total_downtime": "downtime"}
        yield from _period_gains(words, totals, base, best, change)
        # Beside the totals, the long run is told only where the study is judged by it.
        asked = "availability" if aim == "unavailability" else aim
        rates = {metric: meaning for metric, meaning in rates.items() if metric in (asked, "price")}
    yield from _long_run_gains(words, aim, rates, base, best, change)
    others = [metric for metric in words.production if words.end and change["metrics"].get(metric)]
    if aim not in rates | totals and not is_parameter(aim) and (words.hours or aim != "unavailability"):
        others.append(aim)
    for metric in dict.fromkeys(others):
        meaning = f"{words.label(metric)} {words.per(metric)}"
        yield _tile(words.figure(best, metric), meaning, f"from {words.figure(base, metric)}")
    yield from _bad_year(words, best)


def _rates(words: Wording) -> dict[str, str]:
    """The metrics whose change is told for the long run, each with the words that follow "more" or "less"."""
    meanings = {}
    if words.output:
        meanings["shortfall_rate"] = f"lost output {words.period.words}"
    meanings["availability"] = "downtime a year" if words.hours else "unavailability"
    meanings["cost_rate"] = f"cost {words.period.words}"
    meanings["price"] = "to buy"
    return meanings


def _long_run_gains(
    words: Wording, aim: str, meanings: dict[str, str], base: JsonRow, best: JsonRow, change: JsonRow
) -> Iterator[Html]:
    for metric, meaning in meanings.items():
        measure = Measure.of(words, metric)
        step = change["metrics"].get(measure.source)
        if not step:
            continue
        error = change["errors"].get(measure.source, 0)
        figure = _sum(words, metric, measure.factor * abs(step), measure.factor * error, 3)
        span = f"from {_sum(words, metric, measure.at(base))} to {_sum(words, metric, measure.at(best))}"
        caption = f"{more_or_less(step)} {meaning}"
        if (words.end or aim in HORIZON) and metric != "price":
            caption += ", in the long run"
        yield _tile(figure, caption, span, worse=step > 0)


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
        yield from _likely_totals(words, best)
    else:
        yield from _likely_rates(words, best)
    if "draws" not in details:
        yield "Doubt about the inputs is not counted."
    yield from details.get("caveats") or [it for it in study.summary if it.startswith(_OLD_CAVEATS)]


def _likely_ends(row: JsonRow, metric: str) -> tuple[float, float] | None:
    """The 5th and 95th percentiles over the uncertain inputs, if they differ."""
    percentiles = row.get("percentiles", {}).get(metric)
    if percentiles and percentiles["p5"] < percentiles["p95"]:
        return percentiles["p5"], percentiles["p95"]
    return None


def _likely_totals(words: Wording, row: JsonRow) -> Iterator[str]:
    for metric in ("total_downtime", cost_metric(row["metrics"])):
        if ends := _likely_ends(row, metric):
            span = words.span(metric, *ends, 3).removesuffix(f" {words.per(metric)}")
            yield f"{capital(words.label(metric))}: 90% likely to be {span}."


def _likely_rates(words: Wording, row: JsonRow) -> Iterator[str]:
    for metric in ("availability", "cost_rate"):
        measure = Measure.of(words, metric)
        if ends := _likely_ends(row, measure.source):
            low, high = (_sum(words, metric, measure.factor * end, digits=3) for end in ends)
            period = "" if measure.name == "unavailability" else f" {words.period.words}"
            yield f"{capital(measure.name)}: 90% likely to be {low} to {high}{period}."
