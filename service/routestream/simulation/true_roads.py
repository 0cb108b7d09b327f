"""The roads that simulated drivers drive on when a fleet does not drive straight lines."""

from functools import cache

from routestream.simulation.geometry import Legs
from routestream.simulation.scenario import Scenario
from routestream.text import BadInput
from routestream.travel import TravelError
from routestream.travel.roads import Roads
from routestream_schemas import FleetConfigured, Location, StraightTravel, Travel


def true_legs(scenario: Scenario, roads: Roads, travel: Travel | None = None) -> Legs | None:
    """The legs of `travel`, by default the fleet's own. None stands for its straight lines."""
    if travel is None:
        travel = next(e.travel for e in scenario.events if isinstance(e, FleetConfigured))
        if isinstance(travel, StraightTravel):
            return None
    return legs_of(scenario, roads, travel)


def legs_of(scenario: Scenario, roads: Roads, travel: Travel) -> Legs:
    """The legs of any travel. Raises BadInput if the settings do not have it."""
    try:
        roads.open(travel)
    except TravelError as error:
        raise BadInput(f"{scenario.name}: {error}") from None

    @cache
    def leg(origin: Location, goal: Location) -> tuple[float, float]:
        try:
            return roads.drive(travel, origin, goal)
        except TravelError as error:
            raise BadInput(f"{scenario.name}: {error}") from None

    return leg
