"""Planning a request again when a later version of it arrives."""

from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.insertion import assign, inserted
from routestream.dispatch.planning.locking import locked_stops
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.tours import tours_of
from routestream.dispatch.requests.edits import is_no_harder
from routestream.dispatch.requests.validation import defect_of
from routestream_schemas import Request

_TASKS: Final = ("pickup", "delivery", "visit")
_PLANNED_BY: Final = (*_TASKS, "demand", "depot_id", "ready_at", "skills", "max_ride_s", "group")


def same_kind(before: Request, after: Request) -> bool:
    """Whether two versions of a request have the same kinds of task."""
    return all((getattr(before, name) is None) == (getattr(after, name) is None) for name in _TASKS)


def plan_edit(planner: Planner, request: LiveRequest, before: Request, changes: Changes) -> None:
    """Fit the plan to a request that has just been updated from `before`."""
    context, spec, vehicle = planner.context, request.spec, request.vehicle
    if context.config is None or all(getattr(before, n) == getattr(spec, n) for n in _PLANNED_BY):
        planner.requests.refresh(request, changes)
        if vehicle:  # its prices may have changed
            changes.times_moved(vehicle)
        elif context.config is not None:
            planner.requests.retry(request, changes)
    elif (
        vehicle
        and same_kind(before, spec)
        and (is_no_harder(before, spec) or _is_committed(context, vehicle, request, before))
    ):
        _update_in_place(planner, vehicle, request, changes)
    else:
        _place_again(planner, request, changes)


def _is_committed(
    context: Context, vehicle: Vehicle, request: LiveRequest, before: Request
) -> bool:
    spec = request.spec
    loaded_as_planned = (spec.depot_id, spec.ready_at) == (before.depot_id, before.ready_at)
    if request.from_depot and not (request.aboard or request.transfer or loaded_as_planned):
        return False
    fixed = [vehicle.progress.current_stop, *locked_stops(context, vehicle)]
    return request.allows(vehicle) and any(stop in fixed for stop in request.stops)


def _update_in_place(
    planner: Planner, vehicle: Vehicle, request: LiveRequest, changes: Changes
) -> None:
    """The request keeps its place, unless it can no longer be served."""
    machine, requests, current = planner.machine, planner.requests, vehicle.progress.current_stop
    new = requests.replace_stops(request)
    planner.routes.exchange_stops(vehicle, new)
    if current is not None and current in new:
        if new[current].location != current.location:
            machine.abandon(vehicle, changes)
        machine.redirect(vehicle, new[current], changes)
    requests.stops.release(list(new))
    changes.route_disrupted(vehicle)
    if not request.aboard and (defect := defect_of(planner.context, request)) is not None:
        requests.set_defect(request, defect)
        machine.replan(request, changes)


def _place_again(planner: Planner, request: LiveRequest, changes: Changes) -> None:
    """Changed work is new work, unless it is aboard. Its own vehicle is asked first."""
    vehicle = request.vehicle
    planner.machine.replan(request, changes)
    planner.requests.start_over(request)
    if vehicle and vehicle.available and request.stops and request.defect is None:
        routes = inserted(planner, [request], only=tours_of(vehicle), reopen=not vehicle.closed)
        for dropped in assign(planner, routes, changes):
            changes.needs_place(dropped)
