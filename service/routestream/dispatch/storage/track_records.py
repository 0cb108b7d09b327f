"""What a vehicle's fixes have shown, as a record and back. It is written with every batch."""

import math
from typing import Any

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.track import Dwell, Fix
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.position import sight
from routestream_schemas import Location

Record = dict[str, Any]


def track_record(vehicle: Vehicle | None) -> Record | None:
    """The record of a vehicle's track. A fix that equals the last one is left out."""
    if vehicle is None or (fix := vehicle.track.fix) is None:
        return None
    track = vehicle.track
    record = {
        "fix": fix,
        "sighted": track.place is not None,
        "came_from": track.came_from,
        "speeds": track.speeds_mps,
        "at_start": track.seen_at_start,
    }
    if track.anchor is not fix:
        record["anchor"] = track.anchor
    if track.latest is not fix:
        record["latest"] = track.latest
    if track.near_since is not None:
        record["near_since"] = track.near_since
    if track.away:
        record["away"] = track.away
    if track.dwells or track.unconfirmed:
        record["dwells"], record["unconfirmed"] = list(track.dwells.values()), track.unconfirmed
    return record


def restore_track(context: Context, vehicle: Vehicle, record: Record) -> None:
    """Give a vehicle, which has its stops, the track of this record."""
    if "stay" in record:
        record = _from_format_1(vehicle, record)
    track, fix = vehicle.track, _fix(record["fix"])
    track.fix = fix
    track.anchor, track.latest, track.away = (
        record[name] and _fix(record[name]) if name in record else default
        for name, default in (("anchor", fix), ("latest", fix), ("away", None))
    )
    track.came_from = record["came_from"] and Location.model_validate(record["came_from"])
    track.speeds_mps = record["speeds"][0] or 0.0, record["speeds"][1] or 0.0
    track.seen_at_start, track.near_since = record["at_start"], record.get("near_since")
    track.dwells = {each["stop_id"]: _dwell(each) for each in record.get("dwells", ())}
    track.unconfirmed = [_dwell(each) for each in record.get("unconfirmed", ())]
    if record["sighted"]:
        sight(context, vehicle, fix.location)


def _fix(entry: list[Any]) -> Fix:
    return Fix(Location.model_validate(entry[0]), *entry[1:])


def _dwell(record: Record) -> Dwell:
    places = {name: Location.model_validate(record[name]) for name in ("door", "parked_at")}
    distance_m = record.get("distance_m", 0.0)  # JSON has null for the distance between two indices
    fields: Record = {"distance_m": math.inf if distance_m is None else distance_m, **places}
    return Dwell(**record | fields)


def _from_format_1(vehicle: Vehicle, old: Record) -> Record:
    """Format 1 kept one stay at a stop. It becomes a halt there that has yet to end."""
    record = old | {"came_from": None, "speeds": (0, 0), "at_start": True}
    if old["away_since"] is not None:
        record["away"] = [old["fix"][0], old["away_since"]]
    stop_id, since, until, _ = old["stay"] or (None,) * 4
    if stop := next((stop for stop in vehicle.stops if stop.name == stop_id), None):
        record |= {"anchor": [stop.location, since], "latest": [stop.location, until]}
    return record
