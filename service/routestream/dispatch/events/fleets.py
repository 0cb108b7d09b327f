"""Events about the whole fleet: its configuration, its traffic and its periods."""

from collections.abc import Iterator

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome, Refusal
from routestream.dispatch.model.traffic import Traffic
from routestream.dispatch.model.units import millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.parts import Parts
from routestream.dispatch.planning.review import review
from routestream.dispatch.progress.refitting import leave_changed_depots, refit, renumber
from routestream.travel import Network, TravelError
from routestream_schemas import (
    FleetConfigured,
    Location,
    PlanRequested,
    TrafficUpdated,
)


def configure(parts: Parts, config: FleetConfigured, changes: Changes) -> None:
    """Fit the whole fleet to new settings, or raise `Refusal` if it cannot be."""
    context, requests, before = parts.context, parts.requests, parts.context.config
    network, misfits = _checked_network(parts, config)
    for vehicle in misfits:
        parts.vehicles.forget(vehicle, changes)
    for vehicle in parts.vehicles:
        leave_changed_depots(parts.machine, vehicle, config, changes)
    same_roads = before is not None and before.travel == config.travel
    if not same_roads or context.network.check(config.depots[0].location) is not None:
        _change_network(parts, network, changes)
    context.configure(config)
    parts.machine.learner.reconfigure(parts.vehicles.with_removed(), changes)
    for vehicle in parts.vehicles.with_removed():
        parts.planner.routes.refit_depots(vehicle)
        refit(parts.machine, vehicle, changes)
    for request in requests.open.values():
        if not (request.stops or request.aboard):
            requests.stops.admit(request)
            changes.needs_place(request)
        requests.refresh(request, changes)
    review(parts.planner, changes)
    if before is None or before.period_s != config.period_s:
        parts.planner.periods.boundary = context.now + millis(config.period_s)
    changes.record_changed("config")


def on_traffic(parts: Parts, event: TrafficUpdated, changes: Changes) -> Outcome:
    """Handle `traffic.updated`."""
    context = parts.context
    if context.traffic.event and event.time < context.traffic.event.time:
        return Outcome.STALE
    context.traffic = Traffic(event)
    changes.record_changed("traffic")
    for vehicle in parts.vehicles:
        changes.times_moved(vehicle)
    if context.config is not None:
        parts.requests.retry_unassigned(changes)
    return Outcome.APPLIED


def on_plan_requested(parts: Parts, _: PlanRequested, changes: Changes) -> Outcome:
    """Handle `plan.requested`."""
    parts.planner.periods.requested = True
    changes.record_changed("fleet")
    return Outcome.APPLIED


def _checked_network(parts: Parts, config: FleetConfigured) -> tuple[Network, list[Vehicle]]:
    """An empty network that all locations in use fit, and the removed vehicles that do not."""
    open_travel = parts.context.open_travel
    try:
        trial, network = open_travel(config.travel), open_travel(config.travel)
    except TravelError as error:
        raise Refusal("unknown_travel", "travel", str(error).removeprefix("travel: ")) from None
    for number, depot in enumerate(config.depots):
        if (cause := trial.check(depot.location)) is not None:
            raise Refusal("invalid_location", f"depots[{number}].location", cause)
        trial.add(depot.location)
    if config.area and config.area.center.lat is None and config.area.center.x is None:
        raise Refusal("invalid_location", "area.center", "needs coordinates")
    if (
        config.area
        and config.travel.kind != "matrix"
        and (cause := trial.check(config.area.center))
    ):
        raise Refusal("invalid_location", "area.center", cause)
    for owner, location in _locations_in_use(parts):
        if (cause := trial.check(location)) is not None:
            raise Refusal("conflict", "depots", f"{owner} would no longer fit: {cause}")
    for vehicle in parts.vehicles:
        try:
            if vehicle.spec.travel is not None:
                trial.profile(vehicle.spec.travel, open_travel)
        except TravelError as error:
            cause = f"the travel of vehicle {vehicle.id!r} would no longer fit: {error}"
            raise Refusal("conflict", "travel", cause) from None
    removed = parts.vehicles.removed.values()
    return network, [each for each in removed if any(map(trial.check, _locations_of(each)))]


def _locations_of(vehicle: Vehicle) -> list[Location]:
    places = vehicle.progress.location, vehicle.spec.start, vehicle.spec.end
    return [each for each in places if isinstance(each, Location)]


def _locations_in_use(parts: Parts) -> Iterator[tuple[str, Location]]:
    for vehicle in parts.vehicles.with_removed():
        if vehicle.removed_at is None or vehicle.cargo.aboard:
            yield from ((f"vehicle {vehicle.id!r}", each) for each in _locations_of(vehicle))
    for request in parts.requests.open.values():
        for stop in request.stops:
            yield f"request {request.id!r}", stop.location


def _change_network(parts: Parts, network: Network, changes: Changes) -> None:
    """Number every place anew. Depots and ends are then read again from the settings."""
    for vehicle in parts.vehicles.with_removed():
        renumber(parts.context, vehicle, network, changes)
    parts.requests.renumber(network)
    parts.context.replace_network(network, keep_depots=bool(parts.vehicles.active))
