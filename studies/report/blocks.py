"""The plant as a block diagram, in HTML so that a long series wraps to fit the page."""

from typing import Any

from ..phrases import amount
from .markup import Html, tag

_MOST_COPIES = 4
#: About how many parts are drawn.
_MOST_BOXES = 80


def block_diagram(structure: dict[str, Any]) -> Html:
    chain = structure
    if structure.get("kind") != "series":
        chain = {"kind": "series", "members": [structure]}
    note = (
        "The plant is up while a path of working parts joins the two ends, with as many members of each group as it "
        "needs. A long series goes on in the next row. Counts are those of the file's own parameters."
    )
    shown = _abridged(chain, _MOST_BOXES)
    return tag("figure", tag("div", _node(shown), class_="blocks"), tag("p", note, class_="aside"))


def _parts(node: dict[str, Any]) -> int:
    return sum(map(_parts, node["members"])) if "members" in node else 1


def _abridged(node: dict[str, Any], room: int) -> dict[str, Any]:
    """Of a block with too many parts, the first members are kept, and one box stands for the rest."""
    if _parts(node) <= room or "members" not in node:
        return node
    kept: list[dict[str, Any]] = []
    room //= 2
    for member in node["members"]:
        if room <= 0:
            break
        kept.append(_abridged(member, max(room, _MOST_COPIES)))
        room -= _parts(member)
    if rest := node["members"][len(kept) :]:
        count = sum(member.get("count", 1) for member in rest)
        kept.append({"name": f"{sum(map(_parts, rest)):,} more parts", "count": count, "rest": True})
    return node | {"members": kept}


def _boxes(part: dict[str, Any]) -> list[Html]:
    count = int(part["count"])
    if "rest" in part:
        return [tag("div", part["name"], class_="part many")]
    if count > _MOST_COPIES:
        return [tag("div", f"{amount(count)} × {part['name']}", class_="part many")]
    return [tag("div", part["name"], class_="part")] * count


def _node(node: dict[str, Any]) -> Html:
    drawn = []
    size = 0
    for member in node["members"]:
        if "members" in member:
            drawn.append(_node(member))
            size += 1
        else:
            drawn += _boxes(member)
            size += int(member["count"])
    if node["kind"] == "series" or size == node["need"] == 1:
        return tag("div", (tag("div", it, class_="link") for it in drawn), class_="series")
    rule = f"{amount(node['need'])} of {amount(size)}"
    if node["kind"] == "standby":
        rule += ", cold standby"
    branches = tag("div", (tag("div", it, class_="link") for it in drawn), class_="branches")
    return tag("div", tag("small", rule), branches, class_="group")
