"""What a history counts, whether its model is written as components or as states."""

import math
from collections import Counter

from reference.cycles import cycles_in, value_at
from reference.times import INSTANT, NEVER


class History:
    """A subclass has the `demand`, gives its `flow` while it is up, and takes a `step` to its next event."""

    def __init__(self, model, rng, hours_in_unit):
        self.model, self.rng, self.hours_in_unit = model, rng, hours_in_unit
        self.now = 0.0
        self.cycles = cycles_in(model)
        yearly = model.get("life_cycle", {}).get("discount_rate", 0)
        self.decay = math.log(1 + yearly) * hours_in_unit / 8760
        self.up = True
        self.first_stop = NEVER
        self.clear_totals()

    def clear_totals(self):
        self.cost = self.present_cost = self.down_time = self.short_time = self.shortfall = self.wanted = 0.0
        self.stops = self.requests = self.stockouts = 0
        self.waited = Counter()  # the time down, by the cause of waiting

    def price(self, spec, key):
        return value_at(spec.get(key, 0), self.now)

    def spend(self, amount, span=0):
        """Now, or evenly over the next `span`."""
        self.cost += amount
        if self.decay * span:
            amount *= -math.expm1(-self.decay * span) / (self.decay * span)
        self.present_cost += amount * math.exp(-self.decay * self.now)

    def become(self, up):
        if self.up and not up:  # Reading: an outage of no length is a stop too.
            self.stops += 1
            self.first_stop = min(self.first_stop, self.now)
        self.up = up

    def account(self, span, cost_rate):
        """Let a `span` pass in which nothing changes. Downtime and lost output add to the `cost_rate`."""
        if not self.up:
            self.down_time += span
            cost_rate += self.price(self.model, "downtime_cost")
        if self.demand != NEVER:
            demand = value_at(self.demand, self.now)
            short = max(demand - self.flow(), 0.0) if self.up else demand
            self.wanted += span * demand
            self.short_time += span * (short > INSTANT)
            self.shortfall += span * short
            cost_rate += short * self.price(self.model, "shortfall_cost")
        self.spend(span * cost_rate, span)
        self.now += span

    def run_to(self, end):
        while self.step(end):
            pass
