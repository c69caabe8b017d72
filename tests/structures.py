"""Random structures with networks and shared units, and what they do in each state, found by listing."""

from itertools import combinations, pairwise, product

import numpy as np
from plants import markov_unit

from availopt.studies import load

BRIDGE = {"network": {"in": ["a", "b"], "a": ["c", "e"], "b": ["d", "e"], "e": ["c", "d"], "c": ["out"], "d": ["out"]}}
PATHS = {"parallel": [{"series": list(path)} for path in ("ac", "bd", "aed", "bec")]}


def random_network(rng, names):
    names = list(rng.permutation(names).tolist())
    path = ["in", *names[: rng.integers(1, len(names) + 1)], "out"]
    links = set(pairwise(path))
    for tail, head in product(["in", *names], [*names, "out"]):
        if tail != head and (tail, head) != ("in", "out") and rng.random() < 0.3:
            links.add((tail, head))
    links |= {("in", name) for name in names if not any(name in link for link in links)}
    return {"network": {tail: sorted(head for own, head in links if own == tail) for tail, _ in sorted(links)}}


def random_structure(rng, counts, depth=2):
    """Its names are drawn afresh in each block, so that many are shared."""
    names = rng.choice(list(counts), rng.integers(2, min(len(counts), 5) + 1), replace=False).tolist()
    kind = rng.choice(["series", "parallel", "network"])
    if kind == "network":
        return random_network(rng, names)
    members = names[: rng.integers(0 if depth else 1, 3)]
    size = sum(counts[name] for name in members)
    members += [random_structure(rng, counts, depth - 1) for _ in range(rng.integers(1, 3) if depth else 0)]
    size += sum(isinstance(member, dict) for member in members)
    if kind == "series":
        return {"series": members}
    return {"parallel": members, "need": int(rng.integers(1, size + 1))}


def members_of(block):
    if "network" in block:
        named = (name for tail, heads in block["network"].items() for name in (tail, *heads))
        return [name for name in dict.fromkeys(named) if name not in ("in", "out")]
    return block.get("series") or block["parallel"]


def names_in(node):
    if isinstance(node, str):
        return {node}
    return set().union(*map(names_in, members_of(node)))


def random_case(seed, names="abcdef"):
    """A structure, and the count of each component in it."""
    rng = np.random.default_rng(seed)
    counts = {name: 1 + int(rng.random() < 0.25) for name in names}
    structure = random_network(rng, list(names)) if seed % 3 == 0 else random_structure(rng, counts)
    return structure, {name: count for name, count in counts.items() if name in names_in(structure)}


def bound(structure, counts):
    """The plant, and its numbers."""
    components = {name: markov_unit(100, 10, count=count) for name, count in counts.items()}
    binding = load({"model": {"components": components, "structure": structure}}).source.bind({}, None)
    return binding.model.form, binding.numbers({}, 1)[0]


def crosses(links, working):
    found, size = {"in"}, 0
    while len(found) > size:
        size = len(found)
        found |= {head for tail in found for head in links.get(tail, ()) if head in working or head == "out"}
    return "out" in found


def copies_in(block, flows):
    """Each member of a block, and in a series or a parallel block each copy, with its flow. Zero is down."""
    found = []
    for member in members_of(block):
        if isinstance(member, dict):
            found.append((member, flow_of(member, flows)))
        elif "network" in block:
            found.append(({"parallel": [member]}, sum(flows[member])))
        else:
            found += [(member, flow) for flow in flows[member]]
    return found


def flow_of(block, flows):
    """`flows` has that of each copy, by name. A network's is its least cut, of all that there are."""
    own = [flow for _, flow in copies_in(block, flows)]
    if "series" in block:
        return min(own)
    if "parallel" in block:
        return sum(own) * (np.count_nonzero(own) >= block.get("need", 1))
    working = {name: flow for name, flow in zip(members_of(block), own, strict=True) if flow}
    cuts = (cut for size in range(len(working) + 1) for cut in combinations(working, size))
    return min(sum(map(working.get, cut)) for cut in cuts if not crosses(block["network"], set(working) - set(cut)))


def states(counts):
    """For each state, 1 or 0 for each copy, by name."""
    each = [product((0, 1), repeat=count) for count in counts.values()]
    return [dict(zip(counts, state, strict=True)) for state in product(*each)]


def grid(rows, columns, seed=0):
    """Two-way links between neighbours, from the first column to the last, written in a random order."""
    links = {"in": [f"n{row}_0" for row in range(rows)]}
    for row, column in product(range(rows), range(columns)):
        near = [(row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)]
        links[f"n{row}_{column}"] = [f"n{r}_{c}" for r, c in near if 0 <= r < rows and 0 <= c < columns]
        links[f"n{row}_{column}"] += ["out"] * (column == columns - 1)
    return {"network": {name: links[name] for name in np.random.default_rng(seed).permutation(list(links)).tolist()}}
