from math import log

import pytest

AGES = {"time": "t", "failed": "f"}
BETWEEN = {"after": "a", "before": "b"}


@pytest.mark.parametrize(
    "words", ["F S", "Failed suspended", "yes NO", "f Susp", "1 0", "1.0 0.0", "TRUE FALSE", "ja nein"]
)
def test_usual_status_words(mean, words):
    assert mean("t,f\n10,{0}\n20,{1}\n30,{0}\n".format(*words.split()), columns=AGES) == 30


def test_own_status_words(mean):
    content = "t,f\n10,seized\n20,\n30,Cracked\n"
    assert mean(content, columns=AGES, status={"failed": ["seized", "cracked"], "working": ""}) == 30


def test_a_column_named_censored_needs_the_status_key(mean, refusal):
    content, columns = "t,Censored\n10,0\n20,1\n30,0\n", {"time": "t", "failed": "censored"}
    assert 'Say which with the key "status"' in refusal(content, columns=columns)
    assert mean(content, columns=columns, status={"failed": 0, "working": 1}) == 30


def test_counts_and_entry_ages(fitted):
    content = "t,f,n,e\n10,F,2,\n30,S,3,10\n99,F,0,0\n5,S,1,5\n"
    fit = fitted(content, columns={**AGES, "count": "n", "entry": "e"})["x"]
    assert fit.parameters["mean"] == pytest.approx((2 * 10 + 3 * 20) / 2)
    assert fit.notes[1:] == (
        "1 row(s) with no entry age taken as watched from new.",
        "1 row(s) left out because the unit was watched for no time and did not fail.",
        "1 row(s) have a count of zero.",
    )


def test_intervals_with_open_ends(mean):
    assert mean("a,b\n,10\n10,20\n20,\n20,inf\n", columns=BETWEEN) == -10 / log(5 / 7)  # 5 of 7 intervals survived


def test_no_status_column_warns_if_one_may_have_been_missed(warned):
    assert "all_failed" in warned("t,Outcome\n10,removed\n", columns={"time": "t"})
    assert "all_failed" not in warned("t\n10\n", columns={"time": "t"})


@pytest.mark.parametrize("header", ["km", "Cycles to failure", "Mileage"])
def test_a_measure_of_use_taken_as_time_warns(warned, header):
    content, columns = f"{header}\n10\n", {"time": header}
    assert "unit_in_header" in warned(content, columns=columns)
    assert "unit_in_header" not in warned(content, columns=columns, hours_per_unit=None)


@pytest.mark.parametrize("header", ["Age (min)", "age_min", "Minutes run", "AgeMin", "TTFMins", "t/min"])
def test_a_header_in_another_unit_needs_the_unit_key(mean, refusal, warned, header):
    content, columns = f"{header}\n60\n180\n", {"time": header}
    assert "names a unit (min" in refusal(content, columns=columns)
    assert mean(content, columns=columns, unit="min") == 2
    assert "unit_in_header" in warned(content, columns=columns, unit="d")


def test_a_row_of_units_counts_as_the_header(refusal):
    assert "names a unit (days)" in refusal("t,f\ndays,-\n10,F\n", columns=AGES)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("t,f\n1,F\n,F\n", {}, ':3: column "t": an empty cell is not a number'),
        ("t,f\nnan,F\n", {}, '"nan" is not a number'),
        ("t,f\n5 km,F\n", {}, '"5 km" is not a number'),
        ("t,f\n-1,F\n", {}, '"-1" is negative'),
        ("t,f\n1e999,F\n", {}, "outside the limits of 1e-15 to 1e+15"),
        ("t,f\n0,F\n", {}, 'a failure at "0" leaves no time in service'),
        ("t,f\n1,2\n", {}, ':2: column "f": "2" does not say whether this is a failure'),
        ("t,f\n1,F\n", {"status": {"failed": "a", "working": "b"}}, '"F" is not listed in the key "status"'),
        ("t,f\n1,S\n", {}, 'cannot fit "x": none of the 1 record(s) ends in a failure'),
        ("t,f\n0,S\n", {}, "none of the 0 record(s)"),
        ("t,f\n1,F\n", {"unit": "d", "hours_per_unit": None}, '"unit" cannot be converted'),
        ("t,n\n1,1.5\n", {"columns": {"time": "t", "count": "n"}}, '"1.5" is not a whole number'),
        ("t,e\n1,2\n", {"columns": {"time": "t", "entry": "e"}}, '"2" is past the age in this row'),
        ("a,b\n2,1\n", {"columns": BETWEEN}, '"1" is less than the age in the "after" column'),
        ("a,b\n1,2\n-,-\n", {"columns": BETWEEN}, "neither age is given"),
    ],
)
def test_faults_name_their_place_and_cause(refusal, content, keys, message):
    assert message in refusal(content, **{"columns": AGES, **keys})
