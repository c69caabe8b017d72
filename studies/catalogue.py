"""The kinds of study. Each is one record here, and no other module asks which kind a study is."""

from collections.abc import Callable
from typing import NamedTuple

from .analysis.findings import Findings
from .kinds import compare, evaluate, fit, optimize, policy, sensitivity, sweep
from .reading import questions
from .reading.study_reader import Question
from .report import views
from .report.view import View


class Kind(NamedTuple):
    """How a kind of study is written and read, how it is answered, and how its answer is shown."""

    question: Question
    run: Callable[[Findings], None]
    view: View


KINDS = {
    "evaluate": Kind(questions.EVALUATE, evaluate.run, views.EVALUATE),
    "compare": Kind(questions.COMPARE, compare.run, views.COMPARE),
    "sweep": Kind(questions.SWEEP, sweep.run, views.SWEEP),
    "optimize": Kind(questions.OPTIMIZE, optimize.run, views.OPTIMIZE),
    "policy": Kind(questions.POLICY, policy.run, views.POLICY),
    "sensitivity": Kind(questions.SENSITIVITY, sensitivity.run, views.SENSITIVITY),
    "fit": Kind(questions.FIT, fit.run, views.FIT),
}

# The floors below are handed their share of the table.
QUESTIONS = {name: kind.question for name, kind in KINDS.items()}
VIEWS = {name: kind.view for name, kind in KINDS.items()}
