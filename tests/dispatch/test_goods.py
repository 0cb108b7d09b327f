"""Goods stay with the van that carries them, and take up room until they leave it."""

import pytest

from tests.dispatch.desk import Desk, at, minutes, place, refusal_in, task, window

TWO_DEPOTS = {
    "depots": [
        {"depot_id": "hub", "location": place(0)},
        {"depot_id": "east", "location": place(30)},
    ]
}


def van_on_the_road(**policy):
    """Van `a` has left with parcels for 10 and 20."""
    desk = Desk(**policy)
    desk.van("a", capacity={"kg": 10})
    desk.deliver("near", 10, demand={"kg": 4})
    desk.deliver("far", 20, (20, 200), demand={"kg": 4})
    desk.order("near", "request.updated", delivery=task(10, (0, 15)), demand={"kg": 4})
    desk.depart("a")
    return desk


def test_a_route_begins_with_what_to_load_and_shows_the_load_after_each_stop():
    desk = Desk()
    desk.van("a", capacity={"kg": 10})
    desk.deliver("parcel", 10, demand={"kg": 2.5})
    depot, delivery, end = desk.stops("a")
    assert (depot.stop_id, depot.loading, depot.load) == ("hub/depot/1", ["parcel"], {"kg": 2.5})
    assert (delivery.stop_id, delivery.load) == ("parcel/delivery", {"kg": 0})
    assert (minutes(delivery.start), minutes(end.arrival)) == (10, 20)
    assert desk.fleet.route("a").distance_m == 20_000


def test_parcels_that_have_left_are_never_given_to_another_van():
    desk = van_on_the_road(change_cost=0)
    desk.van("free", cost_per_km=0.01)
    desk.search()
    assert desk.state("near") == desk.state("far") == ("aboard", "a")
    assert desk.route("free") == []


def test_a_new_depot_order_reaches_a_van_only_through_the_depot():
    desk = van_on_the_road()
    desk.deliver("new", 11, demand={"kg": 1})
    route = desk.route("a")
    assert route.index("depot") < route.index("new/delivery")
    assert desk.stop("a", "hub/depot/2").loading == ["new"]
    assert desk.state("new") == ("assigned", "a")


def test_a_van_with_one_trip_takes_no_depot_order_once_it_has_left():
    desk = Desk()
    desk.van("a", max_trips=1)
    desk.deliver("first", 10)
    desk.depart("a")
    desk.deliver("second", 10)
    assert desk.state("second")[0] == "unassigned"


def test_a_breakdown_moves_unloaded_work_and_strands_the_cargo():
    desk = van_on_the_road()
    desk.visit("survey", 21)
    desk.van("b")
    desk.send("vehicle.unavailable", vehicle_id="a")
    assert desk.route("a") == []
    assert desk.state("survey") == ("assigned", "b")
    assert desk.state("near") == desk.state("far") == ("unassigned", "stranded")

    desk.van("a", capacity={"kg": 10})
    assert desk.state("near") == desk.state("far") == ("aboard", "a")


def test_under_transfer_another_van_collects_the_cargo_where_it_stands():
    desk = van_on_the_road()
    desk.van("b")
    desk.fix("a", (4, 1), minute=5)
    desk.send("vehicle.unavailable", vehicle_id="a", cargo="transfer")
    assert desk.state("far") == ("assigned", "b")
    pickup = desk.stop("b", "far/pickup")
    assert (pickup.location.x, pickup.location.y) == (4000, 1000)
    assert "depot" not in desk.route("b")

    desk.depart("b")
    while desk.route("b"):
        desk.finish_next("b")
    assert desk.state("near") == desk.state("far") == ("completed", "b")


def test_a_mended_van_keeps_the_cargo_that_nobody_has_set_off_for():
    desk = van_on_the_road()
    desk.van("b")
    desk.send("vehicle.unavailable", vehicle_id="a", cargo="transfer")
    desk.van("a", capacity={"kg": 10})
    assert desk.state("near") == desk.state("far") == ("aboard", "a")
    assert desk.route("b") == []


@pytest.mark.parametrize("how", ["cancelled", "failed"])
def test_goods_of_a_cancelled_or_failed_delivery_take_up_room_until_a_depot(how):
    desk = van_on_the_road()
    desk.wait_until(10)
    if how == "cancelled":
        desk.cancel("near")
    else:
        desk.report("a", "near/delivery", "failed")
    assert desk.state("near")[0] == how
    assert desk.stop("a", "far/delivery").load == {"kg": 4}

    desk.collect("bulky", 21, demand={"kg": 8})
    assert desk.route("a") == ["far/delivery", "depot", "bulky/pickup", "end"]
    assert desk.stop("a", "bulky/pickup").load == {"kg": 8}


@pytest.mark.parametrize("leaving", ["reports", "departs", "is seen"])
def test_goods_cancelled_after_loading_are_unloaded_before_their_room_is_used(leaving):
    desk = Desk()
    desk.van("a", capacity={"kg": 10})
    desk.deliver("unwanted", 30, (120, 180), demand={"kg": 6})
    desk.deliver("wanted", 30, (120, 180), demand={"kg": 4})
    desk.report("a", "hub/depot/1")
    desk.cancel("unwanted")
    desk.collect("bulky", 10, (0, 30), demand={"kg": 6})
    assert desk.route("a") == ["depot", "bulky/pickup", "wanted/delivery", "end"]
    assert desk.stop("a", "hub/depot/2").loading == []
    assert desk.stop("a", "bulky/pickup").load == {"kg": 10}

    if leaving == "reports":
        desk.report("a", "hub/depot/2")
    elif leaving == "departs":
        desk.depart("a")
    else:
        desk.fix("a", 1, minute=1)
    assert desk.route("a") == ["bulky/pickup", "wanted/delivery", "end"]
    assert desk.stop("a", "bulky/pickup").load == {"kg": 10}


def test_a_van_reloads_rather_than_leave_work_undone():
    desk = Desk()
    desk.van("a", capacity={"kg": 10})
    for name in "xyz":
        desk.deliver(name, 5, demand={"kg": 10})
    assert desk.route("a").count("depot") == 3
    while desk.route("a"):
        desk.finish_next("a")
    assert {desk.state(name) for name in "xyz"} == {("completed", "a")}
    assert minutes(desk.now) == 30


def test_max_trips_bounds_the_reloads():
    desk = Desk()
    desk.van("a", capacity={"kg": 10}, max_trips=2)
    for name in "xyz":
        desk.deliver(name, 5, demand={"kg": 10})
    assert desk.state("z") == ("unassigned", "crowded_out")
    while desk.route("a"):
        desk.finish_next("a")
    desk.search()
    assert desk.state("y") == ("completed", "a")
    assert desk.state("z") == ("unassigned", "no_vehicle")


def test_what_the_driver_says_is_loaded_outranks_the_list():
    desk = Desk()
    desk.van("a")
    desk.van("b")
    desk.deliver("taken", 5, (0, 6))
    desk.deliver("left", 6)
    desk.deliver("extra", 7)
    desk.lock("extra", "b")
    desk.send("request.unlocked", request_id="extra")
    desk.depart("a", loaded=["taken", "extra"])
    assert desk.state("taken") == desk.state("extra") == ("aboard", "a")
    assert desk.state("left")[0] == "assigned"


def test_a_departure_that_names_an_unknown_parcel_is_applied_and_the_parcel_reported():
    desk = Desk()
    desk.van("a")
    desk.deliver("parcel", 5)
    outputs = desk.depart("a", loaded=["parcel", "typo"])
    assert "'typo'" in refusal_in(outputs).detail
    assert desk.state("parcel") == ("aboard", "a")


def test_a_shipment_is_picked_up_first_and_then_stays_with_its_van():
    desk = Desk(change_cost=0)
    desk.van("a")
    desk.order("box", pickup=task(10), delivery=task(5), demand={"kg": 1})
    assert desk.route("a") == ["box/pickup", "box/delivery", "end"]
    desk.depart("a")
    desk.finish_next("a")
    desk.van("free", cost_per_km=0.01)
    desk.search()
    assert desk.state("box") == ("aboard", "a")
    assert minutes(desk.status("box").eta) == 15


def test_a_failed_pickup_takes_its_delivery_with_it():
    desk = Desk()
    desk.van("a")
    desk.order("box", pickup=task(10), delivery=task(5), demand={"kg": 1})
    desk.depart("a")
    desk.wait_until(10)
    desk.report("a", "box/pickup", "failed")
    assert desk.state("box") == ("failed", "a")
    assert [(stop.kind, stop.load) for stop in desk.stops("a")] == [("end", {})]


@pytest.mark.parametrize("end", ["depot", "open"])
def test_a_lone_pickup_is_completed_at_a_depot(end):
    desk = Desk()
    desk.van("a", end=end)
    desk.collect("return", 10)
    desk.depart("a")
    desk.finish_next("a")
    desk.search()
    assert desk.state("return") == ("aboard", "a")
    assert desk.finish_next("a").location.x == 0
    assert desk.state("return") == ("completed", "a")


def test_a_collected_pickup_still_goes_to_the_depot_that_it_names():
    desk = Desk(config=TWO_DEPOTS, change_cost=0)
    desk.van("a")
    desk.collect("return", 10, (0, 10), depot_id="east")
    desk.visit("later", 12, (100, 200))
    desk.depart("a")
    desk.finish_next("a")
    desk.search()
    assert "east/depot/1" in [stop.stop_id for stop in desk.stops("a")]
    while desk.state("return")[0] == "aboard":
        last = desk.finish_next("a")
    assert last.stop_id == "east/depot/1"


def test_goods_are_loaded_at_their_own_depot_and_not_before_they_are_ready():
    desk = Desk(config=TWO_DEPOTS)
    desk.van("a")
    desk.deliver("parcel", 25, depot_id="east", ready_at=at(45))
    depot = desk.stop("a", "east/depot/1")
    assert (depot.loading, minutes(depot.start)) == (["parcel"], 45)
    desk.depart("a")
    assert desk.state("parcel") == ("assigned", "a")
    desk.finish_next("a")
    assert desk.state("parcel") == ("aboard", "a")


def test_loading_takes_its_time_once_however_long_the_driver_says_nothing():
    desk = Desk(config={"depots": [{"depot_id": "hub", "location": place(0), "load_s": 1800}]})
    desk.van("a")
    desk.deliver("parcel", 10)
    assert minutes(desk.status("parcel").eta) == 40
    desk.wait_until(25)
    desk.search()
    assert minutes(desk.status("parcel").eta) == 40
    desk.wait_until(35)
    assert minutes(desk.status("parcel").eta) == 45


def test_the_loading_list_is_closed_once_the_driver_has_begun():
    desk = Desk(config={"depots": [{"depot_id": "hub", "location": place(0), "load_s": 600}]})
    desk.van("a")
    desk.deliver("first", 10)
    desk.report("a", "hub/depot/1", "arrived")
    desk.wait_until(5)
    desk.deliver("second", 10)
    assert desk.stops("a")[0].loading == ["first"]
    assert desk.stop("a", "hub/depot/2").loading == ["second"]


def test_goods_collected_out_of_turn_reach_their_own_depot_before_any_other():
    desk = Desk(config=TWO_DEPOTS)
    desk.van("a", capacity={"kg": 7}, depot_id="east")
    desk.collect("for the hub", 5, (0, 25), demand={"kg": 4}, depot_id="hub")
    desk.collect("for the east", 10, demand={"kg": 4}, depot_id="east")
    desk.wait_until(20)
    desk.report("a", "for the east/pickup")
    assert max(stop.load["kg"] for stop in desk.stops("a")) == 4
    assert desk.stops("a")[0].stop_id == "east/depot/1"


def test_a_van_called_back_on_its_way_home_loads_nothing_by_reporting_its_end():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10)
    desk.finish_next("a")
    desk.wait_until(15)
    desk.deliver("parcel", 5)
    assert minutes(desk.stop("a", "hub/depot/1").arrival) == 20
    desk.wait_until(20)
    desk.report("a", "end")
    assert desk.state("parcel") == ("assigned", "a")
    assert desk.fleet.vehicles()[0].state == "working"


def test_a_pickup_skipped_on_the_way_to_its_depot_is_still_served_after_the_shift():
    desk = Desk(config=TWO_DEPOTS)
    desk.van("a", shift=window(0, 70))
    desk.collect("skipped", 1, depot_id="east")
    desk.wait_until(30)
    desk.report("a", "east/depot/1", "arrived")
    assert desk.route("a") == ["depot", "skipped/pickup", "depot", "end"]


def test_a_locked_pickup_gives_way_when_a_stop_out_of_turn_takes_its_room():
    desk = Desk(locked_stops=2)
    desk.van("a", capacity={"kg": 10})
    desk.order("first", pickup=task(1, (0, 5)), delivery=task(2), demand={"kg": 4})
    desk.order("second", pickup=task(10), delivery=task(11), demand={"kg": 7})
    desk.wait_until(10)
    desk.report("a", "second/pickup", "arrived")
    route = ["second/pickup", "second/delivery", "first/pickup", "first/delivery", "end"]
    assert desk.route("a") == route
    assert max(stop.load["kg"] for stop in desk.stops("a")) == 7


def test_goods_left_at_their_own_pickup_by_a_breakdown_are_fetched_without_its_window():
    desk = Desk()
    desk.van("a")
    desk.order("job", pickup=task(10, (0, 15)), delivery=task(20, (120, 180)))
    desk.depart("a")
    desk.finish_next("a")
    desk.van("b")
    desk.wait_until(30)
    desk.send("vehicle.unavailable", vehicle_id="a", cargo="transfer")
    fetch = desk.stop("b", "job/pickup")
    assert (fetch.location.x, fetch.late_s) == (10_000, 0)


def test_goods_that_an_update_keeps_aboard_past_a_reload_take_up_room_on_the_next_trip():
    desk = Desk()
    desk.van("a", capacity={"kg": 10})
    desk.deliver("ahead", 10, (0, 10), demand={"kg": 1})
    desk.deliver("put off", 11, demand={"kg": 6})
    desk.depart("a")
    desk.deliver("next trip", 10, (0, 35), demand={"kg": 8})
    assert desk.state("next trip") == ("assigned", "a")
    desk.van("b")
    desk.deliver("put off", 11, (120, 180), demand={"kg": 6}, kind="request.updated")
    assert desk.state("put off") == ("aboard", "a")
    assert max(stop.load["kg"] for stop in desk.stops("a")) == 6
    assert (desk.state("next trip"), desk.status("next trip").late_s) == (("assigned", "b"), 0)


def test_a_van_that_leaves_without_its_first_trip_does_not_set_off_for_the_second():
    desk = Desk()
    desk.van("a", capacity={"kg": 10})
    desk.deliver("first", 5, (0, 10), demand={"kg": 8})
    desk.deliver("second", 6, demand={"kg": 8})
    desk.depart("a", loaded=[])
    loading = [stop.loading for stop in desk.stops("a")]
    assert loading == [["first"], None, ["second"], None, None]


def test_a_transfer_frees_goods_that_were_locked_to_the_broken_van():
    desk = Desk()
    desk.van("a")
    desk.deliver("parcel", 5)
    desk.lock("parcel", "a")
    desk.depart("a")
    desk.van("b")
    desk.send("vehicle.unavailable", vehicle_id="a", cargo="transfer")
    assert desk.state("parcel") == ("assigned", "b")


def test_a_locked_delivery_that_is_moved_to_another_depot_is_loaded_there():
    desk = Desk(config=TWO_DEPOTS, locked_stops=3)
    desk.van("a")
    desk.deliver("parcel", 25, depot_id="east")
    desk.depart("a")
    desk.deliver("parcel", 25, depot_id="hub", kind="request.updated")
    loads = [stop.stop_id for stop in desk.stops("a") if stop.loading]
    assert [name.partition("/")[0] for name in loads] == ["hub"]


def test_work_that_cancelled_goods_leave_no_room_for_is_set_aside():
    desk = Desk()
    desk.van("a", capacity={"kg": 7}, max_trips=1)
    desk.deliver("out", 5, demand={"kg": 7})
    desk.collect("back", 6, demand={"kg": 4})
    desk.depart("a")
    desk.cancel("out")
    assert desk.state("back") == ("unassigned", "crowded_out")
