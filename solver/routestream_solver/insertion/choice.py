"""The cheapest place found so far, and the candidate that it stands for."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.depot_stops import spare_depot_stop
from routestream_solver.plan.evaluation import append, evaluate_route
from routestream_solver.plan.nodes import end_of, is_depot_stop, second_stop, start_of
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.rng import uniform
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def set_bound(w: Workspace, cost: int) -> None:
    """Sets the cost that a position must beat."""
    w.choice.cost = cost
    w.choice.reach = int(min(max(cost - w.choice.floor, 0) * w.distance_per_cost, float(NEVER))) + 1


@kernel
def list_route_with(
    w: Workspace, lead: int, after: int, second: int, depot: int, depot_first: bool
) -> int:
    """Lists a route with the request in it. The arguments are as the fields of `Choice`."""
    delivery = second_stop(w, lead)
    size, node = 0, start_of(w, w.nodes[after].route)
    while node != NONE:
        size = append(w, size, node)
        if node == after:
            if depot != NONE and depot_first:
                size = append(w, size, spare_depot_stop(w, depot))
            size = append(w, size, lead)
        if node == second:
            if delivery != NONE:
                size = append(w, size, delivery)
            if depot != NONE and not depot_first:
                size = append(w, size, spare_depot_stop(w, depot))
        node = w.nodes[node].next
    return size


@inline
def _is_last_call(w: Workspace, node: int) -> bool:
    """Whether the node is a fixed depot stop that ends a route which has no reload left."""
    here = w.nodes[node]
    if not (is_depot_stop(w, node) and here.fixed and here.next == end_of(w, here.route)):
        return False
    return w.routes[here.route].reloads >= w.vehicles[here.route].max_reloads


@kernel
def offer(
    w: Workspace, lead: int, cost: int, after: int, second: int, depot: int, depot_first: bool
) -> None:
    """Makes a position the choice if its estimate beats it, unless the search blinks."""
    choice = w.choice
    if uniform(w) < choice.blink or (w.reloading and _is_last_call(w, after)):
        return
    if choice.careful or depot != NONE:
        route = w.nodes[after].route
        size = list_route_with(w, lead, after, second, depot, depot_first)
        cost = evaluate_route(w, route, size) - w.routes[route].cost
        if w.outcome.violation != NONE or cost >= choice.cost:
            return
    set_bound(w, cost)
    choice.after, choice.second, choice.depot, choice.depot_first = (
        after,
        second,
        depot,
        depot_first,
    )
