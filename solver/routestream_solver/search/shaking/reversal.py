"""Reversing a trip. That costs no distance on most roads, but changes who waits longest."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.labels import adopt
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.rng import randint
from routestream_solver.plan.workspace import Workspace
from routestream_solver.search.route_copies import append_stretch, copy_route, index_of


@kernel
def reverse_trip(w: Workspace) -> bool:
    """Reverses the movable stops of the trip of a random stop. False if that is infeasible."""
    stop = randint(w, w.stop_count)
    route = w.nodes[stop].route
    if route < 0 or w.nodes[stop].fixed or w.vehicles[route].closed:
        return False
    size = copy_route(w, route, 0)
    before = beyond = index_of(w, stop, 0)
    while w.order[before] < w.stop_count and not w.nodes[w.order[before]].fixed:
        before -= 1
    while w.order[beyond] < w.stop_count:
        beyond += 1
    listed = append_stretch(w, append_stretch(w, 0, (0, before + 1)), (beyond - 1, before))
    return adopt(w, route, append_stretch(w, listed, (beyond, size)), NEVER)
