"""What is aboard along a candidate."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.records import (
    ABOARD,
    DELIVERY,
    DEPOT,
    END,
    PICKUP,
    SHIPMENT_DELIVERY,
    SHIPMENT_PICKUP,
)
from routestream_solver.plan.trips import partner_row
from routestream_solver.plan.violations import OVERLOADED, note_violation
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def _add_outbound(w: Workspace, size: int, dimension: int) -> None:
    """Goods bound for later stops, counted from the back so that a removed stop weighs nothing."""
    from_depot = carried = 0
    for row in range(size - 1, -1, -1):
        visit = w.candidate[row]
        w.candidate_loads[row * w.dimensions + dimension] = from_depot + carried
        kind = w.stops[visit.node].kind
        if kind >= DEPOT:
            visit.loaded, from_depot = from_depot, 0
            continue
        amount = w.amounts[visit.node * w.dimensions + dimension]
        if kind == DELIVERY:
            from_depot += amount
        elif kind == ABOARD or kind == SHIPMENT_DELIVERY:
            carried += amount
        elif kind == SHIPMENT_PICKUP and partner_row(w, visit.node, size) != NONE:
            carried -= amount


@inline
def _add_inbound(w: Workspace, route: int, size: int, dimension: int) -> None:
    """Goods bound for a depot. Only taking more aboard can break the capacity."""
    capacity = w.capacities[route * w.dimensions + dimension]
    collected = w.start_loads[route * w.dimensions + dimension]
    for row in range(size):
        visit = w.candidate[row]
        stop = w.stops[visit.node]
        taken, culprit = 0, row
        if stop.kind >= DEPOT:
            taken, culprit = visit.loaded, visit.last_delivery
            if stop.kind == DEPOT or (stop.kind == END and stop.depot != NONE):
                collected = 0
        elif stop.kind == PICKUP or stop.kind == SHIPMENT_PICKUP:
            taken = w.amounts[visit.node * w.dimensions + dimension]
            if stop.kind == PICKUP:
                collected += taken
        w.candidate_loads[row * w.dimensions + dimension] += collected
        if taken > 0 and w.candidate_loads[row * w.dimensions + dimension] > capacity:
            note_violation(w, culprit, OVERLOADED)


@kernel
def trace_loads(w: Workspace, route: int, size: int) -> None:
    """Fills `candidate_loads` with the load after each row."""
    for dimension in range(w.dimensions):
        _add_outbound(w, size, dimension)
        _add_inbound(w, route, size, dimension)
