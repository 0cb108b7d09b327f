import pytest

from tests.feeds.sheets.reading import events, fault, imported, one_row, order


@pytest.mark.parametrize(
    ("cells", "demand"),
    [
        ({"Weight": "1 250,5"}, {"kg": 1250.5}),
        ({"Weight (t)": "1.25"}, {"kg": 1250}),
        ({"Weight (kg)": "100 lbs"}, {"kg": 45.359237}),
        ({"kg": "1,000,000", "Volume (l)": "500"}, {"kg": 1_000_000, "m3": 0.5}),
        ({"m³": "0,125", "Pallets": "2", "Qty": "n/a"}, {"m3": 0.125, "pallets": 2}),
        ({"Demand": "4", "demand_roll_cages": "1"}, {"units": 4, "roll_cages": 1}),
    ],
)
def test_amounts_come_in_one_unit_for_each_dimension(cells, demand):
    assert order(cells)["demand"] == demand


@pytest.mark.parametrize(
    "cells",
    [{"Service": "90"}, {"Service (h)": "1,5"}, {"Duration": "1:30"}, {"service_s": "1h 30min"}],
)
def test_durations(cells):
    assert order(cells)["delivery"]["service_s"] == 5400


def test_an_assumed_unit_is_announced():
    assert "plain numbers are read as min" in imported(one_row({"Service": "9"})).notes[-1]


def test_a_number_with_two_readings_needs_proof_or_a_flag():
    assert "--decimal" in fault({"kg": "1.250"})
    assert order({"kg": "1.250"}, decimal_mark=",")["demand"] == {"kg": 1250}
    assert order({"kg": "1.250", "m3": "0.5"})["demand"]["kg"] == 1.25
    assert order({"kg": "1.250", "lat": "52,5", "lon": "13,4"})["demand"] == {"kg": 1250}


@pytest.mark.parametrize(
    "place",
    ["lat;lon\n-33,500;151.250", "lat;lon\n33°30'S;E 151.25°", "Coordinates\n-33.5, 151.25"],
)
def test_coordinates(place):
    [event] = events("id;" + place.replace("\n", "\na;"))
    assert event["delivery"]["location"] == {"lat": -33.5, "lon": 151.25}


def test_each_kind_of_request_from_one_sheet():
    sheet = (
        "id;type;lat;lon;pickup lat;pickup lon;pickup service;service\n"
        "a;;1;2\nb;Collection;1;2\nc;visit;1;2\nd;;1;2;3;4;1;2"
    )
    *simple, shipment = events(sheet)
    assert [list(event)[-1] for event in simple] == ["delivery", "pickup", "visit"]
    assert shipment["pickup"] == {"location": {"lat": 3, "lon": 4}, "service_s": 60}
    assert shipment["delivery"] == {"location": {"lat": 1, "lon": 2}, "service_s": 120}


def test_the_remaining_fields():
    cells = {"Depot": "01", "Ready": "7:00", "Skills": "cold, tail lift", "Priority": "High"}
    event = order(cells)
    assert (event["depot_id"], event["ready_at"]) == ("01", "2026-03-02T06:00:00Z")
    assert (event["skills"], event["priority"]) == (["cold", "tail lift"], 75)


def test_a_point_and_zero_is_dropped_only_from_a_column_of_whole_numbers():
    def ids(*written):
        sheet = "id,lat,lon\n" + "\n".join(f"{text},1,2" for text in written)
        return [event["request_id"] for event in events(sheet)]

    assert ids("1.0", "2.0") == ["1", "2"]
    assert ids("1.0", "1.1") == ["1.0", "1.1"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"id": "3.5E+14"}, "has lost digits"),
        ({"kg": "#REF!"}, "holds the spreadsheet error #REF!"),
        ({"kg": "NaN"}, "'NaN' is not a number"),
        ({"kg": "-3"}, "must be at least 0"),
        ({"kg": "3 boxes"}, "is not a number (of kg, t, g, lb)"),
        ({"lat": "13.4 E"}, "is not a latitude"),
        ({"Due date": "2026-03-02 14:00"}, "--column 'Due date=window_end'"),
        ({"Pickup window": "9-11"}, "the row is a delivery with no pickup coordinates"),
        ({"type": "fragile"}, "--column"),
    ],
)
def test_a_cell_that_would_be_misread_is_refused(cells, cause):
    assert cause in fault(cells)


@pytest.mark.parametrize(
    "cells", [{"Drop time (mins)": "5"}, {"Drop time": "0:05"}, {"Delivery time": "5 min"}]
)
def test_a_time_in_minutes_is_spent_at_the_stop(cells):
    assert order(cells)["delivery"] == {"location": {"lat": 52.5, "lon": 13.4}, "service_s": 300}


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"Weight": "n/a"}, "'Weight' is empty for 1 order (a), which means no load"),
        ({"Weight (stone)": "3"}, "holds amounts that the plan does not use"),
        ({"Stop time": "09:30"}, "is read as 9.5 hours at the stop"),
        ({"Gate shuts": "4pm"}, "'Gate shuts' is read as window_end; if that is wrong"),
        ({"Member from": "2019-01-01"}, "holds times that the plan does not use"),
        ({"Notes": "Not after 3pm"}, "names a time, which the driver sees and the plan does not"),
        ({"Status": "Query"}, "'Query' is not a known status, so the order is planned"),
    ],
)
def test_a_doubtful_reading_gets_a_warning(cells, said):
    [warning] = imported(one_row(cells)).warnings
    assert said in warning


def test_columns_of_yes_and_no_are_skills_named_by_their_headers():
    sheet = "id,lat,lon,Frozen,Two men,Skill: ADR\na,1,2,Y,no,\nb,1,2,n,TRUE,x\nc,1,2,N,,"
    read = events(sheet, columns={"Frozen": "skills", "Two men": "skills"})
    assert [event.get("skills") for event in read] == [["Frozen"], ["Two men", "ADR"], None]
    assert order({"Skills": "1"})["skills"] == ["1"]


def test_a_vehicle_locks_an_order_and_a_status_cancels_or_passes_over_it():
    result = imported(
        "id,lat,lon,Truck,Force,Status\n"
        "a,1,2,T1,yes,New\nb,,,T1,,Canceled by customer\nc,1,2,T1,,Delivered\nd,1,2,any,,"
    )
    assert [(event["type"], event["request_id"]) for event in result.events] == [
        ("request.created", "a"),
        ("request.locked", "a"),
        ("request.cancelled", "b"),
        ("request.created", "d"),
    ]
    assert (result.events[1]["vehicle_id"], result.events[1]["force"]) == ("T1", True)
    assert order({"Stage": "Cancelled"})["type"] == "request.cancelled"
    assert order({"Payment": "Cancelled"})["type"] == "request.created"
    assert (result.rows, result.passed_over) == (4, ["c"])


def test_the_fields_that_price_time_and_tell_the_driver():
    event = order(
        {
            "Window": "9-12",
            "Soft end": "10:00",
            "Wait cost per hour": "5",
            "late_cost_per_hour": "90",
            "max_ride_s": "1200",
            "Decline cost": "€30",
            "Group": "g",
            "Sequence": "2",
            "Recipient": "Ada",
            "Street": "1 High St",
            "Postcode": "BA1",
            "Mobile": "+44 1",
            "Instructions": "Ring twice",
        }
    )
    assert event["delivery"]["windows"][0]["soft_end"] == "2026-03-02T09:00:00Z"
    prices = [event[name] for name in ("wait_cost_per_hour", "late_cost_per_hour", "decline_cost")]
    assert (prices, event["max_ride_s"]) == ([5, 90, 30], 1200)
    assert event["group"] == {"group_id": "g", "sequence": 2}
    assert event["contact"] == {
        "name": "Ada",
        "address": "1 High St, BA1",
        "phone": "+44 1",
        "notes": "Ring twice",
    }


def test_dated_ids_let_one_number_stand_for_each_day():
    sheet = "id,lat,lon,date,status\n7,1,2,,\n7,1,2,2026-03-03,\n7,1,2,2026-03-04,cancelled"
    ids = [event["request_id"] for event in events(sheet, dated_ids=True)]
    assert ids == ["7@2026-03-02", "7@2026-03-03", "7@2026-03-04"]
    assert imported(one_row({}), dated_ids=True, day=None).unsettled == ["--date"]
