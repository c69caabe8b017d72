"""What the structure says to a branch: which failures would bring a stop nearer, and whose stop it is."""

from typing import Any

import numpy as np

from ..compiled import helper
from ..solvers.structure.frontier import DOWN, UP
from ..tables import PART, Tables
from ..values import NONE
from .forest import DEPTHS, Forest

_ONE, _HIGH_BITS = np.uint64(1), np.uint64(32)


@helper
def _risk(nodes: Any, root: int, given: Any, passes: Any) -> float:
    """The chance that the structure is down, if its variables are independent. Leaves each node's in `passes`."""
    passes[DOWN, 0], passes[UP, 0] = 1.0, 0.0
    for n in range(2, len(nodes)):
        node = nodes[n]
        down = given[node.variable]
        passes[n, 0] = down * passes[node.low, 0] + (1 - down) * passes[node.high, 0]
    return float(passes[root, 0])


@helper
def _birnbaum(nodes: Any, root: int, given: Any, passes: Any, row: Any) -> None:
    """After `_risk`: for each variable, the sum over its nodes of P(reached) · (risk if down − risk if up)."""
    for n in range(len(nodes)):
        passes[n, 1] = n == root
    for n in range(len(nodes) - 1, 1, -1):
        node, reached = nodes[n], passes[n, 1]
        down = given[node.variable]
        row[node.variable] += reached * max(passes[node.low, 0] - passes[node.high, 0], 0.0)
        passes[node.low, 1] += reached * down
        passes[node.high, 1] += reached * (1 - down)


@helper
def _counts_as_down(able: bool, fault: int) -> bool:
    """A fault that came by itself is another branch's to follow."""
    if fault:
        return fault % DEPTHS != 0
    return not able


@helper
def _suppose(m: Tables, f: Forest) -> None:
    """Sets the chance of each variable to 1 if it counts as down, and else to its usual one."""
    for variable in range(len(f.given)):
        f.given[variable] = f.chances[variable]
    for u in range(len(m.units)):
        if m.units[u].role == PART and _counts_as_down(m.units[u].able, f.faults[u]):
            f.given[f.sources[u].variable] = 1.0


@helper
def _work_out(m: Tables, f: Forest, row: Any) -> None:
    """Common causes are taken one at a time."""
    for variable in range(len(row)):
        row[variable] = 0.0
    _suppose(m, f)
    row[-1] = risk = _risk(f.nodes, f.root, f.given, f.passes)
    _birnbaum(f.nodes, f.root, f.given, f.passes, row)
    for u in range(m.system[0].cause0, m.system[0].cause1):
        _suppose(m, f)
        for i in range(m.units[u].work0, m.units[u].work1):
            f.given[f.sources[m.members[i]].variable] = 1.0
        variable = f.sources[u].variable
        row[variable] = max(_risk(f.nodes, f.root, f.given, f.passes) - risk, 0.0)
        row[-1] += f.chances[variable] * row[variable]


@helper
def look_up(m: Tables, f: Forest, names: Any) -> tuple[int, bool]:
    """The row of `criticalities` for this state, and whether it had to be worked out. `names` are random words.

    It holds how much each variable's failure would add to the chance that the plant is down, and then that chance.
    """
    key = _ONE
    for u in range(len(m.units)):
        if m.units[u].role == PART and _counts_as_down(m.units[u].able, f.faults[u]):
            key += names[len(names) - 1 - len(m.units) + u]
    place = int(np.int64(key >> _HIGH_BITS)) % len(f.keys)
    missing = f.keys[place] != key
    if missing:
        f.keys[place] = key
        _work_out(m, f, f.criticalities[place])
    return place, missing


@helper
def _is_down(nodes: Any, root: int, out: Any) -> bool:
    n = root
    while n > UP:
        n = int(nodes[n].low if out[nodes[n].variable] else nodes[n].high)
    return n == DOWN


@helper
def _count_out(m: Tables, f: Forest, fault: int, held: bool, change: int) -> None:
    """Changes the count in `given` of each variable that this fault keeps out."""
    for u in range(len(m.units)):
        unit = m.units[u]
        if unit.role == PART and f.faults[u] == fault and (held or not unit.able):
            f.given[f.sources[u].variable] += change


@helper
def _newest_before(faults: Any, bound: int) -> int:
    newest = 0
    for u in range(len(faults)):
        if newest < faults[u] < bound:
            newest = faults[u]
    return newest


@helper
def is_charged(m: Tables, f: Forest, depth: int, held: bool) -> bool:
    """Whether the branch at this depth has forced just those faults that the present loss is put down to.

    Those are what is left once each fault, from the newest, is dropped if the plant would be down without it. If they
    are more than a branch can force, the history itself takes the loss. A plant is `held` by work that a stop allowed.
    """
    for variable in range(len(f.given)):
        f.given[variable] = 0.0
    for u in range(len(m.units)):
        if m.units[u].role == PART and (not m.units[u].able or (held and f.faults[u] != 0)):
            f.given[f.sources[u].variable] += 1
    kept = forced = 0
    fault = _newest_before(f.faults, 2**62)
    while fault:
        _count_out(m, f, fault, held, -1)
        if m.system[0].shutdown == NONE and not _is_down(f.nodes, f.root, f.given):
            _count_out(m, f, fault, held, 1)
            kept += 1
            forced += fault % DEPTHS != 0
        fault = _newest_before(f.faults, fault)
    if kept >= len(f.branches):
        return depth == 0
    return kept == forced == depth
