"""A vehicle turns up somewhere. This fills in the steps that it must have taken unreported."""

from routestream.dispatch.driving.cargo import take_aboard
from routestream.dispatch.driving.progress import begin_here, finish, put_back, set_off
from routestream.dispatch.planning.routes import assign, withdraw
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.request import LiveRequest
from routestream.dispatch.state.stop import LiveStop, first_trip
from routestream.dispatch.state.vehicle import Vehicle


def reach(plan: LivePlan, vehicle: Vehicle, stop: LiveStop, time: int) -> LiveStop:
    """Make the stop the vehicle's head, in whatever order the plan had it."""
    if stop is vehicle.head:
        return stop
    request = stop.request
    if request and request.vehicle is not vehicle:
        withdraw(plan, request)
        assign(plan, {vehicle: request.stops + vehicle.route})
        plan.shake(vehicle)
    _give_up_head(plan, vehicle, stop, time)
    if stop.kind == "break" or stop is vehicle.depot:
        begin_here(plan, vehicle, stop, time)
        return stop
    load_as_told(plan, vehicle, time)
    if request and stop.kind == "delivery" and not request.aboard:
        _fetch_goods(plan, vehicle, request, time)
    if vehicle.route and vehicle.route[0] is not stop:
        plan.shake(vehicle)
        if stop.kind == "depot" and stop in vehicle.route:
            _keep_a_way_back(vehicle, stop)
    set_off(plan, vehicle, stop, _likely_departure(plan, vehicle, stop, time))
    return stop


def _keep_a_way_back(vehicle: Vehicle, depot: LiveStop) -> None:
    """The pickups that were skipped on the way to this depot still have to be brought to it."""
    after = vehicle.route.index(depot) + 1
    if any(stop.kind == "pickup" for stop in vehicle.route[:after]):
        after += len(first_trip(vehicle.route[after:]))
        vehicle.route = [*vehicle.route[:after], depot, *vehicle.route[after:]]


def _likely_departure(plan: LivePlan, vehicle: Vehicle, stop: LiveStop, time: int) -> int:
    drive = plan.network.leg(vehicle.place, stop.place).duration
    known = stop.request.known if stop.request else 0
    return min(max(vehicle.since, known, time - drive - stop.service - stop.setup), time)


def load_as_told(plan: LivePlan, vehicle: Vehicle, time: int) -> None:
    """A vehicle that leaves the depot where it stood has done its stop there."""
    if vehicle.head is None and vehicle.depot and vehicle.has_depot_work(vehicle.route):
        depot = vehicle.depot
        begin_here(plan, vehicle, depot, time)
        finish(plan, vehicle, depot, time)


def leave_base(plan: LivePlan, vehicle: Vehicle, time: int) -> None:
    """A standing vehicle is on the move, and so on its way to whatever comes next."""
    if vehicle.head is not None:
        return
    following = next((stop for stop in vehicle.route if stop is not vehicle.depot), None)
    if following and following.request and following.request.at_depot:  # it left without them
        following = vehicle.route[0]
    to_deliver = any(request.stops for request in vehicle.cargo.values())
    if following is None and not to_deliver and (vehicle.depot is None or vehicle.cargo):
        following = vehicle.end
    if following is not None:
        set_off(plan, vehicle, following, time)
    else:
        vehicle.parked = False
        plan.released[vehicle] = None


def break_counts(vehicle: Vehicle, head: LiveStop, time: int) -> bool:
    """A break that is cut short was taken if the driver reported it, or had half of it."""
    return vehicle.reported or 2 * (time - vehicle.since) >= head.service


def _give_up_head(plan: LivePlan, vehicle: Vehicle, stop: LiveStop, time: int) -> None:
    """A depot stop or a break that it had reached is over. Other work has still to be done."""
    head = vehicle.head
    if head is None:
        return
    needs_goods = stop.request is not None and stop.request.at_depot
    loaded = head.kind == "depot" and (vehicle.arrived is not None or needs_goods)
    if loaded or (head.kind == "break" and break_counts(vehicle, head, time)):
        finish(plan, vehicle, head, time)
    else:
        put_back(plan, vehicle)
        plan.shake(vehicle)


def _fetch_goods(plan: LivePlan, vehicle: Vehicle, request: LiveRequest, time: int) -> None:
    """It delivers the goods, so it has been to their depot or their pickup."""
    ahead = vehicle.route[: vehicle.route.index(request.stops[-1])]
    depots = [stop for stop in ahead if stop.kind == "depot"]
    if request.at_depot and len(depots) == 1:
        set_off(plan, vehicle, depots[0], min(vehicle.since, time))
        finish(plan, vehicle, depots[0], time)
    if not request.aboard:
        vehicle.route = [s for s in vehicle.route if s.request is not request or s.kind != "pickup"]
        take_aboard(plan, vehicle, request)
        plan.shake(vehicle)
