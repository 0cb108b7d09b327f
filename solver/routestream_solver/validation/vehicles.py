"""Checking the vehicles, and writing their starts and ends."""

import numpy as np

from routestream_solver.jit.rows import zeros
from routestream_solver.plan.records import END, START, Vehicle, VehicleBreak
from routestream_solver.problem import NO_LIMIT, NONE, Vehicles
from routestream_solver.solution import Integers
from routestream_solver.validation.columns import (
    HIGHEST_COST,
    Arrays,
    column,
    refuse,
    rows,
    spans,
    whole,
)
from routestream_solver.validation.declared import read_declared, write_defaults

_MOST_ENTRIES = 2**31 - 1


def _depot_column(name: str, given: object, places: Integers, arrays: Arrays) -> Integers:
    sites = arrays["depots"]["place"]
    if given is not None:
        return column(f"vehicles.{name}", given, len(places), NONE, len(sites) - 1)
    first_at = {int(place): depot for depot, place in reversed(list(enumerate(sites)))}
    return np.array([first_at.get(place, NONE) for place in places.tolist()], np.int64)


def _read_breaks(given: Vehicles, count: int, arrays: Arrays) -> None:
    table = whole("vehicles.breaks", rows("vehicles.breaks", given.breaks, 4), -NO_LIMIT)
    owners, earliest, latest, duration = table.T
    refuse("vehicles.breaks", (owners < 0) | (owners >= count), owners, "is not a vehicle")
    refuse("vehicles.breaks", latest < earliest, latest, "is before the break's earliest")
    refuse("vehicles.breaks", duration < 0, duration, "is a negative duration")
    order = np.lexsort((earliest, latest, owners))
    breaks = zeros(VehicleBreak, len(order))
    breaks["earliest"], breaks["latest"], breaks["duration"] = table[order, 1:].T
    first, end = spans(owners, count)
    arrays["vehicles"]["first_break"], arrays["vehicles"]["end_break"] = first, end
    takes_breaks = len(order) or "max_driving" in arrays["columns_used"]
    states = int((end - first).max()) + 1 if takes_breaks else 0
    arrays.update(breaks=breaks, break_rows=order, break_states=states)


def read_vehicles(given: Vehicles, start: Integers, place_count: int, arrays: Arrays) -> None:
    """Checks the vehicles' columns, and writes their records, starts and ends."""
    count, first = len(start), arrays["stop_count"]
    starts, ends = slice(first, first + count), slice(first + count, first + 2 * count)
    nodes, stops, needs = arrays["nodes"], arrays["stops"], arrays["needs"]
    arrays["vehicles"] = vehicles = zeros(Vehicle, count)

    def read(name: str, low: int = 0, high: int = NO_LIMIT) -> Integers:
        return column(f"vehicles.{name}", getattr(given, name), count, low, high)

    end = read("end", NONE, place_count - 1)
    nodes["place"][starts], nodes["place"][ends] = start, end
    stops["kind"][starts], stops["kind"][ends] = START, END
    stops["depot"][starts] = depot = _depot_column("start_depot", given.start_depot, start, arrays)
    stops["depot"][ends] = _depot_column("end_depot", given.end_depot, end, arrays)
    needs["service"][starts] = np.append(arrays["depots"]["service"], 0)[depot]
    needs["earliest"][starts] = read("start_time", -NO_LIMIT)
    needs["limit"][ends] = stops["due"][ends] = read("end_time", -NO_LIMIT)
    for name in ("max_distance", "max_duration", "worked"):
        vehicles[name] = read(name)
    for name in ("fixed_cost", "distance_cost", "duration_cost"):
        vehicles[name] = read(name, 0, HIGHEST_COST)
    for name in ("max_reloads", "fixed_stops"):
        vehicles[name] = np.minimum(read(name), _MOST_ENTRIES)
    for name in ("under_way", "set_up"):
        vehicles[name] = read(name, 0, 1)
    write_defaults(Vehicles, vehicles)
    arrays["columns_used"] |= read_declared(given, vehicles)
    profiles = vehicles["profile"]
    refuse("vehicles.profile", profiles > len(arrays["profiles"]), profiles, "is not a profile")
    _read_breaks(given, count, arrays)
