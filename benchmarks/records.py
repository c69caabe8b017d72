"""Times reading and fitting a simulated outage log at growing sizes. Run: python benchmarks/records.py [ROWS]...

Each size is measured in a fresh process. Memory is the rise in its peak resident size, so this needs Linux.
"""

import multiprocessing
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import peak_megabytes

from availopt.studies.records.entry import fit_entry

SIZES = (10_000, 100_000, 1_000_000)
OPENS, CLOSES = "2015-01-01", "2020-01-01"
SHAPE, SCALE = 1.5, 1000.0


def write_log(path: Path, rows: int) -> None:
    """Weibull up times and lognormal repairs, dated to the second as a European maintenance system writes them."""
    random, asset = np.random.default_rng(0), 0
    with path.open("w") as file:
        file.write("Asset;Start;End;Cause\n")
        while rows > 0:  # the last asset keeps all its rows, or it would seem to outlast the others
            spells = np.column_stack([SCALE * random.weibull(SHAPE, 100), random.lognormal(2.0, 0.7, 100)])
            moments = np.datetime64(OPENS) + (3600 * spells.cumsum()).astype("timedelta64[s]")
            outages = int((moments[::2] < np.datetime64(CLOSES)).sum())
            dates = [f"{iso[8:10]}.{iso[5:7]}.{iso[:4]} {iso[11:]}" for iso in moments[: 2 * outages].astype(str)]
            file.writelines(f"P-{asset};{a};{b};seal leak\n" for a, b in zip(dates[::2], dates[1::2], strict=True))
            rows, asset = rows - outages, asset + 1


def measure(path: Path) -> tuple[float, float, float]:
    """The seconds and megabytes that reading the log and choosing both distributions take, and the shape found."""
    entry = {
        "file": path.name,
        "columns": {"asset": "Asset", "start": "Start", "end": "End"},
        "window": {"from": OPENS, "to": CLOSES},
    }
    began, held = time.perf_counter(), peak_megabytes()
    fits = fit_entry("log", entry, path.parent, 1.0)
    return time.perf_counter() - began, peak_megabytes() - held, fits["log"].parameters["shape"]


def main() -> None:
    print(f"{'rows':>10}{'seconds':>10}{'MB':>8}{f'shape ({SHAPE})':>13}{'time ×':>9}{'memory ×':>10}")
    previous = None
    for rows in map(int, sys.argv[1:] or SIZES):
        with tempfile.TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1) as pool:
            path = Path(folder, "log.csv")
            write_log(path, rows)
            seconds, megabytes, shape = pool.apply(measure, (path,))
        ratios = f"{seconds / previous[0]:>9.1f}{megabytes / previous[1]:>10.1f}" if previous else ""
        print(f"{rows:>10,}{seconds:>10.2f}{megabytes:>8.0f}{shape:>13.3f}{ratios}", flush=True)
        previous = seconds, megabytes


if __name__ == "__main__":
    main()
