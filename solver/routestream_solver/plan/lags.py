"""Lags: limits on the time between two rows, which are met by starting the first row later.

A delay only takes the place of waiting between the two rows, and never makes a row late.
"""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import lateness_cost
from routestream_solver.plan.records import DEPARTURE, NEVER, Lag
from routestream_solver.plan.timing import latest_start, trace_latest, trace_times
from routestream_solver.plan.travel import depart
from routestream_solver.plan.violations import allowance, note_excess
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

_TURNS_FOR_A_ROW = 2
"""One delay can lengthen another lag, so delays are made in turns."""


@kernel
def add_lag(w: Workspace, first: int, second: int, limit: int, owner: int, cause: int) -> None:
    """Asks that row `second` start at most `limit` after row `first`. A row may add one lag."""
    lag = w.lags[w.outcome.lags]
    lag.first, lag.second, lag.limit, lag.owner, lag.cause = first, second, limit, owner, cause
    w.outcome.lags += 1


@inline
def time_of(w: Workspace, row: int) -> int:
    """The start of a row of the timed candidate, or with `DEPARTURE` when it sets off."""
    return w.candidate[1].free if row == DEPARTURE else w.candidate[row].start


@inline
def excess_of(w: Workspace, lag: Lag) -> int:
    """By how much a lag of the timed candidate is too long."""
    return w.candidate[lag.second].start - time_of(w, lag.first) - lag.limit


@inline
def _waiting_within(w: Workspace, lag: Lag) -> int:
    before = w.outcome.idle_at_departure if lag.first == DEPARTURE else w.candidate[lag.first].idle
    return w.candidate[lag.second].idle - before


@kernel
def find_room(w: Workspace, route: int, size: int, finish_by: int) -> None:
    """Sets each row's `latest` so that the route ends by `finish_by` and needs no further break."""
    vehicle = w.vehicles[route]
    for row in range(size - 1):
        w.candidate[row].latest = NEVER
    for index in range(vehicle.first_break, vehicle.end_break):
        if w.breaks[index].row == NONE:
            finish_by = min(finish_by, w.breaks[index].latest)
    w.candidate[size - 1].latest = finish_by
    trace_latest(w, route, size)


@inline
def departure_room(w: Workspace) -> int:
    """How much later the vehicle can set off, once `find_room` has run."""
    first = w.candidate[1]
    return max(depart(w, first.latest, first.drive) - first.free, 0)


@kernel
def _hold_departure(w: Workspace, route: int, delay: int) -> None:
    """Sets off later, and also loads later as far as the depot and the breaks allow."""
    vehicle, loading = w.vehicles[route], w.candidate[0]
    departure = w.candidate[1].free + delay
    w.outcome.held, w.outcome.departure_hold = True, departure
    pauses = w.candidate[1].rests
    for index in range(vehicle.first_break, vehicle.end_break):
        pauses |= w.breaks[index].row == 1
    if not pauses:
        start = latest_start(w, 0, min(departure - loading.work, loading.latest))
        loading.hold = max(loading.hold, start)


@kernel
def hold(w: Workspace, route: int, row: int, delay: int) -> bool:
    """Delays a row, or the departure, as far as there is room. False if there is none."""
    if row == DEPARTURE:
        delay = min(delay, departure_room(w))
        if delay:
            _hold_departure(w, route, delay)
        return delay > 0
    visit = w.candidate[row]
    visit.hold = max(visit.hold, min(visit.start + delay, visit.latest))
    w.outcome.held |= visit.start < visit.latest
    return visit.start < visit.latest


@kernel
def shorten_lags(w: Workspace, route: int, size: int) -> None:
    """Delays rows of the timed candidate, by the least that brings each lag within its limit."""
    has_room = False
    for _ in range(_TURNS_FOR_A_ROW * size):
        delayed = False
        for index in range(w.outcome.lags):
            lag = w.lags[index]
            delay = min(excess_of(w, lag), _waiting_within(w, lag))
            if delay > 0:
                if not has_room:
                    find_room(w, route, size, NEVER)
                has_room = True
                delayed |= hold(w, route, lag.first, delay)
        if not delayed:
            return
        trace_times(w, route, size, True)


@kernel
def check_lags(w: Workspace, route: int, blame: bool) -> int:
    """Returns the penalty for lags that are too long, and with `blame` notes them as violations."""
    penalty = w.outcome.lag_excess = 0
    for index in range(w.outcome.lags):
        lag = w.lags[index]
        excess = excess_of(w, lag)
        if excess <= 0:
            continue
        if lag.owner != NONE:
            penalty = min(penalty + lateness_cost(w, excess), int(w.penalty_cap))
            if blame:
                note_excess(w, route, lag.second, lag.owner, lag.cause, excess)
            excess -= allowance(w, route, lag.owner, lag.cause)
        w.outcome.lag_excess += max(excess, 0)
    return penalty
