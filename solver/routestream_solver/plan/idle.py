"""Which vehicles have no stops. Only one idle vehicle of each type is worth trying."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.rng import randint
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def _toggle(w: Workspace, route: int) -> None:
    vehicle = w.vehicles[route]
    vehicle_type = w.vehicle_types[vehicle.vehicle_type]
    vehicle.idle = not vehicle.idle
    vehicle_type.idle += 1 if vehicle.idle else -1
    w.state.used += -1 if vehicle.idle else 1
    border = vehicle_type.first + vehicle_type.idle - vehicle.idle
    other = w.members[border]
    w.members[border], w.members[vehicle.slot] = route, other
    w.vehicles[other].slot, vehicle.slot = vehicle.slot, border
    if vehicle.idle and vehicle_type.idle == 1:
        w.idle_types[w.state.idle_types], vehicle_type.slot = (
            vehicle.vehicle_type,
            w.state.idle_types,
        )
        w.state.idle_types += 1
    elif vehicle_type.idle == 0:
        w.state.idle_types -= 1
        last = w.idle_types[w.state.idle_types]
        w.idle_types[vehicle_type.slot], w.vehicle_types[last].slot = last, vehicle_type.slot


@inline
def note_use(w: Workspace, route: int) -> None:
    """Updates the lists of idle vehicles, after a route's count of stops may have changed."""
    vehicle = w.vehicles[route]
    if vehicle.idle != (w.routes[route].count == 0 and not vehicle.closed):
        _toggle(w, route)


@inline
def idle_vehicle(w: Workspace, vehicle_type: int) -> int:
    """An idle vehicle of this type that may be called on, or `NONE`."""
    if w.vehicle_types[vehicle_type].idle == 0 or w.state.used >= w.state.fleet_limit:
        return NONE
    return w.members[w.vehicle_types[vehicle_type].first]


@inline
def any_idle_vehicle(w: Workspace) -> int:
    """An idle vehicle of a random type, or `NONE`."""
    if w.state.idle_types == 0:
        return NONE
    return idle_vehicle(w, w.idle_types[randint(w, w.state.idle_types)])


@inline
def is_eliminating(w: Workspace) -> bool:
    """Whether the search has dissolved a route, and may call on no vehicle in its place."""
    return w.state.fleet_limit <= w.vehicle_count
