"""Writes the reference pages that are made from declarations in the code. Run it as `python docs/generate.py`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from availopt.app import limits as of_workbench
from availopt.models import limits as of_methods
from availopt.models.limit_table import Bound, LimitTable
from availopt.studies import limits as of_results
from availopt.studies.catalogue import QUESTIONS
from availopt.studies.reading import limits as of_files
from availopt.studies.reading.keys import SECTIONS, Key
from availopt.studies.records import limits as of_records
from availopt.studies.records.keys import CYCLE_FILE_SCHEMA, DATA_SCHEMA, REGISTER_SCHEMA

REFERENCE = Path(__file__).parent / "reference"
_NOTICE = "<!-- Made by docs/generate.py from {}. Edit those, and run it again. -->"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def figure(value: Bound) -> str:
    if isinstance(value, range):
        return f"{value[0]} to {value[-1]}"
    if isinstance(value, tuple):
        return " to ".join(map(figure, value))
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:g}".replace("e+", "e").replace("e-0", "e-")


# Limits

LIMIT_MODULES = (of_files, of_records, of_methods, of_results, of_workbench)


def _limit_section(subject: LimitTable) -> str:
    header = ["what", "limit"]
    if any(limit.past for limit in subject.limits):
        header.append("past it, instead")
    rows = [(limit.what, figure(limit.value), limit.past)[: len(header)] for limit in subject.limits]
    return f"## {subject.title}\n\nPast a limit, {subject.past}.\n\n{table(header, rows)}"


def limits_page() -> str:
    subjects = [it for module in LIMIT_MODULES for it in vars(module).values() if isinstance(it, LimitTable)]
    parts = ["# Limits", _NOTICE.format("the modules named limits.py"), *map(_limit_section, subjects)]
    return "\n\n".join(parts) + "\n"


# Keys


class Row(NamedTuple):
    key: str
    value: str
    default: str
    meaning: str


class Topic(NamedTuple):
    """One heading of the page: where its keys stand in a file, and the page that has the rules for them."""

    title: str
    place: str
    rules: str
    keys: Mapping[str, Key] | Mapping[str, Any]
    is_schema: bool = False


_PART = "model.components.NAME"


def _kind(name: str, rules: str) -> Topic:
    return Topic(name, f"`studies.NAME`, with `kind: {name}`", rules, QUESTIONS[name].keys)


#: A section that is not here is listed within the key that holds it, as `life_cycle.life` is.
TOPICS = [
    Topic("File", "the top of the file", "study-file.md", SECTIONS["file"]),
    Topic("Model", "`model`", "plant.md", SECTIONS["plant"]),
    Topic("Component", f"`{_PART}`; without `type`, `model.types.NAME`", "components.md", SECTIONS["typed"]),
    Topic("Mode", f"`{_PART}.modes.NAME`", "components.md#failure-modes", SECTIONS["mode"]),
    Topic("Stage", "`stages.NAME`, on a component or mode", "components.md#stages-and-shocks", SECTIONS["stage"]),
    Topic("Repair", f"`{_PART}.repairs.NAME`", "components.md#repairs", SECTIONS["repair"]),
    Topic("Planned work", "`preventive`, on a component or mode", "components.md#planned-work", SECTIONS["preventive"]),
    Topic(
        "Inspection", "`inspection`, on a component, mode or stage", "components.md#inspections", SECTIONS["inspection"]
    ),
    Topic(
        "Opportunistic work",
        "`opportunistic`, on a component, mode or stage",
        "components.md#opportunistic-work",
        SECTIONS["opportunistic"],
    ),
    Topic("Start", "`start`, on a component or mode", "components.md#todays-condition", SECTIONS["start"]),
    Topic(
        "Degradation", "`degradation`, on a component or mode", "components.md#measured-wear", SECTIONS["degradation"]
    ),
    Topic("Block", "`model.structure`, or a member of another block", "plant.md#structure", SECTIONS["structure"]),
    Topic("Common cause", "`model.common_causes.NAME`", "plant.md#common-causes", SECTIONS["common_cause"]),
    Topic("Crew", "`model.crews.NAME`", "plant.md#crews", SECTIONS["crew"]),
    Topic("Hours", "`model.crews.NAME.hours`", "plant.md#crews", SECTIONS["hours"]),
    Topic("Spare", "`model.spares.NAME`", "plant.md#spares", SECTIONS["spare"]),
    Topic("Shutdown", "`model.shutdowns.NAME`", "plant.md#shutdowns", SECTIONS["shutdown"]),
    Topic("Shutdown work", "`model.shutdowns.NAME.work.NAME`", "plant.md#shutdowns", SECTIONS["shutdown_work"]),
    Topic("Model of states", "`model`", "plant.md#a-model-of-states", SECTIONS["diagram"]),
    Topic("State", "`model.states.NAME`", "plant.md#a-model-of-states", SECTIONS["state"]),
    Topic("Transition", "each item of `model.transitions`", "plant.md#a-model-of-states", SECTIONS["transition"]),
    Topic("Distribution", "any time; give one of them", "study-file.md#times", SECTIONS["time"]),
    Topic("Cycle", "any demand or price that may follow one", "plant.md#cycles", SECTIONS["cycle"]),
    Topic("Study", "`studies.NAME`, of any kind", "study-file.md#studies", SECTIONS["study"]),
    _kind("evaluate", "study-file.md#studies"),
    _kind("compare", "study-file.md#studies"),
    _kind("sweep", "study-file.md#studies"),
    _kind("optimize", "searches.md"),
    _kind("policy", "policy.md"),
    Topic("Options", "`studies.NAME.decide.NAME`", "policy.md#what-the-rule-may-do", SECTIONS["options"]),
    _kind("sensitivity", "methods.md#sensitivity-and-uncertainty"),
    Topic("Range", "`vary.NAME`, in a study; a plain list will do too", "study-file.md#studies", SECTIONS["range"]),
    Topic(
        "Uncertain value",
        "`uncertain.NAME`, or `vary.NAME` in a sensitivity study",
        "study-file.md#uncertain-data",
        SECTIONS["spread"],
    ),
    Topic("Records", "`data.NAME`", "records.md", DATA_SCHEMA, is_schema=True),
    Topic("Register", "`model.register`", "register.md", REGISTER_SCHEMA, is_schema=True),
    Topic("Column", "`cycle`, in place of a list", "plant.md#cycles", CYCLE_FILE_SCHEMA, is_schema=True),
]


def _link(title: str) -> str:
    return f"[{title.lower()}](#{title.lower().replace(' ', '-')})"


#: The words for each kind of value that a `Key` holds, unless it is a section with a topic of its own.
_VALUES = {
    **{name: name for name in ("text", "number", "duration", "rate")},
    "any": "any value",
    "whole": "whole number",
    "share": "0 to 1",
    "flag": "`true` or `false`",
    "choice": "[choice](study-file.md#choices)",
    "time": f"duration or {_link('Distribution')}",
    "cyclic": f"number or {_link('Cycle')}",
    "steps": f"list or {_link('Column')}",
    "shifts": f"{_link('Hours')} or `always`",
    "loads": "map of numbers",
    "opportunity": f"repair's name or {_link('Opportunistic work')}",
    "job": f"repair's name or {_link('Shutdown work')}",
    "block": f"name or {_link('Block')}",
    "factors": f"list, or map of {_link('Uncertain value')}",
    "settings": "map of values",
    "by_stage": "list, or map of lists",
    "search_or_name": f"name, or the keys of {_link('optimize')}",
    "model": f"{_link('Model')}, {_link('Model of states')} or path",
    "component": _link("Component"),
    "register": _link("Register"),
    "data": _link("Records"),
}
_SCHEMA_TYPES = {
    "string": "text",
    "number": "number",
    "integer": "whole number",
    "array": "list",
    "object": "map",
}


def _either(words: Sequence[str]) -> str:
    *others, last = words
    return " or ".join(filter(None, [", ".join(others), last]))


def _code(words: Iterable[str]) -> list[str]:
    return [f"`{word}`" for word in words]


def _value(holds: str) -> str:
    if holds.startswith("*"):
        return f"by name: {_value(holds[1:])}"
    if holds.startswith("["):
        return f"list of {_value(holds[1:-1])}"
    if holds.endswith("?"):
        off = "never" if holds in ("time?", "duration?") else "none"
        return f"{_value(holds[:-1])}, or `{off}`"
    if holds in _VALUES:
        return _VALUES[holds]
    titles = [topic.title for topic in TOPICS if topic.keys is SECTIONS[holds]]
    return _link(titles[0]) if titles else "map"


def _key_rows(name: str, key: Key) -> Iterator[Row]:
    """The key's own row, and then those of a section that has no topic."""
    words = key.words
    if key is SECTIONS["study"]["kind"]:
        words = tuple(QUESTIONS)
    default = key.if_left_out
    if key.default is not None:
        default = f"`{default}`"
    if key.required:
        default = "*required*"
    value = _either(_code(words)) if words else _value(key.holds)
    yield Row(name, value, default, key.description)
    if value == "map":
        for inner, its_key in SECTIONS[key.holds].items():
            yield from _key_rows(f"{name}.{inner}", its_key)


def _schema_rows(name: str, rule: Mapping[str, Any], required: bool) -> Iterator[Row]:
    """The same for a key of a table, which is declared as JSON Schema."""
    meaning, _, default = rule["description"].partition(" Default: ")
    default = default.removesuffix(".")
    if "default" in rule:
        default = f"`{default}`"
    if required:
        default = "*required*"
    kinds = _code(rule.get("enum", ())) or [words for kind, words in _SCHEMA_TYPES.items() if kind in rule["type"]]
    if "text" in kinds and "minimum" not in rule:  # a header or a name may be written as a number
        kinds = [kind for kind in kinds if kind in ("text", "list")]
    yield Row(name, _either(kinds), default, meaning)
    if "contains" not in rule.get("properties", ()):
        for inner, its_rule in rule.get("properties", {}).items():
            yield from _schema_rows(f"{name}.{inner}", its_rule, inner in rule.get("required", ()))


def _rows_by_key(topic: Topic) -> dict[str, tuple[Row, ...]]:
    if topic.is_schema:
        rules = topic.keys["properties"].items()
        return {name: tuple(_schema_rows(name, rule, name in topic.keys["required"])) for name, rule in rules}
    return {name: tuple(_key_rows(name, key)) for name, key in topic.keys.items()}


def _key_section(topic: Topic, homes: dict[tuple[Row, ...], str]) -> str:
    """`homes` gathers the topic under which each key was first told, so that none is told twice."""
    own: list[Row] = []
    shared: dict[str, list[str]] = {}
    for name, rows in _rows_by_key(topic).items():
        home = homes.setdefault(rows, topic.title)
        if home == topic.title:
            own += rows
        else:
            shared.setdefault(home, []).append(name)
    parts = [f"## {topic.title}", f"Place: {topic.place}. [Rules]({topic.rules})."]
    if own:
        parts.append(table(Row._fields, [row._replace(key=f"`{row.key}`") for row in own]))
    parts += [f"As for {_link(home)}: {', '.join(_code(names))}." for home, names in shared.items()]
    return "\n\n".join(parts)


_INTRODUCTION = """\
`NAME` is a name of your own. A `$parameter` may stand for any value, and one item for a list of one. Where a value
may be `none` or `never`, either word will do. [The study file](study-file.md#values) says how to write numbers."""


def keys_page() -> str:
    homes: dict[tuple[Row, ...], str] = {}
    contents = " · ".join(_link(topic.title) for topic in TOPICS)
    notice = _NOTICE.format("the keys declared in studies/reading and studies/records")
    sections = [_key_section(topic, homes) for topic in TOPICS]
    return "\n\n".join(["# Keys", notice, _INTRODUCTION, contents, *sections]) + "\n"


PAGES = {"keys.md": keys_page, "limits.md": limits_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (REFERENCE / name).write_text(page(), encoding="utf-8", newline="\n")
