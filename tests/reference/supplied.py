"""Random plants whose repairs wait for spares, plans and shifts, and whose prices follow cycles."""

from reference.crews import DAYS
from reference.mixtures import Mixer


class Supplied(Mixer):
    def wait(self, mean):
        """Whole numbers tie with dates and shifts."""
        return self.pick(self.time(mean), self.length(mean))

    def repairs(self, modes, staged):
        found = super().repairs(modes, staged)
        for repair in found.values():
            repair |= self.maybe(0.5, uses=self.pick("seal", "seal", "rotor")) | self.maybe(0.35, delay=self.wait(2))
            repair |= self.maybe(0.45, waits="running")
        return found

    def store(self):
        stock = self.pick(0, 1, 1, 2, 3)
        found = {"stock": stock, "lead_time": self.wait(self.pick(2, 6)), "order_cost": 7, "holding_cost": 0.3}
        return found | self.maybe(0.4, reorder_at=self.rng.randrange(-1, stock)) | self.maybe(0.3, order_size=2)

    def hours(self):
        start, end = self.pick((8, 16), (2, 20), ("18:00", "12:00"), ("04:30", 24), (0, 12))
        found = {"from": start, "to": end} | self.maybe(0.4, days=self.rng.sample(DAYS, 5))
        return found | self.maybe(0.2, months=self.pick(["jan"], ["feb", "dec"], ["jan", "dec"]))

    def crews(self, names):
        crew = {"size": self.pick(1, 1, 2), "order": self.pick("fifo", "priority")}
        crew["serves"] = self.rng.sample(names, self.pick(len(names), self.rng.randint(1, len(names))))
        return {"fitters": crew | self.unless_markov(0.5, hours=self.hours())}

    def vary(self, spec, *keys):
        """Let some of these follow a cycle."""
        for key in keys:
            if key in spec and not self.markov and self.happens(0.2):
                values = [spec[key] * self.pick(0.5, 1, 2) for _ in range(self.pick(2, 3, 4))]
                spec[key] = {"cycle": values, "period": self.pick(6, 8, 12, 7.7)}

    def plant(self, *arguments, **keys):
        found = super().plant(*arguments, **keys)
        found |= self.maybe(0.6, crews=self.crews(list(found["components"])))
        repairs = [repair for part in found["components"].values() for repair in part["repairs"].values()]
        found["spares"] = {name: self.store() for name in sorted({it["uses"] for it in repairs if "uses" in it})}
        self.vary(found, "demand", "downtime_cost", "shortfall_cost", "setup_cost")
        for spec in (*repairs, *found["spares"].values(), *found.get("shutdowns", {}).values()):
            self.vary(spec, "cost", "order_cost")
        return found
