"""A status says why it changed, and warns of likely mistakes."""

import pytest

from routestream.dispatch.requests.edits import is_no_harder
from routestream_schemas import RequestCreated
from tests.dispatch.desk import Desk, at, task


def test_a_status_names_its_cause_and_the_vehicle_that_it_left():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 5)
    status = desk.status("job")
    assert (status.cause, status.previous_vehicle_id) == ("request.created", None)
    desk.send("vehicle.unavailable", vehicle_id="a")
    status = desk.status("job")
    assert (status.cause, status.previous_vehicle_id) == ("vehicle.unavailable", "a")
    desk.van("b")
    status = desk.status("job")
    assert (status.vehicle_id, status.previous_vehicle_id) == ("b", "a")
    assert status.cause == "vehicle.registered"


def test_demand_that_no_vehicle_names_is_pointed_out_for_as_long_as_that_holds():
    desk = Desk()
    desk.van("a")
    desk.deliver("piano", 5, demand={"Weight": 900})
    assert desk.status("piano").detail is None
    desk.van("a", capacity={"kg": 500})
    assert "no vehicle names 'Weight'" in desk.status("piano").detail
    assert "'kg'" in desk.status("piano").detail
    assert desk.restart() == []
    desk.van("a", capacity={"Weight": 1000})
    assert desk.status("piano").detail is None


def test_an_order_from_a_clock_that_is_ahead_can_be_cancelled():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 5, time=at(180))
    desk.wait_until(2)
    desk.cancel("job")
    assert desk.status("job").state == "cancelled"


BEFORE = {"pickup": task(5, (10, 20), (30, 40), service=5), "demand": {"kg": 5}, "skills": ["a"]}


@pytest.mark.parametrize(
    ("change", "no_harder"),
    [
        ({"demand": {"kg": 4}}, True),
        ({"demand": {"kg": 6}}, False),
        ({"demand": {"kg": 4, "m3": 1}}, False),
        ({"skills": []}, True),
        ({"skills": ["a", "b"]}, False),
        ({"pickup": task(5, (0, 15), (15, 45))}, True),
        ({"pickup": task(5)}, True),
        ({"pickup": task(5, (10, 20))}, False),
        ({"pickup": task(6)}, False),
        ({"pickup": task(5, service=6)}, False),
        ({"delivery": task(5)}, False),
        ({"max_ride_s": 600}, False),
        ({"ready_at": at(5)}, False),
        ({"priority": 9, "contact": {"name": "Flat 3"}}, True),
    ],
)
def test_which_edits_make_nothing_harder(change, no_harder):
    before = RequestCreated(request_id="r", **BEFORE)
    assert is_no_harder(before, RequestCreated(request_id="r", **BEFORE | change)) is no_harder


def test_a_request_expires_only_when_its_late_allowance_has_run_out():
    desk = Desk(late_allowance_s=300)
    desk.visit("job", 1, (0, 10))
    for minute, state in ((14, "unassigned"), (16, "expired")):
        desk.wait_until(minute)
        desk.search()
        assert desk.status("job").state == state


def test_a_late_order_is_still_served_after_an_edit_that_leaves_its_times_alone():
    desk = Desk(learning=False)
    desk.van("a", capacity={"kg": 9})
    desk.collect("late", 10, (0, 15), demand={"kg": 5})
    desk.wait_until(20)
    desk.search()
    desk.collect("late", 10, (0, 15), kind="request.updated", demand={"kg": 6})
    desk.search()
    assert (desk.state("late"), desk.status("late").late_s) == (("assigned", "a"), 900)


def test_a_cancellation_counts_once_a_driver_shows_that_the_stop_was_not_yet_made():
    desk = Desk(progress="assumed", learning=False)
    desk.van("a")
    desk.deliver("job", 1)
    desk.wait_until(30)
    desk.cancel("job")
    assert desk.status("job").state == "completed"
    desk.wait_until(31)
    desk.report("a", "job/delivery", "arrived")
    assert desk.status("job").state == "cancelled"
