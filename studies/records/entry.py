"""Fits the distributions of one `data` entry."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...models.fitting import Fit, FitError, fit_lives, fit_power_law, fit_stages
from ...models.fitting.gamma_process import fit_gamma_process
from ...models.fitting.ratings import fit_ratings
from ..terminal import printable
from .collect import read_table
from .doubts import raise_doubts
from .groups import groups
from .history import read_cycles
from .keys import POWER_LAW, RATINGS, check_entry
from .life_table import read_lives, read_service_dates
from .log_checks import observed, trend_in, unlike_the_log
from .meter_log import read_meters
from .outage_log import read_outages
from .rating_history import read_ratings
from .roles import HISTORY, LIFE_TABLE, METER_LOG, OUTAGE_LOG, SERVICE_DATES, WEAR_LOG, kind_of
from .spells import Records
from .table import Table
from .validation import raise_faults
from .wear_log import read_wear
from .words import some

_READERS = {LIFE_TABLE: read_lives, SERVICE_DATES: read_service_dates, METER_LOG: read_meters}
_POWER_LAW_NOTE = 'The life is a power law (Crow-AMSAA): use it with a repair that has "to: same".'


def fit_entry(
    name: str, entry: Mapping[str, Any], folder: Path, hours_per_unit: float | None, guessed: bool = False
) -> dict[str, Fit]:
    """The fits of the entry `data.NAME`, by the keys that `{fitted: KEY}` may name.

    A life table or a log gives NAME and, if it times any repair, NAME.repair; and the same for each NAME.MODE,
    NAME.CLASS and NAME.CLASS.MODE. An inspection history gives NAME.STAGE for each stage that was seen to end.
    Readings and a table of ratings give NAME.
    `hours_per_unit` is the study's unit, or None if it is not a time. If the roles were `guessed`, a doubt about
    what the table means is an error and not a warning.
    """
    raise_faults(check_entry(entry), ("data", name))
    table = read_table(entry, folder)
    kind = kind_of(entry["columns"])
    try:
        if entry.get("fit") == RATINGS:
            fits = {name: _fit_ratings(name, table, entry, hours_per_unit, guessed)}
        elif kind == HISTORY:
            fits = _fit_history(name, table, entry, hours_per_unit, guessed)
        elif kind == WEAR_LOG:
            fits = {name: _fit_wear(name, table, entry, hours_per_unit, guessed)}
        else:
            if kind == OUTAGE_LOG:
                records = read_outages(table, entry, folder, hours_per_unit)
            else:
                records = _READERS[str(kind)](table, entry, hours_per_unit)
            raise_doubts(table, entry, records, hours_per_unit, guessed)
            fits = _fit_records(name, records, entry)
            fits |= _fit_groups(name, table, records, entry)
    except FitError as error:
        raise table.error(f"{error}.") from None
    return {
        key: replace(fit, notes=(*table.notes, *fit.notes), warnings=(*table.warnings, *fit.warnings))
        for key, fit in fits.items()
    }


def _fit_history(
    name: str, table: Table, entry: Mapping[str, Any], hours_per_unit: float | None, guessed: bool
) -> dict[str, Fit]:
    stages, cycles = read_cycles(table, entry, hours_per_unit)
    raise_doubts(table, entry, None, hours_per_unit, guessed)
    with _naming(name):
        found = fit_stages(cycles, len(stages), entry.get("fit", "best"))
    if unfitted := stages[len(found) :]:
        table.notes.append(f"No asset was seen to leave {some(unfitted[:1])}, so no wear is fitted from there on.")
    return {f"{name}.{stage}": fit for stage, fit in zip(stages, found, strict=False)}


def _fit_ratings(name: str, table: Table, entry: Mapping[str, Any], hours_per_unit: float | None, guessed: bool) -> Fit:
    raise_doubts(table, entry, None, hours_per_unit, guessed)
    names, step, pairs = read_ratings(table, entry, hours_per_unit)
    with _naming(name):
        return fit_ratings(pairs, names, step, entry.get("improved") == "moved", entry.get("failure_dates") == "exact")


def _fit_wear(name: str, table: Table, entry: Mapping[str, Any], hours_per_unit: float | None, guessed: bool) -> Fit:
    raise_doubts(table, entry, None, hours_per_unit, guessed)
    wear = read_wear(table, entry, hours_per_unit)
    with _naming(name):
        fit = fit_gamma_process(wear.steps, wear.resolution, wear.gauge_error)
    found = {"direction": wear.direction, **(fit.wear or {})}
    if found["gauge_error"]:
        table.notes.append(f"The gauge's error has a standard deviation of {found['gauge_error']:.3g}.")
    if found["resolution"] > found["gauge_error"]:
        table.notes.append(f"Rounding to {found['resolution']:g} is allowed for.")
    return replace(fit, wear=found)


def _fit_groups(name: str, table: Table, records: Records, entry: Mapping[str, Any]) -> dict[str, Fit]:
    """A mode or a class that supports no fit is passed over with a warning."""
    fits: dict[str, Fit] = {}
    unfitted = []
    for group, own in groups(table, records):
        key = f"{name}.{group}"
        while key in fits or key.endswith(".repair"):  # a mode and a class may share a name
            key += "_"
        try:
            fits |= _fit_records(key, own, entry)
        except FitError:
            try:
                fits |= _fit_records(key, own, {**entry, "fit_repair": "none"})
                unfitted.append(f"{group}.repair")
            except FitError:
                unfitted.append(group)
    if unfitted:
        message = f'These have too few failures for a fit of their own: {some(unfitted)}. "fit: exponential" needs one.'
        table.warnings.append(("not_fitted", message))
    return fits


def _fit_records(key: str, records: Records, entry: Mapping[str, Any]) -> dict[str, Fit]:
    """The life, and the repair time if the records give one."""
    distribution = entry.get("fit", "best")
    renewed = distribution != POWER_LAW
    with _naming(key):
        if renewed:
            life = fit_lives(records.up.lives(), distribution)
        else:
            life = replace(fit_power_law(records.up.without_renewals()), notes=(_POWER_LAW_NOTE,))
    fits = {key: life}
    of_repairs = entry.get("fit_repair", distribution if renewed else "best")
    if records.down and records.down.usable.any() and of_repairs != "none":
        with _naming(f"{key}.repair", '. The key "fit_repair" sets the distribution of repairs, or none'):
            fits[f"{key}.repair"] = fit_lives(records.down.lives(), of_repairs)

    warnings = list(life.warnings)
    if renewed:
        warnings += trend_in(records.up)
    if kind_of(entry["columns"]) == OUTAGE_LOG:
        warnings += unlike_the_log(records, life if renewed else None, fits.get(f"{key}.repair"))
        life = replace(life, observed=observed(records))
    return fits | {key: replace(life, warnings=tuple(warnings))}


@contextmanager
def _naming(key: str, advice: str = "") -> Iterator[None]:
    """Says which fit the records do not support."""
    try:
        yield
    except FitError as error:
        raise FitError(f'cannot fit "{printable(key)}": {error}{advice}') from None
