"""Turns routes into timelines: the solver's schedule, with the fleet's waiting policy applied."""

from collections import Counter
from collections.abc import Iterable, Mapping

from routestream.dispatch.model.stop import Route, Timeline
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.costs import request_costs, vehicle_costs
from routestream.dispatch.planning.model_tours import TourRow
from routestream.dispatch.planning.nights import with_nights_at_home
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.timed_stops import timed_stops
from routestream.dispatch.planning.tours import Tour, hours_of, tours_of, vehicle_of
from routestream.dispatch.planning.waiting import schedule_with_hold
from routestream_solver import NONE, Schedule


def retime(planner: Planner, vehicles: Iterable[Vehicle]) -> None:
    """Bring these vehicles' timelines up to date."""
    for vehicle in list(vehicles):
        planner.model.tours.outdate(vehicle)
        vehicle.timeline = _whole_timeline(planner, vehicle, vehicle.route)
        planner.outdated.pop(vehicle, None)


def timelines(planner: Planner, routes: Mapping[Vehicle, Route]) -> dict[Vehicle, Timeline]:
    """How each vehicle's day would go on with this route in its present shift. Changes nothing."""
    return {vehicle: _whole_timeline(planner, vehicle, route) for vehicle, route in routes.items()}


def tour_timeline(planner: Planner, tour: Tour, route: Route, not_before: int = 0) -> Timeline:
    """How one shift would go on with this route. A later one begins no sooner than `not_before`."""
    vehicle = vehicle_of(tour)
    under_way = tour is vehicle and (vehicle.progress.current_stop or not vehicle.progress.parked)
    if not (vehicle.available and (route or under_way)):
        return Timeline([])
    route = with_nights_at_home(planner, tour, route)
    if not_before > hours_of(tour)[0]:
        return timeline_of(planner, *planner.model.schedule(tour, route, not_before), route)
    return timeline_of(planner, *schedule_with_hold(planner, tour, route), route)


def timeline_of(planner: Planner, row: TourRow, times: Schedule, route: Route) -> Timeline:
    """The solver's schedule of a tour, in the fleet's terms."""
    stops = timed_stops(planner, row, times, route)
    distance = sum(times.distance.tolist()) + row.state.leg.distance
    costs = vehicle_costs(planner.context, row, times, stops, distance)
    if planner.model.stops.prices_time:
        costs |= request_costs(planner.context, stops)
    return Timeline(stops, distance, costs, times.violation.cause if times.violation else None)


def _whole_timeline(planner: Planner, vehicle: Vehicle, route: Route) -> Timeline:
    present = tour_timeline(planner, vehicle, route)
    if not vehicle.later:
        return present
    rows, costs, distance = list(present.stops), Counter(present.costs), present.distance
    for tour in tours_of(vehicle)[1:]:
        shift = tour_timeline(planner, tour, tour.route, rows[-1].end if rows else 0)
        rows += shift.stops
        costs.update(shift.costs)
        distance += shift.distance
    rests = [row.stop for row in rows if row.stop.kind == "break" and row.stop.slot == NONE]
    for number, stop in enumerate(rests, vehicle.progress.shift.driving_breaks + 1):
        stop.name = f"break/driving/{number}"  # numbered on through the shifts, to stay unique
    later = rows[len(present.stops) :]
    return present._replace(distance=distance, costs=dict(costs), later=later)
