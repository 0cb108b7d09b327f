"""One iteration (the paper's Figure 2): shake, search locally, accept, optimise a new best."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.idle import is_eliminating
from routestream_solver.plan.links import recount_moves
from routestream_solver.plan.removed import remove
from routestream_solver.plan.rng import randint, uniform
from routestream_solver.plan.solution_io import save_best
from routestream_solver.plan.undo_log import keep, undo
from routestream_solver.plan.workspace import Workspace
from routestream_solver.search.acceptance import draw_ceiling, is_new_best
from routestream_solver.search.later_optimisation import optimise_later
from routestream_solver.search.local_search import search_locally
from routestream_solver.search.shaking.group_removal import remove_rest_of_groups
from routestream_solver.search.shaking.reinsertion import reinsert, reinsert_for_prizes
from routestream_solver.search.shaking.reversal import reverse_trip
from routestream_solver.search.shaking.segment_shakes import NEIGHBOURHOODS, shake_segments
from routestream_solver.search.shaking.string_removal import remove_strings
from routestream_solver.search.shaking.two_opt_star import exchange_vehicle, swap_tails
from routestream_solver.search.stages import (
    LATER_OPTIMISATION,
    LOCAL_SEARCH,
    STRINGS,
    draw_exchange,
    may_run,
    note_try,
    richest_exchange,
    share_out_work,
)

WEIGH_ABSENCES_UNTIL = 0.6
"""After this share of the budget, every required request that is left out counts the same."""
_REVERSAL_ODDS = 30
_WORK_A_SHAKE = 100
_WORTH_OF_A_REQUEST = 10
"""In mean legs: what a stage is taken to have saved by housing a required request."""


@inline
def _remove_strings(w: Workspace) -> bool:
    """Changes the plan, and may leave removed requests."""
    state, tuning = w.state, w.tuning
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
def _shake(w: Workspace, stage: int, ceiling: int) -> int:
    """Shakes the plan and reinserts what that removes. The answer is as that of `reinsert`."""
    state = w.state
    state.removed_count = state.cuts = 0
    state.work += _WORK_A_SHAKE
    if stage == STRINGS:
        shaken = _remove_strings(w)
    else:
        shaken = shake_segments(w, stage, float(ceiling - state.cost))
        # Without string removal, nothing else would try an unplanned request again.
        if not (w.tuning.segments == 1 and state.pooled and state.owns_pool):
            return 0 if shaken else 1
        shaken |= state.dirty_routes == 0
        remove(w, w.pool[randint(w, state.pooled)])
    if not shaken:
        return 1
    if state.kept_missing and is_eliminating(w):
        return reinsert_for_prizes(w, ceiling)
    return reinsert(w, ceiling)


@inline
def _count_absences(w: Workspace) -> None:
    if w.state.missing and (is_eliminating(w) or w.run.progress < WEIGH_ABSENCES_UNTIL):
        for index in range(w.state.removed_count):
            w.stops[w.removed[index]].absences += w.nodes[w.removed[index]].route < 0


@kernel
def note_if_best(w: Workspace) -> None:
    """If the kept plan is a new best, gives it the later optimisation and saves it."""
    if not is_new_best(w):
        return
    if may_run(w, LATER_OPTIMISATION):
        work, cost = w.state.work, w.state.cost
        optimise_later(w)
        note_try(w, LATER_OPTIMISATION, work, cost - w.state.cost)
    save_best(w)


@kernel
def _step(w: Workspace, stage: int) -> None:
    """Shakes the plan in one neighbourhood, searches around the change, and keeps or undoes it."""
    state, run = w.state, w.run
    work, ceiling = state.work, draw_ceiling(w)
    used, debt = state.used, _shake(w, stage, ceiling)
    if state.missing and state.used < used and is_eliminating(w):
        debt = 1  # One route is done without at a time.
    if debt < 0 or (debt == 0 and state.cost < ceiling):
        recount_moves(w)
    accepted = debt < 0 or (debt == 0 and state.cost < ceiling)
    saved = state.kept_cost - state.cost if accepted else 0
    if debt < 0 and state.missing < state.kept_missing:
        saved = max(saved, int(min(_WORTH_OF_A_REQUEST * run.arc_cost, w.price_cap)) + 1)
    note_try(w, stage, work, saved)
    if saved and may_run(w, LOCAL_SEARCH):
        work, cost = state.work, state.cost
        search_locally(w)
        note_try(w, LOCAL_SEARCH, work, cost - state.cost)
    if accepted and (debt < 0 or state.cost < state.kept_cost):
        run.neighbourhood = 0
    elif stage != STRINGS:
        run.neighbourhood = (run.neighbourhood + 1) % NEIGHBOURHOODS
    if accepted:
        keep(w)
        note_if_best(w)
    else:
        undo(w)
    _count_absences(w)


@kernel
def iterate(w: Workspace) -> None:
    """Goes through the neighbourhoods in order: segments while they have credit, then strings."""
    share_out_work(w)
    if w.tuning.segments == 1:
        _step(w, draw_exchange(w))
        return
    while w.stages[richest_exchange(w)].credit > 0:
        _step(w, richest_exchange(w))
    _step(w, STRINGS)
