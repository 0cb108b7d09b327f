"""Goods going on and off vehicles, and requests coming to their end."""

from routestream.dispatch.outputs.statuses import status_of, tell
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.places import close_stops
from routestream.dispatch.state.request import FinishedRequest, LiveRequest, Version
from routestream.dispatch.state.states import Step
from routestream.dispatch.state.stop import LiveStop
from routestream.dispatch.state.vehicle import Vehicle


def bind(plan: LivePlan, request: LiveRequest) -> None:
    """Its vehicle is committed to the stop at which the goods go aboard."""
    request.bound = True
    plan.rewrite(request)


def unbind(plan: LivePlan, request: LiveRequest) -> None:
    if request.bound:
        request.bound = False
        request.revision += 1
        plan.rewrite(request)
        if request.vehicle and request.vehicle.loading and request.id in request.vehicle.loading:
            request.vehicle.loading.remove(request.id)


def take_aboard(plan: LivePlan, vehicle: Vehicle, request: LiveRequest) -> None:
    """The request must be on this vehicle's route, or on none."""
    close_stops(plan, request, [stop for stop in request.stops if stop.kind == "pickup"])
    request.vehicle, request.aboard, request.accepted = vehicle, True, True
    request.bound, request.transfer, request.flaw = False, None, None
    vehicle.cargo[request.id] = request
    plan.move(request, Step.LOAD)
    plan.rewrite(request)
    plan.touch(vehicle)


def take_off(plan: LivePlan, vehicle: Vehicle, request: LiveRequest) -> None:
    """The goods are not aboard after all, or will be fetched from this vehicle."""
    del vehicle.cargo[request.id]
    request.vehicle, request.aboard = None, False
    request.revision += 1
    vehicle.route = [stop for stop in vehicle.route if stop.request is not request]
    plan.move(request, Step.UNLOAD)
    plan.rewrite(request)
    plan.shake(vehicle)


def unload(plan: LivePlan, vehicle: Vehicle, depot: LiveStop | None) -> None:
    """Leave returns and collected goods at a depot; with none named, wherever they belong."""
    vehicle.returns.clear()
    for request in list(vehicle.cargo.values()):
        wanted = plan.depots.get(request.spec.depot_id or "")
        if not request.stops and (depot is None or wanted in (None, depot)):
            close(plan, request, Step.COMPLETE)


def close(plan: LivePlan, request: LiveRequest, step: Step, version: Version | None = None) -> None:
    """End a request that is on no route. Unserved goods stay aboard until a depot."""
    vehicle, hindrance = request.vehicle, request.hindrance
    if vehicle and request.aboard:
        del vehicle.cargo[request.id]
        if step is not Step.COMPLETE:
            vehicle.returns[request.id] = request.spec.demand
        plan.touch(vehicle)
    close_stops(plan, request)
    request.revision += 1
    plan.move(request, step)
    if step is Step.EXPIRE:
        request.hindrance = hindrance
    if step in (Step.EXPIRE, Step.CANCEL):
        request.vehicle = None
    del plan.requests[request.id], plan.untold[request]
    plan.unplaced.pop(request, None)
    status = status_of(plan, request)
    tell(plan, request, status)
    version = version or request.version
    kept = request.refused_by, request.spec.demand, request.locked_to, request.lock_time
    remember(plan, FinishedRequest(status, version, *kept))


def remember(plan: LivePlan, finished: FinishedRequest) -> None:
    """Keep a finished request, whose state is already counted."""
    plan.finished[finished.status.request_id] = finished
    plan.save("request", finished.status.request_id)
    if len(plan.finished) > plan.limits.finished_requests:
        forget(plan, next(iter(plan.finished)))


def forget(plan: LivePlan, request_id: str) -> None:
    plan.states[plan.finished.pop(request_id).status.state] -= 1
    plan.save("request", request_id)
