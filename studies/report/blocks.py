"""The plant as a block diagram, in HTML so that a long series wraps to fit the page."""

from typing import Any

from ..wording import amount
from .markup import Html, tag

_MOST_COPIES = 4


def block_diagram(structure: dict[str, Any]) -> Html:
    chain = structure if structure.get("kind") == "series" else {"kind": "series", "members": [structure]}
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
    members = node["members"]
    drawn = [box for member in members for box in ([_node(member)] if "members" in member else _boxes(member))]
    size = sum(1 if "members" in member else int(member["count"]) for member in members)
    if node["kind"] == "series" or size == node["need"] == 1:
        return tag("div", (tag("div", it, class_="link") for it in drawn), class_="series")
    rule = f"{amount(node['need'])} of {amount(size)}" + ", cold standby" * (node["kind"] == "standby")
    branches = tag("div", (tag("div", it, class_="link") for it in drawn), class_="branches")
    return tag("div", tag("small", rule), branches, class_="group")
