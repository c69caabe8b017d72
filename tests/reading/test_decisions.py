"""The keys of a policy study."""

import pytest
from jsonschema import Draft7Validator
from plants import exponential

from availopt.models.decisions.task import LOOK, Options, Task
from availopt.models.values import NONE
from availopt.studies import load
from availopt.studies.catalogue import QUESTIONS
from availopt.studies.description.decisions import task_lines
from availopt.studies.description.model import Description
from availopt.studies.reading.schema import schema

REPAIRS = {"overhaul": {"cost": 3}, "rebuild": {"cost": 9}}
STAGES = {"good": {"wear": exponential(9)}, "poor": {"wear": exponential(3)}}
PUMP = {"stages": STAGES, "corrective": "rebuild", "repairs": REPAIRS}
OBSERVED = {"knowledge": "observed", "review": 1}


def document(decide=None, pump=None, model=None, **keys):
    study = {"kind": "policy", "decide": {"pump": {"working": ["overhaul"]}} if decide is None else decide} | keys
    return {"model": {"components": {"pump": PUMP | (pump or {})}} | (model or {}), "studies": {"it": study}}


def task(*arguments, **keys):
    return load(document(*arguments, **keys)).studies["it"].task


def test_every_key_reaches_the_task_and_the_description():
    decide = {"pump": {"working": {"poor": ["inspect", "overhaul", "none"]}, "failed": ["none", "rebuild"]}}
    keys = {"knowledge": "observed", "review": "2 d", "penalty": 50, "minimize": "life_cycle_cost"}
    written = document(decide, {"inspection": {"cost": 1}}, {"life_cycle": {"life": "9 y"}}, time_limit="2 min", **keys)
    file = load(written)
    study = file.studies["it"]
    assert study.task == Task({"pump": Options(((), (LOOK, 0)), (NONE, 1))}, "life_cycle_cost", 48.0, 50.0)
    assert study.time_limit == 120 and Draft7Validator(schema(QUESTIONS)).is_valid(written)
    assert list(task_lines(file.source, study))[2:] == [
        "  Each review that finds the plant down costs 50.",
        "  pump:",
        "    in good: nothing",
        "    in poor: inspect or overhaul or nothing",
        "    once failed: nothing or rebuild",
    ]


def test_a_list_that_is_left_out_differs_from_an_empty_one():
    assert task({"pump": {"failed": "rebuild"}}).options["pump"] == Options(None, (1,))
    assert task({"pump": {"working": []}}).options["pump"] == Options(((), ()), None)


def test_a_components_own_options_stand_over_its_types():
    model = {"types": {"kind": PUMP}, "components": {"a": {"type": "kind"}, "b": {"type": "kind"}}}
    found = task({"b": {"failed": "overhaul"}, "kind": {"failed": "rebuild"}}, model=model)
    assert found.options == {"a": Options(None, (1,)), "b": Options(None, (0,))}


def test_the_modes_of_a_component_take_its_failed():
    modes = {"seal": {"life": exponential(5)}, "shaft": {"life": exponential(50)}}
    model = {"components": {"pump": {"modes": modes, "repairs": REPAIRS}}}
    found = task(
        {"pump": {"working": "overhaul", "failed": "rebuild"}, "pump (seal)": {"failed": "overhaul"}}, model=model
    )
    assert found.options == {
        "pump": Options(((0,),)),
        "pump (seal)": Options(None, (0,)),
        "pump (shaft)": Options(None, (1,)),
    }


def test_work_that_only_a_rule_orders_draws_no_caution():
    pump = {"corrective": "none", "repairs": {"rebuild": {"uses": "rotor"}}}
    file = load(document({"pump": {"failed": "rebuild"}}, pump, {"spares": {"rotor": {"stock": 1, "lead_time": 5}}}))
    assert len(Description(file.source).cautions()) == 2
    assert Description(file.source).cautions(tasks=[file.studies["it"].task]) == []


STATES = {
    "states": {"up": {"up": True}, "down": {"up": False}},
    "transitions": [{"from": "up", "to": "down", "after": 1}],
}
LIFE = {"life_cycle": {"life": "20 y"}}


@pytest.mark.parametrize(
    ("written", "place", "words"),
    [
        (document({"pomp": {"working": "overhaul"}}), "decide.pomp", 'Did you mean "pump"'),
        (document({"pump": {"working": ["overhall"]}}), "working[0]", 'Did you mean "overhaul"'),
        (document({"pump": {"working": {"pour": "overhaul"}}}), "working.pour", "no stage named"),
        (document({"pump": {"failed": []}}), "failed", "at least one repair"),
        (document({"pump": {}}), "decide.pump", '"working", "failed" or both'),
        (document({"pump": ["overhaul"]}), "decide.pump", "expected a map"),
        (document({}), "decide", "at least one component"),
        (document({"pump": {"working": "inspect"}}), "working", "knowledge: observed"),
        (document({"pump": {"failed": "rebuild"}}, {"hidden": True}, **OBSERVED), "failed", "is hidden"),
        (
            document({"pump": {"working": "inspect"}}, {"repairs": REPAIRS | {"inspect": {}}}, **OBSERVED),
            "working",
            "name",
        ),
        (document(None, {"inspection": {"cost": 1}}, **OBSERVED), "inspection", '"every" is missing'),
        (document(penalty=5), "penalty", "review:"),
        (document(penalty=-5, review=1), "penalty", "negative"),
        (document(review=0), "review", "above zero"),
        (document(knowledge="observed"), "knowledge", "review:"),
        (document(model=LIFE, minimize="life_cycle_cost"), "minimize", "review:"),
        (document(model=LIFE, minimize="life_cycle_cost", review=1), "review", "limit of 100,000"),
        (document(minimize="life_cycle_cost", review=1), "minimize", 'needs "life_cycle"'),
        (document(minimize="shortfall_rate"), "minimize", "with output"),
        (document(minimize="mttf"), "minimize", "cost_rate"),
        (document(horizon=100), "horizon", "Remove this"),
        (document() | {"model": STATES}, "studies.it", '"states"'),
    ],
)
def test_mistakes(mistakes, written, place, words):
    (mistake,) = mistakes(written)
    assert mistake.place.endswith(place) and words in mistake.message
