"""Uploading sheets, and downloading the routes and the record."""

import csv
import io

import openpyxl
import pytest

from routestream.feeds import sheets
from tests.web.events import MORNING, event, fleet, order, van

FLEET = "/v1/fleets/default"
SHEET = """Order,Customer,Lat,Lon,Weight (kg),Window
a,Kiosk,52.51,13.41,5,09:00-11:00
b,Bakery,52.52,13.42,7,
"""
FORMULA = '=HYPERLINK("http://example.com","x")'


@pytest.fixture
def service(service):
    service.given(fleet(), van())
    return service


def upload(service, text, **query):
    query = {"date": "2026-03-02", "timezone": "Europe/Berlin"} | query
    return service.client.post(f"{FLEET}/sheets/orders", content=text, params=query)


def sent(reading):
    return [(each["type"], each["request_id"]) for each in reading["events"]]


def test_an_upload_tells_what_was_understood_and_changes_nothing(service):
    reading = upload(service, SHEET + "c,Hotel,north,13.4,1,\n", name="monday.csv").json()
    assert sent(reading) == [("request.created", "a"), ("request.created", "b")]
    assert {"header": "Customer", "field": "contact_name"} in reading["columns"]
    assert (reading["bad_rows"], reading["faults"][0][:16]) == (1, "monday.csv row 4")
    assert service.client.get(f"{FLEET}/requests").json() == {"requests": []}
    service.client.post("/v1/events?wait=true", json=reading["events"]).raise_for_status()
    (window,) = service.client.get(f"{FLEET}/requests/a").json()["delivery"]["windows"]
    assert window["start"] == "2026-03-02T08:00:00Z"


def test_a_mended_sheet_sends_only_changes_and_revives_nothing(service):
    service.given(*upload(service, SHEET).json()["events"])
    service.given(event("request.cancelled", MORNING + 1, request_id="a"))
    assert sent(upload(service, SHEET).json()) == []
    assert sent(upload(service, SHEET.replace(",7,", ",8,")).json()) == [("request.updated", "b")]


def test_an_order_cancelled_days_ahead_is_not_revived(service):
    service.given(event("fleet.updated", period_s=3600))
    service.given(*upload(service, SHEET, date="2026-03-05").json()["events"])
    service.given(event("request.cancelled", request_id="a"))
    service.given(event("clock.advanced", MORNING + 2 * 86_400))
    assert service.client.get(f"{FLEET}/requests/a").status_code == 404
    assert sent(upload(service, SHEET, date="2026-03-05").json()) == []


def test_a_column_can_be_given_another_meaning(service):
    (first, _) = upload(service, SHEET, column="Customer=contact_notes").json()["events"]
    assert first["contact"] == {"notes": "Kiosk"}


@pytest.mark.parametrize(
    ("text", "query", "status", "cause"),
    [
        ("", {}, 422, "empty"),
        (SHEET, {"timezone": "Mars/Olympus"}, 422, "timezone"),
        (SHEET, {"column": "Customer"}, 422, "HEADER=FIELD"),
        (SHEET, {"encoding": "klingon"}, 422, "klingon"),
        (SHEET + "c,,x,y,,\n", {"cancel_missing": True}, 422, "bad rows"),
        (None, {}, 413, "bytes"),
    ],
    ids=range(6),
)
def test_a_bad_upload_gets_its_cause(service, text, query, status, cause):
    body = b"x" * (sheets.MAX_SHEET_BYTES + 1) if text is None else text
    response = upload(service, body, **query)
    assert response.status_code == status
    assert cause in response.json()["detail"]


@pytest.mark.parametrize("what", ["routes", "history"])
def test_a_formula_in_a_name_stays_text_in_each_download(service, what):
    service.given(*(order(name, contact={"name": FORMULA}) for name in ("done", "open")))
    service.given(
        event("stop.completed", MORNING + 900, vehicle_id="van-1", stop_id="done/delivery")
    )
    text = service.client.get(f"{FLEET}/{what}?format=csv")
    cells = [cell for row in csv.reader(io.StringIO(text.text)) for cell in row]
    assert {cell for cell in cells if FORMULA in cell} == {"'" + FORMULA}
    assert text.headers["content-disposition"] == f'attachment; filename="{what}.csv"'
    book = openpyxl.load_workbook(
        io.BytesIO(service.client.get(f"{FLEET}/{what}?format=xlsx").content)
    )
    kinds = {cell.data_type for row in book.active for cell in row if cell.value == FORMULA}
    assert kinds == {"s"}


def test_the_historys_day_is_that_of_the_time_zone(service):
    service.given(order(), event("request.cancelled", MORNING + 60, request_id="order-1"))

    def count(date, timezone):
        query = {"date": date, "timezone": timezone}
        return len(service.client.get(f"{FLEET}/history", params=query).json()["rows"])

    assert [count(day, "UTC") for day in ("2026-03-01", "2026-03-02")] == [0, 1]
    assert [count(day, "Pacific/Honolulu") for day in ("2026-03-01", "2026-03-02")] == [1, 0]
