"""Solves a batch of candidates, and each of their metrics by the best method that is valid for it."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from . import metrics
from .answers import Answers
from .drift import slowest_drift
from .errors import ModelError, NotExact, SolverError, not_exact_because
from .exact.questions import BY_YEAR, Question, questions
from .methods import FAILED
from .model import Model
from .numbers import ZERO, Indices, Numbers, Slot, alike
from .pfd import with_pfd, with_unavailability
from .plant import Plant
from .request import SPREAD, Case, Request, Solved, year_ends
from .simplify import simplified
from .solvers.outcome import UNKNOWN
from .stand_in import uncoupled
from .wear_lives import as_lives

# Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise it hands each batch's
# temporaries back to the system, and faulting them in again doubles the solvers' time. The block is never touched.
np.empty(30 << 20, dtype=np.uint8)

_MAY_BE_INFINITE = ("stop_rate", "mean_up_time", "mean_down_time", "mttf")
_ONLY_SIMULATED = "the luck of one plant is found only by simulation"


def solve(model: Model, numbers: Numbers, request: Request, horizon: Slot = ZERO) -> Solved:
    """A candidate that cannot be solved is marked as failed, and does not disturb the others."""
    parts = []
    if request.uncoupled and model.cycles:
        model = _at_mean_prices(model)
    request = with_unavailability(request)
    whole = uncoupled(model.form) if request.uncoupled else model.form
    with np.errstate(all="ignore"):
        for rows, form in simplified(whole, numbers):
            group = numbers if len(rows) == numbers.size else numbers.take(rows)
            for inner in alike([group[horizon], group[model.life or ZERO]], group.size):
                piece = group if len(inner) == group.size else group.take(inner)
                parts.append((rows[inner], _solve(Case(model, form, piece, piece.first(horizon), request))))
        solved = parts[0][1] if len(parts) == 1 else Solved.gather(numbers.size, parts)
        for name, total in metrics.attributes(model, numbers).items():
            solved.metrics[name] = np.where(solved.method == FAILED, np.nan, total)
        if request.drift:
            solved.metrics[metrics.DRIFT] = slowest_drift(model.form, numbers)
    names = [*metrics.names(model, True), metrics.DRIFT, *(luck.name for luck in request.luck)]
    return replace(solved, metrics={name: solved.metrics[name] for name in names if name in solved.metrics})


@lru_cache(maxsize=64)
def _at_mean_prices(model: Model) -> Model:
    """They serve a stand-in, which must stay exact."""
    return replace(model, cycles=tuple(cycle for cycle in model.cycles if cycle.slot == model.demand))


def _solve(case: Case) -> Solved:
    request, wanted = case.request, _wanted(case)
    answers = Answers(wanted, case.numbers.size)
    exact = replace(case, request=replace(request, wanted=frozenset(wanted)))
    asked = [] if request.method == "simulate" else questions(case)
    for question in asked:
        if len(rows := answers.lacking(*question.metrics)):
            answers.take(rows, _exactly(question, exact.take(rows)), question.metrics)
    lacking = answers.lacking(*wanted)
    if request.method == "exact":
        _refuse(case, answers, lacking.tolist())
    elif len(lacking):
        _simulate(case, answers, lacking)
    solved = answers.solved(_main(case, wanted), request.detail)
    if request.detail and request.method == "auto" and isinstance(case.form, Plant) and case.form.shutdowns:
        _add_breakdown(case, solved)
    if request.spread and request.wants(SPREAD) and case.end:
        _add_spread(case, solved)
    return with_pfd(case, solved)


def _add_breakdown(case: Case, solved: Solved) -> None:
    """Renewal equations give the totals between shutdowns, but not who is to blame. Only that is then simulated."""
    request = replace(case.request, wanted=frozenset(metrics.LONG_RUN))
    for row, note in solved.notes.items():
        if any((it["part"], it["cause"]) == UNKNOWN for it in note.get("breakdown", ())):
            from .simulation.batch import simulate

            simulated = simulate(replace(case.take(np.array([row])), request=request)).notes[0]
            note["breakdown"] = simulated.get("breakdown", note["breakdown"])


def _add_spread(case: Case, solved: Solved) -> None:
    """It is always simulated, but the means of its years stay exact where they can."""
    from .simulation.batch import add_spread

    exact = Solved.blank(case.numbers.size)
    if case.request.method != "simulate" and len(year_ends(case.end, case.request.year)):
        exact = _exactly(BY_YEAR, case)
    add_spread(case, solved, [exact.notes.get(row, {}).get("year_ends", {}) for row in range(len(exact))])


def _wanted(case: Case) -> list[str]:
    """The long-run metrics come as one, since all cost the same as any. But output and cycles may cost more."""
    request = case.request
    names = [*metrics.solved_for(case.model, bool(case.horizon)), *(luck.name for luck in request.luck if case.end)]
    names = [name for name in names if name not in case.model.attributes]
    long_run = [name for name in names if name in metrics.LONG_RUN]
    needing = metrics.needing_output(case.model, case.numbers)
    of_output = [name for name in long_run if name in needing]
    brought_by = dict.fromkeys(long_run, long_run) | dict.fromkeys(of_output, of_output)
    following = metrics.following_cycles(case.model, case.form, case.numbers)
    for name in set(following).intersection(long_run):
        brought_by[name] = [other for other in brought_by[name] if other in following]
    return [name for name in names if request.wants(*brought_by.get(name, [name]))]


def _main(case: Case, wanted: list[str]) -> list[str]:
    """The metrics by which a row names its method: all that were asked for by name, and else all but the extras."""
    if case.request.wanted is not None:
        return wanted
    extras = ("stops", "reliability", "mttf") if case.horizon else metrics.TOTALS
    return [name for name in wanted if name not in extras]


def _exactly(question: Question, case: Case) -> Solved:
    """A row that is refused has no method, and a note of the "reason". A refusal is narrowed by halving."""
    size = case.numbers.size
    try:
        case.model.require_within(metrics.SUPPORTS)
        return _checked(question.answer(replace(case, form=as_lives(case.form))), case.request)
    except (NotExact, SolverError, ModelError) as refusal:
        if size > 1 and type(refusal) is not NotExact:
            halves = np.array_split(np.arange(size), 2)
            return Solved.chain([_exactly(question, case.take(half)) for half in halves])
        if isinstance(refusal, NotExact):
            note = {"reason": str(refusal)}
            return replace(Solved.blank(size), notes=dict.fromkeys(range(size), note))
        return Solved.failure(size, str(refusal), invalid=isinstance(refusal, ModelError))


def _checked(solved: Solved, request: Request) -> Solved:
    for name, column in solved.metrics.items():
        if request.wants(name) and name not in _MAY_BE_INFINITE and not np.isfinite(column).all():
            raise SolverError(
                f"the {name} lies beyond the range of floating-point numbers; check the sizes of the inputs"
            )
    return solved


def _reason(answers: Answers, row: int, name: str) -> str:
    return answers.reasons[name].get(row, _ONLY_SIMULATED)


def _refuse(case: Case, answers: Answers, rows: list[int]) -> None:
    """What nobody asked for is left out, with a warning. The study's horizon asks for its main metrics."""
    for row in rows:
        lacked = answers.lacked_by(row)
        needed = _main(case, lacked)
        if case.request.wanted is None:
            needed = [
                name for name in needed if name not in (metrics.LIFE_CYCLE, *metrics.OUTPUT, metrics.MEAN_PRODUCTION)
            ]
        if needed:
            reason = _reason(answers, row, needed[0])
            answers.fail(row, not_exact_because(reason), invalid=True)
            continue
        message = (
            f"No exact method gives {', '.join(lacked)}, because {_reason(answers, row, lacked[0])}. "
            'To have them simulated, leave out "method: exact".'
        )
        answers.note(row, {"warnings": [{"code": "left_out", "message": message}]})


def _simulate(case: Case, answers: Answers, rows: Indices) -> None:
    from .simulation.batch import simulate

    groups: dict[tuple[str, ...], list[int]] = {}
    for row in rows.tolist():
        groups.setdefault(tuple(answers.lacked_by(row)), []).append(row)
    for lacked, own in groups.items():
        asked = frozenset(name for name in lacked if case.request.wants(name))
        found = simulate(replace(case.take(np.array(own)), request=replace(case.request, wanted=asked)))
        for note in found.notes.values():
            if "samples" in note:  # those of a metric that is exact would give its differences an error
                note["samples"] = {name: it for name, it in note["samples"].items() if name in lacked}
        answers.take(np.array(own), found, lacked)
        if case.request.method != "simulate":
            for row in own:
                answers.note(row, {"reason": _reason(answers, row, lacked[0])})
