"""What 8,760 hourly values cost: the simulator's time beside constants, and an exact candidate's.

Each pair simulates the same histories, so the events are the same. Times are of the processor, on one thread.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from availopt.models.request import Effort, Request
from availopt.models.solve import solve
from availopt.studies import load

HOURS = np.arange(8760)
#: Illustrative: a season, a day and noise, with a peak of 1.
SHAPE = 6 + np.cos(HOURS * 2 * np.pi / 8760) - np.cos(HOURS * 2 * np.pi / 24) + np.random.default_rng(0).random(8760)
SHAPE /= SHAPE.max()
#: The IEEE Reliability Test System (1979): capacity, count, and mean times to failure and to repair.
GENERATORS = [
    (12, 5, 2940, 60),
    (20, 4, 450, 50),
    (50, 6, 1980, 20),
    (76, 4, 1960, 40),
    (100, 3, 1200, 50),
    (155, 4, 960, 40),
    (197, 3, 950, 50),
    (350, 1, 1150, 100),
    (400, 2, 1100, 150),
]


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


def solver(model: dict[str, Any], request: Request, horizon: float | None = None) -> Callable[[], Any]:
    file = load({"model": model, "studies": {"it": {"kind": "evaluate", "horizon": horizon}}})
    binding = file.source.bind({}, file.studies["it"].horizon)
    return lambda: solve(binding.model, binding.numbers({}, 1)[0], request, binding.horizon)


def least_times(works: list[Callable[[], Any]], rounds: int = 7) -> list[float]:
    times = [np.inf] * len(works)
    for _ in range(rounds):
        for place, work in enumerate(works):
            started = time.process_time()
            work()
            times[place] = min(times[place], time.process_time() - started)
    return times


def compare(name: str, units: list[tuple[int, int, int, int]], histories: int, **peaks: float) -> None:
    request = Request("simulate", frozenset(["total_cost"]), effort=Effort(histories=histories), rough=True, threads=1)
    models = plant(units, **peaks), plant(units, **{key: hourly(peak) for key, peak in peaks.items()})
    works = [solver(model, request, 50 * 8760) for model in models]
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
    exact = [solver(plant(GENERATORS, demand=demand), Request("exact")) for demand in (2850, hourly(2850))]
    constant, cyclic = (1e3 * seconds for seconds in least_times(exact))
    print(f"32 generators, exactly: {constant:.1f} ms with a constant demand, {cyclic:.1f} ms with a cycle")


if __name__ == "__main__":
    main()
