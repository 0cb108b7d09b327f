"""Removing strings of stops from routes that pass near one stop.

This and `reinsertion` are the neighbourhood of Christiaens and Vanden Berghe, "Slack Induction by
String Removals for Vehicle Routing Problems", 2020. It costs O(stops removed), not O(stops).
"""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.depot_stops import drop_depot_stops
from routestream_solver.plan.evaluation import list_route
from routestream_solver.plan.labels import adopt
from routestream_solver.plan.links import unlink
from routestream_solver.plan.neighbours import neighbours_of
from routestream_solver.plan.records import NEVER, POOL
from routestream_solver.plan.removed import remove
from routestream_solver.plan.rng import randint, uniform
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE
from routestream_solver.search.shaking.seeds import draw_seed, draw_stop

_MOST_FROM_POOL = 10
_LONGER_WITH_WINDOWS = 1.4
_SMALL = 50
_CLEARING_ODDS = 4
_DEPOT_STOPS_TRIED = 0.2


@inline
def _is_movable(w: Workspace, node: int) -> bool:
    here = w.nodes[node]
    return not here.fixed and here.next != NONE


@inline
def _remove_run(w: Workspace, first: int, length: int) -> int:
    """Returns the node that follows the run, or `NONE` if the route is now infeasible."""
    after, node = w.nodes[first].prev, first
    for _ in range(length):
        if node < w.stop_count and w.nodes[node].route >= 0:
            remove(w, node)
        node = w.nodes[node].next
    w.cuts[w.state.cuts] = after
    w.state.cuts += 1
    return node if w.rich or unlink(w, after, node) else NONE


@kernel
def _remove_string(w: Workspace, stop: int, longest: float) -> bool:
    """A string that covers the stop, at times with a stretch in its middle left in place."""
    route = w.nodes[stop].route
    count = w.routes[route].count
    length = int(uniform(w) * min(count, longest)) + 1
    spared = 0
    if 1 < length < count and uniform(w) < w.tuning.split:
        spared = 1 + randint(w, 1 + randint(w, count - length))
    first, last, span = stop, stop, 1
    behind = randint(w, length + spared)
    while span < length + spared:
        forwards = _is_movable(w, w.nodes[last].next)
        if _is_movable(w, w.nodes[first].prev) and (span <= behind or not forwards):
            first = w.nodes[first].prev
        elif forwards:
            last = w.nodes[last].next
        else:
            break
        span += 1
    length = min(length, span)
    lead_in = 1 + randint(w, length - 1) if span > length else length
    node = _remove_run(w, first, lead_in)
    if lead_in < length and node != NONE:
        for _ in range(span - length):
            node = w.nodes[node].next
        node = _remove_run(w, node, length - lead_in)
    if not w.rich:
        return node != NONE
    if not adopt(w, route, list_route(w, route), NEVER):
        return False
    if w.reloading:
        drop_depot_stops(w, route, _DEPOT_STOPS_TRIED)
    return True


@kernel
def remove_strings(w: Workspace) -> bool:
    """Removes strings and unplanned requests near one stop. False if a route is left infeasible."""
    planned = w.stop_count - w.state.pooled
    longest = w.tuning.longest_string * (_LONGER_WITH_WINDOWS if w.has_deadlines else 1.0)
    longest = max(1.0, min(longest, planned / max(1, w.state.used)))
    strings = 1 + int(uniform(w) * max(1.0, 4 * w.tuning.mean_removed / (1 + longest) - 1))
    # Strings no longer than the mean route can never clear a longer one for other work.
    if (w.state.pooled or w.stop_count <= _SMALL) and randint(w, _CLEARING_ODDS) == 0:
        longest = max(longest, w.tuning.longest_string)
    from_pool = _MOST_FROM_POOL if w.state.pooled and w.state.owns_pool else 0
    seed = draw_seed(w)
    w.run.sampled = w.nodes[draw_stop(w)].route
    base = neighbours_of(w, seed)
    for index in range(-1, w.neighbour_count):
        stop = seed if index < 0 else w.neighbours[base + index].stop
        route = w.nodes[stop].route
        if route == POOL and from_pool:
            remove(w, stop)
            from_pool -= 1
        elif route >= 0 and strings and not w.routes[route].dirty:
            if w.nodes[stop].fixed or w.vehicles[route].closed:
                continue
            if not _remove_string(w, stop, longest):
                return False
            strings -= 1
        elif not (strings or from_pool):
            break
    return True
