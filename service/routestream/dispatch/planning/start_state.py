"""Where, when and with what a vehicle is next free to be planned.

The stop that it is driving to or working at is timed here and counted as done. The solver plans
only what follows, and so can neither move that stop nor put a break before it.
"""

from dataclasses import dataclass

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route, TimedStop, to_load
from routestream.dispatch.model.units import HORIZON
from routestream.dispatch.model.vehicle import Break, Vehicle
from routestream.dispatch.progress.position import may_turn
from routestream.travel import Leg


@dataclass(slots=True)
class StartState:
    place: int
    time: int
    head: TimedStop | None = None
    leg: Leg = Leg(0, 0)  # noqa: RUF009
    """What is left of the drive to the head, unless the vehicle may be turned from it."""
    driven: int = 0
    worked: int = 0
    set_up: bool = False
    depot: LiveStop | None = None
    """The depot that it sets off from, beginning a trip."""
    may_load: bool = False


def start_state_of(context: Context, vehicle: Vehicle, route: Route) -> StartState:
    head = vehicle.progress.current_stop
    if head is None:
        start_state = _standing(context, vehicle, route)
    elif head.kind == "end" and may_turn(context, vehicle):
        timed, _, whole = _time_head(context, vehicle, head)
        place = vehicle.progress.place if vehicle.track.place is None else vehicle.track.place
        left = context.network.leg(place, head.place)
        start_state = StartState(place, context.now, timed)
        start_state.driven, start_state.worked = (
            whole.distance - left.distance,
            context.now - vehicle.progress.since,
        )
    else:
        start_state = _after_head(context, vehicle, head, route)
    start_state.driven += vehicle.progress.shift.driven
    start_state.worked += vehicle.progress.shift.worked
    start_state.time = max(start_state.time, vehicle.settings.hours[0])
    return start_state


def _standing(context: Context, vehicle: Vehicle, route: Route) -> StartState:
    time = (
        vehicle.progress.since
        if vehicle.progress.just_finished
        else max(vehicle.progress.since, context.now)
    )
    depot = vehicle.progress.depot
    if depot and vehicle.cargo.loading_from is not None and to_load(route):
        # Loading is taken to have begun as planned, and to end no earlier than now.
        time = min(time, max(vehicle.cargo.loading_from, time - depot.service))
    return StartState(
        vehicle.progress.place,
        time,
        set_up=vehicle.progress.set_up,
        depot=depot,
        may_load=depot is not None,
    )


def _after_head(context: Context, vehicle: Vehicle, head: LiveStop, route: Route) -> StartState:
    timed, left, whole = _time_head(context, vehicle, head)
    start_state = StartState(head.place, timed.end, timed, left, whole.distance, whole.duration)
    if head.kind == "break":
        start_state.place, start_state.set_up, start_state.depot = (
            vehicle.progress.place,
            vehicle.progress.set_up,
            vehicle.progress.depot,
        )
        start_state.may_load = vehicle.progress.depot is not None
    elif head.kind == "end":
        start_state.depot, start_state.may_load = (
            vehicle.settings.end_depot,
            vehicle.settings.end_depot is not None,
        )
    elif head.kind == "depot":
        start_state.depot, start_state.may_load = head, vehicle.cargo.loading is None
        if start_state.may_load and to_load(route):  # the solver times the loading
            start_state.time = timed.start
    else:
        start_state.set_up = True
        start_state.worked += timed.end - timed.start
    return start_state


def _time_head(context: Context, vehicle: Vehicle, head: LiveStop) -> tuple[TimedStop, Leg, Leg]:
    """The head's times, what is left of the leg to it, and the whole leg if not yet counted."""
    left = whole = Leg(0, 0)
    if vehicle.progress.arrived is None:
        left = whole = context.network.leg(vehicle.progress.place, head.place)
        time = vehicle.progress.since
        if vehicle.track.place is not None and vehicle.track.fix:
            left, time = (
                context.network.leg(vehicle.track.place, head.place),
                vehicle.track.fix.time,
            )
            whole = max(whole, left)
        arrival = max(context.traffic.arrival(time, left.duration), context.now)
    else:
        arrival = vehicle.progress.arrived
    start = head.start_after(arrival)
    if head.kind == "depot" and vehicle.progress.arrived is not None:
        start = vehicle.cargo.loading_from or arrival
        start = start if vehicle.cargo.loading is not None else max(arrival, context.now)
    set_up = vehicle.progress.set_up and vehicle.progress.place == head.place
    end = max(start + head.service + (0 if set_up else head.setup), context.now)
    latest = vehicle.settings.hours[1] if head.kind == "end" else head.latest
    timed = TimedStop(
        head, min(vehicle.progress.since, arrival), arrival, start, end, max(start - latest, 0)
    )
    return timed, left, whole


def trips_left(vehicle: Vehicle) -> int | None:
    """How many more times it may set off from a depot."""
    limit = vehicle.spec.max_trips
    return None if limit is None else max(limit - vehicle.progress.shift.trips, 0)


def takes_work(context: Context, vehicle: Vehicle) -> bool:
    """False with no stops left and a shift that is over, years away or out of trips."""
    if vehicle.route or any(request.stops for request in vehicle.cargo.aboard.values()):
        return vehicle.available
    start, end = vehicle.settings.hours
    if not vehicle.available or end < context.now or start > context.now + HORIZON:
        return False
    if trips_left(vehicle) != 0:
        return True
    head = vehicle.progress.current_stop
    if head is None or head.kind == "break":
        return vehicle.progress.depot is None
    if head.kind == "end":
        return vehicle.settings.end_depot is None or may_turn(context, vehicle)
    return head.kind != "depot"


def breaks_left(context: Context, vehicle: Vehicle) -> list[tuple[int, Break]]:
    """The breaks still to take, by number. One that passed while it had no work was taken."""
    idle = (
        vehicle.progress.current_stop is None and not vehicle.route and not vehicle.timeline.stops
    )
    since = context.now if idle else vehicle.busy_since
    taking = (
        vehicle.progress.current_stop.slot
        if vehicle.progress.current_stop and vehicle.progress.current_stop.kind == "break"
        else None
    )
    return [
        (number, rest)
        for number, rest in enumerate(vehicle.settings.breaks)
        if rest.latest >= since and number != taking and rest not in vehicle.progress.shift.breaks
    ]


def bound_for_depot(vehicle: Vehicle) -> list[LiveRequest]:
    """The lone pickups that it carries, or will once its head is done."""
    collected = [request for request in vehicle.cargo.aboard.values() if not request.stops]
    head = vehicle.progress.current_stop
    if head and head.kind == "pickup" and head.request and not head.request.spec.delivery:
        collected.append(head.request)
    return collected


def collection_depot(
    context: Context, vehicle: Vehicle, besides: LiveStop | None
) -> LiveStop | None:
    """The first depot, `besides` this one, that goods it has collected must go to."""
    named = (
        context.depots.get(request.spec.depot_id or "") for request in bound_for_depot(vehicle)
    )
    return next((depot for depot in named if depot not in (None, besides)), None)
