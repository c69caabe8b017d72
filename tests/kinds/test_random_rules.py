"""On random small plants, no policy with the rule's options beats it, and a simulation agrees with its cost.

Set RANDOM_RULES to try more plants.
"""

import os

import numpy as np
import pytest
from plants import exponential, weibull

from availopt.studies import run

PLANTS = int(os.environ.get("RANDOM_RULES", "3"))


def staged_plant(rng):
    """Free, instant inspections at random times let a policy of the model act on the stage."""
    parameters, vary, components = {"look": "never"}, {"look": [exponential(float(rng.choice([0.01, 3])))]}, {}
    for name in "ab":
        parameters |= {f"{name}_fair": "none", f"{name}_poor": "none", f"{name}_fix": "rebuild"}
        vary |= {f"{name}_{stage}": ["none", "overhaul"] for stage in ("fair", "poor")}
        vary[f"{name}_fix"] = ["patch", "rebuild"]
        stages = {stage: {"wear": exponential(rng.uniform(10, 100))} for stage in ("good", "fair", "poor")}
        for stage in ("fair", "poor"):
            stages[stage]["inspection"] = {"then": f"${name}_{stage}"}
        repairs = {
            repair: {"to": to, "takes": exponential(rng.uniform(1, 4) * size), "cost": rng.uniform(10, 40) * size}
            for repair, to, size in (("overhaul", "new", 1), ("patch", "poor", 1), ("rebuild", "new", 3))
        }
        components[name] = {"stages": stages, "repairs": repairs, "corrective": f"${name}_fix"}
        components[name] |= {"inspection": {"every": "$look", "online": True}, "capacity": rng.uniform(1, 2)}
    model = {"components": components, "structure": {str(rng.choice(["series", "parallel", "standby"])): ["a", "b"]}}
    extras = {"crews": {"crew": {"size": 1}}, "setup_cost": 20, "while_down": {"wear": True}, "shortfall_cost": 9}
    model |= {key: value for key, value in extras.items() if rng.random() < 0.5}
    decide = dict.fromkeys("ab", {"working": ["overhaul"], "failed": ["patch", "rebuild"]})  # noqa: RUF024
    return parameters, model, vary, {"decide": decide}


def ageing_plant(rng):
    """Work on a calendar of whole reviews is a rule too. Failures are mended at once, under both."""
    repairs = {"service": {"cost": rng.uniform(5, 15)}, "replace": {"cost": rng.uniform(30, 90)}}
    part = {"life": weibull(rng.uniform(1.5, 4), rng.uniform(4, 9)), "corrective": "replace", "repairs": repairs}
    model = {"components": {"a": part | {"preventive": {"every": "$every", "do": "service"}}}}
    vary = {"every": [1, 2, 3, 4, 5, 6, 8, "never"]}
    return {"every": "never"}, model, vary, {"review": 1, "decide": {"a": {"working": ["service"]}}}


@pytest.mark.parametrize("seed", range(PLANTS))
@pytest.mark.sampled(every=3)
def test_the_rule_is_never_beaten_and_its_simulation_agrees(seed):
    rng = np.random.default_rng(seed)
    is_ageing = seed % 3 == 2
    parameters, model, vary, keys = (ageing_plant if is_ageing else staged_plant)(rng)
    aim = "cost_rate" if is_ageing else str(rng.choice(["cost_rate", "cost_rate", "unavailability", "shortfall_rate"]))
    studies = {
        "rule": {"kind": "policy", "minimize": aim, "precision": 0.01, "max_events": 1_000_000} | keys,
        "tuned": {"kind": "optimize", "minimize": aim, "vary": vary, "search": "exhaustive"},
    }
    document = {"parameters": parameters, "model": model | {"downtime_cost": rng.uniform(0, 100)}, "studies": studies}
    rule, tuned = run(document, only="rule", verify=True)["rule"], run(document, only="tuned")["tuned"].rows[0]
    least, details = rule.rows[0]["metrics"][aim], rule.details
    assert details["bound"] <= tuned["metrics"][aim] * (1 + 1e-9) + 4 * tuned["errors"].get(aim, 0)
    assert least <= details["bound"] * (1 + 1e-6 + 2 * details["grid_error"])
    assert rule.rows[0]["verify"]["agrees"] is not False
    assert least * (1 - 1e-6) <= details["short_form"]["value"] <= 1.05 * least
