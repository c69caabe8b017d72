"""From a table of equipment to a study's `register`."""

import re
from pathlib import Path
from typing import Any

from ..studies.errors import RunError
from ..studies.records.keys import REGISTER_ROLES, REGISTER_SCHEMA
from ..studies.records.words import heading, label
from . import limits
from .edits import Text
from .names import label_of, leaves
from .sheets import Preview, roles_of
from .starts import start_text
from .values import map_at

REGISTER = ("model", "register")
#: Usual headers, beside a role's or a parameter's own name and label. An MTBF is no Weibull scale, so it is not here.
_USUAL = {
    "name": ("tag", "tag no", "equipment", "equipment id", "asset", "asset id", "functional location"),
    "type": ("equipment type", "asset type"),
    "life": ("scale", "eta", "weibull eta", "weibull scale", "characteristic life"),
    "shape": ("beta", "weibull beta", "weibull shape"),
    "repair_time": ("mttr",),
    "breakdown_cost": ("failure cost", "repair cost"),
    "overhaul_cost": ("pm cost",),
    "interval": ("pm interval",),
}
_UNIT = re.compile(r"\s*[(\[].*[)\]]\s*$")


def register_roles(study: Text) -> dict[str, tuple[str, str]]:
    """What a column may give, each with its title and its meaning."""
    described = REGISTER_SCHEMA["properties"]["columns"]["properties"]
    roles = {
        role: (role.capitalize(), described[role]["description"].partition(" Default: the column")[0])
        for role in REGISTER_ROLES
    }
    roles["name"] = ("Tag", roles["name"][1])
    in_types = " ".join(str(value) for _, value in leaves(map_at(study.data, "model", "types")))
    for name in map_at(study.data, "parameters"):
        if f"${name}" in in_types:
            roles[name] = (label_of(study.data, name), study.comment(("parameters", name)))
    return roles


def guessed_register(folder: Path, file: str, seen: Preview, study: Text | None) -> Text:
    """The study with this register; or a new one, which has a type for each that the table names."""
    text = study or start_text("register", folder).put(("name",), f"A plan for {Path(file).stem}")
    columns: dict[str, Any] = {}
    for role, (title, _) in register_roles(text).items():
        for word in map(heading, (*_USUAL.get(role, ()), role, title)):
            for header in seen.columns:
                if heading(_UNIT.sub("", header)) == word and header not in columns.values():
                    columns.setdefault(role, header)
    text = text.put(REGISTER, {"file": file} | ({"sheet": seen.sheet} if seen.sheet else {}))
    return with_columns(text, columns, seen, is_new=study is None)


def with_columns(text: Text, columns: dict[str, Any], seen: Preview, *, is_new: bool) -> Text:
    """Every other column is ignored by name, so that none is taken up unseen."""
    text = text.put((*REGISTER, "columns"), columns).remove((*REGISTER, "ignore"))
    if unused := [header for header in seen.columns if not roles_of(columns, header)]:
        text = text.put((*REGISTER, "ignore"), unused)
    if not is_new:
        return text
    names = _types_in(seen.columns.get(columns.get("type", ""), []))
    if len(names) > limits.TYPES:
        raise RunError(f"That column names more than the limit of {limits.TYPES} types. Choose another, or none.")
    usual = next(iter(map_at(text.data, "model", "types").values()))
    return text.put(("model", "types"), dict.fromkeys(names or ["machine"], usual))


def _types_in(cells: list[str]) -> list[str]:
    """Each as it is first spelt. A register takes "PUMP" for "pump", so the two must not become two types."""
    spellings: dict[str, str] = {}
    for cell in filter(None, cells):
        spellings.setdefault(label(cell), " ".join(cell.split()))
    return list(spellings.values())
