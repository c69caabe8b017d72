"""The probability of failure on demand: its average, its peak and its SIL band."""

import math

import pytest
from plants import CONFIGS, ask, codes, exponential, markov_unit, unit, weibull

from availopt.studies import InputError, run
from availopt.studies.integrity import band_of, level_of

YEAR = 8760.0
EVALUATE = {"kind": "evaluate"}


def valves(life, every=YEAR, count=1, **test):
    part = unit(life, 0, hidden=True, count=count, inspection={"every": every, "schedule": "calendar"} | test)
    return {"components": {"x": part}, "structure": {"parallel": ["x"]}}


@pytest.mark.parametrize(("average", "level"), [(0.1, 0), (0.0999, 1), (0.01, 1), (1e-3, 2), (9e-4, 3), (1e-9, 4)])
def test_a_band_takes_in_its_lower_edge(average, level):
    assert level_of(average) == level


def test_an_interval_may_straddle_an_edge():
    assert str(band_of({"metrics": {"pfd_average": 9.9e-4}, "errors": {"pfd_average": 2e-5}})) == "SIL 2 to SIL 3"


def test_the_peak_comes_just_before_a_test():
    study = ask(valves(exponential(2e5), count=2), EVALUATE)
    row = study.rows[0]
    assert row["metrics"]["pfd_average"] == row["metrics"]["unavailability"]
    assert row["metrics"]["pfd_peak"] == pytest.approx(math.expm1(-YEAR / 2e5) ** 2, rel=1e-8)
    assert max(row["pfd_curve"]["pfd"]) == pytest.approx(row["metrics"]["pfd_peak"], rel=1e-6)
    assert row["sil"] == 3
    assert "not a certificate" in " ".join(study.summary)


@pytest.mark.parametrize("every", [YEAR, 12_345.678])
def test_with_partial_tests_it_comes_just_before_a_full_one(every):
    """Dates that drift bring a whole interval before the full test sooner or later."""
    rate, full = 1e-6, 10 * YEAR
    row = ask(valves(exponential(1 / rate), every, coverage=0.9, full_every=full), EVALUATE).rows[0]
    expected = 1 - math.exp(-rate * (every + 0.1 * (full - every)))
    assert row["metrics"]["pfd_peak"] == pytest.approx(expected, rel=3e-3)


def test_a_simulated_row_has_both_with_their_errors():
    model = valves(weibull(2, 9000), 1000, count=2)
    exact = ask(model, EVALUATE).rows[0]["metrics"]
    row = ask(model, EVALUATE | {"method": "simulate", "precision": 0.02, "max_events": 2_000_000}).rows[0]
    for name in ("pfd_average", "pfd_peak"):
        assert 0 < row["errors"][name] < 0.05 * exact[name]
        assert abs(row["metrics"][name] - exact[name]) < 4 * row["errors"][name]
    assert row["sil_interval"] == [2, 2]


def test_a_search_can_limit_the_peak():
    study = {"kind": "optimize", "maximize": "$T", "vary": {"T": [500, 1000, 2000]}, "subject_to": ["pfd_peak <= 0.01"]}
    assert ask(valves(exponential(1e5), "$T"), study, {"T": 100}).rows[0]["parameters"]["T"] == 1000


def test_tests_on_no_calendar_have_no_peak():
    model = {"components": {"x": markov_unit(1e5, 8, hidden=True, inspection={"every": "$T"})}}
    study = ask(model, EVALUATE, {"T": 1000})
    assert "pfd_peak" not in study.rows[0]["metrics"]
    assert "No peak is given" in " ".join(study.summary)
    with pytest.raises(InputError, match="schedule: calendar"):
        ask(model, {"kind": "optimize", "minimize": "pfd_peak", "vary": {"T": [500, 1000]}}, {"T": 1000})


def test_a_plant_without_hidden_failures_has_no_such_metric():
    model = {"components": {"x": markov_unit("$life", 8)}}
    study = ask(model, EVALUATE, {"life": 100})
    assert not {"pfd_average", "pfd_peak"} & study.rows[0]["metrics"].keys()
    assert not codes(study)
    with pytest.raises(InputError, match="hidden: true"):
        ask(model, {"kind": "optimize", "minimize": "pfd_average", "vary": {"life": [1, 2]}}, {"life": 100})


def test_the_example_stays_within_sil_2():
    study = run(CONFIGS / "trip-system.yaml", only="longest_interval")["longest_interval"]
    assert study.rows[0]["parameters"]["interval"] == 2.25 * YEAR
    assert study.rows[0]["sil"] == 2
