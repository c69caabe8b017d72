"""Random models in which any key of the format may meet any other."""

from random import Random
from typing import NamedTuple

from reference.rated import Rated
from reference.rules import exp
from reference.supplied import Supplied

#: On no calendar's date.
HORIZON = 41.3


class AllKeys(Rated, Supplied):
    """Adds measured wear, the other distributions, failures for good, wages, a life, `restart` and states."""

    def time(self, mean):
        if self.markov or not self.happens(0.2):
            return super().time(mean)
        return self.pick(self.life(mean), {"triangular": {"min": 0, "mode": mean / 2, "max": 2.5 * mean}})

    def life(self, mean):
        if self.markov or self.rng.random() < 0.7:
            return super().life(mean)
        return self.pick({"gamma": {"shape": 2.5, "scale": mean / 2.5}}, {"lognormal": {"mean": mean, "sd": mean / 2}})

    def mode(self, staged):
        found = super().mode(staged)
        if not self.markov and "step" not in found and self.rng.random() < 0.15:
            self.measure(found)
        if staged and "inspection" in found and "schedule" not in found["inspection"]:
            found["stages"]["worn"]["inspection"] |= self.maybe(0.3, every=self.interval())
        if self.happens(0.05):
            del found["corrective"]
        return found

    def measure(self, mode):
        """A level that rises or falls takes the place of its wear."""
        new, way = self.pick((0, 1), (20, -1))
        process = {"shape_rate": self.pick(0.25, 1), "scale": self.pick(0.7, 2)}
        mode["degradation"] = {"gamma_process": process, "new": new, "fails_at": new + 8 * way}
        mode["corrective"] = self.pick("fix", "service")  # a patch would leave it worn out
        mode["start"] = self.pick({"age": 0}, {"age": 0}, {"level": new + self.pick(1, 5) * way})
        for part in (mode, *mode.get("stages", {}).values()):
            part.pop("life", None)
            part.pop("wear", None)
        if "stages" in mode:
            mode["stages"]["good"]["until"] = new + 4 * way

    def component(self):
        found = super().component() | self.maybe(0.3, attributes={"price": 30})
        if any("degradation" in part for part in parts_of(found)):
            found["repairs"]["patch"].pop("age", None)
        return found

    def crews(self, names):
        return {name: crew | self.maybe(0.4, cost_rate=0.2) for name, crew in super().crews(names).items()}

    def plant(self):
        sizes = (1, 1, 2, 2, 3) if self.markov or self.density < 1 else (1, 2, 3, 3, 4, 4)
        found = super().plant(sizes)
        parts = [part for component in found["components"].values() for part in parts_of(component)]
        for part in parts:
            self.vary(part.get("inspection", {}), "cost")
        if not any("step" in part for part in parts):
            found |= self.clocks()
        if all("capacity" in it for it in found["components"].values()) and self.rng.random() < 0.3:
            del found["demand"]
        elif "capacity" not in str(found):
            del found["demand"], found["shortfall_cost"]
        return found

    def clocks(self):
        return {"clocks": "restart" if self.rng.random() < 0.12 else "keep"}

    def diagram(self):
        """Each state leads to the next, and some to another too."""
        names = ["a", "b", "c", "d"]
        states = {name: {"up": name in "ab"} | self.maybe(0.6, cost_rate=0.4) for name in names}
        if self.happens(0.6):
            states["a"]["capacity"], states["b"]["capacity"] = 3, 1
        transitions = []
        for name, following in zip(names, [*names[1:], "a"], strict=True):
            transitions.append({"from": name, "to": following, "after": self.time(5), "cost": 2})
            if self.rng.random() < 0.6:
                others = [other for other in names if other != name]
                transitions.append({"from": name, "to": self.choice(*others), "after": self.life(7)})
            self.vary(transitions[-1], "cost")
        found = {"states": states, "transitions": transitions, "downtime_cost": 1, "start": self.pick("a", "b")}
        found |= self.maybe(0.6, demand=2, shortfall_cost=0.5)
        self.vary(found, "demand", "downtime_cost", "shortfall_cost")
        return found

    def model(self):
        found = self.diagram() if self.rng.random() < 0.05 else self.plant()
        life = {"life": self.pick(HORIZON, 24)} | self.maybe(0.8, discount_rate=self.pick(0.1, 1))
        return found | self.maybe(0.5, life_cycle=life)


def parts_of(component):
    return [component, *component.get("modes", {}).values()]


class Dated(AllKeys):
    """Lives and work are exponential, so that only dates, steps and ages stand between it and a Markov chain."""

    def time(self, mean):
        return exp(round(mean * self.rng.uniform(0.6, 1.6), 3))

    life = time

    def length(self, mean):
        return self.pick(0, self.time(mean), self.time(mean))


class Clockwork(AllKeys):
    """Nothing is left to chance, so one history is the answer, and the order of tied events shows in it."""

    def time(self, mean):
        return round(mean * self.rng.uniform(0.6, 1.6), 3)

    def life(self, mean):
        """Later than any age at the start."""
        return max(self.time(mean), 5.5)

    def choice(self, *names):
        return self.pick(*names)

    def failure_choice(self):
        """A patch would fail again at once."""
        return self.pick("fix", "service")

    def start_stage(self):
        return "worn"

    def chance(self):
        return self.pick(0, 1)

    def beta(self, components):
        return {}

    def measure(self, mode):
        """A level moves by chance."""

    def clocks(self):
        """With `restart`, ties are settled by lot."""
        return {}


class Mixture(NamedTuple):
    model: dict
    time_unit: str
    by_chance: bool


def mixture(seed):
    """A dense model has many keys at once. A sparse one is the likelier to have an exact answer."""
    rng = Random(seed)
    mixer, markov = rng.choice([(Clockwork, False)] * 3 + [(AllKeys, False), (AllKeys, True), (Dated, False)])
    density = rng.choice([1, 1, 1, 0.4] if mixer is Clockwork else [1, 0.4, 0.15])
    model = mixer(rng, markov, density).model()
    has_hours = any("hours" in crew for crew in model.get("crews", {}).values())
    time_unit = rng.choice(["h", "d"]) if has_hours else "y"  # discounting shows only over years
    return Mixture(model, time_unit, mixer is not Clockwork)
