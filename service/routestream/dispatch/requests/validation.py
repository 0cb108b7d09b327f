"""Faults of a request itself, which no vehicle and no search can mend."""

from collections.abc import Iterator

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.outcomes import Refusal
from routestream.dispatch.model.request import LiveRequest, Reason
from routestream.dispatch.model.units import HORIZON, millis
from routestream.travel import likely_mistake, metres_between
from routestream_schemas import Location, Request


def check_fits(context: Context, spec: Request) -> None:
    """Refuse a request whose locations or depot mean nothing to this fleet."""
    check_locations(context, spec)
    check_depot(context, spec.depot_id)


def check_locations(context: Context, spec: Request) -> None:
    """Refuse a request with a location that is not of the fleet's kind."""
    for field, location in _locations_of(spec):
        if (cause := context.network.check(location)) is not None:
            raise Refusal("invalid_location", field, cause)


def check_reachable(context: Context, spec: Request) -> None:
    """Refuse an update that would send goods already aboard where no vehicle can go."""
    for field, location in _locations_of(spec):
        place = context.network.add(location)
        cause = context.network.unreachable(place, list(context.depot_at))
        context.network.release(place)
        if cause is not None:
            raise Refusal("invalid_location", field, cause)


def check_depot(context: Context, depot_id: str | None) -> None:
    """Refuse the id of a depot that the fleet does not have."""
    if depot_id is not None and depot_id not in context.depots:
        known = ", ".join(map(repr, list(context.depots)[:10]))
        raise Refusal("unknown_depot", "depot_id", f"no depot {depot_id!r}; the fleet has {known}")


def is_too_far_ahead(context: Context, request: LiveRequest) -> bool:
    """Whether the request cannot begin within the times that the solver can hold."""
    starts = (stop.start_after(context.now) for stop in request.stops)
    return max(millis(request.spec.ready_at or 0), *starts, 0) > context.now + HORIZON


def defect_of(context: Context, request: LiveRequest) -> Reason | None:
    """What keeps the request from being planned at all, if anything does."""
    try:
        check_fits(context, request.spec)
    except Refusal as refusal:
        return Reason("unreachable", refusal.detail)
    if context.config and (area := context.config.area):
        for field, location in _locations_of(request.spec):
            distance_m = metres_between(area.center, location) or 0.0
            if (beyond_km := (distance_m - area.radius_m) / 1000) > 0:
                cause = likely_mistake(location, [area.center])
                cause = cause or f"it lies {beyond_km:,.1f} km outside the fleet's area"
                return Reason("outside_area", f"{field}: {cause}")
    bases = list(context.depot_at)
    for stop in request.stops:
        if (why := context.network.unreachable(stop.place, bases)) is not None:
            return Reason("unreachable", f"{stop.kind}.location: {why}")
        if stop.kind == "pickup" and stop.latest < millis(request.spec.ready_at or 0):
            return Reason("time_window", "its pickup window closes before ready_at")
    return None


def dimension_warning(spec: Request, dimensions: frozenset[str]) -> str | None:
    """A warning of demand that no capacity limits, in a fleet whose vehicles have capacities."""
    if not dimensions or spec.demand.keys() <= dimensions:
        return None
    unknown = [name for name, amount in spec.demand.items() if amount and name not in dimensions]
    if not unknown:
        return None
    return (
        f"demand: no vehicle names {', '.join(map(repr, unknown))} in its capacity, so it is not "
        f"limited; the vehicles name {', '.join(map(repr, sorted(dimensions)))}"
    )


def _locations_of(spec: Request) -> Iterator[tuple[str, Location]]:
    for name in ("pickup", "delivery", "visit"):
        if (task := getattr(spec, name)) is not None:
            yield f"{name}.location", task.location
