"""Finding the likely cheapest position of a stop in a plain problem that prices no time.

The search spends half of its time here, and a mispredicted branch costs as much as pricing a
position. So positions are first listed, and then priced, in loops that do not branch.
"""

from routestream_solver.jit.compiler import inline, kernel, specialised
from routestream_solver.plan.idle import idle_vehicle
from routestream_solver.plan.modes import has_bare_points
from routestream_solver.plan.neighbours import neighbours_of
from routestream_solver.plan.nodes import end_of
from routestream_solver.plan.penalties import added_overload
from routestream_solver.plan.records import HARD
from routestream_solver.plan.rng import uniform
from routestream_solver.plan.segments import visit_forwards
from routestream_solver.plan.travel import distance, duration
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

_NEIGHBOURS = 48
_FIRST_BLOCK, _BLOCK = 6, 8
LISTED_POSITIONS = 2 * _BLOCK + 16
"""The most that a scan lists at once, beyond two for each route."""
_LONG_ARC, _LONG_ARC_WITH_WINDOWS = 0.5, 4.0
"""In mean legs between stops. The scan ends where only a longer arc could be cheaper to break."""
CHEAP = 0.25
"""In the same unit. With a position as cheap as this, the ends of routes are not tried."""
_WORK_A_NEIGHBOUR = 5
_WORK_A_POSITION = 14

Best = tuple[int, float]
"""The node that the stop would follow, and the cost."""


@inline
def _list_beside(w: Workspace, stop: int, first: int, end: int, bound: float, count: int) -> int:
    """Lists the positions beside some neighbours that may cost less than `bound`.

    Seen from an arc's nearer end, a detour is at least twice the way there, less the arc.
    """
    need = w.needs[stop]
    for index in range(first, end):
        neighbour = w.neighbours[index]
        there, way = w.nodes[neighbour.stop], neighbour.distance
        totals = w.routes[max(there.route, 0)]
        left = bound - added_overload(totals.room, need.amount) * totals.load_weight
        after = (2 * way - there.arc_out) * w.cost_per_distance
        before = (2 * way - there.arc_in) * w.cost_per_distance
        if w.timed:
            drive = int(way * w.least_pace) - totals.warp
            after += max(there.leave + drive - need.limit, 0) * totals.warp_weight
            done = need.earliest + need.service
            before += max(done + drive - there.latest, 0) * totals.warp_weight
        w.scratch[count] = neighbour.stop
        count += (there.route >= 0) & (after < left)
        w.scratch[count] = there.prev
        count += (there.route >= 0) & (before < left)
    w.state.work += _WORK_A_NEIGHBOUR * (end - first)
    return count


@specialised(has_bare_points)
def _cheapest_listed(w: Workspace, stop: int, count: int, overlooked: int, best: Best) -> Best:
    """The best of `best` and the listed positions, but for the one after `overlooked`."""
    chosen, least = best
    place, amount = w.nodes[stop].place, w.needs[stop].amount
    old_vehicle = w.stops[stop].old_vehicle
    for index in range(count):
        after = w.scratch[index]
        before = w.nodes[after]
        beyond = w.nodes[before.next]
        totals, vehicle = w.routes[before.route], w.vehicles[before.route]
        arc_in, arc_out = distance(w, before.place, place), distance(w, place, beyond.place)
        price = (arc_in + arc_out - before.arc_out) * vehicle.distance_cost
        price += vehicle.fixed_cost * (totals.count == 0)
        if w.change_cost:
            price += w.change_cost * ((old_vehicle != NONE) & (old_vehicle != before.route))
        cost = price + added_overload(totals.room, amount) * totals.load_weight
        if w.timed:
            arrival = before.leave + duration(w, before.place, place, arc_in)
            leave, warp = visit_forwards(w, stop, arrival)
            warp += max(leave + duration(w, place, beyond.place, arc_out) - beyond.latest, 0)
            if w.state.relaxed:
                direct = duration(w, before.place, beyond.place, before.arc_out)
                warp -= max(before.leave + direct - beyond.latest, 0)
            cost += warp * totals.warp_weight
        cost += HARD * (beyond.fixed | (after == overlooked))
        chosen += (after - chosen) * (cost < least)
        least = min(least, cost)
    w.state.work += _WORK_A_POSITION * count
    return chosen, least


@inline
def _list_ends(w: Workspace, stop: int, route: int, bound: float, count: int) -> int:
    """Lists a route's first and last position, for which no neighbour stands."""
    totals = w.routes[route]
    w.scratch[count] = w.vehicles[route].anchor
    w.scratch[count + 1] = w.nodes[end_of(w, route)].prev
    fine = added_overload(totals.room, w.needs[stop].amount) * totals.load_weight
    return count + 2 * ((totals.count > 0) & (fine < bound))


@kernel
def likely_position(w: Workspace, stop: int, idle_types: int) -> int:
    """The cheapest position by distance, load and windows, if it beats the choice; else `NONE`.

    It looks at this iteration's cuts, beside the stop's neighbours until they are too far to be
    of use, at the ends of some routes, and at an idle vehicle of each of the first `idle_types`.
    """
    base, known = neighbours_of(w, stop), min(w.neighbour_count, _NEIGHBOURS)
    rank = int(uniform(w) / max(w.choice.blink, 1e-9))
    overlooked = w.neighbours[base + rank].stop if rank < known else NONE
    best, count = (NONE, float(w.choice.cost)), 0
    for index in range(w.state.cuts):
        route = w.nodes[w.cuts[index]].route
        w.scratch[count] = w.cuts[index]
        count += (route >= 0) & (w.routes[max(route, 0)].count > 0)
    first, end = base, base + min(known, _FIRST_BLOCK)
    arc = (_LONG_ARC_WITH_WINDOWS if w.timed else _LONG_ARC) * w.run.inner_arc_cost
    while True:
        count = _list_beside(w, stop, first, end, best[1], count)
        best = _cheapest_listed(w, stop, count, overlooked, best)
        first, end, count = end, min(end + _BLOCK, base + known), 0
        if first == end or 2 * w.neighbours[first].distance * w.cost_per_distance > best[1] + arc:
            break
    if best[1] <= CHEAP * w.run.inner_arc_cost:
        return best[0]
    for index in range(w.state.dirty_routes):
        count = _list_ends(w, stop, w.dirty_routes[index], best[1], count)
    if w.run.sampled >= 0:
        count = _list_ends(w, stop, w.run.sampled, best[1], count)
    for index in range(idle_types):
        route = idle_vehicle(w, w.idle_types[index])
        w.scratch[count] = w.vehicles[max(route, 0)].anchor
        count += route != NONE
    return _cheapest_listed(w, stop, count, overlooked, best)[0]
