"""A plant with imperfect redundancy gives the same results whether it is divided or solved as one chain."""

import os
from unittest import mock

import numpy as np
import pytest
from plants import ask, exponential, markov_unit

from availopt.models.solvers import parts

PLANTS = int(os.environ.get("RANDOM_PLANTS", 10))


def random_plant(seed):
    rng = np.random.default_rng(seed)
    units, causes, loaded = {}, {}, []

    def new(life=None, **keys):
        name = f"u{len(units)}"
        keys["capacity"] = int(rng.choice([20, 30, 50]))
        units[name] = markov_unit(life or rng.uniform(50, 150), rng.uniform(5, 30), cost=3, **keys)
        if not life and rng.random() < 0.15:
            units[name] |= {"modes": {"x": {"life": units[name].pop("life")}, "y": {"life": exponential(300)}}}
        return name

    def earlier():
        return str(rng.choice([name for name in units if name not in loaded] or [new()]))

    def standby():
        spare = new(idle_wear=0.3, start_failure=0.1)
        return {"standby": [new(), spare], "switch_back": bool(rng.random() < 0.5)}

    def common_cause():
        members = [new(life=90), new(life=90)]
        how = {"beta": 0.2} if rng.random() < 0.5 else {"shock": exponential(200)}
        causes[f"of {members[0]}"] = {"members": members} | how
        return {str(rng.choice(["series", "parallel"])): members}

    def network():
        one, other, last = new(), earlier(), new()
        return {"network": {"in": [one, other][: 1 + (one != other)], one: [last], other: [last], last: ["out"]}}

    def shared():
        return {str(rng.choice(["series", "parallel"])): [earlier(), new()]}

    def load():
        loaded.extend([new(), new()])
        return {"parallel": loaded[-2:], "load_sharing": {1: 2.5}}

    makers = [standby, common_cause, network, shared, load, new]
    members = []
    while len(units) < 4:
        members.append(makers[rng.integers(len(makers))]())
    structure = [{"series": members}, {"parallel": members}, {"parallel": members, "need": len(members)}][seed % 3]
    rules = {"wear": bool(rng.random() < 0.6), "repairs": "cause" if rng.random() < 0.2 else "all"}
    model = {"components": units, "structure": structure, "while_down": rules, "demand": 45}
    if causes:
        model["common_causes"] = causes
    if rng.random() < 0.3:
        model["crews"] = {"fitter": {"serves": list(units)[:2]}}
    return model


def row_of(model):
    return ask(model, {"kind": "evaluate", "method": "exact", "horizon": 40}).rows[0]


@pytest.mark.parametrize("seed", range(PLANTS))
@pytest.mark.sampled(every=3)
def test_the_parts_combined_equal_the_whole_chain(seed):
    model = random_plant(seed)
    divided = row_of(model)
    with mock.patch.multiple(parts, INDEPENDENT=frozenset(), UNTIL_STOP=frozenset()):
        whole = row_of(model)
    assert {"stop_rate", "mttf", "total_cost"} <= whole["metrics"].keys()
    assert {name: divided["metrics"][name] for name in whole["metrics"]} == pytest.approx(whole["metrics"], rel=1e-6)
