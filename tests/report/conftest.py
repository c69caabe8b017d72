"""Small runs that between them hold every kind of study and every awkward shape of result."""

import pytest
from report.samples import HOSTILE, gearbox, pair

from availopt.studies import RunError, open_result, run


def _saved(document, parent):
    """As read back from its folder. A study may fail on purpose."""
    try:
        return open_result(run(document, out=parent).folder)
    except RunError as error:
        return open_result(error.result.folder)


@pytest.fixture(scope="session")
def exact(tmp_path_factory):
    return _saved(gearbox(), tmp_path_factory.mktemp("exact"))


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    records = tmp_path_factory.mktemp("records") / "lives.csv"
    records.write_text("hours\n" + "\n".join(str(300 + 70 * i) for i in range(15)))
    return _saved(pair(HOSTILE, records), tmp_path_factory.mktemp("hostile"))
