"""Immediate insertion: each waiting request goes to its cheapest feasible place."""

from collections.abc import Iterable, Mapping, Sequence

from routestream.dispatch.model.changes import ChangeLog, Changes
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import Route, requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.problem_builder import ProblemBuilder
from routestream.dispatch.planning.reasons import explain
from routestream.dispatch.planning.start_state import takes_work
from routestream.dispatch.requests.validation import is_too_far_ahead
from routestream_solver import insert


def place_waiting(planner: Planner, log: ChangeLog) -> None:
    """Repair the disrupted routes, and answer every request that needs a place."""
    if log.unplaced or log.disrupted:
        _place(planner, log)
    if log.disrupted:  # goods that had to stay aboard may have taken other work's room
        _place(planner, log)


def _place(planner: Planner, log: ChangeLog) -> None:
    """One solver call serves all. The latest cause is given for every route that it changes."""
    unplaced, disrupted = log.unplaced, log.disrupted
    log.unplaced, log.disrupted = {}, {}
    changes = Changes(log, next(reversed((unplaced or disrupted).values())))
    waiting = sorted(filter(_is_waiting, unplaced), key=lambda request: request.serial)
    loose = [request for request in waiting if placeable(planner, request)]
    dropped = []
    # Most disrupted routes still hold, and it takes no other vehicle to see that.
    if loose or inserted(planner, [each for each in disrupted if each.route], []):
        dropped = assign(planner, inserted(planner, planner.vehicles, loose), changes)
    for request in filter(_is_waiting, waiting + dropped):
        if request.vehicle and request.vehicle.available:
            _keep_aboard(planner, request.vehicle, request, changes)
        else:
            reason = request.reason or explain(planner, request)
            planner.requests.set_aside(request, reason, changes)


def inserted(
    planner: Planner, vehicles: Iterable[Vehicle], requests: Sequence[LiveRequest]
) -> dict[Vehicle, Route]:
    """The routes that change when the requests are added. Changes nothing itself."""
    routes = {each: each.route for each in vehicles if takes_work(planner.context, each)}
    if not routes:
        return {}
    builder = ProblemBuilder(planner, routes, requests)
    return builder.changes(insert(builder.problem, builder.routes).routes) if builder.stops else {}


def assign(
    planner: Planner, routes: Mapping[Vehicle, Route], changes: Changes
) -> list[LiveRequest]:
    """Give the vehicles these routes. Returns the requests that this leaves on none."""
    before = [request for vehicle in routes for request in requests_on(vehicle.route)]
    placed = {stop.request for route in routes.values() for stop in route}
    for vehicle, route in routes.items():
        if route != vehicle.route:
            if route:
                planner.machine.call_back(vehicle, changes)
            planner.routes.assign(vehicle, route, changes)
    dropped = [request for request in before if request not in placed]
    for request in dropped:
        planner.requests.unassign(request)
    return dropped


def placeable(planner: Planner, request: LiveRequest) -> bool:
    """Whether the solver may be asked about a request that is on no route."""
    if request.vehicle is not None:
        return request.vehicle.available
    return request.defect is None and not is_too_far_ahead(planner.context, request)


def _is_waiting(request: LiveRequest) -> bool:
    vehicle = request.vehicle
    if vehicle is None or not vehicle.available:
        return True
    current = vehicle.progress.current_stop
    return any(stop is not current and stop not in vehicle.route for stop in request.stops)


def _keep_aboard(
    planner: Planner, vehicle: Vehicle, request: LiveRequest, changes: Changes
) -> None:
    """Goods on a working vehicle are delivered by it, whatever limit that breaks."""
    missing = [stop for stop in request.stops if stop not in vehicle.stops]
    assign(planner, {vehicle: vehicle.route + missing}, changes)
    changes.route_disrupted(vehicle)
