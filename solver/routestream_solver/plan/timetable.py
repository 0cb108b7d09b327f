"""Choosing the times of the candidate route: where its breaks go, and which rows are delayed."""

from typing import Final

from routestream_solver.constraints.duty import best_delay, gains_by_delay
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.breaks import (
    MOST_LABELS,
    apply_placement,
    best_placement,
    list_placements,
)
from routestream_solver.plan.lags import (
    check_lags,
    departure_room,
    excess_of,
    find_room,
    hold,
    shorten_lags,
    time_of,
)
from routestream_solver.plan.prices import price_times
from routestream_solver.plan.records import DEPARTURE, NEVER
from routestream_solver.plan.timing import trace_times
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT

_SHORT_ROUTE: Final = 12
"""Up to this many rows, as many placements of the breaks are timed as a row can keep."""
_PLACEMENTS_OF_A_LONG_ROUTE: Final = 6


@kernel
def clear_holds(w: Workspace, size: int) -> None:
    """Undoes every delay that was made on purpose. The times are then out of date."""
    for row in range(size if w.outcome.held else 0):
        w.candidate[row].hold = -NEVER
    w.outcome.held, w.outcome.departure_hold = False, -NEVER


@kernel
def _rank(w: Workspace, route: int, size: int) -> tuple[int, int]:
    """Of the timed candidate: by how much its lags are too long, and what its times cost."""
    cost = price_times(w, route, size) + check_lags(w, route, False)
    return w.outcome.lag_excess, cost


@kernel
def _time_with_delay(w: Workspace, route: int, size: int, row: int, until: int) -> None:
    """Times the candidate with a row, or the departure, held as near `until` as there is room."""
    clear_holds(w, size)
    trace_times(w, route, size, True)
    if until > time_of(w, row):
        find_room(w, route, size, NEVER)
        hold(w, route, row, until - time_of(w, row))
        trace_times(w, route, size, True)
    if w.outcome.lags:
        shorten_lags(w, route, size)


@kernel
def _keeps_lags(w: Workspace, route: int, size: int, row: int, until: int) -> bool:
    _time_with_delay(w, route, size, row, until)
    check_lags(w, route, False)
    return w.outcome.lag_excess == 0


@kernel
def _wait_out_traffic(w: Workspace, route: int, size: int) -> bool:
    """Starts a lag that is too long in lighter traffic, if that keeps all lags. False if not."""
    row, found = DEPARTURE, False
    check_lags(w, route, False)
    for index in range(w.outcome.lags if w.outcome.lag_excess else 0):
        if excess_of(w, w.lags[index]) > 0 and (not found or w.lags[index].first < row):
            row, found = w.lags[index].first, True
    if not found:
        return False
    too_soon = time_of(w, row)
    for index in range(2 * w.traffic_count):
        period = w.traffic[index // 2]
        until = period.end if index % 2 else period.start
        if until <= too_soon:
            continue
        if _keeps_lags(w, route, size, row, until):
            while until - too_soon > 1:
                middle = (too_soon + until) // 2
                if _keeps_lags(w, route, size, row, middle):
                    until = middle
                else:
                    too_soon = middle
            return _keeps_lags(w, route, size, row, until)
        if time_of(w, row) < until:
            break
        too_soon = until
    _time_with_delay(w, route, size, DEPARTURE, -NEVER)
    return False


@kernel
def _settle(w: Workspace, route: int, size: int) -> None:
    """Times the candidate with its breaks where they are. A delay for pay never ends it later."""
    _time_with_delay(w, route, size, DEPARTURE, -NEVER)
    if w.traffic_count and w.outcome.lags and _wait_out_traffic(w, route, size):
        return
    last = w.candidate[size - 1]
    if not gains_by_delay(w, route) or last.idle == w.outcome.idle_at_departure:
        return
    find_room(w, route, size, last.start)
    delay = best_delay(w, route, size, departure_room(w))
    if delay:
        before = _rank(w, route, size)
        _time_with_delay(w, route, size, DEPARTURE, w.candidate[1].free + delay)
        # Traffic and gaps can make a delay do what `best_delay` does not foresee.
        if _rank(w, route, size) > before:
            _time_with_delay(w, route, size, DEPARTURE, -NEVER)


@kernel
def _compare_placements(w: Workspace, route: int, size: int) -> None:
    """Times several placements in full, since a delay can favour one that labels rank lower."""
    clear_holds(w, size)
    variety = MOST_LABELS if size <= _SHORT_ROUTE else _PLACEMENTS_OF_A_LONG_ROUTE
    first, end = list_placements(w, route, size, variety)
    best, lowest = first, (NEVER, NEVER, NEVER, NEVER, NEVER, NEVER)
    for index in range(first, end):
        label = w.break_labels[index]
        apply_placement(w, route, size, index)
        _settle(w, route, size)
        excess, cost = _rank(w, route, size)
        finish, pauses = w.candidate[size - 1].start, label.rest_count + label.taken
        ranks = excess, cost, label.awkward + 0, w.outcome.tie_cost, finish, pauses
        if ranks < lowest:
            best, lowest = index, ranks
    apply_placement(w, route, size, best)
    _settle(w, route, size)


@inline
def takes_breaks(w: Workspace, route: int) -> bool:
    """Whether the vehicle has scheduled breaks or a driving limit."""
    vehicle = w.vehicles[route]
    return vehicle.first_break < vehicle.end_break or vehicle.max_driving < NO_LIMIT


@kernel
def time_route(w: Workspace, route: int, size: int) -> None:
    """Fills in the candidate's times: the earliest, but for delays for a lag or for paid duty."""
    if not takes_breaks(w, route):
        if w.outcome.lags or w.tracks_duty:
            _settle(w, route, size)
        else:
            trace_times(w, route, size, True)
        return
    if not gains_by_delay(w, route):
        first, end = list_placements(w, route, size, 0)
        apply_placement(w, route, size, best_placement(w, first, end))
        _settle(w, route, size)
        if not (check_lags(w, route, False) or w.outcome.lag_excess or w.outcome.held):
            return
    _compare_placements(w, route, size)
