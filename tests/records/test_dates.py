"""Dates are read through an outage log, whose mean up time is then the gap between its two failures."""

from datetime import date, datetime

import pytest

COLUMNS = {"start": "when"}
FIRST, SECOND = datetime(2024, 3, 4, 9, 15), datetime(2024, 3, 25, 14, 45)
GAP = 21 * 24 + 5.5


def log(*dates):
    return "when;note\n" + "".join(f"{cell};x\n" for cell in dates)


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y/%m/%d %H:%M:%S",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d.%m.%y %H:%M",
        "%d-%b-%y %H:%M",
        "%d März %Y %H:%M",
        "%A, %B %d, %Y at %I:%M%p",
        "%a, %d %b %Y %H:%M:%S +0200",
        "%Y年%m月%d日 %H:%M",
        "%Y%m%dT%H%M",
        "%Y%m%d %H:%M",
        "%Y%m%d%H%M",
        "%Y%m%d%H%M%S",
    ],
)
def test_spellings(mean, spelling):
    assert mean(log(FIRST.strftime(spelling), SECOND.strftime(spelling)), columns=COLUMNS) == GAP


def test_workbook_dates(mean):
    assert mean({"Log": [["when"], [FIRST], [SECOND]]}, columns=COLUMNS) == GAP


def test_dates_of_digits_alone_ignore_the_unit_of_durations(mean):
    content = "when,for\n20240131,60\n20240201,60\n"
    assert mean(content, columns={**COLUMNS, "duration": "for"}, unit="min") == 23


def test_zones_are_put_on_one_clock(mean):
    assert mean(log("2024-01-01T12:00+02:00", "1 Jan 2024 12:00 EST"), columns=COLUMNS) == 7


def test_the_time_zone_key_allows_for_summer_time(mean):
    content = log("2024-03-30 12:00", "2024-03-31 12:00")
    assert mean(content, columns=COLUMNS) == 24
    assert mean(content, columns=COLUMNS, time_zone="Europe/Oslo") == 23


def test_an_ambiguous_order_is_settled_by_its_key(mean, refusal):
    content = log("03/04/2024", "04/04/2024")
    assert 'Set the key "date_order" to dmy or mdy' in refusal(content, columns=COLUMNS)
    assert mean(content, columns=COLUMNS, date_order="dmy") == 24
    assert mean(content, columns=COLUMNS, date_order="mdy") == 31 * 24


def test_the_window_may_be_a_date_object(mean):
    window = {"from": date(2024, 1, 1), "to": "2024-01-11"}
    assert mean(log("2024-01-05"), columns=COLUMNS, window=window, hours_per_unit=24.0) == 10


def test_day_numbers_need_the_unit_key(mean, refusal, warned):
    assert 'day numbers. Say what they count with the key "unit"' in refusal(log(45000, 45002), columns=COLUMNS)
    assert mean(log(45000, 45002), columns=COLUMNS, unit="d") == 48
    assert "numbered_dates" in warned("when,for\n45000,1\n45002,1\n", columns={**COLUMNS, "duration": "for"}, unit="h")


def test_a_workbook_that_swapped_day_and_month_is_refused(refusal, fitted):
    text = [["13/01/2024"], ["20/02/2024"], ["25/03/2024"]]
    swapped = [[datetime(2024, month, 1)] for month in (2, 5, 9)]
    assert "swapped day and month" in refusal({"Log": [["when"], *text, *swapped]}, columns=COLUMNS)
    sound = [*swapped, [datetime(2024, 9, 13)]]
    assert fitted({"Log": [["when"], *text, *sound]}, columns=COLUMNS)["x"].counts["failures"] == 6


@pytest.mark.parametrize(
    ("dates", "keys", "message"),
    [
        (["2024-01-01", "2024-01-05", "2024-02-30"], {}, ':4: column "when": "2024-02-30" is not a date'),
        (["2024-01-01", "2024-01-05", "9999-12-31"], {}, "is not a date from 1902 to 2199"),
        (["13/01/2024", "14/01/2024", "01/15/2024"], {}, '"01/15/2024" is not a date'),
        (["2024-01-01", "2024-01-05", "2024-01-09 10:00 CST"], {}, "is not a date"),
        (["2024-01-01 10:00Z", "2024-01-05 10:00"], {}, ':3: column "when": "2024-01-05 10:00" has no time zone'),
        (["2024-01-01"], {"hours_per_unit": None}, "the study's time_unit is not a time"),
        (["2024-01-01"], {"window": {"to": 5}}, "Write a date like 2024-01-31"),
        (["2024-01-01"], {"window": {"to": "03/04/2024"}}, "Write a date like 2024-01-31"),
        ([5], {"window": {"to": "2024-01-01"}}, "Write a plain number"),
        ([5], {"window": {"from": 9, "to": 1}}, 'must have "from" before "to"'),
        ([1_700_000_000], {}, "Unix times in seconds"),
        ([1_700_000_000_000], {}, "Unix times in milliseconds"),
    ],
)
def test_faults_name_their_place_and_cause(refusal, dates, keys, message):
    assert message in refusal(log(*dates), columns=COLUMNS, **keys)
