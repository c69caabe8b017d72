from math import log

import numpy as np
import pytest

COLUMNS = {"asset": "a", "date": "d", "stage": "s"}
ONE_STAGE = {"columns": COLUMNS, "stages": ["good"], "failure_dates": "found"}
#: Three of five intervals of 10 are survived.
VISITS = "a,d,s\nA,10,good\nA,20,failed\nB,10,good\nB,20,good\nB,30,failed\n"
RENEWALS = "A,0,new\nB,0,installed\n"
MEAN = -10 / log(3 / 5)


@pytest.mark.parametrize(
    ("content", "keys", "expected"),
    [
        (VISITS + RENEWALS, {}, MEAN),
        (VISITS, {"at_start": "new", "window": {"from": 0}}, MEAN),
        (VISITS, {}, -10 / log(1 / 3)),
        (VISITS + RENEWALS + "A,30,good\n", {"renewed_on": "failed"}, -10 / log(4 / 6)),
        (VISITS + RENEWALS + "A,20,renewed\nA,20,good\nA,30,good\n", {}, -10 / log(4 / 6)),
        (VISITS + RENEWALS, {"window": {"to": 25}}, -10 / log(3 / 4)),
        (VISITS + RENEWALS, {"failure_dates": "exact"}, 25),
        (VISITS + RENEWALS + "C,0,new\n", {"failure_dates": "exact", "window": {"to": 40}}, 45),
        (VISITS.replace("failed", "4") + RENEWALS, {"stages": {"good": [1, 2], "failed": 4}}, MEAN),
        (
            "a,d,s,r\nA,0,,x\nA,10,good,\nA,20,failed,yes\nA,30,good,no\nA,40,good,\nA,50,failed,\n",
            {"columns": {**COLUMNS, "renewed": "r"}},
            MEAN,
        ),
    ],
)
def test_one_stage_has_its_closed_form(fitted, content, keys, expected):
    assert fitted(content, **{**ONE_STAGE, **keys})["x.good"].parameters["mean"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("fit", "shapes"), [("exponential", (1, 1)), ("weibull", (2.5, 1.6))])
def test_a_simulated_fleet_is_recovered(fitted, fit, shapes):
    """Visits are irregular, failures are dated exactly, and half of the worn assets found are renewed."""
    random, rows, scales = np.random.default_rng(0), ["a,d,s"], np.array([300, 150])
    for asset in range(150):
        now = 0.0
        while now < 2000:
            rows.append(f"{asset},{now:.4f},renewed")
            worn, failed = now + np.cumsum(scales * random.weibull(shapes))
            while (now := now + random.uniform(60, 140)) < failed:
                rows.append(f"{asset},{now:.4f},{'good' if now < worn else 'worn'}")
                if now > worn and random.random() < 0.5:
                    break
            else:
                now = failed
                rows.append(f"{asset},{now:.4f},failed")
    keys = {"stages": ["good", "worn"], "failure_dates": "exact", "window": {"to": 2000}}
    fits = fitted("\n".join(rows), columns=COLUMNS, fit=fit, **keys)
    assert list(fits) == ["x.good", "x.worn"]
    for found, shape, scale in zip(fits.values(), shapes, scales, strict=True):
        truth = {"shape": shape, "scale": scale} if fit == "weibull" else {"mean": scale}
        assert found.parameters == pytest.approx(truth, rel=0.1)


def test_a_stage_never_left_is_reported(fitted):
    fits = fitted(VISITS.replace("failed", "worn"), **{**ONE_STAGE, "stages": ["good", "worn"]})
    assert list(fits) == ["x.good"]
    assert "No asset was seen to leave worn" in fits["x.good"].notes[-1]


def test_assumptions_warn(warned):
    assert "window_assumed" in warned(VISITS, **{**ONE_STAGE, "failure_dates": "exact"})
    assert "unknown_age" in warned(VISITS + "A,0,new\n", **ONE_STAGE, fit="best")


def test_failures_need_the_key_that_dates_them(refusal):
    assert 'Set the key "failure_dates"' in refusal(VISITS, columns=COLUMNS, stages=["good"])


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        ("C,5,fair\n", {}, ':7: column "s": "fair" is not one of the stages (good)'),
        ("C,5,\n", {}, ':7: column "s": no stage is given'),
        ("A,30,good\n", {}, ':7: column "s": "good" follows a worse stage or a failure, with no renewal'),
        ("A,20,good\n", {}, "contradicts another row"),
        ("", {"fit": "weibull"}, "the assets' ages are unknown"),
        ("", {"window": {"to": 15}}, "no asset was seen to leave the first stage"),
        ("", {"columns": {"date": "d", "stage": "s", "renewed": "a"}}, '"A" does not say whether it was renewed'),
    ],
)
def test_faults_name_their_place_and_cause(refusal, rows, keys, message):
    assert message in refusal(VISITS + rows, **{**ONE_STAGE, **keys})
