"""Everything that one searching thread reads and writes. Kernels call it `w`."""

from routestream_solver.jit.rows import Column, Int32, Row
from routestream_solver.plan.records import (
    BreakLabel,
    CostParts,
    DepotSite,
    DutyLabel,
    Extent,
    Gap,
    Lag,
    Member,
    Need,
    Neighbour,
    Node,
    Peak,
    Point,
    PriceLabel,
    Profile,
    Route,
    Stage,
    Stop,
    SweepEntry,
    TrafficPeriod,
    Vehicle,
    VehicleBreak,
    VehicleType,
    Visit,
)


class State(Row):
    """The plan's totals, and the lengths of the workspace's lists."""

    cost: int
    """Of the routes, plus the prizes of the pool. Removed requests add nothing."""
    missing: int
    kept_cost: int
    kept_missing: int
    best_cost: int
    best_missing: int
    predicted: int
    """The sum of the changes in cost that moves have foretold."""
    used: int
    idle_types: int
    fleet_limit: int
    """No idle vehicle is called on while this many are used."""
    pooled: int
    removed_count: int
    cuts: int
    spare: int
    dirty_nodes: int
    dirty_routes: int
    unsaved: int
    random: int
    evaluations: int
    """How often route groups have been checked."""
    work: int
    """A count of steps, each weighted by about the nanoseconds that it takes."""
    violations: int
    """How many routes of the kept plan are overloaded or late."""
    intact: int
    """How many entries at the front of `Workspace.order` still have their route's labels."""
    relaxed: bool
    """Whether routes may be overloaded or late, at a penalty."""
    feasible: bool
    owns_pool: bool


class Outcome(Row):
    """What evaluating the candidate found, besides its cost."""

    violation: int
    """The row to blame for the first broken rule, or `NONE`."""
    cause: int
    owner: int
    """The node that `relax` excuses for it."""
    excess: int
    """By how much the rule is broken."""
    distance: int
    driving: int
    room: int
    warp: int
    """With `room`, as in `Route`. Only `price_plain_route` fills them in."""
    tie_cost: int
    lags: int
    """The length of `Workspace.lags`."""
    lag_excess: int
    """By how much the lags are too long, in all."""
    first_late: int
    """The first row that starts after its limit, or `NONE`."""
    count: int
    reloads: int
    moved: int
    departure_hold: int
    """The vehicle does not set off before this, on purpose."""
    idle_at_departure: int
    """As `Visit.idle`, when the vehicle sets off."""
    held: bool
    """Whether any row is delayed on purpose."""


class Uses(Row):
    """Which optional columns the problem sets. A constraint that it leaves out costs nothing."""

    max_ride: bool
    route_group: bool
    max_stops: bool
    last_start: bool
    max_driving: bool
    service_factor: bool


class BreakSearch(Row):
    """What the placing of breaks knows about the row that it is labelling."""

    variety: int
    room: int
    driving_left: int
    """The most that the legs from this row's on can take."""
    aboard: int
    """The shipments aboard on the way to the row."""
    has_shipments: bool


class Choice(Row):
    """The cheapest place found so far for the removed request."""

    cost: int
    floor: int
    """What the request costs wherever it goes."""
    reach: int
    """No longer detour can be cheaper."""
    after: int
    """The node that it follows, or `NONE`."""
    second: int
    """The node that a shipment's delivery follows; `after` if it follows the pickup."""
    depot: int
    """The depot of a depot stop that is added beside it, or `NONE`."""
    depot_first: bool
    careful: bool
    """Whether every candidate is evaluated in full."""
    thorough: bool
    """Whether estimates allow for what the labels miss, so that no cheaper position is skipped."""
    hasty: bool
    """Whether to assume of a matrix that a detour is never a short cut."""
    blink: float


class Tuning(Row):
    """The fields of `Preset`."""

    segments: float
    tails: float
    exchanges: float
    seeding: float
    local_search: float
    later_optimisation: float
    elimination: float
    hot: float
    cold: float
    mean_removed: float
    longest_string: float
    split: float
    blink: float
    relaxation: float
    decomposition: float
    paper_cooling: bool
    adaptive: bool


class Run(Row):
    """The budget, and how far the search has come."""

    clock: int
    began: int
    deadline: int
    pause_at: int
    iteration_limit: int
    pause_iteration: int
    iterations: int
    stride: int
    """Iterations between two looks at the clock."""
    checked: int
    spent: float
    """The share of the budget that is used."""
    whole_until: float
    """The share at which the annealing of the whole plan ends, and subproblems follow."""
    divided: bool
    """Whether `whole_until` is final."""
    subproblem: int
    """The length of `Workspace.subproblem`, or 0 while the whole plan is annealed."""
    subproblem_began: int
    subproblem_length: int
    """Both in iterations."""
    progress: float
    """How far the current annealing has come, from 0 to 1."""
    temperature: float
    arc_cost: float
    """The mean cost of a leg of the first plan. It is 0 until the search begins."""
    inner_arc_cost: float
    """As `arc_cost`, of the legs between two stops only."""
    hot_factor: float
    cold_factor: float
    """What the plan's shape multiplies the first and the last temperature by."""
    cooling_from: float
    neighbourhood: int
    """Which of the ordered lengths of segment is next."""
    credited: int
    """`State.work` when the stages were last given their credit."""
    next_adaptation: int
    """The `State.work` at which the stages' shares are next set."""
    next_weighing: int
    """The iteration at which the penalties' weights are next set."""
    weighed: float
    """The progress when they were last set."""
    load_weight: float
    warp_weight: float
    """As in `Route`, for every open route of a relaxed plan."""
    first_load_weight: float
    first_warp_weight: float
    violator: int
    """A route that was lately infeasible."""
    enforce_at: float
    """The progress at which a relaxed plan is made feasible."""
    eliminated: float
    """The progress when a route was last dissolved."""
    phase: int
    fewest_routes: int
    warm: bool
    newcomers: int
    """The length of `Workspace.newcomers`."""
    focus: int
    """The stop around which strings are being removed."""
    sampled: int
    """A route from anywhere, whose two ends reinsertion also tries."""


class Workspace:
    """The problem, the plan and the scratch space, as constants and arrays."""

    stop_count: int
    vehicle_count: int
    node_count: int
    depot_count: int
    type_count: int
    traffic_count: int
    dimensions: int
    neighbour_count: int
    break_states: int

    matrix_width: int
    """0 when travel is by `points`."""
    distances: Column[Int32]
    durations: Column[Int32]
    has_durations: bool
    points: Column[Point]
    pace: float
    rounding: float
    traffic: Column[TrafficPeriod]
    profiles: Column[Profile]
    mixed_travel: bool
    """Whether any vehicle has a profile or a driving factor of its own."""

    rich: bool
    """Whether a move needs more than windows, one sum of loads and distance to be judged."""
    timed: bool
    has_deadlines: bool
    priced: bool
    """Whether the time at which a row starts can change the cost."""
    prices_starts: bool
    """Whether it can do so even when ties are not broken."""
    breaking_ties: bool
    """Whether urgency and `call_weight` count in the cost."""
    tracks_duty: bool
    """Whether any vehicle's duty is limited or paid."""
    hides_costs: bool
    """Whether breaks or delays, which the labels do not know, can change the cost."""
    has_gaps: bool
    has_depot_hours: bool
    uses: Uses
    reloading: bool
    longest_setup: int
    least_pace: float
    """The least time that a unit of distance is known to take."""
    cost_per_distance: float
    """The least that any vehicle pays for a unit of distance."""
    distance_per_cost: float
    """The furthest that any vehicle drives for a unit of cost."""
    change_cost: int
    balance_cost: float
    late_stop_cost: int
    late_time_cost: int
    penalty_cap: float
    """The most that one route pays for lateness, or for balance."""
    price_cap: float
    """The most that one row pays for waiting, a soft end, overtime or duty."""
    kilometre_cost: int
    call_weight: int

    needs: Column[Need]
    stops: Column[Stop]
    amounts: Column[int]
    gaps: Column[Gap]
    allowed: Column[bool]
    vehicles: Column[Vehicle]
    capacities: Column[int]
    start_loads: Column[int]
    breaks: Column[VehicleBreak]
    depots: Column[DepotSite]
    depot_gaps: Column[Gap]
    group_members: Column[Member]
    vehicle_types: Column[VehicleType]
    members: Column[Int32]
    idle_types: Column[Int32]
    neighbours: Column[Neighbour]
    sweep: Column[SweepEntry]
    """The stops in their order along the axis on which they spread widest."""

    nodes: Column[Node]
    routes: Column[Route]
    peaks: Column[Peak]
    duty_labels: Column[DutyLabel]
    price_labels: Column[PriceLabel]
    pool: Column[Int32]
    spare: Column[Int32]

    kept_nodes: Column[Node]
    kept_routes: Column[Route]
    kept_peaks: Column[Peak]
    kept_duty_labels: Column[DutyLabel]
    dirty_nodes: Column[Int32]
    dirty_routes: Column[Int32]
    unsaved: Column[Int32]

    removed: Column[Int32]
    keys: Column[int]
    cuts: Column[Int32]
    """The nodes after which this iteration has removed stops."""
    newcomers: Column[Int32]
    """The requests that the first plan lacked, in the order of their insertion."""
    subproblem: Column[Int32]
    """The stops that may move while decomposition has closed most routes."""
    listed: Column[Int32]
    """The nodes after which a scan is about to try a stop. A try may overwrite `scratch`."""
    savings: Column[int]
    chain_ends: Column[Int32]
    """For a stop at one end of a chain of savings, the stop at the other."""
    candidate: Column[Visit]
    candidate_loads: Column[int]
    lags: Column[Lag]
    break_labels: Column[BreakLabel]
    order: Column[Int32]
    """Copies of routes, from which moves lay out candidates."""
    forward: Column[int]
    backward: Column[int]
    positions: Column[Int32]
    """Where `order` has each node of the route that local search is working on."""
    extents: Column[Extent]
    near: Column[int]
    """Two short lists of entries of `order`, for local search."""
    restrung: Column[int]
    """For each stop, the two nodes that it lay between when later optimisation last tried it."""
    stages: Column[Stage]
    scratch: Column[int]

    entries: Column[int]
    """All routes end to end, on their way in or out."""
    route_ends: Column[int]
    schedule: Column[Visit]
    schedule_loads: Column[int]
    route_parts: Column[CostParts]

    state: State
    outcome: Outcome
    parts: CostParts
    """Of the candidate that was last evaluated."""
    break_search: BreakSearch
    choice: Choice
    tuning: Tuning
    run: Run
    cancelled: Column[bool]
