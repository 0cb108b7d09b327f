"""Placing accepted work that cannot be on time."""

from routestream_solver.insertion.cheapest import EVERYWHERE, place
from routestream_solver.insertion.choice import list_route_with
from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.evaluation import evaluate_route, list_route
from routestream_solver.plan.labels import install
from routestream_solver.plan.nodes import end_of, second_stop
from routestream_solver.plan.records import ABOARD, NEVER, SHIPMENT_DELIVERY
from routestream_solver.plan.repair import relax
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT, NONE


@kernel
def _set_limits(w: Workspace, lead: int, lifted: bool) -> None:
    for node in (lead, second_stop(w, lead)):
        if node != NONE:
            w.needs[node].limit = NO_LIMIT if lifted else w.stops[node].due


@kernel
def _settle_limits(w: Workspace, route: int, size: int) -> bool:
    """Installs the candidate, with each limit that it breaks moved to what it needs."""
    cost = evaluate_route(w, route, size)
    while w.outcome.violation != NONE:
        if not relax(w, route, size):
            return False
        cost = evaluate_route(w, route, size)
    install(w, route, size, cost)
    return True


@kernel
def place_late(w: Workspace, lead: int) -> bool:
    """Inserts accepted work late, where it makes nothing else late.

    Goods aboard go last on their route, if need be.
    """
    _set_limits(w, lead, True)
    placed = place(w, lead, NEVER, EVERYWHERE)
    _set_limits(w, lead, False)
    if placed:
        route = w.nodes[lead].route
        return _settle_limits(w, route, list_route(w, route))
    stop = w.stops[lead]
    if (stop.kind != ABOARD and stop.kind != SHIPMENT_DELIVERY) or w.vehicles[stop.vehicle].closed:
        return False
    last = w.nodes[end_of(w, stop.vehicle)].prev
    size = list_route_with(w, lead, last, last, NONE, False)
    return _settle_limits(w, stop.vehicle, size)
