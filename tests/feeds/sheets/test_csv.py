import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routestream.text import BadInput
from routestream_schemas import EventRejected, decode
from tests.feeds.sheets.reading import events, imported

HEADER = "id,lat,lon,weight_kg,service_min,Customer"
ROWS = "007,52.5,13.4,1250.5,10,Müller\n008,52.6,13.5,3,5,Total"
CLEAN = f"{HEADER}\n{ROWS}\n"
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")


def test_a_clean_sheet():
    assert events(CLEAN, fleet_id="north")[0] == {
        "type": "request.created",
        "fleet_id": "north",
        "request_id": "007",
        "delivery": {"location": {"lat": 52.5, "lon": 13.4}, "service_s": 600},
        "demand": {"kg": 1250.5},
        "contact": {"name": "Müller"},
        "metadata": {"Customer": "Müller"},
    }


VARIANTS = {
    "BOM and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows, semicolons, decimal commas": CONTINENTAL.encode("cp1252"),
    "thousands": CONTINENTAL.replace("1250", "1.250"),
    "a declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "a title": "Orders, Monday; final\n\nDepot;North\n" + CONTINENTAL,
    "empty rows and rules": f"\n{HEADER}\n---,---\n,,,\n{ROWS}\n \n",
    "a total and the header again": f"{CLEAN}{HEADER}\nTotal,,,1253.5,15,\n",
    "trailing separators and spaces": CLEAN.replace("\n", ",\n").replace(",", " , "),
    "synonyms": f"Order #,LATITUDE (WGS84),lng,Gewicht [kg],serviceTime in min,Customer\n{ROWS}",
    "a row of units": f"id,lat,lon,weight,service,Customer\n,,,kg,min,\n{ROWS}",
    "ids guarded from Excel": CLEAN.replace("007", '="007"').replace("008", "'008"),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_sheet_as_people_save_it_gives_the_same_events(name):
    assert events(VARIANTS[name]) == events(CLEAN)


def test_a_label_above_the_header_tells_pickup_from_delivery():
    [shipment] = events(",Pickup,,Delivery,\nid,lat,lon,lat,lon\na,1,2,3,4")
    assert shipment["pickup"]["location"] == {"lat": 1, "lon": 2}
    assert shipment["delivery"]["location"] == {"lat": 3, "lon": 4}


def test_unused_columns_are_listed_and_a_near_miss_is_pointed_out():
    notes = imported("id,Reference,lat,lon,Priorty\na,b,1,2,9").notes
    assert "Kept as metadata: Reference, Priorty" in notes
    assert "--column 'Priorty=priority'" in notes[-1]


def test_the_user_can_say_what_a_column_is():
    columns = {"nr.": "ignore", "KEY": "request_id", "Type": "metadata", "Stay": "service_s"}
    [event] = events("Nr.,Key,lat,lon,Type,Stay\n1,a,1,2,box,90", columns=columns)
    assert (event["request_id"], event["delivery"]["service_s"]) == ("a", 90)
    assert event["metadata"] == {"Type": "box"}


def test_all_bad_rows_are_reported_together_under_their_own_numbers():
    result = imported(
        "Title\n\nid,lat,lon,from,to\n"
        'a,1,2,11:00,09:00\n"b\nc",1,2\nd,,,9:00\nd,1,2\n,0,0\ne,52,5,13,4,5\nf,151,33\ngood,1,2'
    )
    assert [event["request_id"] for event in result.events] == ["good"]
    expected = [
        "row 4: from and to: ends (09:00) before it starts (11:00)",
        "row 5: request_id: must not hold a line break",
        "row 6: has no delivery coordinates",
        "row 7: id: 'd' is also the id of row 6",
        "row 8: id: is empty",
        "row 8: lat and lon: 0, 0 is in the ocean",
        "row 9: has more cells than the header",
        "row 10: delivery.location: lat 151.0 is outside -90 to 90; lat and lon are probably swap",
    ]
    for line, start in zip(result.faults, expected, strict=True):
        assert line.startswith(f"sheet {start}")


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", {}, "sheet is empty"),
        ("id,Street,City\na,High Street 1,Bath", {}, "has addresses but no coordinates"),
        ("lat,lon\n1,2", {}, "has no id column"),
        ("id,lat,lon,lat\na,1,2,3", {}, "both hold lat"),
        ('id,lat,lon,note\na,1,2,"big\nb,1,2,x\nc,1,2,"y"', {}, "line 2: a quote"),
        ("id,lat,lon,x\na,1,2,Москва".encode("cp1251"), {}, "pass --encoding"),
        (CLEAN, {"encoding": "klingon"}, "unknown encoding"),
        (CLEAN, {"columns": {"Client": "metadata"}}, "has no column 'Client'"),
        (CLEAN, {"columns": {"Customer": "colour"}}, "'colour' is not a field"),
    ],
)
def test_a_fault_of_the_whole_file_names_its_cure(content, options, cause):
    with pytest.raises(BadInput, match=cause):
        imported(content, **options)


@pytest.mark.parametrize(
    ("piece", "times", "limit"),
    [
        ("x", 32 * 2**20, "32 MiB"),
        ("a\n", 100_000, "100,000 rows"),
        ("a,", 1001, "1,000 columns"),
        (",", 2**20 + 1, "1,048,576 characters in a line"),
    ],
)
def test_a_sheet_past_a_limit_is_refused(piece, times, limit):
    with pytest.raises(BadInput, match=f"over the limit of {limit}"):
        imported(CLEAN + piece * times)


PIECES = [*'0129:.,-/ "e+hT°', "12", "2026", "9999", "pm", "mar", "kg", "z", "before ", "٣", "²"]


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_cell_gives_a_valid_event_or_a_fault(cell):
    quoted = cell.replace('"', '""')
    for header in ("window", "date", "ready_at", "to", "kg", "service", "priority", "pickup gps"):
        result = imported(f'id,lat,lon,{header}\na,1,2,"{quoted}"')
        assert bool(result.events) != bool(result.faults)
        assert not any(isinstance(decode(event), EventRejected) for event in result.events)
