"""`kind: sensitivity`: which parameters matter most to a metric, or which components to the downtime."""

import numpy as np

from ..analysis.findings import Findings, NoAnswer
from ..evaluation.points import Points
from ..metric_names import label
from ..sensitivity import elasticities, importance, morris, sobol

_ANALYSES = {
    "local": elasticities.analyse,
    "sobol": sobol.analyse,
    "morris": morris.analyse,
    "importance": importance.analyse,
}


def run(findings: Findings) -> None:
    study = findings.study
    findings.details |= {"analysis": study.style, "of": study.metric}
    findings.rows = findings.in_detail(Points())
    if not np.isfinite(findings.rows.solved.metric(study.metric)[0]):
        raise NoAnswer(f"the {label(study.metric)} has no finite value for this plant. Choose another metric.")
    findings.details["indices"] = _ANALYSES[study.style](findings)
