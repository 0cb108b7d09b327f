"""Reading a whole problem."""

import numpy as np

from routestream_solver.jit.rows import zeros
from routestream_solver.plan.neighbours import STOP_BITS
from routestream_solver.plan.records import DEPOT, PICKUP, DepotSite, Need, Node, Stop
from routestream_solver.problem import (
    NO_LIMIT,
    NONE,
    Depots,
    Problem,
    ProblemError,
    Stops,
    Vehicles,
)
from routestream_solver.validation.capacities import read_capacities
from routestream_solver.validation.columns import (
    HIGHEST_COST,
    Arrays,
    column,
    fraction,
    listing,
    refuse,
    scalar,
    whole,
)
from routestream_solver.validation.declared import read_declared, write_defaults
from routestream_solver.validation.gaps import read_gaps
from routestream_solver.validation.routes import (
    FlatRoutes,
    Routes,
    flatten,
    note_fixed,
    note_old_positions,
)
from routestream_solver.validation.stops import read_stops
from routestream_solver.validation.traits import note_traits
from routestream_solver.validation.travel import read_profiles, read_traffic, read_travel
from routestream_solver.validation.vehicle_types import sort_into_types
from routestream_solver.validation.vehicles import read_vehicles

_MOST_DEPOTS = 2**15 - 1
_SPARE_FOR_ONE_ITERATION = 32


def _check_parts(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise ProblemError(f"problem: must be a Problem, not {type(problem).__name__}")
    for name, wanted in (("stops", Stops), ("vehicles", Vehicles), ("depots", Depots)):
        if not isinstance(getattr(problem, name), wanted):
            raise ProblemError(f"{name}: must be {wanted.__name__}")


def _read_depots(given: Depots, place_count: int, arrays: Arrays) -> None:
    places = listing("depots.place", given.place, 0, place_count - 1)
    if len(places) > _MOST_DEPOTS:
        raise ProblemError(f"depots.place: {len(places)} depots are more than {_MOST_DEPOTS}")
    depots = zeros(DepotSite, len(places))
    depots["place"] = places
    depots["service"] = column("depots.service", given.service, len(places))
    write_defaults(Depots, depots)
    limited, latest = read_declared(given, depots), depots["latest"]
    refuse("depots.latest", latest < depots["earliest"], latest, "is before the depot's earliest")
    gaps = read_gaps("depot", given.gaps, depots)
    arrays.update(depots=depots, depot_count=len(depots), depot_gaps=gaps)
    arrays["has_depot_hours"] = bool(limited or len(gaps))


def _read_allowed(given: object, vehicles: int, arrays: Arrays) -> int:
    """Returns the number of groups."""
    allowed = whole("allowed", () if given is None else given, 0, 1)
    if allowed.shape == (0,):
        allowed = allowed.reshape(0, vehicles)
    if allowed.ndim != 2 or allowed.shape[1] != vehicles:
        raise ProblemError(f"allowed: has shape {allowed.shape}, but needs {vehicles} columns")
    arrays["allowed"] = np.ascontiguousarray(allowed, np.bool_)
    return len(allowed)


def _count_depot_stops(problem: Problem, routes: FlatRoutes, arrays: Arrays) -> int:
    """How many spare nodes any plan could need."""
    count, fleet = int(arrays["stop_count"]), int(arrays["vehicle_count"])
    reloads = column("vehicles.max_reloads", problem.vehicles.max_reloads, fleet)
    given = int((routes.entries < 0).sum())
    collects = (column("stops.kind", problem.stops.kind, count) == PICKUP).any()
    if collects and not reloads.any():
        # A route may still end with a depot stop, unless its end serves as one.
        ends = column("vehicles.end", problem.vehicles.end, fleet, NONE)
        at_depot = problem.vehicles.end_depot
        unloads = np.isin(ends, arrays["depots"]["place"])
        if at_depot is not None:
            unloads = column("vehicles.end_depot", at_depot, fleet, NONE) != NONE
        particular = (column("stops.depot", problem.stops.depot, count, NONE) != NONE).any()
        collects = particular or not unloads.all()
    if not arrays["depot_count"] or not (given or collects or reloads.any()):
        return 0
    return given + min(count, int(reloads.sum()) + fleet) + _SPARE_FOR_ONE_ITERATION


def _make_nodes(count: int, arrays: Arrays) -> None:
    nodes, needs, stops = zeros(Node, count), zeros(Need, count), zeros(Stop, count)
    nodes["latest"] = needs["limit"] = stops["due"] = NO_LIMIT
    needs["earliest"] = -NO_LIMIT
    for name in ("partner", "lead", "depot", "vehicle", "group", "old_vehicle"):
        stops[name] = NONE
    stops["kind"], stops["absences"] = DEPOT, 1
    write_defaults(Stops, stops)
    arrays.update(nodes=nodes, needs=needs, stops=stops, node_count=count)


def read_problem(
    problem: Problem, routes: Routes | None, start: Routes | None
) -> tuple[Arrays, FlatRoutes]:
    """The problem's arrays, and `routes` checked. Changes are counted against `start`."""
    _check_parts(problem)
    arrays: Arrays = {"columns_used": set()}
    place_count = read_travel("travel", problem.travel, arrays)
    read_profiles(problem.profiles, place_count, arrays)
    read_traffic(problem.traffic, arrays)
    _read_depots(problem.depots, place_count, arrays)
    places = listing("stops.place", problem.stops.place, 0, place_count - 1)
    starts = listing("vehicles.start", problem.vehicles.start, 0, place_count - 1)
    if len(places) > 2**STOP_BITS:
        raise ProblemError(f"stops.place: {len(places)} stops are more than {2**STOP_BITS}")
    arrays.update(stop_count=len(places), vehicle_count=len(starts))
    sizes = len(places), len(starts), arrays["depot_count"]
    flat = flatten("routes", routes, *sizes)
    depot_stops = _count_depot_stops(problem, flat, arrays)
    arrays["reloading"] = depot_stops > 0
    _make_nodes(len(places) + 2 * len(starts) + depot_stops, arrays)
    arrays["nodes"]["place"][: len(places)] = places
    read_stops(problem.stops, _read_allowed(problem.allowed, len(starts), arrays), arrays)
    read_vehicles(problem.vehicles, starts, place_count, arrays)
    read_capacities(problem, arrays)
    arrays["call_weight"] = scalar("call_weight", problem.call_weight)
    for name in ("change_cost", "late_stop_cost", "late_time_cost", "kilometre_cost"):
        arrays[name] = scalar(name, getattr(problem, name), 0, HIGHEST_COST)
    arrays["balance_cost"] = fraction("balance_cost", problem.balance_cost, 0, HIGHEST_COST)
    old_routes = flat if start is routes else flatten("start", start, *sizes)
    note_old_positions(old_routes, arrays)
    if not len(old_routes.entries):
        arrays["change_cost"] = 0
    note_fixed(flat, arrays)
    note_traits(arrays)
    sort_into_types(arrays)
    return arrays, flat
