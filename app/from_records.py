"""From a table of records to a `data` entry, and from its fits to a study."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..models.distributions import FITTED
from ..models.fitting import Fit
from ..studies.errors import InputError
from ..studies.fence import confined_to
from ..studies.phrases import significant
from ..studies.records.keys import POWER_LAW
from ..studies.records.options import entry_from_options, entry_name
from ..studies.records.register_cells import unit_in
from ..studies.records.words import tokens
from ..studies.units import HOURS, USAGE
from ..studies.wording import Wording
from .edits import Text
from .names import leaves, unused_parameters, without_parameter
from .spans import Keys
from .starts import start_text
from .values import map_at

_MACHINE = ("model", "components", "machine")
#: The roles whose header may name the unit of the records.
_AGES = ("time", "after", "before", "meter")


def guessed_records(folder: Path, file: str, sheet: str | None, study: Text | None) -> Text:
    """A document of one entry, as `availopt fit` would guess it. Where that is in doubt, it names no columns."""
    entry: dict[str, Any] = {"fit": "best", "columns": {}}
    with suppress(InputError), confined_to(folder):
        entry, _ = entry_from_options(folder / file, "best", [], sheet, [])
    entry = {"file": ""} | entry | {"file": file} | ({"sheet": sheet} if sheet else {})
    name = entry_name(Path(file))
    unit = "h"
    if study:
        unit = study.at(("time_unit",)) or unit
        while name in map_at(study.data, "data"):
            name += "_2"
    headers = " ".join(str(entry["columns"].get(role, "")) for role in _AGES) + " "
    if used := next((word for word in tokens(headers) if word in USAGE), None):
        unit = unit if study else used
    elif (named := unit_in(headers)) and not named.rate:
        entry["unit"] = named.word
    return Text("time_unit: h\n", folder / "records.yaml").put(("time_unit",), unit).put(("data", name), entry)


def places_for(study: Text, fit: str) -> list[Keys]:
    """The times in a study's components that this fit could stand for."""
    wanted = ("takes",) if fit.endswith(".repair") else ("life", "wear", "shock")
    found: dict[Keys, None] = {}
    for group in ("components", "types"):
        for keys, _ in leaves(map_at(study.data, "model", group), ("model", group)):
            depth = next((depth for depth in range(3, len(keys)) if keys[depth] in wanted), None)
            if depth and "inspection" not in keys:
                found[keys[: depth + 1]] = None
    return list(found)


def with_records(study: Text, records: Text, uses: Mapping[str, Keys]) -> Text:
    """`uses` says where each fit is to stand."""
    for name, entry in map_at(records.data, "data").items():
        study = study.put(("data", name), entry)
    for fit, keys in uses.items():
        study = _fitted_at(study, keys, fit)
    return study


def _fitted_at(study: Text, keys: Keys, fit: str) -> Text:
    """The parameters that only this time used go with it, or they would seem to matter."""
    used = [value[1:] for _, value in leaves(study.at(keys)) if str(value).startswith("$")]
    study = study.put(keys, {"fitted": fit})
    for name in used:
        if name in unused_parameters(study.data):
            study = without_parameter(study, name)
    return study


def study_of(records: Text, fits: Mapping[str, Fit]) -> Text:
    """Lives ask for the best overhaul interval, and stages for the best inspection interval. Others are only fitted."""
    ((name, entry),) = map_at(records.data, "data").items()
    unit = str(records.at(("time_unit",)) or "h")
    title = Path(entry["file"]).stem
    if entry.get("fit") == POWER_LAW or any(fit.distribution not in FITTED for fit in fits.values()):
        return records.put(("name",), f"Fit to {title}")
    if name in fits:
        study = _of_lives(records, name, fits)
        varied = "age"
    else:
        study = _of_stages(records, name, fits)
        varied = "interval"
    longest = max(
        max(fit.plot["time"] if fit.plot else [fit.pivot]) for key, fit in fits.items() if "repair" not in key
    )
    span = {"min": _round(longest / 500, unit), "max": _round(longest * 5, unit), "log": True}
    search = {"kind": "optimize", "minimize": "cost_rate", "vary": {varied: span}}
    study = study.put(("studies",), {"best interval": search}).put(("name",), f"Maintenance from {title}")
    return _in_unit(study, unit)


def _of_lives(records: Text, name: str, fits: Mapping[str, Fit]) -> Text:
    uses: dict[str, Keys] = {name: (*_MACHINE, "life")}
    if f"{name}.repair" in fits:
        uses[f"{name}.repair"] = (*_MACHINE, "repairs", "rebuild", "takes")
    return with_records(start_text("policies", records.path.parent), records, uses)


def _of_stages(records: Text, name: str, fits: Mapping[str, Fit]) -> Text:
    """The last stage is the one on finding which it is overhauled."""
    stages: dict[str, dict[str, Any]] = {key.removeprefix(f"{name}."): {"wear": {"fitted": key}} for key in fits}
    [*stages.values()][-1]["inspection"] = {"then": "overhaul"}
    study = with_records(start_text("inspection", records.path.parent), records, {}).put((*_MACHINE, "stages"), stages)
    return without_parameter(without_parameter(study, "life"), "warning")


def _round(value: float, unit: str) -> Any:
    shown, factor = Wording(unit).time_axis(value)
    rounded = significant(value * factor, 1)
    return f"{rounded:g} {shown}" if unit.lower() in HOURS else rounded


def _in_unit(study: Text, unit: str) -> Text:
    """Where use is counted in km or cycles, a repair takes none of it, and downtime has no price."""
    study = study.put(("time_unit",), unit)
    if hours := HOURS.get(unit.lower()):
        return study.put(("parameters", "lost_output"), round(study.at(("parameters", "lost_output")) * hours))
    for name in map_at(study.data, "parameters"):
        if name.endswith("_time") or name == "lost_output":
            study = study.put(("parameters", name), 0)
        elif name == "interval":
            study = study.put(("parameters", name), "never")
    return study
