"""One iteration (the paper's Figure 2): shake, search locally, optimise a new best, accept."""

from routestream_solver.ivns.acceptance import draw_ceiling, is_new_best
from routestream_solver.ivns.later_optimisation import optimise_later
from routestream_solver.ivns.local_search import search_locally
from routestream_solver.ivns.shaking.reinsertion import reinsert
from routestream_solver.ivns.shaking.segments import NEIGHBOURHOODS, shake_segments
from routestream_solver.ivns.shaking.strings import remove_strings
from routestream_solver.ivns.shaking.tails import exchange_vehicle, swap_tails
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.chance import below, uniform
from routestream_solver.plan.hand import lift
from routestream_solver.plan.journal import keep, undo
from routestream_solver.plan.links import recount_moves
from routestream_solver.plan.loading import save_best
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.workspace import Workspace

WEIGH_ABSENCES_UNTIL = 0.6
"""After this share of the budget, every required request that is left out counts the same."""


@inline
def _shake(w: Workspace) -> bool:
    """Changes the plan, and may leave requests in hand."""
    state, tuning = w.state, w.tuning
    state.in_hand = state.cuts = 0
    if tuning.segments and uniform(w) < tuning.segments:
        shaken = shake_segments(w)
        if state.pooled and state.owns_pool:
            lift(w, w.pool[below(w, state.pooled)])
        return shaken or state.in_hand > 0
    if not remove_strings(w):
        return False
    if state.cuts > 1 and uniform(w) < tuning.tails:
        swap_tails(w)
    elif state.cuts and w.model_count > 1 and uniform(w) < tuning.exchanges:
        exchange_vehicle(w)
    return True


@inline
def _count_absences(w: Workspace) -> None:
    if w.state.missing and w.run.progress < WEIGH_ABSENCES_UNTIL:
        for index in range(w.state.in_hand):
            w.stops[w.hand[index]].absences += w.nodes[w.hand[index]].route < 0


@kernel
def iterate(w: Workspace) -> None:
    state, run, tuning = w.state, w.run, w.tuning
    ceiling = draw_ceiling(w)
    searching = tuning.local_search > 0 and uniform(w) < tuning.local_search
    debt = reinsert(w, NEVER if searching else ceiling) if _shake(w) else 1
    if debt < 0 or (debt == 0 and (searching or state.cost < ceiling)):
        recount_moves(w)
    if debt <= 0 and searching:
        search_locally(w)
    improved = debt < 0 or (debt == 0 and state.cost < state.kept_cost)
    run.neighbourhood = 0 if improved else (run.neighbourhood + 1) % NEIGHBOURHOODS
    if debt > 0 or (debt == 0 and state.cost >= ceiling):
        undo(w)
    elif is_new_best(w):
        if run.progress >= 1.0 - tuning.later_optimisation:
            optimise_later(w)
        keep(w)
        save_best(w)
    else:
        keep(w)
    _count_absences(w)
