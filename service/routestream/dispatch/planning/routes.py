"""The only writer of vehicles' routes."""

from collections.abc import Mapping

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route, requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.start_state import start_state_of
from routestream.dispatch.requests.book import RequestBook


class RouteTable:
    """Edits routes, for planning and, as its `RouteEdits`, for progress.

    An edit gives the vehicle a new list, so a route that somebody holds never changes under them.
    """

    def __init__(self, context: Context, requests: RequestBook) -> None:
        self._context, self._requests = context, requests

    def assign(self, vehicle: Vehicle, route: Route, changes: Changes) -> None:
        """Give the vehicle this route, and with it the route's requests."""
        if not (vehicle.stops or vehicle.timeline.stops):
            vehicle.busy_since = self._context.now
        self.replace(vehicle, route)
        changes.vehicle_changed(vehicle)
        for request in requests_on(route):
            self._requests.assign(request, vehicle, changes)

    def replace(self, vehicle: Vehicle, route: Route) -> None:
        """Give the vehicle another route for the requests that it already has."""
        vehicle.route = route

    def insert(self, vehicle: Vehicle, index: int, stop: LiveStop) -> None:
        """Put a depot, or a stop that is already the vehicle's, on its route."""
        self.replace(vehicle, [*vehicle.route[:index], stop, *vehicle.route[index:]])

    def remove(self, vehicle: Vehicle, stop: LiveStop) -> None:
        """Take the first call at this stop off the vehicle's route, if there is one."""
        if stop in vehicle.route:
            index = vehicle.route.index(stop)
            self.replace(vehicle, vehicle.route[:index] + vehicle.route[index + 1 :])

    def remove_request(self, vehicle: Vehicle, request: LiveRequest) -> None:
        """Take the request's stops off the vehicle's route."""
        self.replace(vehicle, [stop for stop in vehicle.route if stop.request is not request])

    def clear(self, vehicle: Vehicle) -> None:
        """Take everything off the vehicle's route."""
        self.replace(vehicle, [])

    def exchange_stops(self, vehicle: Vehicle, new: Mapping[LiveStop, LiveStop]) -> None:
        """Put new stops in the places of old ones."""
        self.replace(vehicle, [new.get(stop, stop) for stop in vehicle.route])

    def refit_depots(self, vehicle: Vehicle) -> None:
        """Have the route call at the fleet's depots as they now are, and not at those it lost."""
        depots = self._context.depots
        kept = (stop for stop in vehicle.route if stop.request or stop.name in depots)
        self.replace(vehicle, [stop if stop.request else depots[stop.name] for stop in kept])

    def drop_first_times(self, vehicle: Vehicle) -> None:
        """Take the first row off the vehicle's timeline: that stop was done exactly as planned."""
        vehicle.timeline = vehicle.timeline._replace(stops=vehicle.timeline.stops[1:])

    def start_shift(self, vehicle: Vehicle) -> None:
        """Plan the vehicle's breaks from now on, as it starts afresh."""
        vehicle.busy_since = self._context.now

    def free_at(self, vehicle: Vehicle) -> int:
        """When the vehicle is planned to be done with its current stop."""
        return start_state_of(self._context, vehicle, []).time
