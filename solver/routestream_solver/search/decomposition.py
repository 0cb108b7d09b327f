"""Decomposition: annealing a few neighbouring routes again, while the others stay as they are.

One long annealing leaves each part of a plan in whatever shape it happened to freeze in. Short
ones on subproblems give each part many tries, and keep its best. This is POPMUSIC (Taillard and
Voss, 2002).
"""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.idle import is_eliminating
from routestream_solver.plan.nodes import start_of
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.rng import randint, uniform
from routestream_solver.plan.solution_io import restore_best
from routestream_solver.plan.travel import distance
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

_DECIDE_AT = 0.03
"""The share of the budget by which the search's speed is known."""
_WHOLE_ITERATIONS, _WITH_WINDOWS = 0.8, 2.0
"""For each pair of stops. Only what a budget allows beyond these goes to subproblems."""
_PAIRED_WITH = 1000
"""A stop is taken to make a pair with at most this many."""
_LEAST_TO_DIVIDE = 60
_FEWEST_STOPS, _MOST_STOPS = 40, 100
_FEWEST_ROUTES = 3
_ITERATIONS_A_STOP = 80
_MOST_ITERATIONS = 16_000
_RADIAL_DISCOUNT = 0.8
"""A route passes all that lies between it and its depot, so that direction counts for little."""
_NOISE = 0.4


@inline
def _is_movable(w: Workspace, stop: int) -> bool:
    here = w.nodes[stop]
    return here.route >= 0 and not (here.fixed or w.vehicles[here.route].closed)


@kernel
def _list_movable(w: Workspace) -> int:
    """Lists in `w.subproblem` the stops that may move, and returns their number."""
    count = 0
    for stop in range(w.stop_count):
        if _is_movable(w, stop):
            w.subproblem[count] = stop
            count += 1
    return count


@kernel
def divide_budget(w: Workspace) -> None:
    """Once the speed is known, ends the annealing of the whole plan early if it can spare time.

    Subproblems never look at unplanned requests, so there must be none.
    """
    run = w.run
    if run.divided or run.spent < _DECIDE_AT:
        return
    run.divided = True
    stops = _list_movable(w)
    if stops >= _LEAST_TO_DIVIDE and not (w.state.pooled or is_eliminating(w)):
        each = (_WITH_WINDOWS if w.has_deadlines else _WHOLE_ITERATIONS) * min(stops, _PAIRED_WITH)
        needed = each * stops * run.spent / (run.iterations + 1)
        run.whole_until = min(max(needed, 1.0 - w.tuning.decomposition), 1.0)


@kernel
def _rank_routes(w: Workspace, movable: int) -> None:
    """Sets `w.keys` to how far each route is from a random stop, and `w.scratch` to its stops."""
    for route in range(w.vehicle_count):
        w.keys[route], w.scratch[route] = NEVER, 0
    if not movable:
        return
    centre = w.nodes[w.subproblem[randint(w, movable)]]
    depot = w.nodes[start_of(w, centre.route)].place
    radius = distance(w, depot, centre.place)
    for index in range(movable):
        here = w.nodes[w.subproblem[index]]
        radial = abs(distance(w, depot, here.place) - radius)
        away = distance(w, centre.place, here.place) - int(_RADIAL_DISCOUNT * radial)
        w.keys[here.route] = min(w.keys[here.route], away)
        w.scratch[here.route] += 1
    for route in range(w.vehicle_count):
        if w.scratch[route]:
            w.keys[route] = int(w.keys[route] * (1 + _NOISE * (2 * uniform(w) - 1)))


@inline
def _nearest_route(w: Workspace) -> int:
    nearest = NONE
    for route in range(w.vehicle_count):
        if w.scratch[route] and (nearest == NONE or w.keys[route] < w.keys[nearest]):
            nearest = route
    return nearest


@kernel
def open_subproblem(w: Workspace) -> None:
    """Closes all used routes but a few near a random stop. The plan must be the best."""
    run = w.run
    _rank_routes(w, _list_movable(w))
    wanted = _FEWEST_STOPS + randint(w, _MOST_STOPS - _FEWEST_STOPS)
    stops = routes = 0
    while stops < wanted or routes < _FEWEST_ROUTES:
        route = _nearest_route(w)
        if route == NONE:
            break
        stops, routes, w.scratch[route] = stops + w.scratch[route], routes + 1, 0
    for route in range(w.vehicle_count):
        if w.scratch[route]:
            w.vehicles[route].closed = w.vehicles[route].set_aside = True
            w.routes[route].room = w.kept_routes[route].room = -1
    run.subproblem = _list_movable(w)
    run.subproblem_began = run.iterations
    run.subproblem_length = min(_ITERATIONS_A_STOP * max(stops, 1), _MOST_ITERATIONS)


@kernel
def close_subproblem(w: Workspace) -> None:
    """Goes back to the best plan, with its routes open again."""
    for route in range(w.vehicle_count):
        if w.vehicles[route].set_aside:
            w.vehicles[route].closed = w.vehicles[route].set_aside = False
    w.run.subproblem = w.run.subproblem_length = 0
    restore_best(w)
