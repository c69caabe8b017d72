from pathlib import Path

import pytest
from openpyxl import Workbook

from availopt.studies.errors import InputError
from availopt.studies.records.entry import fit_entry
from availopt.studies.records.options import entry_from_options


@pytest.fixture
def fitted(tmp_path):
    """Fits text, bytes, or a workbook given as rows by sheet. The distribution defaults to the exponential."""

    def run(content, hours_per_unit=1.0, **keys):
        path = tmp_path / "records"
        if isinstance(content, dict):
            book = Workbook(write_only=True)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return fit_entry("x", {"file": path.name, "fit": "exponential", **keys}, tmp_path, hours_per_unit)

    return run


@pytest.fixture
def mean(fitted):
    """The exponential mean, which is the time watched over the number of failures."""
    return lambda content, **keys: pytest.approx(fitted(content, **keys)["x"].parameters["mean"], rel=1e-6)


@pytest.fixture
def warned(fitted):
    """The codes of the warnings on the first fit."""
    return lambda content, **keys: [code for code, _ in next(iter(fitted(content, **keys).values())).warnings]


@pytest.fixture
def refusal(fitted):
    """The text of the error."""

    def run(content, **keys):
        with pytest.raises(InputError) as caught:
            fitted(content, **keys)
        return str(caught.value)

    return run


@pytest.fixture
def guess(tmp_path):
    """The columns and the exponential fits of a table, whose rows are separated by bars."""

    def run(content, *keys, columns=()):
        path = tmp_path / "table.csv"
        path.write_text(content.replace("|", "\n"), encoding="utf-8")
        entry, _ = entry_from_options(path, "exponential", list(columns), None, list(keys))
        return entry["columns"], fit_entry("x", entry, Path(), 1.0, guessed=True)

    return run
