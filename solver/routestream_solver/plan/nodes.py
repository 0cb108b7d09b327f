"""Small questions about one node."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.records import DEPOT, SHIPMENT_PICKUP, START
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def start_of(w: Workspace, route: int) -> int:
    """The node at which a route starts."""
    return w.stop_count + route


@inline
def end_of(w: Workspace, route: int) -> int:
    """The node at which a route ends."""
    return w.stop_count + w.vehicle_count + route


@inline
def is_depot_stop(w: Workspace, node: int) -> bool:
    """Whether the node is one of those that serve as calls at a depot."""
    return node >= w.stop_count + 2 * w.vehicle_count


@inline
def second_stop(w: Workspace, lead: int) -> int:
    """The delivery that moves with this pickup, or `NONE`."""
    stop = w.stops[lead]
    return stop.partner if stop.kind == SHIPMENT_PICKUP else NONE


@inline
def may_serve(w: Workspace, route: int, node: int) -> bool:
    """Whether locks and skills let this vehicle serve the stop."""
    stop = w.stops[node]
    if stop.vehicle != NONE and stop.vehicle != route:
        return False
    return stop.group == NONE or w.allowed[stop.group * w.vehicle_count + route]


@inline
def opening(w: Workspace, node: int, arrival: int) -> int:
    """The first start of work at or after `arrival`."""
    start = max(arrival, w.needs[node].earliest)
    stop = w.stops[node]
    if not w.has_gaps:
        return start
    for index in range(stop.first_gap, stop.end_gap):
        if w.gaps[index].closes < start < w.gaps[index].reopens:
            start = w.gaps[index].reopens
    return start


@inline
def closing(w: Workspace, node: int, start: int) -> int:
    """The last start of work at or before `start` that is in no gap."""
    stop = w.stops[node]
    if not w.has_gaps:
        return start
    for index in range(stop.end_gap - 1, stop.first_gap - 1, -1):
        if w.gaps[index].closes < start < w.gaps[index].reopens:
            start = w.gaps[index].closes
    return start


@kernel
def _setup_after(w: Workspace, previous: int, node: int) -> int:
    if w.nodes[previous].place == w.nodes[node].place:
        kind = w.stops[previous].kind
        if kind < DEPOT or (kind == START and w.vehicles[previous - w.stop_count].set_up):
            return 0
    return w.stops[node].setup


@inline
def service_on(w: Workspace, route: int, node: int) -> int:
    """How long this vehicle's driver takes over a node's service."""
    service = w.needs[node].service
    if w.uses.service_factor and node < w.stop_count:
        return int(service * w.vehicles[route].service_factor + 0.5)
    return service


@inline
def work_after(w: Workspace, route: int, previous: int, node: int) -> int:
    """How long this vehicle works at a node: service, and setup unless the stop before did it."""
    return service_on(w, route, node) + (_setup_after(w, previous, node) if w.longest_setup else 0)


@inline
def lateness_cost(w: Workspace, late: int) -> int:
    """The penalty for accepted work that is this far past a hard limit."""
    if late <= 0:
        return 0
    if float(late) * w.late_time_cost + w.late_stop_cost > w.penalty_cap:
        return int(w.penalty_cap)
    return late * w.late_time_cost + w.late_stop_cost


@inline
def balance_cost(w: Workspace, route: int, elapsed: int) -> int:
    """The cost, rising with its square, of the time that a vehicle drives and works."""
    busy = float(w.vehicles[route].worked + elapsed)
    return int(min(w.balance_cost * (busy * busy), w.penalty_cap))


@inline
def price(w: Workspace, rate: float, time: int) -> int:
    """The cost of a length of time at a real rate, rounded down. A negative length is free."""
    return int(min(rate * max(time, 0), w.price_cap))
