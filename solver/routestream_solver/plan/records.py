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

DEPARTURE: Final = -1
"""In place of a lag's first row: the moment of setting off, after any loading at the start."""

DRIVING_BREAK: Final = -1
NO_BREAK: Final = -2

NEVER: Final = 2**62
"""Above every cost and time."""
HARD: Final = 2.0**64
"""The weight of a rule that may not be broken at any price."""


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
    """The rest of a node's description, in three cache lines: the most often read comes first."""

    kind: Int32
    partner: Int32
    lead: Int32
    """The stop that stands for its request: itself, or its shipment's pickup if not fixed."""
    depot: Int32
    vehicle: Int32
    group: Int32
    row: Int32
    """Where a candidate last had it."""
    picked_up: bool
    accepted: bool
    excused: bool
    """It is fixed where it should not be."""
    has_neighbours: bool
    due: int
    """The hard end that was asked for, from which lateness counts."""
    ready: int
    prize: int
    absences: int
    """How often the search has failed to place it, plus one."""

    wait_cost: float
    wait_from: int
    late_cost: float
    soft_latest: int
    urgency: float
    setup: int
    first_gap: Int32
    end_gap: Int32
    best_next: Int32
    best_depot: Int32

    old_vehicle: Int32
    """Its vehicle in the warm start."""
    old_position: Int32
    """Its position in the warm start."""
    slot: Int32
    """Its index in the pool."""
    sweep_index: Int32
    """Its index in `Workspace.sweep`."""
    max_ride: int
    route_group: int
    sequence: int
    allowance: int
    """By how much it may break the rules in `excused_causes`, on the vehicle `excused_on`."""
    excused_causes: int
    """A bit for each cause of violation."""
    excused_on: int


class Route(Row):
    """A route's totals."""

    cost: int
    """With its `penalty`."""
    distance: int
    room: int
    """Spare capacity if the problem is plain, else no limit. Below 0 if overloaded or closed."""
    warp: int
    """The time that it would have to gain to keep every window."""
    load_weight: float
    warp_weight: float
    """What a unit of overload costs, and a unit of time warp. `HARD` unless the plan is relaxed."""
    penalty: int
    """What its overload and time warp cost. It is above 0 just when it has either."""
    elapsed: int
    start_costs: int
    """The part of `cost` that waiting and soft ends make, in a plain problem."""
    hidden_cost: int
    """The part of `cost` that the labels miss, as they know no breaks and no delays."""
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
    profile: int
    driving_factor: float
    service_factor: float
    duty_cost: float
    on_duty_since: int
    max_stops: int
    soft_end_time: int
    overtime_cost: float
    last_start: int
    max_driving: int
    driving_break: int
    driven: int
    shift_of: int
    free_capacity: int
    """In a plain problem, the `Route.room` that it would have without any stop."""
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
    """Its route is another thread's, is set aside, or cannot be repaired."""
    set_aside: bool
    """It is closed only until the current subproblem ends."""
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
    """A depot and its hours."""

    place: int
    service: int
    earliest: int
    latest: int
    first_gap: Int32
    end_gap: Int32


class Profile(Row):
    """A further way to travel. Its arrays are given by their addresses."""

    matrix_width: int
    """0 when travel is by `points`."""
    distances: int
    durations: int
    points: int
    pace: float
    rounding: float


class Member(Row):
    """A request's place in its route group."""

    next: Int32
    """The next request of the group, in a ring, or `NONE` if it is alone."""
    first: Int32
    """The request that stands for the group, and whose record holds the fields below."""
    evaluation: int
    """The number of the last evaluation that met the group."""
    sequence: int
    """The highest sequence number that this evaluation has met."""
    checked: bool
    """Whether this evaluation has looked for members on other routes."""


class Point(Row):
    """A place's coordinates."""

    x: float
    y: float
    z: float


class Gap(Row):
    """A time between two windows, in which work may not start."""

    closes: int
    reopens: int
    soft_end: int
    """Of the window before it."""


class TrafficPeriod(Row):
    """A time in which driving takes `factor` times as long."""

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


class BreakLabel(Row):
    """One way to take breaks up to the end of a row, in the search for their best places."""

    time: int
    driving: int
    """Since the last break that was long enough for the driving limit."""
    cost: int
    tie_cost: int
    awkward: Int32
    """How many breaks are taken with a shipment aboard, or so early that work waits for them."""
    taken: Int32
    """How many of the vehicle's scheduled breaks are taken."""
    rest_count: Int32
    """How many breaks the driving limit has added."""
    parent: Int32
    """The label of the row before."""


class Lag(Row):
    """A limit on the time from the start of one row of the candidate to that of a later one."""

    first: Int32
    second: Int32
    limit: int
    owner: Int32
    """The stop whose limit it is, or `NONE` if the constraint that set it also checks it."""
    cause: Int32


class DutyLabel(Row):
    """What a node's two segments need, beyond `Node`, to tell the length of the duty."""

    departure: int
    """The latest start of the route that keeps it on time up to this node."""
    remaining: int
    """Driving and work from the start of this node's work to the end of the route."""
    finish: int
    """The earliest end of the route that the windows from this node on allow."""
    duty_cost: int
    """At a start: what the route's duty costs according to the labels."""


class PriceLabel(Row):
    """What the time of a planned node costs, breaks and delays aside."""

    cost: int
    """Of its own start."""
    delay_rate: float
    """What the later stops pay at least, for each unit of time by which it is left later."""
    previous_rate: float
    previous_leave: int
    """With `previous_rate`, a copy from the node before, which saves a scan from reading it."""


class CostParts(Row):
    """A route's cost by its parts, as in `Costs`, and the first rule that the route breaks."""

    fixed: int
    distance: int
    driving: int
    duty: int
    overtime: int
    waiting: int
    soft_lateness: int
    lateness: int
    balance: int
    change: int
    tie_cost: int
    violation: int
    cause: int
    blamed_break: int
    """An index into `Workspace.breaks`, `DRIVING_BREAK` or `NO_BREAK`."""


class Peak(Row):
    """A node's loads in one dimension."""

    load: int
    before: int
    """The most aboard from its trip's start until leaving it."""
    after: int
    """The most aboard from leaving it until its trip's end."""


class SweepEntry(Row):
    """A stop, and its coordinate on the axis of the neighbour sweep."""

    stop: int
    along: float


class Neighbour(Row):
    """One of a stop's nearest stops."""

    stop: Int32
    distance: Int32
    """The shorter of the two ways, cut off at what the field holds."""


class Extent(Row):
    """A segment that an exchange may move, summed up as it would lie on the other route."""

    node: int
    """Its end that is further from the first junction."""
    outer: int
    """The node beyond that end, which stays behind."""
    distance: int
    """What its new legs add, less what its old legs took, the second junction's new leg aside."""
    amount: int
    time: int
    """The earliest leaving of `node`, or its latest start if the segment leads up to its host."""
    warp: int
    whole: bool
    """False if it parts a shipment's two stops."""


class Stage(Row):
    """What one stage of the search has done, and the share of the work that it is allowed."""

    tries: int
    gains: int
    work: int
    share: float
    credit: float
    """The work that it may still do. It may overdraw this once."""
    recent_saved: float
    recent_work: float
    """With `recent_saved`, a sum in which the past fades."""


class Visit(Row):
    """One row of the candidate route. Only `node` is given; the evaluation fills in the rest."""

    node: Int32
    last_delivery: Int32
    """For a start or depot stop: the last row that it loads for, or `NONE`."""
    hours: Int32
    """The depot whose opening hours bind the row, or `NONE`."""
    rests: bool
    """Whether a break for the driving limit comes just before the leg."""
    distance: int
    drive: int
    """The leg's duration without traffic."""
    work: int
    ready: int
    """When the goods to load are there."""
    limit: int
    """The latest start that any constraint allows, which breaks and delays must respect."""
    hold: int
    """The row is delayed until then on purpose."""
    loaded: int
    free: int
    arrival: int
    start: int
    elapsed: int
    """Driving and work so far."""
    idle: int
    """Waiting since the start of row 0."""
    latest: int
    """The latest start that `trace_latest` found."""
    leave: int
    slack: int
    end: int
    late: int
    soft_late: int
