"""Each price and limit of time on a street where a unit of distance takes a unit of time."""

from dataclasses import replace

import numpy as np
import pytest

from routestream_solver import (
    NO_LIMIT,
    NONE,
    Break,
    Budget,
    Costs,
    Depots,
    Kind,
    Matrices,
    Violation,
    evaluate,
    insert,
    schedule,
    solve,
)
from tests.solver.builders import served, street, town

RIDE = {"kind": [Kind.SHIPMENT_PICKUP, Kind.SHIPMENT_DELIVERY], "partner": [1, 0]}


def solved(problem, **options):
    return solve(problem, Budget(iterations=500), **options)


def test_a_cost_is_split_into_its_parts():
    stops = {"wait_cost": 0.5, "wait_from": 2, "soft_latest": 7, "late_cost": 2, "service": 5}
    van = {"fixed_cost": 100, "duty_cost": 3, "soft_end_time": 20, "overtime_cost": 10}

    solution = solved(street(10, stops=stops, vehicles=van))

    assert solution.costs == Costs(100, 20, duty=75, overtime=50, waiting=4, soft_lateness=6)
    assert solution.cost == 255


def test_waiting_calls_out_a_second_van_once_it_costs_more_than_the_drive():
    def routes(rate):
        return sorted(solved(street(10, 11, vans=(0, 0), stops=rate | {"service": 50})).routes)

    assert routes({"wait_cost": 0.3}) == [[], [0, 1]]
    assert routes({"wait_cost": 0.5}) == [[0], [1]]


def test_lateness_counts_from_the_soft_end_of_the_window_in_use():
    stops = {"gaps": [(0, 15, 40, 6)], "soft_latest": 41, "late_cost": 1}
    for leaves, late in ((0, 4), (20, 0), (33, 2)):
        [times] = schedule(street(10, stops=stops, vehicles={"start_time": leaves}), [[0]])
        assert (times.soft_late[1], times.costs.soft_lateness) == (late, late)


def test_a_request_is_declined_when_its_wait_costs_more_than_its_prize():
    assert solved(street(10, stops={"prize": 25})).unplanned == []
    assert solved(street(10, stops={"prize": 25, "wait_cost": 1})).unplanned == [0]


def test_a_ride_limit_delays_the_pickup_by_no_more_than_it_must():
    stops = RIDE | {"earliest": [0, 100], "service": 3, "max_ride": 30}
    [times] = schedule(street(10, 20, stops=stops), [[0, 1]])
    assert (times.start[1:3].tolist(), times.violation) == ([67, 100], None)


def test_a_ride_limit_waits_for_the_end_of_a_rush_hour():
    problem = street(10, 20, stops=RIDE | {"max_ride": 10}, traffic=[(10, 200, 3)])
    [times] = schedule(problem, [[0, 1]])
    assert (times.start[1:3].tolist(), times.violation) == ([200, 210], None)


def test_a_ride_that_cannot_be_short_enough_is_not_delayed():
    problem = street(10, 20, stops=RIDE | {"max_ride": 9}, traffic=[(10, 200, 3)])
    [times] = schedule(problem, [[0, 1]])
    assert (times.start[1], times.violation) == (10, Violation(2, "max_ride"))


def test_paid_duty_loads_and_sets_off_just_in_time():
    problem = street(10, stops={"earliest": 100}, vehicles={"duty_cost": 1}, depots=Depots([0], 5))
    [times] = schedule(problem, [[0]])
    assert (times.start.tolist(), times.free[1], times.costs.duty) == ([85, 100, 110], 90, 20)


def test_goods_are_loaded_before_the_depot_closes_and_duty_begins_later():
    van, depot = {"max_duration": 20}, Depots(service=5, latest=30)
    [times] = schedule(street(10, stops={"earliest": 100}, vehicles=van, depots=depot), [[0]])
    assert (times.start.tolist(), times.free[1], times.violation) == ([30, 100, 110], 90, None)


def test_a_driving_limit_adds_a_break_between_stops():
    problem = street(10, 20, vehicles={"max_driving": 25, "driving_break": 45})
    [times] = schedule(problem, [[0, 1]])
    assert (times.breaks, times.end[-1]) == ([Break(NONE, 2, 20)], 85)


def test_a_break_waits_until_the_rider_is_out():
    problem = street(10, 20, stops=RIDE, vehicles={"breaks": [(0, 10, 35, 45)]})
    assert schedule(problem, [[0, 1]])[0].breaks == [Break(0, 2, 20)]


def test_a_vehicle_drives_by_its_own_profile_and_works_at_its_own_pace():
    vans = {"profile": [0, 1], "service_factor": [1, 2]}
    bicycle = Matrices(np.full((4, 4), 4), np.full((4, 4), 30))
    problem = street(10, vans=(0, 0), stops={"service": 5}, vehicles=vans, profiles=[bicycle])
    assert solved(problem).routes == [[], [0]]
    assert schedule(problem, [[], [0]])[1].end.tolist() == [0, 40, 70]


def test_a_group_spreads_over_the_shifts_of_one_vehicle_in_sequence():
    stops = {"route_group": 1, "sequence": [2, 1], "service": 50}
    vans = {"start_time": [200, 0, 0], "end_time": [300, 100, 100], "shift_of": [7, NONE, 7]}
    assert solved(street(10, 20, vans=(0, 0, 0), stops=stops, vehicles=vans)).routes == [
        [0],
        [],
        [1],
    ]


def test_a_group_moves_to_another_vehicle_as_a_whole():
    stops, vans = {"route_group": 1, "accepted": True}, {"distance_cost": [2, 1]}
    problem = street(*range(1, 31), vans=(0, 0), stops=stops, vehicles=vans)
    assert solved(problem, start=[list(range(30)), []]).routes[0] == []


@pytest.mark.parametrize(
    ("van", "violation"),
    [
        ({"max_stops": 0}, Violation(1, "max_stops")),
        ({"last_start": 9}, Violation(1, "last_start")),
        ({"max_duration": 69}, Violation(2, "max_duration")),
        ({"max_driving": 9, "driving_break": 5}, Violation(1, "max_driving", NONE)),
        ({"breaks": [(0, 900, 900, 5), (0, 30, 40, 30)]}, Violation(1, "late", 1)),
        ({"breaks": [(0, 30, 40, 30)], "start_time": 15}, Violation(1, "late", None)),
    ],
)
def test_a_violation_names_its_rule_and_any_break_to_blame(van, violation):
    problem = street(10, stops={"kind": Kind.VISIT, "latest": 20, "service": 50}, vehicles=van)
    assert schedule(problem, [[0]])[0].violation == violation
    assert solved(problem).unplanned == [0]


@pytest.mark.parametrize("houses", [5, 80])
def test_of_equal_loops_the_one_that_serves_sooner_is_chosen(houses):
    stops = {"urgency": 0.01, "service": 100}
    problem = street(*range(100, 100 * houses + 1, 100), stops=stops)
    backwards = [list(reversed(range(houses)))]

    solution = solve(problem, Budget(iterations=2000), start=backwards)

    assert solution.routes == [list(range(houses))]
    assert (solution.cost, solution.iterations) == (evaluate(problem, backwards).cost, 2000)


def test_the_more_urgent_stop_comes_first_and_a_door_is_called_at_once():
    assert solved(street(-100, 100, stops={"urgency": [0.01, 0.1]})).routes == [[1, 0]]
    doors = street(5, 10, 5, stops={"latest": [NO_LIMIT, 10, 5]}, call_weight=1)
    doors = replace(doors, stops=replace(doors.stops, place=[1, 2, 1]))
    assert solved(doors, start=[[2, 1, 0]]).routes[0][-1] == 1


def test_a_depot_stop_is_not_added_to_save_a_call():
    problem = street(
        10, 20, vehicles={"max_reloads": 1}, stops={"earliest": [0, 50]}, call_weight=9
    )
    stops = replace(problem.stops, place=[1, 0], latest=[10, 99])
    assert solved(replace(problem, stops=stops)).routes == [[0, 1]]


@pytest.mark.parametrize("accepted", [False, True])
def test_no_trip_follows_a_fixed_last_call_when_no_reload_is_left(accepted):
    stops = {"kind": [Kind.PICKUP, Kind.DELIVERY], "accepted": [True, accepted]}
    problem = street(10, 20, stops=stops, vehicles={"fixed_stops": 2})
    assert insert(problem, [[0, ~0]]).unplanned == [1]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_priced_search_improves_and_keeps_its_accounts(threads):
    problem = town(3, 320, windows=True)
    stops = replace(problem.stops, wait_cost=0.1, soft_latest=4000, late_cost=0.5, urgency=0.001)
    problem = replace(problem, stops=stops)

    solution = solve(problem, Budget(iterations=3000), threads=threads)

    assert served(solution.routes) == list(range(320))
    assert solution.objective == evaluate(problem, solution.routes).objective
    assert solution.objective < solve(problem, Budget(iterations=0)).objective
