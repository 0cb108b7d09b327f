"""What a relaxed plan pays for overloads and for time warp."""

from routestream_solver.jit.compiler import inline
from routestream_solver.plan.workspace import Workspace


@inline
def added_overload(room: int, amount: int) -> int:
    """How much of an amount does not fit into this room."""
    return max(amount - max(room, 0), 0)


@inline
def weigh(w: Workspace, route: int, room: int, warp: int) -> float:
    """The price of such a room and time warp on this route. Unless relaxed, 0 or out of reach."""
    totals = w.routes[route]
    return max(-room, 0) * totals.load_weight + warp * totals.warp_weight


@inline
def penalty(w: Workspace, route: int, room: int, warp: int) -> int:
    """`weigh` as a cost, which is at least 1 if the route breaks a rule."""
    return int(min(weigh(w, route, room, warp), w.penalty_cap)) + ((room < 0) | (warp > 0))
