"""Guesses the roles of columns from their headers and their first cells."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, Mistake
from ..terminal import printable
from ..units import HOURS
from . import status
from .collect import survey
from .dates import has_time_of_day
from .filters import own_words
from .grids import open_grids
from .header import find_header
from .keys import GAMMA_PROCESS, RATINGS, as_list
from .numbers import Numbers
from .roles import HISTORY, LAYOUTS, MOMENTS, ROLES, WEAR_LOG, Layout
from .survey import Column, meter_signs
from .table import Table
from .vocabulary import CLOCKS, DATES, NUMBERS, UNKNOWN, WORDS, names_wear, roles_for
from .words import UNITS, heading, shown, some, text, tokens

#: One way to fill a role: a column, or a date and a time.
_Choice = tuple[Column, ...]
_Offers = dict[str, list[_Choice]]

_OF_LIVES = ("failed", "planned", "start", "end", "duration", "after", "installed", "stage", "mode", "count")
_MOST_GROUPS = 12  # a column with more values is split by only when the user asks
_CALENDAR = ("year", "month", "week", "day")  # beside another column of times, these say when
_LONGER_THAN_A_REPAIR = re.compile(r"[1-9]\d\d")  # 100 hours or more
_HELP = (
    "Name them with --column ROLE=HEADER. A life table has time and failed, after and before, or installed and "
    "removed; a meter log asset, meter and failed; an outage log asset, start and end; an inspection history asset, "
    "date and stage; readings of wear asset, time or date, and reading."
)


def guess_columns(entry: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The entry's roles completed from its file, and the headers left unused. Raises where in doubt."""
    table = first_rows(entry)
    columns = [Column(name, cells) for name, cells in table.others]
    given = {role: as_given(role, names, columns) for role, names in entry["columns"].items()}
    taken = {heading(name) for names in (*given.values(), entry.get("ignore", [])) for name in as_list(names)}
    free = [column for column in columns if heading(column.name) not in taken]
    filtered = {heading(name) for key in ("where", "unless") for name in entry.get(key, {})}

    offers = _by_header(free)
    _add_statuses(offers, [column for column in free if heading(column.name) not in filtered])
    layouts = _layouts(table, entry, offers, free)
    if all(layout.kind in (HISTORY, WEAR_LOG) for layout in layouts):
        _add_visits(offers, free, given)
    else:
        _add_moments(offers, free, given)
    for role, names in given.items():
        offers[role] = [tuple(_named(name, columns) for name in as_list(names))]
    if "failed" in given or "planned" in given:
        offers |= {role: [] for role in ("failed", "planned") if role not in given}
    chosen = _choose(table, offers, given, layouts)
    _sort_out_groups(chosen, given, filtered)
    if "time" in chosen and {"stage", "reading"}.isdisjoint(chosen) and "time" not in given:
        _take_as_meter(table, entry, chosen, offers["asset"])

    found: dict[str, Any] = {role: given.get(role) or headers_of(choice) for role, choice in chosen.items()}
    used = {heading(name) for names in found.values() for name in as_list(names)} | filtered
    return found, [column.name for column in columns if heading(column.name) not in used]


def first_rows(entry: Mapping[str, Any]) -> Table:
    path = Path(str(entry["file"]))
    file = printable(str(path))
    given = {heading(part) for names in entry["columns"].values() for name in as_list(names) for part in _halves(name)}
    given |= {heading(name) for names in entry["columns"].values() for name in as_list(names)}

    def recognised(names: list[str]) -> int:
        words = [name for name in names if not name[:1].isdecimal()]
        score = 2 * len({next(iter(roles_for(name)), "") for name in words if name} - {""})
        score += 2 * any(map(names_wear, words))
        if len(words) < len(names):  # a record such as "Pump 1, 120, failed" has the words of a header too
            score = min(score, max(score - 3, 1))
        return 100 * len(given.intersection(map(heading, names))) + score

    grids = open_grids(path, file, entry.get("sheet"), entry.get("encoding"), own_words(entry))
    return survey(find_header(grids, file, recognised), file)


def _halves(name: object) -> list[str]:
    return [part.strip() for part in re.split("[,+]", str(name).strip("[]"))]


def as_given(role: str, names: Any, columns: list[Column]) -> Any:
    """On the command line a moment may be split as "[Date, Time]" or "Date+Time", unless a column is so headed."""
    if role in MOMENTS and len(_halves(names)) == 2 and all(heading(it.name) != heading(names) for it in columns):
        return _halves(names)
    return names


def _named(name: object, columns: list[Column]) -> Column:
    """If there is no such column, reading the table will say so."""
    return next((column for column in columns if heading(column.name) == heading(name)), Column(str(name), []))


def headers_of(choice: _Choice) -> str | list[str]:
    if len(choice) == 1:
        return choice[0].name
    return [column.name for column in choice]


def _best(columns: list[Column], role: str) -> list[Column]:
    """The columns of the lowest rank for a role."""
    rank = min((column.roles[role] for column in columns if role in column.roles), default=None)
    return [column for column in columns if role in column.roles and column.roles[role] == rank]


def _by_header(columns: list[Column]) -> _Offers:
    offers: _Offers = {role: [(column,) for column in _best(columns, role)] for role in ROLES}
    offers["time"] = [(it,) for (it,) in offers["time"] if heading(it.name) not in _CALENDAR] or offers["time"]
    if any(it.holds("age", "failure", "between") for (it,) in offers["time"]):
        offers["meter"] = []  # the lives are given too
    # A bare "ID" or serial number that never repeats only numbers the rows, and "Unit" may hold hours or days.
    offers["asset"] = [(it,) for (it,) in offers["asset"] if it.roles["asset"] == 0 or len(it.labels) < len(it.cells)]
    offers["asset"] = [(it,) for (it,) in offers["asset"] if not it.is_units]
    if len(offers["asset"]) > 1 and all(_same_division(offers["asset"][0][0], it) for (it,) in offers["asset"]):
        del offers["asset"][1:]  # a number and a name
    return offers


def _same_division(one: Column, other: Column) -> bool:
    """Whether two columns put the rows in the same groups."""
    return bool((one.codes == other.codes).all())


def _add_statuses(offers: _Offers, columns: list[Column]) -> None:
    """Cells such as F and S, or planned and unplanned, outrank any header."""
    told = [column for column in columns if column.is_status]
    if told:
        headed = [column for column in told if "failed" in column.roles]
        offers["failed"] = [(column,) for column in headed or told]
    offers["failed"] = [(it,) for (it,) in offers["failed"] if not _describes_only(it)]
    if offers["failed"] and offers["planned"]:
        # With both, the unused one is still set against the failures.
        offers["planned" if offers["failed"][0][0].is_status or offers["failed"][0][0].is_yes_no else "failed"] = []


def _describes_only(column: Column) -> bool:
    """Whether a column headed like a status holds the state of a work order, or the names of faults or events."""
    if column.is_workflow:
        return True
    known = any(status.usual_meaning(word) >= 0 or word in status.YES_NO for word in column.filled)
    if column.holds("code"):
        return not (column.is_yes_no or column.is_status or column.holds("status", "censored"))
    return not known and "mode" in column.roles and (column.ideas != {"failure"} or len(column.filled) > 2)


def _layouts(table: Table, entry: Mapping[str, Any], offers: _Offers, columns: list[Column]) -> list[Layout]:
    """The kinds of record that the table may be. A life table, too, may have a column of wear or of conditions."""
    given = entry["columns"]
    measured = any(names_wear(column.name) and column.is_quantity for column in columns)
    revisited = "asset" in given or any(it.repeats or len(it.labels) == 1 for (it,) in _visited(offers, columns))
    lives = given.keys() - {"asset", "date", "renewed"} or any(offers[role] for role in _OF_LIVES)
    guessed = measured and revisited and not lives
    if guessed and entry.get("fit", "best") not in ("best", GAMMA_PROCESS):
        message = (
            'the rows look like readings of wear. If so, set "fit" to gamma_process (--fit gamma_process). '
            "If each is a life or an outage, name its columns, as in --column time=HEADER."
        )
        raise table.error(message, table.header.row)
    if entry.get("fit") == GAMMA_PROCESS or "reading" in given or guessed:
        return [layout for layout in LAYOUTS if layout.kind == WEAR_LOG]
    if "stages" in entry or entry.get("fit") == RATINGS:
        return [layout for layout in LAYOUTS if layout.kind == HISTORY]
    return [it for it in LAYOUTS if it.kind != WEAR_LOG and (it.needs != ("time", "stage") or "stage" in given)]


def _visited(offers: _Offers, columns: list[Column]) -> list[_Choice]:
    """The columns that may name the assets. Failing a usual header, it is one such as "Bridge ID" or "Liner"."""
    if offers["asset"]:
        return offers["asset"]
    unknown = [it for it in columns if UNKNOWN in it.ideas and it.ideas <= {UNKNOWN, "id", "number"} and it.repeats]
    named = [it for it in unknown if (it.content == WORDS or len(it.ideas) > 1) and (it,) not in offers["stage"]]
    return [(it,) for it in named]


def _add_visits(offers: _Offers, columns: list[Column], given: Mapping[str, Any]) -> None:
    """When each visit was made and what it measured. Running time is a better measure of wear than the date."""
    add_dates(offers, columns)
    offers["time"] = [(it,) for (it,) in offers["time"] + offers["meter"] if it.content == NUMBERS]
    if "date" not in given and (offers["time"] or "time" in given):
        offers["date"] = []
    if not offers["stage"]:
        offers["stage"] = [(it,) for it in columns if {"rating", "score", "state"} & {*tokens(it.name)}]
    offers["asset"] = _visited(offers, columns)
    clocks = [choice[0] for choice in offers["time"] + offers["date"] + offers["asset"]]
    numbers = [it for it in columns if it.content == NUMBERS and it not in clocks and not it.roles]
    offers["reading"] = [(it,) for it in numbers if names_wear(it.name)] or [(it,) for it in numbers]


def add_dates(offers: _Offers, columns: list[Column]) -> tuple[list[Column], list[Column]]:
    """Returns the columns of days, and of times of day."""
    days = [column for column in _best(columns, "date") if column.content == DATES]
    clocks = [column for column in columns if "date" in column.roles and column.content == CLOCKS]
    offers["date"] = _paired(days, clocks) or [(it,) for it in _best(columns, "date") if it.content != CLOCKS]
    return days, clocks


def _add_moments(offers: _Offers, columns: list[Column], given: Mapping[str, Any]) -> None:
    """Pairs dates with times of day, and gives each column of dates the role that the others leave it."""
    days, clocks = add_dates(offers, columns)
    for role in ("start", "end", "installed", "removed"):
        rest = [it for it in columns if role != "end" or not any(it in choice for choice in offers["start"])]
        own_days = _best([column for column in rest if column.content != CLOCKS], role)
        own_clocks = _best([column for column in rest if column.content == CLOCKS], role)
        if role == "start" and own_days and not own_clocks:
            own_clocks = clocks
        if own_clocks and not own_days:
            started = [choice[0] for choice in offers["start"] if len(choice) == 2 and role == "end"]
            own_days = days or started or [column for column in columns if column.content == DATES]
        offers[role] = _paired(own_days, own_clocks) or [(column,) for column in own_days or own_clocks]
    if not (offers["start"] or offers["end"]):
        _add_unknown_events(offers, columns)
    if len(offers["start"]) == len(offers["end"]) == 1:
        start, end = offers["start"][0][-1], offers["end"][0][-1]
        opposed = (start.holds("start") and end.holds("stop")) or (start.holds("on") and end.holds("off"))
        if opposed and columns.index(end) < columns.index(start):
            offers["start"], offers["end"] = offers["end"], offers["start"]  # it is the machine that stops and starts

    timed = any(offers[role] or role in given for role in ("end", "duration"))
    _weigh_ages(offers, given, timed, dated=bool(days))
    if (offers["installed"] or "installed" in given) and not offers["removed"] and not (offers["start"] and timed):
        offers["removed"] = offers["start"] + offers["end"]
        offers["start"] = []
    if offers["time"] and not {"installed", "removed"} & {*given}:
        offers["installed"] = []  # running time is the better measure of age
    if not offers["removed"] and "installed" not in given and "removed" not in given:
        offers["installed"] = []


def _weigh_ages(offers: _Offers, given: Mapping[str, Any], timed: bool, dated: bool) -> None:
    """Settles whether a date starts an outage or only says when a life ended. Offering both alike is a doubt."""
    times = [column for (column,) in offers["time"] if not (column.content == CLOCKS and "date" in column.roles)]
    if offers["end"] or {"start", "end", "duration"} & {*given}:
        times = []
    if any(_holds_ages(column, offers["failed"]) for column in times):
        reported = all(choice[0].holds("reported") for choice in offers["start"])
        repeated = any(len(column.labels) < len(column.cells) for (column,) in offers["asset"])
        if reported or not (timed or repeated):
            offers["start"] = [choice for choice in offers["start"] if choice[0].content == NUMBERS]
    elif dated and not offers["start"] and not offers["stage"] and (timed or times):
        offers["start"] = offers["date"]
        if times:  # a bare "Hours" may be an age or a downtime
            offers["duration"] = []


def _holds_ages(column: Column, statuses: list[_Choice]) -> bool:
    """Whether a column of times cannot be one of downtimes: by its header, its size, or the survivors beside it."""
    if not column.ideas <= {"unit", "time"}:
        return True
    if statuses and not any(map(status.is_kind_of_work, statuses[0][0].filled)):
        return True
    if any(HOURS[UNITS[word]] < 1 for word in tokens(column.name) if word in UNITS):
        return False
    long = sum(bool(_LONGER_THAN_A_REPAIR.match(text(cell))) for cell in column.cells)
    return 2 * long > len(column.cells)


def _paired(days: list[Column], clocks: list[Column]) -> list[_Choice]:
    days = [day for day in days if day.content == DATES and not any(map(has_time_of_day, day.filled))]
    return [(day, clock) for day in days for clock in clocks]


def _add_unknown_events(offers: _Offers, columns: list[Column]) -> None:
    """A start and an end of the same thing, such as "Curtailment start" and "Curtailment end"."""
    dated = [column for column in columns if column.content == DATES and UNKNOWN in column.ideas]
    found: _Offers = {
        role: [(it,) for it in dated if it.ideas - {UNKNOWN, "date", "time"} == {role}] for role in ("start", "end")
    }
    if all(found.values()):
        offers |= found


def _choose(table: Table, offers: _Offers, given: Mapping[str, Any], layouts: list[Layout]) -> dict[str, _Choice]:
    """The layout that uses the most columns."""
    if offers["end"] and "duration" not in given:
        offers = offers | {"duration": []}
    options = [
        {role: offers[role] for role in needs + allows if offers[role]}
        for _, needs, allows in layouts
        if all(offers[role] for role in needs) and {*given} <= {*needs, *allows}
    ]
    options = [option for option in options if "meter" not in option or "asset" in option or "meter" in given]

    def weight(option: _Offers) -> int:
        return len(option.keys() - {"asset", "mode", "class", "failed", "planned"})

    options.sort(key=weight, reverse=True)
    rivals = [option for option in options[1:] if weight(option) == weight(options[0]) and option != options[0]]
    if not options:
        doubt = f"the headers ({some(filter(None, table.header.names), 20)}) do not show which column is which"
    elif rivals:
        doubt = f"the columns may be read as {', '.join(options[0])} or as {', '.join(rivals[0])}"
    elif several := [role for role, found in options[0].items() if len(found) > 1 and role not in ("mode", "class")]:
        names = (" + ".join(column.name for column in choice) for choice in options[0][several[0]])
        doubt = f'"{shown(several[0])}" may be any of the columns {some(names)}'
    else:
        return {role: found[0] for role, found in options[0].items() if len(found) == 1}
    message = f"{doubt}. {_HELP} {table.header.grid.guess}".strip()
    raise InputError(Mistake(table.file, table.header.row, "", message))


def _sort_out_groups(chosen: dict[str, _Choice], given: Mapping[str, Any], filtered: set[str]) -> None:
    """Keeps a guessed mode or class only if it divides the rows usefully. A class is a property of an asset."""
    for role in {"mode", "class"} & {*chosen} - {*given}:
        (column,) = chosen[role]
        shared = any(column in choice for other, choice in chosen.items() if other != role)
        useful = column.repeats and 2 <= len(column.filled) <= _MOST_GROUPS
        if shared or heading(column.name) in filtered or not useful:
            del chosen[role]
    if "class" in chosen and "class" not in given and ("start" in chosen or "meter" in chosen):
        (column,) = chosen["class"]
        assets = chosen.get("asset", (Column("", [""] * len(column.cells)),))[0]
        if len(set(zip(assets.codes, column.codes, strict=False))) > len(assets.labels):
            kinds = chosen.pop("class")
            if "asset" in chosen and column.ideas == {"class"}:
                chosen.setdefault("mode", kinds)


def _take_as_meter(table: Table, entry: Mapping[str, Any], chosen: dict[str, _Choice], assets: list[_Choice]) -> None:
    """Changes `time` to `meter` if the rows leave no doubt of it."""
    if len(assets) != 1 or "count" in chosen or "entry" in chosen or chosen["time"][0].content != NUMBERS:
        return
    if not all(column.cells for (column,) in (*chosen.values(), *assets)):
        return
    trial = Table(table.file, table.header, rows=table.rows)
    for role, (column,) in chosen.items():
        trial.titles[role], trial.cells[role] = column.name, column.cells
    try:
        # Only their order matters, so no unit is needed.
        ages = Numbers(trial, ["time"], {"decimal": entry.get("decimal")}, None).times("time")
        failed = status.failures(trial, entry)
        trial.check()
    except InputError:
        return
    if meter_signs(assets[0][0].codes, ages, failed).certain:
        others = {role: chosen.pop(role) for role in list(chosen)}
        chosen |= {"asset": assets[0], "meter": others.pop("time"), **others}
