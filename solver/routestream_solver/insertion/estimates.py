"""What an insertion costs besides its distance."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import balance_cost
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def distance_cost(w: Workspace, route: int, detour: int) -> int:
    """With the fixed cost, if the vehicle is not yet used."""
    vehicle = w.vehicles[route]
    return detour * vehicle.distance_cost + (0 if w.routes[route].count else vehicle.fixed_cost)


@inline
def time_cost(w: Workspace, route: int, driving: int, work: int) -> int:
    cost = driving * w.vehicles[route].duration_cost
    if w.balance_cost:
        elapsed = w.routes[route].elapsed
        cost += balance_cost(w, route, elapsed + driving + work) - balance_cost(w, route, elapsed)
    return cost


@kernel
def change_cost(w: Workspace, lead: int, after: int) -> int:
    """Judged by the two nodes beside it alone."""
    stop, route = w.stops[lead], w.nodes[after].route
    if stop.old_vehicle == NONE:
        return 0
    before, beyond = w.stops[after], w.stops[w.nodes[after].next]
    in_order = (before.old_vehicle != route or before.old_position < stop.old_position) and (
        beyond.old_vehicle != route or beyond.old_position > stop.old_position
    )
    return 0 if stop.old_vehicle == route and in_order else w.change_cost


@inline
def slack_at(w: Workspace, previous: int, node: int) -> int:
    """How much later than its label a node may be reached, if `previous` does its setup."""
    if w.longest_setup and w.nodes[previous].place == w.nodes[node].place:
        return w.stops[node].setup
    return 0
