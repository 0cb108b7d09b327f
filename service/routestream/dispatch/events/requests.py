"""Requests created, updated and cancelled."""

from routestream.dispatch.driving.cargo import bind, close, forget, remember, take_aboard
from routestream.dispatch.driving.progress import turn
from routestream.dispatch.outcomes import Outcome, Refusal
from routestream.dispatch.planning.flaws import check_fits, check_reachable, flaw_of
from routestream.dispatch.planning.locking import locked_stops
from routestream.dispatch.planning.placing import inserted
from routestream.dispatch.planning.routes import assign, replan, withdraw
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.places import close_stops, open_stops
from routestream.dispatch.state.request import FinishedRequest, LiveRequest, version_of
from routestream.dispatch.state.states import REOPENED_BY_A_LATER_VERSION, Step
from routestream.dispatch.state.vehicle import Vehicle
from routestream.dispatch.units import seconds
from routestream_schemas import Request, RequestCancelled, RequestStatus

_PLANNED_BY = ("pickup", "delivery", "visit", "demand", "depot_id", "ready_at", "skills")


def on_request(plan: LivePlan, spec: Request) -> Outcome:
    version = version_of(spec.time, spec.type)
    request, finished = plan.requests.get(spec.request_id), plan.finished.get(spec.request_id)
    if request and version < request.version:
        return Outcome.STALE
    if finished and version <= finished.version:
        _echo_metadata(plan, finished, spec)
        return Outcome.STALE
    if finished and finished.status.state not in REOPENED_BY_A_LATER_VERSION:
        cause = f"{spec.request_id!r} is already {finished.status.state}; use a new id for new work"
        raise Refusal("already_finished", "request_id", cause)
    if plan.config is not None:
        check_fits(plan, spec)
    if request:
        _update(plan, request, spec)
    else:
        _create(plan, spec, finished)
    return Outcome.APPLIED


def on_cancelled(plan: LivePlan, event: RequestCancelled) -> Outcome:
    version = version_of(event.time, event.type)
    if request := plan.requests.get(event.request_id):
        if version < request.version:
            return Outcome.STALE
        carrier = request.vehicle
        if carrier and _is_being_collected(plan, carrier, request):
            carrier.returns[request.id] = request.spec.demand
        withdraw(plan, request)
        close(plan, request, Step.CANCEL, version)
        for other in plan.unassigned if carrier else ():
            if other.hindrance and other.hindrance.reason == "crowded_out":
                plan.offer(other)
    elif finished := plan.finished.get(event.request_id):
        remember(plan, finished._replace(version=max(version, finished.version)))
        return Outcome.STALE
    else:  # it has overtaken its request
        status = RequestStatus(
            fleet_id=plan.fleet_id,
            time=seconds(plan.now),
            request_id=event.request_id,
            state="cancelled",
        )
        plan.outbox.append(status)
        plan.states["cancelled"] += 1
        remember(plan, FinishedRequest(status, version, frozenset(), {}))
    return Outcome.APPLIED


def _is_being_collected(plan: LivePlan, vehicle: Vehicle, request: LiveRequest) -> bool:
    """Its goods may be aboard already: fixes show a stop as done only once the vehicle has left."""
    head = vehicle.head
    if head is None or head.request is not request or head.kind != "pickup":
        return False
    if vehicle.arrived is None or vehicle.reported:
        return False
    return plan.now >= head.start_after(vehicle.arrived) + head.service


def admit(plan: LivePlan, request: LiveRequest) -> None:
    """Give a request its stops, once the fleet is configured and if its locations allow."""
    try:
        check_fits(plan, request.spec, depot=False)
    except Refusal:
        pass  # the flaw says why
    else:
        open_stops(plan, request)
    request.flaw = None if request.aboard else flaw_of(plan, request)


def _create(plan: LivePlan, spec: Request, finished: FinishedRequest | None) -> None:
    limit = min(plan.limits.open_requests, plan.network.most_requests)
    if len(plan.requests) >= limit:
        cause = f"the fleet is at its limit of {limit} open requests"
        raise Refusal("limit_exceeded", "request_id", cause)
    request = LiveRequest(spec.request_id, spec, plan.next_serial(), plan.now)
    plan.requests[request.id] = request
    plan.states[request.state] += 1
    plan.note(request)
    if plan.config is not None:
        admit(plan, request)
        plan.offer(request)
    if finished is None:
        if request.flaw is None and plan.policy.forecast:
            plan.save("forecast", plan.forecast.observe(spec, plan.now))
        return
    forget(plan, request.id)
    request.refused_by = finished.refused_by
    request.locked_to, request.lock_time = finished.locked_to, finished.lock_time
    plan.rewrite(request)
    for vehicle in plan.vehicles.values():
        if request.id in vehicle.returns and not spec.visit and request.flaw is None:
            del vehicle.returns[request.id]
            if request.locked_to != vehicle.id:  # goods aboard stay with their vehicle
                request.locked_to = None
            take_aboard(plan, vehicle, request)


def _update(plan: LivePlan, request: LiveRequest, spec: Request) -> None:
    before, vehicle = request.spec, request.vehicle
    same_kind = all(
        (getattr(before, name) is None) == (getattr(spec, name) is None) for name in _PLANNED_BY[:3]
    )
    if (request.aboard or request.transfer) and not same_kind:
        cause = "its goods are already on a vehicle, so it must keep its pickup and delivery"
        raise Refusal("conflict", "request_id", cause)
    if request.aboard and plan.config is not None:
        check_reachable(plan, spec)
    request.spec = spec
    plan.note(request)
    if plan.config is None or all(getattr(before, n) == getattr(spec, n) for n in _PLANNED_BY):
        plan.rewrite(request)
    elif vehicle and same_kind and _is_committed(plan, vehicle, request, before):
        _update_in_place(plan, vehicle, request)
    else:
        _place_again(plan, request)


def _is_committed(plan: LivePlan, vehicle: Vehicle, request: LiveRequest, before: Request) -> bool:
    spec = request.spec
    loaded_as_planned = (spec.depot_id, spec.ready_at) == (before.depot_id, before.ready_at)
    if request.from_depot and not (request.aboard or request.transfer or loaded_as_planned):
        return False
    fixed = [vehicle.head, *locked_stops(plan, vehicle)]
    return request.allows(vehicle) and any(stop in fixed for stop in request.stops)


def _update_in_place(plan: LivePlan, vehicle: Vehicle, request: LiveRequest) -> None:
    """The driver is on the way to it, so it keeps its place unless it can no longer be served."""
    old, head = request.stops, vehicle.head
    open_stops(plan, request)
    new = dict(zip(old, request.stops, strict=True))
    vehicle.route = [new.get(stop, stop) for stop in vehicle.route]
    if head is not None and head in new:
        if new[head].location != head.location:
            turn(plan, vehicle)
        vehicle.head = new[head]
        if head.kind == "pickup":
            bind(plan, request)
    request.stops = old + request.stops
    close_stops(plan, request, old)
    request.revision += 1
    plan.shake(vehicle)
    if not request.aboard and (flaw := flaw_of(plan, request)) is not None:
        request.flaw = flaw
        replan(plan, request)


def _place_again(plan: LivePlan, request: LiveRequest) -> None:
    """Changed work is new work, unless it is aboard. Its own vehicle is asked first."""
    vehicle = request.vehicle
    replan(plan, request)
    close_stops(plan, request)
    request.accepted = request.aboard or request.transfer is not None
    admit(plan, request)
    if vehicle and vehicle.available and request.flaw is None:
        for dropped in assign(plan, inserted(plan, [vehicle], [request])):
            plan.offer(dropped)


def _echo_metadata(plan: LivePlan, finished: FinishedRequest, spec: Request) -> None:
    """A cancellation that overtook its request could not say what the request's status should."""
    status = finished.status
    if status.state == "cancelled" and status.metadata is None and spec.metadata is not None:
        status = status.model_copy(update={"metadata": spec.metadata, "time": seconds(plan.now)})
        plan.outbox.append(status)
        del plan.finished[spec.request_id]
        remember(plan, finished._replace(status=status))
