"""Writes configs/liner-readings.csv, simulated readings of thickness."""

import csv
from pathlib import Path

import numpy as np

#: Of the gamma process, per hour and in mm. A liner loses 1 mm in 250 hours on average.
SHAPE_RATE, SCALE = 0.0025, 1.6
NEW, LINERS = 60.0, 8
#: A liner is measured after gaps drawn evenly from this range of hours, until it is taken out below this thickness.
GAPS, TAKEN_OUT = (600.0, 1400.0), 30.0


def main() -> None:
    random = np.random.default_rng(1)
    rows = []
    for number in range(1, LINERS + 1):
        hours, thickness = 0, NEW
        rows.append([f"L-{number}", hours, f"{thickness:.2f}"])
        while thickness > TAKEN_OUT:
            gap = round(random.uniform(*GAPS))
            hours, thickness = hours + gap, thickness - random.gamma(SHAPE_RATE * gap, SCALE)
            rows.append([f"L-{number}", hours, f"{thickness:.2f}"])
    with (Path(__file__).parents[2] / "configs" / "liner-readings.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([["Liner", "Running hours", "Thickness mm"], *rows])


if __name__ == "__main__":
    main()
