"""Holds availopt to the reference simulator, one rule of the study format at a time.

The exact solvers and the simulator share their rules, so only a second implementation shows a misread one.
"""

import math

import pytest

from reference.agreement import assert_agrees, assert_long_run_agrees, evaluate
from reference.estimates import long_run, over_horizon
from reference.rules import EARLY_RULES, RULES, exp, plant, unit


def test_the_reference_meets_closed_forms():
    model = plant(unit(exp(10), exp(5)))
    known = {"unavailability": 1 / 3, "stop_rate": 1 / 15, "cost_rate": 1, "mttf": 10}
    known |= {"reliability": math.exp(-0.6), "point_availability": (2 + math.exp(-1.8)) / 3}
    known["mean_availability"] = 2 / 3 + (1 - math.exp(-1.8)) / 5.4
    known["stops"] = 0.6 * known["mean_availability"]
    known["total_cost"] = 6  # breakdowns cost 1 per unit of time up, and downtime 1 per unit of time down
    assert_agrees({"metrics": known, "errors": {}}, long_run(model, 50_000) | over_horizon(model, 6, 3000))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.sampled(every=5)
def test_long_run_metrics_follow_the_rule(rule):
    assert_long_run_agrees(RULES[rule])


@pytest.mark.parametrize("rule", ["first staggers proof tests", "calendar work is skipped when out", "overrun waits"])
def test_horizon_metrics_follow_the_rule(rule):
    assert_agrees(evaluate(RULES[rule], horizon=6.3), over_horizon(RULES[rule], 6.3, 1500))


@pytest.mark.parametrize("rule", EARLY_RULES)
@pytest.mark.sampled(every=3)
def test_the_start_follows_the_rule(rule):
    reference = over_horizon(EARLY_RULES[rule], 6.3, 600, mttf=False)
    assert_agrees(evaluate(EARLY_RULES[rule], horizon=6.3), reference, 600)
