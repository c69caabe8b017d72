import numpy as np
import pytest

COLUMNS = {"asset": "a", "start": "s", "end": "e"}
WATCHED = {"columns": COLUMNS, "window": {"from": 0, "to": 100}}
LOG = "a,s,e\nB,50,54\nA,40,46\nA,10,12\n"


@pytest.mark.parametrize(
    ("rows", "keys", "up", "repair", "note"),
    [
        ("", {}, 188 / 3, 4, "2 up time(s) counted from the window's start"),
        ("", {"assets": 5}, 488 / 3, 4, "3 asset(s) have no outage"),
        ("", {"assets": ["a", "b", "c"]}, 288 / 3, 4, "1 asset(s) have no outage"),
        ("", {"at_start": "unknown"}, 128, 4, "2 up time(s) left out"),
        ("A,41,42\nA,45,47\nA,47,49\n", {}, 185 / 3, 5, "3 outage(s) merged"),
        ("b ,50,54\n", {}, 188 / 3, 4, "1 asset name(s) joined"),
        ("B,90,\n", {}, 178 / 4, 22 / 3, "1 outage(s) still open"),
        ("B,90,130\n", {}, 178 / 4, 22 / 3, "1 outage(s) still open"),
        ("B,120,130\n", {}, 188 / 3, 4, "1 outage(s) after the window"),
        ("B,-20,-10\n", {}, 188 / 3, 4, "1 outage(s) before the window"),
        ("B,-20,4\n", {}, 184 / 3, 4, "1 up time(s) counted from the window's start"),
        ("B,70,70\n", {"zero_length": "drop"}, 188 / 3, 4, "1 outage(s) of zero length left out"),
    ],
)
def test_means_are_time_over_events(fitted, rows, keys, up, repair, note):
    fits = fitted(LOG + rows, **WATCHED, **keys)
    assert {key: fit.parameters["mean"] for key, fit in fits.items()} == pytest.approx({"x": up, "x.repair": repair})
    assert note in "\n".join(fits["x"].notes)


def test_zero_length_outages_are_failures_with_short_repairs(fitted):
    fits = fitted(LOG + "B,70,70\n", **WATCHED)
    assert fits["x"].parameters["mean"] == pytest.approx(188 / 4)
    assert 12 / 4 < fits["x.repair"].parameters["mean"] < 14 / 4
    assert "coarse_times" in dict(fits["x.repair"].warnings)


def test_durations_stand_for_ends(fitted):
    columns = {"asset": "a", "start": "s", "duration": "d"}
    fits = fitted("a,s,d\nB,50,4:00\nA,40,6\nA,10,120 min\n", **{**WATCHED, "columns": columns})
    assert [fit.parameters["mean"] for fit in fits.values()] == pytest.approx([188 / 3, 4])


def test_planned_outages_are_neither_failures_nor_repairs(fitted):
    content = "a,s,e,f\nA,10,12,unplanned\nA,40,46,planned\n"
    fits = fitted(content, **{**WATCHED, "columns": {**COLUMNS, "failed": "f"}})
    assert [fit.parameters["mean"] for fit in fits.values()] == pytest.approx([92, 2])


def test_repairs_have_their_own_distribution_or_none(fitted):
    assert fitted(LOG, **WATCHED, fit_repair="lognormal")["x.repair"].distribution == "lognormal"
    assert list(fitted(LOG, **WATCHED, fit_repair="none")) == ["x"]
    assert list(fitted("a,s,e\nA,5,5\n", **WATCHED)) == ["x"]


def test_assumptions_warn(warned):
    assert {"assets_assumed", "window_assumed"} <= set(warned(LOG, columns=COLUMNS))
    assert warned(LOG, **WATCHED, assets=2) == ["few_failures"]
    assert "similar_assets" in warned("a,s,e\nPump-1,1,2\nPump 1,5,6\n", **WATCHED, assets=2)


def test_a_simulated_fleet_is_recovered_through_a_late_window(fitted):
    random = np.random.default_rng(0)
    spells = np.stack([100 * random.weibull(2.5, (600, 12)), random.lognormal(1, 0.5, (600, 12))], axis=-1)
    times = spells.reshape(600, -1).cumsum(axis=1).reshape(600, 12, 2)
    content = "a,s,e\n" + "".join(f"{a},{s:.4f},{e:.4f}\n" for a, own in enumerate(times) for s, e in own if s < 450)
    fits = fitted(content, columns=COLUMNS, fit="best", at_start="unknown", window={"from": 150, "to": 450})
    assert fits["x"].parameters == pytest.approx({"shape": 2.5, "scale": 100}, rel=0.04)
    assert fits["x.repair"].parameters == pytest.approx({"mu": 1, "sigma": 0.5}, rel=0.04)


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        ("A,60,59\n", {}, ':5: column "e": "59" is before the outage\'s start'),
        ("A,20,open\n", {}, ':5: column "e": this outage is still open, yet the asset has a later one'),
        (",60,61\n", {}, ':5: column "a": the asset is not named'),
        ("", {"assets": 1}, 'names 2 assets, but "assets" is 1'),
        ("", {"assets": ["A"]}, ':2: column "a": "B" is not in the key "assets"'),
        ("", {"window": {"from": 70, "to": 80}}, "no outage lies within a window"),
        ("", {"fit_repair": "weibull", "where": {"a": "B"}}, 'cannot fit "x.repair"'),
    ],
)
def test_faults_name_their_place_and_cause(refusal, rows, keys, message):
    assert message in refusal(LOG + rows, **{**WATCHED, **keys})
