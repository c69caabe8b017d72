"""The table of changes: each parameter that the recommended policy sets differently, ranked by what that is worth."""

from ..analysis.differences import T_95
from ..metric_names import metric_of
from ..optimum.round_figures import round_figure
from ..phrases import JsonRow, amount, is_number, significant
from ..results.outputs import StudyOutput
from ..units import HOURS_PER_YEAR
from ..wording import FEW_VARIABLES, Sort, Wording
from .plan import plan_table
from .table import Table
from .tables import table_of, words_of

_WORTH = (
    "A change is worth what is lost if that one variable goes back to today's value while the others stay at their "
    "best. So the worths need not add up to the whole gain."
)
_NEAR = "within 1% of the best"
_NEEDED = "needed for a limit"


def changed(study: StudyOutput, base: JsonRow, best: JsonRow) -> list[str]:
    """In the order of their worth, if the study has ranked them."""
    if "changes" in study.details:
        return [change["parameter"] for change in study.details["changes"]]
    return [name for name in study.details["varied"] if base["parameters"].get(name) != best["parameters"].get(name)]


def of_search(study: StudyOutput) -> Table | None:
    """From today's policy to the best. For a front, to its knee, if a sentence cannot hold the variables."""
    details = study.details
    if study.error or not len(study._rows):
        return None
    if "plan" in details:
        return plan_table(study)
    if "knee" in details and len(details["varied"]) > FEW_VARIABLES:
        today = details.get("today", {"name": "today", "parameters": {}})
        return between(study, today, study._rows.row(details["knee"]) | {"name": "best compromise"})
    if "knee" not in details and "today" in details:
        return between(study, details["today"], study._rows.row(0))
    return None


def between(study: StudyOutput, base: JsonRow, best: JsonRow) -> Table | None:
    """Every change has a line, however many there are. A plan takes their place."""
    if "plan" in study.details:
        return plan_table(study)
    words = words_of(study)
    details = study.details
    names = changed(study, base, best)
    if not names:
        return None
    columns = [("change", [words.full_name(name) for name in names])]
    for row in (base, best):
        columns.append((row["name"], [words.parameter(name, row["parameters"].get(name)) for name in names]))
    extras = {
        "in round figures": [_rounded(study, words, name, best) for name in names],
        _NEAR: [_near(words, name, details.get("profiles", {}).get(name, {})) for name in names],
    }
    columns += [(heading, cells) for heading, cells in extras.items() if any(cells)]
    notes = []
    if any(extras[_NEAR]) and len(details["varied"]) > 1:
        notes.append("Each range holds with the other variables at their best.")
    if len(names) > 1 and "changes" in details:
        columns.append(_worths(words, details["objectives"][0]["name"], details["changes"]))
        notes.append(_WORTH)
    if "objectives" in details and (kept := len(details["varied"]) - len(names)):
        notes.append("The other variable stays as it is." if kept == 1 else f"The other {kept} stay as they are.")
    return table_of(columns)._replace(note=" ".join(notes))


def _rounded(study: StudyOutput, words: Wording, name: str, best: JsonRow) -> str:
    rounded = study.details.get("rounded", {})
    if name not in rounded.get("varied", ()):
        return ""
    return round_figure(words, best["parameters"][name], rounded["parameters"][name])


def _near(words: Wording, name: str, profile: JsonRow) -> str:
    near = profile.get("near")
    if not near and "errors" in profile and all(map(is_number, profile["values"])):
        return "unknown"
    if not near or amount(near[0], 3) == amount(near[1], 3):
        return ""
    return words.span(f"${name}", near[0], near[1], digits=3 if "errors" in profile else 4)


def _worths(words: Wording, objective: str, changes: list[JsonRow]) -> tuple[str, list[str]]:
    """Running costs and downtime are told by the year, and any other objective in its own units."""
    period, length = words.period
    heading = f"worth, in {words.label(objective)} {words.per(objective)}".rstrip()
    factor = 1.0
    if words.sort_of(objective) is Sort.MONEY_RATE:
        heading = f"worth {period}"
        factor = length
    elif words.output and metric_of(objective) == "shortfall_rate":
        heading = f"worth, in output {period}"
        factor = length
    elif words.hours and metric_of(objective) in ("availability", "unavailability"):
        heading, factor = "worth, h of downtime a year", HOURS_PER_YEAR
    return heading, [_worth(words, objective, change, factor) for change in changes]


def _worth(words: Wording, objective: str, change: JsonRow, factor: float) -> str:
    """A simulated worth that is lost in its error is told by the most that it is likely to be."""
    if change["needed"]:
        return _NEEDED
    worth = factor * change["worth"]
    error = change["error"]
    if error is None:
        return words.number(objective, worth, digits=3)
    reach = T_95 * factor * error
    if abs(worth) > reach:
        return words.number(objective, worth, factor * error, 3)
    if not reach:
        return "none seen"
    return f"under {words.number(objective, significant(max(worth, 0) + reach, 2))}"
