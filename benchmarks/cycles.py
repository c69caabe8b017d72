"""What 8,760 hourly values cost: the simulator's time beside constants, and an exact candidate's.

Each pair simulates the same histories, so the events are the same. Times are of the processor, on one thread.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from common import fastest, solver_of, tailor_at_once
from generators import GENERATORS

from availopt.models.request import Effort, Request

HOURS = np.arange(8760)
#: Illustrative: a season, a day and noise, with a peak of 1.
SHAPE = 6 + np.cos(HOURS * 2 * np.pi / 8760) - np.cos(HOURS * 2 * np.pi / 24) + np.random.default_rng(0).random(8760)
SHAPE /= SHAPE.max()


def hourly(peak: float) -> dict[str, Any]:
    return {"cycle": (peak * SHAPE).tolist(), "period": "1 y"}


def plant(units: list[tuple[int, int, int, int]], cost: Any = 100, **keys: Any) -> dict[str, Any]:
    components = {
        f"u{capacity}": {
            "count": count,
            "life": {"exponential": {"mean": life}},
            "corrective": "fix",
            "repairs": {"fix": {"takes": {"exponential": {"mean": repair}}, "cost": cost}},
        }
        | ({"capacity": capacity} if "demand" in keys else {})
        for capacity, count, life, repair in units
    }
    return {"components": components, "structure": {"parallel": list(components)}} | keys


def least_times(works: list[Callable[[], Any]]) -> list[float]:
    return [seconds for seconds, _ in fastest(*works, rounds=7, clock=time.process_time)]


def compare(name: str, units: list[tuple[int, int, int, int]], histories: int, **peaks: float) -> None:
    request = Request("simulate", frozenset(["total_cost"]), effort=Effort(histories=histories), rough=True, threads=1)
    models = plant(units, **peaks), plant(units, **{key: hourly(peak) for key, peak in peaks.items()})
    works = [partial(solver_of(model, 50 * 8760), request) for model in models]
    events = works[0]().notes[0]["events"]
    constant, cyclic = (1e9 * seconds / events for seconds in least_times(works))
    print(f"{name:52} {constant:4.0f} ns an event with constants, {cyclic:4.0f} with cycles: {cyclic / constant:.2f}")


def main() -> None:
    press, pumps = [(1, 1, 500, 24)], [(50, 3, 1000, 48)]
    compare("1 unit, downtime_cost", press, 1024, downtime_cost=100)
    compare("1 unit, cost", press, 1024, cost=100)
    compare("3 pumps, demand", pumps, 512, demand=140)
    compare("3 pumps, demand above the new plant's flow", pumps, 512, demand=170)
    compare("3 pumps, demand and shortfall_cost", pumps, 512, demand=140, shortfall_cost=5)
    compare("32 generators, demand", GENERATORS, 32, demand=2850)
    compare("32 generators, demand and shortfall_cost", GENERATORS, 32, demand=2850, shortfall_cost=5)
    exact = [partial(solver_of(plant(GENERATORS, demand=it)), Request("exact")) for it in (2850, hourly(2850))]
    constant, cyclic = (1e3 * seconds for seconds in least_times(exact))
    print(f"32 generators, exactly: {constant:.1f} ms with a constant demand, {cyclic:.1f} ms with a cycle")


if __name__ == "__main__":
    tailor_at_once()
    main()
