"""Chains of states, against closed forms and SciPy's quadrature."""

import itertools
import math

import numpy as np
import pytest
from plants import alone, ask, exponential, solve, unit, weibull
from scipy import integrate, special, stats

from availopt.models.solvers.chains.clock import Clock
from availopt.models.solvers.chains.competing_risks import race
from availopt.studies import InputError

LAWS = [
    (exponential(800), stats.expon(scale=800)),
    (weibull(0.7, 900), stats.weibull_min(0.7, scale=900)),
    ({"lognormal": {"mu": 6.5, "sigma": 0.8}}, stats.lognorm(0.8, scale=math.exp(6.5))),
    ({"lognormal": {"mean": 700, "sd": 350}}, stats.lognorm(math.sqrt(math.log(1.25)), scale=700 / math.sqrt(1.25))),
    ({"gamma": {"shape": 3.5, "scale": 200}}, stats.gamma(3.5, scale=200)),
    ({"uniform": {"min": 200, "max": 1100}}, stats.uniform(200, 900)),
    ({"triangular": {"min": 100, "mode": 400, "max": 1500}}, stats.triang(300 / 1400, 100, 1400)),
]


def integral(function, edges):
    return integrate.tanhsinh(function, edges[:-1], edges[1:], atol=1e-13, rtol=1e-11, minlevel=4).integral.sum()


def replaced(life, age, planned=2, failed=40):
    repairs = {"fix": {"takes": failed, "cost": 5}, "planned": {"takes": planned, "cost": 1}}
    return unit(life, 0, preventive={"age": age, "do": "planned"}, repairs=repairs)


def diagram(up, down, *transitions, **keys):
    states = {name: {"up": name in up} for name in up + down}
    return {
        "states": states,
        "transitions": [dict(zip(("from", "to", "after", "cost"), t, strict=False)) for t in transitions],
    } | keys


@pytest.mark.parametrize("shape", [0.3, 0.9, 1.01, 2.5, 20])
@pytest.mark.parametrize("scale", [1e-6, 1e3, 1e12])
@pytest.mark.parametrize("varied", ["age", "both"])
def test_age_replacement_for_any_shape_and_scale(shape, scale, varied):
    ages = scale * np.array([1e-9, 1e-3, 0.3, 0.97, 2, 1e4, 1e9])
    model = {"components": {"x": replaced(weibull(shape, "$scale"), "$age", 0.002 * scale, 0.04 * scale)}}
    vary = {"age": ages} | ({"scale": [scale, scale * (1 + 1e-14)]} if varied == "both" else {})
    table = ask(model, {"kind": "sweep", "vary": vary}, {"age": 1, "scale": scale}).table
    hazard = (table["age"] / scale) ** shape
    up = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
    down = scale * (0.002 * np.exp(-hazard) - 0.04 * np.expm1(-hazard))
    assert table["unavailability"].tolist() == pytest.approx((down / (up + down)).tolist(), rel=1e-9, abs=0)
    assert table["availability"].tolist() == pytest.approx((up / (up + down)).tolist(), rel=1e-9, abs=0)


@pytest.mark.parametrize(("first", "law"), LAWS)
@pytest.mark.parametrize(("second", "other"), LAWS[1::2])
def test_a_race_of_any_two_distributions(first, law, second, other):
    model = diagram("r", "ab", ("r", "a", first), ("r", "b", second), ("a", "r", 10), ("b", "r", 100))
    edges = [0, 1, 100, 200, 400, 1100, 1500, 1e4, 1e6]
    stay = integral(lambda t: law.sf(t) * other.sf(t), edges)
    wins = integral(lambda t: law.pdf(t) * other.sf(t), edges)
    down = 10 * wins + 100 * (1 - wins)
    assert solve(model)["metrics"]["unavailability"] == pytest.approx(down / (stay + down), rel=1e-8)


@pytest.mark.parametrize("shapes", [(2.5, 1.2, 3.78), (0.4, 1, 3), (1, 9), (0.3, 25)])
@pytest.mark.parametrize("varied", ["deadline", "scale", "shape"])
def test_races_of_weibull_times_keep_eleven_digits(shapes, varied):
    """By a table, by one rule, and for shapes far apart by panels. The earliest deadlines make every win rare."""
    deadlines = np.geomspace(1e-3, 1e5, 40)
    factors = np.linspace(0.6, 1.6, len(deadlines))
    laws = [(np.array([float(shape)]), np.array([900.0 + 400 * i])) for i, shape in enumerate(shapes)]
    shape, scale = laws[0]
    laws[0] = {"deadline": (shape, scale), "scale": (shape, scale * factors), "shape": (shape * factors, scale)}[varied]
    found = race([Clock("weibull", law, np.ones(1)) for law in laws], deadlines)

    def integrand(log_time, row, winner):
        own = [(shape[row % len(shape)], scale[row % len(scale)]) for shape, scale in laws]
        hazards = [(math.exp(log_time) / scale) ** shape for shape, scale in own]
        factor = math.exp(log_time) if winner is None else own[winner][0] * hazards[winner]
        return factor * math.exp(-sum(hazards))

    for row in (0, 17, 27, 29, 39):
        edges = min(math.log(deadlines[row]), 9) - np.array([200, 30, 6, 3, 2, 1, 0])
        for winner, values in [(None, found.mean), *enumerate(found.wins)]:
            parts = (
                integrate.quad(integrand, *it, (row, winner), 0, 1e-200, 1e-13) for it in itertools.pairwise(edges)
            )
            assert values[row] == pytest.approx(sum(part for part, _ in parts), rel=2e-11, abs=1e-55)


def test_a_rare_winner_keeps_its_digits():
    model = diagram("rc", "f", ("r", "c", 100), ("r", "f", weibull(20, 1000)), ("c", "r", 0), ("f", "r", 50))
    assert solve(model)["metrics"]["unavailability"] == pytest.approx(50 * 0.1**20 / 100, rel=1e-9, abs=0)


def test_transient_states_and_several_closed_classes():
    model = diagram(
        "sac",
        "bd",
        ("s", {"a": 0.5, "c": 0.3, "d": 0.2}, weibull(2, 1e6)),
        ("a", "b", 30),
        ("b", "a", exponential(10), 8),
    )
    metrics = solve(model)["metrics"]
    assert metrics["availability"] == pytest.approx(0.5 * 0.75 + 0.3)
    assert (metrics["stop_rate"], metrics["cost_rate"]) == pytest.approx((0.5 / 40, 0.5 * 8 / 40))


def test_a_zero_length_down_state_is_a_stop_without_downtime():
    metrics = solve(diagram("r", "z", ("r", "z", exponential(50)), ("z", "r", 0, 7)), horizon=100)["metrics"]
    assert (metrics["unavailability"], metrics["stop_rate"], metrics["cost_rate"]) == pytest.approx((0, 0.02, 0.14))
    assert (metrics["reliability"], metrics["total_cost"], metrics["mttf"]) == pytest.approx((math.exp(-2), 14, 50))


@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_tied_fixed_times_go_to_the_first_listed(method):
    model = diagram("r", "ab", ("r", "a", 90), ("r", "b", 90), ("a", "r", 10), ("b", "r", 110))
    assert solve(model, method)["metrics"]["unavailability"] == pytest.approx(0.1, rel=0.01)


def test_a_loop_of_zero_length_states_is_an_error():
    with pytest.raises(InputError, match="zero-length"):
        solve(diagram("ra", "b", ("r", "a", 5), ("a", "b", 0), ("b", "a", 0)))


@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_a_component_whose_time_stands_still_is_an_error(method):
    with pytest.raises(InputError, match="no time"):
        alone(unit(0, 0), method=method)


@pytest.mark.parametrize(("life", "law"), LAWS[1:])
def test_minimal_repair_counts_failures_by_the_cumulative_hazard(life, law):
    component = replaced(life, 600)
    component["repairs"]["fix"]["to"] = "same"
    failures, row = -law.logsf(600), alone(component)
    assert row["metrics"]["cost_rate"] == pytest.approx((1 + 5 * failures) / (602 + 40 * failures), rel=1e-9)


def test_minimal_repair_mixed_with_renewal():
    component = replaced(weibull(2, 500), 900) | {"corrective": {"fix": 0.25, "patch": 0.75}}
    component["repairs"]["patch"] = {"to": "same", "takes": 3}
    lasts = math.exp(-0.25 * (900 / 500) ** 2)  # Brown and Proschan: renewals have a quarter of the hazard
    up, down = 1000 * math.sqrt(math.pi) / 2 * math.erf(0.9), 2 * lasts + (1 - lasts) * (40 + 3 * 3)
    assert alone(component)["metrics"]["availability"] == pytest.approx(up / (up + down), rel=1e-9)


def test_block_replacement_with_instant_patches():
    component = replaced(weibull(3, 500), 0, planned=20) | {"preventive": {"every": 720, "do": "planned"}}
    component["repairs"]["fix"] = {"to": "same", "takes": 0, "cost": 5}
    assert alone(component)["metrics"]["cost_rate"] == pytest.approx((1 + 5 * 1.4**3) / 720, rel=1e-9)


@pytest.mark.parametrize("renews", [0.02, 0.11, 0.3, 0.9])
@pytest.mark.parametrize(
    ("life", "law"),
    [
        ({"gamma": {"shape": 2, "scale": 90}}, stats.gamma(2, scale=90)),
        ({"gamma": {"shape": 0.5, "scale": 90}}, stats.gamma(0.5, scale=90)),
        ({"weibull": {"shape": 0.7, "scale": 90}}, stats.weibull_min(0.7, scale=90)),
        ({"lognormal": {"mu": 4, "sigma": 0.2}}, stats.lognorm(0.2, scale=math.exp(4))),
    ],
)
def test_failures_that_are_only_sometimes_renewed(life, law, renews):
    """Brown and Proschan's model: the time between renewals has the survival function S(t)^p."""
    repairs = {"renew": {"takes": 12}, "patch": {"to": "same", "takes": 5}}
    row = alone({"life": life, "repairs": repairs, "corrective": {"renew": renews, "patch": 1 - renews}}, method="auto")
    up = integral(lambda t: np.exp(renews * law.logsf(t)), [0, *np.geomspace(1, 1e8, 40)])
    down = 12 + 5 * (1 / renews - 1)
    error = 4 * row["errors"].get("unavailability", 0)
    assert row["metrics"]["unavailability"] == pytest.approx(down / (up + down), rel=1e-6, abs=error)
