"""Where a vehicle is, as a numbered place of the fleet's travel network."""

import math

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.vehicle import Vehicle
from routestream.travel import TravelError, metres_between
from routestream_schemas import Location


def apart_m(a: Location, b: Location) -> float:
    """The straight-line distance. Indices without coordinates are one place, or far apart."""
    distance_m = metres_between(a, b)
    if distance_m is None:
        return 0.0 if a.index is not None and a.index == b.index else math.inf
    return distance_m


def stand_at(
    context: Context,
    vehicle: Vehicle,
    location: Location,
    changes: Changes,
    *,
    on_road: bool = False,
) -> None:
    """Put the vehicle at a stop or depot, or else `on_road` wherever it was seen."""
    network, progress = context.network, vehicle.progress
    place = network.track(location) if on_road else network.add(location)
    network.release(progress.place)
    if network.check(location) is not None:  # a fix in a matrix fleet counts as its nearest index
        location = location.model_copy(update={"index": place})
    progress.set_up = progress.set_up and place == progress.place
    progress.location, progress.place, progress.on_road = location, place, on_road
    lose_sight(context, vehicle, changes)


def sight(context: Context, vehicle: Vehicle, location: Location) -> bool:
    """Plan the vehicle's present leg from here on. False if the network has no such place."""
    track, network = vehicle.track, context.network
    try:
        if track.place is None:
            track.place = network.track(location)
        else:
            track.place = network.move(track.place, location)
    except TravelError:
        return False
    return True


def lose_sight(context: Context, vehicle: Vehicle, changes: Changes) -> None:
    """Stop planning the vehicle from its last fix."""
    if vehicle.track.place is not None:
        context.network.release(vehicle.track.place)
        vehicle.track.place = None
        changes.record_changed("track", vehicle.id)


def may_turn(context: Context, vehicle: Vehicle) -> bool:
    """Whether a vehicle on its way home can be sent elsewhere without getting there first."""
    return vehicle.track.sighted or vehicle.progress.since >= context.now


def whereabouts(context: Context, vehicle: Vehicle) -> Location:
    """Where the vehicle is now: at its last fix, or as far along its leg as the time suggests."""
    progress = vehicle.progress
    stop = progress.current_stop
    if stop is None or not progress.driving:
        return progress.location
    if vehicle.track.sighted and vehicle.track.fix:
        return vehicle.track.fix.location
    duration = context.arrival(vehicle, progress.place, stop.place, progress.since) - progress.since
    share = (context.now - progress.since) / max(duration, 1)
    return _between(progress.location, stop.location, min(max(share, 0.0), 1.0))


def _between(a: Location, b: Location, share: float) -> Location:
    if share in (0, 1) or a.kind != b.kind or a.kind == "index":
        return a if share < 0.5 else b
    if a.lat is not None and a.lon is not None and b.lat is not None and b.lon is not None:
        east = (b.lon - a.lon + 180) % 360 - 180
        lon = (a.lon + east * share + 180) % 360 - 180
        return Location(lat=round(a.lat + (b.lat - a.lat) * share, 7), lon=round(lon, 7))
    x, y = a.x or 0.0, a.y or 0.0
    return Location(x=x + ((b.x or 0.0) - x) * share, y=y + ((b.y or 0.0) - y) * share)
