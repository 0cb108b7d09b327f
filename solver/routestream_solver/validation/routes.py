"""Checking the routes that a caller gives."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routestream_solver.plan.records import SHIPMENT_PICKUP
from routestream_solver.problem import REQUIRED, ProblemError
from routestream_solver.solution import Integers
from routestream_solver.validation.columns import Arrays, numbers

Routes = Sequence[Sequence[int]]


class FlatRoutes(NamedTuple):
    """Routes end to end. Route `v` is `entries[ends[v] : ends[v + 1]]`."""

    entries: Integers
    ends: Integers

    @property
    def vehicles(self) -> Integers:
        """The vehicle of each entry."""
        return np.repeat(np.arange(len(self.ends) - 1), np.diff(self.ends))

    @property
    def positions(self) -> Integers:
        """The position of each entry in its route."""
        return np.arange(len(self.entries)) - self.ends[self.vehicles]

    def as_lists(self) -> list[list[int]]:
        """The routes as a list for each vehicle."""
        entries, ends = self.entries.tolist(), self.ends.tolist()
        return [entries[first:end] for first, end in pairwise(ends)]


def flatten(name: str, routes: Routes | None, stops: int, vehicles: int, depots: int) -> FlatRoutes:
    """Checks a caller's routes, and lays them end to end."""
    if routes is None:
        return FlatRoutes(np.zeros(0, np.int64), np.zeros(vehicles + 1, np.int64))
    try:
        ends = np.cumsum([0, *map(len, routes)])
        listed = [entry for route in routes for entry in route]
    except TypeError:
        raise ProblemError(f"{name}: must be a list of routes, each a list of stops") from None
    if len(ends) - 1 != vehicles:
        raise ProblemError(f"{name}: has {len(ends) - 1} routes for {vehicles} vehicles")
    entries = numbers(name, listed)
    if entries.size and (entries.ndim != 1 or entries.dtype.kind not in "iu"):
        raise ProblemError(f"{name}: a route holds something that is not a stop's number")
    flat = FlatRoutes(entries.astype(np.int64).reshape(-1), ends)
    wrong, cause = (entries >= stops) | (flat.entries < -depots), "is neither a stop nor a depot"
    if not wrong.any():
        counts = np.bincount(flat.entries[flat.entries >= 0], minlength=stops + 1)
        wrong, cause = counts[np.maximum(flat.entries, -1)] > 1, "is planned more than once"
    if wrong.any():
        at = wrong.argmax()
        raise ProblemError(
            f"{name}[{flat.vehicles[at]}][{flat.positions[at]}]: {entries[at]} {cause}"
        )
    return flat


def note_old_positions(start: FlatRoutes, arrays: Arrays) -> None:
    """Notes where each stop was in the warm start, for `change_cost`."""
    is_stop = start.entries >= 0
    arrays["stops"]["old_vehicle"][start.entries[is_stop]] = start.vehicles[is_stop]
    arrays["stops"]["old_position"][start.entries[is_stop]] = start.positions[is_stop]


def note_fixed(routes: FlatRoutes, arrays: Arrays) -> None:
    """Marks fixed stops as accepted. The delivery of a fixed pickup is bound to that vehicle."""
    stops, fixed_stops = arrays["stops"], arrays["vehicles"]["fixed_stops"]
    np.minimum(fixed_stops, np.diff(routes.ends), out=fixed_stops, casting="unsafe")
    if not fixed_stops.any():
        return
    is_fixed = (routes.positions < fixed_stops[routes.vehicles]) & (routes.entries >= 0)
    fixed, vehicles = routes.entries[is_fixed], routes.vehicles[is_fixed]
    is_pickup = stops["kind"][fixed] == SHIPMENT_PICKUP
    deliveries = stops["partner"][fixed[is_pickup]]
    stops["lead"][deliveries], stops["vehicle"][deliveries] = deliveries, vehicles[is_pickup]
    stops["group"][deliveries] = -1
    orphans = fixed[stops["lead"][fixed] != fixed]
    if len(orphans):
        raise ProblemError(f"vehicles.fixed_stops: fixes delivery {orphans[0]} but not its pickup")
    for promised in (fixed, deliveries):
        stops["accepted"][promised], stops["prize"][promised] = True, REQUIRED
