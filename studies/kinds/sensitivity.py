"""`kind: sensitivity`: which parameters matter most to a metric."""

import numpy as np

from ..running.points import Points
from ..wording import label
from . import elasticities, morris, sobol
from .answers import Answer, NoAnswer

_ANALYSES = {"local": elasticities.analyse, "sobol": sobol.analyse, "morris": morris.analyse}


def run(answer: Answer) -> None:
    study = answer.study
    answer.details |= {"analysis": study.style, "of": study.metric}
    answer.rows = answer.in_detail(Points())
    if not np.isfinite(answer.rows.solved.metric(study.metric)[0]):
        raise NoAnswer(f"the {label(study.metric)} has no finite value for this plant. Choose another metric.")
    answer.details["indices"] = _ANALYSES[study.style](answer)
