"""Rebuilds a fleet from its records."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import orjson

from routestream.dispatch.driving.passage import set_alarm
from routestream.dispatch.events.fleets import configure
from routestream.dispatch.planning.settling import retime
from routestream.dispatch.state.early import EarlyEvent
from routestream.dispatch.state.event_ids import Page
from routestream.dispatch.state.live import LivePlan, Periods
from routestream.dispatch.state.places import open_stops, sight, stand_at
from routestream.dispatch.state.request import FinishedRequest, Hindrance, LiveRequest, Transfer
from routestream.dispatch.state.stop import LiveStop
from routestream.dispatch.state.traffic import Traffic
from routestream.dispatch.state.vehicle import Fix, Rest, Shift, Stay, Vehicle
from routestream.dispatch.state.vehicle_settings import (
    claim_devices,
    home_of,
    read_settings,
    take_stock,
)
from routestream.dispatch.storage.records import (
    FORMAT_VERSION,
    REQUEST_FIELDS,
    VEHICLE_FIELDS,
    Record,
)
from routestream_schemas import (
    FleetConfigured,
    Location,
    PlanMetrics,
    Request,
    RequestStatus,
    RouteUpdated,
    Source,
    TrafficUpdated,
    VehiclePosition,
    VehicleRegistered,
    decode_stored,
)


class StateFormatError(ValueError):
    """The stored state was written by a later release."""


def restore(plan: LivePlan, records: Mapping[str, bytes]) -> None:
    stored: dict[str, dict[str, Any]] = defaultdict(dict)
    for key, data in records.items():
        kind, _, name = key.partition("/")
        stored[kind][name] = orjson.loads(data)
    if not stored["fleet"]:
        return
    _restore_fleet(plan, stored)
    _restore_requests(plan, stored["request"])
    for record in sorted(stored["vehicle"].values(), key=lambda each: each["serial"]):
        name = record["spec"]["vehicle_id"]
        _restore_vehicle(plan, record, stored["route"].get(name), stored["track"].get(name))
    for vehicle in sorted(plan.vehicles.values(), key=lambda each: each.spec.time):
        claim_devices(plan, vehicle)
    _restore_memories(plan, stored)
    take_stock(plan)
    retime(plan, plan.vehicles.values())
    for vehicle in plan.vehicles.values():
        set_alarm(plan, vehicle)
    plan.unsaved = {}


def _restore_fleet(plan: LivePlan, stored: Mapping[str, Mapping[str, Record]]) -> None:
    fleet = stored["fleet"][""]
    if (found := fleet.pop("format")) > FORMAT_VERSION:
        raise StateFormatError(
            f"fleet {plan.fleet_id!r} is stored in format {found}, and this release reads up to "
            f"format {FORMAT_VERSION}; run a later release"
        )
    plan.now, plan.serial, metrics = fleet.pop("now"), fleet.pop("serial"), fleet.pop("metrics")
    metrics = metrics and PlanMetrics.model_validate({"solve_s": None} | metrics)
    plan.periods = Periods(**fleet, metrics=metrics)
    if stored["traffic"]:
        plan.traffic = Traffic(TrafficUpdated.model_validate(stored["traffic"][""]))
    if stored["config"]:
        config = FleetConfigured.model_validate(stored["config"][""])
        plan.network = plan.open_travel(config.travel)
        plan.network_revision = plan.network.revision
        configure(plan, config)


def _restore_requests(plan: LivePlan, records: Mapping[str, Record]) -> None:
    done = (record for record in records.values() if "status" in record)
    for record in sorted(done, key=lambda each: each["status"]["time"]):
        status = RequestStatus.model_validate(record["status"])
        (time, rank), refused_by = record["version"], frozenset(record["refused_by"])
        lock = record.get("locked_to"), record.get("lock_time", 0.0)
        finished = FinishedRequest(status, (time, rank), refused_by, record["demand"], *lock)
        plan.finished[status.request_id] = finished
        plan.states[status.state] += 1
    still_open = (record for record in records.values() if "status" not in record)
    for record in sorted(still_open, key=lambda each: each["serial"]):
        spec = decode_stored(record["spec"])
        assert isinstance(spec, Request)
        request = LiveRequest(spec.request_id, spec, **{n: record[n] for n in REQUEST_FIELDS})
        request.refused_by = frozenset(record["refused_by"])
        request.carriers = tuple(record["carriers"])
        request.told = record["told"] and RequestStatus.model_validate(record["told"])
        request.flaw = record["flaw"] and Hindrance(*record["flaw"])
        request.hindrance = record["hindrance"] and Hindrance(*record["hindrance"])
        if record["transfer"]:
            vehicle_id, location = record["transfer"]
            request.transfer = Transfer(vehicle_id, Location.model_validate(location))
        plan.requests[request.id] = request
        plan.states[request.state] += 1
        if request.state == "unassigned":
            plan.unassigned[request] = None
        if plan.config and not any(plan.network.check(t.location) for _, t in request.tasks()):
            open_stops(plan, request)


def _restore_vehicle(
    plan: LivePlan, record: Record, route: Record | None, track: Record | None
) -> None:
    spec = VehicleRegistered.model_validate(record["spec"])
    home = home_of(plan, spec)
    vehicle = Vehicle(
        spec.vehicle_id, spec, 0, home.location, plan.network.add(home.location), 0, home
    )
    stand_at(plan, vehicle, Location.model_validate(record["location"]), on_road=record["on_road"])
    read_settings(plan, vehicle)
    for name in VEHICLE_FIELDS:
        setattr(vehicle, name, record[name])
    vehicle.shift = Shift(**record["shift"])
    vehicle.shift.rests = [Rest(*rest) for rest in vehicle.shift.rests]
    vehicle.depot = plan.depots.get(record["depot"])
    vehicle.head = record["head"] and _stop(plan, vehicle, record["head"])
    vehicle.route = [_stop(plan, vehicle, entry) for entry in record["route"]]
    vehicle.cargo = {request_id: plan.requests[request_id] for request_id in record["cargo"]}
    for request in (*vehicle.cargo.values(), *(stop.request for stop in vehicle.stops)):
        if request:
            request.vehicle = vehicle
    vehicle.told = RouteUpdated.model_validate(route) if route else None
    if track:
        location, *rest = track["fix"]
        vehicle.track.fix = Fix(Location.model_validate(location), *rest)
        vehicle.track.stay = track["stay"] and Stay(*track["stay"])
        vehicle.track.away_since = track["away_since"]
        if track["sighted"]:
            sight(plan, vehicle, vehicle.track.fix.location)
    (plan.vehicles if vehicle.removed_at is None else plan.removed)[vehicle.id] = vehicle


def _stop(plan: LivePlan, vehicle: Vehicle, entry: str | list[Any]) -> LiveStop:
    if isinstance(entry, str):
        stops = plan.requests[entry.rpartition("/")[0]].stops
        return next(stop for stop in stops if stop.name == entry)
    kind, name, *more = entry
    if kind == "break":
        number, earliest, latest, duration = more
        windows = ((earliest, latest),)
        return LiveStop(kind, name, vehicle.location, vehicle.place, windows, duration, slot=number)
    return vehicle.end if kind == "end" and vehicle.end else plan.depots[name]


def _restore_memories(plan: LivePlan, stored: Mapping[str, Mapping[str, Record]]) -> None:
    for record in sorted(stored["early"].values(), key=lambda each: each["serial"]):
        event, (kind, name) = decode_stored(record["event"]), record["awaited"]
        source = None if record["source"] is None else Source.model_validate(record["source"])
        room = plan.early_fixes if isinstance(event, VehiclePosition) else plan.early
        room.add(EarlyEvent(record["serial"], record["kept_at"], (kind, name), event, source))
    for number in sorted(map(int, stored["ids"])):
        plan.event_ids.restore(number, Page(**stored["ids"][str(number)]))
    for page, record in stored["forecast"].items():
        plan.forecast.restore(page, record)
