"""A row of results in sentences, as the plant fares from new over its horizon or its life."""

from collections.abc import Iterator

from ...models.metrics import LIFE_CYCLE, MEAN_PRODUCTION
from ..metric_names import LUCK
from ..phrases import JsonRow, amount, capital, listed, one_in, percent, significant, with_error
from ..wording import Wording

#: If none was seen, the mean count is 95% likely to be below this.
_NONE_SEEN = 3


def totals(words: Wording, row: JsonRow) -> Iterator[str]:
    found, errors = row["metrics"], row["errors"]
    a_year, errors_a_year = words.yearly_over_period(found), words.yearly_over_period(errors)
    lead = f"{words.over().capitalize()} {words.since}, the plant"
    if found.get("total_downtime") == 0:
        yield f"{lead} is never down."
    elif "total_downtime" in found:
        average = ""
        if _has_years(words):
            hours, error = (it.get("downtime_hours_per_year", 0.0) for it in (a_year, errors_a_year))
            average = f", or {with_error(hours, error, 3)} h a year"
        down, availability = (words.figure(row, name) for name in ("total_downtime", "mean_availability"))
        yield f"{lead} is down for {down}{average}: a mean availability of {availability}."
    if words.output and MEAN_PRODUCTION in found:
        yield f"Its mean production availability is {words.figure(row, MEAN_PRODUCTION)}."
    if found.get("total_cost"):
        average = ""
        if _has_years(words):
            average = f", or {words.money(a_year['cost_per_year'], digits=3)} a year on average"
        yield f"It costs {words.figure(row, 'total_cost')} to run over that time{average}."
    if found.get(LIFE_CYCLE) and found[LIFE_CYCLE] != found.get("total_cost"):
        yield f"Its life-cycle cost {words.over(LIFE_CYCLE)}, in today's money, is {words.figure(row, LIFE_CYCLE)}."
    if "stops" in found:
        yield f"It stops {words.figure(row, 'stops')} times on average."
    if "reliability" in found:
        first = f", and the first comes after {words.figure(row, 'mttf')} on average" if "mttf" in found else ""
        yield f"The chance of no stop at all is {words.figure(row, 'reliability')}{first}."


def _has_years(words: Wording) -> bool:
    """Whether an average by the year says more than the total."""
    return bool(words.hours and words.end and words.end > words.period.length)


def luck(words: Wording, row: JsonRow, lead: str = "", told: tuple[str, ...] = ()) -> Iterator[str]:
    """What one plant may meet. `lead` names the policy, as in "with cbm, ". Some figures may be `told` already."""
    for name in (name for name in row["metrics"] if LUCK.fullmatch(name) and name not in told):
        yield _sentence(f"{lead}the {words.label(name)} {words.per(name)} is {words.figure(row, name)}")
    if "spread" not in row:
        return
    down, cost = row["spread"]["total_downtime"], row["spread"]["total_cost"]
    ranges = [f"is down for {_range(words, 'total_downtime', down)}"] if down["q90"] else []
    ranges += [f"costs {_range(words, 'total_cost', cost)}"] if cost["q99"] else []
    if ranges:
        yield _sentence(f"{lead}in 8 cases out of 10 one plant {listed(ranges)} {words.over()}")
    if "any_year" in row:
        yield from _bad_year(words, row["any_year"], lead)
    for name, crew in row.get("crews", {}).items():
        wait = (
            f"waits {words.duration(crew['waiting_time'], digits=2)} on average"
            if crew["waiting_time"]
            else "was never seen to wait"
        )
        yield f"Crew {name} is busy for {percent(crew['utilisation'])} of its hours, and a repair {wait}."


def _sentence(text: str) -> str:
    return f"{capital(text)}."


def _range(words: Wording, metric: str, spread: JsonRow) -> str:
    low, high = (words.number(metric, spread[key], digits=3) for key in ("q10", "q90"))
    return low if low == high else f"{low} to {high}"


def _bad_year(words: Wording, year: JsonRow, lead: str) -> Iterator[str]:
    def figure(metric: str, level: str) -> str:
        return words.number(metric, year[metric][level], year[metric]["errors"][level], 3)

    down = year["total_downtime"]
    if down["q90"]:
        worst = f"{figure('total_downtime', 'q90')} of downtime, and 1 in 100 has {figure('total_downtime', 'q99')}"
        yield _sentence(f"{lead}a bad year, 1 in 10, has at least {worst} or more")
    elif share := down["chance_of_any"]:
        seldom = f"1 year in {one_in(share)} has any downtime"
        length = words.number("total_downtime", down["mean_if_any"], digits=2)
        text = f"{lead}only about {seldom}, and then {length} on average"
        if down["q99"]:
            text += f"; a bad year, 1 in 100, has at least {figure('total_downtime', 'q99')}"
        yield _sentence(text)
    else:
        count = down["years_simulated"]
        odds = amount(significant(count / _NONE_SEEN, 1))
        seen = f"none of {count:,} simulated years had any, so the odds are under 1 in {odds}"
        yield _sentence(f"{lead}even a bad year has no downtime: {seen}")
    if year["total_cost"]["q99"] > year["total_cost"]["q10"]:
        bad, worse = (figure("total_cost", level) for level in ("q90", "q99"))
        yield f"1 year in 10 costs at least {bad}, and 1 in 100 at least {worse}."
