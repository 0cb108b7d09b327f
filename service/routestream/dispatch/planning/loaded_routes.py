"""Searching without the routes of vehicles that have left with all that they will deliver.

Their stops would take up the search's time, and crowd the others' lists of neighbours.
"""

from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from routestream_solver import Solution
from routestream_solver.problem import NONE, Kind, Problem, Stops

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
        if route and not may_load[number] and aboard.issuperset(route)
    ]


def solve_without(
    vehicles: list[int],
    problem: Problem,
    start: Routes,
    solve: Callable[[Problem, Routes], Solution],
) -> tuple[Routes, Solution]:
    """Returns all the routes, with these vehicles' unchanged, and the search of the others."""
    rows = np.arange(len(np.asarray(problem.stops.place)))
    kept = np.setdiff1d(rows, [row for number in vehicles for row in start[number]]).astype(int)
    new_row = {int(row): index for index, row in enumerate(kept)}
    columns = {
        each.name: np.asarray(getattr(problem.stops, each.name))[kept]
        for each in fields(Stops)
        if each.name != "gaps"
    }
    gaps = np.asarray(problem.stops.gaps).tolist()
    stops = Stops(**columns, gaps=[(new_row[row], *rest) for row, *rest in gaps if row in new_row])
    fixed = np.array(problem.vehicles.fixed_stops)
    fixed[vehicles] = 0
    found = solve(
        replace(problem, stops=stops, vehicles=replace(problem.vehicles, fixed_stops=fixed)),
        [
            [] if number in vehicles else [new_row.get(entry, entry) for entry in route]
            for number, route in enumerate(start)
        ],
    )
    routes = [
        start[number] if number in vehicles else [int(kept[e]) if e >= 0 else e for e in route]
        for number, route in enumerate(found.routes)
    ]
    return routes, found
