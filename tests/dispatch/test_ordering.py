"""Events that are misspelt, repeated, early or overtaken."""

from itertools import permutations

import pytest

from routestream.dispatch import Outcome
from routestream_schemas import decode
from tests.dispatch.desk import Desk, at, minutes, place, refusal_in, task


def test_a_misspelt_field_is_refused_with_the_nearest_real_name():
    visit = {"location": place(1), "windws": []}
    refusal = decode({"type": "request.created", "request_id": "job", "visit": visit})
    assert "did you mean 'windows'" in refusal.detail


STEPS = (
    lambda desk: desk.configure(time=at(-9)),
    lambda desk: desk.van("a", time=at(-8)),
    lambda desk: desk.fix("a", 4, time=at(0)),
    lambda desk: desk.visit("gone", 30, time=at(-5), metadata={"ref": 7}),
    lambda desk: desk.cancel("gone", time=at(-4)),
)


def test_any_order_of_arrival_ends_in_the_same_plan():
    for steps in permutations(STEPS):
        desk = Desk(configured=False)
        desk.checker = None if steps[0] is not STEPS[0] else desk.checker
        for step in steps:
            step(desk)
        desk.visit("job", 10)
        assert (desk.status("gone").state, desk.status("gone").metadata) == (
            "cancelled",
            {"ref": 7},
        )
        assert desk.route("a") == ["job/visit", "end"]
        assert minutes(desk.status("job").eta) == 6


def test_a_lock_waits_for_both_its_request_and_its_vehicle():
    desk = Desk()
    desk.van("a")
    desk.checker = None
    desk.lock("job", "b")
    assert desk.outcome is Outcome.KEPT
    desk.visit("job", 10)
    desk.restart()
    desk.van("b", cost_per_km=9)
    assert desk.state("job") == ("assigned", "b")
    assert desk.fleet.gauges().early_events == 0


def test_the_later_version_of_a_request_wins():
    desk = Desk()
    desk.van("a")
    desk.order("job", "request.updated", visit=task(20), time=at(-1))
    assert desk.visit("job", 10, time=at(-2)) == []
    assert desk.outcome is Outcome.STALE
    assert desk.cancel("job", time=at(-1.5)) == []
    assert minutes(desk.status("job").eta) == 20


def test_the_later_word_on_a_vehicle_wins():
    desk = Desk()
    desk.van("a", time=at(-1))
    desk.visit("job", 10)
    assert desk.send("vehicle.unavailable", vehicle_id="a", time=at(-2)) == []
    desk.send("vehicle.removed", vehicle_id="a")
    assert desk.van("a", time=at(-0.5)) == []
    desk.van("a")
    assert desk.fleet.route("a").version == 3


def test_a_repeated_event_id_is_ignored_even_after_a_restart():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10, event_id="e1")
    desk.restart()
    assert desk.visit("job", 20, event_id="e1") == []
    assert desk.outcome is Outcome.DUPLICATE


def test_a_refused_event_does_not_use_up_its_id():
    desk = Desk()
    desk.deliver("job", 10, depot_id="typo", event_id="e1")
    desk.deliver("job", 10, event_id="e1")
    assert desk.outcome is Outcome.APPLIED


def test_goods_of_a_request_that_is_taken_up_again_are_still_aboard():
    desk = Desk()
    desk.van("a")
    desk.deliver("parcel", 10, demand={"kg": 1})
    desk.depart("a")
    desk.wait_until(1)
    desk.cancel("parcel")
    desk.fix("a", 0.5, minute=1.5)
    desk.deliver("parcel", 10, demand={"kg": 1})
    assert desk.state("parcel") == ("aboard", "a")
    assert desk.route("a") == ["parcel/delivery", "end"]


def test_completed_work_is_not_done_again():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10)
    desk.finish_next("a")
    assert desk.report("a", "job/visit") == []
    assert refusal_in(desk.report("a", "job/visit", "failed")).reason == "already_finished"
    assert refusal_in(desk.visit("job", 10)).reason == "already_finished"
    assert desk.cancel("job") == []
    assert desk.state("job") == ("completed", "a")


@pytest.mark.parametrize("stop_id", ["job/delivery", "other/visit", "job"])
def test_a_report_of_a_stop_that_the_van_never_had_is_refused(stop_id):
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10)
    desk.van("b", skills=["lift"])
    desk.visit("other", 10, skills=["lift"])
    refusal = refusal_in(desk.report("a", stop_id))
    assert (refusal.reason, refusal.field) == ("unknown_stop", "stop_id")
    assert "its next stop is 'job/visit'" in refusal.detail


def test_a_stop_done_out_of_turn_implies_the_departure_and_keeps_the_rest():
    desk = Desk()
    desk.van("a")
    desk.deliver("first", 10, (0, 50))
    desk.deliver("second", 20, (60, 90))
    desk.wait_until(20)
    desk.report("a", "second/delivery")
    assert desk.state("first") == ("aboard", "a")
    assert desk.route("a") == ["first/delivery", "end"]


def test_a_driver_who_had_not_heard_of_a_move_still_completes_the_request():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10)
    desk.van("b")
    desk.lock("job", "b")
    desk.wait_until(10)
    desk.report("a", "job/visit")
    assert desk.state("job") == ("completed", "a")
    assert desk.route("b") == []


def test_a_second_report_of_the_end_does_not_finish_the_next_trip():
    desk = Desk()
    desk.van("a")
    desk.visit("first", 10)
    desk.finish_next("a")
    desk.wait_until(20)
    desk.report("a", "end", "arrived")
    desk.visit("second", 10)
    assert desk.report("a", "end") == []
    assert desk.route("a") == ["second/visit", "end"]
