"""Records as plants keep them. An exponential mean is the time watched over the failures, which is counted by hand."""

from math import log

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from availopt import studies
from availopt.studies.records import durations, limits

LOG = {"asset": "a", "start": "s", "end": "e"}
METER = {"asset": "a", "meter": "m", "failed": "f"}
SERIALS = {"installed": "i", "removed": "r", "failed": "f"}
SPLIT = {"start": ["d", "s"], "end": ["d", "e"]}
FLEET = {"file": "fleet.csv", "columns": {"asset": "a", "from": "in", "to": "out"}}
WINDOW = {"from": 0, "to": 100}


def means(fits):
    return pytest.approx({key: fit.parameters["mean"] for key, fit in fits.items()}, rel=1e-6)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("1d 04:30", 28.5),
        ("2 days, 3:15:00", 51.25),
        ("0 days 00:20:00", 1 / 3),
        ("1h 20m", 4 / 3),
        ("1h20m30s", 1 + 20.5 / 60),
        ("1 day 2 hours and 30 minutes", 26.5),
        ("PT36H", 36),
        ("P1DT1H30M", 25.5),
        ("1.04:30:00", 28.5),
    ],
)
def test_durations(mean, cell, hours):
    assert mean(f't\n"{cell}"\n', columns={"time": "t"}) == hours


@pytest.mark.parametrize("cell", ["20m", "1h 2d", "2h 03:00", "PT", "1d 04:75", "1d x"])
def test_doubtful_durations_are_refused(refusal, cell):
    assert "is not a number" in refusal(f"t\n{cell}\n", columns={"time": "t"})


def test_m_means_minutes_in_a_column_where_it_stands_beside_h(mean):
    assert mean("t\n1h 20m\n40m\n", columns={"time": "t"}) == 1


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.timedeltas().map(abs).filter(lambda span: span.days < 10**6))
def test_what_python_prints_is_read_back(span):
    assert durations.hours(str(span), ".", False) == pytest.approx(span.total_seconds() / 3600)


def test_a_night_shift_ends_on_the_next_day(fitted, refusal):
    content = "d,s,e\n2024-03-30,23:00,04:00\n2024-04-01,10:00,\n"
    keys = {"columns": SPLIT, "window": {"from": "2024-03-30", "to": "2024-04-01 12:00"}}
    assert means(fitted(content, **keys)) == {"x": (23 + 30) / 2, "x.repair": 5 + 2}
    assert means(fitted(content, **keys, time_zone="Europe/Oslo")) == {"x": (23 + 30) / 2, "x.repair": 4 + 2}
    assert "is not a date" in refusal(content + "2024-04-02,,11:00\n", **keys)


def test_swapped_times_of_day_warn(warned):
    assert "overnight" in warned("d,s,e\n2024-01-13,10:00,08:00\n2024-01-20,15:00,14:00\n", columns=SPLIT)


def test_a_status_beside_bounds(mean, refusal):
    columns = {"after": "a", "before": "b", "failed": "f"}
    content = "a,b,f\n10,10,Left\n10,20,interval\n20,20,right\n10,20,S\n"
    assert mean(content, columns=columns) == -10 / log(5 / 7)  # 5 of 7 intervals survived
    assert 'the column for "before" is empty' in refusal(content + "5,,F\n", columns=columns)


@pytest.mark.parametrize(("word", "keys"), [("left", {}), ("cracked", {"status": {"found": {"contains": "CRACK"}}})])
def test_units_found_failed(mean, word, keys):
    content = f"t,f\n10,{word}\n10,ok\n10,ok\n10,ok\n"
    assert mean(content, columns={"time": "t", "failed": "f"}, **keys) == -10 / log(3 / 4)


def test_service_dates(mean, warned):
    content = "i,r,f\n0,30,F\n10,50,planned\n60,,\n70,120,F\n110,,\n"
    assert mean(content, columns=SERIALS, window={"to": 100}) == 30 + 40 + 40 + 30
    assert mean(content, columns=SERIALS, window={"from": 20, "to": 100}) == 10 + 30 + 40 + 30
    assert "window_assumed" in warned(content, columns=SERIALS)


def test_meters(mean, warned):
    content = "a,m,f\nA,10,F\nB,40,S\nA,25,F\nA,30,planned\nA,50,F\nA,50,S\n"
    assert mean(content, columns=METER) == 90 / 3
    assert mean(content, columns=METER, at_start="unknown") == 40 / 2
    late = "a,m,f\n" + "".join(f"A,{reading},F\n" for reading in (900, 910, 920, 930, 940, 950, 960))
    assert "late_records" in warned(late, columns=METER)
    assert "meter_order" in warned(late + "A,5,F\n", columns=METER)


@settings(max_examples=10, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.tuples(st.sampled_from("ABC"), st.integers(1, 99)), min_size=1, max_size=9), st.randoms())
def test_a_meter_log_in_any_order_gives_its_lives(mean, lives, random):
    rows = [f"{a},{sum(life for b, life in lives[: at + 1] if a == b)},F\n" for at, (a, _) in enumerate(lives)]
    random.shuffle(rows)
    assert mean("a,m,f\n" + "".join(rows), columns=METER) == np.mean([life for _, life in lives])


def test_each_asset_is_watched_while_in_service(fitted, refusal, tmp_path):
    (tmp_path / "fleet.csv").write_text("a,in,out\nA,-50,\nB,20,60\nC,90,130\nD,110,\n")
    content, keys = "a,s,e\nA,10,12\nB,30,34\n", {"columns": LOG, "window": WINDOW, "assets": FLEET}
    fits = fitted(content, **keys)
    assert means(fits) == {"x": (98 + 36 + 10) / 2, "x.repair": 3}
    assert fits["x"].observed == pytest.approx({"availability": 144 / 150, "mean_up_time": 72, "mean_down_time": 3})
    assert means(fitted(content, **keys, at_start="unknown")) == {"x": 88 + 36 + 10, "x.repair": 3}
    assert "outside this asset's dates in service" in refusal(content + "B,70,71\n", **keys)
    assert '"E" is not in the key "assets"' in refusal(content + "E,70,71\n", **keys)


def test_unused_dates_in_a_list_of_assets_warn(warned, tmp_path):
    (tmp_path / "fleet.csv").write_text("a,in,out\nA,2024-01-01,2024-02-01\n")
    content = "a,s,e\nA,2024-01-10,2024-01-11\n"
    keys = {"columns": LOG, "window": {"from": "2024-01-01", "to": "2024-03-01"}}
    assert "unused_column" in warned(content, **keys, assets={**FLEET, "columns": {"asset": "a", "from": "in"}})
    assert "unused_column" not in warned(content, **keys, assets=FLEET)


def test_a_study_keeps_the_whole_path_of_its_list_of_assets(tmp_path):
    (tmp_path / "fleet.csv").write_text("a,in,out\nA,0,\n")
    (tmp_path / "log.csv").write_text("a,s,e\nA,10,12\n")
    (tmp_path / "s.yaml").write_text(
        f"data: {{x: {{file: log.csv, columns: {LOG}, assets: {FLEET}, window: {WINDOW}}}}}"
    )
    stored = studies.load(tmp_path / "s.yaml").document
    assert studies.load(stored).source.fits["x"].parameters == pytest.approx({"mean": 98})


def test_the_power_law_counts_running_time_since_the_asset_entered_service(fitted, refusal, tmp_path):
    content, keys = "a,s,e\nA,30,40\nA,70,75\nA,90,95\n", {"columns": LOG, "window": WINDOW, "fit": "power_law"}
    shape = 3 / np.log(80 / np.array([30, 60, 75])).sum()
    expected = pytest.approx({"shape": shape, "scale": 80 / 3 ** (1 / shape)}, rel=1e-5)
    assert fitted(content, **keys)["x"].parameters == expected
    assert fitted("a,m,f\nA,30,F\nA,60,F\nA,75,F\nA,80,S\n", columns=METER, fit="power_law")["x"].parameters == expected
    assert "needs the assets' ages" in refusal(content, **keys, at_start="unknown")
    (tmp_path / "fleet.csv").write_text("a,in,out\nA,-20,\n")
    shape, scale = fitted(content, **keys, assets=FLEET)["x"].parameters.values()
    assert (100 / scale) ** shape - (20 / scale) ** shape == pytest.approx(3, rel=1e-4)


def test_a_fit_unlike_its_log_warns(warned):
    starts = np.cumsum(np.tile([0.01, 0.02, 90, 100, 110], 12))
    content = "s\n" + "\n".join(map(str, starts))
    assert "unlike_the_log" in warned(content, columns={"start": "s"}, fit="lognormal")
    assert "unlike_the_log" not in warned(content, columns={"start": "s"})


GROUPED = "a,s,e,m,c\nA,10,12,Seal,pump\nA,40,46,bearing,pump\nB,50,54,seal.,fan\n"
GROUPS = {**LOG, "mode": "m", "class": "c"}


def test_each_mode_and_class_has_a_fit(fitted):
    fits = fitted(GROUPED, columns=GROUPS, window=WINDOW, assets=2)
    lives = {"x": 188 / 3, "x.Seal": 94, "x.bearing": 188, "x.pump": 46, "x.fan": 96}
    lives |= {"x.pump.Seal": 92, "x.pump.bearing": 92, "x.fan.Seal": 96}
    repairs = dict(zip((f"{key}.repair" for key in lives), (4, 3, 6, 4, 4, 2, 6, 4), strict=True))
    assert means(fits) == lives | repairs


def test_a_mode_is_fitted_as_if_the_others_were_listed_as_working(fitted):
    content = "t,f\n" + "".join(f"{age},{'abs'[age % 3]}\n" for age in range(5, 200, 7))
    columns = {"time": "t", "failed": "f"}
    apart = fitted(
        content, columns={**columns, "mode": "f"}, status={"failed": ["a", "b"], "working": "s"}, fit="gamma"
    )
    alone = fitted(content, columns=columns, status={"failed": "a", "working": ["b", "s"]}, fit="gamma")
    assert apart["x.a"].parameters == alone["x"].parameters


def test_assets_with_no_class_are_reported_unless_listed(fitted, warned, tmp_path):
    assert "ungrouped" in warned(GROUPED, columns=GROUPS, window=WINDOW, assets=3)
    (tmp_path / "fleet.csv").write_text("a,c\nC,fan\nA,pump\nB,fan\nD,valve\n")
    fleet = {"file": "fleet.csv", "columns": {"asset": "a", "class": "c"}}
    fits = fitted(GROUPED, columns=LOG, window=WINDOW, assets=fleet)
    assert fits["x.fan"].parameters["mean"] == pytest.approx(196)
    assert "valve" in dict(fits["x"].warnings)["not_fitted"]


def test_a_model_uses_the_fit_of_one_mode(tmp_path):
    (tmp_path / "log.csv").write_text(GROUPED)
    entry = {"file": str(tmp_path / "log.csv"), "columns": GROUPS, "window": WINDOW, "fit": "exponential"}
    seal = {
        "life": {"fitted": "x.Seal"},
        "corrective": "fix",
        "repairs": {"fix": {"takes": {"fitted": "x.Seal.repair"}}},
    }
    result = studies.run(studies.load({"data": {"x": entry}, "model": {"components": {"seal": seal}}}))
    assert result["today"].rows[0]["metrics"]["availability"] == pytest.approx(94 / 97)


def test_names_that_clash_are_kept_apart(fitted):
    fits = fitted(GROUPED + "B,70,71,repair,fan\nB,80,81,fan,fan\n", columns=GROUPS, window=WINDOW)
    assert [fits[key].counts["failures"] for key in ("x.repair", "x.repair_", "x.fan", "x.fan_")] == [5, 1, 1, 3]


def test_too_many_groups_are_refused(refusal, monkeypatch):
    monkeypatch.setattr(limits, "GROUPS", 7)
    assert "limit of 7 modes" in refusal(GROUPED, columns=GROUPS)


def test_filters_that_match_nothing(fitted, refusal, mean):
    content, columns = "t,c\n10,Seal leak\n30,P-1\n", {"time": "t"}
    assert mean(content, columns=columns, unless={"c": {"contains": "LEAK"}}) == 30
    assert 'Did you mean "seal leak"?' in refusal(content, columns=columns, unless={"c": "seal leaks"})
    assert "which no row holds" in refusal(content, columns=columns, where={"c": [{"contains": "fan"}]})
    warnings = dict(fitted(content, columns=columns, unless={"c": "P-17"})["x"].warnings)
    assert "leaves out nothing" in warnings["unmatched_filter"]


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("i,r,f\n5,3,F\n", {"columns": SERIALS}, "before the unit was installed"),
        ("i,r,f\n5,,F\n1,2,F\n", {"columns": SERIALS}, 'a failure with no date in "removed"'),
        ("i,r,f\n5,6,\n", {"columns": SERIALS}, "does not say whether"),
        ("a,m,f\nA,5,F\nA,5,F\n", {"columns": METER}, "leaves no running"),
        ("a,m,f\nA,5,left\n", {"columns": METER}, "a failure at an unknown age"),
        ("t,f\n5,interval\n", {"columns": {"time": "t", "failed": "f"}}, "a failure at an unknown age"),
        ("s,p\n5,no\n9,\n", {"columns": {"start": "s", "planned": "p"}}, "does not say whether"),
        (GROUPED + "B,70,71,seal,pump\n", {"columns": GROUPS}, "is not the class that this asset has"),
        ("t\n5\n", {"columns": {"time": "t"}, "fit": "power_law"}, "an outage log or a meter log"),
        ("t\n5\n", {"columns": {"time": "t"}, "where": {"t": {"contains": " "}}}, "must not be empty"),
        ("s,f,p\n5,F,0\n", {"columns": {"start": "s", "failed": "f", "planned": "p"}}, "Name only one"),
        (
            "s,f\n5,unplanned\n",
            {
                "columns": {"start": "s", "failed": "f"},
                "status": {"failed": {"contains": "unplanned"}, "working": {"contains": "planned"}},
            },
            "two meanings",
        ),
    ],
)
def test_faults_name_their_cause(refusal, content, keys, message):
    assert message in refusal(content, **keys)
