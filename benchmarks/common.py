"""What the benchmarks share: the examples, the path that searches take, and measuring."""

import json
import re
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from availopt.models.request import Effort, Request
from availopt.models.solve import solve
from availopt.studies import load
from availopt.studies.analysis.findings import Findings
from availopt.studies.evaluation.engines import Engine
from availopt.studies.evaluation.evaluator import Evaluator
from availopt.studies.evaluation.points import Points
from availopt.studies.search.scoring import Scorer

CONFIGS = Path(__file__).resolve().parent.parent / "configs"


def example(name: str) -> dict[str, Any]:
    return load(CONFIGS / f"{name}.yaml").document


def scorer_of(document: dict[str, Any], study: str) -> Scorer:
    """`scorer.scores(batch)` is the function that a search calls."""
    file = load(document)
    goal = file.studies[study].goal
    assert goal
    return Scorer(Findings(Evaluator(file.source, file.studies[study], Engine(1))), goal, Points())


def simulated_unavailability(model: dict[str, Any], horizon: float, histories: int, threads: int = 1) -> float:
    """The mean up to a horizon, from just this many histories. They give the curves too."""
    file = load({"model": model, "studies": {"it": {"kind": "evaluate", "horizon": horizon}}})
    binding = file.source.bind({}, file.studies["it"].horizon)
    request = Request("simulate", frozenset(["mean_availability"]), detail=True, precision=0.5, max_events=10**12)
    request = replace(request, effort=Effort(histories=histories), threads=threads)
    solved = solve(binding.model, binding.numbers({}, 1)[0], request, binding.horizon)
    return float(1 - solved.metrics["mean_availability"][0])


def fastest(*works: Callable[[], Any], rounds: int = 5) -> list[tuple[float, Any]]:
    """Each work's least time, after a run to warm up, and its result. They take turns, so all meet the same load."""
    results, times = [work() for work in works], [float("inf")] * len(works)
    for _, (index, work) in product(range(rounds), enumerate(works)):
        started = time.perf_counter()
        work()
        times[index] = min(times[index], time.perf_counter() - started)
    return list(zip(times, results, strict=True))


def in_new_process(script: str, *arguments: object) -> dict[str, Any]:
    """What a script, run with these arguments, gave to `report`."""
    done = subprocess.run([sys.executable, script, *map(str, arguments)], capture_output=True, text=True, check=True)
    return dict(json.loads(done.stdout.splitlines()[-1]))


def peak_megabytes() -> float:
    """On Linux."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def report(**figures: Any) -> None:
    print(json.dumps(figures | {"megabytes": peak_megabytes()}))
