"""The only writer of vehicles' routes."""

from collections.abc import Callable, Mapping

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route, requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.model_tours import ModelTours
from routestream.dispatch.planning.start_state import start_state_of
from routestream.dispatch.planning.tours import Tour, vehicle_of
from routestream.dispatch.requests.book import RequestBook


class RouteTable:
    """Edits routes, for planning and, as its `RouteEdits`, for progress.

    An edit gives the vehicle a new list, so a route that somebody holds never changes under them.
    """

    def __init__(self, context: Context, requests: RequestBook, tours: ModelTours) -> None:
        self._context, self._requests, self._tours = context, requests, tours

    def assign(self, vehicle: Tour, route: Route, changes: Changes) -> None:
        """Give the vehicle, or one of its later shifts, this route and the route's requests."""
        tour, vehicle = vehicle, vehicle_of(vehicle)
        if isinstance(tour, Vehicle):
            if not (vehicle.stops or vehicle.timeline.stops):
                vehicle.busy_since = self._context.now
            self.replace(vehicle, route)
        else:
            self._replace_later(vehicle, vehicle.later | {tour.hours[0]: route})
        changes.vehicle_changed(vehicle)
        for request in requests_on(route):
            self._requests.assign(request, vehicle, changes)

    def replace(self, vehicle: Vehicle, route: Route) -> None:
        """Give the vehicle another route for the requests that it already has."""
        vehicle.route = route
        self._tours.outdate(vehicle)

    def insert(self, vehicle: Vehicle, index: int, stop: LiveStop) -> None:
        """Put a depot, or a stop that is already the vehicle's, on its route."""
        self.replace(vehicle, [*vehicle.route[:index], stop, *vehicle.route[index:]])

    def remove(self, vehicle: Vehicle, stop: LiveStop) -> None:
        """Take the first call at this stop off the vehicle's route, if there is one."""
        if stop in vehicle.route:
            index = vehicle.route.index(stop)
            self.replace(vehicle, vehicle.route[:index] + vehicle.route[index + 1 :])
        elif stop.request and vehicle.later:
            self._edit(vehicle, lambda route: [each for each in route if each is not stop])

    def remove_request(self, vehicle: Vehicle, request: LiveRequest) -> None:
        """Take the request's stops off the vehicle's routes."""
        self._edit(vehicle, lambda route: [stop for stop in route if stop.request is not request])

    def clear(self, vehicle: Vehicle) -> None:
        """Take everything off the vehicle's routes."""
        self._edit(vehicle, lambda _: [])

    def exchange_stops(self, vehicle: Vehicle, new: Mapping[LiveStop, LiveStop]) -> None:
        """Put new stops in the places of old ones."""
        self._edit(vehicle, lambda route: [new.get(stop, stop) for stop in route])

    def refit_depots(self, vehicle: Vehicle) -> None:
        """Have the routes call at the fleet's depots as they now are, and not at those it lost."""
        depots = self._context.depots

        def refitted(route: Route) -> Route:
            kept = (stop for stop in route if stop.request or stop.name in depots)
            return [stop if stop.request else depots[stop.name] for stop in kept]

        self._edit(vehicle, refitted)

    def drop_first_times(self, vehicle: Vehicle) -> None:
        """Take the first row off the vehicle's timeline: that stop was done exactly as planned."""
        vehicle.timeline = vehicle.timeline._replace(stops=vehicle.timeline.stops[1:])

    def start_shift(self, vehicle: Vehicle) -> None:
        """The vehicle starts afresh. Work planned for this shift follows any that is left over."""
        vehicle.busy_since, opens = self._context.now, vehicle.settings.hours[0]
        due = [
            stop
            for start in sorted(vehicle.later)
            if start <= opens
            for stop in vehicle.later[start]
        ]
        self.replace(vehicle, vehicle.route + due)
        self._replace_later(vehicle, {k: route for k, route in vehicle.later.items() if k > opens})

    def free_at(self, vehicle: Vehicle) -> int:
        """When the vehicle is planned to be done with its current stop."""
        return start_state_of(self._context, vehicle, []).time

    def _edit(self, vehicle: Vehicle, edit: Callable[[Route], Route]) -> None:
        self.replace(vehicle, edit(vehicle.route))
        if vehicle.later:
            self._replace_later(vehicle, {k: edit(route) for k, route in vehicle.later.items()})

    def _replace_later(self, vehicle: Vehicle, later: dict[int, Route]) -> None:
        vehicle.later = {start: route for start, route in later.items() if requests_on(route)}
        self._tours.outdate(vehicle)
