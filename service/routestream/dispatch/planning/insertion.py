"""Immediate insertion: each waiting request goes to its cheapest feasible place."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import Route, requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.nights import with_nights
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.tours import Routes, Tour
from routestream.dispatch.requests.validation import is_too_far_ahead
from routestream_solver import REQUIRED


def inserted(
    planner: Planner,
    requests: Sequence[LiveRequest],
    trial: Mapping[Tour, Route] | None = None,
    *,
    only: Collection[Tour] | None = None,
    reopen: bool = False,
    as_new: bool = False,
) -> Routes:
    """The routes that would differ from the live plan's, with the requests added. Changes nothing.

    See `FleetModel.insert`. With `as_new`, accepted work is placed on time or not at all.
    """
    terms: dict[str, Any] = {"accepted": False} if as_new else {}
    ordered = sorted(requests, key=lambda request: (-request.spec.priority, request.serial))
    found = planner.model.insert(ordered, trial, only=only, reopen=reopen, terms=terms)
    routes: Routes = {}
    for tour, plain in {**(trial or {}), **found}.items():
        if (route := with_nights(planner, tour, plain)) != tour.route:
            routes[tour] = route
        elif not trial and route != plain:
            planner.model.settle_for(tour, plain)
    return routes


def inserted_if_it_pays(planner: Planner, request: LiveRequest) -> Routes:
    """The insertion of a request that may be declined, if it costs no more money than that.

    `inserted` holds the tie-breaks against the `decline_cost` too, so it declines a little early.
    """
    if request.spec.decline_cost is None or request.accepted:
        return {}
    model = planner.model
    routes = model.insert([request], terms={"prize": REQUIRED})
    if (tour := tour_with(routes, request)) is None:
        return {}
    route = with_nights(planner, tour, routes[tour])
    before, after = (model.schedule(tour, each)[1].cost for each in (tour.route, route))
    pays = after - before <= model.scales.prices.units(request.spec.decline_cost)
    return {tour: route} if pays else {}


def tour_with(routes: Routes, request: LiveRequest) -> Tour | None:
    """The tour that has the request among these routes, if any has."""
    return next((tour for tour, route in routes.items() if request.stops[-1] in route), None)


def assign(planner: Planner, routes: Mapping[Any, Route], changes: Changes) -> list[LiveRequest]:
    """Give the tours these routes. Returns the requests that this leaves on none."""
    before = [request for tour in routes for request in requests_on(tour.route)]
    placed = {stop.request for route in routes.values() for stop in route}
    for tour, route in routes.items():
        if route != tour.route:
            if route and isinstance(tour, Vehicle):
                planner.machine.call_back(tour, changes)
            planner.routes.assign(tour, route, changes)
    dropped = [request for request in before if request not in placed]
    for request in dropped:
        if request.vehicle:
            planner.dropped[request] = request.vehicle
        planner.requests.unassign(request)
    return dropped


def placeable(planner: Planner, request: LiveRequest) -> bool:
    """Whether the solver may be asked about a request that is on no route."""
    if request.vehicle is not None:
        return request.vehicle.available
    return request.defect is None and not is_too_far_ahead(planner.context, request)
