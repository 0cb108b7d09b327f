"""Who could take a request, when, and at what extra cost: its insertion, without the effects."""

from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.units import metres, seconds
from routestream.dispatch.planning.displacing import room_for
from routestream.dispatch.planning.insertion import (
    inserted,
    inserted_if_it_pays,
    placeable,
    tour_with,
)
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.reasons import explain
from routestream.dispatch.planning.timing import tour_timeline
from routestream.dispatch.planning.tours import vehicle_of
from routestream.dispatch.requests.promises import eta_range, promise_for
from routestream.dispatch.requests.status import time_range
from routestream.dispatch.requests.validation import check_fits
from routestream_schemas import Request, TimeRange, UnassignedReason
from routestream_schemas.outputs import Moment, OutputModel


class Quote(OutputModel):
    """What booking a request right away would give."""

    fleet_id: str
    time: Moment
    request_id: str
    feasible: bool
    vehicle_id: str | None = None
    eta: Moment | None = None
    """The start of service at its last stop."""
    pickup_eta: Moment | None = None
    extra_cost: float | None = None
    extra_distance_m: float | None = None
    reason: UnassignedReason | None = None
    detail: str | None = None
    eta_range: TimeRange | None = None
    promised: TimeRange | None = None
    """The window that it would be promised, under the policy's `promise_s`."""


def quote(planner: Planner, spec: Request) -> Quote:
    """Who would get the request, and when. Raises `Refusal` where booking it would."""
    refused = Quote(
        fleet_id=planner.context.fleet_id,
        time=seconds(planner.context.now),
        request_id=spec.request_id,
        feasible=False,
    )
    if planner.context.config is None:
        detail = "the fleet is not configured yet"
        return refused.model_copy(update={"reason": "no_vehicle", "detail": detail})
    check_fits(planner.context, spec)
    request = LiveRequest(spec.request_id, spec, 0, planner.context.now)
    planner.requests.stops.admit(request)
    try:
        return refused.model_copy(
            update=_offer(planner, request) or explain(planner, request)._asdict()
        )
    finally:
        planner.requests.stops.close(request)


def _offer(planner: Planner, request: LiveRequest) -> dict[str, object] | None:
    if not placeable(planner, request):
        return None
    routes = inserted(planner, [request])
    if tour_with(routes, request) is None:
        routes = inserted_if_it_pays(planner, request) or room_for(planner, request)
    if (tour := tour_with(routes, request)) is None:
        return None
    before, after = (tour_timeline(planner, tour, route) for route in (tour.route, routes[tour]))
    starts = {row.stop.kind: row.start for row in after.stops if row.stop in request.stops}
    context, last = planner.context, request.stops[-1]
    return {
        "feasible": True,
        "vehicle_id": vehicle_of(tour).id,
        "eta": seconds(starts[last.kind]),
        "pickup_eta": seconds(starts["pickup"]) if "pickup" in starts else None,
        "eta_range": time_range(eta_range(context, last, starts[last.kind])),
        "promised": time_range(promise_for(context, last, starts[last.kind])),
        "extra_cost": round(after.money - before.money, 6),
        "extra_distance_m": metres(after.distance - before.distance),
    }
