"""Lays a plant out as the tables of `tables.py`."""

from collections.abc import Sequence

from .. import features as f
from ..numbers import Slot
from ..plant import Plant
from ..tables import PART, CrewRow, System, Tables
from .parts import may_wait
from .plant_wide import add_common_cause, add_rotation, add_shutdown
from .rows import Layout, add_choice
from .structure import Structure

__all__ = ["Layout", "add_choice", "lay_out"]

_GRAPHS = {f.NETWORK, f.SHARED_UNITS}
_DEPENDENCE = _GRAPHS | {f.IDLE_WEAR, f.START_FAILURE, f.SWITCH_BACK, f.LOAD_SHARING, f.COMMON_CAUSES}


def lay_out(plant: Plant, sizes: dict[Slot, int], precedence: Sequence[int] = ()) -> Layout:
    """The tables of a plant with these counts, needs and crew sizes, and its shutdowns in this order."""
    system = _system(plant)
    layout = Layout(Tables.of(system))
    tables = layout.tables
    structure = Structure(layout, plant, sizes)
    _add_crews(layout, plant, sizes)
    system.cause0 = len(tables.units)
    for cause in plant.common_causes:
        add_common_cause(layout, cause, structure.victims(cause))
    system.cause1 = len(tables.units)
    layout.calendar_time0 = len(layout.times)
    for place in precedence or range(len(plant.shutdowns)):
        add_shutdown(layout, plant.shutdowns[place], place)
    for block, every in structure.rotations:
        add_rotation(layout, block, every)
    streams = 0
    for unit in tables.units:
        unit.stream0 = streams
        streams += len(layout.time_names[unit.component])
    system.work_may_wait = any(may_wait(unit) for unit in tables.units)
    tables.touched.extend([0] * len(tables.units))
    return layout


def _system(plant: Plant) -> System:
    system = System(plant.wear_while_down, plant.cause_only, plant.overrun_waits, plant.restart)
    system.opportunistic = any(part.opportunistic for part in plant.components_and_modes)
    system.has_shutdowns = bool(plant.shutdowns)
    system.setup_cost = plant.setup_cost
    system.is_graph = not _GRAPHS.isdisjoint(plant.survey.features)
    system.dependent = not _DEPENDENCE.isdisjoint(plant.survey.features)
    return system


def _add_crews(layout: Layout, plant: Plant, sizes: dict[Slot, int]) -> None:
    tables = layout.tables
    for index, crew in enumerate(plant.crews):
        tables.crews.append(CrewRow(sizes[crew.size], len(tables.queue), pre_empts=crew.priority or plant.cause_only))
        priorities = {name: place if crew.priority else 0 for place, name in enumerate(crew.serves)}
        for unit in (unit for unit in tables.units if unit.role == PART):
            if (priority := priorities.get(layout.owners[unit.component])) is not None:
                unit.crew, unit.priority = index, priority
                tables.queue.append(0)
