"""Tables of where the downtime, the lost output and the money go: the largest shares, and then the rest as one."""

from collections.abc import Callable, Iterator
from typing import Any

from .. import limits
from ..phrases import percent
from ..waiting import cause_words
from .table import Table

_Item = dict[str, Any]
_SHARES = {"shortfall_rate": "lost output", "unavailability": "downtime", "cost_rate": "cost"}
#: A plant of many parts has them ranked by themselves too, and shows only so many lines of each table.
_FEW_LINES = 10


def rankings(items: list[_Item], most: int, when: str) -> Iterator[Table]:
    """Of a row's breakdown. `when` ends each title."""
    items = [item | {"cause": cause_words(item["cause"])} for item in items]
    has_modes = any("mode" in item for item in items)
    if len({item["part"] for item in items}) > limits.RANKED_PARTS:
        most = _FEW_LINES
        yield _ranked(f"By tag{when}", ["part"], items, lambda item: (item["part"],), most)
    if len({item["part"] for item in items if "mode" in item}) > 1:
        title = f"By failure mode, over all tags{when}"
        yield _ranked(title, ["mode"], items, lambda item: (item.get("mode", "not by mode"),), most)
    header = ["part", "mode", "cause"] if has_modes else ["part", "cause"]
    yield _ranked(f"Where it goes{when}", header, items, lambda item: tuple(item.get(key, "") for key in header), most)


def _ranked(
    title: str, header: list[str], items: list[_Item], names_of: Callable[[_Item], tuple[str, ...]], most: int
) -> Table:
    """By the share of lost output, or failing that of downtime, plus the share of cost."""
    wholes = {key: whole for key in _SHARES if (whole := sum(item.get(key, 0.0) for item in items))}
    shares: dict[tuple[str, ...], dict[str, float]] = {}
    for item in items:
        own = shares.setdefault(names_of(item), dict.fromkeys(wholes, 0.0))
        for key, whole in wholes.items():
            own[key] += item.get(key, 0.0) / whole
    loss = "shortfall_rate" if "shortfall_rate" in wholes else "unavailability"
    ranked = sorted(shares.items(), key=lambda entry: -entry[1].get(loss, 0.0) - entry[1].get("cost_rate", 0.0))
    if len(ranked) > most + 1:
        rest = {key: sum(own[key] for _, own in ranked[most:]) for key in wholes}
        ranked[most:] = [((f"{len(ranked) - most:,} others", *[""] * (len(header) - 1)), rest)]
    lines = [[*names, *map(percent, own.values())] for names, own in ranked]
    return Table(title, [*header, *(f"share of {_SHARES[key]}" for key in wholes)], lines, len(header))
