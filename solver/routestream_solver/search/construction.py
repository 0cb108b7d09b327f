"""Construction (section 4.1): the longest chains get vehicles, and the rest is inserted."""

from routestream_solver.insertion.cheapest import EVERYWHERE, NEARBY, place
from routestream_solver.insertion.late_work import place_late
from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.links import recount_moves
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.removed import leave_out, remove, sort_removed
from routestream_solver.plan.undo_log import keep
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE, REQUIRED
from routestream_solver.search.deadline import must_stop_building
from routestream_solver.search.narrowness import narrow_share
from routestream_solver.search.savings import assign_chain

_LONG_ROUTE = 50


@kernel
def _chains_to_keep(w: Workspace, chains: int, largest: int) -> int:
    """From as many as the load needs, if windows are wide, to all, if they are narrow.

    A few narrow windows break savings into many chains, and a search seldom ends a long route.
    """
    if not w.has_deadlines:
        return chains
    amount = 0.0
    for stop in range(w.stop_count):
        amount += w.needs[stop].amount
    loads = amount / max(w.capacities[largest * w.dimensions], 1)
    needed = min(max(loads + 1, w.stop_count / _LONG_ROUTE), float(chains))
    return int(needed + narrow_share(w) ** 2 * (chains - needed))


@kernel
def assign_chains(w: Workspace, largest: int) -> None:
    """Gives the chains of savings a vehicle each, longest first. `largest` is a vehicle."""
    w.state.removed_count = 0
    for head in range(w.stop_count):
        if w.nodes[head].route < 0 and w.nodes[head].prev == NONE and w.nodes[head].next != NONE:
            length, node = 0, head
            while node != NONE:
                length, node = length + 1, w.nodes[node].next
            w.removed[w.state.removed_count], w.keys[w.state.removed_count] = head, -length
            w.state.removed_count += 1
    sort_removed(w)
    for index in range(_chains_to_keep(w, w.state.removed_count, largest)):
        if must_stop_building(w):
            return
        assign_chain(w, w.removed[index])


@kernel
def insert_pool(w: Workspace, count: int, thorough: bool) -> None:
    """Inserts those of the first `count` stops of `w.newcomers` that are unplanned, in order."""
    w.choice.blink, w.state.cuts, w.run.newcomers = 0.0, 0, count
    for index in range(count):
        lead = w.newcomers[index]
        if w.nodes[lead].route >= 0:
            continue
        if not w.stops[lead].accepted and must_stop_building(w):
            return
        w.state.removed_count = 0
        remove(w, lead)
        bound = NEVER if w.stops[lead].prize == REQUIRED else w.stops[lead].prize
        placed = not thorough and place(w, lead, bound, NEARBY)
        placed = placed or place(w, lead, bound, EVERYWHERE)
        if not (placed or (w.stops[lead].accepted and place_late(w, lead))):
            leave_out(w, lead)
        recount_moves(w)
        keep(w)
