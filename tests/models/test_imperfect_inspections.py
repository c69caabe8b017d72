"""Inspections that miss or cry wolf, against closed forms, direct sums and matrix exponentials."""

import numpy as np
import pytest
from plants import alone, exponential, unit, weibull
from scipy import integrate, linalg, stats

from availopt.studies import InputError

REPAIRS = {"fix": {"takes": 40, "cost": 9000}, "service": {"takes": 6, "cost": 1200}}


def test_missed_defects_agree_with_the_delay_time_sum():
    """A defect that arises r before an inspection is found at the nth with the chance p·qⁿ·S(r + nT)."""
    good, defect = stats.weibull_min(2, scale=12000), stats.weibull_min(2.5, scale=2000)
    interval, finds, n = 720.0, 0.8, np.arange(120)
    r, weights = np.polynomial.legendre.leggauss(40)
    r, weights = (r + 1) * interval / 2, weights * interval / 2
    arrivals = weights * good.pdf((n[:, None] + 1) * interval - r).sum(axis=0)
    ages = r + n[:12, None] * interval
    visits = ((1 - finds) ** n[:12, None] * defect.sf(ages)).sum(axis=0) @ arrivals
    found = finds * visits
    lived = integrate.fixed_quad(lambda share: ages[..., None] * defect.sf(ages[..., None] * share), 0, 1, n=60)[0]
    up = good.mean() + (finds * (1 - finds) ** n[:12, None] * lived).sum(axis=0) @ arrivals
    down = 6 * found + 40 * (1 - found)
    cost = 60 * (good.sf((n + 1) * interval).sum() + visits) + 1200 * found + 9000 * (1 - found)

    stages = {
        "good": {"wear": weibull(2, 12000)},
        "defect": {"wear": weibull(2.5, 2000), "inspection": {"then": "service"}},
    }
    inspection = {"every": interval, "cost": 60, "finds": finds}
    row = alone({"stages": stages, "inspection": inspection, "corrective": "fix", "repairs": REPAIRS})
    assert row["metrics"]["unavailability"] == pytest.approx(down / (up + down), rel=2e-5)
    assert row["metrics"]["cost_rate"] == pytest.approx(cost / (up + down), rel=2e-5)


def by_matrices(rates, intervals, readings):
    """Unavailability and cost of three exponential stages, by the chain of (stage, known) just after inspections."""
    generator = np.diag(-np.append(rates, 0)) + np.diag(rates, 1)
    moves, rewards = np.zeros((9, 9)), np.zeros((9, 3))
    for known, interval in enumerate(intervals):
        both = linalg.expm(np.block([[generator, np.eye(4)], [np.zeros((4, 8))]]) * interval)
        for stage in range(3):
            at, chances = 3 * stage + known, both[stage, :4]
            rewards[at] = both[stage, 4:7].sum(), 40 * chances[3], 9000 * chances[3] + 60 * chances[:3].sum()
            moves[at, 0] += chances[3]
            for true in range(3):
                for seen, chance in readings(true, known):
                    moves[at, 0 if seen == 2 else 3 * true + seen] += chances[true] * chance
                    rewards[at, 1:] += (seen == 2) * chances[true] * chance * np.array([6, 1200])
    up, down, cost = np.linalg.matrix_power(moves, 2**14)[0] @ rewards
    return down / (up + down), cost / (up + down)


@pytest.mark.parametrize("alarms", [None, {"a": 0.9, "b": 0.07, "c": 0.03}])
def test_misses_and_false_alarms_with_an_interval_for_each_stage(alarms):
    means, intervals = np.array([5000.0, 2000, 900]), [700.0, 310, 700]
    stages = {name: {"wear": exponential(mean)} for name, mean in zip("abc", means.tolist(), strict=True)}
    stages["b"]["inspection"] = {"every": 310}
    stages["c"]["inspection"] = {"then": "service"}
    if alarms:
        stages["a"]["inspection"] = {"finds": alarms}

    def readings(true, known):
        return enumerate(alarms.values()) if alarms and true == 0 else [(true, 0.7), (known, 0.3)]

    inspection = {"every": 700, "cost": 60, "finds": 0.7}
    found = alone({"stages": stages, "inspection": inspection, "corrective": "fix", "repairs": REPAIRS})["metrics"]
    expected = by_matrices(1 / means, intervals, readings)
    assert (found["unavailability"], found["cost_rate"]) == pytest.approx(expected, rel=2e-5)


def test_a_weibull_unit_whose_failures_are_diagnosed_or_missed():
    life, interval, finds, shown = stats.weibull_min(1.7, scale=9000), 1000.0, 0.6, 0.3
    to_next_test = interval * life.sf(interval * np.arange(200)).sum() - life.mean()
    down = 40 + (1 - shown) * (to_next_test + interval * (1 - finds) / finds)
    keys = {"hidden": True, "diagnostic_coverage": shown, "inspection": {"every": interval, "finds": finds}}
    row = alone(unit(weibull(1.7, 9000), 40, **keys))
    assert row["metrics"]["unavailability"] == pytest.approx(down / (life.mean() + down), rel=2e-5)


def test_a_repair_that_may_leave_a_missed_failure_is_refused_by_name():
    part = unit(weibull(2, 9000), 40, hidden=True, inspection={"every": 1000, "finds": 0.6, "then": "clean"})
    part["repairs"]["clean"] = {"to": "same", "age": 0, "takes": 1}
    with pytest.raises(InputError, match="no exact method"):
        alone(part)
