"""What the benchmarks share: the examples, the path that searches take, and measuring."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from availopt.studies import load
from availopt.studies.kinds.answers import Answer
from availopt.studies.kinds.scoring import Scorer
from availopt.studies.running.engines import Engine
from availopt.studies.running.evaluator import Evaluator
from availopt.studies.running.points import Points

CONFIGS = Path(__file__).resolve().parent.parent / "configs"


def example(name: str) -> dict[str, Any]:
    return load(CONFIGS / f"{name}.yaml").document


def scorer_of(document: dict[str, Any], study: str) -> Scorer:
    """`scorer.scores(batch)` is the function that a search calls."""
    file = load(document)
    goal = file.studies[study].goal
    assert goal
    return Scorer(Answer(Evaluator(file.source, file.studies[study], Engine(1))), goal, Points())


def fastest(work: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """The least time of several runs, after one to warm up, and the last result."""
    result, times = work(), []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


def in_new_process(script: str, *arguments: object) -> dict[str, Any]:
    """What a script, run with these arguments, gave to `report`."""
    done = subprocess.run([sys.executable, script, *map(str, arguments)], capture_output=True, text=True, check=True)
    return dict(json.loads(done.stdout.splitlines()[-1]))


def peak_megabytes() -> float:
    """On Linux."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def report(**figures: Any) -> None:
    print(json.dumps(figures | {"megabytes": peak_megabytes()}))
