"""Small models that between them reach every exact solver and every way of division, and the means to edit them."""

from dataclasses import fields, is_dataclass, replace
from functools import cache

import numpy as np
from plants import exponential, markov_unit, unit, weibull

from availopt.models import blocks, components, degradation, diagram, metrics, plant, sharing
from availopt.models import model as whole_model
from availopt.models.methods import METHODS
from availopt.models.numbers import Numbers
from availopt.models.request import Request
from availopt.models.solve import solve
from availopt.studies import load

CLASSES = [
    it
    for module in (degradation, components, blocks, sharing, plant, diagram, whole_model)
    for it in vars(module).values()
    if isinstance(it, type) and is_dataclass(it) and it.__module__ == module.__name__
]
HORIZON = 90.0
#: Of renewal equations, as in a search. These tests look for far larger faults.
ACCURACY = 1e-3
QUESTIONS = {
    "long run": frozenset({*metrics.LONG_RUN, metrics.LIFE_CYCLE}),
    "horizon": frozenset(metrics.HORIZON),
    "course": frozenset(metrics.TOTALS),
}


def _staged(time, **keys):
    """Two stages, a shock and three repairs, whose wear and work take `time` of a mean."""
    return {
        "stages": {"good": {"wear": time(60), "shock": exponential(250)}, "worn": {"wear": time(30)}},
        "corrective": {"renew": 0.7, "ease": 0.3},
        "after_shock": "ease",
        "repairs": {
            "renew": {"takes": time(20), "cost": 9},
            "ease": {"to": "worn", "takes": time(6), "cost": 3},
            "service": {"takes": time(2), "cost": 1},
        },
    } | keys


def _ageing(mean):
    return weibull(2.5, mean)


def _inspected(time, every, **keys):
    part = _staged(time, inspection={"every": every, "takes": 1.5, "cost": 2} | keys)
    part["stages"]["worn"]["inspection"] = {"then": {"service": 0.8, "none": 0.2}}
    return part


def _tested(life, first):
    test = {"every": 40, "schedule": "calendar", "first": first, "takes": 2, "cost": 1}
    return unit(life, 6, 4, hidden=True, inspection=test)


def _plant(structure=None, **parts):
    keys = {key: parts.pop(key) for key in ("while_down", "crews", "clocks", "life_cycle") if key in parts}
    if structure:
        keys["structure"] = structure
    return {"components": parts, "downtime_cost": 0.5} | keys


def _diagram(time):
    return {
        "states": {"run": {"up": True}, "limp": {"up": True, "cost_rate": 0.2}, "fix": {"up": False}},
        "transitions": [
            {"from": "run", "to": {"limp": 0.6, "fix": 0.4}, "after": time(50)},
            {"from": "limp", "to": "fix", "after": time(20), "cost": 4},
            {"from": "limp", "to": "run", "after": exponential(35)},
            {"from": "fix", "to": "run", "after": time(15), "cost": 7},
        ],
    }


_X, _Y = markov_unit(50, 20, cost=5), markov_unit(80, 15, cost=2)
_PATCHED = {
    "life": _ageing(40),
    "corrective": {"patch": 0.8, "renew": 0.2},
    "preventive": {"age": 70, "do": "renew"},
    "repairs": {"patch": {"to": "same", "age": 1, "takes": 4, "cost": 1}, "renew": {"takes": 12, "cost": 9}},
}
_OPPORTUNE = _staged(exponential)
_OPPORTUNE["stages"]["worn"]["opportunistic"] = {"do": "renew", "min_age": 0}
_SHUT = {"shutdowns": {"stop": {"every": 40, "takes": 6, "cost": 5, "work": {"x": {"do": "fix", "nth": 2}}}}}
_TWO_SHUTDOWNS = {"shutdowns": {"short": {"every": 30, "work": {"x": "renew"}}, "long": {"every": 200, "takes": 9}}}
_RATED = _diagram(exponential)
_RATED["states"]["run"]["capacity"], _RATED["states"]["limp"]["capacity"] = 3, 2
_MODES = {
    "modes": {
        "seal": {"life": exponential(30), "corrective": "reseal"},
        "bearing": {"stages": {"good": {"wear": exponential(50)}, "worn": {"wear": exponential(20)}}},
    },
    "corrective": "rebuild",
    "repairs": {"reseal": {"takes": exponential(4), "cost": 2}, "rebuild": {"takes": exponential(25), "cost": 9}},
}
_WORN = _inspected(exponential, exponential(25), takes=exponential(3)) | {"start": {"stage": "worn"}}
_WORN["stages"]["worn"]["inspection"] |= {"every": exponential(4)}

_MEASURED = _inspected(_ageing, 17) | {
    "degradation": {"gamma_process": {"shape_rate": 0.08, "scale": 2}, "fails_at": 12},
    "stages": {"good": {"until": 7}, "worn": {"inspection": {"then": {"service": 0.8, "none": 0.2}}}},
}

BASES = {
    "never repaired": _plant({"parallel": ["x", "y"]}, x={"life": _ageing(70), "count": 2}, y={"life": _ageing(50)}),
    "first failure": _plant(x=unit(_ageing(80), 15, 3)),
    "markov": _plant(x=_inspected(exponential, exponential(25), takes=exponential(3)), life_cycle={"life": 900}),
    "semi-markov": _plant(x=unit(_ageing(60), 15, 3, preventive={"age": 45, "do": "fix"})),
    "minimal repair": _plant(x=_PATCHED),
    "inspected": _plant(x=_inspected(_ageing, 17)),
    "inspected online": _plant(x=_inspected(_ageing, 17, online=True)),
    "inspected by date": _plant(x=_inspected(_ageing, 17, schedule="calendar", takes=0)),
    "proof tests": _plant(
        {"parallel": ["x", "y"]}, x=_tested(exponential(70), 10), y=_tested(_ageing(90), 30), while_down={"wear": True}
    ),
    "tests of a chain": _plant(
        {"parallel": ["x", "y"], "need": 2},
        x=_tested(exponential(70), 10) | {"count": 2, "repairs": {"fix": {"takes": exponential(6), "cost": 4}}},
        y=_Y,
    ),
    "independent": _plant(
        {"parallel": ["x", "y"], "need": 2}, x=_X | {"count": 2}, y=_staged(exponential), while_down={"wear": True}
    ),
    "halting": _plant(x=_X, y=_staged(exponential)),
    "halting with age": _plant(x=unit(_ageing(60), 15, 3), y=unit(_ageing(70), 4, 2)),
    "halting blocks": _plant(
        {"series": [{"parallel": ["x"]}, "y"]},
        x=markov_unit(30, 25, cost=5, count=2),
        y=markov_unit(12, 30, cost=2),
        while_down={"repairs": "cause"},
    ),
    "shared crew": _plant(
        {"parallel": ["x", "y", "z"]},
        x=markov_unit(30, 40, cost=5),
        y=markov_unit(12, 5, cost=2, count=2),
        z=markov_unit(20, 30),
        crews={"fitters": {"size": 1, "serves": ["y", "x"], "cost_rate": 0.1}},
    ),
    "standby": _plant({"standby": ["x", "y"]}, x=_X, y=_Y),
    "opportunistic": _plant(x=markov_unit(25, 8, cost=5), y=_OPPORTUNE),
    "restart": _plant(x=unit(_ageing(40), 9, 3), y=unit(_ageing(45), 12, 2), clocks="restart"),
    "shutdown": _plant(x=_X, y=_Y) | _SHUT,
    "shutdown with output": _plant({"parallel": ["x", "y"]}, x=_X | {"capacity": 2}, y=_Y | {"capacity": 3}) | _SHUT,
    "two shutdowns": _plant(x=_PATCHED | {"preventive": {"every": 70, "do": "renew"}}) | _TWO_SHUTDOWNS,
    "modes": _plant(x=_MODES),
    "worn": _plant(x=_WORN | {"capacity": 3}),
    "aged": _plant(x=unit(_ageing(80), 15, 3, start={"age": 30})),
    "markov diagram": _RATED,
    "semi-markov diagram": _diagram(_ageing),
}

_CHANNEL = _X | {"count": 2, "hidden": True, "diagnostic_coverage": 0.5, "inspection": {"every": exponential(60)}}
_CHANNEL |= {"preventive": {"age": exponential(150), "do": "fix"}}
_USER = _X | {"preventive": {"age": exponential(90), "do": "service"}}
_USER["repairs"] = {"fix": {"takes": exponential(5), "uses": "kit"}, "service": {"delay": exponential(30), "cost": 1}}
_KIT = {
    "stock": 2,
    "reorder_at": 0,
    "order_size": 2,
    "lead_time": exponential(60),
    "order_cost": 9,
    "holding_cost": 0.1,
}
_BY_TABLE = {
    "step": 10,
    "stages": {"good": {"moves": {"worn": 0.3}}, "worn": {"moves": {"failed": 0.4}, "inspection": {"then": "fix"}}},
    "inspection": {"every": 20, "cost": 1},
    "corrective": "fix",
    "repairs": {"fix": {"takes": 5, "cost": 9}},
}
_TWO_MODES = _MODES | {"after_shock": "reseal"}
#: Those that only the keys of dependence and logistics can be changed in, since the others would leave them invalid.
DEPENDENT = {
    "measured": _plant(x=_MEASURED | {"start": {"level": 3}}),
    "common cause": _plant({"parallel": ["x"]}, x=_CHANNEL)
    | {"common_causes": {"both": {"members": "x", "beta": 0.4}}},
    "common shock": _plant({"parallel": ["x", "y"]}, x=_TWO_MODES, y=_staged(exponential))
    | {"common_causes": {"both": {"members": ["x", "y"], "shock": exponential(60)}}},
    "shared load": _plant({"parallel": ["x"], "load_sharing": {1: 3}}, x=_X | {"count": 2}),
    "network": _plant(
        {"parallel": [{"network": {"in": ["x"], "x": ["y"], "y": ["out"]}}, {"series": ["x", "z"]}]}, x=_X, y=_Y, z=_X
    ),
    "store": _plant({"parallel": ["x", "y"]}, x=_USER | {"count": 2}, y=_Y) | {"spares": {"kit": _KIT}},
    "cycles": _plant({"parallel": ["x", "y"]}, x=_X | {"capacity": 2}, y=_Y | {"capacity": 3})
    | {"demand": {"cycle": [1, 6, 4], "period": 70}, "shortfall_cost": {"cycle": [5, 1], "period": 35}},
    "ratings": _plant(x=_BY_TABLE),
    "shift": _plant(
        x=markov_unit(30, 6), crews={"fitters": {"hours": {"days": ["mon", "wed"], "from": "06:00", "to": "18:00"}}}
    ),
}
BASES |= DEPENDENT


def _with_parameters(node, parameters, key=""):
    """The document with a parameter, named after its key, in place of each number. So no two share a slot."""
    if key == "cycle" and len(node) == 2:  # whose values stay fixed
        return node
    if isinstance(node, list):
        return [_with_parameters(item, parameters) for item in node]
    if isinstance(node, dict) and key in ("corrective", "then", "to"):
        (one, chance), (other, _) = node.items()
        name = _with_parameters(chance, parameters, "chance")
        return {one: name, other: f"1 - {name}"}
    if isinstance(node, dict):
        return {inner: _with_parameters(item, parameters, inner) for inner, item in node.items()}
    if isinstance(node, bool | str):
        return node
    name = f"{key if isinstance(key, str) else 'speed'}_{len(parameters)}"
    parameters[name] = node
    return f"${name}"


@cache
def bound(base):
    """The base's binding, and its parameters."""
    parameters = {}
    model = _with_parameters(BASES[base], parameters)
    return load({"parameters": parameters, "model": model}).source.bind({}, None), parameters


class Slots:
    """The numbers of a batch. Calling it adds a slot with these values."""

    def __init__(self, numbers):
        self.columns = list(numbers.columns)

    def __call__(self, *values):
        self.columns.append(np.array(values, dtype=float))
        return len(self.columns) - 1

    def value(self, slot):
        return float(self.columns[slot][0])

    @property
    def numbers(self):
        return Numbers(list(self.columns), max(map(len, self.columns)))


def model_of(base):
    binding, _ = bound(base)
    return binding.model, Slots(binding.numbers({}, 1)[0])


def edited(piece, kind, edit):
    """The piece with `edit` made to everything of this class in it; the same object if that changes nothing."""
    if type(piece) is tuple:
        items = tuple(edited(item, kind, edit) for item in piece)
        return piece if items == piece else items
    if not is_dataclass(piece):
        return piece
    old = {part.name: getattr(piece, part.name) for part in fields(piece)}
    new = {name: edited(value, kind, edit) for name, value in old.items()}
    if new != old:
        piece = replace(piece, **new)
    return edit(piece) if isinstance(piece, kind) else piece


def answer(model, slots, question, method, accuracy=ACCURACY, **keys):
    horizon = slots(0.0 if question == "long run" else HORIZON)
    return solve(model, slots.numbers, Request(method, QUESTIONS[question], accuracy=accuracy, **keys), horizon)


def methods_of(solved):
    return [METHODS[method] for method in solved.method]
