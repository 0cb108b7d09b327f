"""A planner played by hand, for the checker to judge."""

from routestream.simulation.checker import PlanChecker
from routestream_schemas import PlanMetrics
from tests.simulation.builders import event, fleet, order, route, status, stop, task, van

LOAD = stop("hub/depot/1", 0, 0, 0, loading=["a"], load={"kg": 6})
A = stop("a/delivery", 1000, 0, 100, end=110)
B = stop("b/visit", 2000, 110, 210)
HOME = stop("end", 0, 210, 410)
BOUND = A.model_copy(update={"locked": True})


def changed(model, **fields):
    return model.model_copy(update=fields)


class Planner:
    """A planner played by hand: `van` is to deliver a and then visit b, and `spare` is idle."""

    def __init__(self, settings=None, **policy):
        self.checker = PlanChecker()
        for setup in (
            fleet(eta_tolerance_s=0, **policy),
            van(capacity={"kg": 10}, **settings or {}),
            van("spare"),
        ):
            self.checker.observe(setup, [])
        a = order("a", delivery=task(1000, window=(50, 150), service_s=10), demand={"kg": 6})
        self.publish(a, status("a"), van=[LOAD, A, HOME])
        self.publish(order("b", visit=task(2000)), status("b"), van=[LOAD, A, B, HOME])

    def publish(self, cause, *outputs, now=None, **routes):
        for vehicle_id, stops in routes.items():
            if stops and stops[-1].kind != "end":
                leave, x = stops[-1].end, stops[-1].location.x
                stops = [*stops, stop("end", 0, leave, leave + abs(x) / 10)]
            last = self.checker.routes.get(vehicle_id)
            had = {old.request_id for old in last.stops} if last else set()
            has = {new.request_id for new in stops}
            added, removed = sorted(has - had - {None}), sorted(had - has - {None})
            version = last.version + 1 if last else 1
            told = route(*stops, vehicle_id=vehicle_id, version=version)
            outputs += (changed(told, added=added, removed=removed, distance_m=9000),)
        self.checker.observe(cause, outputs, now)

    def depart(self):
        departed = event("vehicle.departed", vehicle_id="van")
        self.publish(departed, status("a", "aboard"), van=[BOUND, B, HOME])
        return self


def metrics(saving, moved):
    counts = dict.fromkeys(("period", "vehicles_used", "late_stops", "routes_changed"), 1)
    return PlanMetrics(
        fleet_id="default", time=0, cost=100 - saving, cost_before=100, requests_moved=moved,
        distance_m=0, requests={}, iterations=1, solve_s=None, **counts,
    )  # fmt: skip


def about(kind, request_id, **fields):
    return event(f"request.{kind}", request_id=request_id, **fields)


C = order("c", visit=task(3000))
C_LAST = [stop("c/visit", 3000, 210, 310), stop("end", 0, 310, 610)]
