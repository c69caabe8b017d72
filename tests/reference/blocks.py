"""The blocks of a structure: what works, what is switched in, how hard it works, and what flows."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

from reference.times import NEVER


class Place(NamedTuple):
    """What the blocks above one place in the structure say of it."""

    switched_in: bool = True
    called: bool = False  # whether one of them has just called it from idle
    speed: float = 1.0
    all_up: bool = True
    all_down: bool = True


class Block:
    """A series or a parallel block."""

    def __init__(self, spec, members):
        self.spec, self.members = spec, members
        self.need = len(members) if "series" in spec else spec.get("need", 1)
        self.able = True

    def works_with(self, members):
        return len(members) >= self.need

    def look(self):
        self.able = self.works_with([member for member in self.members if member.look()])
        return self.able

    def works_without(self, unit):
        return self.works_with([member for member in self.members if member.works_without(unit)])

    def blame(self, span):
        down = [member for member in self.members if not member.able]
        for member in down:
            member.blame(span / len(down))

    def tell(self, place):
        working = sum(member.able for member in self.members)
        speed = place.speed * self.spec.get("load_sharing", {}).get(working, 1)
        all_up, all_down = place.all_up and self.able, place.all_down and not self.able
        self.tell_members(Place(place.switched_in, place.called and self.able, speed, all_up, all_down))

    def tell_members(self, place):
        for member in self.members:
            member.tell(place)

    def flow(self, new=False):
        """As things stand, or with everything `new`."""
        working = [member for member in self.members if new or member.able]
        return self.flow_of(working, new) if self.works_with(working) else 0.0

    def flow_of(self, working, new):
        flows = [member.flow(new) for member in working]
        return min(flows) if "series" in self.spec else sum(flows)


class Standby(Block):
    def __init__(self, spec, members, plant):
        super().__init__(spec, members)
        self.plant = plant
        self.left = {"rotation_due": spec.get("rotate", NEVER)}
        self.running, self.idle = [], []  # the able members
        self.rotated = False
        self.turns = 0

    def tell_members(self, place):
        able = [member for member in self.members if member.able]
        if not (self.spec.get("switch_back", True) or self.rotated):
            able.sort(key=lambda member: member not in self.running)
        was_idle, self.rotated = self.idle, False
        self.running, self.idle = able[: self.need], able[self.need :]
        for member in self.members:
            if member not in self.running:
                member.tell(place._replace(switched_in=False))
            else:
                member.tell(place._replace(called=True) if member in was_idle else place)

    def flow_of(self, working, new):
        return sum(member.flow(new) for member in (working[: self.need] if new else self.running))

    def rotation_due(self):
        self.left["rotation_due"] = self.spec["rotate"]
        if not self.plant.shutdown:
            self.members.append(self.members.pop(0))
            self.rotated = True
            self.turns += 1


class Network(Block):
    """Each member stands for the copies of one name."""

    def __init__(self, spec, named):
        super().__init__(spec, list(named.values()))
        self.names = {member: name for name, member in named.items()}
        self.least_cut = cache(self.least_cut)

    def works_with(self, members):
        return self.has_path({self.names[member] for member in members})

    def has_path(self, names):
        reached, ahead = set(), ["in"]
        while ahead:
            ends = set(self.spec["network"].get(ahead.pop(), [])) - reached
            reached |= ends
            ahead += ends & names
        return "out" in reached

    def flow_of(self, working, new):
        return self.least_cut(tuple((self.names[member], member.flow(new)) for member in working))

    def least_cut(self, flows):
        """The greatest flow is the least capacity whose loss leaves no path. Every set of names is tried."""
        names = {name for name, _ in flows}
        sets = [set(it) for size in range(len(names) + 1) for it in combinations(names, size)]
        return min(sum(flow for name, flow in flows if name in cut) for cut in sets if not self.has_path(names - cut))
