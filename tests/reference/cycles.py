"""Demand and prices that follow a cycle. Each step is an event, so that nothing changes between two events."""

from reference.times import INSTANT


def value_at(value, now):
    if not isinstance(value, dict):
        return value
    values = value["cycle"]
    return values[int((now + 10 * INSTANT) * len(values) / value["period"]) % len(values)]


def cycles_in(model):
    """Those that are paid or wanted all the time."""
    values = [model.get(key) for key in ("demand", "downtime_cost", "shortfall_cost")]
    return [Cycle(value) for value in values if isinstance(value, dict)]


class Cycle:
    def __init__(self, spec):
        self.step = spec["period"] / len(spec["cycle"])
        self.left = {"next_step": self.step}

    def next_step(self):
        self.left["next_step"] = self.step
