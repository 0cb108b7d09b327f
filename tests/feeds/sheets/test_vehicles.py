import pytest

from routestream.feeds.sheets import DEPOTS, ORDERS, VEHICLES
from routestream.text import BadInput
from routestream_schemas import BaseEvent, Depot, Policy, RequestCreated, VehicleRegistered
from tests.feeds.sheets.reading import events, imported


def test_every_field_of_a_vehicle():
    cells = {
        "Van": "01",
        "Depot": "north",
        "Home lat": "52.5",
        "Home lon": "13.4",
        "Return to depot": "no",
        "Payload (t)": "1.2",
        "Max pallets": "4",
        "Shift": "08:00-16:00",
        "Break from": "11:00",
        "Break to": "13:00",
        "Break (min)": "30",
        "Range (mi)": "100",
        "Trips": "2",
        "Fixed cost": "€80",
        "Cost per km": "0.35",
        "Cost per hour (EUR)": "20",
        "Equipment": "cold|lift",
        "IMEI": "350000000000001",
        "Colour": "red",
    }
    result = imported(",".join(cells) + "\n" + ",".join(cells.values()), VEHICLES)
    lunch = {"start": "2026-03-02T10:00:00Z", "end": "2026-03-02T12:00:00Z"}
    assert result.notes[-1] == "Not used: Colour"
    assert result.events == [
        {
            "type": "vehicle.registered",
            "fleet_id": "default",
            "vehicle_id": "01",
            "depot_id": "north",
            "start": {"lat": 52.5, "lon": 13.4},
            "end": "open",
            "capacity": {"kg": 1200, "pallets": 4},
            "shift": {"start": "2026-03-02T07:00:00Z", "end": "2026-03-02T15:00:00Z"},
            "max_distance_m": 160_934.4,
            "max_trips": 2,
            "fixed_cost": 80,
            "cost_per_km": 0.35,
            "cost_per_hour": 20,
            "skills": ["cold", "lift"],
            "breaks": [{"window": lunch, "duration_s": 1800}],
            "device_ids": ["350000000000001"],
        }
    ]


def test_a_night_shift_and_its_break_run_past_midnight():
    [van] = events("id,start,end,break window\nv,22:00,06:00,02:00-02:30", VEHICLES)
    assert van["shift"] == {"start": "2026-03-02T21:00:00Z", "end": "2026-03-03T05:00:00Z"}
    at_two = dict.fromkeys(("start", "end"), "2026-03-03T01:00:00Z")
    assert van["breaks"] == [{"window": at_two, "duration_s": 1800}]


def test_a_capacity_without_a_unit_warns_that_it_does_not_limit_weight():
    assert "capacity_kg" in imported("id,Capacity\nv,800", VEHICLES).notes[-1]


def test_an_empty_capacity_is_pointed_out():
    [warning] = imported("id,kg,pallets\na,800,\nb,900,2", VEHICLES).warnings
    assert warning.startswith("'pallets' is empty for 1 vehicle (a), which means no limit")


@pytest.mark.parametrize(
    "sheet",
    [
        "Start time,Finish time\nv,06:00,14:00",
        "Clock in,Clock out\nv,6,2",
        "Leaves,Back by\nv,6am,2pm",
        "Departure time,Return\nv,6:00,14:00",
        "Hours\nv,6-2",
        "Start of day,Knock off\nv,6am,2pm",
    ],
)
def test_the_ordinary_ways_of_writing_a_shift(sheet):
    [van] = events(f"Van,{sheet}", VEHICLES)
    assert van["shift"] == {"start": "2026-03-02T05:00:00Z", "end": "2026-03-02T13:00:00Z"}


def test_the_fields_that_price_and_limit_a_drivers_time():
    cells = {
        "Van": "v",
        "Driver": "Ada",
        "Shifts": "8-12; 1-5",
        "Speed (mph)": "10",
        "Service factor": "1.2",
        "Max hours": "7.5",
        "Max stops": "30",
        "cost_per_duty_hour": "25",
        "max_overtime_s": "600",
        "Overtime cost per hour": "40",
        "Finish after shift": "yes",
        "Driving limit": "4:30",
        "Break (min)": "45",
        "Progress": "Assumed",
    }
    [van] = events(",".join(cells) + "\n" + ",".join(cells.values()), VEHICLES)
    assert [shift["start"][11:16] for shift in van.pop("shifts")] == ["07:00", "12:00"]
    assert van == {
        "type": "vehicle.registered",
        "fleet_id": "default",
        "vehicle_id": "v",
        "name": "Ada",
        "travel": {"kind": "straight", "speed_kmh": 16.09344},
        "service_factor": 1.2,
        "max_duration_s": 27_000,
        "max_stops": 30,
        "cost_per_duty_hour": 25,
        "max_overtime_s": 600,
        "overtime_cost_per_hour": 40,
        "finish_after_shift": True,
        "driving_limit": {"drive_s": 16_200, "break_s": 2700},
        "progress": "assumed",
    }


def test_a_vehicle_that_is_not_available_is_left_out_aloud():
    result = imported("Van,Status\na,Off road\nb,OK", VEHICLES)
    assert [event["vehicle_id"] for event in result.events] == ["b"]
    assert "row 2: Status: 'off road' means that the vehicle is left out" in result.warnings[0]


def test_a_name_is_the_id_where_there_is_no_other():
    [van] = events("Driver,Travel,Break\nAda,osrm bike,12:00-12:30", VEHICLES)
    assert (van["vehicle_id"], van["travel"]) == ("Ada", {"kind": "osrm", "name": "bike"})
    assert van["breaks"][0]["duration_s"] == 1800


def test_a_sheet_of_depots_configures_the_fleet():
    sheet = (
        "Depot,Lat,Lon,Open,Close,Loading time,Speed,Promise (h),Displace,Progress\n"
        "north,1,2,6,2,10,25,2,yes,assumed\nsouth,3,4,,,,25"
    )
    hours = {"start": "2026-03-02T05:00:00Z", "end": "2026-03-02T13:00:00Z"}
    north = {"depot_id": "north", "location": {"lat": 1, "lon": 2}, "load_s": 600}
    assert events(sheet, DEPOTS) == [
        {
            "type": "fleet.configured",
            "fleet_id": "default",
            "depots": [
                north | {"windows": [hours]},
                {"depot_id": "south", "location": {"lat": 3, "lon": 4}},
            ],
            "travel": {"kind": "straight", "speed_kmh": 25},
            "policy": {"promise_s": 7200, "displace": True, "progress": "assumed"},
        }
    ]
    with pytest.raises(BadInput, match="travel is the whole fleet's, but its rows differ"):
        events(sheet + "0", DEPOTS)


@pytest.mark.parametrize(
    ("model", "kind", "nested"),
    [
        (VehicleRegistered, VEHICLES, {"start", "end", "breaks", "capacity"}),
        (RequestCreated, ORDERS, {"pickup", "delivery", "visit", "metadata"}),
        (Policy, DEPOTS, set()),
        (Depot, DEPOTS, {"location"}),
    ],
)
def test_every_field_of_a_message_is_a_column(model, kind, nested):
    names = model.model_fields.keys() - BaseEvent.model_fields.keys() - nested
    assert [name for name in names if kind.vocabulary.field_of(name) is None] == []


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("id,break\nv,30", "needs a break_window"),
        ("id,break start\nv,12:00", "needs a duration"),
        ("id,shift,break window\nv,8-16,6-7", "before the shift"),
        ("id,shift\nv,8-14; 13-17", "overlap"),
        ("id,driving limit\nv,4h", "needs both"),
        ("id,speed,osrm\nv,20,bike", "fill in only one"),
        ("id,payload\nv,800\nPrinted on Monday", "row 3: has one filled cell"),
        ("id,return\nv,maybe", "neither yes nor no"),
    ],
)
def test_a_half_given_rule_is_refused(sheet, cause):
    assert cause in imported(sheet, VEHICLES).faults[0]
