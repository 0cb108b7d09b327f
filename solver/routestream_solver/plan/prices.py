"""The costs that depend on when a route's rows start."""

from routestream_solver.constraints.duty import duty_of
from routestream_solver.constraints.overtime import overtime_cost
from routestream_solver.constraints.soft_windows import soft_lateness_cost
from routestream_solver.constraints.tie_breaks import tie_cost, urgency_cost
from routestream_solver.constraints.waiting import waiting_cost
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import balance_cost, end_of, price
from routestream_solver.plan.workspace import Workspace


@inline
def stop_cost(w: Workspace, node: int, start: int) -> int:
    """The cost of waiting and of a soft end for a stop that starts at `start`."""
    return waiting_cost(w, node, start) + soft_lateness_cost(w, node, start)


@inline
def start_cost(w: Workspace, route: int, node: int, start: int) -> int:
    """All that it costs for a node of this route to start at `start`, the tie-break included."""
    if node >= w.stop_count:
        return overtime_cost(w, route, start) if node == end_of(w, route) else 0
    return stop_cost(w, node, start) + (urgency_cost(w, node, start) if w.breaking_ties else 0)


@kernel
def price_times(w: Workspace, route: int, size: int) -> int:
    """Fills in the parts of the timed candidate's cost that time decides, and returns their sum.

    `trace_times` has priced lateness. The tie-break goes to `w.outcome`, and is not in the sum.
    """
    vehicle, parts = w.vehicles[route], w.parts
    waiting = soft_lateness = 0
    for row in range(1, size - 1 if w.priced else 0):
        visit = w.candidate[row]
        waiting += waiting_cost(w, visit.node, visit.start)
        soft_lateness += soft_lateness_cost(w, visit.node, visit.start)
    parts.waiting, parts.soft_lateness = waiting, soft_lateness
    parts.driving = w.outcome.driving * vehicle.duration_cost
    last = w.candidate[size - 1]
    parts.overtime = overtime_cost(w, route, last.start) if w.priced else 0
    parts.duty = price(w, vehicle.duty_cost, duty_of(w, route, size)) if w.tracks_duty else 0
    parts.balance = balance_cost(w, route, last.elapsed) if w.balance_cost else 0
    w.outcome.tie_cost = tie_cost(w, size) if w.breaking_ties else 0
    on_the_clock = parts.driving + parts.overtime + parts.duty + parts.balance
    return waiting + soft_lateness + parts.lateness + on_the_clock
