"""The ride limit: the longest that a request's goods or passengers are aboard."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.lags import add_lag
from routestream_solver.plan.records import DELIVERY, PICKUP, SHIPMENT_PICKUP
from routestream_solver.plan.trips import loading_row, partner_row, unloading_row
from routestream_solver.plan.violations import LONG_RIDE, allowance
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT


@kernel
def limit_rides(w: Workspace, size: int) -> None:
    """Adds a lag for each limited ride, from the end of boarding to the start of alighting."""
    for row in range(1, size - 1):
        node = w.candidate[row].node
        stop = w.stops[node]
        if stop.max_ride >= NO_LIMIT:
            continue
        if stop.kind == DELIVERY:
            first, second = loading_row(w, row), row
        elif stop.kind == PICKUP:
            first, second = row, unloading_row(w, row)
        elif stop.kind == SHIPMENT_PICKUP:
            first, second = row, partner_row(w, node, size)
        else:
            continue
        if second > first:
            add_lag(w, first, second, w.candidate[first].work + stop.max_ride, node, LONG_RIDE)


@inline
def longest_ride(w: Workspace, route: int, pickup: int) -> int:
    """How long a shipment may ride. Insertion looks no further for its delivery's position."""
    return w.stops[pickup].max_ride + allowance(w, route, pickup, LONG_RIDE)
