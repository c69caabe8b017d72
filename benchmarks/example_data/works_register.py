"""Writes configs/works.xlsx, the illustrative register of the example `works`. All of it is made up."""

from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Font

HEADER = ["Tag", "Description", "Type", "Life", "Shape", "Seal life", "Breakdown cost", "Repair time", "Run", "Age"]
DUTIES = ["Feed", "Reflux", "Bottoms", "Product", "Cooling water", "Condensate", "Caustic", "Wash water", "Recycle"]
#: For each type: its letter, how many, and the ranges of its life in years, its shape, breakdown cost and repair time.
TYPES = {
    "pump": ("P", 12, (6, 12), (2.2, 3.2), (8, 20), (24, 72), "4 y"),
    "compressor": ("K", 3, (7, 10), (2.4, 3.2), (90, 160), (120, 240), "5 y"),
    "exchanger": ("E", 9, (12, 22), (2.8, 3.8), (40, 90), (72, 168), "4 y"),
    "motor": ("M", 8, (14, 25), (1.0, 2.2), (5, 9), (8, 24), "6 y"),
    "transmitter": ("FT", 4, (15, 30), (0.9, 1.0), (1, 3), (2, 5), "5 y"),
}


def main() -> None:
    rng, book = np.random.default_rng(3), Workbook()
    sheet = book.active
    sheet.title = "Register"
    sheet.append(HEADER)
    for kind, (letter, count, life, shape, cost, repair, age) in TYPES.items():
        for index in range(count):
            seal = f"{rng.uniform(2.5, 6):.1f} y" if kind == "pump" else None
            names = [f"{letter}-{101 + index}", f"{DUTIES[index % len(DUTIES)]} {kind}", kind]
            wear = [f"{rng.integers(*life)} y", round(rng.uniform(*shape), 1), seal]
            failure = [1000 * int(rng.integers(*cost)), int(rng.integers(*repair))]
            sheet.append([*names, *wear, *failure, f"{rng.uniform(0, 3.5):.1f} y", age])
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = 28 if cell.value == "Description" else 16
    sheet.freeze_panes = "B2"
    book.save(Path(__file__).parents[2] / "configs" / "works.xlsx")


if __name__ == "__main__":
    main()
