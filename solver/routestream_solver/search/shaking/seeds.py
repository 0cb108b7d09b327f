"""Drawing the stop around which a shake changes the plan."""

from routestream_solver.jit.compiler import inline, kernel, widen
from routestream_solver.plan.idle import is_eliminating
from routestream_solver.plan.neighbours import neighbours_of
from routestream_solver.plan.rng import randint, uniform
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import REQUIRED

_SEED_ATTEMPTS = 20
_URGENT = 0.7
_ELIMINATING = 0.2
_UNPLANNED = 0.1
_INFEASIBLE = 0.2
_HOPE_UNTIL = 0.25
_NEAR_NEWCOMERS = 0.5
_NEWCOMER_NEIGHBOURS = 10
_SHAKES_IN_ONE_AREA = 256
_FITS_THE_CACHE = 500
"""With more stops than this, several shakes in a row are made in one area."""


@inline
def _may_seed(w: Workspace, stop: int) -> bool:
    route = w.nodes[stop].route
    return route < 0 or not (w.vehicles[route].closed or w.nodes[stop].fixed)


@inline
def draw_stop(w: Workspace) -> int:
    """Any stop, or any of the subproblem if there is one."""
    if w.run.subproblem:
        return widen(w.subproblem[randint(w, w.run.subproblem)])
    return randint(w, w.stop_count)


@kernel
def _draw_near(w: Workspace, stop: int, among: int) -> int:
    rank = randint(w, min(among, w.neighbour_count) + 1)
    return w.neighbours[neighbours_of(w, stop) + rank - 1].stop if rank else stop


@kernel
def draw_seed(w: Workspace) -> int:
    """Favours unplanned requests, infeasible routes, and at first what is new to a warm start."""
    if w.run.subproblem:
        return draw_stop(w)
    if w.state.pooled and w.state.owns_pool:
        lead = w.pool[randint(w, w.state.pooled)]
        # One that is still out after a while probably fits nowhere, and must not hog the search.
        urgent = w.stops[lead].prize == REQUIRED and w.run.progress < _HOPE_UNTIL
        if uniform(w) < (_ELIMINATING if is_eliminating(w) else _URGENT if urgent else _UNPLANNED):
            return lead
    if w.routes[w.run.violator].penalty and uniform(w) < _INFEASIBLE:
        seed = w.vehicles[w.run.violator].anchor + 0
        for _ in range(1 + randint(w, w.routes[w.run.violator].count)):
            seed = w.nodes[seed].next
        if seed < w.stop_count:
            return seed
    if w.run.warm and w.run.newcomers and uniform(w) < _NEAR_NEWCOMERS * (1 - w.run.progress):
        seed = _draw_near(w, w.newcomers[randint(w, w.run.newcomers)], _NEWCOMER_NEIGHBOURS)
        if _may_seed(w, seed):
            return seed
    if w.stop_count > _FITS_THE_CACHE and randint(w, _SHAKES_IN_ONE_AREA):
        seed = _draw_near(w, w.run.focus, w.neighbour_count)
        if _may_seed(w, seed):
            return seed
    for _ in range(_SEED_ATTEMPTS):
        w.run.focus = randint(w, w.stop_count)
        if _may_seed(w, w.run.focus):
            break
    return w.run.focus
