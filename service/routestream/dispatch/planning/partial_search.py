"""Searching a part of a plan, while the other routes stay as they are.

Stops that are not to move would take up the search's time, and crowd the lists of neighbours.
"""

from collections.abc import Callable, Collection
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routestream_solver import Solution
from routestream_solver.live.contents import numbering
from routestream_solver.problem import NONE, Kind, Problem, Stops, Vehicles

Routes = list[list[int]]


def loaded_routes(problem: Problem, routes: Routes) -> list[int]:
    """The vehicles that can neither take work from another nor give any."""
    kinds, groups = np.asarray(problem.stops.kind), np.asarray(problem.stops.route_group)
    if not np.isin(kinds, (Kind.DELIVERY, Kind.ABOARD)).all():
        return []
    vehicles = problem.vehicles
    may_load = (np.asarray(vehicles.start_depot) != NONE) | (np.asarray(vehicles.max_reloads) > 0)
    aboard = set(np.flatnonzero((kinds == Kind.ABOARD) & (groups == NONE)).tolist())
    return [
        number
        for number, route in enumerate(routes)
        if not may_load[number] and aboard.issuperset(route)
    ]


def solve_without(
    vehicles: Collection[int],
    problem: Problem,
    start: Routes,
    solve: Callable[[Problem, Routes], Solution],
    stops: Collection[int] = (),
) -> tuple[Routes, Solution]:
    """Returns all the routes, with these vehicles' unchanged, and the search of the others.

    The other routes lose `stops`, which must be neither fixed nor part of a shipment.
    """
    pinned = np.asarray(problem.stops.vehicle)
    dropped = [*stops, *(row for number in vehicles for row in start[number])]
    rows = np.flatnonzero(
        ~np.isin(np.arange(len(pinned)), dropped) & ~np.isin(pinned, list(vehicles))
    ).tolist()
    fleet = np.flatnonzero(~np.isin(np.arange(len(start)), list(vehicles))).tolist()
    row_at, vehicle_at = numbering(rows, len(pinned)), numbering(fleet, len(start))
    columns = _select(problem.stops, "gaps", row_at)
    columns["partner"] = row_at[columns["partner"]]
    columns["vehicle"] = vehicle_at[columns["vehicle"]]
    part = replace(
        problem,
        stops=Stops(**columns),
        vehicles=Vehicles(**_select(problem.vehicles, "breaks", vehicle_at)),
        allowed=None if problem.allowed is None else np.asarray(problem.allowed)[:, fleet],
    )
    new_row = {row: index for index, row in enumerate(rows)}
    kept = [[new_row.get(e, e) for e in start[n] if e < 0 or e in new_row] for n in fleet]
    found, routes = solve(part, kept), list(start)
    for number, route in zip(fleet, found.routes, strict=True):
        routes[number] = [rows[entry] if entry >= 0 else entry for entry in route]
    return routes, found


def _select(table: Stops | Vehicles, listed: str, positions: NDArray[np.int64]) -> dict[str, Any]:
    """The columns of the rows that have a position. The field `listed` names a row in each item."""
    rows = np.flatnonzero(positions != NONE)
    columns = {each.name: getattr(table, each.name) for each in fields(table)}
    items = [
        (int(positions[row]), *rest) for row, *rest in columns.pop(listed) if positions[row] != NONE
    ]
    chosen = {name: np.asarray(v)[rows] if np.ndim(v) else v for name, v in columns.items()}
    return chosen | {listed: items}
