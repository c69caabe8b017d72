"""The time of `availopt run` on each example, by the clock: a first run, with nothing compiled, and a later one.

Run: python benchmarks/examples.py [NAME ...]. Each time is the whole command: start-up, all the studies, the result
folder and the report. A later run that is short is repeated, and the best counts.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import CONFIGS

SHORT_SECONDS = 15


def seconds_to_run(name, folder):
    """With the results and the compiled code in this folder."""
    command = [sys.executable, "-m", "availopt.cli.main", "run", CONFIGS / f"{name}.yaml", "--out", folder / "results"]
    environment = os.environ | {"AVAILOPT_CACHE": str(folder / "cache")}
    started = time.perf_counter()
    subprocess.run(command, env=environment, capture_output=True, check=True)
    return time.perf_counter() - started


def first_and_later(name):
    with tempfile.TemporaryDirectory() as folder:
        first, later = (seconds_to_run(name, Path(folder)) for _ in range(2))
        if later < SHORT_SECONDS:
            later = min(later, seconds_to_run(name, Path(folder)))
    return first, later


def main(names):
    print("| example | first run, s | later run, s | ratio | difference, s |")
    for name in names:
        first, later = first_and_later(name)
        print(f"| `{name}` | {first:.1f} | {later:.1f} | {first / later:.2f} | {first - later:+.1f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or sorted(path.stem for path in CONFIGS.glob("*.yaml")))
