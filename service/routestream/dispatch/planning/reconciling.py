"""Brings a search's routes up to date with what happened while it ran."""

from collections.abc import Mapping

from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route, requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.appraisal import Appraisals
from routestream.dispatch.planning.insertion import inserted
from routestream.dispatch.planning.locking import locked_stops
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.tours import Routes, Tour, takes_work, vehicle_of


def reconciled(
    planner: Planner, found: Routes, revisions: Mapping[LiveRequest, int], appraisals: Appraisals
) -> Routes:
    """The routes that would change, as of now.

    A search leaves routes tight, so the time that it took may have made a few stops late. Those
    are placed anew, or one of them would cost all that the search has found.
    """
    routes = _still_possible(planner, found, revisions)
    if not routes:
        return {}
    routes = inserted(planner, requests_on(_left_out(routes)), routes, only=list(routes))
    fixed = {stop.request for tour in routes for stop in _locked(planner, tour)}
    late = {stop.request for stop in appraisals.made_later(routes)} - fixed
    if late or _left_out(routes):
        routes = {t: [s for s in route if s.request not in late] for t, route in routes.items()}
        routes = inserted(planner, requests_on(_left_out(routes)), routes)
    return routes


def _locked(planner: Planner, tour: Tour) -> Route:
    return locked_stops(planner.context, tour) if isinstance(tour, Vehicle) else []


def _still_possible(
    planner: Planner, found: Routes, revisions: Mapping[LiveRequest, int]
) -> Routes:
    """The search's routes behind the stops that are now locked, less what has gone or changed."""
    found = {tour: route for tour, route in found.items() if takes_work(planner.context, tour)}
    fixed = {tour: _locked(planner, tour) for tour in found}
    fixed_on = {s.request: tour for tour, stops in fixed.items() for s in stops if s.request}
    movable = {stop for tour in found for stop in tour.route}

    def stays(stop: LiveStop, tour: Tour) -> bool:
        request = stop.request
        if request is None:
            return True
        if request.vehicle is not None and stop not in movable:
            return False
        held = request.aboard or request.bound or request in fixed_on
        return (
            revisions.get(request) == request.revision
            and stop in request.stops
            and (request.vehicle is vehicle_of(tour) if held else request.allows(vehicle_of(tour)))
        )

    routes: Routes = {}
    for tour, route in found.items():
        rest = _whole_shipments([stop for stop in route if stays(stop, tour)], fixed[tour])
        if isinstance(tour, Vehicle) and tour.cargo.loading is None:
            rest = rest[1:] if rest and rest[0] is tour.progress.current_stop else rest  # a depot
        for stop in fixed[tour]:
            if stop in rest:
                rest.remove(stop)
        routes[tour] = fixed[tour] + rest
    for stop in _left_out(routes):
        if stop.request is not None and stop.request in fixed_on:  # its pickup is now locked
            routes[fixed_on[stop.request]].append(stop)
    return routes


def _whole_shipments(route: Route, fixed: Route) -> Route:
    """The route without any stop whose shipment's other stop is still to plan, and not on it."""
    there = {*route, *fixed}
    return [
        stop
        for stop in route
        if stop.request is None or stop.request.bound or there.issuperset(stop.request.stops)
    ]


def _left_out(routes: Routes) -> Route:
    """The stops that these tours have in the live plan, and not in these routes."""
    placed = {stop for route in routes.values() for stop in route}
    return [s for tour in routes for s in tour.route if s.request and s not in placed]
