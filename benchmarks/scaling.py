"""Time and memory at ten times the work, and two workers against one.

Run: python benchmarks/scaling.py [growth | workers]. Each measurement of growth has a process of its own.
"""

import sys
import tempfile
import time
from functools import partial

from common import example, fastest, in_new_process, report, simulated_unavailability, tailor_at_once, time_and_memory

from availopt.studies import run


def pairs(components, crew):
    """Parallel pairs in series, no two parts alike."""

    def part(i):
        repairs = {"fix": {"takes": {"lognormal": {"mean": 24, "sd": 12}}}}
        life = {"weibull": {"shape": 2, "scale": 5000 + i / 10}}
        return {"life": life, "corrective": "fix", "repairs": repairs}

    return {
        "components": {f"u{i}": part(i) for i in range(components)},
        "structure": {"series": [{"parallel": [f"u{i}", f"u{i + 1}"]} for i in range(0, components, 2)]},
        "while_down": {"wear": True},
    } | ({"crews": {"shop": {"size": components // 2}}} if crew else {})


def whole_run(document):
    """With its result folder and report."""
    with tempfile.TemporaryDirectory() as out:
        run(document, out=out, workers=1)


def solved(components):
    whole_run({"model": pairs(components, False), "studies": {"it": {"kind": "evaluate", "method": "exact"}}})


def sweep(config, vary, **keys):
    return example(config) | {"studies": {"it": {"kind": "sweep", "vary": vary} | keys}}


def pump_sweep(points):
    counts = {"T1": points // 1000, "T2": 100, "T3": 10}
    whole_run(sweep("pump-published", {name: {"min": 24, "max": 10_000, "points": n} for name, n in counts.items()}))


#: What to do at a size, and the smaller size.
WORK = {
    "components, solved exactly": (solved, 200),
    "components, 4,096 histories": (lambda size: simulated_unavailability(pairs(size, True), 87_600, 4096), 40),
    "histories of six components": (lambda size: simulated_unavailability(pairs(6, True), 87_600, size), 64_000),
    "sweep points": (pump_sweep, 100_000),
}


def measure(name, size):
    if "histories" in name:
        tailor_at_once()
    work, smaller = WORK[name]
    work(smaller // 10)  # loads the libraries
    started = time.perf_counter()
    work(size)
    report(seconds=time.perf_counter() - started)


def growth():
    print("| work | size | at that size | at ten times | time grows |")
    for name, (_, size) in WORK.items():
        runs = [in_new_process(__file__, "measure", name, times * size) for times in (1, 10) * 3]
        small, large = (min(runs[first::2], key=lambda it: it["seconds"]) for first in (0, 1))
        cells = map(time_and_memory, (small, large))
        print(f"| {name} | {size:,} | {' | '.join(cells)} | {large['seconds'] / small['seconds']:.1f} |", flush=True)


def workers():
    study = sweep("pump-ageing", {"T1": {"min": 500, "max": 8000, "points": 240}}, method="simulate", precision=0.003)
    (one, first), (two, second) = fastest(*(partial(run, study, workers=count) for count in (1, 2)), rounds=2)
    assert first["it"].rows == second["it"].rows
    print(f"a simulated sweep: {one:.1f} s on one worker, {two:.1f} s on two, {one / two:.2f} times")


if __name__ == "__main__":
    if sys.argv[1:2] == ["measure"]:
        measure(sys.argv[2], int(sys.argv[3]))
    else:
        for part in (growth, workers):
            if sys.argv[1:] in ([], [part.__name__]):
                part()
