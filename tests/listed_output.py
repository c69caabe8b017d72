"""A plant's output from a list of all its states, each unit told apart. It shares no code with the solvers.

A unit is (name, capacities, mean times in its stages, mean repair time), and a block is (kind, need, members). A unit's
state is its stage, or one past the last while it is repaired.
"""

import math
from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np
from plants import exponential
from scipy.linalg import expm


class Unit(NamedTuple):
    name: str
    capacities: tuple
    means: tuple
    repair: float


class Group(NamedTuple):
    kind: str
    need: int
    members: tuple


def units_of(node):
    return [node] if isinstance(node, Unit) else [unit for member in node.members for unit in units_of(member)]


def as_model(root, wear):
    """Units that are equal are copies."""

    def component(unit, count):
        stages = {
            f"s{i}": {"wear": exponential(mean)} | ({"capacity": capacity} if capacity < math.inf else {})
            for i, (capacity, mean) in enumerate(zip(unit.capacities, unit.means, strict=True))
        }
        repairs = {"fix": {"takes": exponential(unit.repair)}}
        return {"stages": stages, "count": count, "corrective": "fix", "repairs": repairs}

    def block(node):
        if isinstance(node, Unit):
            return node.name
        need = {} if node.kind == "series" else {"need": node.need}
        return {node.kind: [block(member) for member in dict.fromkeys(node.members)]} | need

    components = {unit.name: component(unit, count) for unit, count in Counter(units_of(root)).items()}
    return {"components": components, "structure": block(root), "while_down": {"wear": wear}}


class Seen(NamedTuple):
    """A node in one state of the plant. A unit has its `place` in that state."""

    node: object
    up: bool
    flow: float
    members: list
    place: int = -1


def look(node, stages):
    """`stages` gives each unit's place and state in turn."""
    if isinstance(node, Unit):
        place, stage = next(stages)
        up = stage < len(node.means)
        return Seen(node, up, node.capacities[stage] if up else 0.0, [], place)
    members = [look(member, stages) for member in node.members]
    working = [member.flow for member in members if member.up]
    if len(working) < (len(members) if node.kind == "series" else node.need):
        return Seen(node, False, 0.0, members)
    flow = {"series": min(working), "parallel": sum(working), "standby": sum(working[: node.need])}[node.kind]
    return Seen(node, True, flow, members)


def wearing(seen, wear):
    if isinstance(seen.node, Unit):
        return [seen.place] if seen.up else []
    if not (seen.up or wear):
        return []
    members = seen.members
    if seen.node.kind == "standby":
        members = [member for member in members if member.up][: seen.node.need]
    return [place for member in members for place in wearing(member, wear)]


def blame(seen, new, lost, demand, found):
    if isinstance(seen.node, Unit):
        found[seen.node.name, "wear" if seen.up else "breakdown"] += lost
        return
    if seen.node.kind == "series":
        weights = [float(math.isclose(member.flow, seen.flow)) for member in seen.members]
    else:
        full = [demand if fresh.flow == math.inf else fresh.flow for fresh in new.members]
        weights = [max(own - member.flow, 0.0) for member, own in zip(seen.members, full, strict=True)]
    for member, fresh, weight in zip(seen.members, new.members, weights, strict=True):
        if weight:
            blame(member, fresh, lost * weight / sum(weights), demand, found)


class Listed:
    def __init__(self, root, wear, demand):
        units = units_of(root)
        states = list(product(*(range(len(unit.means) + 1) for unit in units)))
        self.seen = [look(root, enumerate(state)) for state in states]
        self.demand = demand
        self.lack = np.array([max(demand - seen.flow, 0.0) for seen in self.seen])
        self.lack[self.lack < 1e-9 * demand] = 0
        self.rates = np.zeros((len(states), len(states)))
        numbers = {state: number for number, state in enumerate(states)}
        for state, seen in zip(states, self.seen, strict=True):
            moves = [(u, state[u] + 1, units[u].means[state[u]]) for u in wearing(seen, wear)]
            moves += [(u, 0, unit.repair) for u, unit in enumerate(units) if state[u] == len(unit.means)]
            for u, stage, mean in moves:
                self.rates[numbers[state], numbers[(*state[:u], stage, *state[u + 1 :])]] += 1 / mean
        self.rates -= np.diag(self.rates.sum(axis=1))

    def long_run(self):
        """The shortfall rate, its probability, and the rate by part and cause."""
        step = expm(self.rates)
        for _ in range(45):
            step = step @ step
            step /= step.sum(axis=1, keepdims=True)
        chances, found = step[0], Counter()
        by_design = max(self.demand - self.seen[0].flow, 0.0)
        for chance, seen, lack in zip(chances, self.seen, self.lack, strict=True):
            found["plant", "design"] += chance * min(lack, by_design)
            blame(seen, self.seen[0], chance * max(lack - by_design, 0.0), self.demand, found)
        return chances @ self.lack, chances @ (self.lack > 0), found

    def until(self, end, decay=0.0):
        """The discounted demand not met."""
        size = len(self.rates)
        joint = np.zeros((size + 1, size + 1))
        joint[:size, :size] = self.rates - decay * np.eye(size)
        joint[:size, size] = self.lack
        return expm(joint * end)[0, size]
