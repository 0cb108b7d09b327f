"""Swapping the ends of two routes, or their vehicles, while removed strings leave them room."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.idle import any_idle_vehicle
from routestream_solver.plan.nodes import start_of
from routestream_solver.plan.rng import randint
from routestream_solver.plan.segments import warp_into
from routestream_solver.plan.travel import leg
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE
from routestream_solver.search.route_copies import adopt_pair, copy_route, index_of

_MORE_PENALTY = 0.4
"""In mean legs: by how much a swap may raise the penalties of a relaxed plan."""


@kernel
def _swap_after(w: Workspace, a: int, b: int, turned: bool) -> bool:
    """Cuts two routes, and joins each head to the other's tail, or `turned`, head to head."""
    one, other = w.nodes[a].route, w.nodes[b].route
    middle = copy_route(w, one, 0)
    end = copy_route(w, other, middle)
    i, j = index_of(w, a, 0) + 1, index_of(w, b, middle) + 1
    first = (0, i), (j, end - 1), (middle - 1, middle)
    second = (middle, j), (i, middle - 1), (end - 1, end)
    if turned:
        first = (0, i), (j - 1, middle), (middle - 1, middle)
        second = (middle, middle + 1), (middle - 2, i - 1), (j, end)
    most = w.routes[one].penalty + w.routes[other].penalty + int(_MORE_PENALTY * w.run.arc_cost)
    return adopt_pair(w, one, first, other, second, most)


@inline
def _is_in_time(w: Workspace, head: int, tail: int) -> bool:
    before, beyond = w.nodes[head], w.nodes[tail]
    drive = leg(w, before.route, before.place, beyond.place)[1]
    warp = warp_into(w, tail, before.leave + drive)
    return warp * w.routes[before.route].warp_weight <= w.run.arc_cost


@kernel
def swap_tails(w: Workspace) -> None:
    """Swaps two routes' tails at two of this iteration's cuts (2-opt*), if that is feasible."""
    a, b = w.cuts[randint(w, w.state.cuts)], w.cuts[randint(w, w.state.cuts)]
    one, other = w.nodes[a], w.nodes[b]
    if min(one.route, other.route) < 0 or one.route == other.route:
        return
    head_may_move = w.vehicles[other.route].anchor == start_of(w, other.route)
    turned = not w.timed and head_may_move and randint(w, 2) == 0
    if turned or (_is_in_time(w, a, other.next) and _is_in_time(w, b, one.next)):
        _swap_after(w, a, b, turned)


@kernel
def exchange_vehicle(w: Workspace) -> None:
    """Gives a route that has been cut to a vehicle of another type, which is idle or also cut."""
    one = w.dirty_routes[randint(w, w.state.dirty_routes)]
    other = w.dirty_routes[randint(w, w.state.dirty_routes)]
    if w.vehicles[one].vehicle_type == w.vehicles[other].vehicle_type:
        other = any_idle_vehicle(w)
    if other != NONE and w.vehicles[one].vehicle_type != w.vehicles[other].vehicle_type:
        _swap_after(w, w.vehicles[one].anchor, w.vehicles[other].anchor, False)
