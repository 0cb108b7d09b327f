import numpy as np
import pytest

from routestream.instances import read_instance
from routestream.text import BadInput
from tests.instances.samples import (
    LI_LIM,
    MIXED_FLEET,
    MULTI_TRIP,
    SARTORI,
    SOLOMON,
    TWO_DEPOTS,
    VRPLIB,
    saved,
    vrplib_with,
)


@pytest.fixture
def read(tmp_path):
    return lambda text, *form: read_instance(saved(tmp_path, text, *form))


def test_solomon(read):
    instance = read(SOLOMON)

    assert instance.coordinates.tolist() == [[0, 0], [3, 0], [3, 4], [0, 4]]
    assert instance.demand.tolist() == [[0], [4], [5], [6]]
    assert instance.windows.tolist() == [[0, 100], [10, 20], [0, 50], [30, 60]]
    assert instance.service.tolist() == [0, 2, 2, 2]
    assert instance.fleet.capacity.tolist() == [[10]] * 3
    assert not instance.fewest_vehicles


def test_li_lim(read):
    instance = read(LI_LIM)

    assert instance.pickup_of.tolist() == [-1, 3, -1, -1, 2]
    assert instance.fewest_vehicles


def test_sartori_and_buriol(read):
    instance = read(SARTORI)

    assert instance.weights.tolist() == [[0, 3, 9], [4, 0, 5], [7, 6, 0]]
    assert instance.pickup_of.tolist() == [-1, -1, 1]
    assert instance.fleet.capacity.tolist() == [[10]]
    assert instance.fewest_vehicles


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("SIZE: 3", "SIZE: 5", "line 3: SIZE is 5, but there are 3 NODES"),
        ("CAPACITY: 10\n", "", "a line with CAPACITY: must come first"),
        ("CAPACITY: 10", "CAPACITY:", "line 5: CAPACITY needs one number"),
        ("4 0 5", "4 0", "line 12: has 2 numbers, but needs 3"),
        ("4 0 5", "4 0 -5", "line 12: a travel time is negative"),
        ("7 6 0\n", "", "line 10: 2 rows follow, but there are 3 NODES"),
        ("EDGES\n", "", "the file ends before its EDGES"),
    ],
)
def test_a_fault_in_a_sartori_and_buriol_file_is_named(read, old, new, cause):
    with pytest.raises(BadInput, match=cause):
        read(SARTORI.replace(old, new))


def test_vrplib_has_a_vehicle_for_each_customer_unless_it_says_otherwise(read):
    instance = read(VRPLIB)

    assert instance.fleet.capacity.tolist() == [[10]] * 3
    assert instance.customers.tolist() == [1, 2, 3]


def test_vrplib_fleets(read):
    mixed, trips, depots = read(MIXED_FLEET).fleet, read(MULTI_TRIP), read(TWO_DEPOTS)

    assert (mixed.capacity.tolist(), mixed.fixed_cost.tolist()) == ([[10], [20]], [0, 2.5])
    assert (trips.fleet.max_reloads.tolist(), trips.release.tolist()) == ([np.inf], [0, 0, 0, 40])
    assert (depots.fleet.depot.tolist(), depots.customers.tolist()) == ([1, 0], [2, 3])


def test_vrplib_shipments(read):
    rows = "1 0 0 99 0 0 0\n2 -4 0 99 1 4 0\n3 0 0 99 1 0 0\n4 4 5 99 1 0 2"

    instance = read(vrplib_with(f"PICKUP_AND_DELIVERY_SECTION\n{rows}"))

    assert instance.pickup_of.tolist() == [-1, 3, -1, -1]
    assert instance.windows[3].tolist() == [5, 99]


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "9999 1 2 1\n0 3 2 3 0"),
        ("LOWER_ROW", "1\n2 3"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
        ("UPPER_ROW", "1 2\n3"),
        ("UPPER_DIAG_ROW", "0 1 2\n0 3\n0"),
    ],
)
def test_explicit_weights_in_every_layout(read, layout, weights):
    text = f"DIMENSION: 3\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}"

    assert read(text).weights.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize("text", [SOLOMON, LI_LIM, MULTI_TRIP], ids=["solomon", "lilim", "vrplib"])
@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")]
)
def test_encodings_line_ends_blank_lines_and_case_change_nothing(read, text, encoding, newline):
    untidy = "\n" + text.lower().replace("\n", " \t\n\n  ")

    assert repr(read(untidy, encoding, newline)) == repr(read(text))


def test_rows_may_come_in_any_order(read):
    assert repr(read(VRPLIB.replace("2 4\n3 5", "3 5\n2 4"))) == repr(read(VRPLIB))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n\n", "is empty"),
        ("order,lat,lon\n1,2,3", "is not an instance"),
        ("Route #1: 1 2\nCost 3", "is a solution"),
        (SOLOMON.replace("10      20", "20      10"), r"line 11: the window ends \(10\) before"),
        (SOLOMON.replace("  50 ", " 5,5 "), "line 12: '5,5' is not a number; use a decimal point"),
        (SOLOMON.replace("  50 ", " nan "), "line 12: 'nan' is not a number"),
        (SOLOMON.replace("  50 ", " 1e99 "), "line 12: 1e99 is too large"),
        (SOLOMON[:-8], "line 13: has 6 numbers, but needs 7"),
        (SOLOMON.replace("\n    2 ", "\n    1 "), "line 12: number 1 is also on line 11"),
        (SOLOMON.replace("  3         10", ""), "NUMBER and CAPACITY must come first"),
        (SOLOMON.replace("  3         10", "0 10"), "line 5: the number of vehicles is 0"),
        (SOLOMON.split("    0 ")[0], "no depot or customer follows"),
        (LI_LIM.replace("2\t0\t4\n", "2\t0\t1\n"), "line 4: its partner, on line 3, does not"),
        (LI_LIM.replace("-4", "-5"), "line 3: its demand is -5 and its partner's 4"),
        (VRPLIB.replace("CAPACITY", "CAPACTY"), "line 5: .* did you mean CAPACITY"),
        (VRPLIB.replace("EUC_2D", "GEO"), "line 6: GEO is not supported"),
        (VRPLIB.replace("4 6\n", ""), "line 12: DEMAND_SECTION has 3 rows, but needs .* 4"),
        (VRPLIB.replace("4 6\n", "4 -6\n"), "line 16: DEMAND is negative"),
        (VRPLIB.replace("1\n-1", "7\n-1"), "line 18: the depot is 7"),
        (VRPLIB.replace("DIMENSION : 4\n", ""), "has no DIMENSION"),
        (VRPLIB.split("DEMAND")[0], "has no DEMAND_SECTION.* cut short"),
        (VRPLIB.replace("CVRP", "VRPTW"), "has no TIME_WINDOW_SECTION"),
        (vrplib_with("BACKHAUL_SECTION"), "BACKHAUL is not supported, and may change the problem"),
        (vrplib_with("CAPACITY: 3"), "line 6: CAPACITY is also on line 5"),
        (TWO_DEPOTS.replace("1 2\n2 1", "1 3\n2 1"), "vehicle 1 is at node 3, which is not a"),
        ("DIMENSION: 3\nEDGE_WEIGHT_SECTION\n1 2", "2 weights follow, but FULL_MATRIX needs 9"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_bad_file_is_refused_with_its_line_and_cause(read, text, cause):
    with pytest.raises(BadInput, match=f"box.txt.*{cause}"):
        read(text)
