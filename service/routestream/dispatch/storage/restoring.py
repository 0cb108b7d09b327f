"""Rebuilds a fleet from its records."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import orjson

from routestream.dispatch.inbox import Inbox
from routestream.dispatch.inbox.early import EarlyEvent
from routestream.dispatch.inbox.event_ids import Page
from routestream.dispatch.model.changes import ChangeLog, Changes
from routestream.dispatch.model.traffic import Traffic
from routestream.dispatch.parts import Parts
from routestream.dispatch.planning.planner import Periods
from routestream.dispatch.planning.timing import retime
from routestream.dispatch.storage.learning_records import restore_learned
from routestream.dispatch.storage.migrations import migrate_request
from routestream.dispatch.storage.records import FORMAT_VERSION
from routestream.dispatch.storage.request_records import restore_history, restore_requests
from routestream.dispatch.storage.vehicle_records import restore_vehicle
from routestream.travel import Network
from routestream_schemas import FleetConfigured, PlanMetrics, Source, TrafficUpdated, decode_stored

Stored = Mapping[str, Mapping[str, Any]]
"""Decoded records, by kind and then by name."""


class StateFormatError(ValueError):
    """The stored state was written by a later release."""


def restore(parts: Parts, records: Mapping[str, bytes], network: Network | None = None) -> None:
    """Fill the parts of a new fleet from its records. By default it opens a new network."""
    stored: dict[str, dict[str, Any]] = defaultdict(dict)
    for key, data in records.items():
        kind, _, name = key.partition("/")
        stored[kind][name] = orjson.loads(data)
    if not stored["fleet"]:
        return
    unchanged = Changes(ChangeLog(), "restored")  # it is all stored already
    _restore_fleet(parts, stored, network)
    restore_learned(parts.context, stored["learned"])
    restore_history(parts.requests.finished.archive, stored["history"])
    requests = map(migrate_request, stored["request"].values())
    restore_requests(parts.context, parts.requests, requests, unchanged)
    _restore_vehicles(parts, stored, unchanged)
    parts.requests.dimensions = frozenset(parts.vehicles.dimensions)
    parts.links.restore(stored["link"])
    parts.setting_times |= stored["updates"].get("", {})
    _restore_inbox(parts.inbox, stored)
    for page, record in stored["forecast"].items():
        parts.planner.forecast.restore(page, record)
    parts.planner.resume()
    retime(parts.planner, parts.vehicles)
    for vehicle in parts.vehicles:
        parts.timers.set(vehicle)


def _restore_fleet(parts: Parts, stored: Stored, network: Network | None) -> None:
    context, fleet = parts.context, stored["fleet"][""]
    if (found := fleet.pop("format")) > FORMAT_VERSION:
        raise StateFormatError(
            f"fleet {context.fleet_id!r} is stored in format {found}, and this release reads up to "
            f"format {FORMAT_VERSION}; run a later release"
        )
    context.now, context.serial = fleet.pop("now"), fleet.pop("serial")
    metrics = fleet.pop("metrics")
    metrics = metrics and PlanMetrics.model_validate({"solve_s": None} | metrics)
    parts.planner.periods = Periods(**fleet, metrics=metrics)
    if stored["traffic"]:
        context.traffic = Traffic(TrafficUpdated.model_validate(stored["traffic"][""]))
    if stored["config"]:
        config = FleetConfigured.model_validate(stored["config"][""])
        context.network = network or context.open_travel(config.travel)
        parts.planner.network_revision = context.network.revision
        context.configure(config)


def _restore_vehicles(parts: Parts, stored: Stored, changes: Changes) -> None:
    vehicles = parts.vehicles
    for record in sorted(stored["vehicle"].values(), key=lambda each: each["serial"]):
        name = record["spec"]["vehicle_id"]
        records = record, stored["route"].get(name), stored["track"].get(name)
        vehicle = restore_vehicle(parts.context, parts.requests.open, records, changes)
        (vehicles.active if vehicle.removed_at is None else vehicles.removed)[name] = vehicle
    for vehicle in sorted(vehicles, key=lambda each: each.spec.time):
        vehicles.claim_devices(vehicle)
    vehicles.recount_dimensions()


def _restore_inbox(inbox: Inbox, stored: Stored) -> None:
    for record in sorted(stored["early"].values(), key=lambda each: each["serial"]):
        event, (kind, name) = decode_stored(record["event"]), record["awaited"]
        source = None if record["source"] is None else Source.model_validate(record["source"])
        early = EarlyEvent(record["serial"], record["kept_at"], (kind, name), event, source)
        inbox.room_for(event).add(early)
    for number in sorted(map(int, stored["ids"])):
        inbox.event_ids.restore(number, Page(**stored["ids"][str(number)]))
