"""Every rule of the live plan passes a sound plan, and catches the fault that it is there for."""

import pytest

from routestream.simulation.checker import RuleBroken
from routestream_schemas import reject
from tests.simulation.builders import at, event, order, route, status, stop, task, van
from tests.simulation.checker.by_hand import (
    BOUND,
    C_LAST,
    HOME,
    LOAD,
    A,
    B,
    C,
    Planner,
    about,
    changed,
    metrics,
)

HEAVY = order("c", pickup=task(500), demand={"kg": 5})
FETCH = [stop("c/pickup", 500, 0, 50, load={"kg": 11}), changed(A, leave_at=50, load={"kg": 5})]
SHIPMENT = order("c", pickup=task(2000), delivery=task(2000))
B_ALONE = stop("b/visit", 2000, 0, 200)
A_LATE = stop("a/delivery", 1000, 200, 300, end=310, late_s=150)
B_FIRST = [changed(B_ALONE, load={"kg": 6}), A_LATE]
DONE = event("stop.completed", 110, vehicle_id="van", stop_id="a/delivery")

FAULTS = {
    "c has no status": lambda p: p.publish(C),
    "c is assigned on van, with stops": lambda p: p.publish(C, status("c")),
    "b is assigned on van, with stops": lambda p: p.publish(None, spare=[B_ALONE]),
    "c is unassigned for no reason": lambda p: p.publish(C, status("c", "unassigned")),
    "c is pending in a ready fleet": lambda p: p.publish(C, status("c", "pending")),
    "nobody asked for": lambda p: p.publish(None, spare=[stop("guess/visit", 0, 0, 0)]),
    "though it was cancelled": lambda p: p.publish(about("cancelled", "b")),
    "yet has the stops": lambda p: p.publish(about("cancelled", "b"), status("b", "cancelled")),
    "'delivery'.*'pickup'": lambda p: p.publish(
        SHIPMENT,
        status("c", vehicle_id="spare"),
        spare=[stop("c/delivery", 2000, 0, 200), stop("c/pickup", 2000, 200, 200)],
    ),
    "follows version 2": lambda p: p.publish(None, route(LOAD, A, B, HOME, version=4)),
    "adds": lambda p: p.publish(None, route(LOAD, A, B, HOME, version=3, added=["b"])),
    "removes only": lambda p: p.publish(None, route(LOAD, A, B, HOME, version=3, removed=["b"])),
    "was completed, and is now": lambda p: (
        p.depart().publish(DONE, status("a", "completed", vehicle_id="van"), van=[B, HOME]),
        p.publish(None, status("a", "failed")),
    ),
    "still on its route": lambda p: p.depart().publish(DONE),
    "planned before now": lambda p: p.publish(None, van=[changed(LOAD, end=120), A, B], now=120),
    "before its request was known": lambda p: p.publish(
        order("c", 50, visit=task(3000)),
        status("c", vehicle_id="spare"),
        spare=[stop("c/visit", 3000, 0, 300)],
    ),
    "not in service": lambda p: p.publish(event("vehicle.removed", vehicle_id="van")),
    "lacks": lambda p: p.publish(
        changed(C, skills=["crane"]), status("c"), van=[LOAD, A, B, *C_LAST]
    ),
    "which refused it": lambda p: p.publish(about("refused", "b", vehicle_id="van")),
    "not on spare": lambda p: p.publish(about("locked", "b", vehicle_id="spare")),
    "out of order": lambda p: p.publish(None, van=[LOAD, A, changed(B, start=150)]),
    "before a/delivery ends": lambda p: p.publish(None, van=[LOAD, A, changed(B, leave_at=100)]),
    "cannot be reached from a": lambda p: p.publish(None, van=[LOAD, A, changed(B, arrival=200)]),
    "cannot be reached from hub": lambda p: p.publish(
        event("traffic.updated", periods=[{"start": 50, "end": 900, "factor": 2}]),
        van=[LOAD, A, B],
    ),
    "from where it is": lambda p: p.publish(
        None, status("b", vehicle_id="spare"), van=[LOAD, A], spare=[changed(B_ALONE, arrival=90)]
    ),
    "before the shift": lambda p: p.publish(van(shift={"start": 500}), van=[LOAD, A, B]),
    "before its window": lambda p: p.publish(
        order("c", visit=task(3000, window=(400, 500))), status("c"), van=[LOAD, A, B, *C_LAST]
    ),
    "150 s late, and says 0": lambda p: p.publish(
        None, van=[LOAD, B_FIRST[0], changed(A_LATE, late_s=0)]
    ),
    "less than its 10 s": lambda p: p.publish(None, van=[LOAD, changed(A, end=100), B]),
    "was aboard van": lambda p: p.depart().publish(
        None, status("a", "aboard", vehicle_id="spare"), van=[B], spare=[A]
    ),
    "without loading it": lambda p: p.publish(None, van=[A, B]),
    "which is not waiting": lambda p: p.depart().publish(None, van=[LOAD, BOUND, B]),
    "at no such depot": lambda p: p.publish(
        None, van=[stop("hub/depot/1", 10, 0, 1, loading=["a"]), changed(A, leave_at=1), B]
    ),
    "before it is ready": lambda p: p.publish(
        about("updated", "a", delivery=task(1000), ready_at=60)
    ),
    "has room for 10": lambda p: p.publish(
        HEAVY, status("c"), van=[LOAD, *FETCH, changed(B, load={"kg": 5})]
    ),
    "carries 6 kg, and says 0": lambda p: p.publish(None, van=[changed(LOAD, load={}), A, B]),
    "was bound to": lambda p: p.depart().publish(None, van=B_FIRST),
    "is at b/visit": lambda p: p.publish(
        event("stop.arrived", vehicle_id="van", stop_id="b/visit")
    ),
    "was assigned, and is now unassigned": lambda p: p.publish(
        None, status("b", "unassigned", reason="crowded_out"), van=[LOAD, A]
    ),
    "a/delivery is 150 s past its window": lambda p: p.publish(
        None, metrics(9, 1), van=[LOAD, *B_FIRST]
    ),
    "c/visit is 10 s past its window": lambda p: p.publish(
        order("c", visit=task(3000, window=(0, 300))),
        status("c"),
        van=[LOAD, A, B, changed(C_LAST[0], late_s=10)],
    ),
    "at 2 each, to save 3": lambda p: p.publish(None, metrics(saving=3, moved=2)),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_caught_with_its_cause(cause):
    planner = Planner(change_cost=2)
    with pytest.raises(RuleBroken, match=cause):
        FAULTS[cause](planner)


def test_a_sound_day_passes():
    planner = Planner(change_cost=2)
    planner.publish(None, metrics(saving=4, moved=2))
    planner.depart().publish(C, status("c"), van=[BOUND, B, *C_LAST])
    planner.publish(DONE, status("a", "completed", vehicle_id="van"), van=[B, *C_LAST])
    assert [s.stop_id for s in planner.checker.routes["van"].stops] == ["b/visit", "c/visit", "end"]


def test_the_world_may_make_work_late():
    planner = Planner().depart()
    fix = event("vehicle.position", 100, vehicle_id="van", location=at(-1000))
    planner.publish(
        fix, van=[changed(A_LATE, leave_at=100, locked=True), stop("b/visit", 2000, 310, 410)]
    )
    assert planner.checker.routes["van"].stops[0].late_s == 150


def test_a_refused_repeated_or_overtaken_event_asks_for_nothing():
    planner = Planner()
    planner.publish(C, reject(C, "limit_exceeded", "too many", time=0))
    planner.publish(event("clock.advanced", event_id="1"))
    planner.publish(changed(C, event_id="1"))
    planner.publish(about("cancelled", "c", time=9, received_at=0))
    planner.publish(C)
    assert "c" not in planner.checker.facts.requests
