"""One module for each kind of study. Each fills in an `Answer`."""

from collections.abc import Callable

from ..results import StudyResult
from ..running.evaluator import Evaluator
from . import compare, evaluate, fit, optimize, sensitivity, sweep
from .answers import Answer, NoAnswer
from .verify import cross_check

_KINDS: dict[str, Callable[[Answer], None]] = {
    "evaluate": evaluate.run,
    "compare": compare.run,
    "sweep": sweep.run,
    "optimize": optimize.run,
    "sensitivity": sensitivity.run,
    "fit": fit.run,
}


def answer(evaluator: Evaluator, *, verify: bool) -> StudyResult:
    """A study that fails gives a result with an error, and leaves the others to run."""
    found = Answer(evaluator)
    try:
        _KINDS[evaluator.study.kind](found)
        if verify:
            cross_check(found)
    except NoAnswer as refusal:
        found.fail(str(refusal), refusal.input)
    except MemoryError:
        found.fail(
            "the machine ran out of memory. Close other programs and resume, or make the study smaller.", passing=True
        )
    return found.result()
