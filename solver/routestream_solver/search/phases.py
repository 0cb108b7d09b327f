"""The search: iterations until the budget is spent, in up to three phases."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.solution_io import restore_best
from routestream_solver.plan.workspace import Workspace
from routestream_solver.search.acceptance import inner_share, mean_arc_cost, set_temperature
from routestream_solver.search.deadline import note_progress
from routestream_solver.search.fleet_minimisation import dissolve_route, fixed_costs_dominate
from routestream_solver.search.iteration import WEIGH_ABSENCES_UNTIL, iterate, note_if_best
from routestream_solver.search.relaxation import adapt_weights, enforce, may_relax, note_capacities, relax
from routestream_solver.search.stages import reset_shares

ELIMINATING = 0
ANNEALING = 1
SETTLING = 2
"""Annealing still, from the best plan if the search has not found its way back to as good."""

_SETTLE_FROM = 0.8


@kernel
def begin_search(w: Workspace) -> None:
    """Sets the temperature's scale and the first phase."""
    run = w.run
    run.arc_cost = mean_arc_cost(w)
    eliminating = w.tuning.elimination > 0 and run.fewest_routes > 0 and fixed_costs_dominate(w)
    run.phase = ELIMINATING if eliminating else ANNEALING
    note_capacities(w)
    run.inner_arc_cost = run.arc_cost * inner_share(w)
    run.enforce_at = w.knobs[26]
    reset_shares(w)
    if not eliminating and may_relax(w):
        relax(w)


@kernel
def _next_phase(w: Workspace) -> None:
    run, state = w.run, w.state
    run.phase += 1
    state.fleet_limit = w.vehicle_count + 1
    if state.missing or (run.warm and run.phase == SETTLING):
        restore_best(w)
    for stop in range(w.stop_count):
        w.stops[stop].absences = 1
    if run.phase == ANNEALING:
        run.cooling_from = run.progress


@kernel
def _end_relaxation(w: Workspace) -> None:
    if enforce(w):
        note_if_best(w)
    else:
        restore_best(w)


@kernel
def _keeps_eliminating(w: Workspace) -> bool:
    """Dissolves a route if all are housed. While that keeps succeeding, the phase runs longer."""
    run = w.run
    until = max(w.tuning.elimination, min(w.knobs[40] * run.eliminated, w.knobs[41]))
    if run.progress >= until:
        return False
    if w.state.missing:
        return True
    run.eliminated = run.progress
    return dissolve_route(w)


@kernel
def search(w: Workspace) -> None:
    """Iterates until the budget is spent or a pause is due. It can be called again to go on."""
    run, state = w.run, w.state
    w.choice.blink = w.tuning.blink
    while note_progress(w):
        settle_from = WEIGH_ABSENCES_UNTIL if state.missing else _SETTLE_FROM
        if run.phase == ELIMINATING:
            if not _keeps_eliminating(w):
                _next_phase(w)
        elif state.relaxed:
            if run.progress >= run.enforce_at:
                _end_relaxation(w)
        elif run.phase == ANNEALING and run.progress >= settle_from:
            _next_phase(w)
        set_temperature(w, (run.progress - run.cooling_from) / (1.0 - run.cooling_from))
        if run.phase == ELIMINATING:
            run.temperature = w.knobs[42] * run.arc_cost
        for _ in range(min(run.stride, run.iteration_limit - run.iterations)):
            iterate(w)
            run.iterations += 1
            if state.relaxed and run.iterations >= run.next_weighing:
                adapt_weights(w)
    if state.relaxed and run.progress >= 1 >= run.enforce_at:
        _end_relaxation(w)
