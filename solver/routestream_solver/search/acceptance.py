"""Acceptance (sections 4.5, 5.1.1): a worse plan is taken with probability exp(-increase / T)."""

import math

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.evaluation import evaluate_route, list_route
from routestream_solver.plan.rng import uniform
from routestream_solver.plan.workspace import Workspace

_PAPER_KILOMETRES = 10.0
_PAPER_COOLING = 0.9
_ITERATIONS_TO_REBUILD = 20.0
"""Times the number of stops to the power of 1.5."""
_HIGHEST_RISE = 2.0**58


@kernel
def mean_arc_cost(w: Workspace) -> float:
    """The mean cost of a leg and of the delay that it causes, which scales the temperature."""
    total, arcs = 0.0, 0
    for route in range(w.vehicle_count):
        if w.routes[route].count:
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
def inner_share(w: Workspace) -> float:
    """The mean leg between two stops, over the mean of all legs."""
    inner = whole = inner_legs = legs = 0
    for stop in range(w.stop_count):
        here = w.nodes[stop]
        if here.route >= 0:
            whole, legs = whole + here.arc_out, legs + 1
            if here.prev >= w.stop_count:
                whole, legs = whole + here.arc_in, legs + 1
            else:
                inner, inner_legs = inner + here.arc_in, inner_legs + 1
    return max(inner * legs / (whole * inner_legs), 0.1) if inner else 1.0


@inline
def _warm_heat(w: Workspace) -> float:
    """The starting temperature of a warm start: lower when the budget allows few iterations."""
    expected = w.run.iterations / max(w.run.progress, 1e-9)
    share = min(1.0, expected / (_ITERATIONS_TO_REBUILD * float(w.stop_count) ** 1.5))
    return max(share * w.tuning.hot, min(3 * w.tuning.cold, w.tuning.hot))


@kernel
def set_temperature(w: Workspace, progress: float) -> None:
    """Sets the annealing temperature for this share of the cooling schedule."""
    run, tuning = w.run, w.tuning
    if tuning.paper_cooling:
        tenths = math.floor(10 * progress)
        run.temperature = _PAPER_KILOMETRES * w.kilometre_cost * _PAPER_COOLING ** float(tenths)
    else:
        hot = _warm_heat(w) if run.warm else tuning.hot
        hot *= run.inner_arc_cost * (1.0 if w.timed else w.knobs[32])
        cold = min(tuning.cold * run.arc_cost, hot)
        quench = max(progress - w.knobs[29], 0.0) / (1 - w.knobs[29])
        run.temperature = hot * (cold / hot) ** progress * w.knobs[33] ** quench


@inline
def draw_ceiling(w: Workspace) -> int:
    """Draws the cost that the next plan must beat. Knowing it lets a shake give up early."""
    return w.state.cost + int(min(-w.run.temperature * math.log(uniform(w)), _HIGHEST_RISE)) + 1


@inline
def is_new_best(w: Workspace) -> bool:
    """Whether the kept plan is feasible and beats the saved best."""
    state = w.state
    if state.violations:
        return False
    if state.missing != state.best_missing:
        return state.missing < state.best_missing
    return state.cost < state.best_cost
