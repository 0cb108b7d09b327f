"""Depot hours: when loading and unloading may start."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.records import DELIVERY, PICKUP
from routestream_solver.plan.trips import loading_row, unloading_row
from routestream_solver.plan.violations import DEPOT_CLOSED, allowance, note_excess
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def depot_opening(w: Workspace, depot: int, arrival: int) -> int:
    """The first time at or after `arrival` that is neither before the depot opens nor in a gap."""
    site = w.depots[depot]
    start = max(arrival, site.earliest)
    for index in range(site.first_gap, site.end_gap):
        if w.depot_gaps[index].closes < start < w.depot_gaps[index].reopens:
            start = w.depot_gaps[index].reopens
    return start


@kernel
def depot_closing(w: Workspace, depot: int, start: int) -> int:
    """The last time at or before `start` that is in none of the depot's gaps."""
    site = w.depots[depot]
    for index in range(site.end_gap - 1, site.first_gap - 1, -1):
        if w.depot_gaps[index].closes < start < w.depot_gaps[index].reopens:
            start = w.depot_gaps[index].closes
    return start


@kernel
def _depot_row(w: Workspace, row: int) -> int:
    """The row at which this row's goods are loaded or unloaded at a depot, or `NONE`."""
    kind = w.stops[w.candidate[row].node].kind
    if kind != DELIVERY and kind != PICKUP:
        return NONE
    found = loading_row(w, row) if kind == DELIVERY else unloading_row(w, row)
    return NONE if w.stops[w.candidate[found].node].depot == NONE else found


@kernel
def apply_depot_hours(w: Workspace, route: int, size: int) -> None:
    """Binds each row that loads or unloads to its depot's hours."""
    for row in range(1, size - 1):
        found = _depot_row(w, row)
        if found != NONE:
            visit = w.candidate[found]
            visit.hours = w.stops[visit.node].depot
            excused = allowance(w, route, w.candidate[row].node, DEPOT_CLOSED)
            visit.limit = min(visit.limit, w.depots[visit.hours].latest + excused)
    for dimension in range(w.dimensions):
        if w.start_loads[route * w.dimensions + dimension]:
            visit = w.candidate[unloading_row(w, 1)]
            visit.hours = w.stops[visit.node].depot


@kernel
def check_depot_hours(w: Workspace, route: int, size: int) -> None:
    """Blames each stop whose goods are loaded or unloaded after the depot has closed for good."""
    for row in range(1, size - 1):
        found = _depot_row(w, row)
        if found != NONE:
            excess = w.candidate[found].start - w.depots[w.candidate[found].hours].latest
            note_excess(w, route, row, w.candidate[row].node, DEPOT_CLOSED, excess)
