"""Sets availopt's figures beside those of the reference simulator."""

import math

from availopt.studies import run
from reference.estimates import WAITS, long_run

STANDARD_ERRORS = 4.5
LENGTH = 12_000


def evaluate(model, time_unit="h", **keys):
    study = {"kind": "evaluate", "seed": 0, "precision": 0.007, "max_events": 1e6, "spread": False} | keys
    return run({"model": model, "time_unit": time_unit, "studies": {"study": study}})["study"].rows[0]


def with_causes(row):
    """With the unavailability that each sort of waiting causes among its metrics. The parts' errors are added up."""
    metrics, errors = dict(row["metrics"]), dict(row["errors"])
    for cause in WAITS:
        lines = [line for line in row["breakdown"] if line["cause"] == cause]
        metrics[cause] = sum(line["unavailability"] for line in lines)
        errors[cause] = sum(line["errors"]["unavailability"] for line in lines)
    return {"metrics": metrics, "errors": errors}


def differences(row, reference, samples=math.inf, errors=STANDARD_ERRORS):
    """The metrics that disagree. An outcome that none of so many `samples` met leaves no trace in an error."""
    apart = {}
    for metric, (value, error) in reference.items():
        noise = math.hypot(error, row["errors"].get(metric, 0), max(value, 1) / samples)
        if not abs(row["metrics"][metric] - value) <= errors * noise + 1e-6 * value:
            apart[metric] = row["metrics"][metric], value, noise
    return apart


def assert_agrees(row, reference, samples=math.inf):
    assert differences(row, reference, samples) == {}


def assert_long_run_agrees(model):
    """A quarter of the run has twice the error. So one within half as many errors is as near as the whole must be."""
    row = evaluate(model)
    if differences(row, long_run(model, LENGTH / 4, seed=1, batches=20), errors=STANDARD_ERRORS / 2):
        assert_agrees(row, long_run(model, LENGTH))
