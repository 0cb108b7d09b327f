"""Brings a search's routes up to date with what happened while it ran."""

from collections.abc import Iterable, Mapping

from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route, Timeline, requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.locking import locked_stops
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.problem_builder import ProblemBuilder
from routestream.dispatch.planning.start_state import takes_work
from routestream.dispatch.planning.timing import timelines
from routestream_solver import insert

Routes = dict[Vehicle, Route]


def reconciled(
    planner: Planner, found: Routes, revisions: Mapping[LiveRequest, int]
) -> tuple[Routes, dict[Vehicle, Timeline]]:
    """The routes that would change, and their timelines as of now.

    A search leaves routes tight, so the time that it took may have made a few stops late. Those
    are placed anew, or one of them would cost all that the search has found.
    """
    routes = _refilled(planner, _still_possible(planner, found, revisions))
    after = timelines(planner, routes)
    fixed = {stop.request for vehicle in routes for stop in locked_stops(planner.context, vehicle)}
    heads = {vehicle.progress.current_stop for vehicle in routes}
    late = {stop.request for stop in made_later(routes, after) if stop not in heads} - fixed
    if late or _left_out(routes):
        every = {each: each.route for each in planner.vehicles if takes_work(planner.context, each)}
        every |= {v: [s for s in route if s.request not in late] for v, route in routes.items()}
        routes = _refilled(planner, every)
        after = timelines(planner, routes)
    return routes, after


def made_later(routes: Routes, after: Mapping[Vehicle, Timeline]) -> list[LiveStop]:
    """The stops that these routes would serve late, and later than the live plan does."""
    was_late = _lateness(vehicle.timeline for vehicle in routes)
    return [
        stop
        for stop, late in _lateness(after[vehicle] for vehicle in routes).items()
        # Accepted work that is on no route is better served late than never.
        if late > was_late.get(stop, 0) and stop.request and not _is_overdue_work(stop.request)
    ]


def _is_overdue_work(request: LiveRequest) -> bool:
    return request.accepted and request.vehicle is None


def _lateness(lines: Iterable[Timeline]) -> dict[LiveStop, int]:
    return {row.stop: row.late for line in lines for row in line.stops if row.late}


def _still_possible(
    planner: Planner, found: Routes, revisions: Mapping[LiveRequest, int]
) -> Routes:
    """The search's routes behind the stops that are now locked, less what has gone or changed."""
    found = {
        vehicle: route for vehicle, route in found.items() if takes_work(planner.context, vehicle)
    }
    fixed = {vehicle: locked_stops(planner.context, vehicle) for vehicle in found}
    fixed_on = {s.request: vehicle for vehicle, stops in fixed.items() for s in stops if s.request}

    def stays(stop: LiveStop, vehicle: Vehicle) -> bool:
        request = stop.request
        if request is None:
            return True
        owner = request.vehicle
        if owner is not None and (owner not in found or stop is owner.progress.current_stop):
            return False
        pinned = request.aboard or request.bound or request in fixed_on
        return (
            revisions[request] == request.revision
            and stop in request.stops
            and (owner is vehicle if pinned else request.allows(vehicle))
        )

    routes: Routes = {}
    for vehicle, route in found.items():
        rest = [stop for stop in route if stays(stop, vehicle)]
        if (
            rest and rest[0] is vehicle.progress.current_stop and vehicle.cargo.loading is None
        ):  # a depot
            del rest[0]
        for stop in fixed[vehicle]:
            if stop in rest:
                rest.remove(stop)
        routes[vehicle] = fixed[vehicle] + rest
    for stop in _left_out(routes):
        if stop.request is not None and stop.request in fixed_on:  # its pickup is now locked
            routes[fixed_on[stop.request]].append(stop)
    return routes


def _left_out(routes: Routes) -> Route:
    """The stops that these vehicles have in the live plan, and not in these routes."""
    placed = {stop for route in routes.values() for stop in route}
    return [s for vehicle in routes for s in vehicle.route if s.request and s not in placed]


def _refilled(planner: Planner, routes: Routes) -> Routes:
    """With what was left out inserted, those of the routes that differ from the live plan's."""
    if routes:
        builder = ProblemBuilder(planner, routes, requests_on(_left_out(routes)))
        routes = routes | builder.changes(insert(builder.problem, builder.routes).routes)
    return {vehicle: route for vehicle, route in routes.items() if route != vehicle.route}
