"""Route groups: requests that share one vehicle, and may have an order among them."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import start_of
from routestream_solver.plan.records import SHIPMENT_DELIVERY
from routestream_solver.plan.violations import (
    OUT_OF_SEQUENCE,
    SPLIT_GROUP,
    note_excess,
    note_violation,
)
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def link_groups(w: Workspace) -> None:
    """Links the requests of each group into a ring, through a hash table in `w.scratch`."""
    cells = w.stop_count + 1
    for cell in range(cells):
        w.scratch[cell] = NONE
    for node in range(w.stop_count):
        member, group = w.group_members[node], w.stops[node].route_group
        member.next, member.first = NONE, node
        if group == NONE or w.stops[node].kind == SHIPMENT_DELIVERY:
            continue
        cell = group % cells
        while w.scratch[cell] != NONE and w.stops[w.scratch[cell]].route_group != group:
            cell = (cell + 1) % cells
        if w.scratch[cell] == NONE:
            w.scratch[cell] = node
        else:
            member.first = w.scratch[cell]
            first = w.group_members[member.first]
            member.next = member.first if first.next == NONE else first.next
            first.next = node


@inline
def request_of(w: Workspace, node: int) -> int:
    """The stop at which a request's group is read."""
    stop = w.stops[node]
    return stop.partner if stop.kind == SHIPMENT_DELIVERY else node


@inline
def _is_bound(w: Workspace, node: int) -> bool:
    """Whether the stop is promised on one vehicle, and so stays there whatever its group does."""
    return w.stops[node].accepted and w.stops[node].vehicle != NONE


@kernel
def group_route(w: Workspace, lead: int) -> int:
    """A route of the vehicle that the rest of its group confines a request to, or `NONE`."""
    member = w.group_members[lead].next
    while member != NONE and member != lead and not _is_bound(w, lead):
        if w.nodes[member].route >= 0:
            return w.nodes[member].route
        if _is_bound(w, member):
            return w.stops[member].vehicle
        member = w.group_members[member].next
    return NONE


@inline
def same_vehicle(w: Workspace, route: int, other: int) -> bool:
    """Whether two routes are one, or are shifts of one vehicle."""
    shift_of = w.vehicles[route].shift_of
    return route == other or (shift_of != NONE and shift_of == w.vehicles[other].shift_of)


@inline
def _shifts_keep_sequence(w: Workspace, route: int, request: int, other: int, member: int) -> bool:
    own, theirs = w.stops[request].sequence, w.stops[member].sequence
    if own == NONE or theirs == NONE or own == theirs:
        return True
    sooner = w.needs[start_of(w, route)].earliest < w.needs[start_of(w, other)].earliest
    return sooner == (own < theirs)


@kernel
def _is_split(w: Workspace, route: int, size: int, request: int) -> bool:
    """Whether a request of this one's group is on another vehicle, or on the wrong shift."""
    member = w.group_members[request].next
    while member != request:
        stop, bound = w.stops[member], _is_bound(w, member)
        other = stop.vehicle if bound else w.nodes[member].route
        if other >= 0 and not (stop.row < size and w.candidate[stop.row].node == member):
            if other == route:
                # Unless it is bound here, the move under way is taking it to another route.
                if not bound:
                    return True
            elif not (
                same_vehicle(w, route, other)
                and _shifts_keep_sequence(w, route, request, other, member)
            ):
                return True
        member = w.group_members[member].next
    return False


@kernel
def check_groups(w: Workspace, route: int, size: int) -> None:
    """Blames a stop whose group is on another vehicle, or that follows a higher sequence number."""
    w.state.evaluations += 1
    for row in range(1, size - 1):
        node = w.candidate[row].node
        request = request_of(w, node)
        if node >= w.stop_count or w.group_members[request].next == NONE:
            continue
        stop, group = w.stops[node], w.group_members[w.group_members[request].first]
        if group.evaluation != w.state.evaluations:
            group.evaluation, group.sequence, group.checked = w.state.evaluations, NONE, False
        if not (group.checked or w.nodes[node].fixed or _is_bound(w, node)):
            group.checked = w.vehicles[route].shift_of == NONE
            if _is_split(w, route, size, request):
                note_violation(w, row, SPLIT_GROUP)
        if stop.sequence != NONE:
            note_excess(w, route, row, node, OUT_OF_SEQUENCE, group.sequence - stop.sequence)
            group.sequence = max(group.sequence, stop.sequence)
