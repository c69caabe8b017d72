"""The table of exact solvers, each with the features that it supports, and the dispatcher that refuses the rest."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from .. import features as f
from ..components import Component
from ..diagram import Diagram
from ..errors import NotExact, NotExactForSome
from ..numbers import Array, Numbers
from ..plant import Plant
from . import lifetime, minimal_repair
from .chains import by_chain
from .dated import jobs as dated
from .inspected import markov_renewal, measured_wear, rounds
from .outcome import Chances, Course, LongRun, Period, Profile, Span
from .output import whole_flows
from .output.flow_tree import Leaf
from .output.flows import Flow
from .parts import Part
from .rated import rated_unit
from .renewal import jobs, of_patches
from .shutdowns import at_dates
from .starts import forgotten
from .tested import proof_tests, tested_course
from .tested.periodic import Tested

Result = TypeVar("Result")


@dataclass(frozen=True)
class Solver:
    """A method and the jobs that it can do. It never sees a model with a feature outside `supports`.

    A solver for a lone unit has `unit`, which says whether the unit is its sort at all; `sort` says so of any form.
    Any job may still raise `NotExact`, over the values of features that it supports. `by_phase` gives the class that
    solves a unit at each phase of a calendar, since units on related dates must be averaged together. The last three
    jobs are for a form whose flow varies while it is up: in the long run, at some times, and up to them.
    """

    name: str
    supports: f.Features
    unit: Callable[[Component], object] | None = None
    long_run: Callable[[Any, Numbers, bool], LongRun] | None = None
    course: Callable[[Any, Numbers, Period], Course] | None = None
    profile: Callable[[Any, Numbers, Span], Profile] | None = None
    survival: Callable[[Any, Numbers, Array], tuple[str, Chances]] | None = None
    survival_profile: Callable[[Any, Numbers, Span], Profile] | None = None
    time_to_stop: Callable[[Any, Numbers], tuple[str, Array]] | None = None
    by_phase: Callable[[Component], type[proof_tests.TestedUnit] | None] | None = None
    flow: Callable[[Any, Numbers, bool], tuple[LongRun, Leaf]] | None = None
    flow_at: Callable[[Any, Numbers, Array], Flow] | None = None
    shortfall: Callable[[Any, Numbers, Array, Array, Array], Array] | None = None
    sort: Callable[[Plant | Diagram], bool] | None = None

    def suits(self, form: Plant | Diagram) -> bool:
        if self.unit is None:
            return self.sort is None or self.sort(form)
        return isinstance(form, Plant) and form.lone is not None and bool(self.unit(form.lone))

    def accepts(self, form: Plant | Diagram) -> bool:
        return self.suits(form) and form.lies_within(self.supports)


def _any(unit: Component) -> bool:
    return True


# A capacity changes neither when a plant is up nor what its work costs.
_ALONE = f.IDLE_WHEN_ALONE | f.CAPACITIES
_STOPS = {f.WEAR_WHILE_DOWN, f.CAUSE_ONLY, f.OVERRUN_WAITS, f.RESTART}
_DIAGRAMS = {f.STATES, f.STATE_COST, f.TRANSITION_COST}

_CHAINS = f.CAPACITIES | (
    f.LIVES | f.REPAIRS | f.INSPECTIONS | f.BLOCKS | _STOPS | _DIAGRAMS | {f.STAGES, f.PREVENTIVE, f.OPPORTUNISTIC}
)
_CHAINS |= {f.MODES, f.REPAIR_RENEWS, f.START_STAGE, f.PREVENTIVE_DEFER, f.SETUP_COST}
_CHAINS |= f.MISREADINGS | {f.REPAIR_SUCCEEDS}
_CHAINS |= {f.DIAGNOSTICS, f.TEST_COVERAGE, f.COMMON_CAUSES, f.NETWORK, f.SHARED_UNITS}
_CHAINS |= {f.IDLE_WEAR, f.START_FAILURE, f.SWITCH_BACK, f.LOAD_SHARING, f.REPAIR_DELAY}
_PATCHED = _ALONE | f.REPAIRS | {f.WEAR, f.SHOCK, f.PREVENTIVE, f.PREVENTIVE_CALENDAR}
_STAGED = _ALONE | f.LIVES | f.REPAIRS | f.INSPECTIONS | {f.STAGES, f.PREVENTIVE, f.REPAIR_DELAY}
_TESTED = _ALONE | f.LIVES | f.REPAIRS | f.INSPECTIONS | {f.INSPECTION_CALENDAR}
_SERIES = f.LIVES | f.REPAIRS | f.BLOCKS | f.CAPACITIES | (_STOPS - {f.WEAR_WHILE_DOWN}) | {f.STAGES, f.PREVENTIVE}
_RATED = _STAGED | f.MISREADINGS | f.PREVENTIVE_DATES | f.STARTS | {f.MOVES, f.REPAIR_SUCCEEDS, f.REPAIR_RUNNING}
_RATED |= {f.INSPECTION_CALENDAR, f.DIAGNOSTICS, f.TEST_COVERAGE, f.SETUP_COST}
_NO_WORK = {f.RESTART, f.START_AGE, f.SETUP_COST}

DATED = Solver(
    "a chain at the dates of tests",
    (_CHAINS - _DIAGRAMS - {f.RESTART, f.SETUP_COST}) | f.PREVENTIVE_DATES | {f.INSPECTION_CALENDAR, f.FULL_TESTS},
    long_run=dated.long_run,
    course=dated.course,
    profile=dated.profile,
    survival=dated.survival,
    sort=dated.applies,
)
FIRST_FAILURE = Solver(
    "a first failure",
    _TESTED | f.PREVENTIVE_DATES | {f.PREVENTIVE, f.RESTART, f.START_AGE, f.SETUP_COST, f.REPAIR_DELAY, f.SPARES},
    _any,
    survival=lifetime.survival,
    survival_profile=lifetime.profile,
)


def _renewal_equations(
    name: str, supports: f.Features, unit: Callable[[Component], bool] | None, of: jobs.Jobs
) -> Solver:
    return Solver(
        name, supports, unit, course=of.course, profile=of.profile, survival=of.survival, survival_profile=of.profile
    )


#: In the order tried.
SOLVERS = (
    FIRST_FAILURE,
    Solver(
        "a unit never repaired", _ALONE | f.LIVES | _NO_WORK, _any, course=lifetime.course, profile=lifetime.profile
    ),
    Solver(
        "a unit that wears out for good",
        _ALONE | _NO_WORK | {f.WEAR, f.HIDDEN},
        lambda unit: unit.stages[0].wear,
        long_run=lifetime.long_run,
    ),
    Solver(
        "a chain at the dates of shutdowns",
        (_CHAINS - _DIAGRAMS - {f.RESTART}) | f.SHUTDOWN_DATES | f.SUPPLIES,
        long_run=at_dates.long_run,
        flow=at_dates.flow,
    ),
    Solver(
        "a chain",
        _CHAINS | f.SUPPLIES,
        long_run=by_chain.long_run,
        course=by_chain.course,
        profile=by_chain.profile,
        survival=by_chain.survival,
        survival_profile=by_chain.profile,
        time_to_stop=by_chain.time_to_stop,
        flow=whole_flows.of_chain,
        flow_at=whole_flows.chain_at,
        shortfall=whole_flows.chain_shortfall,
    ),
    Solver(
        "minimal repair",
        _PATCHED | {f.PREVENTIVE_FIRST, f.REPAIR_DELAY},
        minimal_repair.applies,
        long_run=minimal_repair.long_run,
    ),
    Solver(
        "a Markov renewal process",
        _STAGED,
        markov_renewal.applies,
        long_run=markov_renewal.long_run,
        flow=whole_flows.of_stages,
    ),
    Solver(
        "inspection rounds",
        _ALONE
        | f.LIVES
        | f.REPAIRS
        | f.INSPECTIONS
        | {f.STAGES, f.INSPECTION_CALENDAR, f.INSPECTION_FINDS, f.DIAGNOSTICS, f.REPAIR_DELAY},
        rounds.applies,
        long_run=rounds.long_run,
    ),
    Solver("proof tests", _TESTED, _any, by_phase=proof_tests.kind_of),
    Solver("test dates", _TESTED, tested_course.applies, course=tested_course.course, profile=tested_course.profile),
    Solver("the renewals of a series", _SERIES, course=jobs.SERIES.course, profile=jobs.SERIES.profile),
    _renewal_equations("the renewals of a chain", _CHAINS | f.SUPPLIES, None, jobs.CHAIN),
    Solver(
        "renewals between patches",
        _PATCHED,
        of_patches.applies,
        course=jobs.PATCHES.course,
        profile=jobs.PATCHES.profile,
    ),
    _renewal_equations("renewals between inspections", _STAGED, markov_renewal.applies, jobs.STAGES),
    DATED,
    Solver("measured wear", _STAGED | {f.DEGRADATION}, measured_wear.applies, long_run=measured_wear.long_run),
    Solver(
        "a table of ratings",
        _RATED,
        rated_unit.applies,
        long_run=rated_unit.long_run,
        course=rated_unit.course,
        profile=rated_unit.profile,
        survival=rated_unit.survival,
        survival_profile=rated_unit.profile,
        time_to_stop=rated_unit.time_to_stop,
    ),
)


def dispatch(job: Callable[[Solver], Callable[..., Result] | None], form: Plant | Diagram, *arguments: Any) -> Result:
    """The result of the first solver that can do this job for the whole of `form`.

    If all refuse, the reason is that of the last, which is the most special. But one that holds only for some
    candidates comes first, so that the others get their turn.
    """
    refusals: list[NotExact] = []
    for solver in SOLVERS:
        solve = job(solver)
        if solve is None or not solver.suits(form):
            continue
        try:
            form.require_within(solver.supports)
            return solve(form, *arguments)
        except NotExact as refusal:
            refusals.append(refusal)
    for_some = (refusal for refusal in refusals if isinstance(refusal, NotExactForSome))
    raise next(for_some, refusals[-1])


def tested_units(part: Part) -> Tested:
    """The leaves that are solved phase by phase, each with the class that does it."""
    found: Tested = {}
    for solver in SOLVERS:
        if solver.by_phase is None:
            continue
        for leaf in part.leaves:
            if solver.accepts(forgotten(leaf.plant)) and (kind := solver.by_phase(leaf.plant.components[0])):
                found.setdefault(leaf, kind)
    return found
