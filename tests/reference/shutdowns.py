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
        plant.spend(plant.price(self.spec, "cost"))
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
        whole = unit.whole
        repair = whole.repair_named(work["do"])
        store = whole.store_for(repair)
        holders = [part for part in unit.parts if store and part.store is store and not part.lacks_spare()]
        if store and not (holders or store.shelf):
            self.plant.count_request(found=False)
            return
        if holders:
            holders[0].store = None
            self.plant.count_request(found=True)
        for part in unit.parts:
            part.drop_work()
        if not holders:
            whole.take_spare(repair)
        whole.repair, whole.with_shutdown = whole.pay_for(repair), True

    def brief_shutdown_over(self):
        self.left["brief_shutdown_over"] = NEVER
        self.shutdown_over()

    def shutdown_over(self):
        self.left["shutdown_over"] = NEVER
        self.plant.shutdown = None
        for unit in self.plant.units:
            if unit.whole.with_shutdown:
                unit.whole.repaired()
