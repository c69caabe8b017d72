"""Which charts a study calls for."""

from collections.abc import Iterator

import numpy as np

from ..results import StudyResult
from .breakdown import breakdown_charts
from .course import course_charts
from .fits import fit_charts
from .front import front_chart
from .measures import words_of
from .optimum import convergence_charts, profile_charts
from .plotting import Chart
from .policies import policy_charts
from .recommendation import alternatives
from .sensitivity import sensitivity_chart
from .sweeps import sweep_charts


def charts_of(study: StudyResult) -> list[Chart]:
    with np.errstate(all="ignore"):
        return list(_charts(study))


def _charts(study: StudyResult) -> Iterator[Chart]:
    rows, words = study._rows, words_of(study)
    if study.kind == "fit":
        yield from fit_charts(study.details.get("fits", {}), words.unit)
    elif study.kind == "sweep" and len(rows):  # the points that were solved are worth seeing, even if others failed
        yield from sweep_charts(study)
    elif study.error or not len(rows):
        return
    elif study.kind == "sensitivity":
        yield sensitivity_chart(study)
    elif "knee" in study.details:
        yield front_chart(study)
    else:
        yield from policy_charts(study) if study.kind == "compare" else ()
        yield from profile_charts(study) if study.kind == "optimize" else ()
        shown = alternatives(study)
        yield from breakdown_charts(words, shown)
        yield from course_charts(words, next(rows.slabs()) if study.kind == "compare" else shown)
        yield from convergence_charts(study) if study.kind == "optimize" else ()
