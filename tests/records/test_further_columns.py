"""A further column is refused only if it may change the meaning, and is never passed over if it does."""

import pytest

from availopt.studies.errors import InputError

LIVES = "|300,{0}|100,{1}|400,{0}|200,{1}"
LOG = "|0,1,{0}|11,12,{1}|22,23,{0}|33,34,{1}"
DAYS = "|2024-01-13,{0}|2024-01-15,{1}|2024-01-17,{0}|2024-01-19,{1}"


def mean(fits):
    return pytest.approx(fits["x"].parameters["mean"], rel=1e-6)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Notes", ("", "found during inspection")),
        ("Comments", ("bearing failed", "called maintenance")),
        ("Comments", ("tripped at 3 PM", "seal leak")),
        ("Brand", ("SKF", "FAG")),
        ("Temperature", (40, 60)),
        ("Reported by", ("Joe", "Ann")),
        ("Scheduled by", ("jk", "ab")),
        ("Planned cost", (500, 900)),
        ("PM interval", (500, 900)),
        ("Weight (kg)", (12, 15)),
        ("Action taken", ("replaced", "repaired")),
        ("Category", ("Mechanical", "Electrical")),
        ("Reason", ("seal leak", "bearing")),
        ("Part number", (6205, 6206)),
        ("Year", (2019, 2020)),
    ],
)
def test_harmless_columns(guess, header, cells):
    assert mean(guess(f"Hours,{header}" + LIVES.format(*cells))[1]) == 250
    _, fits = guess(f"Start,End,{header}" + LOG.format(*cells))
    assert mean(fits) == 10
    assert "unused_column" not in dict(fits["x"].warnings)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Hours,Status,Date,Downtime|10,F,2024-01-15,2|20,S,2024-01-13,1|30,F,2024-01-19,3", 30),
        ("Time to failure,Report date|10,2024-01-15|30,2024-01-13", 20),
        ("Hours,Failure date|900,2024-01-15|300,2024-01-13", 600),
        ("Life,Status,Odometer|10,F,5|20,S,9", 30),
        ("Start,End,Serial|0,1,a|11,12,b|22,23,c", 10),
        ("Tag,Start,End,Serial|P,0,1,a|P,11,12,b|P,22,23,c", 10),
        ("Hours,Status,Number in state|10,F,2|20,S,1", 20),
        ("Hours,Status,Stück|10,F,2|20,S,1", 20),
        ("TimeOff,TimeOn|2024-01-13 00:00,2024-01-13 02:00|2024-01-15 04:00,2024-01-15 08:00", 50),
        ("Component,Hours,Status|a,1,F|a,2,S|a,3,F|a,4,F|a,5,F|b,1,S|b,2,F|b,3,F|b,4,F|b,7,F", 4),
        ("Pump,Hours,Status|A,1,F|B,2,S|A,3,S|B,4,F|A,5,F|B,9,F", 6),
    ],
)
def test_tables_that_are_read(guess, content, expected):
    assert mean(guess(content)[1]) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Start,End,Text" + LOG.format("pump tripped", "yearly overhaul of the pump and motor"), "says yearly"),
        ("Start,End,Cause" + LOG.format("bearing", "no demand"), "says no demand"),
        ("Start,End,Severity" + LOG.format("Trip", "Warning"), "says warning"),
        ("Start,End,Outage class" + LOG.format("FO", "MO"), "may tell failures"),
        ("Start,End,Type" + LOG.format("seal leak", "pump service"), "may tell failures"),
        ("Start,End,Type" + LOG.format("Breakdown", "Mechanical"), "may tell failures"),
        ("Start,End,Plant" + LOG.format("North", "South"), "may name assets"),
        ("Hours,Category" + LIVES.format("crack", "no crack"), "may tell failures"),
        ("Hours,Failure code" + LIVES.format(17, 0), "may tell failures"),
        ("Hours,Still on site" + LIVES.format("no", "yes"), "may tell failures"),
        ("Hours,Comment" + LIVES.format("broke", "still going"), "says still going"),
        ("Start,Koniec" + DAYS.format("2024-01-20", "2024-01-21"), "may hold when they ended"),
        ("Start,duration_ms" + DAYS.format(900, 800), "may hold how long"),
        ("Start,Duration (dd:hh:mm)" + DAYS.format("00:07:00", "01:02:00"), "the header has days"),
        ("Actual start,Failure date" + DAYS.format("2024-01-11", "2024-01-12"), "before the work did"),
        ("Hours at install,Hours at removal" + LIVES.format(500, 600), "at which each life began"),
        (
            "Installed,Failed on,Sold|2024-01-13,2024-01-15,|2024-01-13,,2024-01-14|2024-01-13,2024-01-19,",
            "dates only for units taken as still in service",
        ),
    ],
)
def test_columns_that_change_the_meaning(guess, content, message):
    with pytest.raises(InputError, match=message):
        guess(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Hours,Status,Remark" + LIVES.format("F,", "F,repair scheduled next day"), "says repair scheduled"),
        ("Hours,Status,Ilość|300,F,1|100,S,4|200,F,1|400,F,4|250,F,1|50,F,4", "may count the units"),
        ("Unit,Start,End,Site|1,0,1,N|1,11,12,S|1,22,23,N|1,33,34,S", "several assets of one name"),
    ],
)
def test_weak_signs_are_warnings(guess, content, message):
    assert message in dict(guess(content)[1]["x"].warnings)["unused_column"]


def test_the_meter_of_a_single_asset(guess):
    content = "Date,Running hours,Status" + "".join(f"|2024-01-1{n},{n}00,{'FS'[n == 6]}" for n in range(1, 7))
    with pytest.raises(InputError, match='name it as the role "meter"'):
        guess(content)
    assert mean(guess(content, columns=["meter=Running hours"])[1]) == 600 / 5
    assert mean(guess(content, "ignore=Running hours", columns=["time=Running hours"])[1]) == 2100 / 5


@pytest.mark.parametrize(
    "moments",
    [
        "13JAN2024:01:30:00|15JAN2024:14:00:00",
        "2024-01-13-01.30.00.000000|2024-01-15-14.00.00.000000",
        "13-JAN-24 01.30.00.000000 AM|15-JAN-24 02.00.00.000000 PM",
        "13.1.2024 1.30|15.1.2024 14.00",
        "2024-01-13 01.30|2024-01-15 14.00",
        "Sat Jan 13 01:30:00 2024|Mon Jan 15 14:00:00 2024",
        "01:30 13/01/2024|14:00 15/01/2024",
    ],
)
def test_moments_as_other_systems_write_them(guess, moments):
    assert mean(guess(f"Start|{moments}")[1]) == 60.5
