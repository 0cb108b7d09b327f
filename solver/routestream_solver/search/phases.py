"""The search: iterations until the budget is spent, in up to four phases."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.solution_io import restore_best
from routestream_solver.plan.workspace import Workspace
from routestream_solver.search.cooling import measure_plan, set_temperature
from routestream_solver.search.deadline import must_pause, note_progress
from routestream_solver.search.decomposition import close_subproblem, divide_budget, open_subproblem
from routestream_solver.search.fleet_minimisation import fixed_costs_dominate, keeps_eliminating
from routestream_solver.search.iteration import WEIGH_ABSENCES_UNTIL, iterate, note_if_best
from routestream_solver.search.relaxation import (
    adapt_weights,
    enforce,
    may_relax,
    prepare_penalties,
    relax,
)
from routestream_solver.search.stages import reset_shares

ELIMINATING = 0
ANNEALING = 1
SETTLING = 2
"""Annealing still, from the best plan if the search has not found its way back to as good."""
DECOMPOSING = 3
"""Annealing one subproblem after another, each from the best plan."""

_SETTLE_FROM = 0.8


@kernel
def begin_search(w: Workspace) -> None:
    """Sets the scales of cost, the stages' shares and the first phase."""
    run = w.run
    measure_plan(w)
    prepare_penalties(w)
    reset_shares(w)
    eliminating = w.tuning.elimination > 0 and run.fewest_routes > 0 and fixed_costs_dominate(w)
    run.phase = ELIMINATING if eliminating else ANNEALING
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
    """Makes a relaxed plan feasible, if its time has come."""
    if w.state.relaxed and w.run.progress >= w.run.enforce_at:
        if enforce(w):
            note_if_best(w)
        else:
            restore_best(w)


@kernel
def _anneal(w: Workspace) -> None:
    """Iterates until the annealing is over. That of the whole plan may also pause."""
    run, state = w.run, w.state
    while note_progress(w) and (run.subproblem_length or not must_pause(w)):
        divide_budget(w)
        _end_relaxation(w)
        settle_from = WEIGH_ABSENCES_UNTIL if state.missing else _SETTLE_FROM
        if run.phase == ELIMINATING:
            if not keeps_eliminating(w):
                _next_phase(w)
        elif run.phase == ANNEALING and run.progress >= settle_from and not state.relaxed:
            _next_phase(w)
        set_temperature(w, (run.progress - run.cooling_from) / (1.0 - run.cooling_from))
        for _ in range(min(run.stride, run.iteration_limit - run.iterations)):
            iterate(w)
            run.iterations += 1
            if state.relaxed and run.iterations >= run.next_weighing:
                adapt_weights(w)
    _end_relaxation(w)


@kernel
def search(w: Workspace) -> None:
    """Iterates until the budget is spent or a pause is due. It can be called again to go on.

    Pauses come by the clock, so they must change nothing, not even the count of work.
    """
    run = w.run
    w.choice.blink = w.tuning.blink
    while True:
        _anneal(w)
        if run.subproblem_length:
            close_subproblem(w)
            measure_plan(w)
        elif run.progress < 1.0 or run.spent >= 1.0 or w.state.relaxed:
            return
        elif run.phase != DECOMPOSING:
            run.phase, run.cooling_from = DECOMPOSING, 0.0
            restore_best(w)
        if run.spent >= 1.0 or must_pause(w):
            return
        open_subproblem(w)
        measure_plan(w)
