"""A fleet's memory and stored state stay within stated bounds."""

import gc
from collections import Counter

from routestream.dispatch import Limits, Outcome
from tests.dispatch.desk import Desk, place, refusal_in, window


def desk_with(**limits):
    desk = Desk(options={"limits": Limits(**limits)})
    desk.checker = None
    return desk


def kinds_stored(desk):
    return Counter(key.partition("/")[0] for key in desk.records)


def test_past_its_limits_a_fleet_refuses_new_vehicles_and_requests_but_not_changes():
    desk = desk_with(vehicles=1, open_requests=1)
    desk.van("a")
    desk.visit("first", 1)
    assert "limit of 1 vehicles" in refusal_in(desk.van("b")).detail
    assert "limit of 1 open requests" in refusal_in(desk.visit("second", 2)).detail
    desk.van("a", skills=["lift"])
    desk.visit("first", 3, skills=["lift"])
    assert desk.state("first") == ("assigned", "a")
    desk.cancel("first")
    desk.visit("second", 2)
    assert desk.state("second") == ("assigned", "a")


def test_the_dimensions_of_all_vehicles_together_are_bounded():
    desk = desk_with()
    desk.van("a", capacity={f"unit{number}": 1 for number in range(32)})
    assert refusal_in(desk.van("b", capacity={"kg": 1})).reason == "limit_exceeded"


def test_an_early_event_that_is_one_too_many_or_too_old_becomes_a_dead_letter():
    desk = desk_with(early_events=2, keep_s=3600)
    assert desk.depart("first") == desk.depart("second") == []
    assert "vehicle 'first' never came" in refusal_in(desk.depart("third")).detail
    assert [output.reason for output in desk.wait_until(61)] == ["unknown_vehicle"] * 2
    assert kinds_stored(desk)["early"] == 0


def test_fixes_of_strangers_do_not_crowd_out_other_early_events():
    desk = desk_with(early_events=2)
    desk.send("vehicle.unavailable", vehicle_id="a", time=desk.now + 1)
    for number in range(5):
        assert desk.send("vehicle.position", device_id=number, location=place(1)) == []
    assert desk.fleet.plan().unknown_devices == ["3", "4"]
    desk.van("a")
    assert desk.fleet.vehicles()[0].state == "unavailable"


def test_the_latest_event_ids_are_remembered():
    desk = desk_with(event_ids=150)
    for number in range(1000):
        desk.send("clock.advanced", event_id=number)
    assert kinds_stored(desk)["ids"] == 2
    desk.send("clock.advanced", event_id=850)
    assert desk.outcome is Outcome.DUPLICATE
    desk.send("clock.advanced", event_id=0)
    assert desk.outcome is Outcome.APPLIED


def test_finished_work_and_removed_vehicles_are_forgotten_after_a_day():
    desk = desk_with()
    desk.van("a")
    desk.visit("job", 1)
    desk.finish_next("a")
    desk.send("vehicle.removed", vehicle_id="a")
    desk.wait_until(24 * 60 - 1)
    assert desk.state("job") == ("completed", "a")
    desk.wait_until(24 * 60 + 3)
    assert (desk.status("job"), desk.fleet.route("a")) == (None, None)
    assert kinds_stored(desk).keys() == {"fleet", "config", "forecast", "history", "learned"}
    desk.wait_until(32 * 24 * 60)
    assert kinds_stored(desk).keys() <= {"fleet", "config", "forecast", "learned"}


def test_only_so_many_finished_requests_are_remembered():
    desk = desk_with(finished_requests=3)
    for number in range(10):
        desk.cancel(number)
    assert kinds_stored(desk)["request"] == desk.fleet.gauges().requests["cancelled"] == 3


def test_memory_is_flat_over_a_week_of_new_vans_and_requests():
    desk = Desk(options={"limits": Limits(history_s=86_400)}, progress="assumed", forecast=False)
    desk.checker, sizes = None, []
    for day in range(7):
        desk.wait_until(1440 * day)
        desk.van(f"van {day}", shift=window(1440 * day, 1440 * day + 600))
        for number in range(10):
            desk.deliver(f"{day}-{number}", (day, number), event_id=f"{day}-{number}")
        desk.search(iterations=10)
        desk.wait_until(1440 * day + 700)
        desk.send("vehicle.removed", vehicle_id=f"van {day}")
        desk.fleet.take_fix_counts()
        sizes.append((objects_in(desk.fleet), len(desk.fleet.travel.view().coordinates)))
    assert desk.fleet.gauges().requests["completed"] == 20
    assert sizes[6][0] <= 1.05 * sizes[2][0]
    assert sizes[6][1] == sizes[2][1]
    assert kinds_stored(desk)["request"] == 20


def objects_in(root):
    """How many objects it keeps alive, classes and functions aside."""
    seen, queue = set(), [root]
    while queue:
        each = queue.pop()
        if id(each) not in seen and not callable(each) and not isinstance(each, int | float):
            seen.add(id(each))
            queue += gc.get_referents(each)
    return len(seen)
