"""Placing breaks: a dynamic programme over (row, breaks taken), in O(rows * breaks²)."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.nodes import opening
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.travel import arrive
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def _extend(w: Workspace, route: int, row: int, already: int, free: int, punctual: bool) -> None:
    """Goes on to `row`, from being free with some breaks taken, after no more, one, two..."""
    vehicle, visit = w.vehicles[route], w.candidate[row]
    for index in range(vehicle.first_break + already, vehicle.end_break + 1):
        start = opening(w, visit.node, arrive(w, free, visit.drive))
        start = max(start, visit.ready)
        if punctual and start > w.needs[visit.node].limit:
            return
        due = w.breaks[index].latest if index < vehicle.end_break else NEVER
        cell = row * w.break_states + index - vehicle.first_break
        end = start + visit.work
        if end <= due and end < w.break_ends[cell]:
            w.break_ends[cell], w.break_origins[cell] = end, already
        # Before anything else, a break that is overdue is still taken: it cannot be sooner.
        if index == vehicle.end_break or (free > due and row > 0):
            return
        free = max(free, w.breaks[index].earliest) + w.breaks[index].duration


@kernel
def _extend_all(w: Workspace, route: int, row: int, punctual: bool) -> int:
    """Goes on to `row` from every way through the row before. Returns the earliest end there."""
    states = w.vehicles[route].end_break - w.vehicles[route].first_break + 1
    for already in range(states - 1, -1, -1):
        free = w.break_ends[(row - 1) * w.break_states + already]
        if free != NEVER:
            _extend(w, route, row, already, free, punctual)
    earliest = NEVER
    for cell in range(row * w.break_states, row * w.break_states + states):
        earliest = min(earliest, w.break_ends[cell])
    return earliest


@kernel
def _earliest_finish(w: Workspace, route: int, size: int, punctual: bool) -> int:
    """How many breaks the earliest finish takes, or `NONE` if there is no way through."""
    states = w.vehicles[route].end_break - w.vehicles[route].first_break + 1
    for cell in range(size * w.break_states):
        w.break_ends[cell] = NEVER
    _extend(w, route, 0, 0, w.needs[w.candidate[0].node].earliest, False)
    for row in range(1, size):
        if _extend_all(w, route, row, punctual) == NEVER and punctual:
            least_late = _extend_all(w, route, row, False)
            for cell in range(row * w.break_states, row * w.break_states + states):
                if w.break_ends[cell] > least_late:
                    w.break_ends[cell] = NEVER
    best, finish = NONE, NEVER
    for taken in range(states):
        if w.break_ends[(size - 1) * w.break_states + taken] < finish:
            best, finish = taken, w.break_ends[(size - 1) * w.break_states + taken]
    return best


@kernel
def place_breaks(w: Workspace, route: int, size: int) -> None:
    """Sets each break's row so that every stop in turn is on time, or else the least late."""
    vehicle = w.vehicles[route]
    taken = _earliest_finish(w, route, size, True)
    if taken == NONE:
        taken = _earliest_finish(w, route, size, False)
    for index in range(vehicle.first_break + taken, vehicle.end_break):
        w.breaks[index].row = NONE
    first = w.candidate[0]
    first_row = 0 if first.work or first.ready > w.needs[first.node].earliest else 1
    for row in range(size - 1, -1, -1):
        already = w.break_origins[row * w.break_states + taken]
        for index in range(already, taken):
            w.breaks[vehicle.first_break + index].row = max(row, first_row)
        taken = already
