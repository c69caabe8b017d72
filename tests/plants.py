"""Short ways to write and solve the models of the tests."""

from pathlib import Path

import pytest

from availopt.studies import load, run

ROOT = Path(__file__).resolve().parent.parent
CONFIGS = ROOT / "configs"


def exponential(mean):
    return {"exponential": {"mean": mean}}


def weibull(shape, scale):
    return {"weibull": {"shape": shape, "scale": scale}}


def unit(life, repair, cost=0, **keys):
    """A component that is renewed when it fails."""
    return {"life": life, "corrective": "fix", "repairs": {"fix": {"takes": repair, "cost": cost}}} | keys


def markov_unit(life, repair, **keys):
    return unit(exponential(life), exponential(repair), **keys)


def ask(model, study, parameters=None, *, verify=False, **top):
    document = {"parameters": parameters or {}, "model": model, "studies": {"it": study}} | top
    return run(document, verify=verify)["it"]


def solve(model, method="exact", **keys):
    """The row of an evaluation."""
    return ask(model, {"kind": "evaluate", "method": method} | keys).rows[0]


def alone(component, **keys):
    return solve({"components": {"x": component}}, **keys)


def short_line(**keys):
    """The study file of four coupled components of the example `line`, whose search has these keys."""
    document = load(CONFIGS / "line.yaml").document
    model, search = document["model"], document["studies"]["cheapest"]
    model["components"] = dict(list(model["components"].items())[4:8])
    model["structure"] = {"series": list(model["components"])}
    search |= {"vary": dict(list(search["vary"].items())[8:16])} | keys
    return document


def codes(study):
    return {warning["code"] for warning in study.warnings}


def assert_near(row, **expected):
    """An exact figure to nine digits, and a simulated one within its error."""
    for name, value in expected.items():
        assert row["metrics"][name] == pytest.approx(value, rel=1e-9, abs=4.5 * row["errors"].get(name, 0)), name
