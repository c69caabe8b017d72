"""Which members of a network its links can reach."""

from collections.abc import Collection, Iterable

from .blocks import IN, OUT, Block


def reached(links: Iterable[tuple[int, int]], start: int) -> set[int]:
    """The places that some path from this one leads to, itself among them."""
    heads = _heads(links)
    found, open_ends = {start}, [start]
    while open_ends:
        new = set(heads.get(open_ends.pop(), ())) - found
        found |= new
        open_ends += new
    return found


def on_paths(links: Collection[tuple[int, int]]) -> set[int]:
    """The places of the members that `IN` leads to and that lead to `OUT`."""
    backwards = [(head, tail) for tail, head in links]
    return (reached(links, IN) & reached(backwards, OUT)) - {IN, OUT}


def shortest_path(network: Block) -> set[int]:
    """The places of the members on one path from `IN` to `OUT` that has the fewest."""
    heads = _heads(network.links)
    came_from, waiting = {IN: IN}, [IN]
    for tail in waiting:
        new = [head for head in heads.get(tail, ()) if head not in came_from]
        came_from |= dict.fromkeys(new, tail)
        waiting += new
    path, place = set(), came_from.get(OUT, IN)
    while place != IN:
        path.add(place)
        place = came_from[place]
    return path


def _heads(links: Iterable[tuple[int, int]]) -> dict[int, list[int]]:
    heads: dict[int, list[int]] = {}
    for tail, head in links:
        heads.setdefault(tail, []).append(head)
    return heads
