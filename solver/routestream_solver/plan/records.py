"""The records that describe the problem and the plan.

Nodes are numbered: stops first, then each vehicle's start, each vehicle's end, and spare nodes that
serve as depot stops. A route has its vehicle's number.
"""

from typing import Final

from routestream_solver.jit.rows import Int16, Int32, Row
from routestream_solver.problem import Kind

DELIVERY: Final = int(Kind.DELIVERY)
PICKUP: Final = int(Kind.PICKUP)
VISIT: Final = int(Kind.VISIT)
SHIPMENT_PICKUP: Final = int(Kind.SHIPMENT_PICKUP)
SHIPMENT_DELIVERY: Final = int(Kind.SHIPMENT_DELIVERY)
ABOARD: Final = int(Kind.ABOARD)
DEPOT: Final = 6
START: Final = 7
END: Final = 8

POOL: Final = -1
"""The route of a node that is unplanned."""
REMOVED: Final = -2
"""The route of a node that the current iteration has removed and not yet put down."""

NEVER: Final = 2**62
"""Above every cost and time."""


class Node(Row):
    """A node's place in the plan, in one cache line."""

    prev: Int32
    next: Int32
    route: Int32
    place: Int32
    arc_in: int
    arc_out: int
    leave: int
    """The earliest time of leaving it, breaks aside."""
    latest: int
    """The latest arrival that keeps the rest of the route on time, breaks aside."""
    elapsed: int
    """Driving and work until leaving it. Kept up in rich problems only, as are the next two."""
    trip: Int32
    """The start or depot stop that its trip begins with."""
    sink: Int16
    """The depot that its trip ends at."""
    fixed: bool
    dirty: bool


class Need(Row):
    """The part of a node's description that the inner loops read."""

    earliest: int
    limit: int
    """The latest start allowed: `Stop.due`, or later for accepted work that is already late."""
    service: int
    amount: int
    """In the first dimension."""


class Stop(Row):
    """The rest of a node's description."""

    due: int
    setup: int
    ready: int
    prize: int
    absences: int
    """How often the search has failed to place it, plus one."""
    kind: Int32
    partner: Int32
    lead: Int32
    """The stop that stands for its request: itself, or its shipment's pickup if not fixed."""
    depot: Int32
    vehicle: Int32
    group: Int32
    first_gap: Int32
    end_gap: Int32
    old_vehicle: Int32
    """Its vehicle in the warm start."""
    old_position: Int32
    """Its position in the warm start."""
    slot: Int32
    """Its index in the pool."""
    row: Int32
    """Where a candidate last had it."""
    sweep_index: Int32
    """Its index in `Workspace.sweep`."""
    best_next: Int32
    best_depot: Int32
    accepted: bool
    excused: bool
    """It is fixed where it should not be."""
    has_neighbours: bool


class Route(Row):
    """A route's totals."""

    cost: int
    distance: int
    room: int
    """Spare capacity if the problem is plain, else no limit; negative on a closed route."""
    elapsed: int
    finish: int
    count: Int32
    """Of stops, depot stops aside."""
    reloads: Int32
    moved: Int32
    dirty: bool


class Vehicle(Row):
    """A vehicle's terms, and what the search notes about it that is never undone."""

    distance_cost: int
    fixed_cost: int
    max_distance: int
    duration_cost: int
    max_duration: int
    worked: int
    max_reloads: Int32
    fixed_stops: Int32
    anchor: Int32
    """The last node that may not move."""
    first_break: Int32
    end_break: Int32
    vehicle_type: Int32
    slot: Int32
    """Its index in `Workspace.members`."""
    under_way: bool
    set_up: bool
    idle: bool
    closed: bool
    """Its route is another thread's, or cannot be repaired."""
    unsaved: bool
    """Its route has changed since the best plan was saved."""
    seen: bool


class VehicleType(Row):
    """Vehicles that are alike in every way. The idle ones come first among its members."""

    first: Int32
    idle: Int32
    slot: Int32
    """Its index in `Workspace.idle_types`."""


class DepotSite(Row):
    place: int
    service: int


class Point(Row):
    x: float
    y: float
    z: float


class Gap(Row):
    closes: int
    reopens: int


class TrafficPeriod(Row):
    start: int
    end: int
    factor: float


class VehicleBreak(Row):
    """A break, and where the last candidate of its vehicle put it."""

    earliest: int
    latest: int
    duration: int
    start: int
    row: Int32
    """The candidate's row that it comes before, or `NONE` if it is left out."""


class Peak(Row):
    """A node's loads in one dimension."""

    load: int
    before: int
    """The most aboard from its trip's start until leaving it."""
    after: int
    """The most aboard from leaving it until its trip's end."""


class SweepEntry(Row):
    stop: int
    along: float


class Neighbour(Row):
    stop: Int32
    distance: Int32
    """The shorter of the two ways, cut off at what the field holds."""


class Visit(Row):
    """One row of a candidate. Only `node` is given; evaluating fills in the rest."""

    node: Int32
    last_delivery: Int32
    """For a start or depot stop: the last row that it loads for, or `NONE`."""
    distance: int
    drive: int
    """The leg's duration without traffic."""
    work: int
    ready: int
    loaded: int
    free: int
    arrival: int
    start: int
    elapsed: int
    leave: int
    slack: int
