"""What progress needs of routes, which planning alone writes."""

from typing import Protocol

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route
from routestream.dispatch.model.vehicle import Vehicle


class RouteEdits(Protocol):
    """The edits that follow from what a vehicle really did. None of them chooses a better route."""

    def assign(self, vehicle: Vehicle, route: Route, changes: Changes) -> None:
        """Give the vehicle this route, and with it the route's requests."""

    def insert(self, vehicle: Vehicle, index: int, stop: LiveStop) -> None:
        """Put a depot, or a stop that is already the vehicle's, on its route."""

    def remove(self, vehicle: Vehicle, stop: LiveStop) -> None:
        """Take the first call at this stop off the vehicle's route, if there is one."""

    def remove_request(self, vehicle: Vehicle, request: LiveRequest) -> None:
        """Take the request's stops off the vehicle's route."""

    def clear(self, vehicle: Vehicle) -> None:
        """Take everything off the vehicle's route."""

    def drop_first_times(self, vehicle: Vehicle) -> None:
        """Take the first row off the vehicle's timeline: that stop was done exactly as planned."""

    def start_shift(self, vehicle: Vehicle) -> None:
        """Plan the vehicle's breaks from now on, as it starts afresh."""

    def free_at(self, vehicle: Vehicle) -> int:
        """When the vehicle is planned to be done with its current stop."""
