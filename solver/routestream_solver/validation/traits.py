"""Which features a problem uses, so that it pays for no others."""

import math

import numpy as np

from routestream_solver.plan.records import DELIVERY, PICKUP, VISIT
from routestream_solver.problem import NO_LIMIT, NONE, ProblemError
from routestream_solver.validation.columns import HIGHEST_COST, Arrays
from routestream_solver.validation.travel import LARGEST_CELL, longest_leg


def _loads_are_one_sum(arrays: Arrays) -> bool:
    """Whether all goods come from the vehicles' starts, or all go to their ends."""
    count, fleet = arrays["stop_count"], arrays["vehicle_count"]
    stops, starts = arrays["stops"][:count], slice(count, count + fleet)
    kinds = set(np.flatnonzero(np.bincount(stops["kind"])).tolist()) - {VISIT}
    if arrays["dimensions"] > 1 or arrays["reloading"] or (stops["depot"] != NONE).any():
        return False
    if kinds == {PICKUP}:
        return bool((arrays["stops"]["depot"][count + fleet : count + 2 * fleet] != NONE).all())
    if kinds == {DELIVERY}:
        waits = stops["ready"].max() > arrays["needs"]["earliest"][starts]
        loading = arrays["needs"]["service"][starts] > 0
        return not (waits | loading | (arrays["stops"]["depot"][starts] == NONE)).any()
    return not kinds


def note_traits(arrays: Arrays) -> None:
    stops, vehicles = arrays["stops"][: arrays["stop_count"]], arrays["vehicles"]
    uneven_time = len(arrays["gaps"]) or arrays["break_states"] or arrays["traffic_count"]
    limited = (vehicles["max_duration"] < NO_LIMIT).any()
    if limited and uneven_time:
        raise ProblemError("vehicles.max_duration: cannot be combined with gaps, breaks or traffic")
    may_be_late = stops["accepted"].any() or vehicles["under_way"].any()
    prices_lateness = may_be_late and (arrays["late_stop_cost"] or arrays["late_time_cost"])
    longest_setup = int(stops["setup"].max(initial=0))
    rich = (
        uneven_time
        or limited
        or longest_setup
        or arrays["balance_cost"]
        or vehicles["duration_cost"].any()
        or not _loads_are_one_sum(arrays)
    )
    cheapest = int(vehicles["distance_cost"].min(initial=HIGHEST_COST))
    arrays.update(rich=bool(rich or prices_lateness), longest_setup=longest_setup)
    arrays["plain_if_punctual"] = bool(prices_lateness and not rich)
    arrays["timed"] = bool((arrays["needs"]["limit"] < NO_LIMIT).any())
    arrays["distance_per_cost"] = 1 / cheapest if cheapest else float(HIGHEST_COST)
    arrays["penalty_cap"] = float(HIGHEST_COST // (4 * len(vehicles) + 4))


def _dearest_plan(arrays: Arrays, length: float, drive: float) -> float:
    stops, vehicles = arrays["stops"][: arrays["stop_count"]], arrays["vehicles"]
    slowest = float(arrays["traffic"]["factor"].max(initial=1))
    leg = length * vehicles["distance_cost"] + drive * slowest * vehicles["duration_cost"]
    legs = arrays["node_count"] - len(vehicles)
    if legs * drive * slowest > HIGHEST_COST / 4:
        return math.inf
    fixed = vehicles["fixed_cost"].sum(dtype=float) + np.maximum(stops["prize"], 0).sum(dtype=float)
    return float(legs * leg.max(initial=0) + fixed + float(arrays["change_cost"]) * len(stops))


def check_range(arrays: Arrays, *, read_matrices: bool) -> None:
    """No plan's cost may overflow. Matrices are read only when asked for, or when in doubt."""
    quick = arrays["matrix_width"] and not read_matrices
    if quick and _dearest_plan(arrays, LARGEST_CELL, LARGEST_CELL) <= HIGHEST_COST:
        return
    places = arrays["nodes"]["place"][: arrays["stop_count"] + 2 * arrays["vehicle_count"]]
    places = np.concatenate([places[places != NONE], arrays["depots"]["place"]])
    if _dearest_plan(arrays, *longest_leg(arrays, places)) > HIGHEST_COST:
        raise ProblemError("costs and prizes could add up to more than 2**61; use larger units")
