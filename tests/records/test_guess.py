"""`availopt fit` reads a table rightly, or names the doubt and the key that settles it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from availopt.studies.errors import InputError
from availopt.studies.records.vocabulary import DATES, roles_for


def mean(fits):
    return pytest.approx(fits["x"].parameters["mean"], rel=1e-6)


OUTAGES = "|2024-01-13 00:00,2024-01-13 02:00|2024-01-15 04:00,2024-01-15 08:00"


@pytest.mark.parametrize(
    "header",
    [
        "date_start,date_end",
        "EventStart,EventEnd",
        "time_on,time_off",
        "STARTTIME,ENDTIME",
        "Timestamp start,Timestamp end",
        "Start of outage,End of outage",
        "Malfunction Start,Malfunct. end",
        "ACTSTART,ACTFINISH",
        "Actual Start,Actual Finish",
        "Down Time,Up Time",
        "Date down,Date up",
        "Failure Date,Restored At",
        "Failure time,Repair date",
        "Stop time,Restart time",
        "Start,Stop",
        "From,To",
        "Alarm raised,Alarm cleared",
        "opened_at,closed_at",
        "Start (UTC),End (UTC)",
        "Out of service,Returned to service",
        "Curtailment start,Curtailment end",
        "Störungsbeginn,Störungsende",
        "Date de début,Date de fin",
        "Timestamp,End",
        "DowntimeStartDT,DowntimeEndDT",
    ],
)
def test_headers_of_outages(guess, header):
    columns, fits = guess(header + OUTAGES)
    assert [columns["start"], columns["end"]] == header.split(",")
    assert mean(fits) == 50


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.sampled_from(["start", "end"]),
    st.permutations(["event", "date", "*"]),
    st.sampled_from(["", "_", " ", "-", "."]),
    st.sampled_from([str.lower, str.upper, str.title]),
)
def test_word_order_and_case_do_not_matter(role, words, joint, style):
    header = joint.join(style(word.replace("*", role)) for word in words)
    assert [*roles_for(header, DATES)] == [role]


METER = "A,10,F|A,25,F|A,31,F|A,50,F|A,58,S|B,14,F|B,20,F|B,33,F|B,47,F|B,62,S"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Date,From,To|13/01/2024,23:00,01:00|16/01/2024,03:00,04:00", 50),
        (
            "Start date,Start time,End date,End time|2024-01-13,23:00,2024-01-14,1:00|2024-01-16,3:00,2024-01-16,4:00",
            50,
        ),
        ("Day,Time,Downtime|2024-01-13,11:00 PM,2|2024-01-16,3:00 AM,1", 50),
        ("Date,Duration (h)|2024-01-13,2|2024-01-15,1", 46),
        ("WO,Start,End,Status|1,0,1,Closed|2,11,12,Closed|3,22,23,Open", 10),
        ("Start,End,Work type|0,1,CM|11,12,PM|22,23,CM", 20),
        ("Start,End,Is planned?|0,1,No|11,12,Yes|22,23,No", 20),
        ("Start,End,Scheduled|0,1,|11,12,x|22,23,", 20),
        ("Start,End,Unplanned|0,1,1|11,12,0|22,23,1", 20),
        ("Start,End,Duration|0,1,1|11,12,1|22,23,1", 10),
        ("turbine_num,Start,End|1,0,1|2,5,6|1,11,12", 21 / 2),
        ("Tag,Equipment name,Start,End|1,a,0,1|2,b,5,6|1,a,11,12", 21 / 2),
        ("Hours in service,Whatever|10,Failed|20,Still running", 30),
        ("TimeToFailure,F/S,Number of units|10,F,2|20,S,1", 20),
        ("Age at entry,Age,Event|5,10,1|0,20,0", 25),
        ("Serial no,Install date,Failure date|a,2024-01-13,2024-01-15|b,2024-01-14,", 72),
        ("Date in service,Date removed,Running hours,Status|2024-01-13,2024-01-15,10,F|2024-01-13,,20,S", 30),
        ("Truck,Hour meter,Event|A,10,1|A,25,0|B,5,0", 30),
        ("Unit,Hours,Status|" + METER, 15),
        ("Hours,Status,Side|10,F,left|20,S,right|30,F,right|40,F,left", 100 / 3),
        ("Start,End,Fault code|0,1,E1|11,12,E2|22,23,E1", 10),
        ("Start,End,Fault,Department|0,1,seal,Maintenance|11,12,motor,Operations|22,23,belt,Maintenance", 10),
        ("Shift date,Stopped,Started|13/01/2024,23:00,01:00|16/01/2024,03:00,04:00", 50),
        ("Start,End,Preventive maintenance (Y/N)|0,1,N|11,12,Y|22,23,N", 20),
        ("Name x,Age,Note|Pump 1,10 h,failed|Pump 2,20 h,running", 30),
        ("Hours,Site|10,North|20,South|30,North|40,South", 25),
    ],
)
def test_tables_that_leave_no_doubt(guess, content, expected):
    assert mean(guess(content)[1]) == expected


LIVES = "|30,{0}|10,{1}|40,{0}|20,{1}"
LOG = "|0,1,{0}|11,12,{1}|22,23,{0}|33,34,{1}"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Hours,Stav" + LIVES.format("porucha", "v provozu"), '"Stav" .* may tell failures'),
        ("Hours,d" + LIVES.format(0, 1), '"d" .* may tell failures'),
        ("Hours,Remark" + LIVES.format("seized", "swapped in planned stop"), '"Remark" says swapped'),
        ("Hours,Cause" + LIVES.format("wear", ""), '"Cause" .* may tell failures'),
        ("Hours,Failure date" + LIVES.format("2024-01-13", ""), "may be read as time or as start"),
        ("Hours,Censored" + LIVES.format(0, 1), 'Say which with the key "status"'),
        ("Age,Status,Unit" + LIVES.format("F,days", "F,h"), "gives units"),
        ("Age,Status,Exclude" + LIVES.format("F,", "F,x"), "rows that do not count"),
        ("Age,Status,Number" + LIVES.format("F,3", "S,12"), "may count the units"),
        ("Age,Status,Planned|5,S,no" + LIVES.format("F,no", "F,yes"), '"Planned" .* may tell failures'),
        ("Alter (Tage),Status" + LIVES.format("F", "S"), "names a unit"),
        ("Start,End,Order type" + LOG.format("ZM01", "ZM02"), '"Order type" .* may tell failures'),
        ("Start,End,Description" + LOG.format("seal leak", "Annual inspection"), "says annual inspection"),
        ("Start,End,Reason" + LOG.format("seal leak", "Preventive work"), "says preventive work"),
        ("Start,End,Stop reason" + LOG.format("jam", "no boxes"), '"Stop reason" .* may tell failures'),
        ("Hours,Cause" + LIVES.format("failed", "swapped"), '"Cause" .* may tell failures'),
        ("Date,Start,End|45000,8:30,9:00|45001,14:00,14:30", "holds only times of day"),
        ("Hours,Number of failures|900,2|700,1|800,2", "several failures within one running time"),
        ("Age,Status,n" + LIVES.format("F,3", "S,12"), "may count the units"),
        ("Start,End,Code" + LOG.format(101, 102), '"Code" .* may tell failures'),
        ("Start,End,Status" + LOG.format("Stop", "Warning"), "does not say whether this is a failure"),
        ("Start,End,Kompressor" + LOG.format("K1", "K2"), '"Kompressor" .* the role "asset"'),
        ("Planned start,Planned end" + OUTAGES, "do not show which column"),
        ("Shift start,Shift end" + OUTAGES, "do not show which column"),
        ("Serial,Start,End|a,0,90|b,10,70|c,20,100", 'use the roles "installed" and "removed"'),
        ("Date,Start,End|2024-01-13,830,900|2024-01-14,1400,1430", "holds dates"),
        ("Date,Machine,Hours|2024-01-13,A,2|2024-01-15,A,1", "may be read as time or as start"),
        ("Pump,Hours|A,10|A,25|A,31|B,14|B,20", 'name the two as the roles "asset" and "meter"'),
        ("Pump,Hours,Status|A,25,F|A,58,S|A,10,F|B,62,S|B,14,F", '"asset" and "meter"'),
        ("Kolo,Hours,Status|" + METER, '"asset" and "meter"'),
        ("Site,Hours,Status|" + METER, '"asset" and "meter"'),
        ("Lower,Upper,Note|10,10,R|10,20,I|20,20,R|0,10,L|10,20,I|20,20,R", '"Note" .* may tell failures'),
        ("Odometer,Status|10,F|25,F", "do not show which column"),
        (
            "Pump,Installed,Failure date|A,2020-01-13,2021-01-13|A,2020-01-13,2022-01-13|A,2020-01-13,2023-01-13",
            "same day of installation",
        ),
    ],
)
def test_doubts_are_named(guess, content, message):
    with pytest.raises(InputError, match=message):
        guess(content)


def test_keys_settle_doubts(guess):
    content = "Hours,Stav" + LIVES.format("porucha", "v provozu")
    assert mean(guess(content, "ignore=Stav")[1]) == 25
    words = ("status.failed.contains=poru", "status.working=v provozu")
    assert mean(guess(content, *words, columns=["failed=Stav"])[1]) == 50
    assert mean(guess(content, "where.Stav.contains=CHA")[1]) == 35
    assert mean(guess("Kolo,Hours,Status|" + METER, columns=["asset=Kolo", "meter=Hours"])[1]) == 15
    log = "Tag,a,b|2024-01-13,830,900|2024-01-14,1400,1430"
    assert mean(guess(log, columns=["start=Tag+a", "end=[Tag, b]"])[1]) == 29


def test_assets_that_repeat_with_separate_lives_are_mentioned(guess):
    _, fits = guess("Pump,Hours,Status|A,30,F|A,10,F|A,20,S|B,25,F|B,40,F|B,5,S")
    assert mean(fits) == 130 / 4
    assert "repeated_assets" in dict(fits["x"].warnings)


def test_a_study_gets_the_doubts_as_warnings(warned, refusal):
    content, columns = "Start,End,Preventive\n0,1,0\n11,12,1\n22,23,0\n", {"start": "Start", "end": "End"}
    assert "unused_column" in warned(content, columns=columns)
    assert "unused_column" not in warned(content, columns=columns, ignore="preventive")
    assert 'Did you mean "Preventive"?' in refusal(content, columns=columns, ignore="Preventiv")
