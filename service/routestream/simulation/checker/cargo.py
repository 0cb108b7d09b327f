"""Goods are where the plan needs them, and fit."""

from collections import Counter

from routestream.simulation.checker.broken import SLACK_AMOUNT, require
from routestream.simulation.checker.published import FINAL_STATES
from routestream.simulation.checker.step import Step
from routestream_schemas import Request, Stop, StopArrived, VehicleDeparted


def goods_stay_aboard(step: Step) -> None:
    """Require goods to stay on their vehicle, unless it is lost or its driver says otherwise."""
    for request_id, was in step.earlier_statuses:
        now = step.after.statuses[request_id]
        if was.state != "aboard" or now.state in FINAL_STATES:
            continue
        if step.is_reopening(request_id):  # it was finished in the same step
            continue
        if isinstance(step.event, StopArrived) and step.event.stop_id == f"{request_id}/pickup":
            continue  # the driver has only now come for it
        left_behind = isinstance(step.event, VehicleDeparted) and step.event.loaded is not None
        left_behind = left_behind and step.is_about(vehicle_id=was.vehicle_id)
        if was.vehicle_id in step.facts.out_of_service or left_behind:
            continue
        stays = (now.state, now.vehicle_id) == ("aboard", was.vehicle_id)
        cause = f"{request_id} was aboard {was.vehicle_id}, and is {now.state} on {now.vehicle_id}"
        require(stays, "goods", cause)


def goods_are_loaded_first(step: Step) -> None:
    """Require goods to be loaded where and when they are ready, before they are delivered."""
    for route in step.routes:
        vehicle_id = route.vehicle_id
        loaded: set[str] = set()
        for stop in route.stops:
            for request_id in stop.loading or ():
                _can_load(step, request_id, stop, step.slack_s(route))
                loaded.add(request_id)
            if stop.kind == "pickup":
                loaded.add(stop.request_id or "")
            elif stop.kind == "delivery" and step.after.state(stop.request_id) != "aboard":
                cause = f"{vehicle_id} delivers {stop.request_id} without loading it"
                require(stop.request_id in loaded, "goods", cause)


def _can_load(step: Step, request_id: str, stop: Stop, slack_s: float) -> None:
    name = f"{stop.stop_id} loads {request_id}"
    require(step.after.state(request_id) == "assigned", "goods", f"{name}, which is not waiting")
    if request_id in step.history.overrides.reopened:  # its goods are at whichever depot had them
        return
    request = step.facts.requests[request_id]
    depots = step.facts.fleet.depots if step.facts.fleet else []
    places = [depot.location for depot in depots if request.depot_id in (None, depot.depot_id)]
    require(stop.location in places, "goods", f"{name} where it is not")
    begun = stop.start <= step.now  # the list may have grown since
    in_time = (stop.end if begun else stop.start) >= (request.ready_at or 0) - slack_s
    require(in_time, "goods", f"{name} before it is ready")


def loads_fit(step: Step) -> None:
    """Require loads to be told and to fit. One that the world overloaded takes nothing more."""
    requests = step.facts.requests
    for route in step.routes:
        vehicle = step.facts.vehicles.get(route.vehicle_id)
        aboard = {
            request_id: requests[request_id]
            for request_id, status in step.after.statuses.items()
            if (status.state, status.vehicle_id) == ("aboard", route.vehicle_id)
        }
        for stop in route.stops:
            taken = _work(stop, aboard, requests)
            total: Counter[str] = Counter()
            for request in aboard.values():
                total.update(request.demand)
            for unit, limit in vehicle.capacity.items() if vehicle else ():
                name = f"after {stop.stop_id}, {route.vehicle_id} carries"
                told = stop.load.get(unit, 0)
                cause = f"{name} {total[unit]:g} {unit}, and says {told:g}"
                require(told >= total[unit] - SLACK_AMOUNT, "capacity", cause)
                at_hand = stop.locked and stop is route.stops[0]
                if not at_hand and any(request.demand.get(unit) for request in taken):
                    cause = f"{name} {told:g} {unit}, and has room for {limit:g}"
                    require(told <= limit + SLACK_AMOUNT, "capacity", cause)


def _work(stop: Stop, aboard: dict[str, Request], requests: dict[str, Request]) -> list[Request]:
    """Change what is aboard as the stop does, and return what it takes on."""
    taken = []
    if stop.kind in ("depot", "end"):
        for request_id in [key for key, request in aboard.items() if request.delivery is None]:
            del aboard[request_id]
        taken = [requests[request_id] for request_id in stop.loading or ()]
    elif stop.kind == "pickup":
        taken = [requests[stop.request_id or ""]]
    elif stop.kind == "delivery":
        aboard.pop(stop.request_id or "", None)
    aboard.update({request.request_id: request for request in taken})
    return taken
