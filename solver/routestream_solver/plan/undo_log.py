"""Keeping or undoing an iteration, at the price of only what it touched."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.idle import note_use
from routestream_solver.plan.nodes import is_depot_stop
from routestream_solver.plan.price_labels import label_prices
from routestream_solver.plan.records import POOL
from routestream_solver.plan.workspace import Workspace


@inline
def touch(w: Workspace, node: int) -> None:
    """Logs a node that the iteration changes, so that it is kept or undone."""
    w.dirty_nodes[w.state.dirty_nodes] = node
    w.state.dirty_nodes += not w.nodes[node].dirty
    w.nodes[node].dirty = True


@inline
def touch_route(w: Workspace, route: int) -> None:
    """Logs a route whose totals the iteration changes."""
    w.dirty_routes[w.state.dirty_routes] = route
    w.state.dirty_routes += not w.routes[route].dirty
    w.routes[route].dirty = True


@inline
def _release(w: Workspace, node: int) -> None:
    """Depot stops are reused only from the next iteration on, so an undo finds them unchanged."""
    w.spare[w.state.spare] = node
    w.state.spare += 1


@inline
def add_to_pool(w: Workspace, lead: int) -> None:
    """Lists a request as unplanned."""
    w.pool[w.state.pooled] = lead
    w.stops[lead].slot = w.state.pooled
    w.state.pooled += 1


@kernel
def _update_pool(w: Workspace, node: int) -> None:
    stop = w.stops[node]
    if stop.lead != node:
        return
    if w.nodes[node].route == POOL:
        add_to_pool(w, node)
    else:
        w.state.pooled -= 1
        last = w.pool[w.state.pooled]
        w.pool[stop.slot], w.stops[last].slot = last, stop.slot


@kernel
def keep(w: Workspace) -> None:
    """Makes the plan as it stands the one that `undo` goes back to."""
    state = w.state
    for index in range(state.dirty_nodes):
        node = w.dirty_nodes[index]
        here = w.nodes[node]
        here.dirty = False
        if is_depot_stop(w, node):
            if here.route < 0:
                _release(w, node)
        elif (here.route == POOL) != (w.kept_nodes[node].route == POOL):
            _update_pool(w, node)
        w.kept_nodes[node] = here
        if w.rich:
            if w.tracks_duty:
                w.kept_duty_labels[node] = w.duty_labels[node]
            for cell in range(node * w.dimensions, (node + 1) * w.dimensions):
                w.kept_peaks[cell] = w.peaks[cell]
    for index in range(state.dirty_routes):
        route = w.dirty_routes[index]
        w.routes[route].dirty = False
        state.violations += (w.routes[route].penalty > 0) - (w.kept_routes[route].penalty > 0)
        w.kept_routes[route] = w.routes[route]
        if not w.vehicles[route].unsaved:
            w.vehicles[route].unsaved = True
            w.unsaved[state.unsaved] = route
            state.unsaved += 1
    state.dirty_nodes = state.dirty_routes = 0
    state.kept_cost, state.kept_missing = state.cost, state.missing


@kernel
def undo(w: Workspace) -> None:
    """Goes back to the plan that was last kept."""
    state = w.state
    for index in range(state.dirty_nodes):
        node = w.dirty_nodes[index]
        w.nodes[node] = w.kept_nodes[node]
        if w.rich:
            if is_depot_stop(w, node) and w.nodes[node].route < 0:
                _release(w, node)
            if w.tracks_duty:
                w.duty_labels[node] = w.kept_duty_labels[node]
            for cell in range(node * w.dimensions, (node + 1) * w.dimensions):
                w.peaks[cell] = w.kept_peaks[cell]
    for index in range(state.dirty_routes):
        route = w.dirty_routes[index]
        w.routes[route] = w.kept_routes[route]
        note_use(w, route)
        if w.priced:
            label_prices(w, route)
    state.dirty_nodes = state.dirty_routes = 0
    state.cost, state.missing = state.kept_cost, state.kept_missing
