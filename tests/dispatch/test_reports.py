"""Reports as phones send them: late, twice, out of order, and wrong."""

from itertools import permutations

import pytest

from routestream.dispatch import Outcome
from tests.dispatch.desk import Desk, at, minutes, task, window


def said(desk, what, stop_id, minute, van="a", **fields):
    return desk.send(f"stop.{what}", vehicle_id=van, stop_id=stop_id, time=at(minute), **fields)


def stay(desk, km, since, until):
    for minute, place in [(since, km), (until, km), (until + 1, km + 1), (until + 2, km + 2)]:
        desk.fix("a", place, minute)


def under_way(**van):
    desk = Desk(learning=False)
    desk.van("a", capacity={"kg": 10}, **van)
    desk.deliver("parcel", 5, (0, 20), service=2, demand={"kg": 4})
    desk.visit("job", 30, (25, 200))
    desk.depart("a")
    return desk


def test_every_report_of_a_day_sent_again_changes_nothing():
    desk = Desk(learning=False)
    desk.van("a", capacity={"kg": 10})
    desk.deliver("first", 10, (0, 11), demand={"kg": 10})
    desk.deliver("second", -5, demand={"kg": 10})
    desk.collect("third", -8, demand={"kg": 1})
    sent = [("vehicle.departed", {"time": at(0)})]
    desk.depart("a")
    while desk.route("a"):
        stop = desk.finish_next("a")
        sent.append(("stop.completed", {"time": desk.now, "stop_id": stop.stop_id}))
        desk.wait_until(minutes(desk.now) + 0.5)
        for kind, fields in sent:
            assert desk.send(kind, vehicle_id="a", **fields) == []
            assert desk.outcome is Outcome.STALE
    assert len(sent) >= 6


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_reports_in_any_order_leave_the_van_after_its_latest_stop(order):
    desk = Desk(learning=False)
    desk.van("a")
    for km in (2, 4, 6, 20):
        desk.visit(str(km), km, (km, km + 60))
    desk.depart("a")
    desk.wait_until(6)
    for number in order:
        said(desk, "completed", f"{2 * number + 2}/visit", 2 * number + 2)
    assert desk.route("a") == ["20/visit", "end"]
    assert minutes(desk.fleet.live_route("a").stops[0].arrival) == 20
    assert [minutes(desk.status(name).eta) for name in "246"] == [2, 4, 6]


def test_a_report_from_before_a_breakdown_takes_the_work_off_the_second_van():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 8)
    desk.depart("a")
    desk.van("b")
    desk.wait_until(12)
    desk.send("vehicle.unavailable", vehicle_id="a")
    assert desk.state("job") == ("assigned", "b")
    said(desk, "completed", "job/visit", 8)
    assert (desk.state("job"), desk.route("b")) == (("completed", "a"), [])


def test_a_report_waits_for_its_request_even_across_a_restart():
    desk = Desk()
    desk.van("a", fixed_cost=100)
    desk.van("cheaper")
    desk.wait_until(9)
    assert (desk.report("a", "job/visit"), desk.outcome) == ([], Outcome.KEPT)
    desk.restart()
    desk.visit("job", 8, time=at(0))
    assert (desk.state("job"), desk.route("cheaper")) == (("completed", "a"), [])


@pytest.mark.parametrize("first_read", [0, 1])
@pytest.mark.parametrize(
    ("wrong", "right", "kg"), [("completed", "failed", 4), ("failed", "completed", 0)]
)
def test_the_later_of_two_reports_wins_whichever_is_read_first(wrong, right, kg, first_read):
    desk = under_way()
    desk.wait_until(9)
    reports = [(wrong, 7, "oops"), (right, 8, "really")]
    for what, minute, note in reports[::-1] if first_read else reports:
        said(desk, what, "parcel/delivery", minute, note=note)
        desk.restart()
    assert (desk.status("parcel").state, desk.status("parcel").report.note) == (right, "really")
    assert desk.stop("a", "job/visit").load == {"kg": kg}


@pytest.mark.parametrize("what", ["completed", "failed"])
def test_a_driver_overrules_fixes_even_with_an_earlier_time(what):
    desk = under_way()
    stay(desk, 5, 5, 8)
    assert desk.status("parcel").inferred
    said(desk, what, "parcel/delivery", 7)
    assert (desk.status("parcel").state, desk.status("parcel").inferred) == (what, None)


@pytest.mark.parametrize(("minute", "state"), [(5, "completed"), (15, "aboard")])
def test_arriving_after_an_inferred_completion_opens_the_stop_again(minute, state):
    desk = under_way()
    stay(desk, 5, 5, 8)
    desk.wait_until(15)
    said(desk, "arrived", "parcel/delivery", minute)
    assert desk.state("parcel") == (state, "a")


@pytest.mark.parametrize(("reported", "state"), [(7, "completed"), (9, "cancelled")])
def test_work_done_before_its_cancellation_was_done(reported, state):
    desk = under_way()
    desk.wait_until(8)
    desk.cancel("parcel")
    desk.wait_until(9)
    said(desk, "completed", "parcel/delivery", reported)
    assert desk.status("parcel").state == state
    assert desk.stop("a", "job/visit").load == {"kg": 0}


def a_ride():
    desk = Desk(learning=False)
    desk.van("a", capacity={"seat": 1}, end="open")
    desk.order("ride", pickup=task(5, service=1), delivery=task(30), demand={"seat": 1})
    desk.depart("a")
    return desk


@pytest.mark.parametrize("told", ["cancelled at the door", "cancelled after", "failed after"])
def test_a_no_show_frees_the_seat(told):
    desk = a_ride()
    desk.fix("a", 5, 5)
    desk.fix("a", 5, 10)
    if "after" in told:
        desk.fix("a", 5.5, 10.5)
        desk.fix("a", 6, 11)
        assert desk.state("ride") == ("aboard", "a")
    desk.report("a", "ride/pickup", "failed") if "failed" in told else desk.cancel("ride")
    desk.order("next", pickup=task(7, (0, 14)), delivery=task(9), demand={"seat": 1})
    assert desk.route("a") == ["next/pickup", "next/delivery"]


def test_a_pickup_that_was_tapped_as_failed_can_be_put_right():
    desk = a_ride()
    desk.wait_until(7)
    said(desk, "failed", "ride/pickup", 6)
    said(desk, "completed", "ride/pickup", 7)
    assert (desk.state("ride"), desk.route("a")) == (("aboard", "a"), ["ride/delivery"])


def test_a_skipped_stop_is_unlocked_and_planned_where_it_costs_least():
    desk = Desk(learning=False)
    desk.van("a", end="open")
    for km in (2, 4, 6, 8, 9):
        desk.visit(str(km), km)
    desk.depart("a")
    desk.wait_until(4)
    desk.report("a", "4/visit")
    assert not desk.stop("a", "2/visit").locked
    desk.wait_until(6)
    desk.report("a", "6/visit")
    assert desk.route("a") == ["8/visit", "9/visit", "2/visit"]


@pytest.mark.parametrize(
    "again", ["as it was", "from elsewhere", "for a new shift", "after removal"]
)
def test_registering_a_van_again_moves_neither_it_nor_its_goods(again):
    desk = Desk(learning=False)
    desk.van("a")
    desk.collect("box", 10, (0, 10))
    desk.deliver("parcel", 12, (60, 200))
    desk.depart("a")
    desk.finish_next("a")
    if again == "after removal":
        desk.send("vehicle.removed", vehicle_id="a")
    desk.wait_until(11)
    changed = {
        "from elsewhere": {"start": {"x": -9000, "y": 0}},
        "for a new shift": {"shift": window(11, 300)},
    }
    desk.van("a", **changed.get(again, {}))
    assert desk.fleet.vehicle("a").location.x == 10_000
    assert desk.state("box") == desk.state("parcel") == ("aboard", "a")


def test_a_late_departure_did_not_load_what_was_ordered_after_it():
    desk = Desk()
    desk.van("a")
    desk.deliver("early", 10)
    desk.wait_until(3)
    desk.deliver("later", 11)
    desk.depart("a", time=at(1))
    assert (desk.state("early")[0], desk.state("later")[0]) == ("aboard", "assigned")
