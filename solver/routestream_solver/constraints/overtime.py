"""Overtime: a vehicle may finish after its `soft_end_time`, at a price."""

from routestream_solver.jit.compiler import inline
from routestream_solver.plan.nodes import price
from routestream_solver.plan.workspace import Workspace


@inline
def overtime_cost(w: Workspace, route: int, finish: int) -> int:
    """What it costs that the route ends at `finish`."""
    vehicle = w.vehicles[route]
    return price(w, vehicle.overtime_cost, finish - vehicle.soft_end_time)
