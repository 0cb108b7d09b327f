"""Immediate insertion: each waiting request goes to its cheapest feasible place."""

from collections.abc import Iterable, Sequence

from routestream.dispatch.planning.draft import Draft
from routestream.dispatch.planning.flaws import is_too_far_ahead
from routestream.dispatch.planning.outset import takes_work
from routestream.dispatch.planning.reasons import explain
from routestream.dispatch.planning.routes import assign
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.request import Hindrance, LiveRequest
from routestream.dispatch.state.states import Step
from routestream.dispatch.state.stop import Route
from routestream.dispatch.state.vehicle import Vehicle
from routestream_solver import insert


def place_waiting(plan: LivePlan) -> None:
    """Mend the shaken routes, and answer every offered request. One solver call serves all."""
    _place(plan)
    if plan.shaken:  # goods that had to stay aboard may have taken other work's room
        _place(plan)


def _place(plan: LivePlan) -> None:
    offered, shaken = plan.unplaced, plan.shaken
    plan.unplaced, plan.shaken = {}, {}
    waiting = sorted(filter(_is_waiting, offered), key=lambda request: request.serial)
    plan.cause = next(reversed(offered.values()), plan.cause)
    loose = [request for request in waiting if placeable(plan, request)]
    # Most shaken routes still hold, and it takes no other vehicle to see that.
    needed = loose or inserted(plan, [each for each in shaken if each.route], [])
    dropped = assign(plan, inserted(plan, plan.vehicles.values(), loose)) if needed else []
    for request in filter(_is_waiting, waiting + dropped):
        if request.vehicle and request.vehicle.available:
            _keep_aboard(plan, request.vehicle, request)
        else:
            set_aside(plan, request, request.hindrance or explain(plan, request))


def inserted(
    plan: LivePlan, vehicles: Iterable[Vehicle], requests: Sequence[LiveRequest]
) -> dict[Vehicle, Route]:
    """The routes that change when the requests are added. Changes nothing itself."""
    routes = {vehicle: vehicle.route for vehicle in vehicles if takes_work(plan, vehicle)}
    if not routes:
        return {}
    draft = Draft(plan, routes, requests)
    return draft.changes(insert(draft.problem, draft.routes).routes) if draft.stops else {}


def placeable(plan: LivePlan, request: LiveRequest) -> bool:
    """Whether the solver may be asked about a request that is on no route."""
    if request.vehicle is not None:
        return request.vehicle.available
    return request.flaw is None and not is_too_far_ahead(plan, request)


def set_aside(plan: LivePlan, request: LiveRequest, hindrance: Hindrance) -> None:
    if request.state != "unassigned" or hindrance != request.hindrance:
        plan.move(request, Step.SET_ASIDE)
        request.hindrance = hindrance


def _is_waiting(request: LiveRequest) -> bool:
    vehicle = request.vehicle
    if vehicle is None or not vehicle.available:
        return True
    return any(stop is not vehicle.head and stop not in vehicle.route for stop in request.stops)


def _keep_aboard(plan: LivePlan, vehicle: Vehicle, request: LiveRequest) -> None:
    """Goods on a working vehicle are delivered by it, whatever limit that breaks."""
    missing = [stop for stop in request.stops if stop not in vehicle.stops]
    assign(plan, {vehicle: vehicle.route + missing})
    plan.shake(vehicle)
