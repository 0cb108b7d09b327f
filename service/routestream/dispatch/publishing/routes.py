"""`route.updated`: what it says, and when it is sent."""

from operator import itemgetter
from typing import Any

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import Timeline
from routestream.dispatch.model.units import SECOND, metres, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.load_profile import LoadProfile
from routestream.dispatch.planning.locking import locked_stops
from routestream_schemas import RouteUpdated, Stop

Fields = dict[str, Any]
"""Of a `Stop`. Most routes turn out unchanged, and a model costs several times as much to make."""


def publish_route(context: Context, vehicle: Vehicle, changes: Changes) -> bool:
    """Send the vehicle's timeline, if it differs from what the driver was last sent."""
    published = [vars(stop) for stop in vehicle.published.stops] if vehicle.published else []
    stops = _fields_of(context, vehicle, vehicle.timeline)
    locks_matter = vehicle in changes.log.relocked
    changes.log.relocked.discard(vehicle)
    was_silent = vehicle.published is not None and vehicle.published.vehicle_state == "silent"
    state = vehicle.state(context.now)
    if was_silent == (state == "silent") and not _differs(
        published, stops, context.policy.eta_tolerance_s, locks_matter
    ):
        return False
    before, after = _request_ids(published), _request_ids(stops)
    vehicle.published = RouteUpdated.model_validate(
        {
            "fleet_id": context.fleet_id,
            "time": seconds(context.now),
            "vehicle_id": vehicle.id,
            "version": vehicle.published.version + 1 if vehicle.published else 1,
            "cause": changes.cause,
            "distance_m": metres(vehicle.timeline.distance),
            "stops": stops,
            "vehicle_state": state,
            "added": [request_id for request_id in after if request_id not in before],
            "removed": [request_id for request_id in before if request_id not in after],
        }
    )
    changes.publish(vehicle.published)
    changes.record_changed("route", vehicle.id)
    return True


def times_hold(context: Context, vehicle: Vehicle) -> bool:
    """Whether the last message still stands, for a vehicle to which only time has happened."""
    rows = vehicle.timeline.all_stops
    published = vehicle.published.stops if vehicle.published else []
    tolerance_s = context.policy.eta_tolerance_s
    return len(rows) == len(published) and all(
        stop.kind == was.kind
        and abs(leave / SECOND - was.leave_at) <= tolerance_s
        and abs(arrival / SECOND - was.arrival) <= tolerance_s
        and abs(start / SECOND - was.start) <= tolerance_s
        and abs(end / SECOND - was.end) <= tolerance_s
        and bool(late) == bool(was.late_s)
        for (stop, leave, arrival, start, end, late), was in zip(rows, published, strict=True)
    )


def stops_of(context: Context, vehicle: Vehicle, timeline: Timeline) -> list[Stop]:
    """The timeline's stops as a driver is sent them."""
    return [Stop.model_validate(fields) for fields in _fields_of(context, vehicle, timeline)]


def _fields_of(context: Context, vehicle: Vehicle, timeline: Timeline) -> list[Fields]:
    rows = timeline.all_stops
    route, profile = [row.stop for row in rows], LoadProfile(context, vehicle)
    locked, depots, ends, stops = len(locked_stops(context, vehicle)), 0, 0, []
    for index, (stop, leave, arrival, start, end, late) in enumerate(rows):
        name, loading = stop.name, None
        is_locked = index == 0 and vehicle.progress.current_stop is not None
        taken = profile.visit(route, index)
        if stop.kind == "depot":
            name, depots = vehicle.depot_stop_id(stop, depots), depots + 1
            loading = [request.id for request in taken]
        elif stop.kind == "end" and (ends := ends + 1) > 1:
            name = f"end/{ends}"
        if not is_locked and locked and stop.kind not in ("break", "end"):
            is_locked, locked = True, locked - (index > 0 or stop is not vehicle.progress.depot)
        stops.append(
            {
                "stop_id": name,
                "kind": stop.kind,
                "request_id": stop.request.id if stop.request else None,
                "location": stop.location,
                "leave_at": leave / SECOND,
                "arrival": arrival / SECOND,
                "start": start / SECOND,
                "end": end / SECOND,
                "late_s": late / SECOND,
                "load": profile.load,
                "locked": is_locked,
                "loading": loading,
            }
        )
    return stops


def _request_ids(stops: list[Fields]) -> dict[str, None]:
    return dict.fromkeys(stop["request_id"] for stop in stops if stop["request_id"] is not None)


def _differs(published: list[Fields], stops: list[Fields], tolerance_s: float, locks: bool) -> bool:
    if len(published) != len(stops):
        return True
    facts = itemgetter("stop_id", "location", "loading", "load", *(["locked"] * locks))
    for a, b in zip(published, stops, strict=True):
        if facts(a) != facts(b) or bool(a["late_s"]) != bool(b["late_s"]):
            return True
        for name in ("leave_at", "arrival", "start", "end", "late_s"):
            if abs(a[name] - b[name]) > tolerance_s:
                return True
    return False
