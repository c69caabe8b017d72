"""A component of the model: its stages, repairs, inspections and planned work."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

from . import features as f
from .declarations import (
    Amount,
    Clock,
    Duration,
    Label,
    Number,
    OneRepair,
    Outcomes,
    Pieces,
    Readings,
    Repairs,
    Setting,
    Size,
    Survey,
    Surveyed,
    survey_into,
)
from .degradation import Degradation
from .numbers import ONE, ZERO, Slot
from .values import ALWAYS, INSTANT, NEVER, NONE, NOTHING, Choice, Option, Time

SAME = -1  #: as a repair's `to`: stage and age are kept

FIRST_STAGE: Choice = (Option(0, ONE),)
#: What an inspection may see, beside a stage that is named by its place.
TRUE_STAGE, LAST_KNOWN = -2, -3
#: What a move may lead to, or an inspection may see, in place of a stage.
FAILURE = -4
TRULY: Choice = (Option(TRUE_STAGE, ONE),)
AS_FAILED: Choice = (Option(FAILURE, ONE),)


@dataclass(frozen=True)
class Repair:
    """`renews` holds the places of the modes that it makes new, and `uses` the name of a store, if any.

    `succeeds` is the trial, at its end, of whether it has any effect.
    """

    name: Annotated[str, Label()]
    to: Annotated[int, Setting(f.REPAIR_TO, 0)]
    takes: Annotated[Time, Duration(f.REPAIR_TIME)]
    cost: Annotated[Slot, Amount(f.REPAIR_COST)]
    age_factor: Annotated[Slot, Number(f.REPAIR_AGE, ONE, special=(ONE, ZERO))]
    renews: Annotated[tuple[int, ...], Setting(f.REPAIR_RENEWS, ())] = ()
    uses: Annotated[str, Setting(f.SPARES, "")] = ""
    delay: Annotated[Time, Duration(f.REPAIR_DELAY)] = INSTANT
    waits_running: Annotated[bool, Setting(f.REPAIR_RUNNING)] = False
    succeeds: Annotated[Choice, Outcomes(f.REPAIR_SUCCEEDS, ALWAYS)] = ALWAYS

    @property
    def is_minimal(self) -> bool:
        """Whether it leaves the stage and the age as they were."""
        return self.to == SAME and self.age_factor == ONE


_OF_WORKING = Readings(f.INSPECTION_FINDS, TRULY, unusual=lambda seen: seen == FAILURE, beyond=f.FALSE_FAILURES)
_OF_FAILED = Readings(f.INSPECTION_FINDS, AS_FAILED, unusual=lambda seen: seen >= 0, beyond=f.FINDS_FAILED)


@dataclass(frozen=True)
class Inspection:
    """What applies to one stage. Without `every`, none is planned once this stage is known.

    The last three go by the true stage: what is seen of it, what is seen of a failure that came in it, and whether
    such a failure is one that an ordinary test can reveal. `ratings.py` gives the readings as matrices.
    """

    every: Annotated[Time | None, Clock(f.INSPECTION)] = None
    takes: Annotated[Time, Duration(f.INSPECTION_TIME)] = INSTANT
    cost: Annotated[Slot, Amount(f.INSPECTION_COST)] = ZERO
    then: Annotated[Choice, Repairs(f.INSPECTION_THEN)] = NOTHING
    online: Annotated[bool, Setting(f.INSPECTION_ONLINE)] = False
    finds: Annotated[Choice, _OF_WORKING] = TRULY
    finds_failed: Annotated[Choice, _OF_FAILED] = AS_FAILED
    testable: Annotated[Choice, Outcomes(f.TEST_COVERAGE, ALWAYS)] = ALWAYS


def _live_min_age(stage: "Stage") -> Slot:
    return ZERO if stage.opportunistic == NONE else stage.min_age


@dataclass(frozen=True)
class Stage:
    """With `moves`, its `wear` is the fixed step, after which the unit goes to a stage, perhaps this one, or fails."""

    name: Annotated[str, Label()]
    wear: Annotated[Time | None, Clock(f.WEAR)]
    shock: Annotated[Time | None, Clock(f.SHOCK)]
    inspection: Annotated[Inspection, Pieces()]
    opportunistic: Annotated[int, OneRepair(f.OPPORTUNISTIC)]
    min_age: Annotated[Slot, Number(f.OPPORTUNISTIC_AGE, live=_live_min_age)]
    capacity: Annotated[Slot | None, Amount(f.STAGE_CAPACITY, None)] = None
    moves: Annotated[Choice, Outcomes(f.MOVES, ())] = ()
    until: Annotated[Slot | None, Amount(f.DEGRADATION, None)] = None

    @property
    def lives(self) -> list[Time]:
        """Its times to wear and to a shock, of those that it has."""
        return [time for time in (self.wear, self.shock) if time]


@dataclass(frozen=True)
class Preventive:
    after: Annotated[Time, Clock(f.PREVENTIVE, essential=True)]
    calendar: Annotated[bool, Setting(f.PREVENTIVE_CALENDAR)]
    do: Annotated[Choice, Repairs(f.PREVENTIVE)]
    first: Annotated[Slot | None, Amount(f.PREVENTIVE_FIRST, None)] = None
    defer: Annotated[bool, Setting(f.PREVENTIVE_DEFER)] = False

    @property
    def first_date(self) -> Slot:
        """Of work on a calendar."""
        if self.first is None:
            return self.after.slots[0]
        return self.first


@dataclass(frozen=True)
class Start:
    """The condition at time 0. `known` is the stage that it is taken to be in.

    Which stage a `level` lies in depends on the numbers, so only a simplified model has that as its `stage`.
    """

    stage: Annotated[Choice, Outcomes(f.START_STAGE, FIRST_STAGE)] = FIRST_STAGE
    known: Annotated[int, Setting(f.START_STAGE, 0)] = 0
    age: Annotated[Slot, Number(f.START_AGE)] = ZERO
    level: Annotated[Slot | None, Amount(f.START_LEVEL, None)] = None


NEW = Start()


@dataclass(frozen=True)
class ShutdownWork:
    """A repair that is done at every `nth` of the shutdowns that have this place among the plant's."""

    shutdown: Annotated[int, Setting(f.SHUTDOWN_WORK, NONE)]
    do: Annotated[int, OneRepair(f.SHUTDOWN_WORK)]
    nth: Annotated[Slot, Number(f.SHUTDOWN_NTH, ONE, special=(ONE,))] = ONE
    min_age: Annotated[Slot, Number(f.SHUTDOWN_AGE)] = ZERO


def _live_stages(component: "Component") -> tuple[Stage, ...]:
    if component.inspected:
        return component.stages
    return tuple(replace(it, inspection=Inspection(testable=it.inspection.testable)) for it in component.stages)


def _live_repairs(component: "Component") -> tuple[Repair, ...]:
    return tuple(component.used_repairs)


def _live_corrective(component: "Component") -> Choice:
    if component.breaks_down:
        return component.corrective
    return NOTHING


def _live_after_shock(component: "Component") -> Choice:
    if component.has_shocks:
        return component.after_shock
    return NOTHING


def _live_start(component: "Component") -> Start:
    if component.minds_age:
        return component.start
    return replace(component.start, age=ZERO)


@dataclass(frozen=True, eq=False)
class Component(Surveyed):
    """`first_inspection` is set only for inspections on a calendar. Work that is due by both age and date is
    `preventive` and `also_by_date`.

    A component with `modes` has one stage that never wears, and its own work acts on them all. Each mode is a component
    too, named by `mode_name`. It has the same repairs in the same order, each leading `to` a stage of its own.

    `diagnosed` is the trial of whether a hidden failure shows at once. `common_shock` tells that a common cause of the
    plant may order its `after_shock`.

    A `count` stays a number even where it is one, so that a search over counts keeps its candidates in one batch.
    """

    name: Annotated[str, Label()]
    stages: Annotated[tuple[Stage, ...], Pieces(f.STAGES, 1, live=_live_stages)]
    repairs: Annotated[tuple[Repair, ...], Pieces(live=_live_repairs)]
    corrective: Annotated[Choice, Repairs(f.CORRECTIVE, live=_live_corrective)]
    after_shock: Annotated[Choice, Repairs(f.AFTER_SHOCK, live=_live_after_shock)]
    preventive: Annotated[Preventive | None, Pieces()]
    first_inspection: Annotated[Slot | None, Amount(f.INSPECTION_CALENDAR, None)]
    hidden: Annotated[bool, Setting(f.HIDDEN)]
    count: Annotated[Slot, Size(f.COUNT)]
    attributes: Annotated[tuple[tuple[str, Slot], ...], Label()]
    also_by_date: Annotated[Preventive | None, Pieces(f.PREVENTIVE_BOTH)] = None
    start: Annotated[Start, Pieces(live=_live_start)] = NEW
    shutdown_work: Annotated[tuple[ShutdownWork, ...], Pieces()] = ()
    capacity: Annotated[Slot | None, Amount(f.CAPACITY, None)] = None
    modes: Annotated[tuple["Component", ...], Pieces(f.MODES)] = ()
    diagnosed: Annotated[Choice, Outcomes(f.DIAGNOSTICS, NEVER)] = NEVER
    full_every: Annotated[Slot | None, Amount(f.FULL_TESTS, None)] = None
    idle_wear: Annotated[Slot, Number(f.IDLE_WEAR)] = ZERO
    start_failure: Annotated[Choice, Outcomes(f.START_FAILURE, NEVER)] = NEVER
    common_shock: Annotated[bool, Setting(f.COMMON_CAUSES)] = False
    degradation: Annotated[Degradation | None, Pieces(f.DEGRADATION)] = None

    @property
    def title(self) -> str:
        return f'"{self.name}"'

    @property
    def with_modes(self) -> tuple["Component", ...]:
        return (self, *self.modes)

    @property
    def levels(self) -> list[Slot]:
        """With `degradation`: the level at which each stage begins, and then the one at which it fails."""
        assert self.degradation
        ends = [stage.until for stage in self.stages if stage.until is not None]
        return [self.degradation.new, *ends, self.degradation.fails_at]

    @property
    def planned(self) -> list[Preventive]:
        """Its planned work, by age and by date."""
        return [work for work in (self.preventive, self.also_by_date) if work]

    @property
    def lives(self) -> list[Time]:
        """Of all its stages."""
        return [time for stage in self.stages for time in stage.lives]

    @property
    def clocks(self) -> list[Time]:
        """Its lives, and the intervals of its inspections and its planned work."""
        inspections = [stage.inspection.every for stage in self.stages if stage.inspection.every]
        return [*self.lives, *inspections, *(work.after for work in self.planned)]

    @cached_property
    def minds_age(self) -> bool:
        """Whether anything that happens to it depends on how long it has run."""
        times = self.lives + [work.after for work in self.planned if not work.calendar]
        least_ages = [*map(_live_min_age, self.stages), *(work.min_age for work in self.shutdown_work)]
        return any(not time.memoryless for time in times) or any(age != ZERO for age in least_ages)

    @cached_property
    def inspected(self) -> bool:
        return self.full_every is not None or any(stage.inspection.every for stage in self.stages)

    @cached_property
    def misreads(self) -> bool:
        """Whether an inspection may see another stage than the true one, or miss a failure."""
        visits = [stage.inspection for stage in self.stages]
        return any(it.finds != TRULY or it.finds_failed != AS_FAILED or it.testable != ALWAYS for it in visits)

    @cached_property
    def on_calendar(self) -> bool:
        tested = self.first_inspection is not None or self.full_every is not None
        return tested or any(work.calendar for work in self.planned)

    @property
    def rated(self) -> bool:
        """Whether it wears by a table of ratings. Every stage then has `moves`, and the same step."""
        return bool(self.stages[0].moves)

    def fails_in(self, place: int) -> bool:
        """Whether wear can fail it straight from the stage at this place."""
        stage = self.stages[place]
        if self.rated:
            return FAILURE in dict(stage.moves)
        return stage.wear is not None and place == len(self.stages) - 1

    @cached_property
    def breaks_down(self) -> bool:
        """Whether it may need its `corrective`: also when it is only taken for failed."""
        wears_out = any(map(self.fails_in, range(len(self.stages))))
        misread = any(FAILURE in dict(stage.inspection.finds) for stage in self.stages)
        return wears_out or self.start_failure != NEVER or (misread and self.inspected)

    @property
    def has_shocks(self) -> bool:
        return self.common_shock or any(stage.shock for stage in self.stages)

    @cached_property
    def opportunistic(self) -> bool:
        return any(stage.opportunistic != NONE for stage in self.stages)

    @cached_property
    def failure_choices(self) -> list[Choice]:
        """The choices that a failure can lead to."""
        choices = [self.corrective] if self.breaks_down else []
        return choices + ([self.after_shock] if self.has_shocks else [])

    @property
    def may_get_no_repair(self) -> bool:
        """Whether doing nothing is among the choices after some failure."""
        return any(NONE in dict(choice) for choice in self.failure_choices)

    @cached_property
    def used_repairs(self) -> list[Repair]:
        """The repairs that something can order."""
        ordered = survey_into(Survey(), self, self.title, skip=["repairs", "modes"]).repairs
        return [self.repairs[place] for place in sorted(ordered)]

    @cached_property
    def modes_renew(self) -> bool:
        """Whether a repair that one mode orders makes another new."""
        return any(repair.renews for mode in self.modes for repair in mode.used_repairs)

    @cached_property
    def left_alone(self) -> bool:
        """Whether nothing is ever done to it."""
        return not any(part.used_repairs or part.inspected for part in self.with_modes)


def mode_name(component: str, mode: str) -> str:
    return f"{component} ({mode})"


def own_name(component: Component, mode: Component) -> str:
    """A mode's name as it is written: the reverse of `mode_name`."""
    return mode.name[len(component.name) + 2 : -1]
