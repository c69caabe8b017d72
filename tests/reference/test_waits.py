"""Holds availopt to the reference simulator on stores, delays, working hours and cycles, one rule at a time."""

import pytest

from reference.agreement import assert_agrees, evaluate, with_causes
from reference.estimates import long_run, over_horizon
from reference.rules import ONE_CREW, PAIR, common, due, exp, hidden, machine, plant, shut, uniform, unit

SEAL, RUNS = {"uses": "seal"}, {"waits": "running"}
PLANNED = RUNS | {"delay": 3}
STURDY = {"life": 99}
WEARS = {"while_down": {"wear": True}}


def repairs(fix=None, service=None):
    return {"fix": {"takes": 2, "cost": 10} | (fix or {}), "service": {"takes": 1, "cost": 4} | (service or {})}


def part(life=99, fix=None, service=None, **keys):
    return unit(life, repairs=repairs(fix, service), **keys)


def store(stock, lead_time, **keys):
    return {"spares": {"seal": {"stock": stock, "lead_time": lead_time, "order_cost": 7, "holding_cost": 0.3, **keys}}}


def shift(start, end, **keys):
    return {"crews": {"x": {"hours": {"from": start, "to": end, **keys}}}}


def cycle(*values):
    return {"cycle": list(values), "period": 12}


IN_HOURS = {
    "repairs wait for a spare in turn": plant(part(3, SEAL), part(4.1, SEAL), structure=PAIR, **store(1, 9)),
    "with no stock each spare is ordered": plant(part(3, SEAL), **store(0, 4)),
    "an order is placed at the reorder point": plant(part(2, SEAL), **store(3, 7, reorder_at=0, order_size=3)),
    "a delay runs beside the wait for a spare": plant(part(3, SEAL | {"delay": 3}), **store(1, 11)),
    "a repair queues after its delay": plant(part(3, {"delay": 2}), part(4), structure=PAIR, crews=ONE_CREW),
    "a delay goes on in a shutdown": plant(part(11, {"delay": 4}), **shut()),
    "work in a stop has no delay": plant(part(5), part(service=PLANNED, opportunistic="service")),
    "opportunistic work needs the shelf": plant(part(5), part(service=SEAL, opportunistic="service"), **store(1, 15)),
    "opportunistic work that is given up has used its spare": plant(
        part(5), part(service=SEAL | {"takes": 5}, opportunistic="service"), **store(1, 9)
    ),
    "a common failure has the spare before opportunistic work": plant(
        part(99, SEAL), part(service=SEAL, opportunistic="service"), **store(1, 15), **common("a", shock=20)
    ),
    "a shutdown's work needs the shelf": plant(part(20, service=SEAL), **shut({"a": "service"}), **store(1, 15)),
    "a shutdown takes over a spare": plant(part(11, SEAL, SEAL), **shut({"a": "service"}), **store(1, 30)),
    "a part runs until its work begins": plant(part(service=PLANNED, **due(every=2)), setup_cost=8),
    "a failure cancels the order": plant(part(6, service=PLANNED | SEAL, **due(age=4)), **store(1, 5)),
    "a hidden failure cancels the order": plant(hidden(6, {"takes": 1}, repairs=repairs(None, PLANNED), **due(age=4))),
    "a failed part waits out": plant(part(5, PLANNED)),
    "a mode's work cancels no other's order": plant(
        machine({"life": 5}, STURDY | due(age=4), repairs(None, PLANNED), **due(age=9))
    ),
    "a renewal cancels an order as soon as it takes the part out": plant(
        machine({"life": 5}, STURDY | due(age=4), repairs({"renews": "all"}, PLANNED | SEAL)), **store(1, 5)
    ),
    "work on a mode begins in a stop as on a plain part": plant(
        part(5), machine(STURDY | due(age=3), STURDY, repairs(None, PLANNED)), while_down={"repairs": "cause"}
    ),
    "deferred work does not interrupt a repair that it let pass": plant(
        part(service=PLANNED, **due(age=2, defer=True)),
        part(4, {"takes": 3}),
        part(6, {"takes": 4}),
        part(),
        structure={"series": [PAIR, {"parallel": ["c", "d"]}]},
        crews={"x": {"serves": ["a", "c"]}},
    ),
    "a repair goes on where it stopped": plant(part(3, {"takes": 10}), **shift(8, 16)),
    "a night shift is going on at time 0": plant(part(1), **shift("22:00", "06:00", days=["sun"])),
    "work that ends with the shift is finished": plant(part(14), **shift(8, 16)),
    "a failure at the end of a shift waits": plant(part(16, {"takes": 0}), **shift(8, 16)),
    "a part runs until the shift starts": plant(part(service=RUNS, **due(age=3)), **shift(8, 16)),
}
IN_DAYS = {
    "a week has its days off": plant(part(2.2), **shift(8, 16, days=["mon", "wed", "sat"])),
    "a shift belongs to the month in which it starts": plant(part(2.2), **shift(20, 10, months=["jan"])),
}
OF_CYCLES = {
    "a cost has the price of its moment": plant(part(4, {"cost": cycle(1, 20, 300)}), setup_cost=cycle(8, 0)),
    "an order has the price of its moment": plant(part(4, SEAL), **store(1, 5, order_cost=cycle(1, 20, 300))),
    "a stop is paid for step by step": plant(part(3, {"takes": 7}), downtime_cost=cycle(1, 20, 300)),
    "demand and its price follow their cycles": plant(
        part(3, capacity=2), part(5, capacity=3), structure=PAIR, demand=cycle(1, 6, 3), shortfall_cost=cycle(1, 20)
    ),
}
CLOCKWORK = IN_HOURS | IN_DAYS | OF_CYCLES

RANDOM = {"takes": uniform(1, 3), "delay": exp(2)} | SEAL
BY_CHANCE = {
    "every sort of waiting": plant(part(exp(10), RANDOM, count=3), **store(1, exp(8)), **shift(4, 20), **WEARS),
    "orders overtake": plant(part(exp(6), SEAL, count=3), structure={"parallel": ["a"]}, **store(2, exp(15))),
    "cancelled orders count": plant(part(exp(6), SEAL, RANDOM | RUNS, **due(age=exp(3))), **store(1, exp(4))),
    "a shutdown's stock-outs count": plant(part(exp(9), SEAL, SEAL), **shut({"a": "service"}), **store(1, exp(9))),
}


@pytest.mark.parametrize("rule", CLOCKWORK)
def test_the_history_follows_the_rule(rule):
    time_unit = "d" if rule in IN_DAYS else "h"
    row = evaluate(CLOCKWORK[rule], time_unit, horizon=41.3, method="simulate", precision=0.1, max_events=2e4)
    assert_agrees(row | {"errors": {}}, over_horizon(CLOCKWORK[rule], 41.3, 2, mttf=False, time_unit=time_unit))


@pytest.mark.parametrize("rule", BY_CHANCE)
def test_stockouts_and_the_causes_of_waiting_follow_the_rule(rule):
    reference = long_run(BY_CHANCE[rule], 12_000, causes=True)
    assert "stockout_probability" in reference
    assert_agrees(with_causes(evaluate(BY_CHANCE[rule], method="simulate")), reference)
