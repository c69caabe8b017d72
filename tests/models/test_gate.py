"""A field that is new to the model is refused by every exact method, until one claims its feature."""

from dataclasses import dataclass, field, fields, make_dataclass, replace
from functools import cache
from typing import Annotated, get_args, get_type_hints

import numpy as np
import pytest
from base_plants import BASES, CLASSES, QUESTIONS, Slots, answer, bound, edited, methods_of, model_of
from plants import ask, exponential, weibull

from availopt.models.components import Component, Inspection, Repair
from availopt.models.declarations import Amount, Duration, Label, Members, Number, Pieces, Size, declarations
from availopt.models.errors import NotExact
from availopt.models.features import Feature
from availopt.models.model import Model
from availopt.models.numbers import ONE, ZERO, Slot
from availopt.models.plant import Plant
from availopt.models.solvers import dispatch, parts
from availopt.models.solvers.outcome import NO, LongRun
from availopt.models.values import INSTANT, Time
from availopt.studies import load
from availopt.studies.search import separable

NOVELTY = Feature("made.up", "has something new")
JOBS = ("long_run", "course", "profile", "survival", "survival_profile", "time_to_stop", "by_phase")
JOBS += ("flow", "flow_at", "shortfall")


@dataclass(frozen=True)
class Store:
    name: Annotated[str, Label()]
    stock: Annotated[Slot, Size(NOVELTY)]
    serves: Annotated[tuple[str, ...], Members()]


@cache
def subclass(kind, declared):
    column = ("novelty", Annotated[object, declared], field(default=None))
    return make_dataclass(f"New{kind.__name__}", [column], bases=(kind,), frozen=True, eq=kind.__dataclass_params__.eq)


def stores(plant, slot):
    """Shared by the first and last components. There are none at the neutral value."""
    names = (plant.components[0].name, plant.components[-1].name)
    return () if slot == ZERO else (Store("spares", slot, names),)


#: The class that gains a field, the field's declaration, and its value from the piece and a slot.
NEW_FIELDS = {kind.__name__: (kind, Number(NOVELTY), lambda piece, slot: slot) for kind in CLASSES} | {
    "Repair": (Repair, Duration(NOVELTY), lambda piece, slot: Time("fixed", (slot,))),
    "Model": (Model, Amount(NOVELTY), lambda piece, slot: slot),
    "a shared thing": (Plant, Pieces(NOVELTY), stores),
}
IN_A_FORM = [name for name in NEW_FIELDS if name not in ("Model", "Cycle")]


def extended(whole, new, slot):
    """`whole` with the new field on every piece of its class that comes into play; the same object if none does."""
    kind, declared, value = NEW_FIELDS[new]

    def edit(piece):
        if kind is Inspection and piece.every is None:
            return piece
        old = {part.name: getattr(piece, part.name) for part in fields(piece)}
        return subclass(kind, declared)(**old, novelty=value(piece, slot))

    return edited(whole, kind, edit)


def bases_with(new):
    return [base for base in BASES if extended(model := bound(base)[0].model, new, ONE) is not model]


def test_the_classes_under_test_are_all_that_a_model_is_made_of():
    found, waiting = set(), [Model]
    while waiting:
        hint = waiting.pop()
        waiting += get_args(hint)
        if hasattr(hint, "__dataclass_fields__") and hint not in found:
            found.add(hint)
            waiting += get_type_hints(hint).values()
    assert found == set(CLASSES)


@pytest.mark.parametrize("kind", CLASSES)
def test_every_field_is_declared_and_one_that_is_not_is_an_error(kind):
    declared = declarations(kind)
    assert list(declared) == [part.name for part in fields(kind)]
    for name, it in declared.items():
        assert it.feature or isinstance(it, Label | Pieces) or any(it.words.values()), name
    for hint in (float, Annotated[float, "a remark"], Annotated[float, Label(), Label()]):
        careless = make_dataclass("Careless", [("delay", hint, field(default=0.0))], bases=(kind,), frozen=True)
        with pytest.raises(TypeError, match=r"Careless\.delay must declare its feature"):
            declarations(careless)


def test_a_model_with_an_undeclared_field_is_never_solved():
    careless = make_dataclass("Careless", [("delay", Time, field(default=INSTANT))], bases=(Repair,), frozen=True)
    model, slots = model_of("markov")
    model = edited(model, Repair, lambda repair: careless(**vars(repair)))
    for method in ("exact", "simulate"):
        with pytest.raises(TypeError, match=r"Careless\.delay"):
            answer(model, slots, "long run", method)


_STAGED = BASES["inspected"]["components"]["x"]
_UNITS = [_STAGED, _STAGED | {"inspection": "none"}, BASES["minimal repair"]["components"]["x"]]
_SERIES = BASES["halting with age"]["components"]
_DATED = BASES["tests of a chain"]["components"]["x"] | {"count": 1, "diagnostic_coverage": 0.5}
DOUBLED = [
    {"components": {"x": BASES["ratings"]["components"]["x"] | {"count": 2}}, "while_down": {"wear": True}},
    {"components": {"x": _DATED, "y": _DATED}, "while_down": {"wear": True}},
    *({"components": {"x": it | {"count": 2}}, "while_down": {"wear": True}} for it in _UNITS),
    {"components": {"x": {"stages": {"a": {"wear": weibull(2, 60)}, "b": {"wear": weibull(2, 9)}}, "count": 2}}},
    {"components": _SERIES | {"z": _SERIES["x"]}, "structure": {"parallel": [{"series": ["x", "y"]}, "z"]}},
]
_FOULS = {"stages": {"a": {"wear": exponential(60), "capacity": 2}, "b": {"wear": exponential(9), "capacity": 1}}}
_FOULS |= {"corrective": "fix", "repairs": {"fix": {"takes": exponential(3)}}}
_AGES = {"stages": _FOULS["stages"] | {"a": {"wear": weibull(2, 60), "capacity": 2}}}
WITH_OUTPUT = [
    {"components": {"x": _FOULS}},
    {"components": {"x": _FOULS | {"count": 2}}, "while_down": {"wear": True}},
    {"components": {"x": _FOULS | _AGES | {"preventive": {"age": 50, "do": "fix"}}}},
]


@pytest.fixture(scope="module")
def answered():
    """For each solver's name and job, the arguments of the calls on the bases that it answered."""
    calls = {}

    def recording(solver, job):
        def call(*arguments):
            result = getattr(solver, job)(*arguments)
            if result is not None:
                calls.setdefault((solver.name, job), []).append(arguments)
            return result

        return call

    table = [replace(it, **{job: recording(it, job) for job in JOBS if getattr(it, job)}) for it in dispatch.SOLVERS]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dispatch, "SOLVERS", table)
        for base in BASES:
            for question in QUESTIONS:
                answer(*model_of(base), question, "exact")
        for model in DOUBLED:  # only a part of a plant is asked for its profile
            binding = load({"model": model}).source.bind({}, None)
            for question in QUESTIONS:
                answer(binding.model, Slots(binding.numbers({}, 1)[0]), question, "exact")
        for model in WITH_OUTPUT:
            ask(model, {"kind": "evaluate", "horizon": 100, "method": "exact", "spread": False})
    return calls


@pytest.mark.thorough
def test_the_bases_reach_every_job_of_every_solver_and_every_division(answered):
    assert {part.name for part in fields(dispatch.Solver)} == {"name", "supports", "unit", "sort", *JOBS}
    assert answered.keys() == {(it.name, job) for it in dispatch.SOLVERS for job in JOBS if getattr(it, job)}
    plants = [form for base in BASES if isinstance(form := bound(base)[0].model.form, Plant)]
    ways = set(get_args(get_type_hints(parts.Part)["how"]))
    assert {parts.divide(plant).how for plant in plants} == ways
    assert {parts.divide(plant, until_stop=True).how for plant in plants} == ways - {"halting"}


@pytest.mark.parametrize("solver", dispatch.SOLVERS, ids=lambda solver: solver.name)
@pytest.mark.thorough
def test_each_solver_refuses_a_new_field_by_its_key(solver, answered, monkeypatch):
    monkeypatch.setattr(dispatch, "SOLVERS", [solver])
    refused = set()
    for job in JOBS:
        for form, *arguments in answered.get((solver.name, job), ()):
            if job == "by_phase":
                form = Plant(parts.Block("series", (form,)))
                assert dispatch.tested_units(parts.Part(form))
            for new in IN_A_FORM:
                if (other := extended(form, new, ONE)) is form:
                    continue
                refused.add(new)
                if job == "by_phase":
                    assert not dispatch.tested_units(parts.Part(other)), new
                    continue
                with pytest.raises(NotExact, match=r"has something new \(made\.up\)"):
                    dispatch.dispatch(lambda it, job=job: getattr(it, job), other, *arguments)
    assert refused >= {"Stage", "Component", "Block", "Plant", "a shared thing"}


@cache
def plain_answer(base, question):
    return answer(*model_of(base), question, "exact")


@pytest.mark.parametrize("new", [name for name in NEW_FIELDS if name != "Hours"])  # no solver takes hours
@pytest.mark.sampled(every=3)
def test_a_new_field_is_refused_by_its_key_and_is_exact_again_at_its_neutral_value(new):
    compared = 0
    for base in bases_with(new):
        for question in QUESTIONS:
            model, slots = model_of(base)
            plain = plain_answer(base, question)
            if methods_of(plain) == ["failed"]:
                continue
            refused = answer(extended(model, new, slots(2)), slots, question, "exact")
            assert methods_of(refused) == ["failed"], base
            # The reason is that of the last solver, which may lack another of the base's keys too.
            keys = [
                "(made.up)",
                {"proof tests": "(inspection.schedule)", "worn": "(start.stage)"}.get(base, "(made.up)"),
            ]
            assert any(key in refused.notes[0]["failure"] for key in keys), base
            # Most fields are off when their number is zero. These are off only when left out.
            off = ZERO if new in ("Model", "Cycle", "a shared thing") else slots(0)
            neutral = answer(extended(model, new, off), slots, question, "exact")
            assert methods_of(neutral) == methods_of(plain), base
            np.testing.assert_equal(neutral.metrics, plain.metrics)
            compared += 1
    assert compared >= (1 if new in ("Cycle", "Degradation") else 2)  # only the long run takes these


def test_a_sweep_of_a_new_field_simulates_all_but_its_neutral_value():
    model, slots = model_of("halting")
    solved = answer(extended(model, "Repair", slots(3, 0, 5)), slots, "long run", "auto", rough=True)
    assert methods_of(solved) == ["simulation", "markov", "simulation"]
    assert solved.notes[0]["reason"] == '"x" has something new (made.up)'


@pytest.mark.parametrize("new", IN_A_FORM)
def test_a_plant_with_a_new_field_is_not_divided(new):
    for base in bases_with(new):
        form = extended(bound(base)[0].model.form, new, ONE)
        if isinstance(form, Plant):
            assert parts.divide(form).how == parts.divide(form, until_stop=True).how == "whole", base
        else:
            assert NOVELTY in form.survey.features


@pytest.mark.parametrize("new", ["Repair", "Stage", "Component", "Block", "Plant", "Model", "a shared thing"])
@pytest.mark.parametrize("quantity", ["availability", "reliability", "price"])
def test_the_block_by_block_proof_refuses_a_new_field(new, quantity):
    binding, _ = bound("halting")
    model = edited(binding.model, Component, lambda part: replace(part, attributes=(("price", ONE),)))
    plain = separable._shape(replace(binding, model=model), [quantity])
    assert separable._shape(replace(binding, model=extended(model, new, ZERO)), [quantity]) == plain
    with pytest.raises(separable._NotSeparable):
        separable._shape(replace(binding, model=extended(model, new, ONE)), [quantity])


@pytest.fixture
def claimed(monkeypatch):
    """The division supports the new feature."""
    for name in ("INDEPENDENT", "UNTIL_STOP"):
        monkeypatch.setattr(parts, name, getattr(parts, name) | {NOVELTY})


@pytest.mark.parametrize("new", ["Repair", "Stage", "Component", "Plant", "a shared thing"])
def test_once_claimed_the_slot_of_a_new_field_keeps_candidates_apart(new, claimed, monkeypatch):
    model, slots = model_of("shared crew")
    model = replace(model, form=replace(model.form, crews=()))
    slot = slots(2, 3, 4, 3)

    def long_run(form, numbers, detail):
        """A part that has the field is down for 1 / its value, and any other always."""
        down = 1 / numbers[slot if NOVELTY in form.survey.features else ONE]
        return LongRun("markov", 1 - down, down, down, {}, None, NO, NO)

    supports = frozenset({NOVELTY, *model.form.survey.features})
    monkeypatch.setattr(dispatch, "SOLVERS", [dispatch.Solver("a stand-in", supports, long_run=long_run)])
    model = extended(model, new, slot)
    assert parts.divide(model.form).how == "independent"
    parts_with_it = 1 if new == "a shared thing" else 4
    found = answer(model, slots, "long run", "exact").metrics["unavailability"]
    assert found == pytest.approx(1 / np.array([2, 3, 4, 3]) ** parts_with_it)


def test_once_claimed_the_members_of_a_shared_thing_stay_together(claimed):
    def groups(plant):
        members = parts.divide(plant).members or [(parts.Part(plant), ONE)]
        return sorted("".join(sorted(part.name for part in member.plant.components)) for member, _ in members)

    crewed = bound("shared crew")[0].model.form
    free = replace(crewed, crews=())
    assert groups(free) == ["x", "y", "z"] and groups(crewed) == ["xy", "z"]
    assert groups(extended(free, "a shared thing", ONE)) == ["xz", "y"]
    assert groups(extended(crewed, "a shared thing", ONE)) == ["xyz"]
