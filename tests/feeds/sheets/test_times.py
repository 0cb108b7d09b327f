from datetime import date
from zoneinfo import ZoneInfo

import pytest

from tests.feeds.sheets.reading import events, fault, imported, one_row, order


def windows(cells, **options):
    return [
        tuple(window.get(side, "")[5:16] for side in ("start", "end"))
        for window in order(cells, **options)["delivery"]["windows"]
    ]


@pytest.mark.parametrize(
    "written",
    [
        *("14:30", "14:30:00", "2:30 PM", "2.30pm", "14.30", "14h30", "1430", "14:30 Uhr"),
        *("2026-03-02 14:30", "2026/3/2 14:30", "2.3.2026 14:30", "02.03.26, 14:30"),
        *(
            "2 Mar 2026 14:30",
            "Mon, March 2nd, 2026 at 2:30 p.m.",
            "02-Mar-26 14:30",
            "2. März 14:30",
        ),
        *("2026-03-02T13:30:00.000Z", "2026-03-02 08:30-05:00", "2026-03-02 13:30 UTC"),
        *("1772458200", "1772458200000", "46083.6041666667", "0.6041666667"),
    ],
)
def test_the_usual_spellings_of_a_time(written):
    assert windows({"from": written}) == [("03-02T13:30", "")]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("9:00\u201311:00", [("03-02T08:00", "03-02T10:00")]),
        ("2-4pm", [("03-02T13:00", "03-02T15:00")]),
        ("9am to noon", [("03-02T08:00", "03-02T11:00")]),
        ("22:00 - 02:00", [("03-02T21:00", "03-03T01:00")]),
        ("08:00-00:00", [("03-02T07:00", "03-02T23:00")]),
        ("2026-03-05 09:00-11:00", [("03-05T08:00", "03-05T10:00")]),
        ("before 10:00, after 15:00", [("", "03-02T09:00"), ("03-02T14:00", "")]),
    ],
)
def test_whole_windows_in_one_cell(written, expected):
    assert windows({"Time window": written}) == expected


def local(cells, **options):
    """The windows as "09:00-17:00", in UTC."""
    task = order(cells, zone=ZoneInfo("UTC"), **options)["delivery"]
    sides = [[w.get(side, "")[11:16] for side in ("start", "end")] for w in task.get("windows", [])]
    return " ".join(map("-".join, sides))


SPELLINGS = {
    "09:00-17:00": "9-5|9 to 5|9 till 5|9a-5p|9am-5|9:00-5:00|0900-1700|9h-17h|between 9 and 5|"
    "from 9 until 5pm|von 9 bis 17 Uhr|9~17|9 A.M. - 5 P.M.|9.00-17.00 hrs|Business hours",
    "13:00-15:00": "1-3|1:00-3:00|1-3pm|1pm-3|13-15|1 - 3 p.m.|1 o'clock to 3 o'clock",
    "08:00-20:00": "8-8",
    "11:00-13:00": "11-1|11-1pm|11am-1",
    "09:00-12:00": "9-12|9-noon|9 - 12 noon|9-12am|9-12pm|9 to midday",
    "12:00-14:00": "12-2|noon-2|Lunchtime",
    "19:00-21:00": "7-9pm|7pm-9",
    "14:30-16:00": "2.30-4|2.30-4pm",
    "01:00-03:00": "01:00-03:00|1-3am|1am-3",
    "04:00-14:00": "4-14",
    "22:00-06:00": "22-6|10pm-6|10-6am",
    "00:00-17:00": "COB|close of business",
    "00:00-12:00": "AM|a.m.|Morning|mornings only",
    "12:00-00:00": "PM",
    "00:00-00:00": "00:00-00:00",
    "-09:00": "by 9am|before 9|pre 9|pre-9am|<9:00|no later than 9|9:00 latest|up to 9",
    "-17:00": "by 5|by COB|until 5:00",
    "14:00-": "after 2|from 2pm|not before 14:00|2pm onwards|14:00+|>14:00|ab 14 Uhr",
    "10:30-10:30": "10:30|at 10:30am|half past 10",
    "09:00-12:00 14:00-17:00": "9-12, 2-5|9-12,14-17|9-12 / 2-5|9:00-12:00/14:00-17:00|9-12 & 2-5",
    "": "ASAP|Anytime|any|All day|flexible|TBC|AM/PM|24h",
}


@pytest.mark.parametrize(("meant", "spellings"), SPELLINGS.items())
def test_the_ordinary_ways_of_writing_a_window(meant, spellings):
    read = {text: local({"Window": text}) for text in spellings.split("|")}
    assert read == dict.fromkeys(read, meant)


@pytest.mark.parametrize(
    "headers",
    [
        "Open|Close",
        "Opens at|Closes at",
        "Opening time|Closing time",
        "Earliest|Deliver by",
        "Deliver after|Deliver before",
        "Not before|No later than",
        "Customer open time|Customer close time",
        "Requested from|Required by",
        "TW1 start|TW1 end",
        "Delivery time from|Delivery time to",
        "Time (from)|Time (to)",
    ],
)
def test_the_ordinary_headers_of_a_window(headers):
    assert local(dict(zip(headers.split("|"), ("9", "5"), strict=True))) == "09:00-17:00"


@pytest.mark.parametrize(
    ("cells", "meant"),
    [
        (
            {"Open 1": "9", "Close 1": "12", "Open 2": "2", "Close 2": "5"},
            "09:00-12:00 14:00-17:00",
        ),
        ({"Slot": "AM", "Deadline": "10:30"}, "00:00-10:30"),
        ({"Open": "8", "Close": "8"}, "08:00-20:00"),
        ({"Gate opens": "0700", "Must arrive by": "3pm"}, "07:00-15:00"),
        ({"From": "any", "To": "by 11am"}, "-11:00"),
        ({"From": "18:00", "To": "12am"}, "18:00-00:00"),
    ],
)
def test_columns_combine(cells, meant):
    assert local(cells) == meant


def test_a_deadline_of_midnight_is_the_end_of_the_day():
    assert windows({"to": "00:00"}) == [("", "03-02T23:00")]


def test_an_hour_with_no_am_or_pm_is_said_aloud_until_the_flag_settles_it():
    [warning] = imported("id,lat,lon,window\na,1,2,1-3\nb,1,2,9-11\nc,1,2,2-4").warnings
    assert "row 2 (and 1 more row)" in warning
    assert "read as 13:00-15:00; if that is wrong, pass --small-hours" in warning
    assert local({"window": "1-3"}, small_hours="am") == "01:00-03:00"
    assert local({"window": "6-8"}, small_hours="pm") == "18:00-20:00"
    assert imported("id,lat,lon,window\na,1,2,1-3", small_hours="pm").warnings == []


def test_a_sheet_that_counts_to_24_keeps_its_early_hours():
    result = imported("id,lat,lon,from,to\na,1,2,4:30,5:30\nb,1,2,13:00,15:00")
    assert result.events[0]["delivery"]["windows"][0]["start"] == "2026-03-02T03:30:00Z"
    assert "read as 04:30-05:30" in result.warnings[0]


@pytest.mark.parametrize(
    "cells", [{"Gate": "1630"}, {"Ship on": "2026-03-04"}, {"Lead time": "2"}, {"X1": "AM"}]
)
def test_a_column_of_times_that_is_not_read_gets_a_warning(cells):
    [warning] = imported(one_row(cells)).warnings
    assert warning.startswith(f"{next(iter(cells))!r} holds times that the plan does not use")
    assert imported(one_row(cells), columns=dict.fromkeys(cells, "metadata")).warnings == []


def test_a_rows_date_overrules_the_flag_and_alone_means_that_whole_day():
    assert windows({"date": "2026-03-29", "to": "12:00"}) == [("", "03-29T10:00")]
    assert windows({"date": "2026-03-29"}) == [("03-28T23:00", "03-29T22:00")]


def test_a_header_can_say_utc():
    assert windows({"Deadline (UTC)": "12:00"}) == [("", "03-02T12:00")]


@pytest.mark.parametrize(
    ("written", "unsettled", "flag", "settled", "expected"),
    [
        ("03/04/2026 9:00", {}, "--date-order", {"day_first": True}, "04-03T07:00"),
        ("03/04 9:00", {}, "--date-order", {"day_first": False}, "03-04T08:00"),
        ("9:00", {"zone": None}, "--timezone", {}, "03-02T08:00"),
        ("9:00", {"day": None}, "--date", {"day": date(2026, 7, 1)}, "07-01T07:00"),
        ("2026-10-25 02:30", {}, "--repeated-hour", {"second_pass": False}, "10-25T00:30"),
        ("2026-10-25 02:30", {}, "--repeated-hour", {"second_pass": True}, "10-25T01:30"),
    ],
)
def test_an_ambiguous_time_names_its_row_and_the_flag_that_settles_it(
    written, unsettled, flag, settled, expected
):
    line = fault({"from": written}, **unsettled)
    assert line.startswith("sheet row 2: from: ")
    assert f"pass {flag} " in line
    assert windows({"from": written}, **settled) == [(expected, "")]


def test_one_unmistakable_date_settles_the_order_of_the_others():
    first, _ = events("id,lat,lon,from\na,1,2,03/04/2026 9:00\nb,1,2,03/13/2026 9:00")
    assert first["delivery"]["windows"] == [{"start": "2026-03-04T08:00:00Z"}]


def test_a_missing_flag_is_reported_once_for_all_rows():
    [line] = imported("id,lat,lon,to\na,1,2,9:00\nb,1,2,9:30\nc,1,2,10:00", zone=None).faults
    assert line.startswith("sheet row 2 (and 2 more rows): to: 09:00 has no time zone")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"from": "2026-03-29 02:30"}, "skipped by a clock change"),
        ({"from": "2026-02-30 09:00"}, "month 2 has no day 30"),
        ({"from": "25:00"}, "is not a date or time"),
        ({"from": "09:00-11:00"}, "is not a date or time"),
        ({"from": "9:00 CST"}, "is not a date or time"),
        ({"window": "09:00-05:00"}, "ends (05:00) before it starts (09:00)"),
        ({"window": "soonish"}, "is not a span"),
        ({"window": "11-Sep"}, "a spreadsheet turns 9-11 into a date"),
        ({"Delivery time": "10"}, "may be an hour of the day or a number of minutes"),
        ({"window": "14-16", "by": "12:00"}, "leave no time between them"),
    ],
)
def test_an_impossible_time_is_refused(cells, cause):
    assert cause in fault(cells)
