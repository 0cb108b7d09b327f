"""Sorting the vehicles into types, within which any idle one is as good as another."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from routestream_solver.jit.rows import zeros
from routestream_solver.plan.records import VehicleType
from routestream_solver.validation.columns import Arrays, spans


def _as_words(column: NDArray[Any]) -> NDArray[Any]:
    """A column as whole numbers that are equal only where its values are."""
    return column.view(np.int64) if column.dtype.kind == "f" else column


def sort_into_types(arrays: Arrays) -> None:
    """Numbers the vehicle types, and lists the members of each."""
    count, first = arrays["vehicle_count"], arrays["stop_count"]
    vehicles, stops = arrays["vehicles"], arrays["stops"][:first]
    alone = np.zeros(count + 1, np.bool_)
    alone[stops["vehicle"]] = True
    if arrays["change_cost"]:
        alone[stops["old_vehicle"]] = True
    alone[:count] |= vehicles["fixed_stops"] > 0
    alone[:count] |= vehicles["under_way"]
    terms = vehicles.copy()
    terms["first_break"] = terms["end_break"] = 0
    parts = [
        np.where(alone[:count], np.arange(count), -1),
        *(_as_words(terms[name]) for name in terms.dtype.names),
        arrays["capacities"],
        arrays["start_loads"],
        arrays["allowed"].T,
    ]
    for own in (slice(first, first + count), slice(first + count, first + 2 * count)):
        needs = arrays["needs"][own]
        parts += arrays["nodes"]["place"][own], arrays["stops"]["depot"][own]
        parts += needs["earliest"], needs["limit"]
    keys = [row.tobytes() for row in np.column_stack(parts)]
    if arrays["break_states"]:
        breaks = arrays["breaks"][["earliest", "latest", "duration"]].tolist()
        spanned = vehicles[["first_break", "end_break"]].tolist()
        keys = [key + repr(breaks[a:b]).encode() for key, (a, b) in zip(keys, spanned, strict=True)]
    numbered: dict[bytes, int] = {}
    vehicle_type = np.array([numbered.setdefault(key, len(numbered)) for key in keys], np.int64)
    members = np.argsort(vehicle_type, kind="stable")
    vehicle_types = zeros(VehicleType, len(numbered))
    vehicle_types["first"] = spans(vehicle_type, len(numbered))[0]
    vehicles["vehicle_type"] = vehicle_type
    vehicles["slot"][members] = np.arange(count)
    arrays.update(
        vehicle_types=vehicle_types, type_count=len(vehicle_types), members=members.astype(np.int32)
    )
