"""The checker holds a planner to pins, groups, promises, silence and true reasons."""

import pytest

from routestream.simulation.checker import RuleBroken
from tests.simulation.builders import event, order, route, status, stop, task
from tests.simulation.checker.by_hand import (
    BOUND,
    C_LAST,
    LOAD,
    A,
    B,
    C,
    Planner,
    about,
    changed,
    metrics,
)

WITH_C = [LOAD, A, B, *C_LAST]
C_ALONE = [stop("c/visit", 3000, 0, 300)]
ON_SPARE = status("c", vehicle_id="spare")
WAITING = status("c", "unassigned", reason="crowded_out")


def pin(*stop_ids, **fields):
    return event("route.pinned", vehicle_id="van", stop_ids=stop_ids, **fields)


def grouped(planner, sequence):
    group = {"group_id": "g", "sequence": 2}
    planner.publish(about("updated", "b", visit=task(2000), group=group))
    return order("c", visit=task(3000), group=group | {"sequence": sequence})


def promised(planner, start, end):
    planner.publish(event("fleet.updated", policy={"promise_s": 100}))
    planner.publish(C, status("c", promised={"start": start, "end": end}), van=WITH_C)
    return planner


def silenced(planner):
    silent = route(vehicle_id="spare", vehicle_state="silent")
    planner.publish(None, silent)
    return planner


def quick_silence(planner):
    planner.publish(event("fleet.updated", policy={"silent_after_s": 1}))
    return planner


FAULTS = {
    "is pinned to": lambda p: p.publish(pin("b/visit", "a/delivery")),
    "van is closed, and is given c": lambda p: (
        p.publish(pin("a/delivery", "b/visit", closed=True)),
        p.publish(C, status("c"), van=WITH_C),
    ),
    "b was put on spare, and is unassigned": lambda p: p.publish(
        about("locked", "b", vehicle_id="spare", force=True),
        status("b", "unassigned", reason="crowded_out"),
        van=[LOAD, A],
    ),
    "b was reopened, and is cancelled": lambda p: (
        p.publish(about("cancelled", "b"), status("b", "cancelled"), van=[LOAD, A]),
        p.publish(about("reopened", "b")),
    ),
    "the fleet was removed": lambda p: p.publish(event("fleet.removed")),
    "c is put on spare, and its group": lambda p: p.publish(grouped(p, 3), ON_SPARE, spare=C_ALONE),
    "serves b/visit before c/visit": lambda p: p.publish(grouped(p, 1), status("c"), van=WITH_C),
    "c is worth 5, and is accepted at 9": lambda p: p.publish(
        changed(C, decline_cost=5), ON_SPARE, spare=C_ALONE
    ),
    "without a promise": lambda p: (
        p.publish(event("fleet.updated", policy={"promise_s": 100})),
        p.publish(C, status("c"), van=WITH_C),
    ),
    "wider than 100 s": lambda p: promised(p, 200, 400),
    "before the window that was promised": lambda p: promised(p, 320, 400),
    "10 s past its promise": lambda p: promised(p, 200, 300),
    "c was promised": lambda p: promised(p, 300, 400).publish(None, status("c")),
    "the eta_range of b": lambda p: p.publish(None, status("b", eta_range={"start": 9, "end": 1})),
    "a fleet that sends no signals": silenced,
    "is called silent, and reported": lambda p: silenced(p.depart()),
    "spare is silent, and is given c": lambda p: silenced(quick_silence(p).depart()).publish(
        C,
        ON_SPARE,
        route(*C_ALONE, C_LAST[1], vehicle_id="spare", version=2, added=["c"]).model_copy(
            update={"vehicle_state": "silent", "distance_m": 6000}
        ),
    ),
    "an old message was sent again": lambda p: (
        p.depart().publish(None, now=5),
        p.publish(event("vehicle.departed", vehicle_id="van", received_at=5), van=[BOUND, B]),
    ),
    "b is completed, and nothing has shown that": lambda p: p.publish(
        None, status("b", "completed"), van=[LOAD, A]
    ),
    "unassigned for skills, which is not so": lambda p: p.publish(
        C, changed(WAITING, reason="skills")
    ),
    "spare is idle and could serve it": lambda p: p.publish(C, WAITING),
    "moved from van, and does not say so": lambda p: p.publish(
        None, status("b", vehicle_id="spare"), van=[LOAD, A], spare=[stop("b/visit", 2000, 0, 200)]
    ),
    "b was assigned, and is now unassigned": lambda p: p.publish(
        about("updated", "b", visit=task(2000), metadata={"floor": 2}),
        status("b", "unassigned", reason="crowded_out"),
        van=[LOAD, A],
    ),
    "requests were moved, at 0.05 each, to save 0.04": lambda p: p.publish(None, metrics(0.04, 1)),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_caught_with_its_cause(cause):
    planner = Planner()
    with pytest.raises(RuleBroken, match=cause):
        FAULTS[cause](planner)


def test_a_pin_may_make_work_late():
    planner = Planner()
    late = stop("a/delivery", 1000, 200, 300, end=310, late_s=150)
    first = stop("b/visit", 2000, 0, 200, load={"kg": 6})
    planner.publish(pin("b/visit", "a/delivery"), van=[LOAD, first, late])
    assert planner.checker.routes["van"].stops[2].late_s == 150
