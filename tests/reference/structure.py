"""Blocks, and the units at their ends: what works, what is switched in, and what flows."""

from reference.modes import Mode
from reference.planned import Whole
from reference.times import NEVER


class Block:
    def __init__(self, kind, members, need, rotate, plant):
        self.kind, self.members, self.plant = kind, members, plant
        self.need = len(members) if kind == "series" else need
        self.rotate = rotate
        self.left = {"rotation_due": rotate}
        self.able = True

    def look(self):
        self.able = sum([member.look() for member in self.members]) >= self.need
        return self.able

    def works_without(self, unit):
        return sum(member.works_without(unit) for member in self.members) >= self.need

    def tell(self, warm, all_up, all_down):
        """Tell each unit whether it is switched in, and whether the blocks above it are all up or all down."""
        all_up, all_down = all_up and self.able, all_down and not self.able
        places = self.need
        for member in self.members:
            member.tell(warm and (self.kind != "standby" or (member.able and places > 0)), all_up, all_down)
            places -= member.able

    def flow(self, new=False):
        """As things stand, or with everything `new`."""
        flows = [member.flow(new) for member in self.members if new or member.able]
        if len(flows) < self.need:
            return 0.0
        if self.kind == "series":
            return min(flows)
        return sum(flows[: self.need] if self.kind == "standby" else flows)

    def rotation_due(self):
        self.left["rotation_due"] = self.rotate
        if not self.plant.shutdown:
            self.members.append(self.members.pop(0))


class Unit:
    """One copy of a component. Without `modes` it is its own one mode.

    Its `parts` are those that can order work, and its `whole` is the one whose work acts on every mode.
    """

    def __init__(self, name, spec, plant):
        self.name, self.spec, self.plant = name, spec, plant
        if "modes" in spec:
            defaults = {key: spec[key] for key in ("corrective", "after_shock", "hidden", "start") if key in spec}
            self.modes = [Mode(mode, defaults | keys, self) for mode, keys in spec["modes"].items()]
            self.parts = [Whole(spec, self), *self.modes]
        else:
            self.parts = self.modes = [Mode(name, spec, self)]
        self.whole = self.parts[0]

    def look(self):
        self.able = not any(part.out() for part in self.parts)
        return self.able

    def works_without(self, unit):
        return self.able and self is not unit

    def tell(self, warm, all_up, all_down):
        self.warm, self.all_up, self.all_down = warm, all_up, all_down

    def runs(self):
        plant = self.plant
        if not (self.able and self.warm) or plant.shutdown or any(part.chance for part in self.parts):
            return False
        return self.all_up or plant.wear_while_down

    def flow(self, new=False):
        stages = [mode.stages[0 if new else mode.stage] for mode in self.modes]
        capacities = [stage["capacity"] for stage in stages if "capacity" in stage]
        return min(capacities, default=self.spec.get("capacity", NEVER))

    def renewed_by(self, repair):
        renews = repair.get("renews", [])
        return [mode for mode in self.modes if renews == "all" or mode.name in renews]

    def reached_by(self, part, repair):
        """The modes that a repair ordered by this part acts on or renews."""
        renewed = self.renewed_by(repair)
        return [mode for mode in self.modes if part in (self.whole, mode) or mode in renewed]

    def restore(self, part, repair):
        """The repair that this part ordered has ended."""
        reached, renewed = self.reached_by(part, repair), self.renewed_by(repair)
        for mode in reached:
            mode.restore({} if mode in renewed else repair)
        if self.whole in self.modes:
            return
        if self.renews_whole(part, repair):
            self.whole.renew()
        elif part is self.whole:  # Reading: a mode's age factor is for that mode alone.
            self.whole.run_time *= repair.get("age", 1)

    def renews_whole(self, part, repair):
        if repair.get("to") == "same":
            return self.renewed_by(repair) == self.modes
        return self.reached_by(part, repair) == self.modes
