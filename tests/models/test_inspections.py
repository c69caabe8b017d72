"""Inspected components that keep their age, against matrix exponentials and direct sums over the visits."""

import math

import numpy as np
import pytest
from plants import alone, ask, exponential, unit, weibull
from scipy import integrate, linalg, stats

REPAIRS = {"fix": {"takes": 100, "cost": 50}, "service": {"takes": 5, "cost": 3}}


def two_stages(first, second, every, **keys):
    """Found worn, it is serviced; an inspection takes 1."""
    stages = {"good": {"wear": first}, "worn": {"wear": second, "inspection": {"then": "service"}}}
    return {
        "stages": stages,
        "inspection": {"every": every, "takes": 1},
        "corrective": "fix",
        "repairs": REPAIRS,
    } | keys


def delay_time(first, second, every):
    """Christer's delay-time model: the chance of a breakdown and the unavailability, by direct summation."""
    starts = every * np.arange(math.ceil(first.isf(1e-13) / every) + 1)
    kinks = np.array(
        [
            *first.support(),
            *first.ppf([0.01, 0.5, 0.99]),
            *(-np.array([*second.support(), *second.ppf([0.01, 0.5, 0.99])])),
        ]
    )
    points = np.unique(kinks[np.isfinite(kinks)] % every)

    def over_the_interval(function):
        return integrate.quad(function, 0, every, points=points[points > 0], epsabs=0, epsrel=1e-9, limit=300)[0]

    def worn_by(t):
        return (first.sf(starts) - first.sf(starts + t)).sum()

    fails = over_the_interval(lambda t: worn_by(every - t) * second.pdf(t))
    up = first.mean() + over_the_interval(lambda t: worn_by(every - t) * second.sf(t))
    down = first.sf(starts[1:]).sum() + 100 * fails + (1 + 5) * (1 - fails)
    return fails / (up + down), down / (up + down)


def w(shape, scale):
    return weibull(shape, scale), stats.weibull_min(shape, scale=scale)


UNIFORM = {"uniform": {"min": 150, "max": 420}}, stats.uniform(150, 270)
TRIANGULAR = {"triangular": {"min": 0, "mode": 900, "max": 1300}}, stats.triang(9 / 13, 0, 1300)
LOGNORMAL = {"lognormal": {"mu": 6, "sigma": 0.9}}, stats.lognorm(0.9, scale=math.exp(6))
GAMMA = {"gamma": {"shape": 4.5, "scale": 90}}, stats.gamma(4.5, scale=90)


@pytest.mark.parametrize(
    ("first", "second", "every"),
    [
        (w(2, 1000), w(2.5, 300), 200),
        (w(1.1, 1000), w(3, 300), 7),
        (w(20, 1000), w(20, 100), 130),
        (w(20, 1000), w(1, 100), 3),
        (w(0.5, 100), w(0.6, 100), 150),
        (w(0.3, 1), w(2, 50), 40),
        (w(3, 100), w(0.3, 30), 1e5),
        (w(2, 1000), w(8, 1000), 200),
        (TRIANGULAR, UNIFORM, 250),
        (UNIFORM, TRIANGULAR, 37),
        (LOGNORMAL, GAMMA, 300),
        (GAMMA, LOGNORMAL, 20),
    ],
)
@pytest.mark.sampled(every=3)
def test_the_delay_time_model(first, second, every):
    row = alone(two_stages(first[0], second[0], every))
    breakdowns = next(item["work"] for item in row["breakdown"] if item["cause"] == "breakdown") / 50
    assert row["method"] == "markov_renewal"
    assert (breakdowns, row["metrics"]["unavailability"]) == pytest.approx(
        delay_time(first[1], second[1], every), rel=1e-6, abs=0
    )


@pytest.mark.parametrize("intervals", [(300, 120, 40, 10), (5, 2000, 70, 900), (40000, 3, 3, 500)])
def test_stage_dependent_intervals_and_uncertain_decisions(intervals):
    wear, shock, acts = (
        np.array([1 / 900, 1 / 400, 1 / 500, 1 / 150]),
        np.array([1e-4, 0, 5e-4, 1e-3]),
        [0, 0.2, 0.6, 0.9],
    )
    stages = {
        f"s{i}": {
            "wear": weibull(1, 1 / wear[i]),
            "shock": {"exponential": {"rate": shock[i]}},
            "inspection": {"every": intervals[i], "takes": i + 1, "then": {"none": 1 - acts[i], "service": acts[i]}},
        }
        for i in range(4)
    }
    repairs = {"fix": {"takes": 100}, "service": {"to": "s1", "takes": exponential(5)}}
    generator = np.diag(wear[:3], 1) - np.diag(wear + shock)
    moves, up, down = np.zeros((4, 4)), np.zeros(4), np.zeros(4)
    for known, interval in enumerate(intervals):
        found = linalg.expm(generator * interval)[known]
        up[known] = np.linalg.solve(generator.T, found - np.eye(4)[known]).sum()
        moves[known] = found * (1 - np.array(acts)) + np.array([1 - found.sum(), found @ acts, 0, 0])
        down[known] = found @ (np.arange(1, 5) + 5 * np.array(acts)) + 100 * (1 - found.sum())
    visits = linalg.null_space(moves.T - np.eye(4), rcond=1e-10)[:, 0]
    row = alone({"stages": stages, "corrective": "fix", "repairs": repairs})
    assert row["metrics"]["unavailability"] == pytest.approx(visits @ down / (visits @ (up + down)), rel=1e-6)


@pytest.mark.parametrize("every", [400, 800])
def test_a_fixed_warning_period(every):
    sojourn = 1 / -math.expm1(-every / 1000)  # intervals in a cycle
    late = sojourn * -math.expm1(-max(every - 500, 0) / 1000)
    up = every * sojourn - (late and (every - 500) * sojourn - 1000 * late)
    down = sojourn - late + 100 * late + 5 * (1 - late)
    row = alone(two_stages(weibull(1, 1000), 500, every))
    assert row["metrics"]["unavailability"] == pytest.approx(down / (up + down), rel=1e-6)


def test_wear_that_falls_due_with_a_visit_is_seen_by_it():
    assert alone(two_stages(1000, 100, 250))["metrics"]["unavailability"] == pytest.approx(9 / 1009, rel=1e-6)


def test_a_hidden_failure_waits_for_the_next_visit():
    row = alone(unit(weibull(2, 1000), 30, hidden=True, inspection={"every": 300, "takes": 2}))
    visits = np.exp(-((0.3 * np.arange(50)) ** 2)).sum()
    assert row["metrics"]["availability"] == pytest.approx(1000 * math.gamma(1.5) / (302 * visits + 30), rel=1e-6)


def test_age_replacement_of_several_stages():
    stages = {
        "a": {"wear": {"gamma": {"shape": 1.5, "scale": 200}}},
        "b": {"wear": {"gamma": {"shape": 2, "scale": 200}}},
    }
    row = alone(
        {"stages": stages, "corrective": "fix", "repairs": REPAIRS, "preventive": {"age": 450, "do": "service"}}
    )
    life = stats.gamma(3.5, scale=200)
    length = integrate.quad(life.sf, 0, 450)[0] + 100 * life.cdf(450) + 5 * life.sf(450)
    assert row["metrics"]["cost_rate"] == pytest.approx((50 * life.cdf(450) + 3 * life.sf(450)) / length, rel=1e-6)


def test_a_candidate_does_not_depend_on_its_batch():
    model = {"components": {"x": two_stages(weibull(2, 1000), weibull(2, 300), "$T")}}
    tables = [
        ask(model, {"kind": "sweep", "vary": {"T": values}}, {"T": 1}).table for values in ([130], [5, 130, 9000])
    ]
    assert tables[0]["cost_rate"][0] == pytest.approx(tables[1]["cost_rate"][1], rel=1e-14)
