"""`route.updated`: what it says, and when it is sent."""

from operator import itemgetter
from typing import Any, Final

from pydantic import BaseModel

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

_SLOTS: Final = (
    "__dict__",
    "__pydantic_fields_set__",
    "__pydantic_extra__",
    "__pydantic_private__",
)
_SET_FIELDS, _SET_NAMES, _SET_EXTRA, _SET_PRIVATE = (vars(BaseModel)[n].__set__ for n in _SLOTS)


def publish_route(context: Context, vehicle: Vehicle, changes: Changes) -> bool:
    """Send the vehicle's timeline, if it differs from what the driver was last sent."""
    last, state = vehicle.published, vehicle.state(context.now)
    published = last.stops if last else []
    stops = _fields_of(context, vehicle, vehicle.timeline)
    locks_matter = vehicle in changes.log.relocked
    changes.log.relocked.discard(vehicle)
    was = last.vehicle_state if last else None
    is_news = was != state and ("silent" in (was, state) or was == "unavailable")
    tolerance_s = context.policy.eta_tolerance_s
    if not is_news and not _differs(published, stops, tolerance_s, locks_matter):
        return False
    before = {stop.request_id: None for stop in published}
    after = {stop["request_id"]: None for stop in stops}
    fields = {
        "type": "route.updated",
        "fleet_id": context.fleet_id,
        "time": seconds(context.now),
        "vehicle_id": vehicle.id,
        "version": last.version + 1 if last else 1,
        "cause": changes.cause,
        "distance_m": metres(vehicle.timeline.distance),
        "stops": _messages(Stop, stops),
        "added": [each for each in after if each not in before and each is not None],
        "removed": [each for each in before if each not in after and each is not None],
        "vehicle_state": state,
    }
    (vehicle.published,) = _messages(RouteUpdated, [fields])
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
    return _messages(Stop, _fields_of(context, vehicle, timeline))


def _messages[Message: BaseModel](model: type[Message], rows: list[Fields]) -> list[Message]:
    """A quicker `model_construct`, for rows that have every field. A test holds them valid."""
    names, made = set(rows[0] if rows else ()), []
    for fields in rows:
        message = object.__new__(model)
        _SET_FIELDS(message, fields)
        _SET_NAMES(message, names)
        _SET_EXTRA(message, None)
        _SET_PRIVATE(message, None)
        made.append(message)
    return made


def _fields_of(context: Context, vehicle: Vehicle, timeline: Timeline) -> list[Fields]:
    rows = timeline.all_stops
    route, profile = [row[0] for row in rows], LoadProfile(context, vehicle)
    locked, depots, ends, stops = len(locked_stops(context, vehicle)), 0, 0, []
    under_way = vehicle.progress.current_stop is not None
    for index, (stop, leave, arrival, start, end, late) in enumerate(rows):
        name, kind, request, loading = stop.name, stop.kind, stop.request, None
        is_locked = under_way and index == 0
        taken = profile.visit(route, index)
        if kind == "depot":
            name, depots = vehicle.depot_stop_id(stop, depots), depots + 1
            loading = [each.id for each in taken]
        elif kind == "end" and (ends := ends + 1) > 1:
            name = f"end/{ends}"
        if locked and not is_locked and kind not in ("break", "end"):
            is_locked, locked = True, locked - (index > 0 or stop is not vehicle.progress.depot)
        stops.append(
            {
                "stop_id": name,
                "kind": kind,
                "request_id": request.id if request else None,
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


def _differs(published: list[Stop], stops: list[Fields], tolerance_s: float, locks: bool) -> bool:
    if len(published) != len(stops):
        return True
    facts = itemgetter("stop_id", "location", "loading", "load", *(["locked"] * locks))
    for a, b in zip(map(vars, published), stops, strict=True):
        if facts(a) != facts(b) or bool(a["late_s"]) != bool(b["late_s"]):
            return True
        for name in ("leave_at", "arrival", "start", "end", "late_s"):
            if abs(a[name] - b[name]) > tolerance_s:
                return True
    return False
