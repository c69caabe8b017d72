"""The plant that a rule runs: what the rule takes the place of, what it may order, and what it cannot take."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from .. import features as f
from .. import metrics
from ..components import SAME, Component
from ..declarations import Survey, survey_into
from ..edits import with_components
from ..errors import NotExact
from ..layout import Layout, add_choice, lay_out
from ..model import Model
from ..numbers import ONE, Numbers
from ..plant import Plant
from ..simplify import simplified
from ..tables import PART, Offer
from ..values import NONE, Choice, Option
from .task import Options, Task, without_own_work

#: Nothing here keeps to a calendar.
SUPPORTS = (
    f.LIVES
    | f.REPAIRS
    | f.INSPECTIONS
    | f.BLOCKS
    | f.STARTS
    | f.WITH_MODES
    | f.CAPACITIES
    | f.SUPPLIES
    | {f.STAGES, f.PREVENTIVE, f.PREVENTIVE_DEFER, f.OPPORTUNISTIC, f.SETUP_COST, f.DIAGNOSTICS}
    | f.MISREADINGS
    | {f.WEAR_WHILE_DOWN, f.CAUSE_ONLY, f.OVERRUN_WAITS, f.RESTART, f.COMMON_CAUSES, f.NETWORK, f.SHARED_UNITS}
    | {f.IDLE_WEAR, f.START_FAILURE, f.SWITCH_BACK, f.LOAD_SHARING, f.DEGRADATION, f.MOVES, f.REPAIR_SUCCEEDS}
)


@dataclass(frozen=True, eq=False)
class Ruled:
    """One candidate of a model. Its `plant` is simplified, and lacks the work that the rule takes over."""

    model: Model
    plant: Plant
    numbers: Numbers
    task: Task

    @classmethod
    def of(cls, model: Model, numbers: Numbers, task: Task) -> "Ruled":
        """Raises `NotExact` for a feature that no rule can be found for."""
        if not isinstance(model.form, Plant):
            raise NotExact(f"the plant {f.STATES.words} ({f.STATES.key})")
        options = _by_part(model.form, task)
        bare = with_components(model.form, lambda part: without_own_work(part, options.get(part.name, Options())))
        ruled = cls(model, next(simplified(bare, numbers))[1], numbers, task)
        model.require_within(metrics.SUPPORTS)
        ruled._check()
        return ruled

    @property
    def life(self) -> float:
        """Zero if the rule is for the long run."""
        if self.task.minimize != metrics.LIFE_CYCLE or self.model.life is None:
            return 0.0
        return self.numbers.first(self.model.life)

    @property
    def decay(self) -> float:
        if self.life:
            return self.numbers.first(self.model.decay)
        return 0.0

    @cached_property
    def options(self) -> dict[str, Options]:
        return _by_part(self.plant, self.task)

    @cached_property
    def survey(self) -> Survey:
        """Of the plant, with the repairs that only the rule orders."""
        found = Survey()
        found.include(self.plant.survey)
        for part in self.plant.components_and_modes:
            for job in self.jobs_of(part):
                survey_into(found, part.repairs[job], part.title)
        return found

    def jobs_of(self, part: Component) -> list[int]:
        working, failed = self.options.get(part.name, Options())
        return sorted({job for jobs in (*(working or ()), failed or ()) for job in jobs} - {NONE})

    @cached_property
    def remembers(self) -> bool:
        """Whether some time is not exponential, so that a state of the walk does not tell all."""
        return not all(time.memoryless for time in self.survey.times)

    @property
    def has_capacities(self) -> bool:
        return not f.CAPACITIES.isdisjoint(self.survey.features)

    def _check(self) -> None:
        self.survey.require_within(SUPPORTS)
        for part in self.plant.components_and_modes:
            _check_levels(part, self.options.get(part.name, Options()), self.jobs_of(part))
        if self.remembers and self.plant.restart:
            raise NotExact(f"the plant {f.RESTART.words}, so its units have no ages to go by ({f.RESTART.key})")
        if self.remembers and self.task.review is None:
            raise NotExact(f'{self._first_with_memory()} is not exponential, so the study needs a "review"')

    def _first_with_memory(self) -> str:
        layout = self.lay_out()[0]
        titled = zip(layout.times, layout.time_titles, strict=True)
        return next(title for time, title in titled if not time.memoryless and time in self.survey.times)

    def lay_out(self) -> tuple[Layout, list[Offer]]:
        """Fresh tables, and the offers in the order of their units."""
        layout = lay_out(self.plant, self.plant.sizes_in(self.numbers))
        offers = []
        for u, unit in enumerate(layout.tables.units):
            if unit.role != PART:
                continue
            part = layout.components[unit.component]
            for offer in _offers(part, self.options.get(part.name, Options())):
                offer.unit, offer.choice = u, add_choice(layout.tables.options, _surely(offer.job))
                offers.append(offer)
        return layout, offers

    def told_apart(self, layout: Layout) -> set[int]:
        """The components whose copies are not lumped: they have ages, or more to them than an order can name."""
        if self.remembers:
            return set(range(len(layout.components)))
        decided = ((place, part) for place, part in enumerate(layout.components) if self.jobs_of(part))
        may_idle = self.plant.may_idle
        return {place for place, part in decided if part.inspected or part.opportunistic or part.name in may_idle}

    def fewest_states(self) -> int:
        """Each unit that always runs can be in any of its stages, or out, whatever the others are in."""
        count = 1
        for part in self.plant.components:
            if self.jobs_of(part) and part.name not in self.plant.may_idle:
                copies = int(self.numbers.first(part.count))
                conditions = 1 + sum(it.wear is not None and not it.moves for it in part.stages)
                if self.remembers:
                    count *= conditions**copies
                else:  # copies are lumped, so only the number in each condition counts
                    count *= math.comb(copies + conditions - 1, copies)
        return count

    @cached_property
    def likeness(self) -> Plant:
        """A plant that works on its own much as the rule does. It sizes a simulation."""

        def mended(part: Component) -> Component:
            jobs = [job for job in self.options.get(part.name, Options()).failed or () if job != NONE]
            if not jobs:
                return part
            choice = _surely(min(jobs, key=lambda job: part.repairs[job].to == SAME))
            return replace(part, corrective=choice, after_shock=choice)

        return with_components(self.plant, mended)


def _check_levels(part: Component, options: Options, jobs: list[int]) -> None:
    if not part.degradation:
        return
    for job in jobs:
        repair = part.repairs[job]
        if repair.to == SAME and (job in (options.failed or ()) or repair.age_factor != ONE):
            problem = f'"{repair.name}" (to: same) cannot lower the level of {part.title} ({f.DEGRADATION.key})'
            raise NotExact(f'{problem}. Give it a stage as its "to", or take it out of "decide"')


def _surely(job: int) -> Choice:
    return (Option(job, ONE),)


def _by_part(plant: Plant, task: Task) -> dict[str, Options]:
    """Work on a working component acts on all its modes, and the repair of a failure on the mode that failed."""
    found = {}
    for whole in plant.components:
        working, failed = task.options.get(whole.name, Options())
        found[whole.name] = Options(working, None if whole.modes else failed)
        for mode in whole.modes:
            own = task.options.get(mode.name, Options())
            found[mode.name] = Options(own.working or (working and ((),) * len(mode.stages)), own.failed or failed)
    return {name: options for name, options in found.items() if options != Options()}


def _offers(part: Component, options: Options) -> Iterator[Offer]:
    failed = options.failed or ()
    for stage in range(len(part.stages)):
        if options.working:
            yield from (Offer(stage=stage, job=job) for job in options.working[stage])
        for job in failed:
            if job != NONE:
                yield Offer(stage=stage, failed=True, obliged=NONE not in failed, job=job)
