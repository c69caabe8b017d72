"""The metrics of the reference simulator, each as (mean, standard error)."""

import math
import random
from statistics import fmean, stdev

from reference.simulator import Plant
from reference.times import NEVER


def estimates(samples):
    """From samples that each map the metrics to values."""
    columns = {name: [sample[name] for sample in samples] for name in samples[0]}
    return {name: (fmean(column), stdev(column) / math.sqrt(len(column))) for name, column in columns.items()}


def long_run(model, length, seed=0, batches=40):
    """From batches of one history of `length`, after a warm-up."""
    plant = Plant(model, random.Random(seed))
    span = length / batches
    plant.run_to(span)
    samples = []
    for _ in range(batches):
        plant.clear_totals()
        plant.run_to(plant.now + span)
        totals = {"unavailability": plant.down_time, "cost_rate": plant.cost, "stop_rate": plant.stops}
        if plant.demand < NEVER:
            totals |= {"shortfall_probability": plant.short_time, "shortfall_rate": plant.shortfall}
            totals["production_availability"] = span - plant.shortfall / plant.demand
        samples.append({name: total / span for name, total in totals.items()})
    return estimates(samples)


def over_horizon(model, horizon, histories, seed=0, mttf=True):
    """For the `mttf`, the system must stop sooner or later."""
    rng = random.Random(seed)
    samples = []
    for _ in range(histories):
        plant = Plant(model, rng)
        plant.run_to(horizon)
        sample = {"point_availability": plant.up, "mean_availability": 1 - plant.down_time / horizon}
        sample |= {"reliability": plant.stops == 0, "total_cost": plant.cost, "stops": plant.stops}
        if plant.demand < NEVER:
            sample["mean_production_availability"] = 1 - plant.shortfall / (plant.demand * horizon)
        while mttf and not plant.stops:
            plant.step(plant.now + horizon)
        if mttf:
            sample["mttf"] = plant.first_stop
        samples.append(sample)
    return estimates(samples)
