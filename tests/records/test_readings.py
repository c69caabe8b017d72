"""Readings of wear, fitted as a gamma process."""

from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from availopt import studies
from availopt.models.fitting import Fit
from availopt.models.fitting.readings import Gauge, HiddenLevels, Steps
from availopt.studies.errors import InputError
from availopt.studies.records.options import entry_from_options

KEYS = {"fit": "gamma_process", "columns": {"asset": "Unit", "time": "Hours", "reading": "Wear"}}


def levels(assets=8, visits=10, shape=4.0, seed=1):
    """Each gains `shape` × 0.25 on average in the 100 h between visits."""
    gains = np.random.default_rng(seed).gamma(shape, 0.25, (assets, visits))
    return np.insert(gains, 0, 0.0, axis=1).cumsum(axis=1)


def rows_of(table):
    return [f"U{asset},{100 * at},{level:.6f}" for asset, path in enumerate(table) for at, level in enumerate(path)]


def text_of(rows, header="Unit,Hours,Wear"):
    return "\n".join([header, *rows])


def gamma_of(gains):
    shape, _, scale = stats.gamma.fit(np.ravel(gains), floc=0)
    return pytest.approx({"shape_rate": shape / 100, "scale": scale}, rel=1e-4)


@pytest.fixture
def fit(fitted):
    return lambda rows, **keys: fitted(text_of(rows), **KEYS | keys)["x"]


def codes(found):
    return [code for code, _ in found.warnings]


def test_even_visits_give_the_gamma_fit_of_the_gains(fit):
    found = fit(rows_of(levels()))
    assert found.parameters == gamma_of(np.diff(levels()))
    assert found.counts == {"records": 88, "pairs": 80, "assets": 8}
    assert not found.warnings
    assert Fit.from_json(found.to_json()) == found


def test_draws_keep_the_mean_rate_within_its_own_error(fit):
    found = fit(rows_of(levels()))
    drawn = found.draw(np.random.default_rng(0).standard_normal((20_000, 2)))
    assert np.quantile(drawn["shape_rate"], [0.025, 0.975]) == pytest.approx(found.intervals["shape_rate"], rel=0.02)
    total_shape = found.parameters["shape_rate"] * 8000
    assert np.log(drawn["shape_rate"] * drawn["scale"]).std() == pytest.approx(total_shape**-0.5, rel=0.05)


def test_order_direction_duplicates_units_and_blanks_change_nothing(fit):
    rows = [f"{row} mm" for row in rows_of(40 - levels())]
    rows += [rows[5], "U1,150,"]
    np.random.default_rng(0).shuffle(rows)
    found = fit(rows)
    assert found.parameters == gamma_of(np.diff(levels()))
    assert found.wear["direction"] == "falling"


@pytest.mark.parametrize("offset", [0, 1000, 1100], ids=["hours restart", "same visit", "next visit"])
def test_a_replacement_is_found_and_told(fit, offset):
    table = levels()
    rows = [
        f"U{part // 2},{(100 + part % 2 * (offset == 0)) * at + part % 2 * offset},{level:.6f}"
        for part, path in enumerate(table)
        for at, level in enumerate(path)
    ]
    found = fit(rows)
    assert codes(found) == ["replacements_assumed"]
    assert found.counts["pairs"] == 80
    assert found.wear["mean_rate"] == pytest.approx(table[:, -1].sum() / (8000 + 40 * (offset == 0)), rel=1e-5)


@pytest.mark.parametrize("marked", [10, 11], ids=["old part's last", "new part's first"])
def test_a_marked_renewal_needs_no_warning(fitted, marked):
    rows = [f"{row},{'x' * (at % 22 == marked)}" for at, row in enumerate(rows_of(levels().reshape(4, 22)))]
    columns = KEYS["columns"] | {"renewed": "New"}
    found = fitted(text_of(rows, "Unit,Hours,Wear,New"), fit="gamma_process", columns=columns)["x"]
    assert found.parameters == gamma_of(np.diff(levels()))
    assert not found.warnings


@pytest.mark.parametrize(("gauge", "gains"), [(Gauge(1.0), [0, 1, 0]), (Gauge(1.0, 0.4), [1, -1, 2])])
def test_the_hidden_likelihood_is_the_chance_of_the_readings(gauge, gains):
    random = np.random.default_rng(0)
    true = np.column_stack([random.random(10**6), random.gamma(0.6, 0.8, (10**6, 3))]).cumsum(axis=1)
    shown = np.diff(np.round(true + gauge.error * random.standard_normal(true.shape)))
    steps = Steps(np.ones(3), np.array(gains, float), np.zeros(3, int), np.arange(3) == 0, np.arange(3))
    chance = np.exp(HiddenLevels(steps, gauge, 48).log_likelihood(0.6, 0.8, gauge))
    assert chance == pytest.approx((shown == gains).all(axis=1).mean(), rel=0.04)


@pytest.mark.parametrize("error", [0.0, 0.3])
def test_short_lives_are_told_from_the_gauge_s_error(fit, error):
    random = np.random.default_rng(0)
    table = np.zeros((8, 25))
    for at in range(24):
        table[:, at + 1] = np.where(table[:, at] > 4, 0, table[:, at]) + random.gamma(2, 0.5, 8)
    found = fit(rows_of(table + random.normal(0, error, table.shape)))
    assert found.counts["pairs"] == (table[:, :-1] <= 4).sum()


def test_gains_too_small_for_any_digit_are_fitted(fit):
    table = levels(10, 20, shape=0.05)
    found = fit(f"U{asset},{100 * at},{level}" for (asset, at), level in np.ndenumerate(table))
    assert found.parameters["shape_rate"] == pytest.approx(0.0005, rel=0.15)


def test_a_coarse_gauge_does_not_pass_for_scatter(fit):
    found = fit(rows_of(np.round((levels(40, 20) + np.linspace(0, 2, 40)[:, None]) / 2) * 2))
    assert found.wear["resolution"] == 2
    assert found.parameters == pytest.approx({"shape_rate": 0.04, "scale": 0.25}, rel=0.25)
    assert not found.warnings


def test_steps_back_are_told_and_the_gauge_error_is_fitted(fit):
    table = levels(20, 20) + np.random.default_rng(2).normal(0, 0.5, (20, 21))
    found = fit(rows_of(table))
    assert codes(found) == ["steps_back"]
    assert found.wear["gauge_error"] == pytest.approx(0.5, rel=0.15)
    assert found.intervals["scale"][0] < 0.25 < found.intervals["scale"][1] < 0.45


@pytest.mark.parametrize(
    ("table", "code"),
    [
        (levels() * np.linspace(1, 3, 8)[:, None], "assets_differ"),
        (levels() ** 1.6, "changing_rate"),
        (levels(shape=40) + np.random.default_rng(0).normal(0, 2, (8, 11)), "gauge_error"),
        (levels() + 12 * (np.arange(88) > 84).reshape(8, 11), "outlier"),
        (levels(1), "one_part"),
        (levels(2, 4), "few_readings"),
    ],
)
def test_a_doubtful_fit_is_told(fit, table, code):
    assert code in codes(fit(rows_of(table)))


@pytest.mark.parametrize(
    ("rows", "keys", "words"),
    [
        (["A,0,0", "A,1,1", "B,0,0"], {}, "at least 3"),
        (["A,0,5", "A,1,5", "A,2,5", "A,3,5"], {}, "no wear"),
        (["A,0,0", "A,1,1", "A,2,2", "A,3,3"], {}, "no scatter"),
        (["A,0,0", "A,1,1", "A,2,0", "A,3,1", "A,4,0"], {"direction": "falling", "gauge_error": "x"}, "or fit"),
        (["A,0,0", "A,1,1", "B,0,1", "B,1,0"], {}, '"direction"'),
        ([*rows_of(levels()), "U0,500,5.5"], {}, "at the same time"),
        ([*rows_of(levels()), "U0,1100,6.5"], {}, ':90: column "Wear": "6.5" steps back by too much'),
        ([*rows_of(levels()), "U0,550,999"], {}, "far from the readings before and after"),
        (["A,0,0 mm", "A,1,1 in"], {}, "another unit"),
        (rows_of(levels()), {"fit": "weibull"}, "only as gamma_process"),
    ],
)
def test_refusals(refusal, rows, keys, words):
    assert words in refusal(text_of(rows), **KEYS | keys)


def test_a_model_of_falling_readings_needs_its_new_level(tmp_path):
    (tmp_path / "walls.csv").write_text(text_of(rows_of(40 - levels())), encoding="utf-8")
    degradation = {"fitted": "walls", "fails_at": 10}
    study = {
        "data": {"walls": {"file": str(tmp_path / "walls.csv"), **KEYS}},
        "model": {
            "components": {"pipe": {"degradation": degradation, "corrective": "new", "repairs": {"new": {"takes": 5}}}}
        },
    }
    with pytest.raises(InputError, match='give "new"'):
        studies.load(study)
    degradation["new"] = 40
    assert list(studies.load(study).source.fits) == ["walls"]


@pytest.mark.parametrize("level", ["Wall thickness (mm)", "Play mm", "Backlash", "Chain elongation"])
def test_the_roles_are_guessed(tmp_path, level):
    path = tmp_path / "walls.csv"
    rows = [f"P{at // 4};{date(2020, 1, 15) + timedelta(90 * at)};{12 - at % 4},5;Kim" for at in range(12)]
    path.write_text(text_of(rows, f"Tag;Inspection date;{level};Inspector"), encoding="utf-8")
    entry, _ = entry_from_options(path, "best", [], None, [])
    assert entry["fit"] == "gamma_process"
    assert entry["columns"] == {"asset": "Tag", "date": "Inspection date", "reading": level}
    with pytest.raises(InputError, match="--fit gamma_process"):
        entry_from_options(path, "weibull", [], None, [])
