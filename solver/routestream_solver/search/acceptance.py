"""Acceptance (sections 4.5, 5.1.1): a worse plan is taken with probability exp(-increase / T)."""

import math

from routestream_solver.jit.compiler import inline
from routestream_solver.plan.rng import uniform
from routestream_solver.plan.workspace import Workspace

_HIGHEST_RISE = 2.0**58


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
