"""Brings the plan up to date after events. They only mark what they change, so a batch of them
shares its solver calls."""

from collections.abc import Collection

from routestream.dispatch.driving.passage import behind, drive_on, set_alarm
from routestream.dispatch.outputs.publishing import publish_route, times_hold
from routestream.dispatch.outputs.statuses import note_etas, publish_statuses
from routestream.dispatch.planning.flaws import flaw_of
from routestream.dispatch.planning.placing import place_waiting
from routestream.dispatch.planning.routes import replan
from routestream.dispatch.planning.tidying import tidy
from routestream.dispatch.planning.timing import timelines
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.stop import to_load
from routestream.dispatch.state.vehicle import Vehicle
from routestream.dispatch.state.vehicle_settings import take_stock


def settle(plan: LivePlan) -> None:
    """Afterwards every rule of the live plan holds, and the outbox says what changed."""
    if plan.config is not None:
        if plan.network_revision != plan.network.revision:
            plan.network_revision, plan.cause = plan.network.revision, "travel"
            review(plan)
        for vehicle in plan.untimed:
            tidy(plan, vehicle)
        released = [each for each in plan.released if each not in plan.shaken]
        retime(plan, released)
        departing, plan.released = plan.released, {}
        for vehicle in released:
            drive_on(plan, vehicle)
        if plan.unplaced or plan.shaken:
            place_waiting(plan)
        _publish_routes(plan, [each for each in departing if each not in released])
    publish_statuses(plan)


def review(plan: LivePlan) -> None:
    """The roads or the fleet's settings have changed: look again at every request and route."""
    for request in plan.requests.values():
        flaw = None if request.aboard else flaw_of(plan, request)
        # Accepted work outlives a smaller area, but not a place that no road leads to.
        if flaw and flaw.reason == "outside_area" and request.accepted:
            flaw = None
        if flaw != request.flaw:
            request.flaw = flaw
            replan(plan, request)
    plan.offer_unassigned()
    for vehicle in plan.vehicles.values():
        plan.untimed.setdefault(vehicle, plan.cause)
    plan.periods.fruitless = 0


def catch_up(plan: LivePlan) -> None:
    """Settle, and make exact the times that had moved too little to be looked at."""
    settle(plan)
    take_stock(plan)
    moved = [
        vehicle
        for vehicle in plan.vehicles.values()
        if vehicle in plan.drifted or (behind(plan, vehicle) and not _going_home(vehicle))
    ]
    retime(plan, moved)
    for vehicle in moved:
        _announce(plan, vehicle, None if times_hold(plan, vehicle) else "delay")
    publish_statuses(plan)


def _going_home(vehicle: Vehicle) -> bool:
    return vehicle.head is not None and vehicle.head.kind == "end"


def retime(plan: LivePlan, vehicles: Collection[Vehicle]) -> None:
    for vehicle, timeline in timelines(plan, {each: each.route for each in vehicles}).items():
        vehicle.timeline = timeline
        plan.drifted.pop(vehicle, None)


def _publish_routes(plan: LivePlan, departing: list[Vehicle]) -> None:
    for vehicle in plan.untimed:
        tidy(plan, vehicle)
    retime(plan, departing)
    for vehicle in departing:
        drive_on(plan, vehicle)
    causes, plan.untimed = plan.untimed, {}
    retime(plan, causes)
    for vehicle, cause in causes.items():
        _announce(plan, vehicle, cause)


def _announce(plan: LivePlan, vehicle: Vehicle, cause: str | None) -> None:
    """Act on a new timeline. With no cause, the driver is known to need no message."""
    _note_loading(plan, vehicle)
    note_etas(plan, vehicle)
    if cause is not None and publish_route(plan, vehicle, cause):
        plan.periods.fruitless = 0
    set_alarm(plan, vehicle)


def _note_loading(plan: LivePlan, vehicle: Vehicle) -> None:
    """Remember when a vehicle that stands at a depot was to begin loading."""
    if vehicle.head is not None:
        return
    stops, planned = vehicle.timeline.stops, None
    if (
        stops
        and stops[0].stop is vehicle.depot
        and stops[0].stop.service
        and to_load(vehicle.route)
    ):
        planned = stops[0].start
    if planned != vehicle.loading_from:
        vehicle.loading_from = planned
        plan.save("vehicle", vehicle.id)
