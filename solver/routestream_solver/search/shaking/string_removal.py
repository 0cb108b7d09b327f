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
from routestream_solver.problem import NONE, REQUIRED

_SEED_ATTEMPTS = 20
_MOST_FROM_POOL = 10
_SMALL = 50
_CLEARING_ODDS = 4
_URGENT = 0.7
_UNPLANNED = 0.1
_HOPE_UNTIL = 0.25
_NEAR_NEWCOMERS = 0.5
_NEWCOMER_NEIGHBOURS = 10
_SHAKES_IN_ONE_AREA = 16
_FITS_THE_CACHE = 500
"""With more stops than this, several shakes in a row are made in one area."""
_DEPOT_STOPS_TRIED = 0.2


@inline
def _is_movable(w: Workspace, node: int) -> bool:
    here = w.nodes[node]
    return not here.fixed and here.next != NONE


@inline
def _may_seed(w: Workspace, stop: int) -> bool:
    route = w.nodes[stop].route
    return route < 0 or not (w.vehicles[route].closed or w.nodes[stop].fixed)


@kernel
def _draw_near(w: Workspace, stop: int, among: int) -> int:
    rank = randint(w, min(among, w.neighbour_count) + 1)
    return w.neighbours[neighbours_of(w, stop) + rank - 1].stop if rank else stop


@kernel
def _draw_seed(w: Workspace) -> int:
    """Favours unplanned requests, required ones most, and at first those new to a warm start."""
    if w.state.pooled and w.state.owns_pool:
        lead = w.pool[randint(w, w.state.pooled)]
        # One that is still out after a while probably fits nowhere, and must not hog the search.
        hopeful = w.run.progress < _HOPE_UNTIL or w.state.fleet_limit <= w.vehicle_count
        if uniform(w) < (w.knobs[43] if hopeful and w.stops[lead].prize == REQUIRED else _UNPLANNED):
            return lead
    if w.routes[w.run.violator].penalty and uniform(w) < w.knobs[23]:
        seed = w.vehicles[w.run.violator].anchor + 0
        for _ in range(1 + randint(w, w.routes[w.run.violator].count)):
            seed = w.nodes[seed].next
        if seed < w.stop_count:
            return seed
    if w.run.warm and w.run.newcomers and uniform(w) < _NEAR_NEWCOMERS * (1 - w.run.progress):
        seed = _draw_near(w, w.newcomers[randint(w, w.run.newcomers)], _NEWCOMER_NEIGHBOURS)
        if _may_seed(w, seed):
            return seed
    if w.stop_count > _FITS_THE_CACHE and randint(w, int(w.knobs[25])):
        seed = _draw_near(w, w.run.focus, w.neighbour_count)
        if _may_seed(w, seed):
            return seed
    for _ in range(_SEED_ATTEMPTS):
        w.run.focus = randint(w, w.stop_count)
        if _may_seed(w, w.run.focus):
            break
    return w.run.focus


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
    longest = max(1.0, min(w.tuning.longest_string, planned / max(1, w.state.used)))
    strings = 1 + int(uniform(w) * max(1.0, 4 * w.tuning.mean_removed / (1 + longest) - 1))
    # Strings no longer than the mean route can never clear a longer one for other work.
    if (w.state.pooled or w.stop_count <= _SMALL) and randint(w, _CLEARING_ODDS) == 0:
        longest = w.tuning.longest_string
    from_pool = _MOST_FROM_POOL if w.state.pooled and w.state.owns_pool else 0
    seed = _draw_seed(w)
    w.run.sampled = w.nodes[randint(w, w.stop_count)].route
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
