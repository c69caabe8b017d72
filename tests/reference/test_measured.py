"""Holds measured wear to the reference simulator."""

import pytest

from reference.agreement import assert_agrees, assert_long_run_agrees, evaluate
from reference.estimates import over_horizon
from reference.measured import EARLY_MEASURED_RULES, MEASURED_RULES


@pytest.mark.parametrize("rule", MEASURED_RULES)
@pytest.mark.sampled(every=3)
def test_long_run_metrics_follow_the_rule(rule):
    assert_long_run_agrees(MEASURED_RULES[rule])


@pytest.mark.parametrize("rule", EARLY_MEASURED_RULES)
def test_the_start_follows_the_rule(rule):
    reference = over_horizon(EARLY_MEASURED_RULES[rule], 6.3, 600, mttf=False)
    assert_agrees(evaluate(EARLY_MEASURED_RULES[rule], horizon=6.3), reference, 600)
