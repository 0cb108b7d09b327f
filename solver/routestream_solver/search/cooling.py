"""The temperature of the annealing, whose scale comes from the first plan's legs."""

import math

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.evaluation import evaluate_route, list_route
from routestream_solver.plan.idle import is_eliminating
from routestream_solver.plan.workspace import Workspace
from routestream_solver.search.narrowness import narrow_share

_PAPER_KILOMETRES = 10.0
_PAPER_COOLING = 0.9
_ITERATIONS_TO_REBUILD = 20.0
"""Times the number of stops to the power of 1.5."""
_ITERATIONS_TO_COOL, _WITH_WINDOWS = 1200.0, 80.0
"""For each stop. A search that has fewer starts cooler. Savings do well only without windows."""
_LIKE_NEW = 0.3
"""A warm start that lacks this share of the stops is heated like a new plan."""
_SUBPROBLEM_HEAT, _SUBPROBLEM_COLD = 0.6, 0.7
"""Times the first and the last temperature of a long search."""
_USUAL_INNER_SHARE = 0.4
_QUENCH_FROM = 0.85
_QUENCH = 0.25
"""What the end of the budget multiplies the temperature by, beyond the steady cooling."""
_ELIMINATING = 0.2
"""In mean costs of a leg."""


@kernel
def _mean_arc_cost(w: Workspace) -> float:
    """The mean cost of a leg and of the delay that it causes."""
    total, arcs = 0.0, 0
    for route in range(w.vehicle_count):
        if w.routes[route].count and not w.vehicles[route].closed:
            size = list_route(w, route)
            evaluate_route(w, route, size)
            total += w.parts.distance + w.parts.driving
            total += w.vehicles[route].duty_cost * w.outcome.driving
            for row in range(1, size - 1 if w.priced else 0):
                visit = w.candidate[row]
                total += w.stops[visit.node].wait_cost * visit.drive
            arcs += size - 1
    return total / arcs if total else 1.0


@kernel
def _inner_share(w: Workspace) -> float:
    """The mean length of a leg between two stops, over that of all legs."""
    inner, outer, inner_legs, outer_legs = 0.0, 0.0, 0, 0
    for stop in range(w.stop_count):
        here = w.nodes[stop]
        if here.route < 0 or w.vehicles[here.route].closed:
            continue
        if here.prev < w.stop_count:
            inner, inner_legs = inner + here.arc_in, inner_legs + 1
        else:
            outer, outer_legs = outer + here.arc_in, outer_legs + 1
        if here.next >= w.stop_count:
            outer, outer_legs = outer + here.arc_out, outer_legs + 1
    if not inner:
        return 1.0
    return max(inner / inner_legs * (inner_legs + outer_legs) / (inner + outer), 0.1)


@kernel
def measure_plan(w: Workspace) -> None:
    """Sets the scales of cost, and the factors by which the plan's shape bends the temperatures.

    The long legs to and from a depot say little of what a move costs. Long routes need more
    heat before they change shape, and so do a few narrow windows. If all are narrow, heat merges
    routes that are better apart.
    """
    run, share = w.run, _inner_share(w)
    run.arc_cost = _mean_arc_cost(w)
    run.inner_arc_cost = run.arc_cost * share
    length = (w.stop_count - w.state.pooled) / max(w.state.used, 1)
    run.hot_factor = share * min(max(0.75 * math.sqrt(length), 2.5), 5.0)
    run.hot_factor *= 1.0 - 0.5 * narrow_share(w) ** 2 if w.timed else 0.5
    run.cold_factor = min(math.sqrt(share / _USUAL_INNER_SHARE), 1.0)


@inline
def iterations_to_rebuild(w: Workspace) -> float:
    """With this many, a search may give up its warm start and still find as good a plan."""
    return _ITERATIONS_TO_REBUILD * math.pow(w.stop_count, 1.5)


@inline
def _first_heat(w: Workspace) -> float:
    """The starting temperature, in mean legs: lower when the budget allows few iterations."""
    run, stops = w.run, float(w.stop_count)
    expected = (run.iterations + 1) / max(run.progress, 1e-9)
    needed = stops * (_WITH_WINDOWS if w.timed else _ITERATIONS_TO_COOL)
    share = run.hot_factor * min(1.0, expected / needed) ** 0.3
    if run.subproblem:
        share = run.hot_factor * _SUBPROBLEM_HEAT
    elif run.warm:
        share *= min(1.0, run.newcomers / (_LIKE_NEW * stops))
        share = max(share, min(1.0, expected / iterations_to_rebuild(w)))
    return max(share * w.tuning.hot, min(2 * w.tuning.cold, w.tuning.hot))


@kernel
def set_temperature(w: Workspace, progress: float) -> None:
    """Sets the annealing temperature for this share of the cooling schedule."""
    run = w.run
    if w.tuning.paper_cooling:
        tenths = math.floor(10 * progress)
        run.temperature = _PAPER_KILOMETRES * w.kilometre_cost * _PAPER_COOLING ** float(tenths)
    elif is_eliminating(w):
        run.temperature = _ELIMINATING * run.arc_cost
    else:
        hot, cold = _first_heat(w), w.tuning.cold * run.cold_factor
        cold *= _SUBPROBLEM_COLD if run.subproblem else 1.0
        quench = _QUENCH ** (max(progress - _QUENCH_FROM, 0.0) / (1 - _QUENCH_FROM))
        run.temperature = run.arc_cost * hot * (cold / hot) ** progress * quench
