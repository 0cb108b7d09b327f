import csv
import io
import re
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from routestream.feeds.sheets import history_file, route_sheet, routes_file, vehicle_summary
from routestream_schemas import Location, RequestStatus, RouteUpdated, Stop

SIX = 1_777_874_400  # 2026-05-04T06:00:00Z
HEAD = {"fleet_id": "default", "time": SIX}


def plan(text):
    """A plan with `text` in every place that a user fills."""
    stop = Stop(
        stop_id="s",
        kind="delivery",
        request_id=text,
        location=Location(lat=-33.5, lon=-70.25),
        **dict.fromkeys(("leave_at", "arrival", "start", "end"), SIX),
        late_s=90,
        load={text: 2},
    )
    route = RouteUpdated(**HEAD, vehicle_id=text, version=1, cause="x", distance_m=0, stops=[stop])
    planned = RequestStatus(**HEAD, request_id=text, state="assigned", metadata={text: text})
    left = RequestStatus(**HEAD, request_id="z", state="unassigned", reason="skills", detail=text)
    return [route], [planned, left]


def test_stops_in_local_time_and_then_what_is_unassigned():
    stop, left = csv.DictReader(io.StringIO(route_sheet(*plan("a"), ZoneInfo("Europe/Berlin"))))
    expected = {
        "vehicle_id": "a",
        "sequence": "1",
        "start": "2026-05-04 08:00:00",
        "timezone": "Europe/Berlin",
        "late_min": "1.5",
        "lat": "-33.5",
        "load_a": "2",
        "metadata.a": "a",
    }
    assert expected.items() <= stop.items()
    assert (left["kind"], left["request_id"], left["note"]) == ("unassigned", "z", "skills: a")


def test_semicolons_come_with_decimal_commas():
    assert ";-33,5;-70,25;" in route_sheet(*plan("a"), separator=";")


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text("=+-@\uff1d \t\r\n,;\"'a", min_size=1, max_size=6), st.sampled_from(",;\t"))
def test_no_cell_can_become_a_formula_whichever_separator_opens_the_file(text, separator):
    sheet = re.sub(r"-(33|70)", r"\1", route_sheet(*plan(text), separator=separator))
    for opened_with in ",;\t":
        for row in csv.reader(io.StringIO(sheet, newline=""), delimiter=opened_with):
            assert not any(cell.lstrip().startswith(tuple("=+-@\uff1d")) for cell in row)


def record(text, **fields):
    """A row of history with `text` in every place that a user fills."""
    return {
        "request_id": text,
        "state": "completed",
        "vehicle_id": text,
        "contact": {"name": text},
        "started": "2026-05-04T06:00:00Z",
        "finished": "2026-05-04T06:05:00.500Z",
        "report": {"note": text, "metadata": {text: text}},
    } | fields


@pytest.mark.parametrize("text", ["=1+1", "#N/A", "007", "+44 20", "a/b:[c]*'", "x" * 200])
def test_a_workbook_keeps_text_as_text(text):
    for data in routes_file(*plan(text), "xlsx"), history_file([record(text)], "xlsx"):
        book = load_workbook(io.BytesIO(data))
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
        assert {cell.data_type for cell in cells} <= {"s", "n", "d"}
        assert sum(cell.value == text for cell in cells) >= 4


def test_characters_that_a_workbook_or_a_terminal_would_act_on_are_left_out():
    assert load_workbook(io.BytesIO(routes_file(*plan("a\x1b\ufffe"), "xlsx")))
    assert b"\x1b" not in routes_file(*plan("a\x1b[2J"), "text")


def test_the_record_is_in_local_time_and_no_cell_of_it_is_a_formula():
    data = history_file([record("=x", late_s=90)], "csv", ZoneInfo("Europe/Berlin"))
    [row] = csv.DictReader(io.StringIO(data.decode("utf-8-sig")))
    assert (row["started"], row["late_min"]) == ("2026-05-04 08:00:00", "1.5")
    assert row["report.note"] == row["contact.name"] == row["report.metadata.=x"] == "'=x"


def test_the_summary_counts_each_vehicles_outcomes():
    rows = [
        record("v", late_s=600),
        record("v", state="failed", finished="2026-05-04T06:05:00Z"),
        record("v", state="assigned", late_s=6000, started=None, finished=None),
        {"request_id": "z", "state": "expired"},
    ]
    van, nobody = vehicle_summary(rows)
    counts = [van[name] for name in ("requests", "completed", "failed", "open", "late")]
    assert (counts, van["max_late_min"]) == ([3, 1, 1, 1, 1], 10)
    assert van["last_finished"] == "2026-05-04T06:05:00.500Z"
    assert (nobody["vehicle_id"], nobody["expired"]) == (None, 1)
    sheet = load_workbook(io.BytesIO(history_file(rows, "xlsx")))["By vehicle"]
    assert sheet["J2"].value == datetime.fromisoformat("2026-05-04 06:00")
