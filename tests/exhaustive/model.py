"""A small problem as plain records, and the same problem as the solver takes it."""

import math
from dataclasses import dataclass, field, fields

from routestream_solver.problem import (
    NO_LIMIT,
    NONE,
    REQUIRED,
    Depots,
    Kind,
    Matrices,
    Points,
    Problem,
    Stops,
    Vehicles,
)


@dataclass
class Stop:
    place: int
    kind: Kind = Kind.DELIVERY
    amount: tuple = (0,)
    service: int = 0
    setup: int = 0
    earliest: int = 0
    latest: int = NO_LIMIT
    gaps: tuple = ()
    partner: int = NONE
    depot: int = NONE
    ready: int = 0
    prize: int = REQUIRED
    accepted: bool = False
    vehicle: int = NONE
    group: int = NONE
    wait_cost: float = 0
    wait_from: int = 0
    soft_latest: int = NO_LIMIT
    late_cost: float = 0
    max_ride: int = NO_LIMIT
    route_group: int = NONE
    sequence: int = NONE
    urgency: float = 0


@dataclass
class Van:
    start: int = 0
    end: int = 0
    capacity: tuple = (NO_LIMIT,)
    load: tuple = (0,)
    start_depot: int = 0
    end_depot: int = 0
    start_time: int = 0
    end_time: int = NO_LIMIT
    max_reloads: int = 0
    max_distance: int = NO_LIMIT
    max_duration: int = NO_LIMIT
    fixed_cost: int = 0
    distance_cost: int = 1
    duration_cost: int = 0
    under_way: bool = False
    set_up: bool = False
    worked: int = 0
    fixed_stops: int = 0
    breaks: tuple = ()
    profile: int = 0
    driving_factor: float = 1
    service_factor: float = 1
    duty_cost: float = 0
    on_duty_since: int = NO_LIMIT
    max_stops: int = NO_LIMIT
    soft_end_time: int = NO_LIMIT
    overtime_cost: float = 0
    last_start: int = NO_LIMIT
    max_driving: int = NO_LIMIT
    driving_break: int = 0
    driven: int = 0
    shift_of: int = NONE


@dataclass
class Day:
    """Depot d is at place d."""

    travel: Matrices | Points
    stops: list
    vans: list
    depot_service: tuple = (0,)
    allowed: list | None = None
    traffic: tuple = ()
    change_cost: int = 0
    balance_cost: float = 0.0
    late_stop_cost: int = 0
    late_time_cost: int = 0
    profiles: tuple = ()
    call_weight: int = 0
    depot_hours: tuple = (-NO_LIMIT, NO_LIMIT, ())
    """Of every depot: when it opens, when it closes, and its gaps."""
    start: list | None = None
    """The warm start."""
    legs: dict = field(default_factory=dict, repr=False, compare=False)

    def leg(self, a, b, van=None):
        """Distance and duration."""
        if b == NONE:
            return 0, 0
        profile, factor = (van.profile, van.driving_factor) if van else (0, 1)
        if (a, b, profile, factor) not in self.legs:
            travel = (self.travel, *self.profiles)[profile]
            if isinstance(travel, Matrices):
                distance = travel.distance[a][b]
                duration = (travel.duration or travel.distance)[a][b]
            else:
                length = math.dist(travel.coordinates[a], travel.coordinates[b])
                distance = math.floor(length + travel.rounding)
                duration = math.floor(distance * travel.pace + 0.5)
            self.legs[a, b, profile, factor] = distance, math.floor(duration * factor + 0.5)
        return self.legs[a, b, profile, factor]

    def head(self, number):
        """The stop at which a request's prize, vehicle and group are read."""
        stop = self.stops[number]
        return self.stops[stop.partner] if stop.kind == Kind.SHIPMENT_DELIVERY else stop

    def problem(self):
        depots, (opens, closes, gaps) = range(len(self.depot_service)), self.depot_hours
        gaps = [(depot, *gap) for depot in depots for gap in gaps]
        return Problem(
            self.travel,
            Stops(**_columns(self.stops, rows="gaps")),
            Vehicles(**_columns(self.vans, rows="breaks")),
            Depots(depots, self.depot_service, opens, closes, gaps),
            self.allowed,
            self.traffic,
            self.change_cost,
            self.balance_cost,
            self.late_stop_cost,
            self.late_time_cost,
            profiles=self.profiles,
            call_weight=self.call_weight,
        )


def _columns(records, rows):
    columns = {f.name: [getattr(each, f.name) for each in records] for f in fields(records[0])}
    columns[rows] = [(owner, *row) for owner, own in enumerate(columns[rows]) for row in own] or ()
    return columns
