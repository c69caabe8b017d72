"""The metrics of the reference simulator, each as (mean, standard error)."""

import math
import random
from statistics import fmean, stdev

from reference.diagrams import Diagram
from reference.simulator import Plant
from reference.times import NEVER

HOURS_IN = {"h": 1, "d": 24, "y": 8760}
WAITS = ("planning", "waiting for a spare", "waiting for working hours", "waiting")


def history_of(model, rng, time_unit):
    return (Diagram if "states" in model else Plant)(model, rng, HOURS_IN[time_unit])


def estimates(samples):
    """From samples that each map the metrics to values."""
    columns = {name: [sample[name] for sample in samples] for name in samples[0]}
    return {name: (fmean(column), stdev(column) / math.sqrt(len(column))) for name, column in columns.items()}


def long_run(model, length, seed=0, batches=40, causes=False, time_unit="h"):
    """From batches of one history of `length`, after a warm-up. With `causes`, the unavailability of each wait too."""
    plant = history_of(model, random.Random(seed), time_unit)
    span = length / batches
    plant.run_to(span)
    samples, requests = [], []
    for _ in range(batches):
        plant.clear_totals()
        plant.run_to(plant.now + span)
        totals = {"unavailability": plant.down_time, "cost_rate": plant.cost, "stop_rate": plant.stops}
        if plant.demand != NEVER:
            totals |= {"shortfall_probability": plant.short_time, "shortfall_rate": plant.shortfall}
            totals["production_availability"] = span * (1 - plant.shortfall / plant.wanted)
        if causes:
            totals |= {cause: plant.waited[cause] for cause in WAITS}
        samples.append({name: total / span for name, total in totals.items()})
        requests.append((plant.stockouts, plant.requests))
    found = estimates(samples)
    if any(asked for _, asked in requests):
        found["stockout_probability"] = ratio(requests)
    return found


def ratio(pairs):
    """Of two totals, from their values in each batch."""
    tops, bottoms = zip(*pairs, strict=True)
    value = sum(tops) / sum(bottoms)
    return value, stdev(top - value * bottom for top, bottom in pairs) / math.sqrt(len(pairs)) / fmean(bottoms)


def price_of(model):
    parts = model.get("components", {}).values()
    return sum(part.get("count", 1) * part.get("attributes", {}).get("price", 0) for part in parts)


def over_horizon(model, horizon, histories, seed=0, mttf=True, time_unit="h"):
    """For the `mttf`, the system must stop sooner or later. A model's life must be no longer than the horizon."""
    rng = random.Random(seed)
    samples = []
    for _ in range(histories):
        plant = history_of(model, rng, time_unit)
        sample = {}
        if "life_cycle" in model:
            plant.run_to(model["life_cycle"]["life"])
            sample["life_cycle_cost"] = price_of(model) + plant.present_cost
        plant.run_to(horizon)
        sample |= {"point_availability": plant.up, "mean_availability": 1 - plant.down_time / horizon}
        sample |= {"reliability": plant.stops == 0, "total_cost": plant.cost, "stops": plant.stops}
        if plant.demand != NEVER:
            sample["mean_production_availability"] = 1 - plant.shortfall / plant.wanted
        while mttf and not plant.stops:
            plant.step(plant.now + horizon)
        if mttf:
            sample["mttf"] = plant.first_stop
        samples.append(sample)
    return estimates(samples)
