"""A damaged table or entry ends in a finite fit or an InputError, and in nothing else."""

import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from availopt.studies.errors import InputError
from availopt.studies.records.keys import DATA_SCHEMA

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SAMPLES = {
    "ages": (
        "t,f,n,e\n12,F,1,0\n30,S,4,0\n45,F,2,10\n80,F,1,0\n",
        {"columns": {"time": "t", "failed": "f", "count": "n", "entry": "e"}, "fit": "best"},
    ),
    "intervals": ("a,b\n,10\n10,20\n15,40\n30,\n", {"columns": {"after": "a", "before": "b"}, "fit": "weibull"}),
    "dated log": (
        "a,s,e\nA,13/01/2024,15/01/2024\nA,01/03/2024,02/03/2024\nB,20/02/2024,\nA,09/06/2024,19/06/2024\n",
        {"columns": {"asset": "a", "start": "s", "end": "e"}, "fit": "best"},
    ),
    "numbered log": ("s,d\n5,1\n20,3\n70,0\n90,2\n", {"columns": {"start": "s", "duration": "d"}, "fit": "gamma"}),
    "meters": ("a,m,f\nA,10,F\nA,25,F\nA,45,S\nB,30,F\n", {"columns": {"asset": "a", "meter": "m", "failed": "f"}}),
    "service dates": (
        "i,r,f,c\n0,30,F,a\n10,50,S,b\n20,,,a\n5,45,F,b\n",
        {"columns": {"installed": "i", "removed": "r", "failed": "f", "class": "c"}},
    ),
    "shifts": (
        "d,s,e,m\n2024-01-13,23:00,1:00,a\n2024-01-20,8:00,9:30,b\n2024-02-20,8:00,,a\n",
        {"columns": {"start": ["d", "s"], "end": ["d", "e"], "mode": "m"}},
    ),
    "history": (
        "d,s\n0,new\n10,ok\n20,worn\n27,failed\n27,new\n40,worn\n50,worn\n55,failed\n",
        {"columns": {"date": "d", "stage": "s"}, "stages": ["ok", "worn"], "failure_dates": "exact"},
    ),
}
ODD = ["", "0", "-1", "1e15", "1e-15", "1e400", "nan", "inf", "1,5", '"', "²", "٣", "9" * 400, "24:00", "0001-01-01"]
CELLS = (
    st.sampled_from([*ODD, "F", "S", "new", "worn", "failed", "A"]) | st.integers(0, 99).map(str) | st.text(max_size=4)
)
WORDS = st.sampled_from([*ODD, "from", "to", "failed", "working", "s", "d", "new", "UTC", "2024-02-01"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.dates() | WORDS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS | st.integers(), inner, max_size=2),
    max_leaves=3,
)
quick = settings(max_examples=30, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
each_sample = pytest.mark.parametrize(("content", "keys"), SAMPLES.values(), ids=SAMPLES)


def assert_fit_or_refusal(fitted, content, keys):
    try:
        fits = fitted(content, **keys)
    except InputError as error:
        assert error.mistakes
        assert all(mistake.message.isprintable() for mistake in error.mistakes)
    else:
        assert fits
        for fit in fits.values():
            json.dumps(fit.to_json(), allow_nan=False)
            assert np.isfinite(list(fit.draw(np.ones((1, len(fit.parameters)))).values())).all()


@each_sample
def test_the_samples_are_sound(fitted, content, keys):
    assert fitted(content, **keys)


@each_sample
@quick
@given(changes=st.lists(st.tuples(st.integers(0, 99), st.integers(0, 3), CELLS), min_size=1, max_size=3))
@pytest.mark.sampled(every=3)
def test_changed_cells(fitted, content, keys, changes):
    header, *rows = (line.split(",") for line in content.splitlines())
    for row, column, cell in changes:
        rows[row % len(rows)][column % len(header)] = cell
    assert_fit_or_refusal(fitted, "\n".join(map(",".join, [header, *rows])), keys)


@each_sample
@quick
@given(at=st.integers(0, 90), cut=st.integers(0, 12), put=st.binary(max_size=4))
def test_changed_bytes(fitted, content, keys, at, cut, put):
    data = content.encode()
    assert_fit_or_refusal(fitted, data[:at] + put + data[at + cut :], keys)


@each_sample
@quick
@given(key=st.sampled_from(list(DATA_SCHEMA["properties"])), value=VALUES)
def test_changed_keys(fitted, content, keys, key, value):
    assert_fit_or_refusal(fitted, content, {**keys, key: value})
