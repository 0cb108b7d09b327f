"""Two events about one thing end the same whichever is read first, since each has its time."""

import pytest

from routestream.dispatch import Fleet
from tests.runtime.events import fleet, models, order, signal, van


def about(kind, **fields):
    return signal(kind, request_id="a", **fields)


def of_van(kind, **fields):
    return signal(kind, vehicle_id="van", **fields)


def traffic(factor):
    return signal("traffic.updated", periods=[{"start": 0, "end": 9000, "factor": factor}])


PAIRS = {
    "two configurations": (fleet(period_s=100), fleet(period_s=200)),
    "two updates": (signal("fleet.updated", period_s=100), signal("fleet.updated", period_s=200)),
    "updates of two fields": (
        signal("fleet.updated", period_s=100),
        signal("fleet.updated", solve_s=2),
    ),
    "update, configuration": (signal("fleet.updated", period_s=100), fleet(period_s=200)),
    "configuration, update": (
        fleet(period_s=200, solve_s=2),
        signal("fleet.updated", period_s=100),
    ),
    "two registrations": (van(skills=["x"]), van(skills=["y"])),
    "registration, removal": (van("new"), signal("vehicle.removed", vehicle_id="new")),
    "removal, registration": (of_van("vehicle.removed"), van(skills=["x"])),
    "registration, breakdown": (van(skills=["x"]), of_van("vehicle.unavailable")),
    "breakdown, registration": (of_van("vehicle.unavailable"), van()),
    "two traffics": (traffic(2), traffic(3)),
    "order, cancellation": (order("b"), signal("request.cancelled", request_id="b")),
    "cancellation, order": (about("request.cancelled"), order("a", x=2000)),
    "order, edit": (order("b"), order("b", x=2000, type="request.updated")),
    "order, lock": (order("b"), signal("request.locked", request_id="b", vehicle_id="spare")),
    "lock, unlock": (about("request.locked", vehicle_id="spare"), about("request.unlocked")),
    "two locks": (
        about("request.locked", vehicle_id="van"),
        about("request.locked", vehicle_id="spare"),
    ),
    "pin, unpin": (
        of_van("route.pinned", stop_ids=["a/pickup"], closed=True),
        of_van("route.unpinned"),
    ),
    "order, report": (order("b"), of_van("stop.completed", stop_id="b/pickup")),
    "two reports": (
        of_van("stop.failed", stop_id="a/pickup"),
        of_van("stop.completed", stop_id="a/pickup"),
    ),
    "failure, reopening": (of_van("stop.failed", stop_id="a/pickup"), about("request.reopened")),
    "fleet's removal, configuration": (signal("fleet.removed"), fleet(period_s=200)),
    "fleet's removal, order": (signal("fleet.removed"), order("b")),
}


def result(messages):
    live = Fleet("default")
    for event in models(fleet(time=0), van(), van("spare", fixed_cost=1000), order("a"), *messages):
        live.apply(event)
        live.flush()
    requests = {name: live.request(name) for name in "ab"}
    return {
        "settings": live.config and (live.config.period_s, live.config.solve_s),
        "vehicles": {
            v.vehicle_id: (v.state == "unavailable", v.settings.skills, v.closed)
            for v in live.vehicles()
        },
        "requests": {
            name: r and (r.state, r.locked_to, r.state == "cancelled" or r.pickup)
            for name, r in requests.items()
        },
    }


@pytest.mark.parametrize("name", PAIRS)
def test_the_result_is_that_of_the_order_sent(name):
    sent = [each | {"time": 10 + n, "received_at": 20} for n, each in enumerate(PAIRS[name])]
    assert result(sent[::-1]) == result(sent)
