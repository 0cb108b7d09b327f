"""A fleet's settings change one at a time, and a fleet can be removed."""

from routestream.dispatch import Fleet, Outcome
from routestream_schemas import EventRejected
from tests.dispatch.desk import Desk, at, minutes, place, refusal_in

BERLIN = [{"depot_id": "hub", "location": {"lat": 52.5, "lon": 13.4}}]
HUB = [{"depot_id": "hub", "location": place(0)}]


def test_an_update_changes_only_what_it_names():
    desk = Desk(locked_stops=2)
    desk.van("a")
    desk.visit("job", 10)
    desk.send("fleet.updated", policy={"change_cost": 4}, period_s=30)
    config = desk.fleet.config
    assert (config.policy.change_cost, config.policy.locked_stops, config.period_s) == (4, 2, 30)
    assert minutes(desk.status("job").eta) == 10
    desk.send("fleet.updated", travel={"speed_kmh": 30})
    assert minutes(desk.status("job").eta) == 20


def test_of_updates_that_cross_the_later_wins_for_each_setting():
    desk = Desk()
    desk.wait_until(10)
    desk.send("fleet.updated", time=at(9), period_s=30, policy={"locked_stops": 2})
    desk.restart()
    desk.send("fleet.updated", time=at(8), period_s=90, policy={"change_cost": 1})
    config = desk.fleet.config
    assert (config.period_s, config.policy.locked_stops, config.policy.change_cost) == (30, 2, 1)
    desk.send("fleet.updated", time=at(7), period_s=120)
    assert desk.outcome is Outcome.STALE


def test_a_configuration_that_comes_late_keeps_the_updates_made_since():
    desk = Desk()
    desk.wait_until(10)
    desk.send("fleet.updated", time=at(9), period_s=30)
    desk.configure(time=at(5), period_s=600, policy={"locked_stops": 3})
    assert (desk.fleet.config.period_s, desk.fleet.config.policy.locked_stops) == (30, 3)


def test_an_update_waits_for_the_configuration():
    desk = Desk(configured=False)
    desk.send("fleet.updated", period_s=30, policy={"change_cost": None})
    desk.restart()
    assert desk.fleet.waiting_events == 1
    desk.configure(policy={"locked_stops": 2, "change_cost": 4})
    config = desk.fleet.config
    assert (config.period_s, config.policy.locked_stops, config.policy.change_cost) == (30, 2, None)


def test_a_configuration_that_leaves_out_travel_says_that_it_was_reset():
    desk = Desk()
    warning = refusal_in(desk.send("fleet.configured", depots=HUB))
    assert (desk.outcome, warning.reason) == (Outcome.APPLIED, "setting_reset")
    assert "speed_kmh 60" in warning.detail
    assert desk.send("fleet.configured", depots=HUB) == []


def test_a_removed_vehicle_does_not_keep_the_fleet_on_its_kind_of_location():
    desk = Desk()
    desk.van("a", start=place(3), end=place(4))
    desk.send("vehicle.removed", vehicle_id="a")
    desk.configure(depots=BERLIN)
    assert desk.outcome is Outcome.APPLIED
    desk.restart()
    desk.van("a")
    desk.visit("job", {"lat": 52.51, "lon": 13.4})
    assert desk.state("job") == ("assigned", "a")


def busy_fleet():
    desk = Desk()
    desk.van("a")
    desk.deliver("aboard", 5, demand={"kg": 1}, event_id="1")
    desk.depart("a")
    desk.fix("a", 1, minute=1)
    desk.visit("impossible", 3, skills=["crane"])
    desk.visit("gone", 4)
    desk.cancel("gone")
    desk.send("vehicle.departed", vehicle_id="unknown")
    return desk


def test_a_removed_fleet_cancels_its_work_and_leaves_no_state():
    desk = busy_fleet()
    search = desk.begin_search()
    outputs = desk.send("fleet.removed")
    statuses = {out.request_id: out.state for out in outputs if out.type == "request.status"}
    assert statuses == {"aboard": "cancelled", "impossible": "cancelled"}
    assert [out.stops for out in outputs if out.type == "route.updated"] == [[]]
    assert desk.fleet.empty
    assert desk.records.keys() == {"fleet"}
    assert desk.fleet.next_period is None
    desk.checker = None
    desk.configure()
    assert desk.finish_search(search)[-1].routes_changed == 0


def test_an_old_removal_sent_again_leaves_the_new_fleet_alone():
    desk = Desk()
    desk.send("fleet.removed")
    desk.wait_until(5)
    desk.configure()
    desk.send("fleet.removed", time=at(0))
    assert (desk.outcome, desk.fleet.configured) == (Outcome.STALE, True)


def test_the_opening_events_give_another_fleet_the_same_work():
    desk = busy_fleet()
    desk.van("b")
    desk.visit("locked", 2)
    desk.lock("locked", "b")
    copy = Fleet("default")
    for event in desk.fleet.opening_events():
        copy.apply(event)
    assert not any(isinstance(output, EventRejected) for output in copy.flush())
    assert {view.request_id for view in copy.requests()} == {"aboard", "impossible", "locked"}
    assert copy.status("locked").vehicle_id == "b"
