"""The tables, charts and headline that each kind of study calls for."""

from collections.abc import Iterator

from ..results.outputs import StudyOutput
from . import changes, observed, recommendation, rule, tables
from .breakdown import breakdown_charts
from .budget import budget_tables
from .course import course_charts
from .fits import fit_charts
from .front import front_chart
from .importance import importance_charts, importance_tables
from .optimum import convergence_charts, profile_charts
from .plan import saving_charts
from .plotting import Chart
from .policies import policy_charts
from .remaining_life import remaining_life_charts, remaining_life_tables
from .sawtooth import sawtooth_charts
from .sensitivity import sensitivity_chart, sensitivity_tables
from .spares import spares_tables, waiting_tables
from .spread import spread_charts
from .sweeps import sweep_charts
from .table import Table
from .tables import words_of
from .view import Decision, View


def _answered(study: StudyOutput) -> bool:
    return not study.error and len(study._rows) > 0


def _tables_of_one_policy(study: StudyOutput, most: int) -> Iterator[Table]:
    yield from tables.of_one_policy(study, most)
    if len(study._rows) == 1:
        shown = tables.today_and_best(study)
        yield from remaining_life_tables(words_of(study), shown[-1], most)
        yield from waiting_tables(words_of(study), shown)
        yield from spares_tables(words_of(study), shown, most)
        yield from budget_tables(words_of(study), shown, shown[-1])


def _tables_of_rule(study: StudyOutput, most: int) -> Iterator[Table]:
    yield from rule.rule_tables(study, most)
    yield from _tables_of_one_policy(study, most)
    yield from observed.observed_tables(study, most)


def _rule_charts(study: StudyOutput) -> Iterator[Chart]:
    yield from rule.rule_charts(study)
    yield from observed.observed_charts(study)


def _rule_decision(study: StudyOutput) -> Decision:
    if study.details.get("knowledge") == "observed":
        return observed.decision(study)
    return rule.decision(study)


def _tables_of_policies(study: StudyOutput, most: int) -> Iterator[Table]:
    yield from tables.of_policies(study, most)
    if _answered(study):
        yield from waiting_tables(words_of(study), tables.first_and_best(study))
        yield from spares_tables(words_of(study), study.rows[:most], most)
        yield from budget_tables(words_of(study), study.rows[:most], tables.first_and_best(study)[-1])


def _evaluation_charts(study: StudyOutput) -> Iterator[Chart]:
    if _answered(study):
        yield from remaining_life_charts(words_of(study), study.rows[0])
        yield from spread_charts(words_of(study), study.rows, study.rows[0])
        yield from breakdown_charts(words_of(study), study.rows)
        yield from course_charts(words_of(study), study.rows)
        yield from sawtooth_charts(words_of(study), study.rows)


def _comparison_charts(study: StudyOutput) -> Iterator[Chart]:
    if _answered(study):
        yield from policy_charts(study)
        yield from spread_charts(words_of(study), study.rows, tables.first_and_best(study)[-1])
        yield from breakdown_charts(words_of(study), tables.first_and_best(study))
        yield from course_charts(words_of(study), study.rows)
        yield from sawtooth_charts(words_of(study), study.rows)


def _sweep_charts(study: StudyOutput) -> Iterator[Chart]:
    if len(study._rows):  # the points that were solved are worth seeing, even if others failed
        yield from sweep_charts(study)


def _optimum_charts(study: StudyOutput) -> Iterator[Chart]:
    if not _answered(study):
        return
    if "knee" in study.details:
        yield front_chart(study)
        return
    shown = tables.today_and_best(study)
    yield from saving_charts(study) if "plan" in study.details else profile_charts(study)
    yield from spread_charts(words_of(study), shown, shown[-1])
    yield from breakdown_charts(words_of(study), shown)
    yield from course_charts(words_of(study), shown)
    yield from sawtooth_charts(words_of(study), shown)
    yield from convergence_charts(study)


def _sensitivity_charts(study: StudyOutput) -> Iterator[Chart]:
    if "cut_sets" in study.details:
        yield from importance_charts(study)
    elif _answered(study):
        yield sensitivity_chart(study)


def _sensitivity_tables(study: StudyOutput, most: int) -> Iterator[Table]:
    if "cut_sets" in study.details:
        return importance_tables(study, most)
    return sensitivity_tables(study, most)


def _fit_charts(study: StudyOutput) -> Iterator[Chart]:
    return fit_charts(study.details.get("fits", {}), study.details["time_unit"])


EVALUATE = View("how the plant does", _tables_of_one_policy, _evaluation_charts, headline=recommendation.standing)
COMPARE = View("policies compared", _tables_of_policies, _comparison_charts, recommendation.of_comparison)
SWEEP = View("sweep", tables.of_points, _sweep_charts)
OPTIMIZE = View(
    "optimisation", _tables_of_one_policy, _optimum_charts, recommendation.of_optimum, changes=changes.of_search
)
POLICY = View("the best rule", _tables_of_rule, _rule_charts, _rule_decision)
SENSITIVITY = View("sensitivity", _sensitivity_tables, _sensitivity_charts)
FIT = View("fit to records", tables.of_points, _fit_charts, shows_fits=True)
