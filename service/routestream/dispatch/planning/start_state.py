"""Where, when and with what a tour is next free to be planned.

The stop that a vehicle is driving to or working at is timed here and counted as done. The solver
plans only what follows, and so can neither move that stop nor put a break before it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route, TimedStop, needs_loading
from routestream.dispatch.model.units import NEVER, millis
from routestream.dispatch.model.vehicle import A_NIGHTS_REST, Break, Vehicle
from routestream.dispatch.planning.tours import LaterShift, hard_end
from routestream.dispatch.progress.position import may_turn
from routestream.dispatch.progress.registry import depot_at
from routestream.travel import Leg

_NO_LEG: Final = Leg(0, 0)


@dataclass(slots=True)
class StartState:
    """A tour once its current stop is done. The totals are those of its shift until then."""

    place: int
    time: int
    current: TimedStop | None = None
    leg: Leg = _NO_LEG
    """What is left of the drive to the current stop, unless the vehicle may be turned from it."""
    distance: int = 0
    worked: int = 0
    set_up: bool = False
    depot: LiveStop | None = None
    """The depot that it sets off from, beginning a trip."""
    may_load: bool = False
    stops: int = 0
    driving: int = 0
    """Since the last break that counts for its driving limit."""
    duty_began: int | None = None
    breaks: Sequence[tuple[int, Break]] = ()
    """Those still to take, each with its number in the vehicle's settings."""
    exact_until: int = 0
    """Until when the passing of time changes nothing about it."""
    valid_until: int = NEVER
    """When time alone may have made the vehicle fitter for work than this says."""


def start_state_of(context: Context, vehicle: Vehicle, route: Route) -> StartState:
    """The start state of the vehicle's present shift, were it to drive this route."""
    progress = vehicle.progress
    stop, shift = progress.current_stop, progress.shift
    if stop is None:
        state = _standing(context, vehicle, route)
    elif stop.kind == "end" and may_turn(context, vehicle):
        state = _turning(context, vehicle, stop)
    else:
        state = _after_current(context, vehicle, stop, route)
    state.distance += shift.driven
    state.worked += shift.worked
    state.stops += shift.stops
    state.driving += shift.driving
    state.duty_began = shift.started
    state.time = max(state.time, vehicle.settings.hours[0])
    if vehicle.settings.breaks:
        state.breaks = _breaks_left(context, vehicle)
        for _, rest in () if route else state.breaks:
            state.valid_until = min(state.valid_until, rest.latest)
    _count_rest(context, vehicle, state)
    if stop is None:
        state.exact_until = max(progress.since, vehicle.settings.hours[0])
    elif state.current and stop.request:
        state.exact_until = state.current.arrival if progress.driving else state.current.end
    return state


def fresh_start(context: Context, tour: LaterShift, place: int) -> StartState:
    """The start state of a later shift, which begins at this place."""
    settings, opens, closes = tour.vehicle.settings, tour.hours[0], hard_end(tour)
    depot = depot_at(context, settings.home, place)
    state = StartState(place, max(opens, context.now), depot=depot, may_load=depot is not None)
    state.exact_until = opens
    state.breaks = [
        (number, rest)
        for number, rest in enumerate(settings.breaks)
        if rest.latest >= opens and rest.earliest <= closes
    ]
    return state


def bound_for_depot(vehicle: Vehicle) -> list[LiveRequest]:
    """The lone pickups that the vehicle carries, or will once its current stop is done."""
    collected = [request for request in vehicle.cargo.aboard.values() if not request.stops]
    stop = vehicle.progress.current_stop
    if stop and stop.kind == "pickup" and stop.request and not stop.request.spec.delivery:
        collected.append(stop.request)
    return collected


def collection_depot(
    context: Context, vehicle: Vehicle, besides: LiveStop | None
) -> LiveStop | None:
    """The first depot, `besides` this one, that goods the vehicle has collected must go to."""
    named = (
        context.depots.get(request.spec.depot_id or "") for request in bound_for_depot(vehicle)
    )
    return next((depot for depot in named if depot not in (None, besides)), None)


def _standing(context: Context, vehicle: Vehicle, route: Route) -> StartState:
    progress, loading_from = vehicle.progress, vehicle.cargo.loading_from
    time = progress.since if progress.just_finished else max(progress.since, context.now)
    depot = progress.depot
    if depot and loading_from is not None and needs_loading(route):
        # Loading is taken to have begun as planned, and to end no earlier than now.
        time = min(time, max(loading_from, time - depot.service))
    return StartState(
        progress.place, time, set_up=progress.set_up, depot=depot, may_load=depot is not None
    )


def _turning(context: Context, vehicle: Vehicle, end: LiveStop) -> StartState:
    """A vehicle on its way home can be sent elsewhere from where it is."""
    timed, left, whole = _time_current(context, vehicle, end)
    place = vehicle.progress.place if vehicle.track.place is None else vehicle.track.place
    driving = max(context.now - vehicle.progress.since, 0)
    distance = whole.distance - left.distance
    state = StartState(
        place, context.now, timed, distance=distance, worked=driving, driving=driving
    )
    if not vehicle.track.sighted:  # a moment later it is planned from home instead
        state.valid_until = context.now
    return state


def _after_current(context: Context, vehicle: Vehicle, stop: LiveStop, route: Route) -> StartState:
    progress = vehicle.progress
    timed, left, whole = _time_current(context, vehicle, stop)
    state = StartState(stop.place, timed.end, timed, left, whole.distance, whole.duration)
    if progress.driving:
        state.driving = timed.arrival - timed.leave
    if stop.kind == "break":
        state.place, state.set_up, state.depot = progress.place, progress.set_up, progress.depot
        state.may_load = state.depot is not None
    elif stop.kind == "end":
        state.depot = vehicle.settings.end_depot
        state.may_load = state.depot is not None
        if state.depot and _must_unload(vehicle):  # more work would make this a depot stop
            state.time = state.depot.start_after(state.time) + state.depot.service
    elif stop.kind == "depot":
        state.depot, state.may_load = stop, vehicle.cargo.loading is None
        if state.may_load and needs_loading(route):  # the solver times the loading
            state.time = timed.start
        elif progress.driving and not _must_unload(vehicle):  # it only passes
            state.current = timed._replace(start=timed.arrival, end=timed.arrival, late=0)
            state.time = timed.arrival
    else:
        state.set_up, state.stops = True, 1
        state.worked += timed.end - timed.start
    return state


def _must_unload(vehicle: Vehicle) -> bool:
    return bool(vehicle.cargo.returns or bound_for_depot(vehicle))


def _time_current(context: Context, vehicle: Vehicle, stop: LiveStop) -> tuple[TimedStop, Leg, Leg]:
    """The stop's times, what is left of the leg to it, and the whole leg if not yet counted."""
    progress, track, now = vehicle.progress, vehicle.track, context.now
    left = whole = _NO_LEG
    if (arrival := progress.arrived) is None:
        left = whole = _leg(context, vehicle, progress.place, stop.place)
        time = progress.since
        if track.place is not None and track.fix:
            left, time = _leg(context, vehicle, track.place, stop.place), track.fix.time
            whole = max(whole, left)
        arrival = max(context.traffic.arrival(time, left.duration), now)
    start, service = stop.start_after(arrival), stop.service
    if stop.kind == "depot" and progress.arrived is not None:
        begun = vehicle.cargo.loading is not None
        start = (vehicle.cargo.loading_from or arrival) if begun else max(start, now)
    elif stop.request:
        service = round(service * vehicle.spec.service_factor * vehicle.pace.service)
        service += 0 if progress.set_up and progress.place == stop.place else stop.setup
        promised = stop.request.execution.promised
        if promised and progress.arrived is None and stop is stop.request.stops[-1]:
            start = max(start, promised[0])
        start = _held_for_ride(stop.request, stop, start, service)
    end = max(start + service, now)
    late = max(start - hard_end(vehicle), 0) if stop.kind == "end" else stop.lateness(start)
    return TimedStop(stop, min(progress.since, arrival), arrival, start, end, late), left, whole


def _held_for_ride(request: LiveRequest, stop: LiveStop, start: int, work: int) -> int:
    """A pickup waits while its delivery's window is further off than the ride may last."""
    if request.spec.max_ride_s is None or stop is request.stops[-1]:
        return start
    boarded_by = request.stops[-1].start_after(start + work) - millis(request.spec.max_ride_s)
    return stop.start_after(max(start, min(boarded_by - work, stop.latest)))


def _leg(context: Context, vehicle: Vehicle, start: int, end: int) -> Leg:
    distance, duration = context.leg(vehicle, start, end)
    return Leg(distance, round(duration * vehicle.pace.driving))


def _breaks_left(context: Context, vehicle: Vehicle) -> list[tuple[int, Break]]:
    """A break whose time passed before the shift, or while there was no work, counts as taken."""
    stop, later = vehicle.progress.current_stop, vehicle.settings.later_shifts
    idle = stop is None and not vehicle.route and not vehicle.timeline.stops
    since = max(context.now if idle else vehicle.busy_since, vehicle.settings.hours[0])
    until = later[0][0] if later else NEVER
    taking = stop.slot if stop and stop.kind == "break" else None
    return [
        (number, rest)
        for number, rest in enumerate(vehicle.settings.breaks)
        if rest.latest >= since and rest.earliest < until
        if number != taking and rest not in vehicle.progress.shift.breaks
    ]


def _count_rest(context: Context, vehicle: Vehicle, state: StartState) -> None:
    """A break under way, or standing idle, counts for a driving limit. A night ends a duty."""
    progress, limit = vehicle.progress, vehicle.spec.driving_limit
    stop = progress.current_stop
    if limit and stop and stop.kind == "break" and stop.service >= millis(limit.break_s):
        state.driving = 0
    if not (stop is None or progress.parked) or state.duty_began is None:
        return
    rested = progress.since + millis(limit.break_s) if limit else NEVER
    sleeps = progress.parked and vehicle.settings.hours[1] == NEVER
    slept = progress.since + A_NIGHTS_REST if sleeps else NEVER
    if rested <= context.now:
        state.driving = 0
    if slept <= context.now:
        state.duty_began, state.stops, state.driving = None, 0, 0
    state.valid_until = min(
        state.valid_until, *(t for t in (rested, slept, NEVER) if t > context.now)
    )
