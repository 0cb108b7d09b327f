"""Each hard limit passes a route that just keeps it, and refuses one that just breaks it."""

import pytest

from routestream.simulation.checker import RuleBroken
from tests.simulation.builders import order, status, stop, task
from tests.simulation.checker.by_hand import C_LAST, LOAD, A, B, C, Planner

# With c, the van drives 6 km to three stops in 610 s, of which it drives 600.
LIMITS = {
    "shift": lambda spare: {"shift": {"end": 610 + 10 * spare}},
    "max_distance_m": lambda spare: {"max_distance_m": 6000 + 10 * spare},
    "max_stops": lambda spare: {"max_stops": 3 + spare},
    "max_duration_s": lambda spare: {"max_duration_s": 610 + 10 * spare},
    "driving_limit": lambda spare: {"driving_limit": {"drive_s": 600 + 10 * spare, "break_s": 60}},
}


def add_c(settings, late_s=0):
    last = C_LAST[1].model_copy(update={"late_s": late_s})
    Planner(settings).publish(C, status("c"), van=[LOAD, A, B, C_LAST[0], last])


@pytest.mark.parametrize("limit", LIMITS)
def test_a_vehicles_limit(limit):
    add_c(LIMITS[limit](0))
    with pytest.raises(RuleBroken, match=f"past its {limit}"):
        add_c(LIMITS[limit](-1), late_s=10)


def test_overtime_and_finishing_after_the_shift_move_its_end():
    add_c({"shift": {"end": 500}, "max_overtime_s": 110})
    add_c({"shift": {"end": 310}, "finish_after_shift": True})
    with pytest.raises(RuleBroken, match="10 s past its shift"):
        add_c({"shift": {"end": 300}, "finish_after_shift": True})


def test_max_trips():
    def reload(max_trips):
        again = stop("hub/depot/2", 0, 210, 410, loading=["c"])
        route = [LOAD, A, B, again, stop("c/delivery", 100, 410, 420)]
        planner = Planner({"max_trips": max_trips})
        planner.publish(order("c", delivery=task(100)), status("c"), van=route)

    reload(2)
    with pytest.raises(RuleBroken, match="1 trips past its max_trips"):
        reload(1)


def test_max_ride_s():
    def ride(limit_s):
        request = order("c", pickup=task(100), delivery=task(3000), max_ride_s=limit_s)
        stops = [stop("c/pickup", 100, 0, 10), stop("c/delivery", 3000, 10, 300)]
        Planner().publish(request, status("c", vehicle_id="spare"), spare=stops)

    ride(290)
    with pytest.raises(RuleBroken, match="c is 10 s past its max_ride_s"):
        ride(280)


def test_a_break_that_falls_due_is_on_the_route():
    with pytest.raises(RuleBroken, match="works through the window of break/1"):
        add_c({"breaks": [{"window": {"start": 220, "end": 300}, "duration_s": 60}]})


def test_setup_time_is_given():
    request = order("c", visit=task(3000, setup_s=30))
    with pytest.raises(RuleBroken, match="less than its 30 s"):
        Planner().publish(request, status("c"), van=[LOAD, A, B, *C_LAST])
