"""A warning is told once, names each policy once, and gives no advice that the study has already taken."""

import pytest
from plants import ask, exponential, unit, weibull

from availopt.models.doubts import About, Doubt
from availopt.studies.analysis.doubts import simulation_warnings, without_advice
from availopt.studies.wording import Wording

SPARE = {"components": {"x": unit(weibull(2, 1e5), "$fix", count=3)}, "structure": {"parallel": ["x"]}}


def test_policies_share_a_warning_that_holds_for_the_worst_of_them():
    keys = {"method": "simulate", "max_events": 10_000, "horizon": 1000}
    study = ask(SPARE, {"kind": "compare", "policies": {"quick": {}, "slow": {"fix": 9}}} | keys, {"fix": 1})
    (message,) = [warning["message"] for warning in study.warnings if warning["code"] == "few_stops"]
    assert message.startswith("For quick and slow: The plant stopped too seldom")
    bound = float(message.partition("likely below ")[2].split()[0])
    slow = study.rows[1]
    assert bound == pytest.approx(8760 * 2 * slow["errors"]["mean_availability"], rel=0.1)


@pytest.mark.parametrize("horizon", [False, True])
@pytest.mark.thorough
def test_only_a_study_without_a_horizon_is_advised_to_have_one(horizon):
    notes = {0: {"warnings": [{"code": "not_settled", **Doubt(About.WARM_UP).to_json()}]}}
    ((_, slow_part),) = simulation_warnings(notes, Wording("h"), several=False, horizon=horizon)
    valve = unit(exponential(200_000), exponential(8), hidden=True, inspection={"every": "1 y"}, count=2)
    model = {"components": {"valve": valve}, "structure": {"parallel": ["valve"]}}
    study = ask(model, {"kind": "evaluate", "precision": 0.5, "horizon": "1 y" if horizon else "none"})
    (drift,) = [warning["message"] for warning in study.warnings if warning["code"] == "slow_drift"]
    assert "warm-up" not in slow_part
    assert ["give the study a horizon" in message for message in (slow_part, drift)] == [not horizon] * 2


def test_ties_name_each_policy_once():
    model = {"components": {"x": unit(weibull(2, 1000), 10)}}
    study = ask(model, {"kind": "compare", "method": "simulate", "precision": 0.05, "policies": {k: {} for k in "abc"}})
    assert [warning["message"][:35] for warning in study.warnings] == ["a, b and c cannot all be told apart"]


def test_a_message_with_no_plain_words_is_passed_on_and_says_whose_figures_it_has():
    notes = {row: {"warnings": [{"code": "new", "message": f"Off by {row + 3}."}]} for row in (0, 1)}
    assert list(simulation_warnings(notes, Wording("h"), several=True, horizon=False)) == [
        ("new", "For row 1 and row 2: Off by 3. Those figures are for the first of them.")
    ]


@pytest.mark.parametrize("about", About)
def test_every_doubt_has_words_and_asks_for_more_events_only_while_they_would_help(about):
    warning = {"code": "any", **Doubt(about, 0.02, "a flood", "cost_rate", 0.005).to_json()}
    asking, content = (
        next(simulation_warnings({0: {"warnings": [it]}}, Wording("h"), several=False, horizon=False))[1]
        for it in (warning, without_advice(warning))
    )
    assert "max_events" not in content and "{" not in content
    assert asking == content + " Raise max_events to simulate for longer." or about is About.FIRST_STOP
