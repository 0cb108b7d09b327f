"""What the solver is asked: stops, vehicles and depots as columns of numbers.

Units are the caller's, one each for time, distance, load and cost. Numbers are whole, but for
factors and for the rates that say they are real. Every column takes one value for all rows or one
value a row. A route is a sequence of stop numbers, in which `~d` (that is, `-1 - d`) is a stop at
depot `d`.
"""

# The column declarations below return `dataclasses.field`, which is safe as a default.
# ruff: noqa: RUF009

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Final

from numpy.typing import ArrayLike

NO_LIMIT: Final = 2**40
"""The largest time, distance or load. As a bound it means that there is none."""

REQUIRED: Final = -1
"""The prize of a stop that is worth more than any cost."""

NONE: Final = -1
"""In a column of place, stop, depot or vehicle numbers: none in particular."""


def _whole(default: int, low: int = 0, high: int = NO_LIMIT) -> Any:
    """Declares an optional column, which is checked and copied to the record field of its name."""
    return field(default=default, metadata={"low": low, "high": high})


def _time(default: int) -> Any:
    """Declares an optional column of points in time."""
    return field(default=default, metadata={"low": -NO_LIMIT, "high": NO_LIMIT, "time": True})


def _real(default: float, low: float = 0, high: float = NO_LIMIT) -> Any:
    """Declares an optional column of rates or factors."""
    return field(default=float(default), metadata={"low": low, "high": high, "real": True})


class ProblemError(ValueError):
    """A problem, warm start or stopping rule is malformed. The message names the field."""


class Kind(IntEnum):
    """Where a stop's amount comes from, or goes."""

    DELIVERY = 0
    """Loaded at the depot where its trip begins."""
    PICKUP = 1
    """Carried to the depot where its trip ends."""
    VISIT = 2
    """Carries nothing."""
    SHIPMENT_PICKUP = 3
    """Carried to its `partner`, later on the same route."""
    SHIPMENT_DELIVERY = 4
    """Brought from its `partner`."""
    ABOARD = 5
    """A delivery already on its `vehicle`."""


@dataclass(frozen=True)
class Matrices:
    """Travel from row place to column place. C-ordered `int32` arrays are used without a copy.

    Only the cells between places that the problem names are read. Without `duration`, a unit of
    distance takes a unit of time.
    """

    distance: ArrayLike
    duration: ArrayLike | None = None


@dataclass(frozen=True)
class Points:
    """Straight lines between places in two or three dimensions; no matrix is ever stored.

    A distance is `floor(length + rounding)`, and a duration is `floor(distance * pace + 0.5)`.
    """

    coordinates: ArrayLike
    pace: float = 1.0
    rounding: float = 0.5


@dataclass(frozen=True)
class Stops:
    """The work. A shipment is two stops; its prize, vehicle and group are read at its pickup."""

    place: ArrayLike
    kind: ArrayLike = Kind.DELIVERY
    amount: ArrayLike = 0
    """One number a stop, or a row of them with a column for each dimension of capacity."""
    service: ArrayLike = 0
    setup: ArrayLike = 0
    """Added to the service, unless the stop before (or a start `set_up`) is at the same place."""
    earliest: ArrayLike = 0
    latest: ArrayLike = NO_LIMIT
    """With `earliest`, bounds the start of the work."""
    gaps: ArrayLike = ()
    """Rows of (stop, closes, reopens): work may not start strictly between the two times.

    A fourth number is the soft end of the window that closes there.
    """
    partner: ArrayLike = NONE
    """The other stop of a shipment."""
    depot: ArrayLike = NONE
    """The only depot that has this delivery, or takes this pickup."""
    ready: ArrayLike = 0
    """The earliest time at which loading this delivery may begin."""
    prize: ArrayLike = REQUIRED
    """The cost of leaving the stop unplanned."""
    accepted: ArrayLike = False
    """Promised work: it is served late if it has to be, and never dropped from a warm start."""
    vehicle: ArrayLike = NONE
    """The only vehicle that may serve it."""
    group: ArrayLike = NONE
    """Its row of `Problem.allowed`."""
    wait_cost: ArrayLike = _real(0)
    """A real cost for each unit of time from `wait_from` until the work starts."""
    wait_from: ArrayLike = _time(0)
    soft_latest: ArrayLike = _time(NO_LIMIT)
    """The soft end of its last window. `latest` stays hard."""
    late_cost: ArrayLike = _real(0)
    """A real cost for each unit of time by which the work starts after its window's soft end."""
    max_ride: ArrayLike = _whole(NO_LIMIT)
    """From the end of its pickup or loading to the start of its delivery or unloading.

    It is read at a delivery, a pickup or a shipment's pickup. For goods aboard, set `latest`.
    """
    route_group: ArrayLike = _whole(NONE, NONE)
    """Requests with the same number share one vehicle. It is read at a shipment's pickup."""
    sequence: ArrayLike = _whole(NONE, NONE)
    """Within a `route_group`, a stop comes before those with a higher number."""
    picked_up: ArrayLike = _whole(False, 0, 1)
    """Whether goods `ABOARD` are a shipment, which is dropped before a break if that can wait."""
    urgency: ArrayLike = _real(0)
    """Breaks ties: a small `wait_cost` that counts only in `Solution.tie_cost`."""


@dataclass(frozen=True)
class Vehicles:
    """The fleet, each vehicle as it stands when planning begins."""

    start: ArrayLike
    """The place it sets off from; this column's length is the size of the fleet."""
    end: ArrayLike = NONE
    """The place it finishes at. `NONE` finishes at the last stop."""
    capacity: ArrayLike = NO_LIMIT
    """One number a vehicle, or a row of them with a column for each dimension."""
    load: ArrayLike = 0
    """Goods aboard that leave at the next depot. `ABOARD` stops are counted besides."""
    start_depot: ArrayLike | None = None
    """The depot that it can load at before setting off. By default, one at its start place."""
    end_depot: ArrayLike | None = None
    """The depot that it can unload at when it finishes. By default, one at its end place."""
    start_time: ArrayLike = 0
    end_time: ArrayLike = NO_LIMIT
    max_reloads: ArrayLike = 0
    """Depot stops allowed on the route. One that ends the route only unloads, and is free."""
    max_distance: ArrayLike = NO_LIMIT
    max_duration: ArrayLike = NO_LIMIT
    """The longest duty: from setting off, as late as need be, to finishing."""
    fixed_cost: ArrayLike = 0
    """Paid if it serves any stop."""
    distance_cost: ArrayLike = 1
    duration_cost: ArrayLike = 0
    """For each unit of time spent driving."""
    under_way: ArrayLike = False
    """It drives to its end, and pays for that, even with no stops."""
    set_up: ArrayLike = False
    """Setup is already done at its start place."""
    worked: ArrayLike = 0
    """Time already spent driving and serving, which `Problem.balance_cost` counts."""
    fixed_stops: ArrayLike = 0
    """How many of the first entries of its warm-start route stay as they are."""
    breaks: ArrayLike = ()
    """Rows of (vehicle, earliest, latest, duration), taken where the vehicle stands between stops.

    A break is left out when the route is over by its latest start.
    """
    profile: ArrayLike = _whole(0)
    """0 to drive by `Problem.travel`, or k to drive by `Problem.profiles[k - 1]`."""
    driving_factor: ArrayLike = _real(1, 0.001, 1000)
    """Its legs take this many times as long."""
    service_factor: ArrayLike = _real(1, 0, 1000)
    """Its stops' `service` takes this many times as long. Setup and depot stops do not."""
    duty_cost: ArrayLike = _real(0)
    """A real cost for each unit of its duty, with waiting, service and breaks."""
    on_duty_since: ArrayLike = _time(NO_LIMIT)
    """When its duty began, if it already has."""
    max_stops: ArrayLike = _whole(NO_LIMIT)
    """Depot stops do not count."""
    soft_end_time: ArrayLike = _time(NO_LIMIT)
    """Finishing after this is overtime. `end_time` stays hard."""
    overtime_cost: ArrayLike = _real(0)
    """A real cost for each unit of overtime."""
    last_start: ArrayLike = _time(NO_LIMIT)
    """The latest that it begins a request: its loading, its pickup or its visit."""
    max_driving: ArrayLike = _whole(NO_LIMIT)
    """The most that it drives without a break of `driving_break`, taken between stops."""
    driving_break: ArrayLike = _whole(0)
    driven: ArrayLike = _whole(0)
    """How long it has driven since its last such break."""
    shift_of: ArrayLike = _whole(NONE, NONE)
    """Rows with the same number are shifts of one vehicle, over which a `route_group` may spread.

    They must not overlap in time.
    """


@dataclass(frozen=True)
class Depots:
    """Where deliveries are loaded and pickups unloaded."""

    place: ArrayLike = (0,)
    service: ArrayLike = 0
    """The length of a depot stop. At a vehicle's start it is paid only if something is loaded."""
    earliest: ArrayLike = _time(-NO_LIMIT)
    latest: ArrayLike = _time(NO_LIMIT)
    """With `earliest`, bounds the start of loading and unloading."""
    gaps: ArrayLike = ()
    """Rows of (depot, closes, reopens): neither may start strictly between the two times."""


@dataclass(frozen=True)
class Problem:
    """A fleet's remaining work. A static instance is the case where nothing has moved yet."""

    travel: Matrices | Points
    stops: Stops
    vehicles: Vehicles
    depots: Depots = field(default_factory=Depots)
    allowed: ArrayLike | None = None
    """Booleans, a row for each group of stops and a column for each vehicle: who may serve it."""
    traffic: ArrayLike = ()
    """Rows of (start, end, factor), not overlapping: driving then takes `factor` times as long."""
    change_cost: int = 0
    """For each request of the warm start that goes to another vehicle, or out of its order."""
    balance_cost: float = 0.0
    """Times the square of each vehicle's time spent driving and serving, rounded down."""
    late_stop_cost: int = 0
    """For each stop that starts late, and each vehicle that finishes late."""
    late_time_cost: int = 0
    """For each unit of that lateness."""
    kilometre_cost: int = 1
    """What a kilometre costs. The paper's temperature is in kilometres."""
    profiles: Sequence[Matrices | Points] = ()
    """Further ways to travel between the same places, for `Vehicles.profile`."""
    call_weight: int = 0
    """Breaks ties as `Stops.urgency` does: paid for each stop at another place than the last."""
