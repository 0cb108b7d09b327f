"""A vehicle's steps along its route. Reports, fixes and the clock all move it through these."""

from routestream.dispatch.driving.cargo import bind, close, take_aboard, unbind, unload
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.places import lose_sight, stand_at, whereabouts
from routestream.dispatch.state.states import Step
from routestream.dispatch.state.stop import LiveStop, to_load
from routestream.dispatch.state.vehicle import Rest, Vehicle


def set_off(plan: LivePlan, vehicle: Vehicle, stop: LiveStop, time: int) -> None:
    """A standing vehicle leaves for a stop of its route, or for its end."""
    if stop in vehicle.route:
        vehicle.route = list(vehicle.route)
        vehicle.route.remove(stop)
    if vehicle.depot and stop is not vehicle.depot:
        vehicle.shift.trips += stop.kind != "end"
        vehicle.just_loaded = vehicle.just_loaded or []
    elif vehicle.parked:
        vehicle.just_loaded = []
    vehicle.head, vehicle.arrived, vehicle.since = stop, None, time
    vehicle.depot, vehicle.loading_from = None, None
    vehicle.parked, vehicle.shift.used = False, True
    vehicle.track.away_since = None
    plan.released.pop(vehicle, None)
    if stop.request and stop.kind == "pickup":
        bind(plan, stop.request)
    plan.touch(vehicle)


def arrive(plan: LivePlan, vehicle: Vehicle, head: LiveStop, time: int) -> None:
    """A driving vehicle reaches its head."""
    vehicle.shift.driven += plan.network.leg(vehicle.place, head.place).distance
    vehicle.shift.worked += max(time - vehicle.since, 0)
    stand_at(plan, vehicle, head.location)
    vehicle.arrived, vehicle.just_loaded = time, None
    plan.touch(vehicle)


def begin_here(plan: LivePlan, vehicle: Vehicle, stop: LiveStop, time: int) -> None:
    """A standing vehicle begins a break, or a stop at the depot that it stands at."""
    if vehicle.route and vehicle.route[0] is stop:
        vehicle.route = vehicle.route[1:]
    if stop.kind == "break":  # taken out of turn, it was planned for another place
        stop.location, stop.place = vehicle.location, vehicle.place
    vehicle.head, vehicle.arrived, vehicle.since = stop, time, time
    plan.released.pop(vehicle, None)
    plan.touch(vehicle)


def begin_loading(plan: LivePlan, vehicle: Vehicle, time: int) -> None:
    """From here on, the list of what to load at this depot stop no longer changes."""
    requests = to_load(vehicle.route)
    vehicle.loading, vehicle.loading_from = [request.id for request in requests], time
    for request in requests:
        bind(plan, request)
    plan.touch(vehicle)


def finish(
    plan: LivePlan, vehicle: Vehicle, head: LiveStop, time: int, *, failed: bool = False
) -> None:
    """The vehicle is done with its head, and stands there."""
    if vehicle.arrived is None:
        arrive(plan, vehicle, head, max(time - head.service - head.setup, vehicle.since))
    start = min(head.start_after(vehicle.arrived or 0), time)
    if head.kind == "break":
        vehicle.shift.rests.append(Rest(*head.windows[0], head.service))
    elif head.kind == "end":
        park(plan, vehicle)
    elif head.kind == "depot":
        _finish_depot(plan, vehicle, head, failed)
    else:
        vehicle.shift.worked += time - start
        _finish_request(plan, vehicle, head, start, failed)
    _let_go(plan, vehicle)
    vehicle.since = time
    plan.touch(vehicle)


def park(plan: LivePlan, vehicle: Vehicle) -> None:
    """The vehicle is at its end."""
    vehicle.parked, vehicle.depot, vehicle.just_loaded = True, vehicle.end_depot, None
    if vehicle.depot:
        unload(plan, vehicle, vehicle.depot)


def _finish_depot(plan: LivePlan, vehicle: Vehicle, depot: LiveStop, failed: bool) -> None:
    unload(plan, vehicle, depot)
    if vehicle.loading is None:
        begin_loading(plan, vehicle, plan.now)
    loaded = [] if failed else list(vehicle.loading or ())
    for request_id in loaded:
        take_aboard(plan, vehicle, plan.requests[request_id])
    vehicle.just_loaded = (vehicle.just_loaded or []) + loaded
    vehicle.shift.worked += depot.service
    vehicle.depot, vehicle.set_up = depot, False
    vehicle.parked = vehicle.parked and not loaded
    vehicle.depot_stops += 1


def _finish_request(
    plan: LivePlan, vehicle: Vehicle, stop: LiveStop, start: int, failed: bool
) -> None:
    request = stop.request
    assert request is not None
    vehicle.set_up = True
    if stop is request.stops[-1]:
        request.eta, request.late = start, max(start - stop.latest, 0)
    if failed:
        vehicle.route = [other for other in vehicle.route if other.request is not request]
        close(plan, request, Step.FAIL)
        plan.shake(vehicle)
    elif stop.kind == "pickup":
        take_aboard(plan, vehicle, request)
    else:
        close(plan, request, Step.COMPLETE)


def turn(plan: LivePlan, vehicle: Vehicle) -> None:
    """The vehicle gives up its head, which is then on no route, and stands where it has got to."""
    head = vehicle.head
    if head is None:
        return
    if vehicle.arrived is None:
        origin = vehicle.place
        whole = plan.network.leg(origin, head.place).distance
        here = whereabouts(plan, vehicle)
        if here is not vehicle.location:
            stand_at(plan, vehicle, here, on_road=here is not head.location)
        left = plan.network.leg(vehicle.place, head.place).distance
        vehicle.shift.driven += abs(whole - left)
        vehicle.shift.worked += max(plan.now - vehicle.since, 0)
    elif head.kind == "depot":
        vehicle.depot = head
    if head.request:
        unbind(plan, head.request)
    _let_go(plan, vehicle)
    vehicle.since = plan.now
    plan.touch(vehicle)


def put_back(plan: LivePlan, vehicle: Vehicle) -> None:
    """The vehicle is not doing its head after all, which goes back to the front of its route."""
    head = vehicle.head
    turn(plan, vehicle)
    if head and (head.request or (head.kind == "depot" and head is not vehicle.depot)):
        vehicle.route = [head, *vehicle.route]


def _let_go(plan: LivePlan, vehicle: Vehicle) -> None:
    for request_id in list(vehicle.loading or ()):
        unbind(plan, plan.requests[request_id])
    vehicle.head, vehicle.arrived, vehicle.reported = None, None, False
    vehicle.loading, vehicle.loading_from = None, None
    vehicle.track.stay = None
    plan.save("track", vehicle.id)
    lose_sight(plan, vehicle)
