"""Writes configs/bearing-records.xlsx, a simulated life table."""

from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Font

SHAPE, SCALE, BEARINGS = 2.5, 9000.0, 60
#: Each bearing is watched for a time drawn evenly from this range, and suspended if it lasts that long.
WATCHED = (3000.0, 18000.0)


def main() -> None:
    random = np.random.default_rng(1)
    lives, watched = SCALE * random.weibull(SHAPE, BEARINGS), random.uniform(*WATCHED, BEARINGS)
    book = Workbook()
    book.properties.creator = "availopt"
    sheet = book.active
    sheet.title = "Bearings"
    sheet.append([f"Simulated records, not from a real plant: Weibull lives with shape {SHAPE} and scale {SCALE:g} h"])
    sheet.append([])
    sheet.append(["Bearing", "Running hours", "Status"])
    for number, (life, limit) in enumerate(zip(lives, watched, strict=True), 1):
        sheet.append([f"B-{number:03}", round(min(life, limit)), "failed" if life <= limit else "suspended"])
    for cell in sheet[3]:
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = 16
    book.save(Path(__file__).parents[2] / "configs" / "bearing-records.xlsx")


if __name__ == "__main__":
    main()
