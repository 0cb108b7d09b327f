"""How far a route is past each of its hard limits.

To check a new limit, write a function that yields its `Overrun`s and add it to `_MEASURES`.
"""

from math import inf

from routestream.simulation.checker.overruns import deadlines, driving_time, ride_time, shifts
from routestream.simulation.checker.overruns.overrun import Overrun
from routestream.simulation.checker.step import Step
from routestream_schemas import Stop, VehicleRegistered

__all__ = ["Overrun", "Overruns", "overruns"]

Overruns = dict[tuple[str, str], Overrun]

_MEASURES = (
    deadlines.windows,
    deadlines.promises,
    deadlines.depot_hours,
    shifts.shift_limits,
    driving_time.driving_time,
    ride_time.ride_time,
)


def overruns(step: Step, vehicle: VehicleRegistered, stops: list[Stop]) -> Overruns:
    """Return the overruns of a vehicle that has these stops, by limit and subject."""
    measured = (each for measure in _MEASURES if stops for each in measure(step, vehicle, stops))
    return {(each.limit, each.subject): each for each in measured if each.amount > -inf}
