"""The keys of a `data` entry, a register and a cycle's file, and the faults that show without opening the file.

As for the other keys, docs/reference/keys.md is made from these. A description may end with "Default: ...".
"""

import codecs
import re
from collections.abc import Iterator, Mapping
from typing import Any
from zoneinfo import ZoneInfo

from ...models.distributions import FITTED
from ..errors import suggest
from ..units import HOURS
from . import limits
from .roles import HISTORY, LAYOUTS, METER_LOG, MOMENTS, OUTAGE_LOG, ROLES, SERVICE_DATES, WEAR_LOG, kind_of
from .validation import Fault, against
from .words import label

DISTRIBUTIONS = ["best", *FITTED]
POWER_LAW = "power_law"
GAMMA_PROCESS = "gamma_process"
RATINGS = "ratings"
#: What `renewed_on` and `stages` call the state after the last stage.
FAILED = "failed"

_ONLY_FOR = {
    **dict.fromkeys(("window", "date_order", "time_zone"), (OUTAGE_LOG, HISTORY, SERVICE_DATES, WEAR_LOG)),
    **dict.fromkeys(("direction", "resolution", "gauge_error"), (WEAR_LOG,)),
    "at_start": (OUTAGE_LOG, HISTORY, METER_LOG),
    **dict.fromkeys(("assets", "zero_length", "fit_repair"), (OUTAGE_LOG,)),
    **dict.fromkeys(("stages", "renewed_on", "failure_dates", "step", "improved"), (HISTORY,)),
}


def _key(description: str, *types: str, **rules: Any) -> dict[str, Any]:
    if types:
        rules = {"type": list(types), **rules}
    if "default" in rules:
        description += f" Default: {rules['default']}."
    return {"description": description, **rules}


def _map(description: str, properties: dict[str, Any], **rules: Any) -> dict[str, Any]:
    return _key(description, "object", properties=properties, additionalProperties=False, **rules)


def _words(description: str) -> dict[str, Any]:
    word = ["string", "number", "boolean"]
    return _key(description, *word, "array", items={"type": word}, minItems=1)


def _cells(description: str) -> dict[str, Any]:
    """Words, among which may be {contains: text}."""
    text = _key("Any cell that holds this text, in any case.", "string", "number", minLength=1)
    one = {"properties": {"contains": text}, "additionalProperties": False, "required": ["contains"]}
    types = ["string", "number", "boolean", "object"]
    return _key(description, *types, "array", **one, items={"type": types, **one}, minItems=1)


def _header(description: str, may_be_split: bool = False) -> dict[str, Any]:
    types = ["string", "integer"]
    if may_be_split:
        description += " Or two columns, as [Date, Time]."
        return _key(description, *types, "array", items={"type": types}, minItems=2, maxItems=2)
    return _key(description, *types)


_NAME = {"type": ["string", "number"]}
_ASSET_LIST = {
    "file": _key("A table with a row for each asset, relative to the study file.", "string"),
    "sheet": _key("The sheet of that table. Default: the one that has the columns.", "string", "integer"),
    "columns": _map(
        "The header of the column that plays each role.",
        {
            "asset": _header("The asset's name, as in the log."),
            "from": _header("When it entered service; empty if before the window."),
            "to": _header("When it left service; empty if it has not."),
            "class": _header("Its class of equipment. Each gets a fit of its own."),
        },
        required=["asset"],
    ),
}

DATA_SCHEMA: dict[str, Any] = _map(
    "Distributions fitted from a file of records. The roles in `columns` decide the kind of record.",
    {
        "file": _key("A CSV, TSV or XLSX file, relative to the study file.", "string"),
        "fit": _key(
            "What to fit. `best` is the distribution with the lowest AICc. `power_law` is for repairs that do not "
            "renew, `gamma_process` for readings of wear, and `ratings` for a table of moves.",
            default="best",
            enum=[*DISTRIBUTIONS, POWER_LAW, GAMMA_PROCESS, RATINGS],
        ),
        "columns": _map(
            "The header of the column that plays each role. Case, spaces and punctuation are ignored.",
            {role: _header(text, role in MOMENTS) for role, text in ROLES.items()},
        ),
        "ignore": _words("Headers of unused columns that raise a doubt, but do not change what the records mean."),
        "sheet": _key("The workbook's sheet. Default: the one that has the columns.", "string", "integer"),
        "encoding": _key(
            "The encoding of a text file, such as cp1251. A byte-order mark outranks it. Default: detected.", "string"
        ),
        "decimal": _key("The decimal mark. Default: detected.", enum=["point", "comma"]),
        "date_order": _key("The order of day, month and year. Default: detected.", enum=["dmy", "mdy", "ymd"]),
        "time_zone": _key(
            "The zone of dates that give none, also in `window`, such as Europe/Oslo. Default: UTC.", "string"
        ),
        "unit": _key(
            "The unit of plain numbers in the file and in `window`. Default: the study's `time_unit`.", "string"
        ),
        "status": _map(
            "What the cells of the `failed` or `planned` column mean, in place of the usual words.",
            {
                "failed": _cells("Cells that mean a failure."),
                "working": _cells("Cells that mean no failure."),
                "found": _cells("Life table: cells that mean a unit found already failed at `time`. Default: `left`."),
            },
            minProperties=1,
        ),
        "where": _key(
            "Keep only the rows that match in every column named, as in {Site: North, Cause: [wear, fatigue]}.",
            "object",
            additionalProperties=_cells("The value or values to keep."),
        ),
        "unless": _key(
            "Leave out the rows that match in any column named.",
            "object",
            additionalProperties=_cells("The value or values to leave out."),
        ),
        "window": _map(
            "When the assets were watched: dates (2024-01-31) if the file has dates, else numbers. "
            "A date alone is the midnight that begins that day.",
            {
                "from": _key("When watching began. Default: the first time in the records.", "string", "number"),
                "to": _key("When it ended. Default: the last time in the records.", "string", "number"),
            },
        ),
        "at_start": _key(
            "The assets' age when the window opens. Default: `new` in a log, `unknown` in an inspection history.",
            enum=["new", "unknown"],
        ),
        "assets": _key(
            "Outage log: the number or the names of all assets watched, those that never failed included; "
            "or a table of them, with their dates in service. Default: those in the rows used, with a warning.",
            "integer",
            "array",
            "object",
            properties=_ASSET_LIST,
            additionalProperties=False,
            required=["file", "columns"],
            items=_NAME,
            minItems=1,
            minimum=1,
            maximum=limits.ASSETS,
        ),
        "zero_length": _key("Outage log: whether outages of no length count.", enum=["keep", "drop"], default="keep"),
        "fit_repair": _key(
            "Outage log: the distribution of repair times, or none. Default: as `fit`, or `best` beside a power law.",
            enum=[*DISTRIBUTIONS, "none"],
        ),
        "stages": _key(
            "Inspection history: the working stages, best first; or a map from each, and from `failed`, to its cells, "
            "as in {good: [1, 2], worn: 3, failed: 4}.",
            "array",
            "object",
            items=_NAME,
            minItems=1,
            maxItems=limits.STAGES,
            minProperties=1,
            maxProperties=limits.STAGES,
            additionalProperties=_words("The cells that mean this stage."),
        ),
        "renewed_on": _words("Inspection history: stages, or `failed`, on finding which an asset is renewed at once."),
        "failure_dates": _key(
            "Inspection history: whether a failure is dated when it happened, or when a visit found it. "
            "It is needed if there are failures.",
            enum=["exact", "found"],
        ),
        "step": _key(
            "Ratings: the time over which the table's chances apply, such as 1 y. A plain number is in `unit`.",
            "string",
            "number",
        ),
        "improved": _key(
            "Ratings: what a better rating means when no renewal is recorded. `repaired` leaves that pair of visits "
            "out, and `moved` fits it like any other move. Default: it is an error.",
            enum=["repaired", "moved"],
        ),
        "direction": _key(
            "Readings: the way in which wear moves them. Default: as most of them move.", enum=["rising", "falling"]
        ),
        "resolution": _key(
            "Readings: the step to which they are rounded, if it is coarser than they show. Default: detected.",
            "number",
            minimum=0,
            maximum=limits.NUMBER,
        ),
        "gauge_error": _key(
            "Readings: the standard deviation of their error, or `fit`. Default: `fit` if any steps back, else 0.",
            "number",
            "string",
            minimum=0,
            maximum=limits.NUMBER,
        ),
    },
    required=["file", "columns"],
)

REGISTER_ROLES = {
    "name": "Each row's tag. No two may differ only in case, and none may hold $. Default: the column Tag or Name.",
    "type": "Its type, from `types`, in any case. With one type, there need be no column. Default: the column Type.",
    "group": "Rows with one group form a block, in row order. A row with an empty cell stands alone.",
    "need": "How many members of the group must work. Default: 1.",
    "arrangement": "Of the group: `parallel`, `standby` or `series`. Default: parallel.",
    "rotate": "Of a standby group: the interval at which its first member goes to the end of the order.",
}
REGISTER_SCHEMA: dict[str, Any] = _map(
    "A table with one component a row.",
    {
        "file": _key("A CSV, TSV or XLSX file, relative to the file that holds the model.", "string"),
        "columns": _key(
            "The header of each role's column, and of each parameter's that is not headed by its name.",
            "object",
            properties={role: _header(text) for role, text in REGISTER_ROLES.items()},
            additionalProperties=_header("The column whose cells replace this parameter, row by row."),
        ),
        "ignore": _words("Headers of columns that are not to be used, even if one is a parameter's name."),
        **{key: DATA_SCHEMA["properties"][key] for key in ("sheet", "where", "unless", "encoding", "decimal")},
    },
    required=["file"],
)
CYCLE_FILE_SCHEMA: dict[str, Any] = _map(
    "A column with one value a step.",
    {
        "file": REGISTER_SCHEMA["properties"]["file"],
        "column": _header("The header of the values. No other column is used, so the rows must be in order."),
        **{key: DATA_SCHEMA["properties"][key] for key in ("sheet", "encoding", "decimal")},
    },
    required=["file", "column"],
)


def check_cycle_file(entry: Mapping[str, Any]) -> list[Fault]:
    return list(against(CYCLE_FILE_SCHEMA, entry, ())) or list(_named_things(entry))


def check_history(entry: Mapping[str, Any]) -> list[Fault]:
    """The faults in the keys with which `availopt advise` reads a history."""
    keys = ("sheet", "encoding", "decimal", "date_order", "time_zone", "unit", "where", "unless", "ignore", "stages")
    schema = _map("", {key: DATA_SCHEMA["properties"][key] for key in keys})
    return list(against(schema, entry, ())) or list(_named_things(entry))


def check_register(entry: object) -> list[Fault]:
    """The faults of `model.register`, in the same form as those of a `data` entry."""
    faults = list(against(REGISTER_SCHEMA, entry, ()))
    if faults or not isinstance(entry, Mapping):
        return faults
    return list(_named_things(entry))


def check_entry(entry: object) -> list[Fault]:
    """Every fault in a `data` entry, as (key path within the entry, message)."""
    faults = list(against(DATA_SCHEMA, entry, ()))
    if not isinstance(entry, Mapping):
        return faults
    broken = {path[0] for path, _ in faults if path}
    sound = {key: value for key, value in entry.items() if key in DATA_SCHEMA["properties"] and key not in broken}
    faults += _named_things(sound)
    if "columns" in sound:
        faults += _roles(sound, entry)
    return faults


def as_list(value: Any) -> list[Any]:
    """The values of a key that takes one or a list."""
    if isinstance(value, list | tuple):
        return list(value)
    return [value]


def stage_cells(stages: Any) -> list[tuple[str, list[Any]]]:
    """Each name in `stages`, with the cells that mean it."""
    if isinstance(stages, Mapping):
        return [(str(name), [name, *as_list(cells)]) for name, cells in stages.items()]
    return [(str(name), [name]) for name in stages]


def step_of(step: object) -> tuple[float, float | None] | None:
    """The number in a `step`, and the hours in its unit if it has one. None if it is no positive time."""
    found = re.fullmatch(r"(\d+\.?\d*(?:e[-+]?\d+)?) ?([a-z]*)", str(step).strip().lower())
    if found and 1 / limits.NUMBER <= float(found[1]) <= limits.NUMBER and (not found[2] or found[2] in HOURS):
        return float(found[1]), HOURS.get(found[2])
    return None


def _named_things(entry: Mapping[str, Any]) -> Iterator[Fault]:
    """Faults in the keys that name a unit, an encoding, a zone or cells."""
    if "unit" in entry and str(entry["unit"]).lower() not in HOURS:
        yield ("unit",), f'"{entry["unit"]}" is not a unit of time. {suggest(entry["unit"], HOURS)}'
    for key, find, example in (("encoding", codecs.lookup, "cp1252"), ("time_zone", ZoneInfo, "Europe/Oslo or UTC")):
        try:
            if key in entry:
                find(str(entry[key]))
        except (LookupError, ValueError, OSError):
            yield (key,), f'"{entry[key]}" is not a known {key.replace("_", " ")}. Use a name such as {example}.'
    stages = stage_cells(entry.get("stages", ()))
    for key, meanings in (("status", list(entry.get("status", {}).items())), ("stages", stages)):
        cells = [cell for _, words in meanings for cell in dict.fromkeys(map(label, as_list(words)))]
        if len(set(cells)) < len(cells):
            twice = next(cell for cell in cells if cells.count(cell) > 1)
            yield (key,), f'"{twice}" is listed twice. Give each word one meaning.'
    for key in ("status", "where", "unless"):
        for name, words in entry.get(key, {}).items():
            if sum(isinstance(word, Mapping) for word in as_list(words)) > limits.CONTAINED_TEXTS:
                yield (key, name), f'has more than the limit of {limits.CONTAINED_TEXTS} entries with "contains".'
    names = [name for name, _ in stages if label(name) != FAILED]
    if stages and not names:
        yield ("stages",), "needs at least one working stage."
    for name in as_list(entry.get("renewed_on", [])):
        if names and label(name) not in map(label, [*names, FAILED]):
            yield ("renewed_on",), f'no stage is named "{name}". {suggest(name, [*names, FAILED])}'


def _roles(sound: Mapping[str, Any], entry: Mapping[str, Any]) -> Iterator[Fault]:
    """Faults in how the column roles go with each other and with the other keys."""
    roles = sound["columns"]
    kind = kind_of(roles)
    if kind is None:
        nearest, needs, allows = max(LAYOUTS, key=lambda it: 2 * len({*it[1]} & {*roles}) + len({*it[2]} & {*roles}))
        mends = [f'add "{role}"' for role in needs if role not in roles]
        mends += [f'remove "{role}"' for role in roles if role not in needs + allows]
        yield ("columns",), f"these roles make no kind of record. For the nearest, {nearest}: {', '.join(mends)}."
        return
    yield from _shared_columns(roles)
    if "failed" in roles and "planned" in roles:
        yield ("columns", "planned"), 'is the opposite of "failed". Name only one of them.'
    for key in sound:
        if kind not in _ONLY_FOR.get(key, (kind,)):
            yield (key,), f"has no meaning for this {kind}. Remove it, or check the roles in columns."
    if "status" in sound:
        yield from _status(sound["status"], roles)
    if kind == OUTAGE_LOG and not isinstance(sound.get("assets", 0), int) and "asset" not in roles:
        yield ("assets",), 'lists names, but columns has no "asset". Add it there.'
    if sound.get("fit") == POWER_LAW and kind not in (OUTAGE_LOG, METER_LOG):
        yield ("fit",), "power_law needs the failures of assets that are repaired: an outage log or a meter log."
    yield from _of_wear(sound, entry, kind)
    if kind == HISTORY:
        if "stages" not in entry:
            yield (), 'an inspection history needs "stages": the working stages, best first, such as [good, worn].'
        if sound.get("fit") in ("lognormal", "gamma"):
            yield ("fit",), "stages can be fitted as exponential, weibull or best, or as a table with ratings."
        if sound.get("at_start") == "new" and "from" not in sound.get("window", {}):
            yield ("at_start",), 'needs the time at which the assets were new. Give it as "window: {from: ...}".'


def _of_wear(sound: Mapping[str, Any], entry: Mapping[str, Any], kind: str) -> Iterator[Fault]:
    """Faults in a fit of readings or of ratings."""
    fit = sound.get("fit", "best")
    if fit == GAMMA_PROCESS and kind != WEAR_LOG:
        yield ("fit",), 'gamma_process needs readings: the roles "asset", "reading", and "time" or "date".'
    if kind == WEAR_LOG and fit not in ("best", GAMMA_PROCESS):
        yield ("fit",), "readings can be fitted only as gamma_process."
    if isinstance(sound.get("gauge_error"), str) and sound["gauge_error"] != "fit":
        yield ("gauge_error",), "must be a plain number, in the unit of the readings, or fit."
    if fit == RATINGS and kind not in (HISTORY, WEAR_LOG):
        yield ("fit",), 'ratings needs an inspection history: the roles "asset", "stage", and "time" or "date".'
    if kind != HISTORY:
        return
    if fit == RATINGS and "step" not in entry:
        yield (), 'a table of ratings needs "step": the time over which its chances apply, such as 1 y.'
    if "step" in sound and not step_of(sound["step"]):
        yield ("step",), "must be a time above 0, such as 1 y or 6 mo."
    for key in ("step", "improved"):
        if key in sound and fit != RATINGS:
            yield (key,), 'is for a table of ratings. Set "fit" to ratings, or remove it.'


def _shared_columns(roles: Mapping[str, Any]) -> Iterator[Fault]:
    """A column plays one role. But split moments may share their date, and a status may also name the mode."""
    taken: dict[str, tuple[str, str]] = {}
    for role, headers in roles.items():
        for place, header in enumerate(as_list(headers)):
            use = role
            if len(as_list(headers)) == 2 and place == 0:
                use = "day"
            elif role == "mode":
                use = "failed"
            first, first_use = taken.setdefault(label(header), (role, use))
            if first_use != use:
                yield ("columns", role), f'the column "{header}" is already used for "{first}". Name another.'


def _status(words: Mapping[str, Any], roles: Mapping[str, Any]) -> Iterator[Fault]:
    if "failed" not in roles and "planned" not in roles:
        yield ("status",), 'explains the "failed" column, but columns names none. Add it there.'
    if "failed" in words and "working" not in words:
        yield ("status",), 'needs the key "working". Cells that mean no failure.'
    if {*words} == {"working"}:
        yield ("status",), 'needs the key "failed". Cells that mean a failure.'
    if "found" in words and "time" not in roles and "after" not in roles:
        yield ("status", "found"), "has a meaning only in a life table of ages. List these words under failed."
