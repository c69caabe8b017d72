"""The plant as a block diagram, in HTML so that a long series wraps to fit the page."""

from typing import Any

from ..phrases import amount
from .markup import Html, tag

_MOST_COPIES = 4


def block_diagram(structure: dict[str, Any]) -> Html:
    chain = structure
    if structure.get("kind") != "series":
        chain = {"kind": "series", "members": [structure]}
    note = (
        "The plant is up while a path of working parts joins the two ends, with as many members of each group as it "
        "needs. A long series goes on in the next row. Counts are those of the file's own parameters."
    )
    return tag("figure", tag("div", _node(chain), class_="blocks"), tag("p", note, class_="aside"))


def _boxes(part: dict[str, Any]) -> list[Html]:
    count = int(part["count"])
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
