"""Every field of the model counts: the simulator obeys it, and an exact solver obeys it or refuses."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from base_plants import ACCURACY, BASES, CLASSES, DEPENDENT, QUESTIONS, answer, edited, methods_of, model_of

from availopt.models.blocks import IN, OUT, Block, Load
from availopt.models.components import FAILURE, LAST_KNOWN, SAME, TRUE_STAGE, Inspection, Preventive, Repair, Start
from availopt.models.declarations import Label, declarations
from availopt.models.diagram import Transition
from availopt.models.numbers import ONE
from availopt.models.request import Effort
from availopt.models.sharing import CommonCause, Crew, Hours
from availopt.models.values import NO, NONE, NOTHING, YES, Option, Time


def always(target):
    return (Option(target, ONE),)


def scaled(time, factor, slot):
    """A time that is `factor` times as long, and of the same family."""
    if time is None:
        return None
    *others, last = time.slots
    if time.family == "exponential":
        factor = 1 / factor
    return Time(time.family, (*others, slot(slot.value(last) * factor)))


def random_time(mean, slot):
    return Time("exponential", (slot(1 / mean),))


def other_repairs(choice):
    return always(0 if len(choice) > 1 or choice == NOTHING or choice[0].target else NONE)


def other_inspection(stage, slot):
    if not stage.wear:  # the own stage of a component with modes, which no file can have inspected
        return stage.inspection
    if stage.inspection.every:
        return replace(stage.inspection, then=NOTHING, cost=slot(9))
    return Inspection(random_time(30, slot), random_time(8, slot), slot(3))


def other_preventive(part, slot):
    if part.preventive or not part.repairs:
        return None
    return Preventive(random_time(30, slot), False, always(0))


def other_first_date(part, slot):
    if all(stage.inspection.every and stage.inspection.every.fixed for stage in part.stages):
        return slot(25)
    return None


def other_crews(plant, slot):
    if plant.crews:
        return ()
    return (Crew("all", slot(1), tuple(part.name for part in plant.components), False),)


def other_kind(block, slot):
    if block.kind == "series":
        return "parallel"
    return {"parallel": "standby", "standby": "series"}[block.kind]


def other_start(part, slot):
    return Start(always(len(part.stages) - 1), len(part.stages) - 1, slot(slot.value(part.start.age) + 40))


def other_calendar_work(part, slot):
    if part.preventive and not part.preventive.calendar:
        return replace(part.preventive, after=Time("fixed", (slot(31),)), calendar=True)
    return None


def without_shutdowns(plant, slot):
    """The work in them names their places, so one that never comes stands in for none."""
    return tuple(replace(shutdown, every=slot(5000)) for shutdown in plant.shutdowns)


def other_form(model, slot):
    return edited(model.form, Repair, lambda repair: replace(repair, cost=slot(30)))


def trial(chance, slot):
    return (Option(YES, slot(chance)), Option(NO, slot(1 - chance)))


def mostly_missed(slot):
    return (Option(TRUE_STAGE, slot(0.3)), Option(LAST_KNOWN, slot(0.7)))


def sometimes_found(slot):
    return (Option(FAILURE, slot(0.4)), Option(LAST_KNOWN, slot(0.6)))


def with_a_beta(plant, slot):
    """Of the first component, if it has copies and a constant rate."""
    first = plant.components[0]
    life = first.stages[0].wear
    if plant.common_causes or first.count == ONE or not life.memoryless:
        return ()
    half = scaled(life, 2, slot)
    return (CommonCause("all", (first.name,), (0,), half, False, alone=half),)


def is_simple(part):
    return len(part.stages) == 1 and part.stages[0].wear and part.stages[0].wear.memoryless


#: Those that a reader works out from the others, and that no valid model can differ in alone.
DERIVED = {
    "Cycle.slot",
    "Component.common_shock",
    "SharedUnit.members",
    "Plant.shared_units",
    "Store.members",
    "Hours.day",
}
DEPENDENCE = {
    "Inspection.finds": lambda it, slot: mostly_missed(slot) if it.every and it.then != NOTHING else it.finds,
    "Inspection.finds_failed": lambda it, slot: (
        sometimes_found(slot) if it.every and it.then == NOTHING else it.finds_failed
    ),
    "Stage.moves": lambda it, slot: it.moves and (Option(0, slot(0.5)), Option(FAILURE, slot(0.5))),
    "Repair.succeeds": lambda it, slot: trial(0.6, slot),
    "Inspection.testable": lambda it, slot: trial(0.5, slot) if it.every and it.then == NOTHING else it.testable,
    "Component.diagnosed": lambda it, slot: trial(0.8, slot) if it.hidden else it.diagnosed,
    "Component.full_every": lambda it, slot: slot(13) if it.hidden else None,
    "Component.idle_wear": lambda it, slot: slot(0.8) if it.name == "y" and is_simple(it) else it.idle_wear,
    "Component.start_failure": lambda it, slot: (
        trial(0.4, slot) if it.name == "y" and is_simple(it) else it.start_failure
    ),
    "Block.switch_back": lambda it, slot: it.kind != "standby",
    "Block.loads": lambda it, slot: (Load(1, slot(2)),) if it.kind == "parallel" and not it.loads else (),
    "Block.links": lambda it, slot: it.links and ((IN, 0), (IN, 1), (0, OUT), (1, OUT)),
    "Load.working": lambda it, slot: 2,
    "Load.speed": lambda it, slot: slot(0.5),
    "CommonCause.members": lambda it, slot: it.members if len(it.members) < 2 else (it.members[0],) * 2,
    "CommonCause.parts": lambda it, slot: it.parts if len(it.parts) < 2 else (2, 0),
    "CommonCause.after": lambda it, slot: scaled(it.after, 0.3, slot),
    "CommonCause.shock": lambda it, slot: True,
    "CommonCause.diagnosed": lambda it, slot: it.diagnosed if it.shock else always(YES),
    "CommonCause.testable": lambda it, slot: it.testable if it.shock else trial(0.2, slot),
    "CommonCause.alone": lambda it, slot: scaled(it.alone, 0.3, slot),
    "CommonCause.diagnosed_alone": lambda it, slot: it.diagnosed_alone if it.shock else always(YES),
    "Plant.common_causes": with_a_beta,
    "Model.cycles": lambda it, slot: (),
    "Cycle.fixed": lambda it, slot: it.fixed[::-1],
    "Cycle.period": lambda it, slot: slot(280),
    "Cycle.varied": lambda it, slot: tuple((len(it.fixed) - 1 - step, own) for step, own in it.varied),
    "Repair.uses": lambda it, slot: "",
    "Repair.delay": lambda it, slot: random_time(9, slot),
    "Repair.waits_running": lambda it, slot: it.name == "service",
    "Store.stock": lambda it, slot: slot(6),
    "Store.reorder_at": lambda it, slot: slot(1),
    "Store.order_size": lambda it, slot: slot(1),
    "Store.lead_time": lambda it, slot: scaled(it.lead_time, 3, slot),
    "Store.order_cost": lambda it, slot: slot(60),
    "Store.holding_cost": lambda it, slot: slot(1),
    "Plant.stores": lambda it, slot: tuple(replace(store, holding_cost=slot(1)) for store in it.stores),
    "Crew.hours": lambda it, slot: None if it.hours else Hours((0, 1, 2), tuple(range(12)), slot(6), slot(9), slot(24)),
    "Hours.days": lambda it, slot: (1, 2, 3, 4, 5),
    "Hours.months": lambda it, slot: (1, 5),
    "Hours.opens": lambda it, slot: slot(20),
    "Hours.lasts": lambda it, slot: slot(3),
    "Component.degradation": lambda it, slot: it.degradation and replace(it.degradation, scale=slot(5)),
    "Degradation.shape_rate": lambda it, slot: slot(0.2),
    "Degradation.scale": lambda it, slot: slot(1),
    "Degradation.new": lambda it, slot: slot(2.5),
    "Degradation.fails_at": lambda it, slot: slot(8),
    "Stage.until": lambda it, slot: it.until and slot(10.5),
    "Start.level": lambda it, slot: it.level and slot(11),
}
#: For each field, another valid value: from the piece that holds it, and the maker of new slots.
CHANGES = DEPENDENCE | {
    "Repair.to": lambda it, slot: 0 if it.to else SAME,
    "Repair.takes": lambda it, slot: scaled(it.takes, 2.5, slot),
    "Repair.cost": lambda it, slot: slot(40),
    "Repair.age_factor": lambda it, slot: slot(0) if it.to == SAME else it.age_factor,
    "Repair.renews": lambda it, slot: (0, 1) if it.name == "reseal" else (),
    "Inspection.every": lambda it, slot: scaled(it.every, 3, slot),
    "Inspection.takes": lambda it, slot: scaled(it.takes, 4, slot),
    "Inspection.cost": lambda it, slot: slot(20) if it.every else it.cost,
    "Inspection.then": lambda it, slot: other_repairs(it.then) if it.every else it.then,
    "Inspection.online": lambda it, slot: not it.online,
    "Stage.wear": lambda it, slot: scaled(it.wear, 0.5, slot),
    "Stage.shock": lambda it, slot: it.wear and random_time(35, slot),
    "Stage.inspection": other_inspection,
    "Stage.opportunistic": lambda it, slot: 0 if it.opportunistic == NONE and it.shock else NONE,
    "Stage.min_age": lambda it, slot: slot(150),
    "Stage.capacity": lambda it, slot: slot(1 if it.name == "worn" else 2) if it.wear else None,
    "Start.stage": lambda it, slot: (Option(0, slot(0.6)), Option(1, slot(0.4))) if it.known else it.stage,
    "Start.known": lambda it, slot: 0,
    "Start.age": lambda it, slot: slot(slot.value(it.age) + 25),
    "ShutdownWork.shutdown": lambda it, slot: 1 if it.do == 1 else it.shutdown,
    "ShutdownWork.do": lambda it, slot: 0,
    "ShutdownWork.nth": lambda it, slot: slot(1),
    "ShutdownWork.min_age": lambda it, slot: slot(60),
    "Shutdown.every": lambda it, slot: slot(slot.value(it.every) * 1.5),
    "Shutdown.first": lambda it, slot: slot(3),
    "Shutdown.takes": lambda it, slot: scaled(it.takes, 2, slot),
    "Shutdown.cost": lambda it, slot: slot(40),
    "Preventive.first": lambda it, slot: slot(5) if it.calendar else None,
    "Preventive.defer": lambda it, slot: not it.defer,
    "Preventive.after": lambda it, slot: scaled(it.after, 0.4, slot),
    "Preventive.calendar": lambda it, slot: not it.calendar,
    "Preventive.do": lambda it, slot: (Option(it.do[0].target, slot(0.3)), Option(NONE, slot(0.7))),
    "Component.stages": lambda it, slot: (*it.stages, replace(it.stages[-1], name="last")),
    "Component.repairs": lambda it, slot: it.repairs[::-1],
    "Component.corrective": lambda it, slot: other_repairs(it.corrective) if it.repairs else it.corrective,
    "Component.after_shock": lambda it, slot: always(0) if it.repairs else it.after_shock,
    "Component.preventive": other_preventive,
    "Component.first_inspection": other_first_date,
    "Component.hidden": lambda it, slot: not it.hidden,
    "Component.count": lambda it, slot: ONE if it.name.endswith(")") else slot(slot.value(it.count) + 1),
    "Component.also_by_date": other_calendar_work,
    "Component.start": other_start,
    "Component.shutdown_work": lambda it, slot: (),
    "Component.capacity": lambda it, slot: it.capacity and slot(slot.value(it.capacity) ** 2),
    "Component.modes": lambda it, slot: it.modes[:1],
    "Block.rotate": lambda it, slot: slot(20) if it.kind == "standby" else None,
    "Block.kind": other_kind,
    "Block.members": lambda it, slot: it.members[:-1] or it.members,
    "Block.need": lambda it, slot: it.need if it.kind == "series" else slot(3 - slot.value(it.need)),
    "Crew.size": lambda it, slot: slot(2),
    "Crew.serves": lambda it, slot: it.serves[:1],
    "Crew.priority": lambda it, slot: not it.priority,
    "Plant.root": lambda it, slot: Block("parallel", (Block("series", it.root.members),)),
    "Plant.crews": other_crews,
    "Plant.wear_while_down": lambda it, slot: not it.wear_while_down,
    "Plant.cause_only": lambda it, slot: not it.cause_only,
    "Plant.overrun_waits": lambda it, slot: not it.overrun_waits,
    "Plant.restart": lambda it, slot: not (it.restart or any(part.on_calendar for part in it.components)),
    "Plant.shutdowns": without_shutdowns,
    "Plant.setup_cost": lambda it, slot: slot(7),
    "State.capacity": lambda it, slot: it.capacity and slot(slot.value(it.capacity) ** 2),
    "State.up": lambda it, slot: it.name == "run",
    "State.cost_rate": lambda it, slot: slot(3),
    "Transition.source": lambda it, slot: 0 if it.source == 1 and it.to[0].target == 0 else it.source,
    "Transition.to": lambda it, slot: always(it.to[-1].target),
    "Transition.after": lambda it, slot: scaled(it.after, 1 + it.source, slot),
    "Transition.cost": lambda it, slot: slot(25),
    "Diagram.states": lambda it, slot: it.states[::-1],
    "Diagram.transitions": lambda it, slot: (*it.transitions, Transition(0, always(2), random_time(20, slot), ONE)),
    "Diagram.start": lambda it, slot: 2,
    "Model.form": other_form,
    "Model.downtime_cost": lambda it, slot: slot(6),
    "Model.wages": lambda it, slot: (("extra", slot(2)),),
    "Model.demand": lambda it, slot: slot(4) if it.has_output else None,
    "Model.shortfall_cost": lambda it, slot: slot(3) if it.has_output else it.shortfall_cost,
    "Model.life": lambda it, slot: slot(300),
    "Model.decay": lambda it, slot: slot(0.004),
}
FIELDS = {
    f"{kind.__name__}.{name}": (kind, name)
    for kind in CLASSES
    for name, declared in declarations(kind).items()
    if type(declared) is not Label and f"{kind.__name__}.{name}" not in DERIVED
}


#: The simulator's relative error.
PRECISION = 0.015


@cache
def changed(base, field):
    """The base with the field changed wherever it stands, or None if that leaves it as it was."""
    model, slots = model_of(base)
    if field is None:
        return model, slots
    if base in DEPENDENT and field not in DEPENDENCE:
        return None
    kind, name = FIELDS[field]

    def edit(piece):
        value = CHANGES[field](piece, slots)
        return piece if value == getattr(piece, name) else replace(piece, **{name: value})

    other = edited(model, kind, edit)
    return None if other is model else (other, slots)


@cache
def sample(base, field, question):
    """A short run on fixed random numbers. A field that leaves it the same to the last bit has not come into play."""
    effort = Effort(length=8000, histories=200, lives=50)
    solved = answer(*changed(base, field), question, "simulate", rough=True, effort=effort, max_events=100_000)
    return {name: column.tobytes() for name, column in solved.metrics.items()}


@cache
def simulated(base, field, question, precision):
    """Each finite metric with its error. A period needs no warm-up, and so far fewer events."""
    if field and sample(base, field, question) == sample(base, None, question):
        return simulated(base, None, question, precision)
    events = (500_000 if question == "long run" else 150_000) * (PRECISION / precision) ** 2
    solved = answer(*changed(base, field), question, "simulate", precision=precision, max_events=events, threads=1)
    assert methods_of(solved) == ["simulation"], solved.notes
    found = {name: (solved.metrics[name][0], errors[0]) for name, errors in solved.errors.items()}
    return {name: pair for name, pair in found.items() if np.isfinite(pair).all()}


def test_every_field_has_a_case():
    assert CHANGES.keys() == FIELDS.keys()


def moves(base, field, question, precision=PRECISION):
    before, after = simulated(base, None, question, precision), simulated(base, field, question, precision)
    return any(
        abs(after[name][0] - value) > 6 * np.hypot(error, after[name][1]) + 1e-9
        for name, (value, error) in before.items()
        if name in after
    )


#: The base to try first, for a field that changes nothing in most.
SHOWN_IN = {"Plant.cause_only": "halting blocks", "Plant.wear_while_down": "halting", "Stage.min_age": "opportunistic"}


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.sampled(every=3)
def test_the_field_changes_a_simulated_answer(field):
    cases = [(base, field, question) for question in QUESTIONS for base in BASES if changed(base, field)]
    cases.sort(key=lambda case: case[0] != SHOWN_IN.get(field))
    assert any(moves(*case) for case in cases) or any(moves(*case, 0.003) for case in cases)


@pytest.mark.parametrize("base", BASES)
@pytest.mark.sampled(every=9)
def test_an_exact_answer_follows_every_field_or_is_refused(base):
    apart, compared = [], set()
    for field in (None, *FIELDS):
        for question in QUESTIONS if changed(base, field) else ():
            exact = answer(*changed(base, field), question, "exact")
            if methods_of(exact) == ["failed"]:
                assert "no exact method applies" in exact.notes[0]["failure"], (field, exact.notes)
                continue
            found = simulated(base, field, question, PRECISION)
            assert found
            compared.add(field)
            accuracy = ACCURACY if methods_of(exact) == ["renewal_equations"] else 1e-4
            for name, (value, error) in found.items():
                if not abs(exact.metrics[name][0] - value) <= 5 * error + accuracy * abs(value) + 1e-12:
                    apart.append((field, name, exact.metrics[name][0], value, error))
            if question == "horizon":  # which holds the last question's metrics too
                break
    assert apart == []
    assert (None in compared and len(compared) > (3 if base in DEPENDENT else 10)) or base in (
        "two shutdowns",
        "shift",
    )  # which only the simulator takes
