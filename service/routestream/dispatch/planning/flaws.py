"""Faults of a request itself, which no vehicle and no search can mend."""

from collections.abc import Iterator

from routestream.dispatch.outcomes import Refusal
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.request import Hindrance, LiveRequest
from routestream.dispatch.units import HORIZON, millis
from routestream.travel import likely_mistake, metres_between
from routestream_schemas import Location, Request


def check_fits(plan: LivePlan, spec: Request, *, depot: bool = True) -> None:
    """Refuse a request whose locations or depot mean nothing to this fleet."""
    for field, location in locations_of(spec):
        if (cause := plan.network.check(location)) is not None:
            raise Refusal("invalid_location", field, cause)
    if depot:
        check_depot(plan, spec.depot_id)


def check_reachable(plan: LivePlan, spec: Request) -> None:
    """Refuse an update that would send goods already aboard where no vehicle can go."""
    for field, location in locations_of(spec):
        place = plan.network.add(location)
        cause = plan.network.unreachable(place, list(plan.depot_at))
        plan.network.release(place)
        if cause is not None:
            raise Refusal("invalid_location", field, cause)


def check_depot(plan: LivePlan, depot_id: str | None) -> None:
    if depot_id is not None and depot_id not in plan.depots:
        known = ", ".join(map(repr, list(plan.depots)[:10]))
        raise Refusal("unknown_depot", "depot_id", f"no depot {depot_id!r}; the fleet has {known}")


def locations_of(spec: Request) -> Iterator[tuple[str, Location]]:
    for name in ("pickup", "delivery", "visit"):
        if (task := getattr(spec, name)) is not None:
            yield f"{name}.location", task.location


def is_too_far_ahead(plan: LivePlan, request: LiveRequest) -> bool:
    starts = (stop.start_after(plan.now) for stop in request.stops)
    return max(millis(request.spec.ready_at or 0), *starts, 0) > plan.now + HORIZON


def flaw_of(plan: LivePlan, request: LiveRequest) -> Hindrance | None:
    try:
        check_fits(plan, request.spec)
    except Refusal as refusal:
        return Hindrance("unreachable", refusal.detail)
    area = plan.config.area if plan.config else None
    for field, location in locations_of(request.spec) if area else ():
        assert area is not None
        distance_m = metres_between(area.center, location) or 0.0
        if distance_m > area.radius_m:
            cause = likely_mistake(location, [area.center]) or (
                f"it lies {(distance_m - area.radius_m) / 1000:,.1f} km outside the fleet's area"
            )
            return Hindrance("outside_area", f"{field}: {cause}")
    bases = list(plan.depot_at)
    for stop in request.stops:
        if (why := plan.network.unreachable(stop.place, bases)) is not None:
            return Hindrance("unreachable", f"{stop.kind}.location: {why}")
        if stop.kind == "pickup" and stop.latest < millis(request.spec.ready_at or 0):
            return Hindrance("time_window", "its pickup window closes before ready_at")
    return None
