"""Vehicles as records, and back."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.learned import Observed, Pace, Ratio
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.vehicle import (
    Break,
    Cargo,
    Mark,
    Phase,
    Progress,
    Settings,
    Shift,
    Vehicle,
)
from routestream.dispatch.progress.position import stand_at
from routestream.dispatch.progress.registry import settings_of
from routestream.dispatch.storage.track_records import restore_track
from routestream_schemas import Location, RouteUpdated, VehicleRegistered

Record = dict[str, Any]

_HEARD: Final = (
    *("arrival_known", "passed_over", "known_at", "reported_at", "last_reports", "heard_at"),
    *("parked_since", "due_out", "mark"),
)
"""The fields of `Progress` that say what has been heard of the vehicle."""


def vehicle_record(vehicle: Vehicle | None) -> Record | None:
    """The record of a vehicle's settings, progress, cargo and route."""
    if vehicle is None:
        return None
    progress, cargo, shift = vehicle.progress, vehicle.cargo, vehicle.progress.shift
    return {
        "spec": vehicle.spec,
        "serial": vehicle.serial,
        "available": vehicle.available,
        "availability_time": vehicle.availability_time,
        "removed_at": vehicle.removed_at,
        "location": progress.location,
        "since": progress.since,
        "parked": progress.parked,
        "on_road": progress.on_road,
        "set_up": progress.set_up,
        "depot": progress.depot.name if progress.depot else None,
        "head": _entry(progress.current_stop) if progress.current_stop else None,
        "arrived": progress.arrived,
        "reported": progress.arrival_reported,
        "depot_stops": progress.depot_stops,
        "shift": {
            "used": shift.used,
            "trips": shift.trips,
            "driven": shift.driven,
            "worked": shift.worked,
            "rests": shift.breaks,
            "reports_stops": shift.reports_stops,
            "started": shift.started,
            "stops": shift.stops,
            "driving": shift.driving,
            "driving_breaks": shift.driving_breaks,
        },
        "shifts": [vehicle.settings.hours, *vehicle.settings.later_shifts],
        "breaks": vehicle.settings.breaks,
        "silent": vehicle.silent,
        "pace": vehicle.pace,
        "observed": vehicle.observed,
        "cargo": list(cargo.aboard),
        "returns": cargo.returns,
        "loading": cargo.loading and [request.id for request in cargo.loading],
        "loading_from": cargo.loading_from,
        "just_loaded": cargo.just_loaded,
        "route": [_entry(stop) for stop in vehicle.route],
        "later": [(start, list(map(_entry, route))) for start, route in vehicle.later.items()],
        "pin_time": vehicle.pin_time,
        "hands_over": vehicle.hands_over,
        "heard": {name: getattr(progress, name) for name in _HEARD},
        "closed": vehicle.closed,
        "busy_since": vehicle.busy_since,
    }


def route_record(vehicle: Vehicle | None) -> RouteUpdated | None:
    """The record of the route that was last published for a vehicle."""
    return vehicle.published if vehicle else None


def restore_vehicle(
    context: Context,
    requests: Mapping[str, LiveRequest],
    records: tuple[Record, Record | None, Record | None],
    changes: Changes,
) -> Vehicle:
    """Rebuild a vehicle from its `vehicle`, `route` and `track` records, with its requests."""
    record, route, track = records
    settings = settings_of(context, VehicleRegistered.model_validate(record["spec"]))
    if "shifts" not in record:
        record = _from_format_1(record, settings)
    hours, *later = map(tuple, record["shifts"])
    breaks = [Break(*each) for each in record["breaks"]]
    settings = replace(settings, hours=hours, later_shifts=tuple(later), breaks=breaks)
    vehicle = Vehicle(
        settings.spec.vehicle_id,
        record["serial"],
        settings,
        _progress(context, record, settings.home.location),
        _cargo(requests, record),
        available=record["available"],
        availability_time=record["availability_time"],
        removed_at=record["removed_at"],
        silent=record["silent"],
        pace=Pace(*record["pace"]),
        observed=Observed(**{kind: Ratio(**sums) for kind, sums in record["observed"].items()}),
        closed=record["closed"],
        pin_time=record["pin_time"],
        hands_over=record["hands_over"],
        busy_since=record["busy_since"],
        published=RouteUpdated.model_validate(route) if route else None,
    )
    location = Location.model_validate(record["location"])
    stand_at(context, vehicle, location, changes, on_road=record["on_road"])
    vehicle.progress.set_up = record["set_up"]
    stop_of = partial(_stop, context, requests, vehicle)
    if record["head"]:
        vehicle.progress.current_stop = stop_of(record["head"])
    vehicle.route = list(map(stop_of, record["route"]))
    vehicle.later = {start: list(map(stop_of, route)) for start, route in record["later"]}
    for request in (*vehicle.cargo.aboard.values(), *(stop.request for stop in vehicle.all_stops)):
        if request:
            request.vehicle = vehicle
    if track:
        restore_track(context, vehicle, track)
    fix = vehicle.track.fix
    if heard_at := max(vehicle.progress.heard_at, fix.time if fix else 0):
        context.heard_at = max(context.heard_at or 0, heard_at)
    return vehicle


def _from_format_1(record: Record, settings: Settings) -> Record:
    """Format 1 knew one shift, and neither pins, silence nor learning."""
    shift = record["shift"]
    started = max(record["since"] - shift["worked"], 0) if shift["used"] else None
    return record | {
        "shift": shift | {"started": started},
        "shifts": [settings.hours],
        "breaks": settings.breaks,
        "silent": False,
        "pace": Pace(),
        "observed": {},
        "later": [],
        "pin_time": 0.0,
        "hands_over": False,
        "heard": {},
        "closed": False,
    }


def _progress(context: Context, record: Record, somewhere: Location) -> Progress:
    shift = dict(record["shift"])
    breaks = [Break(*each) for each in shift.pop("rests")]
    heard = dict(record["heard"])
    mark = heard.pop("mark", None)
    return Progress(
        somewhere,
        context.network.add(somewhere),
        record["since"],
        _phase(record),
        arrived=record["arrived"],
        arrival_reported=record["reported"],
        depot=context.depots.get(record["depot"]),
        depot_stops=record["depot_stops"],
        shift=Shift(**shift, breaks=breaks),
        mark=mark and Mark(*mark),
        **heard,
    )


def _phase(record: Record) -> Phase:
    if record["parked"]:
        return Phase.PREPARING if record["head"] else Phase.PARKED
    if not record["head"]:
        return Phase.WAITING
    return Phase.DRIVING if record["arrived"] is None else Phase.WORKING


def _cargo(requests: Mapping[str, LiveRequest], record: Record) -> Cargo:
    return Cargo(
        {request_id: requests[request_id] for request_id in record["cargo"]},
        record["returns"],
        record["loading"] and [requests[request_id] for request_id in record["loading"]],
        record["loading_from"],
        record["just_loaded"],
    )


def _entry(stop: LiveStop) -> str | list[Any]:
    """A request's stop by its id, and any other as [kind, name]."""
    if stop.kind == "break":
        return [stop.kind, stop.name, stop.slot, *stop.windows[0], stop.service]
    return stop.name if stop.request else [stop.kind, stop.name]


def _stop(
    context: Context, requests: Mapping[str, LiveRequest], vehicle: Vehicle, entry: str | list[Any]
) -> LiveStop:
    if isinstance(entry, str):
        stops = requests[entry.rpartition("/")[0]].stops
        return next(stop for stop in stops if stop.name == entry)
    kind, name, *more = entry
    if kind == "break":
        number, earliest, latest, duration = more
        here, windows = vehicle.progress, ((earliest, latest),)
        return LiveStop(kind, name, here.location, here.place, windows, duration, slot=number)
    end = vehicle.settings.end
    return end if kind == "end" and end else context.depots[name]
