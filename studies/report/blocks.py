"""The plant as a block diagram, in HTML so that a long series wraps to fit the page."""

from typing import Any

from .. import limits
from ..phrases import amount
from .marks import Marks, parts_in
from .markup import Html, tag
from .network import network_drawing

_MOST_COPIES = 4
_OF_BLOCKS = (
    "The plant is up while a path of working parts joins the two ends, with as many members of each group as it "
    "needs. A long series goes on in the next row. Counts are those of the file's own parameters."
)
_OF_NETWORKS = "The network is up while working members form a path along the arrows, from in to out."


def block_diagram(structure: dict[str, Any]) -> list[Html]:
    """Each network is one box in it, and has a drawing of its own. One that is the whole plant needs no such box."""
    marks = Marks(structure)
    networks: list[dict[str, Any]] = []
    chain = _with_networks_as_boxes({"kind": "series", "members": [structure]}, networks)
    if structure.get("kind") == "series":
        (chain,) = chain["members"]
    drawings = {
        f"Network {number}": drawing
        for number, network in enumerate(networks[: limits.NETWORKS], 1)
        if (drawing := network_drawing(network, f"Network {number}", marks))
    }
    if drawings and structure.get("kind") == "network":
        return [_figure(drawings.values(), _OF_NETWORKS, *marks.key())]
    notes = [_OF_BLOCKS, *marks.key()]
    if len(drawings) < len(networks):
        notes.append(f"Networks that are too large or too many to draw: {len(networks) - len(drawings):,}.")
    blocks = _figure(tag("div", _node(_abridged(chain, limits.BOXES), marks), class_="blocks"), *notes)
    return [blocks, *(_figure([tag("figcaption", title), it], _OF_NETWORKS) for title, it in drawings.items())]


def _figure(content: object, *notes: str) -> Html:
    return tag("figure", content, tag("p", " ".join(notes), class_="aside"))


def _with_networks_as_boxes(node: dict[str, Any], networks: list[dict[str, Any]]) -> dict[str, Any]:
    """Adds each to `networks`."""
    if node.get("kind") == "network":
        networks.append(node)
        return {"name": f"network {len(networks)}, of {len(node['members']):,} members", "count": 1, "rest": True}
    if "members" not in node:
        return node
    return node | {"members": [_with_networks_as_boxes(member, networks) for member in node["members"]]}


def _parts(node: dict[str, Any]) -> int:
    return len(parts_in(node))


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


def _boxes(part: dict[str, Any], marks: Marks) -> list[Html]:
    count = int(part["count"])
    if "rest" in part:
        return [tag("div", part["name"], class_="part many")]
    style = "part shared" if part.get("shared") else "part"
    tags = marks.tags(part) and [" ", tag("b", marks.tags(part))]
    if count > _MOST_COPIES:
        return [tag("div", f"{amount(count)} × {part['name']}", tags, class_=f"{style} many")]
    return [tag("div", part["name"], tags, class_=style)] * count


def _node(node: dict[str, Any], marks: Marks) -> Html:
    drawn = []
    size = 0
    for member in node["members"]:
        if "members" in member:
            drawn.append(_node(member, marks))
            size += 1
        else:
            drawn += _boxes(member, marks)
            size += int(member["count"])
    if node["kind"] == "series" or size == node["need"] == 1:
        return tag("div", (tag("div", it, class_="link") for it in drawn), class_="series")
    rule = f"{amount(node['need'])} of {amount(size)}"
    if node["kind"] == "standby":
        rule += ", warm standby" if node.get("warm") else ", cold standby"
    if node.get("shares_load"):
        rule += ", sharing the load"
    branches = tag("div", (tag("div", it, class_="link") for it in drawn), class_="branches")
    return tag("div", tag("small", rule), branches, class_="group")
