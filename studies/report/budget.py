"""Tables of a spread: how one plant's period may turn out, a budget by the year, and the crews' load."""

from collections import Counter
from collections.abc import Iterator

from ..phrases import JsonRow, amount, percent, with_error
from ..wording import Wording
from .table import Table
from .tables import by_policy, table_of

LEVELS = {"q10": "good, 1 in 10", "q50": "typical", "q90": "bad, 1 in 10", "q99": "bad, 1 in 100"}
SUBJECTS = {"total_downtime": "downtime", "total_cost": "cost"}
_MOST_REPAIRS = 4


def budget_tables(words: Wording, rows: list[JsonRow], chosen: JsonRow) -> Iterator[Table]:
    """The spread of all the `rows`, and the years and crews of the one `chosen`."""
    if "spread" not in chosen:
        return
    policy = f", with {chosen['name']}" if len(rows) > 1 else ""
    yield _outcomes(words, [row for row in rows if "spread" in row])
    if len(chosen.get("years", ())) > 1:
        yield _years(words, chosen["years"])._replace(title=f"Year by year{policy}")
    if "crews" in chosen:
        yield _crews(words, [row for row in rows if "crews" in row])


def subjects(rows: list[JsonRow]) -> list[str]:
    """The metrics that are not always zero."""
    return [name for name in SUBJECTS if any(row["spread"][name]["q99"] or row["metrics"].get(name) for row in rows)]


def _outcomes(words: Wording, rows: list[JsonRow]) -> Table:
    spans = {"spread": words.over()}
    if len(rows[0].get("years", ())) > 1:
        spans["any_year"] = "in one year"
    lines = []
    for metric in subjects(rows):
        for key, span in spans.items():
            for row in (row for row in rows if key in row):
                found = row[key][metric]
                cells = [words.number(metric, found[level], found["errors"][level], 3) for level in LEVELS]
                lines.append([f"{SUBJECTS[metric]} {span}", row.get("name", ""), *cells])
    header = ["", "policy", *LEVELS.values()]
    note = "These are the quantiles q10, q50, q90 and q99."
    return by_policy("How one plant may fare", header, lines, len(rows) > 1, note)


def repairs_of(year: JsonRow) -> Counter[str]:
    """The expected number of each repair, whatever its component."""
    counts = Counter[str]()
    for own in year.get("repairs", {}).values():
        counts.update(own)
    return counts


def _year_name(year: JsonRow, whole: float) -> str:
    if year["to"] - year["from"] < 0.999 * whole:
        return f"{year['year']} (part)"
    return str(year["year"])


def _years(words: Wording, years: list[JsonRow]) -> Table:
    whole = years[0]["to"] - years[0]["from"]
    columns = [("year", [_year_name(year, whole) for year in years])]
    for metric, subject in SUBJECTS.items():
        levels = {"mean": f"mean {subject}", "q90": f"{subject} of a bad year, 1 in 10"}
        if not any(year[metric]["q90"] for year in years):
            levels = {"mean": f"mean {subject}", "q99": f"{subject} of a bad year, 1 in 100"}
        for key, heading in levels.items():
            if any(year[metric][key] for year in years):
                columns.append((heading, [words.number(metric, year[metric][key], digits=3) for year in years]))
    counts = {"failures": [sum(year.get("failures", {}).values()) for year in years]}
    repairs = [name for name, count in sum(map(repairs_of, years), Counter[str]()).most_common()]
    if len(repairs) <= _MOST_REPAIRS:
        counts |= {f"repairs: {name}": [repairs_of(year)[name] for year in years] for name in repairs}
    else:
        counts["repairs"] = [repairs_of(year).total() for year in years]
    columns += [(heading, [amount(count, 2) for count in own]) for heading, own in counts.items() if any(own)]
    return table_of(columns)._replace(
        note="Costs are not discounted. years.csv has each component's counts, and errors."
    )


def _crews(words: Wording, rows: list[JsonRow]) -> Table:
    lines = [
        [
            name,
            row.get("name", ""),
            percent(crew["utilisation"]),
            words.duration(crew["waiting_time"], crew["errors"]["waiting_time"], 2),
            with_error(crew["repairs"], digits=3),
        ]
        for row in rows
        for name, crew in row["crews"].items()
    ]
    header = ["crew", "policy", "hours busy", "mean wait of a repair", f"repairs {words.over()}"]
    return by_policy("Crews", header, lines, len(rows) > 1)
