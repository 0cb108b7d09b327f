"""A finished request is served again from wherever its goods are, and leaves a record."""

import pytest

from routestream.dispatch import Limits
from tests.dispatch.desk import Desk, at, minutes, refusal_in, task, window

DAY = 24 * 60


def reopen(desk, name, *windows, **fields):
    if windows:
        fields["windows"] = [window(*each) for each in windows]
    return desk.send("request.reopened", request_id=name, **fields)


def nobody_home(**options):
    """The van has failed to deliver a parcel at 10 km, and has another call at 12 km."""
    desk = Desk(learning=False, **options)
    desk.van("a", capacity={"kg": 10})
    desk.van("b")
    desk.deliver("parcel", 10, (0, 20), demand={"kg": 4}, contact={"name": "Flat 3"})
    desk.deliver("next", 12, (30, 60), demand={"kg": 1})
    desk.depart("a")
    desk.wait_until(10)
    desk.report("a", "parcel/delivery", "failed")
    return desk


def drive_home(desk, van="a"):
    while desk.route(van):
        desk.finish_next(van)


def test_a_failed_parcel_is_tried_again_from_the_van_that_has_it():
    desk = nobody_home()
    desk.restart()
    reopen(desk, "parcel", (45, 60))
    assert desk.state("parcel") == ("aboard", "a")
    assert desk.route("a") in (
        ["next/delivery", "parcel/delivery", "end"],
        ["parcel/delivery", "next/delivery", "end"],
    )
    assert minutes(desk.status("parcel").eta) == 45
    assert desk.status("parcel").cause == "request.reopened"


def test_a_parcel_that_is_back_at_the_depot_is_loaded_again():
    desk = nobody_home()
    drive_home(desk)
    reopen(desk, "parcel", (100, 200))
    van = desk.status("parcel").vehicle_id
    assert desk.route(van) == ["depot", "parcel/delivery", "end"]


def test_a_shipment_that_was_taken_to_the_depot_is_not_fetched_from_its_sender():
    desk = Desk(learning=False)
    desk.van("a")
    desk.order("box", pickup=task(5), delivery=task(9), demand={"kg": 1})
    desk.depart("a")
    desk.finish_next("a")
    desk.wait_until(9)
    desk.report("a", "box/delivery", "failed")
    drive_home(desk)
    reopen(desk, "box")
    assert desk.route("a") == ["depot", "box/delivery", "end"]


def test_a_request_reopened_after_its_window_is_served_late():
    desk = nobody_home()
    drive_home(desk)
    reopen(desk, "parcel")
    desk.search()
    assert desk.status("parcel").state == "assigned"
    assert desk.status("parcel").late_s > 0


def test_a_completed_visit_is_made_again():
    desk = Desk(learning=False)
    desk.van("a")
    desk.visit("boiler", 5)
    drive_home(desk)
    reopen(desk, "boiler")
    assert desk.route("a") == ["boiler/visit", "end"]


def test_an_old_reopening_or_an_old_report_sent_again_changes_nothing():
    desk = nobody_home()
    desk.wait_until(11)
    reopen(desk, "parcel", (12, 20))
    assert desk.send("stop.failed", vehicle_id="a", stop_id="parcel/delivery", time=at(10)) == []
    desk.wait_until(13)
    desk.report("a", "parcel/delivery", "failed")
    assert reopen(desk, "parcel", (12, 20), time=at(11)) == []
    assert desk.state("parcel") == ("failed", "a")


def test_a_reopening_that_overtakes_the_report_of_the_failure_counts():
    desk = nobody_home()
    desk.wait_until(35)
    reopen(desk, "next", (50, 60))
    desk.send("stop.failed", vehicle_id="a", stop_id="next/delivery", time=at(31))
    assert desk.state("next") == ("aboard", "a")
    assert minutes(desk.status("next").eta) == 50


def test_a_reopening_from_before_the_end_of_a_request_does_not_undo_it():
    desk = nobody_home()
    reopen(desk, "next")
    drive_home(desk)
    assert desk.state("next") == ("completed", "a")


def test_an_open_request_cannot_be_reopened():
    refusal = refusal_in(reopen(nobody_home(), "next"))
    assert (refusal.reason, refusal.field) == ("conflict", "request_id")
    assert "still aboard" in refusal.detail


def test_the_history_has_a_row_for_each_attempt():
    desk = nobody_home()
    reopen(desk, "parcel", (45, 60))
    drive_home(desk)
    rows = [row for row in desk.fleet.history() if row.request_id == "parcel"]
    assert [(row.state, row.vehicle_id, minutes(row.finished)) for row in rows] == [
        ("failed", "a", 10),
        ("completed", "a", 45),
    ]
    assert [minutes(row.planned) for row in rows] == [10, 45]
    assert {row.contact.name for row in rows} == {"Flat 3"}


def test_the_history_outlasts_a_restart_and_the_reuse_of_an_id():
    desk = nobody_home()
    drive_home(desk)
    first_day = desk.fleet.history()
    desk.wait_until(2 * DAY)
    desk.restart()
    desk.deliver("parcel", 3)
    assert desk.fleet.history(at(0), at(DAY)) == first_day
    assert [row.state for row in desk.fleet.history(at(DAY))] == ["assigned"]


@pytest.mark.parametrize(
    ("limits", "kept"),
    [(Limits(history_rows=1), ["next"]), (Limits(history_s=3600), [])],
)
def test_the_history_is_bounded(limits, kept):
    desk = nobody_home(options={"limits": limits})
    drive_home(desk)
    desk.wait_until(2 * DAY)
    desk.restart()
    assert [row.request_id for row in desk.fleet.history()] == kept


def test_requests_come_in_pages_with_what_they_asked_for():
    fleet = nobody_home().fleet
    assert [view.request_id for view in fleet.requests(limit=1)] == ["next"]
    (failed,) = fleet.requests(after="next")
    assert (failed.state, failed.contact.name, failed.demand) == ("failed", "Flat 3", {"kg": 4})
    assert fleet.requests({"failed"}) == [failed]


@pytest.mark.parametrize("kind", ["delivery", "pickup"])
def test_a_van_on_its_way_home_turns_back_for_another_try(kind):
    desk = Desk(learning=False)
    desk.van("a")
    desk.order("parcel", **{kind: task(10)})
    desk.depart("a")
    desk.wait_until(10)
    desk.report("a", f"parcel/{kind}", "failed")
    desk.wait_until(12)
    reopen(desk, "parcel", (13, 20))
    assert desk.route("a") == [f"parcel/{kind}", "end"]
    assert minutes(desk.status("parcel").eta) == 14


def test_fridays_failed_parcel_is_tried_again_on_monday_and_only_once():
    desk = nobody_home()
    drive_home(desk)
    desk.wait_until(3 * DAY)
    desk.restart()
    reopen(desk, "parcel", (3 * DAY, 3 * DAY + 60))
    van = desk.status("parcel").vehicle_id
    assert desk.route(van) == ["depot", "parcel/delivery", "end"]
    drive_home(desk, van)
    desk.wait_until(5 * DAY)
    assert reopen(desk, "parcel", time=at(3 * DAY)) == []


def test_a_failed_parcel_on_a_van_that_hands_over_its_goods_is_fetched_too():
    desk = nobody_home()
    desk.send("vehicle.unavailable", vehicle_id="a", cargo="transfer")
    desk.restart()
    reopen(desk, "parcel", (30, 90))
    assert desk.state("parcel") == ("assigned", "b")
    assert "parcel/pickup" in desk.route("b")
