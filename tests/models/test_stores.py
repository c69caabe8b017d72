"""The figures of stores and of waiting, their exact solvers, and searches over them."""

import math

import pytest
from plants import CONFIGS, ask, codes, exponential, solve, weibull
from scipy.stats import poisson

from availopt.studies import load, run

WEEKDAYS = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": 8, "to": 16}


def part(life, takes=0, count=1, **repair):
    return {"life": life, "count": count, "corrective": "fix", "repairs": {"fix": {"takes": takes} | repair}}


def rotor(stock, lead_time, life=4000):
    store = {"stock": stock, "lead_time": lead_time, "order_cost": 300, "holding_cost": 2}
    return {"components": {"x": part(exponential(life), uses="rotor")}, "spares": {"rotor": store}}


def agrees(found, expected, name):
    return abs(found[name] - expected) <= 4.5 * found["errors"][name] + 1e-9 * abs(expected)


def by_cause(row):
    found = {}
    for item in row["breakdown"]:
        found[item["cause"]] = found.get(item["cause"], 0) + item["unavailability"]
    return {cause: share for cause, share in found.items() if share}


def erlang_figures(stock, load, rate):
    """With instant fitting, the orders on their way are Erlang's loss system with stock + 1 servers."""
    chances = poisson.pmf(range(stock + 2), load) / poisson.cdf(stock + 1, load)
    use = rate * (1 - chances[-1])
    shelf = sum((stock - n) * chances[n] for n in range(stock))
    return {
        "use_per_year": 8760 * use,
        "order_rate": use,
        "stockout_rate": rate * chances[stock],
        "stockout_probability": rate * chances[stock] / use,
        "mean_on_shelf": shelf,
        "cost_rate": 300 * use + 2 * shelf,
    }


@pytest.mark.parametrize("stock", [0, 2, 300])
def test_a_store_is_erlangs_loss_system(stock):
    row = solve(rotor(stock, exponential(3000)))
    for name, expected in erlang_figures(stock, 0.75, 1 / 4000).items():
        assert row["spares"]["rotor"][name] == pytest.approx(expected, rel=1e-8, abs=1e-200)
    assert row["metrics"]["stockout_probability"] == pytest.approx(row["spares"]["rotor"]["stockout_probability"])


def test_a_simulated_store_is_erlangs_whatever_its_lead_time():
    row = solve(rotor(2, 3000), "simulate", precision=0.02)
    for name, expected in erlang_figures(2, 0.75, 1 / 4000).items():
        assert agrees(row["spares"]["rotor"], expected, name), name


def test_only_a_plant_with_stores_has_the_metric():
    assert "stockout_probability" not in solve({"components": {"x": part(exponential(100), 1)}})["metrics"]


def test_a_stockout_that_was_never_met_leaves_an_error():
    row = solve(rotor(6, 400), "simulate", max_events=100_000)
    exact = solve(rotor(6, exponential(400)))["metrics"]
    for name in ("stockout_probability", "unavailability"):
        assert row["metrics"][name] == 0
        assert row["errors"][name] > exact[name]


def test_a_large_stock_is_drawn_down_before_it_is_measured():
    model = rotor(400, 10, life=100)
    model["spares"]["rotor"]["reorder_at"] = 2
    store = solve(model, "simulate", precision=0.05, max_events=2_000_000)["spares"]["rotor"]
    assert store["mean_on_shelf"] == pytest.approx(2.9, abs=0.02)


def two_stores(**plant):
    lead_time = exponential(300)
    components = {
        "a": part(exponential(500), exponential(20), uses="p", delay=exponential(30), cost=5),
        "b": part(exponential(800), exponential(10), uses="p"),
        "c": part(exponential(400), exponential(15), count=2, uses="q"),
    }
    store = {"stock": 2, "reorder_at": 0, "order_size": 2, "lead_time": lead_time, "order_cost": 40, "holding_cost": 1}
    spares = {"p": store, "q": store | {"stock": 1}}
    structure = {"series": ["a", "b", {"parallel": ["c"]}]}
    return {"components": components, "spares": spares, "structure": structure} | plant


def watched(**keys):
    stages = {"good": {"wear": weibull(2, 900)}, "worn": {"wear": weibull(2, 300), "inspection": {"then": "plan"}}}
    repairs = {"fix": {"takes": 30, "cost": 90, "delay": 50}, "plan": {"takes": 5, "cost": 10, "delay": 20}}
    unit = {"stages": stages, "inspection": {"every": 200, "cost": 1} | keys, "corrective": "fix", "repairs": repairs}
    return {"components": {"x": unit}}


def patched():
    repairs = {"fix": {"to": "same", "takes": 4, "delay": exponential(9)}, "new": {"takes": 8, "delay": 16}}
    unit = {"life": weibull(2, 300), "corrective": "fix", "repairs": repairs, "preventive": {"age": 500, "do": "new"}}
    return {"components": {"x": unit}}


def proof_tested():
    test = {"every": 300, "schedule": "calendar"}
    unit = part(exponential(900), exponential(20), count=2, delay=exponential(60))
    unit |= {"hidden": True, "inspection": test}
    return {"components": {"x": unit}, "structure": {"parallel": ["x"]}}


def shut_down():
    model = rotor(1, exponential(700), life=900)
    return model | {"shutdowns": {"stop": {"every": 1000, "takes": 40, "work": {"x": "fix"}}}}


EXACT = {
    "stores apart": two_stores(while_down={"wear": True}),
    "stores that go on through a stop": two_stores(),
    "a set-up": two_stores(while_down={"wear": True}, setup_cost=30),
    "delays in a series that halts": {"components": {it: part(weibull(2, 400), 10, delay=30) for it in "ab"}},
    "inspections": watched(),
    "rounds": watched(finds=0.7),
    "rounds on dates": watched(schedule="calendar"),
    "patches": patched(),
    "proof tests": proof_tested(),
    "shutdowns": shut_down(),
}


@pytest.mark.parametrize("name", EXACT)
def test_exact_methods_agree_with_the_simulator(name):
    exact, simulated = solve(EXACT[name]), solve(EXACT[name], "simulate", precision=0.01)
    found = simulated["metrics"] | {"errors": simulated["errors"]}
    for metric in {"unavailability", "cost_rate", "stop_rate", "stockout_probability"} & exact["metrics"].keys():
        assert agrees(found, exact["metrics"][metric], metric), metric
    for spare, figures in exact.get("spares", {}).items():
        assert all(agrees(simulated["spares"][spare], value, key) for key, value in figures.items())
    assert by_cause(simulated) == pytest.approx(by_cause(exact), abs=0.03 * exact["metrics"]["unavailability"])


@pytest.mark.parametrize("name", ["stores apart", "inspections"])
def test_they_agree_from_new(name):
    exact, simulated = (solve(EXACT[name], how, horizon=1500, precision=0.02) for how in ("exact", "simulate"))
    found = simulated["metrics"] | {"errors": simulated["errors"]}
    for metric in {"total_cost", "total_downtime", "reliability"} & exact["metrics"].keys():
        assert agrees(found, exact["metrics"][metric], metric), metric


def test_a_store_that_nothing_uses_is_paid_for_once():
    components = {"a": part(exponential(100), exponential(1), count="$n"), "b": part(weibull(2, 100), 1)}
    model = {"components": components, "structure": {"parallel": ["a", "b"]}}
    model["spares"] = {"p": {"stock": 3, "lead_time": 5, "holding_cost": 2}}
    rows = ask(model, {"kind": "sweep", "vary": {"n": [0, 1, 3]}, "method": "exact"}, {"n": 1}).rows
    assert [row["metrics"]["cost_rate"] for row in rows] == pytest.approx([6, 6, 6])


def test_modes_keep_their_store():
    modes = {name: {"life": exponential(8000), "corrective": "fix"} for name in ("seal", "shaft")}
    model = rotor(1, exponential(3000))
    model["components"] = {"x": {"modes": modes, "repairs": {"fix": {"uses": "rotor"}}}, "y": part(exponential(1e30))}
    row = solve(model, horizon=4000)
    plain = solve(rotor(1, exponential(3000)), horizon=4000)
    for metric in ("stockout_probability", "total_cost", "total_downtime"):
        assert row["metrics"][metric] == pytest.approx(plain["metrics"][metric], rel=1e-4)


def test_a_crews_figures_count_only_its_hours_and_its_queue():
    """Two units fail at 06:00 each Monday. After 1 h of planning and 1 h until the shift, each takes 3 h."""
    work = {"preventive": {"every": 168, "first": 6, "do": "fix"}}
    model = {"components": {"x": part(1e9, 3, count=2, delay=1) | work}, "crews": {"day": {"hours": WEEKDAYS}}}
    row = solve(model, "simulate", horizon=336, spread=True, max_events=200_000)
    crew = row["crews"]["day"]
    assert (crew["utilisation"], crew["waiting_time"], crew["repairs"]) == pytest.approx((6 / 40, 1.5, 4))
    assert row["timeline"]["units"]["x #2"][:4] == [
        [6, 7, "planning"],
        [7, 8, "waiting for working hours"],
        [8, 11, "waiting"],
        [11, 14, "planned work"],
    ]


@pytest.mark.parametrize(("hidden", "words"), [(False, "is hands-on work"), (True, "failures unseen")])
def test_the_summary_tells_waiting_from_work(hidden, words):
    unit = part(exponential(500), exponential(10), delay=exponential(30))
    if hidden:
        unit |= {"hidden": True, "inspection": {"every": exponential(100)}}
    summary = " ".join(ask({"components": {"x": unit}}, {"kind": "evaluate"}).summary)
    assert words in summary
    assert hidden or "75% is waiting for planning" in summary


def test_a_search_of_a_store_finds_what_a_sweep_does():
    model = rotor("$stock", exponential(2000), life=1000) | {"downtime_cost": 400}
    model["spares"]["rotor"] |= {"reorder_at": "$at", "order_size": "$size", "order_cost": 9000}
    vary = {"stock": list(range(2, 7)), "at": list(range(2, 6)), "size": [1, 2, 3]}
    goal = {"kind": "optimize", "minimize": "cost_rate", "subject_to": ["stockout_probability <= 0.05"], "vary": vary}
    study = ask(model, goal, {"stock": 3, "at": 2, "size": 1})
    least = math.inf
    for at in vary["at"]:
        sweep = {"kind": "sweep", "vary": {"stock": [n for n in vary["stock"] if n > at], "size": vary["size"]}}
        rows = ask(model, sweep, {"stock": 6, "at": at, "size": 1}).rows
        allowed = [row["metrics"]["cost_rate"] for row in rows if row["metrics"]["stockout_probability"] <= 0.05]
        least = min([least, *allowed])
    assert study.rows[0]["metrics"]["cost_rate"] == pytest.approx(least)
    assert not codes(study) - {"at_bound", "no_effect"}


@pytest.mark.thorough
def test_the_wind_farm_holds_more_gearboxes_and_inspects_more_often():
    document = load(CONFIGS / "wind-farm.yaml").document
    coarse = {"vary": {"stock": [1, 3, 6], "interval": [4872, 8760]}, "precision": 0.03, "max_events": 500_000}
    document["studies"] = {"best": document["studies"]["best"] | coarse}
    best = run(document)["best"].rows[0]["parameters"]
    assert (best["stock"], best["interval"]) == (3, 4872)
