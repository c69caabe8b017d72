"""Time and peak memory of `availopt run` on a register whose every tag has its own age, beside a plain SciPy script.

Run: python benchmarks/register.py [TAGS ...]. Each measurement has a process of its own, and includes its start.
"""

import csv
import json
import sys
import tempfile
import time
from contextlib import redirect_stdout, suppress
from pathlib import Path

YEAR = 8760
STUDY = """name: A made-up works
parameters: {shape: 2, life: 10 y, mttr: 48, damage: 10000, age: 5 y}
model:
  downtime_cost: PRICE
  types:
    machine:
      life: {weibull: {shape: $shape, scale: $life}}
      preventive: {age: $age, do: planned}
      corrective: breakdown
      repairs: {planned: {takes: 4, cost: 1500}, breakdown: {takes: {exponential: {mean: $mttr}}, cost: $damage}}
  register: {file: register.csv}
studies:
  plan:
    kind: optimize
    minimize: cost_rate
    vary: {age: {min: 4 weeks, max: 30 y, log: true, each: true, standard: [1 y, 2 y, 5 y, 10 y]}}
"""


def write_inputs(folder, tags):
    """The price of downtime grows with the plant, or a large one would be cheapest left standing."""
    import numpy as np

    rng = np.random.default_rng(1)
    ranges = {"Shape": (1, 3.5), "Life": (5 * YEAR, 18 * YEAR), "MTTR": (24, 96), "Damage": (8e3, 4e4)}
    columns = np.column_stack([rng.uniform(*ends, tags).round(2) for ends in ranges.values()])
    with (folder / "register.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["Tag", *ranges], *([f"P-{i}", *row] for i, row in enumerate(columns.tolist()))])
    (folder / "study.yaml").write_text(STUDY.replace("PRICE", str(tags)))


def by_availopt(folder):
    """The whole command: the plan with its ranges and standard intervals, the files and the report."""
    from availopt.cli.main import main

    sys.argv = ["availopt", "run", str(folder / "study.yaml"), "--out", str(folder / "out"), "--workers", "1"]
    with suppress(SystemExit), redirect_stdout(sys.stderr):
        main()
    (result,) = (folder / "out").glob("*/result.json")
    return result


def by_script(folder):
    """Only the best ages, by Dinkelbach's iteration around a bounded search for each row, in closed form."""
    import numpy as np
    from scipy import optimize, special

    with (folder / "register.csv").open() as file:
        rows = [[float(cell) for cell in row[1:]] for row in list(csv.reader(file))[1:]]

    def terms(log_age, shape, life, mttr, damage):
        hazard = (np.exp(log_age) / life) ** shape
        running, lasts = life * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard), np.exp(-hazard)
        return (1500 * lasts + damage * (1 - lasts)) / running, (4 * lasts + mttr * (1 - lasts)) / running

    def priced(log_age, price, row):
        work, down = terms(log_age, *row)
        return work + price * down

    rate, before, bounds = 0.0, np.inf, np.log([672, 30 * YEAR])
    while abs(rate - before) > 1e-10 * rate:
        ages = [optimize.minimize_scalar(priced, bounds=bounds, args=(len(rows) - rate, row)).x for row in rows]
        work, down = np.sum([terms(age, *row) for age, row in zip(ages, rows, strict=True)], axis=0)
        before, rate = rate, (work + len(rows) * down) / (1 + down)
    return rate


def measure(way, folder):
    found = {"availopt": by_availopt, "script": by_script}[way](Path(folder))
    seconds = time.process_time()
    from common import peak_megabytes

    megabytes = peak_megabytes() if way == "availopt" else None
    if way == "availopt":
        found = json.loads(found.read_text())["studies"]["plan"]["rows"][0]["metrics"]["cost_rate"]
    print(json.dumps({"seconds": seconds, "megabytes": megabytes, "cost_rate": found}))


def main(sizes):
    from common import in_new_process

    first = None
    for tags in sizes:
        with tempfile.TemporaryDirectory() as folder:
            write_inputs(Path(folder), tags)
            ours, script = (in_new_process(__file__, way, folder) for way in ("availopt", "script"))
            (page,) = Path(folder).glob("out/*/report.html")
            first = first or ours
            print(
                f"{tags:,} tags: {ours['seconds']:.1f} s of CPU (x{ours['seconds'] / first['seconds']:.1f}), "
                f"{ours['megabytes']:.0f} MB (x{ours['megabytes'] / first['megabytes']:.1f}), "
                f"report {page.stat().st_size / 1e6:.1f} MB; script {script['seconds']:.1f} s; "
                f"cost rates differ by {ours['cost_rate'] / script['cost_rate'] - 1:.0e}"
            )


if __name__ == "__main__":
    if sys.argv[1:2] in (["availopt"], ["script"]):
        measure(*sys.argv[1:])
    else:
        main([int(tags) for tags in sys.argv[1:]] or [1000, 10_000])
