"""A tour is one shift of one vehicle. Each has its own route, and is one vehicle to the solver.

A `Vehicle` stands for its present shift, so a fleet without `shifts` has no other kind of tour.
"""

from typing import NamedTuple

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import Route
from routestream.dispatch.model.units import HORIZON, NEVER, millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.position import may_turn


class LaterShift(NamedTuple):
    """A shift after the vehicle's present one. It starts afresh, at the vehicle's start."""

    vehicle: Vehicle
    hours: tuple[int, int]

    @property
    def route(self) -> Route:
        """Its stops, without breaks or the end."""
        return self.vehicle.later.get(self.hours[0], [])


Tour = Vehicle | LaterShift
Routes = dict[Tour, Route]


def vehicle_of(tour: Tour) -> Vehicle:
    """The vehicle that drives the tour."""
    return tour if isinstance(tour, Vehicle) else tour.vehicle


def tours_of(vehicle: Vehicle) -> list[Tour]:
    """The vehicle's present shift, and then its later ones."""
    return [vehicle, *(LaterShift(vehicle, hours) for hours in vehicle.settings.later_shifts)]


def hours_of(tour: Tour) -> tuple[int, int]:
    """The start and the end of the tour's shift."""
    return tour.settings.hours if isinstance(tour, Vehicle) else tour.hours


def hard_end(tour: Tour) -> int:
    """When the tour must be over: after any overtime that it may have, and before the next."""
    settings, (start, end) = vehicle_of(tour).settings, hours_of(tour)
    spec = settings.spec
    if not (spec.finish_after_shift or spec.max_overtime_s):
        return end
    end = NEVER if spec.finish_after_shift else end + millis(spec.max_overtime_s)
    return min(end, next((opens for opens, _ in settings.later_shifts if opens > start), NEVER))


def last_start(tour: Tour) -> int:
    """The latest time at which the tour may begin a request."""
    return hours_of(tour)[1] if vehicle_of(tour).spec.finish_after_shift else hard_end(tour)


def trips_left(vehicle: Vehicle) -> int | None:
    """How many more times the vehicle may set off from a depot in its present shift."""
    limit = vehicle.spec.max_trips
    return None if limit is None else max(limit - vehicle.progress.shift.trips, 0)


def is_on_duty(context: Context, tour: Tour) -> bool:
    """Whether the tour has work or could have. Not so once it is over, or if it is years away."""
    if isinstance(tour, LaterShift):
        vehicle, soon = tour.vehicle, tour.hours[0] <= context.now + HORIZON
        return vehicle.available and soon and tour.hours in vehicle.settings.later_shifts
    if tour.route or any(request.stops for request in tour.cargo.aboard.values()):
        return tour.available
    if not tour.available or last_start(tour) < context.now:
        return False
    return tour.settings.hours[0] <= context.now + HORIZON and _may_drive(context, tour)


def takes_work(context: Context, tour: Tour) -> bool:
    """Whether the tour may be given work that it does not have."""
    vehicle = vehicle_of(tour)
    return not vehicle.closed and vehicle.takes_new_work and is_on_duty(context, tour)


def _may_drive(context: Context, vehicle: Vehicle) -> bool:
    """False if it is at or bound for a depot that it has no trip left to leave."""
    if trips_left(vehicle) != 0:
        return True
    current = vehicle.progress.current_stop
    if current is None or current.kind == "break":
        return vehicle.progress.depot is None
    if current.kind == "end":
        progress, turns = vehicle.progress, may_turn(context, vehicle)
        if turns and progress.place in context.depot_at and not progress.set_up:
            return False  # it has come from a depot, so turning would make that a trip
        return turns or vehicle.settings.end_depot is None
    return current.kind != "depot"
