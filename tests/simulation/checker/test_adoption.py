"""A search's result that is cheaper only because it breaks a limit is not adopted."""

from routestream.simulation.searching import Searcher
from routestream_schemas import to_dict
from tests.simulation.builders import event, fleet, order, task, van
from tests.simulation.random_days.watched import WatchedFleet


def vehicle_after_a_bad_search(*events):
    """The search's result has every stop on the first vehicle. Return who then has `job`."""
    watched = WatchedFleet()
    for each in (fleet(), *events, event("plan.requested")):
        watched.do(to_dict(each))
    assert watched.checker.statuses["job"].vehicle_id == "dear"
    search = watched.fleet.begin_period()
    result, _ = Searcher(iterations=1)(search)
    merged = [[stop for route in result.routes for stop in route], []]
    watched.fleet.finish_period(search, result._replace(routes=merged))
    watched.do("end_search")
    return watched.checker.statuses["job"].vehicle_id


def test_a_route_that_overloads_is_not_adopted():
    vans = van("cheap", capacity={"kg": 1}), van("dear", cost_per_km=5)
    job = order("job", pickup=task(9000), demand={"kg": 5})
    assert vehicle_after_a_bad_search(*vans, job) == "dear"


def test_a_route_that_is_past_its_shift_is_given_nothing_more():
    late = van("cheap"), order("own", visit=task(9000)), van("cheap", shift={"end": 600})
    others = (
        van("dear", cost_per_km=5),
        event("request.locked", request_id="own", vehicle_id="cheap"),
    )
    job = order("job", visit=task(9000, service_s=60))
    assert vehicle_after_a_bad_search(*late, *others, job) == "dear"


def test_a_vehicle_without_the_skill_is_not_given_the_job():
    vans = van("cheap"), van("dear", cost_per_km=5, skills=["gas"])
    job = order("job", visit=task(9000), skills=["gas"])
    assert vehicle_after_a_bad_search(*vans, job) == "dear"
