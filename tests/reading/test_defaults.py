"""Leaving a key out is the same as writing the default that it declares."""

import copy
from contextlib import suppress

import pytest

from availopt.studies import InputError, load
from availopt.studies.catalogue import QUESTIONS
from availopt.studies.reading.keys import SECTIONS
from availopt.studies.records.keys import DATA_SCHEMA

LIFE = {"exponential": {"mean": 900}}
PUMP = {
    "count": 2,
    "hidden": True,
    "start": {"stage": "good"},
    "inspection": {"every": 50, "schedule": "calendar"},
    "preventive": {"every": 400, "do": "mend"},
    "stages": {"good": {"wear": LIFE}, "worn": {"wear": LIFE, "opportunistic": {"do": "mend"}}},
    "corrective": "mend",
    "repairs": {"mend": {}, "patch": {"to": "same"}},
}
PLANT = {
    "parameters": {"price": 5, "life": 900},
    "model": {
        "components": {
            "pump": PUMP,
            "fan": {"life": {"exponential": {"mean": "$life"}}, "hidden": True, "diagnostic_coverage": 0.5},
            "belt": {"life": "1 d", "inspection": {"every": 5}},
            "liner": {"degradation": {"gamma_process": {"shape_rate": 1, "scale": 1}, "fails_at": 90}},
            "valve": {"life": LIFE, "hidden": True, "repairs": {"swap": {"cost": "$price"}}},
        },
        "structure": {"standby": ["pump", "fan", "belt", "liner", "valve"]},
        "while_down": {},
        "life_cycle": {"life": "20 y"},
        "crews": {"day": {"serves": "fan", "hours": {"from": 8, "to": 16}}, "any": {"serves": "pump"}},
        "spares": {"seal": {"stock": 3, "lead_time": 9}},
        "shutdowns": {"stop": {"every": 700, "work": {"pump": {"do": "mend"}}}},
        "common_causes": {"dust": {"members": "fan", "beta": 0.1}},
    },
    "studies": {
        "evaluate": {"kind": "evaluate"},
        "sweep": {"kind": "sweep", "vary": {"price": {"min": 1, "max": 9}}},
        "optimize": {"kind": "optimize", "minimize": "cost_rate", "vary": {"price": {"min": 1, "max": 9}}},
        "policy": {"kind": "policy", "review": 1000, "decide": {"pump": {"working": "mend"}}},
        "sensitivity": {"kind": "sensitivity", "of": "availability"},
    },
}
DIAGRAM = {
    "model": {
        "states": {"on": {"up": True}, "off": {"up": False}},
        "transitions": [{"from": "on", "to": "off", "after": 5}],
    }
}
#: Where each section stands, and then the keys of it that show better elsewhere.
PLACES = {
    "file": "",
    "plant": "model",
    "life_cycle": "model.life_cycle",
    "component": "model.components.valve",
    "stage": "model.components.pump.stages.good",
    "start": "model.components.pump.start",
    "repair": "model.components.pump.repairs.mend",
    "preventive": "model.components.pump.preventive",
    "inspection": "model.components.pump.inspection",
    "opportunistic": "model.components.pump.stages.worn.opportunistic",
    "degradation": "model.components.liner.degradation",
    "structure": "model.structure",
    "while_down": "model.while_down",
    "common_cause": "model.common_causes.dust",
    "crew": "model.crews.any",
    "hours": "model.crews.day.hours",
    "spare": "model.spares.seal",
    "shutdown": "model.shutdowns.stop",
    "shutdown_work": "model.shutdowns.stop.work.pump",
    "diagram": "model",
    "state": "model.states.on",
    "transition": "model.transitions.0",
    "study": "studies.evaluate",
    "range": "studies.sweep.vary.price",
    **{kind: f"studies.{kind}" for kind in QUESTIONS},
    "repair.age": "model.components.pump.repairs.patch",
}
#: These hold the same declarations as a section above.
COPIES = ("typed", "mode", "spread", "search")
KEYS = {name: keys for name, keys in SECTIONS.items() if name not in COPIES}
KEYS |= {name: question.keys for name, question in QUESTIONS.items()}


def other_than(key):
    """A value that must read differently, or be refused."""
    if isinstance(key.default, bool):
        return not key.default
    if key.words:
        return key.words[1]
    if isinstance(key.default, str):
        return "unheard of"
    if key.holds == "whole":
        return key.default + 1
    return key.default / 2 + 0.25


DECLARED = [
    (section, name, key.default, other_than(key))
    for section, keys in KEYS.items()
    for name, key in keys.items()
    if key.default is not None
]
#: Defaults that are told in words, with what they come to here.
TOLD = [
    ("inspection", "first", 50, 20),
    ("inspection", "finds_failed", "failed", "worn"),
    ("spare", "reorder_at", 2, 1),
    ("start", "stage", "good", "worn"),
    ("diagram", "start", "on", "off"),
]


def as_read(section, name, value):
    """All that the reader makes of the file with this value, or with the key left out."""
    document = copy.deepcopy(DIAGRAM if section in ("diagram", "state", "transition") else PLANT)
    holder = document
    for step in filter(None, PLACES.get(f"{section}.{name}", PLACES[section]).split(".")):
        holder = holder[int(step)] if isinstance(holder, list) else holder[step]
    holder.pop(name, None)
    if value is not None:
        holder[name] = value
    file = load(document)
    binding = file.source.bind({}, None)
    studies = [
        (
            it.request,
            it.style,
            it.metric,
            it.task,
            it.goal and it.goal.options,
            [(r.each, r.values) for r in it.vary.values()],
        )
        for it in file.studies.values()
    ]
    return repr((binding.model, binding.numbers({}, 1)[0], studies))


@pytest.mark.parametrize(("section", "name", "default", "other"), DECLARED + TOLD)
def test_a_key_that_is_left_out_has_its_default(section, name, default, other):
    left_out = as_read(section, name, None)
    assert as_read(section, name, default) == left_out
    with suppress(InputError):
        assert as_read(section, name, other) != left_out


def test_the_defaults_of_records(tmp_path):
    starts = [100 * row + row**2 for row in range(1, 25)]
    (tmp_path / "log.csv").write_text("Down,Hours\n" + "".join(f"{start},{start % 5}\n" for start in starts))
    entry = {"file": str(tmp_path / "log.csv"), "columns": {"start": "Down", "duration": "Hours"}}

    def fitted(**keys):
        fits = load({"data": {"pump": entry | keys}}).source.fits
        return {name: (fit.distribution, fit.parameters) for name, fit in fits.items()}

    declared = {name: rule["default"] for name, rule in DATA_SCHEMA["properties"].items() if "default" in rule}
    assert fitted(**declared) == fitted()
    assert fitted(zero_length="drop") != fitted() != fitted(fit="exponential")
