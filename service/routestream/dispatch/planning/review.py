"""A new look at every request and route, after the roads or the fleet's settings have changed."""

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.requests.validation import defect_of


def review(planner: Planner, changes: Changes) -> None:
    """Find each request's defect again, retry the unassigned ones, and have every route timed."""
    planner.network_revision = planner.context.network.revision
    for request in planner.requests.open.values():
        planner.requests.stops.read_windows(request)
        defect = None if request.aboard else defect_of(planner.context, request)
        # Accepted work outlives a smaller area, but not a place that no road leads to.
        if defect and defect.reason == "outside_area" and request.accepted:
            defect = None
        if defect != request.defect:
            planner.requests.set_defect(request, defect)
            planner.machine.replan(request, changes)
    planner.requests.retry_unassigned(changes)
    for vehicle in planner.vehicles:
        changes.times_moved(vehicle)
    planner.periods.fruitless = 0
