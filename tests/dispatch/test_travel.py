"""Matrices, travel times that come late, and a fleet that is configured anew."""

import numpy as np
import pytest

from routestream.dispatch.model.traffic import Traffic
from routestream.travel.matrix import MatrixNetwork, Table
from routestream_schemas import TrafficUpdated
from tests.dispatch.desk import Desk, minutes, place, refusal_in

NO = np.inf


def table(kilometres):
    return Table.of(1000 * np.array(kilometres, float), 60 * np.array(kilometres, float))


def matrix_desk(kilometres):
    legs = table(kilometres)
    config = {
        "depots": [{"depot_id": "hub", "location": {"index": 0}}],
        "travel": {"kind": "matrix", "name": "town"},
    }
    desk = Desk(config=config, options={"open_travel": lambda _: MatrixNetwork(legs)})
    desk.van("a")
    return desk, legs


def measure(desk, legs, kilometres):
    for cells, values in zip(legs, table(kilometres), strict=True):
        cells[:] = values
    desk.fleet.travel.revision += 1
    return desk.wait_until(minutes(desk.now))


def test_a_one_way_system_is_driven_the_short_way_round():
    desk, _ = matrix_desk([[0, 9, 1], [1, 0, 9], [9, 1, 0]])
    desk.visit("one", {"index": 1})
    desk.visit("two", {"index": 2})
    assert desk.route("a") == ["two/visit", "one/visit", "end"]
    assert desk.fleet.route("a").distance_m == 3000


def test_a_place_that_no_road_leads_to_costs_only_its_request():
    desk, _ = matrix_desk([[0, 5, NO], [5, 0, NO], [NO, NO, 0]])
    desk.visit("island", {"index": 2})
    desk.visit("town", {"index": 1})
    assert desk.state("island") == ("unassigned", "unreachable")
    assert desk.state("town") == ("assigned", "a")


def test_travel_times_that_come_late_correct_the_plan():
    desk, legs = matrix_desk([[0, 5, 5], [5, 0, 5], [5, 5, 0]])
    desk.visit("town", {"index": 1}, (0, 6))
    desk.visit("island", {"index": 2}, (10, 99))
    desk.checker = None  # it does not know that the roads have changed
    measure(desk, legs, [[0, 15, NO], [15, 0, NO], [NO, NO, 0]])
    assert desk.state("island") == ("unassigned", "unreachable")
    assert (desk.status("town").late_s, desk.fleet.route("a").cause) == (9 * 60, "travel")

    measure(desk, legs, [[0, 5, 5], [5, 0, 5], [5, 5, 0]])
    assert desk.state("island") == ("assigned", "a")


def test_a_fix_in_a_matrix_fleet_is_an_index():
    desk, _ = matrix_desk([[0, 5, 9], [5, 0, 30], [9, 30, 0]])
    desk.visit("job", {"index": 1})
    desk.depart("a")
    desk.fix("a", {"index": 2}, minute=4)
    assert minutes(desk.status("job").eta) == 34
    assert refusal_in(desk.fix("a", {"index": 3})).reason == "invalid_location"


def test_a_new_speed_retimes_a_van_under_way():
    desk = Desk()
    desk.van("a")
    desk.deliver("parcel", 10)
    desk.depart("a")
    desk.configure(travel={"speed_kmh": 30})
    assert (desk.state("parcel"), minutes(desk.status("parcel").eta)) == (("aboard", "a"), 20)


def test_vans_and_goods_follow_a_depot_that_is_replaced():
    desk = Desk()
    desk.van("a")
    desk.deliver("anywhere", 10)
    desk.deliver("only at the hub", 10, depot_id="hub")
    desk.configure(depots=[{"depot_id": "new", "location": place(8)}])
    assert [stop.stop_id for stop in desk.stops("a")] == ["new/depot/1", "anywhere/delivery", "end"]
    assert desk.fleet.route("a").distance_m == 4000
    assert "no depot 'hub'" in desk.status("only at the hub").detail


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"travel": {"kind": "osrm", "name": "nowhere"}}, "unknown_travel"),
        ({"depots": [{"depot_id": "hub", "location": {"lat": 50, "lon": 8}}]}, "conflict"),
        ({"area": {"center": {"lat": 50, "lon": 8}, "radius_m": 1}}, "invalid_location"),
    ],
)
def test_a_configuration_that_does_not_fit_changes_nothing(fields, reason):
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10)
    before = desk.fleet.plan()
    assert refusal_in(desk.configure(**fields)).reason == reason
    assert desk.fleet.plan() == before


def test_an_empty_fleet_may_change_its_kind_of_location():
    desk = Desk()
    desk.configure(depots=[{"depot_id": "hub", "location": {"lat": 50, "lon": 8}}])
    desk.van("a")
    desk.visit("job", {"lat": 50.1, "lon": 8})
    assert minutes(desk.status("job").eta) == 11.12


def test_leaving_later_never_means_arriving_earlier():
    spans = [(10, 20, 5), (15, 30, 0.2), (40, 50, 3)]
    periods = [{"start": start, "end": end, "factor": factor} for start, end, factor in spans]
    traffic = Traffic(TrafficUpdated(periods=periods))
    arrivals = [traffic.arrival(leave, 12_000) for leave in range(0, 60_000, 250)]
    assert arrivals == sorted(arrivals)
    assert arrivals[0] == 15_200  # 10 s free, 1 s of road in the next 5, and the last 1 s in 0.2


@pytest.mark.parametrize("money", [1e-4, 1, 1e6])
@pytest.mark.parametrize("amount", [1e-4, 0.1, 3e11])
def test_tiny_and_huge_figures_plan_alike(money, amount):
    desk = Desk(balance_cost=money / 1000)
    desk.checker = None  # its tolerances suit everyday figures
    capacity = {"units": round(3 * amount, 6)}
    desk.van("dear", cost_per_km=money, fixed_cost=1000 * money)
    desk.van("cheap", cost_per_km=0.9 * money, capacity=capacity, max_trips=1)
    for number in range(4):
        desk.deliver(number, 10, demand={"units": amount}, priority=number)
    assert [desk.status(str(n)).vehicle_id for n in range(4)] == ["cheap"] * 3 + ["dear"]
    assert desk.search().cost == pytest.approx(1020 * money, rel=1e-3)
