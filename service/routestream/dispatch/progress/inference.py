"""Progress inference: when a vehicle turns up somewhere, the steps that it must have taken."""

from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, first_trip
from routestream.dispatch.model.vehicle import Source, Vehicle
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import apart_m

_PASSED_OVER_KEPT: Final = 20


def reach(
    machine: ProgressMachine, vehicle: Vehicle, stop: LiveStop, time: int, changes: Changes
) -> None:
    """Make this the vehicle's current stop, in whatever order the plan had it."""
    if stop is vehicle.progress.current_stop:
        return
    request, skipped = stop.request, _skipped_for(machine.context, vehicle, stop)
    if request and (request.vehicle is not vehicle or stop not in vehicle.route):
        machine.withdraw(request, changes)
        machine.call_back(vehicle, changes)
        machine.routes.assign(vehicle, request.stops + vehicle.route, changes)
        changes.route_disrupted(vehicle)
    _give_up_current_stop(machine, vehicle, stop, time, changes)
    if stop.kind == "break" or stop is vehicle.progress.depot:
        machine.begin_here(vehicle, stop, time, changes)
        return
    load_as_published(machine, vehicle, time, changes)
    if request and stop.kind == "delivery" and not request.aboard:
        _fetch_goods(machine, vehicle, request, time, changes)
    if vehicle.route and vehicle.route[0] is not stop:
        changes.route_disrupted(vehicle)
        if stop.kind == "depot" and stop in vehicle.route:
            _keep_a_way_back(machine, vehicle, stop)
    machine.set_off(vehicle, stop, _likely_departure(machine.context, vehicle, stop, time), changes)
    vehicle.progress.mark = None
    if skipped and skipped.request and skipped in vehicle.route:
        passed_over = [*vehicle.progress.passed_over, skipped.name]
        vehicle.progress.passed_over = list(dict.fromkeys(passed_over))[-_PASSED_OVER_KEPT:]
        if skipped.request.aboard or not (
            skipped.request.spec.depot_id or skipped.request.at_depot
        ):
            machine.replan(skipped.request, changes)  # the rest needs its depot stop moved too


def load_as_published(
    machine: ProgressMachine, vehicle: Vehicle, time: int, changes: Changes
) -> None:
    """Take a vehicle that leaves the depot where it stood to have done its stop there."""
    depot = vehicle.progress.depot
    if vehicle.progress.current_stop is None and depot and vehicle.has_depot_work(vehicle.route):
        machine.begin_here(vehicle, depot, time, changes)
        machine.finish(vehicle, depot, time, Source.DEDUCTION, changes)


def depart(machine: ProgressMachine, vehicle: Vehicle, time: int, changes: Changes) -> None:
    """Take a standing vehicle that is on the move to be on its way to whatever comes next."""
    progress, aboard = vehicle.progress, vehicle.cargo.aboard
    if progress.current_stop is not None:
        return
    following = next((stop for stop in vehicle.route if stop is not progress.depot), None)
    if following and following.request and following.request.at_depot:  # it left without them
        following = vehicle.route[0]
    to_deliver = any(request.stops for request in aboard.values())
    if following is None and not to_deliver and (progress.depot is None or aboard):
        following = vehicle.settings.end
    if following is not None:
        machine.set_off(vehicle, following, time, changes)
    else:
        machine.unpark(vehicle, changes)
        progress.just_finished = True


def break_counts(vehicle: Vehicle, stop: LiveStop, time: int) -> bool:
    """Whether a break that is cut short was taken: the driver reported it, or had half of it."""
    progress = vehicle.progress
    return progress.arrival_reported or 2 * (time - progress.since) >= stop.service


def _skipped_for(context: Context, vehicle: Vehicle, reached: LiveStop) -> LiveStop | None:
    """The stop that the driver has plainly left for later, by going to this one of their own."""
    stops = vehicle.stops
    if reached.request is None or reached not in stops:
        return None
    due = stops[0]
    if due.request is None or due.request is reached.request or due.request.pin:
        return None
    next_door = apart_m(due.location, reached.location) <= context.policy.arrival_radius_m
    return None if next_door or due.name in vehicle.track.dwells else due


def _keep_a_way_back(machine: ProgressMachine, vehicle: Vehicle, depot: LiveStop) -> None:
    """The pickups that were skipped on the way to this depot still have to be brought to it."""
    after = vehicle.route.index(depot) + 1
    if any(stop.kind == "pickup" for stop in vehicle.route[:after]):
        machine.routes.insert(vehicle, after + len(first_trip(vehicle.route[after:])), depot)


def _likely_departure(context: Context, vehicle: Vehicle, stop: LiveStop, time: int) -> int:
    drive = context.leg(vehicle, vehicle.progress.place, stop.place).duration
    known = stop.request.known if stop.request else 0
    return min(max(vehicle.progress.since, known, time - drive - vehicle.service_time(stop)), time)


def _give_up_current_stop(
    machine: ProgressMachine, vehicle: Vehicle, reached: LiveStop, time: int, changes: Changes
) -> None:
    """A depot stop or a break that it had reached is over. Other work has still to be done."""
    current = vehicle.progress.current_stop
    if current is None:
        return
    needs_goods = reached.request is not None and reached.request.at_depot
    loaded = current.kind == "depot" and (not vehicle.progress.driving or needs_goods)
    if loaded or (current.kind == "break" and break_counts(vehicle, current, time)):
        machine.finish(vehicle, current, time, Source.DEDUCTION, changes)
    else:
        machine.put_back(vehicle, changes)
        changes.route_disrupted(vehicle)


def _fetch_goods(
    machine: ProgressMachine, vehicle: Vehicle, request: LiveRequest, time: int, changes: Changes
) -> None:
    """It delivers the goods, so it has been to their depot or their pickup."""
    ahead = vehicle.route[: vehicle.route.index(request.stops[-1])]
    depots = [stop for stop in ahead if stop.kind == "depot"]
    if request.at_depot and len(depots) == 1:
        machine.set_off(vehicle, depots[0], min(vehicle.progress.since, time), changes)
        machine.finish(vehicle, depots[0], time, Source.DEDUCTION, changes)
    if not request.aboard:
        if request.stops[0].kind == "pickup":
            machine.routes.remove(vehicle, request.stops[0])
        machine.cargo.take_aboard(vehicle, request, changes)
        changes.route_disrupted(vehicle)
