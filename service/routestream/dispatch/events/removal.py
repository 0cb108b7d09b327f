"""`fleet.removed`. It ends what is dated before it, whatever order the events are read in."""

from typing import cast

from routestream.dispatch.events import vehicles
from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome
from routestream.dispatch.parts import Parts
from routestream.dispatch.requests.transitions import Step
from routestream.dispatch.settling import settle
from routestream_schemas import Event, FleetRemoved, VehicleRemoved


def on_removed(parts: Parts, event: FleetRemoved, changes: Changes) -> Outcome:
    """Handle `fleet.removed`. If it applies, the `Fleet` then drops all its parts.

    It is stale if the fleet has been configured again since, and then takes only older work.
    """
    config, machine = parts.context.config, parts.machine
    stale = config is not None and event.time < config.time
    for request in list(parts.requests.open.values()):
        if request.spec.time <= event.time:
            machine.withdraw(request, changes)
            machine.cargo.close(request, Step.CANCEL, changes)
    for finished in list(parts.requests.finished):
        if finished.version[0] <= event.time:
            parts.requests.finished.forget(finished.status.request_id, changes)
    for vehicle in list(parts.vehicles):
        if vehicle.spec.time <= event.time:
            time = max(event.time, vehicle.availability_time)
            vehicles.on_removed(parts, VehicleRemoved(vehicle_id=vehicle.id, time=time), changes)
    settle(parts, changes.log)
    return Outcome.STALE if stale else Outcome.APPLIED


def later_events(parts: Parts, removal: FleetRemoved) -> list[Event]:
    """The events that overtook the removal, which belong to the next fleet with this id."""
    events = [
        *(vehicle.spec for vehicle in parts.vehicles),
        *(cast(Event, request.spec) for request in parts.requests.open.values()),
        *(early.event for early in parts.inbox.early.events.values()),
    ]
    return [event for event in events if event.time > removal.time]
