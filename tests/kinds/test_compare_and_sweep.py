"""`compare`, `sweep` and `--verify`."""

import numpy as np
import pytest
from plants import CONFIGS, ask, codes, markov_unit, unit, weibull

from availopt.models.request import Effort
from availopt.models.solvers import steady
from availopt.studies import InputError, run
from availopt.studies.evaluation.evaluator import Evaluator

UNIT = {"components": {"x": markov_unit("$life", "$repair", cost=20)}}
TODAY = {"life": 100, "repair": 10}


def compare(policies, model=UNIT, **keys):
    return ask(model, {"kind": "compare", "policies": policies} | keys, TODAY)


def test_policies_keep_their_order_and_are_ranked_against_the_first():
    study = compare({"today": {}, "worse": {"life": 40}, "better": {"repair": "$life / 50"}})
    assert [(row["name"], row["rank"]) for row in study.rows] == [("today", 2), ("worse", 3), ("better", 1)]
    assert [row["difference"]["metrics"]["unavailability"] for row in study.rows] == pytest.approx(
        [0, 0.2 - 1 / 11, 1 / 51 - 1 / 11]
    )
    assert study.rows[2]["saving"]["downtime_hours_per_year"] == pytest.approx(8760 * (1 / 11 - 1 / 51))


def test_cost_ranks_once_downtime_has_a_price():
    policies = {"today": {}, "slow_but_rare": {"life": 1000, "repair": 120}}
    assert [compare(policies, model).details["best"] for model in (UNIT, UNIT | {"downtime_cost": 1})] == [
        "today",
        "slow_but_rare",
    ]


def test_common_random_numbers_tell_close_policies_apart():
    study = compare({"today": {}, "close": {"repair": 10.02}, "same": {"repair": 10}}, method="simulate")
    close = study.rows[1]
    error = close["difference"]["errors"]["unavailability"]
    assert error < close["errors"]["unavailability"] / 10
    assert close["difference"]["metrics"]["unavailability"] == pytest.approx(10.02 / 110.02 - 1 / 11, abs=4 * error)
    assert [warning["message"][:14] for warning in study.warnings] == ["today and same"]


def test_a_grid_changes_its_last_parameter_fastest():
    vary = {"life": {"min": 10, "max": 1000, "points": 3, "log": True}, "repair": {"min": 0.1, "max": 0.3, "step": 0.1}}
    table = ask(UNIT, {"kind": "sweep", "vary": vary}, TODAY).table
    assert (
        table["life"].tolist() == [10] * 3 + [100] * 3 + [1000] * 3 and table["repair"].tolist() == [0.1, 0.2, 0.3] * 3
    )
    assert table["availability"].tolist() == pytest.approx((table["life"] / (table["life"] + table["repair"])).tolist())


def test_one_at_a_time_with_values_of_any_kind():
    model = {"components": {"x": unit("$life", "$repair")}}
    vary = {"repair": [30, 0, "1 d"], "life": [weibull(1, 40), 90]}
    rows = ask(model, {"kind": "sweep", "design": "one_at_a_time", "vary": vary}, TODAY).rows
    assert [tuple(row["parameters"].values()) for row in rows] == [
        (100, 30),
        (100, 0),
        (100, 24),
        (weibull(1, 40), 10),
        (90, 10),
    ]
    assert [row["metrics"]["unavailability"] for row in rows] == pytest.approx([30 / 130, 0, 24 / 124, 0.2, 0.1])


def test_a_number_that_names_a_stage_is_varied_as_a_name():
    part = {
        "stages": {1: {"wear": 30}, 2: {"wear": 10}},
        "corrective": "fix",
        "repairs": {"fix": {"to": "$to", "takes": 10}},
    }
    table = ask({"components": {"x": part}}, {"kind": "sweep", "vary": {"to": [1, 2]}}, {"to": 1}).table
    assert table["availability"].tolist() == pytest.approx([0.8, 0.5])


def test_the_horizon_may_be_swept():
    table = ask(UNIT, {"kind": "sweep", "horizon": "$t", "vary": {"t": [10, 200]}}, TODAY | {"t": 1}).table
    assert table["reliability"].tolist() == pytest.approx(np.exp([-0.1, -2]))


def test_an_invalid_point_is_marked_and_the_others_are_solved():
    model = {"components": {"x": unit({"uniform": {"min": "$repair", "max": "$life"}}, 5)}}
    study = ask(model, {"kind": "sweep", "vary": {"life": [5, 30]}}, TODAY)
    assert [row["method"] for row in study.rows] == ["failed", "semi_markov"] and study.rows[0]["metrics"] == {}
    assert codes(study) == {"failed_candidates"}


def test_exact_refuses_with_the_feature_that_rules_it_out():
    model = {"components": {"x": unit(weibull(2, 100), 5, count=2)}, "structure": {"standby": ["x"]}}
    with pytest.raises(InputError, match='of "x" is not exponential'):
        ask(model, {"kind": "evaluate", "method": "exact"})


def test_verify_agrees_and_shows_the_figure_with_kept_clocks():
    study = run(CONFIGS / "compressor-semi-markov.yaml", verify=True)["policies"]
    assert all(row["verify"]["agrees"] for row in study.rows) and not study.warnings
    assert study.rows[0]["kept_clocks"]["metrics"]["unavailability"] == pytest.approx(0.1213181175426086)
    assert any("59% more downtime" in sentence for sentence in study.summary)


def test_verify_catches_a_wrong_exact_result(monkeypatch):
    right = steady.long_run
    monkeypatch.setattr(steady, "long_run", lambda *given: right(*given).map(lambda column: column * 1.05))
    study = ask(UNIT, {"kind": "evaluate"}, TODAY, verify=True)
    assert study.rows[0]["verify"]["agrees"] is False and codes(study) == {"verify_failed"}


@pytest.mark.parametrize(("life", "equally_long"), [(104, True), (300, False)])
def test_only_policies_that_are_close_are_simulated_for_equally_long(life, equally_long, monkeypatch):
    lengthened = []
    rows = Evaluator.rows

    def noting(self, points, request):
        lengthened.append(request.effort != Effort())
        return rows(self, points, request)

    monkeypatch.setattr(Evaluator, "rows", noting)
    other = {"life": life, "repair": 10 * (100 / life) ** 0.5}
    study = compare({"today": {}, "other": other}, method="simulate", precision=0.005)
    assert any(lengthened) == equally_long
    change = study.rows[1]["difference"]
    exact = other["repair"] / (life + other["repair"]) - 1 / 11
    assert change["metrics"]["unavailability"] == pytest.approx(exact, abs=4 * change["errors"]["unavailability"])
