"""The roles that columns play, and the kinds of record that they make together."""

from collections.abc import Collection
from typing import NamedTuple

LIFE_TABLE = "life table"
SERVICE_DATES = "table of service dates"
METER_LOG = "meter log"
OUTAGE_LOG = "outage log"
HISTORY = "inspection history"
WEAR_LOG = "log of readings"

ROLES = {
    "time": "Life table: the age at failure, or the age reached. Readings or a history: the running time then.",
    "failed": "Whether the row is a failure. Without it, or `planned`, every row is one.",
    "planned": "The opposite of `failed`: whether the row is a planned stop.",
    "count": "Life table or service dates: how many units the row stands for.",
    "entry": "Life table: the age at which watching began (left truncation); empty if it was new.",
    "after": "Life table: the last age at which the unit was seen working; empty if it failed before its first check.",
    "before": "Life table: the age by which it had failed; empty if it had not.",
    "installed": "Service dates: when the unit was put in.",
    "removed": "Service dates: when it was taken out; empty if it is still working.",
    "meter": "Meter log: the asset's hour meter or odometer at a renewal, or at its last reading.",
    "asset": "Any log or history: the name of the asset.",
    "start": "Outage log: when the outage began, as a date or a number.",
    "end": "Outage log: when it ended; empty if it is still open.",
    "duration": "Outage log: how long it lasted, in place of `end`.",
    "date": "Inspection history or readings: when the visit was made, as a date or a number.",
    "stage": "Inspection history: the stage found, or a word for a failure or a renewal.",
    "renewed": "Inspection history or readings: whether the asset was renewed at this visit, after the finding.",
    "reading": "Readings: the level that wear moves, such as a thickness.",
    "mode": "The failure mode. Each gets a fit of its own, with the other modes as censored.",
    "class": "The class of equipment. Each gets a fit of its own.",
}
#: These may be split over two columns, as [Date, Time].
MOMENTS = ("start", "end", "date", "installed", "removed")


class Layout(NamedTuple):
    """A kind of record, the roles that it needs, and the further roles that it allows."""

    kind: str
    needs: tuple[str, ...]
    allows: tuple[str, ...]


_SORTING = ("failed", "planned", "mode", "class")
LAYOUTS = (
    Layout(LIFE_TABLE, ("time",), (*_SORTING, "count", "entry")),
    Layout(LIFE_TABLE, ("after", "before"), (*_SORTING, "count", "entry")),
    Layout(SERVICE_DATES, ("installed",), ("removed", *_SORTING, "count")),
    Layout(METER_LOG, ("meter",), ("asset", *_SORTING)),
    Layout(OUTAGE_LOG, ("start",), ("asset", "end", *_SORTING)),
    Layout(OUTAGE_LOG, ("start", "duration"), ("asset", *_SORTING)),
    Layout(HISTORY, ("date", "stage"), ("asset", "renewed")),
    Layout(HISTORY, ("time", "stage"), ("asset", "renewed")),
    Layout(WEAR_LOG, ("time", "reading"), ("asset", "renewed")),
    Layout(WEAR_LOG, ("date", "reading"), ("asset", "renewed")),
)


def clock_role(roles: Collection[str]) -> str:
    """The role that says when a visit was made."""
    if "time" in roles:
        return "time"
    return "date"


def kind_of(roles: Collection[str]) -> str | None:
    """The kind of record that has these column roles, if any does."""
    return next((kind for kind, needs, allows in LAYOUTS if {*needs} <= {*roles} <= {*needs, *allows}), None)
