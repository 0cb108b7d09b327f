"""Checking amounts, capacities and loads, which must agree on the dimensions."""

import numpy as np

from routestream_solver.plan.records import SHIPMENT_DELIVERY, VISIT
from routestream_solver.problem import NO_LIMIT, Problem, ProblemError
from routestream_solver.validation.columns import Arrays, loads, refuse


def read_capacities(problem: Problem, arrays: Arrays) -> None:
    """Checks and writes the amounts, capacities and start loads."""
    count, fleet = arrays["stop_count"], arrays["vehicle_count"]
    given = {
        "stops.amount": loads("stops.amount", problem.stops.amount, count),
        "vehicles.capacity": loads("vehicles.capacity", problem.vehicles.capacity, fleet),
        "vehicles.load": loads("vehicles.load", problem.vehicles.load, fleet),
    }
    widths = {name: array.shape[1] for name, array in given.items() if array.ndim and len(array)}
    if len(set(widths.values())) > 1:
        listed = ", ".join(f"{name} has {width}" for name, width in widths.items())
        raise ProblemError(f"the dimensions of capacity differ: {listed}")
    dimensions = max(1, *widths.values(), 1)
    amounts, start_loads = np.zeros((count, dimensions), int), np.zeros((fleet, dimensions), int)
    capacities = np.full((fleet, dimensions), NO_LIMIT)
    for target, array in zip((amounts, capacities, start_loads), given.values(), strict=True):
        if array.size:
            target[:] = array
    stops = arrays["stops"][:count]
    amounts[stops["kind"] == VISIT] = 0
    delivered = stops["kind"] == SHIPMENT_DELIVERY
    if delivered.any():
        picked_up = amounts[stops["lead"]]
        differs = delivered[:, None] & (amounts != 0) & (amounts != picked_up)
        refuse("stops.amount", differs, amounts, "is not the amount of the shipment's pickup")
        amounts = picked_up
    arrays["needs"]["amount"][:count] = amounts[:, 0]
    arrays.update(dimensions=dimensions, amounts=amounts)
    arrays.update(capacities=capacities, start_loads=start_loads)
