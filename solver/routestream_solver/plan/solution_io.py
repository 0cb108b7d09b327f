"""Moving whole plans between `w.entries`, the linked routes and the saved best."""

from routestream_solver.constraints.route_groups import link_groups
from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.depot_stops import spare_depot_stop
from routestream_solver.plan.evaluation import append, evaluate_route
from routestream_solver.plan.labels import install
from routestream_solver.plan.nodes import end_of, is_depot_stop, start_of
from routestream_solver.plan.records import POOL
from routestream_solver.plan.removed import charge
from routestream_solver.plan.repair import repair
from routestream_solver.plan.undo_log import add_to_pool, keep
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def _clear(w: Workspace) -> None:
    state = w.state
    state.cost = state.missing = state.pooled = state.spare = 0
    state.feasible, state.relaxed = True, False
    for node in range(w.node_count):
        here = w.nodes[node]
        here.route, here.fixed = POOL, False
        w.kept_nodes[node] = here
        if is_depot_stop(w, node):
            w.spare[state.spare] = node
            state.spare += 1
        elif w.stops[node].lead == node:
            add_to_pool(w, node)


@kernel
def _list_entries(w: Workspace, route: int) -> int:
    vehicle = w.vehicles[route]
    vehicle.anchor = start_of(w, route)
    w.nodes[vehicle.anchor].fixed = True
    size = append(w, 0, vehicle.anchor)
    for index in range(w.route_ends[route], w.route_ends[route + 1]):
        node = w.entries[index]
        if node < 0:
            node = spare_depot_stop(w, -1 - node)
            w.state.spare -= 1
        if size <= vehicle.fixed_stops:
            w.nodes[node].fixed, vehicle.anchor = True, node
        size = append(w, size, node)
    return append(w, size, end_of(w, route))


@kernel
def load(w: Workspace, repairing: bool) -> None:
    """Makes `w.entries` the plan."""
    _clear(w)
    if w.uses.route_group:
        link_groups(w)
    for route in range(w.vehicle_count):
        size = _list_entries(w, route)
        if repairing:
            size = repair(w, route, size)
        w.routes[route].cost = 0
        cost = evaluate_route(w, route, size)
        w.state.feasible &= w.outcome.violation == NONE
        install(w, route, size, cost)
    keep(w)
    for index in range(w.state.pooled):
        charge(w, w.pool[index], 1)
    keep(w)


@kernel
def save_best(w: Workspace) -> None:
    """Saves the kept plan as the best, copying only the routes that differ."""
    state = w.state
    for index in range(state.unsaved):
        route = w.unsaved[index]
        w.vehicles[route].unsaved = False
        node = start_of(w, route)
        while node != NONE:
            stop = w.stops[node]
            stop.best_next, stop.best_depot = w.nodes[node].next, stop.depot
            node = stop.best_next
    state.unsaved = 0
    state.best_cost, state.best_missing = state.cost, state.missing


@kernel
def export_best(w: Workspace) -> None:
    """Writes the best plan to `w.entries`."""
    count = 0
    for route in range(w.vehicle_count):
        node = w.stops[start_of(w, route)].best_next
        while node != end_of(w, route):
            stop = w.stops[node]
            w.entries[count] = node if node < w.stop_count else -1 - stop.best_depot
            count += 1
            node = stop.best_next
        w.route_ends[route + 1] = count


@kernel
def restore_best(w: Workspace) -> None:
    """Makes the saved best plan the current one."""
    export_best(w)
    load(w, False)
    save_best(w)
