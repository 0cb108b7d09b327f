"""One iteration (the paper's Figure 2): shake, search locally, optimise a new best, accept."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.links import recount_moves
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.removed import remove
from routestream_solver.plan.rng import randint, uniform
from routestream_solver.plan.solution_io import save_best
from routestream_solver.plan.undo_log import keep, undo
from routestream_solver.plan.workspace import Workspace
from routestream_solver.search.acceptance import draw_ceiling, is_new_best
from routestream_solver.search.later_optimisation import optimise_later
from routestream_solver.search.local_search import search_locally
from routestream_solver.search.shaking.cross_exchange import NEIGHBOURHOODS, shake_segments
from routestream_solver.search.shaking.group_removal import remove_rest_of_groups
from routestream_solver.search.shaking.reinsertion import reinsert
from routestream_solver.search.shaking.reversal import reverse_trip
from routestream_solver.search.shaking.string_removal import remove_strings
from routestream_solver.search.shaking.two_opt_star import exchange_vehicle, swap_tails

WEIGH_ABSENCES_UNTIL = 0.6
"""After this share of the budget, every required request that is left out counts the same."""
_REVERSAL_ODDS = 30


@inline
def _shake(w: Workspace) -> bool:
    """Changes the plan, and may leave removed requests."""
    state, tuning = w.state, w.tuning
    state.removed_count = state.cuts = 0
    if tuning.segments and uniform(w) < tuning.segments:
        shaken = shake_segments(w)
        if state.pooled and state.owns_pool:
            remove(w, w.pool[randint(w, state.pooled)])
        return shaken or state.removed_count > 0
    if w.priced and randint(w, _REVERSAL_ODDS) == 0:
        return reverse_trip(w)
    if not remove_strings(w):
        return False
    if w.uses.route_group and randint(w, 2) == 0:
        return remove_rest_of_groups(w)
    if state.cuts > 1 and uniform(w) < tuning.tails:
        swap_tails(w)
    elif state.cuts and w.type_count > 1 and uniform(w) < tuning.exchanges:
        exchange_vehicle(w)
    return True


@inline
def _count_absences(w: Workspace) -> None:
    if w.state.missing and w.run.progress < WEIGH_ABSENCES_UNTIL:
        for index in range(w.state.removed_count):
            w.stops[w.removed[index]].absences += w.nodes[w.removed[index]].route < 0


@kernel
def iterate(w: Workspace) -> None:
    """Runs one iteration, and keeps or undoes its changes."""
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
