"""A shutdown of the whole plant on calendar dates, and the work that waits for it."""

from reference.times import INSTANT, NEVER, draw


class Shutdown:
    def __init__(self, spec, plant):
        self.spec, self.plant = spec, plant
        self.every = spec["every"]
        self.left = {"shutdown_due": spec.get("first", self.every), "shutdown_over": NEVER}
        self.left["brief_shutdown_over"] = NEVER  # one of no length takes in all the events of its moment
        self.times_held = 0

    def shutdown_due(self):
        plant = self.plant
        self.left["shutdown_due"] = self.every
        if plant.shutdown:
            return
        plant.shutdown = self
        plant.cost += self.spec.get("cost", 0)
        self.times_held += 1
        length = draw(self.spec.get("takes", 0), plant.rng)
        self.left["shutdown_over" if length else "brief_shutdown_over"] = length
        for unit in plant.units:
            self.begin_work(unit)

    def begin_work(self, unit):
        work = self.spec.get("work", {}).get(unit.name, "none")
        if isinstance(work, str):
            work = {"do": work}
        too_young = unit.whole.run_time < work.get("min_age", 0) - INSTANT
        if work["do"] == "none" or self.times_held % work.get("nth", 1) or too_young:
            return
        for part in unit.parts:
            part.drop_work()
        unit.whole.order(work["do"])
        unit.whole.with_shutdown = True

    def brief_shutdown_over(self):
        self.left["brief_shutdown_over"] = NEVER
        self.shutdown_over()

    def shutdown_over(self):
        self.left["shutdown_over"] = NEVER
        self.plant.shutdown = None
        for unit in self.plant.units:
            if unit.whole.with_shutdown:
                unit.whole.repaired()
