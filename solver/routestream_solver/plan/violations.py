"""Why a candidate route is infeasible, and what accepted work has been excused."""

from typing import Final

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

MISPLACED: Final = 0
"""The row itself cannot be on this vehicle, or in this trip."""
OVERLOADED: Final = 1
LATE: Final = 2
TOO_FAR: Final = 3
TOO_LONG: Final = 4
SPLIT_GROUP: Final = 5
OUT_OF_SEQUENCE: Final = 6
"""This cause and those after it are noted with `note_excess`, and excused stop by stop."""
TOO_MANY_STOPS: Final = 7
BEGUN_TOO_LATE: Final = 8
DEPOT_CLOSED: Final = 9
TOO_MUCH_DRIVING: Final = 10
LONG_RIDE: Final = 11

CAUSE_NAMES: Final = {
    MISPLACED: "misplaced",
    OVERLOADED: "capacity",
    LATE: "late",
    TOO_FAR: "max_distance",
    TOO_LONG: "max_duration",
    SPLIT_GROUP: "route_group",
    OUT_OF_SEQUENCE: "sequence",
    TOO_MANY_STOPS: "max_stops",
    BEGUN_TOO_LATE: "last_start",
    DEPOT_CLOSED: "depots.latest",
    TOO_MUCH_DRIVING: "max_driving",
    LONG_RIDE: "max_ride",
}


@inline
def note_violation(w: Workspace, row: int, cause: int) -> None:
    """Records a broken rule, unless one has been recorded already."""
    if w.outcome.violation == NONE:
        w.outcome.violation = row
        w.outcome.cause = cause


@inline
def allowance(w: Workspace, route: int, node: int, cause: int) -> int:
    """By how much this node may break a rule on this route."""
    stop = w.stops[node]
    return stop.allowance if stop.excused_causes >> cause & 1 and stop.excused_on == route else 0


@kernel
def note_excess(w: Workspace, route: int, row: int, owner: int, cause: int, excess: int) -> None:
    """Records a violation if a limit is passed by more than the node `owner` is allowed."""
    if excess > allowance(w, route, owner, cause) and w.outcome.violation == NONE:
        note_violation(w, row, cause)
        w.outcome.owner, w.outcome.excess = owner, excess


@kernel
def excuse(w: Workspace, route: int) -> None:
    """Allows the excess that the last evaluation recorded, and no more."""
    stop = w.stops[w.outcome.owner]
    if stop.excused_on != route:
        stop.excused_on, stop.excused_causes, stop.allowance = route, 0, 0
    stop.excused_causes |= 1 << w.outcome.cause
    stop.allowance = max(stop.allowance, w.outcome.excess)
