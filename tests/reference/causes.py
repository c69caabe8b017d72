"""Common causes: one clock that fails several modes at once."""

from reference.times import draw


def causes_of(spec, plant):
    """Of components with modes, a beta applies to each mode by itself, and a shock fails the first."""
    groups = {}
    for unit in plant.units:
        for mode in unit.modes:
            named_alone = f"{unit.name}.{mode.name}" in spec["members"]
            if named_alone or (unit.name in spec["members"] and "shock" in spec and mode is unit.modes[0]):
                groups.setdefault(None, []).append(mode)
            elif unit.name in spec["members"] and "beta" in spec:
                groups.setdefault(mode.name if "modes" in unit.spec else None, []).append(mode)
    return [(Beta if "beta" in spec else Shock)(spec, members, plant.rng) for members in groups.values()]


class Shock:
    def __init__(self, spec, members, rng):
        self.spec, self.members, self.rng = spec, members, rng
        self.left = {}
        self.start_afresh()

    def time(self):
        return self.spec["shock"]

    def start_afresh(self):
        self.left["shock"] = draw(self.time(), self.rng)

    def exposed(self):
        return [mode for mode in self.members if mode.exposed()]

    def draw_sort(self):
        hidden = [mode for mode in self.members if mode.hidden]
        return (hidden or self.members)[0].draw_sort()

    def shock(self):
        self.start_afresh()
        self.strike(self.draw_sort())

    def strike(self, sort):
        for mode in self.exposed():
            mode.fail("shock", sort)


class Beta(Shock):
    """This clock and each member's own run at the whole rate. It keeps the common share of its ends, they the rest."""

    def __init__(self, spec, members, rng):
        super().__init__(spec, members, rng)
        for mode in members:
            mode.beta = self

    def time(self):
        return self.members[0].stages[0]["wear"]

    def is_common(self, sort):
        diagnosed = sort == "shown" and any(mode.hidden for mode in self.members)
        return self.rng.random() < self.spec.get("beta_detected" if diagnosed else "beta", self.spec["beta"])

    def strike(self, sort):
        for mode in self.exposed() if self.is_common(sort) else ():
            mode.fail("wear", sort)
