"""Where, when and with what a vehicle is next free to be planned.

The stop that it is driving to or working at is timed here and counted as done. The solver plans
only what follows, and so can neither move that stop nor put a break before it.
"""

from dataclasses import dataclass

from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.request import LiveRequest
from routestream.dispatch.state.stop import LiveStop, Route, TimedStop, to_load
from routestream.dispatch.state.vehicle import Rest, Vehicle
from routestream.dispatch.units import HORIZON
from routestream.travel import Leg


@dataclass(slots=True)
class Outset:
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


def outset_of(plan: LivePlan, vehicle: Vehicle, route: Route) -> Outset:
    head = vehicle.head
    if head is None:
        outset = _standing(plan, vehicle, route)
    elif head.kind == "end" and may_turn(plan, vehicle):
        timed, _, whole = _time_head(plan, vehicle, head)
        place = vehicle.place if vehicle.track.place is None else vehicle.track.place
        left = plan.network.leg(place, head.place)
        outset = Outset(place, plan.now, timed)
        outset.driven, outset.worked = whole.distance - left.distance, plan.now - vehicle.since
    else:
        outset = _after_head(plan, vehicle, head, route)
    outset.driven += vehicle.shift.driven
    outset.worked += vehicle.shift.worked
    outset.time = max(outset.time, vehicle.hours[0])
    return outset


def may_turn(plan: LivePlan, vehicle: Vehicle) -> bool:
    """Whether a vehicle on its way home can be sent elsewhere without getting there first."""
    return vehicle.sighted or vehicle.since >= plan.now


def _standing(plan: LivePlan, vehicle: Vehicle, route: Route) -> Outset:
    time = vehicle.since if vehicle in plan.released else max(vehicle.since, plan.now)
    depot = vehicle.depot
    if depot and vehicle.loading_from is not None and to_load(route):
        # Loading is taken to have begun as planned, and to end no earlier than now.
        time = min(time, max(vehicle.loading_from, time - depot.service))
    return Outset(
        vehicle.place, time, set_up=vehicle.set_up, depot=depot, may_load=depot is not None
    )


def _after_head(plan: LivePlan, vehicle: Vehicle, head: LiveStop, route: Route) -> Outset:
    timed, left, whole = _time_head(plan, vehicle, head)
    outset = Outset(head.place, timed.end, timed, left, whole.distance, whole.duration)
    if head.kind == "break":
        outset.place, outset.set_up, outset.depot = vehicle.place, vehicle.set_up, vehicle.depot
        outset.may_load = vehicle.depot is not None
    elif head.kind == "end":
        outset.depot, outset.may_load = vehicle.end_depot, vehicle.end_depot is not None
    elif head.kind == "depot":
        outset.depot, outset.may_load = head, vehicle.loading is None
        if outset.may_load and to_load(route):  # the solver times the loading
            outset.time = timed.start
    else:
        outset.set_up = True
        outset.worked += timed.end - timed.start
    return outset


def _time_head(plan: LivePlan, vehicle: Vehicle, head: LiveStop) -> tuple[TimedStop, Leg, Leg]:
    """The head's times, what is left of the leg to it, and the whole leg if not yet counted."""
    left = whole = Leg(0, 0)
    if vehicle.arrived is None:
        left = whole = plan.network.leg(vehicle.place, head.place)
        time = vehicle.since
        if vehicle.track.place is not None and vehicle.track.fix:
            left, time = plan.network.leg(vehicle.track.place, head.place), vehicle.track.fix.time
            whole = max(whole, left)
        arrival = max(plan.traffic.arrival(time, left.duration), plan.now)
    else:
        arrival = vehicle.arrived
    start = head.start_after(arrival)
    if head.kind == "depot" and vehicle.arrived is not None:
        start = vehicle.loading_from or arrival
        start = start if vehicle.loading is not None else max(arrival, plan.now)
    set_up = vehicle.set_up and vehicle.place == head.place
    end = max(start + head.service + (0 if set_up else head.setup), plan.now)
    latest = vehicle.hours[1] if head.kind == "end" else head.latest
    timed = TimedStop(
        head, min(vehicle.since, arrival), arrival, start, end, max(start - latest, 0)
    )
    return timed, left, whole


def trips_left(vehicle: Vehicle) -> int | None:
    """How many more times it may set off from a depot."""
    limit = vehicle.spec.max_trips
    return None if limit is None else max(limit - vehicle.shift.trips, 0)


def takes_work(plan: LivePlan, vehicle: Vehicle) -> bool:
    """False with no stops left and a shift that is over, years away or out of trips."""
    if vehicle.route or any(request.stops for request in vehicle.cargo.values()):
        return vehicle.available
    start, end = vehicle.hours
    if not vehicle.available or end < plan.now or start > plan.now + HORIZON:
        return False
    if trips_left(vehicle) != 0:
        return True
    head = vehicle.head
    if head is None or head.kind == "break":
        return vehicle.depot is None
    if head.kind == "end":
        return vehicle.end_depot is None or may_turn(plan, vehicle)
    return head.kind != "depot"


def rests_left(plan: LivePlan, vehicle: Vehicle) -> list[tuple[int, Rest]]:
    """The breaks still to take, by number. One that passed while it had no work was taken."""
    idle = vehicle.head is None and not vehicle.route and not vehicle.timeline.stops
    since = plan.now if idle else vehicle.busy_since
    taking = vehicle.head.slot if vehicle.head and vehicle.head.kind == "break" else None
    return [
        (number, rest)
        for number, rest in enumerate(vehicle.rests)
        if rest.latest >= since and number != taking and rest not in vehicle.shift.rests
    ]


def bound_for_depot(vehicle: Vehicle) -> list[LiveRequest]:
    """The lone pickups that it carries, or will once its head is done."""
    collected = [request for request in vehicle.cargo.values() if not request.stops]
    head = vehicle.head
    if head and head.kind == "pickup" and head.request and not head.request.spec.delivery:
        collected.append(head.request)
    return collected


def collection_depot(plan: LivePlan, vehicle: Vehicle, besides: LiveStop | None) -> LiveStop | None:
    """The first depot, `besides` this one, that goods it has collected must go to."""
    named = (plan.depots.get(request.spec.depot_id or "") for request in bound_for_depot(vehicle))
    return next((depot for depot in named if depot not in (None, besides)), None)
