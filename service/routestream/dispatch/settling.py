"""Takes a fleet's changes through planning and publishing.

Events only record what they change, so a batch of them shares its solver calls.
"""

from routestream.dispatch.model.changes import ChangeLog, Changes
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.parts import Parts
from routestream.dispatch.planning.placing import place_waiting
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.repair import repair_depot_stops
from routestream.dispatch.planning.review import review
from routestream.dispatch.planning.timing import retime
from routestream.dispatch.publishing.routes import publish_route, times_hold
from routestream.dispatch.publishing.statuses import note_etas, publish_statuses


def settle(parts: Parts, log: ChangeLog) -> None:
    """Make every rule of the live plan hold again, and queue the messages that say what changed."""
    context, planner = parts.context, parts.planner
    if context.config is not None and planner.network_revision != context.network.revision:
        review(planner, Changes(log, "travel"))
    if log.drifted:
        planner.outdated |= log.drifted
        for vehicle in log.drifted:
            planner.model.tours.outdate(vehicle)
        log.drifted = {}
    if log.vehicles or log.unplaced:
        _plan(parts, log)
        changed, log.vehicles = log.vehicles, {}
        retime(planner, changed)
        for vehicle, cause in changed.items():
            _announce(parts, vehicle, Changes(log, cause))
    if log.requests:
        publish_statuses(context, log)


def catch_up(parts: Parts, log: ChangeLog) -> None:
    """Settle, and make exact the times that had moved too little to be looked at."""
    settle(parts, log)
    planner, timers = parts.planner, parts.timers
    moved = [
        vehicle
        for vehicle in parts.vehicles
        if vehicle in planner.outdated or (timers.is_behind(vehicle) and not vehicle.going_home)
    ]
    retime(planner, moved)
    for vehicle in moved:
        holds = times_hold(parts.context, vehicle)
        _announce(parts, vehicle, Changes(log, "delay"), route_holds=holds)
    publish_statuses(parts.context, log)


def _plan(parts: Parts, log: ChangeLog) -> None:
    """A vehicle that has just finished a stop drives on before new work is placed, if it can."""
    _repair(parts.planner, log)
    finished = [vehicle for vehicle in log.vehicles if vehicle.progress.just_finished]
    disrupted = [vehicle for vehicle in finished if vehicle in log.disrupted]
    _drive_on(parts, [vehicle for vehicle in finished if vehicle not in disrupted], log)
    for vehicle in disrupted:  # its route is planned from now, not from when it finished
        parts.machine.wait(vehicle)
    place_waiting(parts.planner, log)
    _repair(parts.planner, log)
    _drive_on(parts, disrupted, log)


def _repair(planner: Planner, log: ChangeLog) -> None:
    for vehicle, cause in list(log.vehicles.items()):
        repair_depot_stops(planner, vehicle, Changes(log, cause))


def _drive_on(parts: Parts, vehicles: list[Vehicle], log: ChangeLog) -> None:
    if vehicles:
        retime(parts.planner, vehicles)
    for vehicle in vehicles:
        parts.timers.drive_on(vehicle, Changes(log, log.vehicles[vehicle]))


def _announce(
    parts: Parts, vehicle: Vehicle, changes: Changes, *, route_holds: bool = False
) -> None:
    """Act on a vehicle's new timeline."""
    parts.machine.cargo.expect_loading(vehicle, changes)
    note_etas(parts.context, parts.requests, vehicle, changes)
    if not route_holds and publish_route(parts.context, vehicle, changes):
        parts.planner.periods.fruitless = 0
    parts.timers.set(vehicle)
