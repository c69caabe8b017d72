"""`kind: policy`: the best rule for acting on the state of the whole plant."""

from ..analysis.findings import Findings
from ..rules import full


def run(findings: Findings) -> None:
    if findings.study.style == "observed":
        from ..rules import observed  # it brings in much of SciPy

        observed.run(findings)
    else:
        full.run(findings)
