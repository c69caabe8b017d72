"""The solver's jobs for a plant that is one dated chain. Each takes the candidates one at a time."""

from collections.abc import Callable, Sequence

import numpy as np

from ... import features as f
from ...causes import Account
from ...diagram import Diagram
from ...errors import NotExact, NotExactForSome
from ...numbers import Array, Numbers
from ...plant import Plant
from ..batches import courses_joined, joined, one_by_one
from ..outcome import NO, Chances, Course, LongRun, Period, Profile, Span, add_to
from .clocks import Appointment, obstacle
from .cycles import INTERLEAVED, Cycle, Family, cycles_of, families_of
from .matrices import DatedChain, dated_chain
from .spells import DOWN, OF_ACCOUNTS, STOPS, UP
from .tracks import Track, from_new, in_cycle

LONG_RUN, FROM_NEW = "periodic", "test_dates"
#: The relative difference within which two rules for the phases of three or more families agree.
_AGREEMENT = 2e-5
#: A date that falls within work of a fixed length is skipped. So few of them may go unseen by a rule for the phases.
_MOST_SKIPPED = 1e-4


def applies(form: Plant | Diagram) -> bool:
    """A lone unit that is not Markov has solvers of its own, and their reasons say more."""
    if not isinstance(form, Plant) or form.shutdowns or not form.has_dates:
        return False
    return form.lone is None or not obstacle(form) or f.FULL_TESTS in form.survey.features


def long_run(plant: Plant, numbers: Numbers, detail: bool) -> LongRun:
    def solve(one: Numbers) -> LongRun:
        dated = dated_chain(plant, one)
        return over_cycles(dated.appointments, one, lambda cycle: mean_of(in_cycle(dated, one, cycle)))

    return joined(one_by_one(numbers, solve), numbers.size)


def mean_of(track: Track) -> LongRun:
    """Over its cycle."""
    return as_long_run(track.dated, track.totals[-1, :, None] / track.moments.end)


def as_long_run(dated: DatedChain, rates: Array) -> LongRun:
    """From the rates of the rewards, as (reward, candidate)."""
    work: dict[Account, Array] = {}
    downtime: dict[Account, Array] = {}
    for totals, amounts in zip((work, downtime), dated.accounts(rates), strict=True):
        for account, amount in amounts:
            add_to(totals, {account: amount})
    return LongRun(LONG_RUN, rates[UP], rates[DOWN], rates[STOPS], work, downtime, ~NO, NO)


def over_cycles(appointments: Sequence[Appointment], numbers: Numbers, solve: Callable[[Cycle], LongRun]) -> LongRun:
    """The long run of one candidate, from the means over some cycles."""
    families = families_of((it.calendar for it in appointments), numbers)
    longest_work = max(sum(map(numbers.first, it.lags[-1:])) for it in appointments)
    if len(families) > 1 and 2 * longest_work > _MOST_SKIPPED * families[0].period:
        raise NotExactForSome("its dates do not repeat, and may fall within a test or repair of fixed length")
    found = _weighted(families, solve, skipped=0)
    if len(families) > 2:
        other = _weighted(families, solve, skipped=1)
        pairs = [(found.down, other.down), (sum(found.work.values()), sum(other.work.values()))]
        if not all(np.allclose(*pair, rtol=_AGREEMENT, atol=0) for pair in pairs):
            raise NotExactForSome(INTERLEAVED)
    return found


def _weighted(families: list[Family], solve: Callable[[Cycle], LongRun], skipped: int) -> LongRun:
    cycles = cycles_of(families, skipped=skipped)
    weights = np.array([cycle.weight for cycle in cycles])
    each = joined([(np.array([row]), solve(cycle)) for row, cycle in enumerate(cycles)], len(cycles))
    return each.averaged(weights)


def course(plant: Plant, numbers: Numbers, period: Period) -> Course:
    def solve(one: Numbers) -> Course:
        dated = dated_chain(plant, one)
        track = from_new(dated, one, period.times, one.first(-1))
        rows = track.rows(period.times)
        chances = track.vectors[rows] @ track.spells.rewards[:, [UP, DOWN]]
        up, down = (chances / chances.sum(axis=1, keepdims=True)).T[..., None]
        totals = track.totals[rows].T[..., None]
        work = totals[OF_ACCOUNTS : OF_ACCOUNTS + len(dated.payers)].sum(axis=0)
        return Course(FROM_NEW, up, down, work, totals[STOPS], (totals[UP], totals[DOWN]))

    with_decay = numbers.with_column(period.decay)
    return courses_joined(one_by_one(with_decay, solve), numbers.size)


def profile(plant: Plant, numbers: Numbers, span: Span) -> Profile:
    if numbers.size > 1:
        raise NotExact("its dates are followed for one candidate at a time")
    track = from_new(dated_chain(plant, numbers), numbers, np.array([span.end]))

    def at(times: Array) -> Chances:
        return Chances(*track.at(times)[[UP, DOWN, STOPS], :, None])

    return Profile(FROM_NEW, at, track.marks, sudden=bool(track.jumped[:, STOPS].any()))


def survival(plant: Plant, numbers: Numbers, times: Array) -> tuple[str, Chances]:
    def solve(one: Numbers) -> Array:
        track = from_new(dated_chain(plant, one, until_stop=True), one, times)
        return np.asarray(track.vectors[track.rows(times)] @ track.spells.rewards[:, [UP, DOWN]])

    up, down = np.transpose([chances for _, chances in one_by_one(numbers, solve)])
    return FROM_NEW, Chances(up, down, np.zeros(1))
