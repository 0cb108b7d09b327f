"""A search of part of a plan, such as all but the vehicles that are loaded and gone."""

from dataclasses import fields

import numpy as np
import pytest

from routestream.dispatch.planning.partial_search import loaded_routes, solve_without
from routestream_solver import Budget, Kind, Points, Problem, Stops, Vehicles, evaluate, solve
from routestream_solver.problem import NONE

START = [[2, 0], [3, 1]]


def morning(**changes):
    """Van 0 is out with stops 0 and 2. Van 1 is at the depot. Stop 3 is closed from 5 to 500."""
    columns = {each.name: each.default for each in fields(Stops) if each.name != "gaps"} | {
        "place": [1, 2, 3, 4],
        "kind": [Kind.ABOARD, Kind.DELIVERY, Kind.ABOARD, Kind.DELIVERY],
        "vehicle": [0, NONE, 0, NONE],
        "latest": [1000, 100, 1000, 1000],
    }
    vehicles = {"start_depot": [NONE, 0], "max_reloads": [0, 0], "fixed_stops": [1, 0]}
    for name, column in changes.items():
        (vehicles if name in vehicles else columns)[name] = column
    return Problem(
        Points([(0, 0), (-10, 0), (20, 0), (-20, 0), (10, 0), (-5, 0)]),
        Stops(
            **{name: np.broadcast_to(column, 4) for name, column in columns.items()},
            gaps=[(0, 1, 2), (3, 5, 500)],
        ),
        Vehicles([5, 0], end=0, **vehicles),
    )


def test_the_others_are_searched_with_their_own_windows_and_numbers():
    problem, sizes = morning(), []

    def search(part, start):
        sizes.append(len(part.stops.place))
        return solve(part, Budget(iterations=50), start=start)

    assert loaded_routes(problem, START) == [0]
    routes, _ = solve_without([0], problem, START, search)
    assert (sizes, routes) == ([2], [[2, 0], [1, 3]])
    assert evaluate(problem, routes).feasible
    assert not evaluate(problem, START).feasible


@pytest.mark.parametrize(
    "change",
    [
        {"max_reloads": [1, 0]},
        {"start_depot": [0, 0]},
        {"kind": [Kind.ABOARD, Kind.PICKUP, Kind.ABOARD, Kind.DELIVERY]},
        {"route_group": [7, 7, NONE, NONE]},
    ],
    ids=["it may reload", "it has not left", "a pickup waits", "its group has more"],
)
def test_a_vehicle_that_may_yet_take_work_stays_in(change):
    assert loaded_routes(morning(**change), START) == []


def briefly(part, start):
    return solve(part, Budget(iterations=200), start=start)


def test_a_vehicle_on_its_way_home_is_left_out_too():
    problem = morning(fixed_stops=[0, 0], kind=Kind.DELIVERY, vehicle=NONE)
    assert loaded_routes(problem, [[], [0, 1, 2, 3]]) == [0]


def test_with_every_vehicle_left_out_the_routes_stay():
    assert solve_without([0, 1], morning(), START, briefly)[0] == START


def test_dropped_stops_leave_their_route():
    assert solve_without([0], morning(), START, briefly, stops=[3])[0] == [[2, 0], [1]]


def test_shipments_pins_skills_and_breaks_follow_the_new_numbers():
    """Van 1's break keeps it from stop 4. Van 2 lacks the skill for the shipment of 2 and 1."""
    visit, pickup, delivery = Kind.VISIT, Kind.SHIPMENT_PICKUP, Kind.SHIPMENT_DELIVERY
    problem = Problem(
        Points([(0, 0), (10, 0), (20, 0)]),
        Stops(
            place=[1, 1, 2, 1, 2],
            kind=[visit, delivery, pickup, visit, visit],
            partner=[NONE, 2, 1, NONE, NONE],
            vehicle=[NONE, NONE, NONE, 1, NONE],
            group=[NONE, 0, 0, NONE, NONE],
            latest=[1000, 1000, 1000, 1000, 30],
        ),
        Vehicles([0, 0, 0], end=0, breaks=[(0, 0, 0, 5), (1, 0, 0, 100)]),
        allowed=[[True, True, False]],
    )
    routes, found = solve_without([0], problem, [[0], [], []], briefly)
    assert (routes[0], sorted(routes[1]), routes[2]) == ([0], [1, 2, 3], [4])
    assert (found.unplanned, evaluate(problem, routes).feasible) == ([], True)
