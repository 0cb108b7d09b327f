"""Which features a problem uses, so that it pays for no others."""

import math

import numpy as np

from routestream_solver.jit.rows import zeros
from routestream_solver.plan.records import DELIVERY, PICKUP, VISIT
from routestream_solver.plan.workspace import Uses
from routestream_solver.problem import NO_LIMIT, NONE, ProblemError
from routestream_solver.validation.columns import HIGHEST_COST, Arrays
from routestream_solver.validation.travel import LARGEST_CELL, longest_leg

_PLAIN_COLUMNS = {"wait_cost", "wait_from", "soft_latest", "late_cost", "urgency", "picked_up"}
"""The declared columns that a plain problem may set. Any other makes the problem rich."""
_RICH_TRAITS = (
    "break_states",
    "traffic_count",
    "tracks_duty",
    "has_depot_hours",
    "longest_setup",
    "balance_cost",
)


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


def _note_columns(arrays: Arrays) -> None:
    """Sets the switches that follow from which optional columns the problem sets."""
    used, vehicles = arrays["columns_used"], arrays["vehicles"]
    arrays["uses"] = uses = zeros(Uses, 1)
    for name in used.intersection(uses.dtype.names):
        uses[name] = True
    arrays["mixed_travel"] = bool(used & {"profile", "driving_factor"})
    arrays["tracks_duty"] = "duty_cost" in used or bool((vehicles["max_duration"] < NO_LIMIT).any())
    arrays["prices_starts"] = bool(used & {"wait_cost", "late_cost", "overtime_cost"})
    arrays["has_ties"] = "urgency" in used or arrays["call_weight"] > 0


def note_traits(arrays: Arrays) -> None:
    """Sets the workspace's switches, and the caps that keep its costs from overflowing."""
    stops, vehicles = arrays["stops"][: arrays["stop_count"]], arrays["vehicles"]
    _note_columns(arrays)
    arrays["longest_setup"] = int(stops["setup"].max(initial=0))
    arrays["always_rich"] = bool(
        arrays["columns_used"] - _PLAIN_COLUMNS
        or len(arrays["gaps"])
        or any(arrays[name] for name in _RICH_TRAITS)
        or vehicles["duration_cost"].any()
        or not _loads_are_one_sum(arrays)
    )
    may_be_late = stops["accepted"].any() or vehicles["under_way"].any()
    prices_lateness = may_be_late and (arrays["late_stop_cost"] or arrays["late_time_cost"])
    arrays["prices_lateness"] = bool(prices_lateness)
    choose_mode(arrays, break_ties=True, punctual=False)
    cheapest = int(vehicles["distance_cost"].min(initial=HIGHEST_COST))
    arrays["cost_per_distance"] = float(cheapest)
    arrays["distance_per_cost"] = 1 / cheapest if cheapest else float(HIGHEST_COST)
    unknown = arrays["mixed_travel"] or (arrays["matrix_width"] and arrays["has_durations"])
    fastest = float(arrays["traffic"]["factor"].min(initial=1))
    arrays["least_pace"] = 0.0 if unknown else arrays["pace"] * fastest
    arrays["penalty_cap"] = float(HIGHEST_COST // (4 * len(vehicles) + 4))
    arrays["price_cap"] = float(HIGHEST_COST // (4 * arrays["node_count"] + 4))


def choose_mode(arrays: Arrays, *, break_ties: bool, punctual: bool) -> None:
    """Sets the switches that may change during a solve. `punctual` says that nothing is late."""
    ties = arrays["breaking_ties"] = break_ties and arrays["has_ties"]
    arrays["rich"] = arrays["always_rich"] or ties or (arrays["prices_lateness"] and not punctual)
    priced = arrays["priced"] = arrays["prices_starts"] or ties
    arrays["has_deadlines"] = bool((arrays["needs"]["limit"] < NO_LIMIT).any())
    arrays["timed"] = priced or arrays["has_deadlines"]
    used = arrays["columns_used"]
    delays = arrays["break_states"] or arrays["tracks_duty"] or "max_ride" in used
    arrays["hides_costs"] = bool(delays and (priced or "duty_cost" in used))


def _dearest_plan(arrays: Arrays, length: float, drive: float) -> float:
    stops, vehicles = arrays["stops"][: arrays["stop_count"]], arrays["vehicles"]
    slowest = float(arrays["traffic"]["factor"].max(initial=1))
    slowest *= float(vehicles["driving_factor"].max(initial=1))
    leg = length * vehicles["distance_cost"] + drive * slowest * vehicles["duration_cost"]
    legs = arrays["node_count"] - len(vehicles)
    if legs * drive * slowest > HIGHEST_COST / 4:
        return math.inf
    fixed = vehicles["fixed_cost"].sum(dtype=float) + np.maximum(stops["prize"], 0).sum(dtype=float)
    per_stop = float(arrays["change_cost"] + arrays["call_weight"])
    return float(legs * leg.max(initial=0) + fixed + per_stop * len(stops))


def check_range(arrays: Arrays, *, read_matrices: bool) -> None:
    """Raises if a plan's cost could overflow. Matrices are read only if asked, or in doubt."""
    by_matrices = all(travel["matrix_width"] for travel in (arrays, *arrays["profile_travel"]))
    quick = by_matrices and not read_matrices
    if quick and _dearest_plan(arrays, LARGEST_CELL, LARGEST_CELL) <= HIGHEST_COST:
        return
    places = arrays["nodes"]["place"][: arrays["stop_count"] + 2 * arrays["vehicle_count"]]
    places = np.concatenate([places[places != NONE], arrays["depots"]["place"]])
    if _dearest_plan(arrays, *longest_leg(arrays, places)) > HIGHEST_COST:
        raise ProblemError("costs and prizes could add up to more than 2**61; use larger units")
