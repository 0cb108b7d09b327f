"""Taking accepted work off a route: for a higher priority, or from a vehicle that never left."""

from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.request import LiveRequest, Reason
from routestream.dispatch.model.stop import Route, requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.insertion import assign, inserted
from routestream.dispatch.planning.locking import locked_stops
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.reasons import able_tours
from routestream.dispatch.planning.tours import Routes, Tour

_MOST_TOURS_TRIED: Final = 50


def displace(planner: Planner, request: LiveRequest, changes: Changes) -> bool:
    """Place the request by `room_for`, if that finds any. What it pushes out is new work again."""
    routes, pushed_out = room_for(planner, request), Changes(changes.log, "displaced")
    for dropped in assign(planner, routes, changes):
        planner.requests.start_over(dropped)
        planner.requests.retry(dropped, pushed_out)
    return bool(routes)


def room_for(planner: Planner, request: LiveRequest) -> Routes:
    """Under `displace`, a route with the request in place of the lowest priorities, and the fewest.

    A request that may be declined pushes nothing out.
    """
    spec = request.spec
    if not (planner.context.policy.displace and spec.priority) or spec.decline_cost is not None:
        return {}
    if isinstance(tours := able_tours(planner, request), Reason):
        return {}
    lower = {tour: _outranked(planner, tour, request.spec.priority) for tour in tours}
    obstacles = planner.model.obstacles(request, [tour for tour in tours if lower[tour]])
    able = [row.tour for row, violation in obstacles if violation is None]
    able.sort(key=lambda tour: lower[tour][-1].spec.priority)
    options = (_make_room(planner, t, request, lower[t]) for t in able[:_MOST_TOURS_TRIED])
    best = min(filter(None, options), key=lambda option: _priorities(option[1]), default=None)
    return best[0] if best else {}


def relieve(planner: Planner, vehicle: Vehicle, changes: Changes) -> None:
    """Move each request that the vehicle has not loaded to another that can serve it on time."""
    movable = [request for request in requests_on(vehicle.route) if _may_move(request)]
    if not movable:
        return
    trial: Routes = {vehicle: _without(vehicle.route, movable)}
    routes = inserted(planner, movable, trial, as_new=True)
    routes.pop(vehicle, None)
    placed = {stop.request for route in routes.values() for stop in route}
    moved = [request for request in movable if request in placed]
    groups = {
        each.spec.group.group_id for each in movable if each.spec.group and each not in placed
    }
    if not moved or any(each.spec.group and each.spec.group.group_id in groups for each in moved):
        return
    routes[vehicle] = _without(vehicle.route, moved)
    for dropped in assign(planner, routes, changes):
        changes.needs_place(dropped)
    changes.route_disrupted(vehicle)


def _may_move(request: LiveRequest) -> bool:
    held = request.aboard or request.bound or request.forced or request.pin
    return not held and request.locked_to is None


def _outranked(planner: Planner, tour: Tour, priority: int) -> list[LiveRequest]:
    """The tour's requests that this priority may push out, those to keep most first."""
    fixed = requests_on(locked_stops(planner.context, tour)) if isinstance(tour, Vehicle) else []
    lower = [
        request
        for request in requests_on(tour.route)
        if request.spec.priority < priority and _may_move(request) and request not in fixed
        if request.execution.promised is None and request.transfer is None
    ]
    return sorted(lower, key=lambda request: (-request.spec.priority, request.serial))


def _make_room(
    planner: Planner, tour: Tour, request: LiveRequest, lower: list[LiveRequest]
) -> tuple[Routes, list[LiveRequest]] | None:
    """The tour's route with the request on it, and what no longer fits there."""

    def with_added(route: Route, requests: list[LiveRequest]) -> Route:
        found = inserted(planner, requests, {tour: route}, only=[tour], as_new=True)
        return found.get(tour, tour.route)

    route = with_added(_without(tour.route, lower), [request])
    if request.stops[-1] not in route:
        return None
    route = with_added(route, lower)
    lost = [each for each in lower if each.stops[-1] not in route]
    in_order = with_added(_without(tour.route, lost), [request])
    return {tour: in_order if request.stops[-1] in in_order else route}, lost


def _priorities(requests: list[LiveRequest]) -> list[int]:
    return [request.spec.priority for request in requests]


def _without(route: Route, requests: list[LiveRequest]) -> Route:
    return [stop for stop in route if stop.request not in requests]
