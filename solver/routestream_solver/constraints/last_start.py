"""The latest time at which a vehicle begins a request, which it may then finish at any time."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.records import DELIVERY, PICKUP, SHIPMENT_PICKUP, VISIT
from routestream_solver.plan.trips import loading_row
from routestream_solver.plan.violations import BEGUN_TOO_LATE, allowance, note_excess
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def begin_by(w: Workspace, route: int, node: int) -> int:
    """The latest that this vehicle may begin the stop's request."""
    return w.vehicles[route].last_start + allowance(w, route, node, BEGUN_TOO_LATE)


@inline
def begins_request(w: Workspace, node: int) -> bool:
    """Whether the stop is the first act of its request. A delivery's is its loading."""
    kind = w.stops[node].kind
    return kind == PICKUP or kind == VISIT or kind == SHIPMENT_PICKUP


@kernel
def _first_act(w: Workspace, row: int) -> int:
    node = w.candidate[row].node
    if w.stops[node].kind == DELIVERY:
        return loading_row(w, row)
    return row if begins_request(w, node) else NONE


@kernel
def limit_first_acts(w: Workspace, route: int, size: int) -> None:
    """Tightens the limit of each row at which a request begins."""
    for row in range(1, size - 1):
        first = _first_act(w, row)
        if first != NONE:
            visit = w.candidate[first]
            visit.limit = min(visit.limit, begin_by(w, route, w.candidate[row].node))


@kernel
def check_first_acts(w: Workspace, route: int, size: int) -> None:
    """Blames each request that is begun too late."""
    for row in range(1, size - 1):
        first = _first_act(w, row)
        if first != NONE:
            excess = w.candidate[first].start - w.vehicles[route].last_start
            note_excess(w, route, row, w.candidate[row].node, BEGUN_TOO_LATE, excess)
