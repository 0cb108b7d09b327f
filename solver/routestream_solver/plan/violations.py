"""Why a candidate is infeasible."""

from typing import Final

from routestream_solver.jit.compiler import inline
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

MISPLACED: Final = 0
"""The row itself cannot be on this vehicle, or in this trip."""
OVERLOADED: Final = 1
LATE: Final = 2
TOO_FAR: Final = 3
TOO_LONG: Final = 4


@inline
def note_violation(w: Workspace, row: int, cause: int) -> None:
    """Only the first violation is noted."""
    if w.outcome.violation == NONE:
        w.outcome.violation = row
        w.outcome.cause = cause
