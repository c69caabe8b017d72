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

from availopt.models.request import Effort, Request, Solved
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


def solver_of(model: dict[str, Any], horizon: float | None = None, **parameters: float) -> Callable[..., Solved]:
    """Reads a model once. The function solves a request, for one candidate or for columns of the parameters."""
    study = {"kind": "evaluate", "horizon": horizon or "none"}
    file = load({"parameters": parameters, "model": model, "studies": {"it": study}})
    binding = file.source.bind({}, file.studies["it"].horizon)

    def solved(request: Request, **columns: Any) -> Solved:
        numbers, _ = binding.numbers(columns, max(map(len, columns.values()), default=1))
        return solve(binding.model, numbers, request, binding.horizon)

    return solved


def simulated_unavailability(model: dict[str, Any], horizon: float, histories: int, threads: int = 1) -> float:
    """The mean up to a horizon, from just this many histories. They give the curves too."""
    request = Request("simulate", frozenset(["mean_availability"]), detail=True, precision=0.5, max_events=10**12)
    request = replace(request, effort=Effort(histories=histories), threads=threads)
    return float(1 - solver_of(model, horizon)(request).metrics["mean_availability"][0])


def tailor_at_once() -> None:
    """Times leave out compiling, so a plant gets its own code without first earning it."""
    from availopt.models.compiler import kernel

    kernel._WORTH_TAILORING = 0.0


def timed(work: Callable[[], Any], clock: Callable[[], float] = time.process_time) -> tuple[float, Any]:
    """Its time, by default the processor's, and its result."""
    started = clock()
    result = work()
    return clock() - started, result


def fastest(
    *works: Callable[[], Any], rounds: int = 5, clock: Callable[[], float] = time.perf_counter
) -> list[tuple[float, Any]]:
    """Each work's least time, after a run to warm up, and its result. They take turns, so all meet the same load."""
    results, times = [work() for work in works], [float("inf")] * len(works)
    for _, (index, work) in product(range(rounds), enumerate(works)):
        times[index] = min(times[index], timed(work, clock)[0])
    return list(zip(times, results, strict=True))


def in_new_process(script: str, *arguments: object) -> dict[str, Any]:
    """What a script, run with these arguments, gave to `report`."""
    done = subprocess.run([sys.executable, script, *map(str, arguments)], capture_output=True, text=True, check=True)
    return dict(json.loads(done.stdout.splitlines()[-1]))


def peak_megabytes() -> float:
    """On Linux."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def report(**figures: Any) -> None:
    """For `in_new_process`, with the peak memory."""
    print(json.dumps(figures | {"megabytes": peak_megabytes()}))


def time_and_memory(reported: dict[str, Any]) -> str:
    return f"{reported['seconds']:.2f} s, {reported['megabytes']:.0f} MB"
