"""Putting a removed request at its cheapest place."""

from typing import Final

from routestream_solver.constraints.route_groups import group_route, same_vehicle
from routestream_solver.constraints.waiting import waiting_cost
from routestream_solver.insertion.choice import list_route_with, set_bound
from routestream_solver.insertion.new_trips import try_new_trips
from routestream_solver.insertion.scans import scan_everywhere, scan_nearby, scan_route
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.labels import adopt
from routestream_solver.plan.links import link
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

NEARBY: Final = -1
EVERYWHERE: Final = -2
_WITH_GROUP: Final = -3
_SMALL: Final = 30
"""With up to this many stops, every insertion is as thorough as one that looks everywhere."""


@inline
def _least_own_cost(w: Workspace, lead: int) -> int:
    """What the stop pays for waiting even if it starts as soon as its window opens."""
    return waiting_cost(w, lead, w.needs[lead].earliest)


@kernel
def _scan_with_group(w: Workspace, lead: int) -> None:
    """Scans each shift of the vehicle that has the rest of the request's group."""
    own = group_route(w, lead)
    has_shifts = w.vehicles[own].shift_of != NONE
    for route in range(0 if has_shifts else own, w.vehicle_count if has_shifts else own + 1):
        if same_vehicle(w, own, route):
            scan_route(w, lead, route)
            if w.reloading:
                try_new_trips(w, lead, route)


@inline
def _choose(w: Workspace, lead: int, bound: int, scope: int, careful: bool) -> bool:
    w.choice.floor = _least_own_cost(w, lead) if w.priced else 0
    set_bound(w, bound)
    w.choice.after, w.choice.careful = NONE, careful
    if scope == NEARBY:
        scan_nearby(w, lead)
    elif scope == EVERYWHERE:
        scan_everywhere(w, lead)
    elif scope == _WITH_GROUP:
        _scan_with_group(w, lead)
    else:
        scan_route(w, lead, scope)
        if w.reloading and w.choice.after == NONE:
            try_new_trips(w, lead, scope)
    return w.choice.after != NONE


@kernel
def _confirm(w: Workspace, lead: int) -> bool:
    """Carries out the choice, if it is feasible and no dearer than its estimate."""
    choice = w.choice
    route = w.nodes[choice.after].route
    size = list_route_with(w, lead, choice.after, choice.second, choice.depot, choice.depot_first)
    if not adopt(w, route, size, w.routes[route].cost + choice.cost + 1):
        return False
    w.state.spare -= choice.depot != NONE
    return True


@kernel
def place(w: Workspace, lead: int, bound: int, scope: int) -> bool:
    """Inserts a removed request at its cheapest position. False if none costs less than `bound`.

    `scope` is a route, `NEARBY` or `EVERYWHERE`. In a rich problem the estimates choose, and the
    choice is evaluated. Only when an estimate proves wrong is the scan repeated with every
    candidate evaluated.
    """
    w.choice.thorough = w.hides_costs and (scope == EVERYWHERE or w.stop_count <= _SMALL)
    w.choice.hasty = scope == NEARBY and w.stop_count > _SMALL
    if w.uses.route_group and scope < 0 and group_route(w, lead) != NONE:
        scope = _WITH_GROUP
    for attempt in range(1 if w.choice.thorough else 0, 2):
        if not _choose(w, lead, bound, scope, attempt == 1):
            return False
        if not w.rich:
            link(w, lead, w.choice.after)
        elif not _confirm(w, lead):
            continue
        w.state.predicted += w.choice.cost
        return True
    return False
