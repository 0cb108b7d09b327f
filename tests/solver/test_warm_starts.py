"""Planning from a live plan, which may have stopped being feasible."""

from dataclasses import replace

import pytest

from routestream_solver import NONE, Budget, Depots, Kind, evaluate, insert, schedule, solve
from tests.solver.builders import served, street, town

QUICK = Budget(iterations=500)
LATE_COSTS = {"late_stop_cost": 1000, "late_time_cost": 10}


@pytest.fixture(params=["insert", "solve"])
def replan(request):
    if request.param == "insert":
        return insert
    return lambda problem, routes: solve(problem, QUICK, start=routes)


def test_a_start_is_never_made_worse():
    problem = town(3, 60, windows=True)
    good = solve(problem, Budget(iterations=5000))
    assert solve(problem, Budget(iterations=50), start=good.routes, seed=1).cost <= good.cost


def test_fixed_stops_stay_first():
    problem = street(90, 10, 50, vehicles={"fixed_stops": 1, "end": NONE})
    assert solve(problem, QUICK, start=[[0, 1, 2]]).routes == [[0, 2, 1]]


def test_accepted_work_that_is_late_stays_planned_and_is_priced(replan):
    problem = street(50, stops={"latest": 30, "accepted": True}, **LATE_COSTS)
    solution = replan(problem, [[0]])
    assert (solution.routes, solution.cost) == ([[0]], 100 + 1000 + 20 * 10)
    assert schedule(problem, solution.routes)[0].late.tolist() == [0, 20, 0]


def test_late_work_moves_to_a_van_that_saves_it():
    problem = street(
        50,
        vans=(0, 45),
        stops={"latest": 30, "accepted": True, "kind": Kind.VISIT},
        vehicles={"fixed_cost": [0, 500]},
        **LATE_COSTS,
    )
    assert solve(problem, QUICK, start=[[0], []]).routes == [[], [0]]


def test_new_work_does_not_make_late_work_later(replan):
    stops = {"latest": [30, 20], "accepted": [True, False], "service": 5, "prize": 10**6}
    solution = replan(street(50, 10, stops=stops, **LATE_COSTS), [[0]])
    assert (solution.routes, solution.unplanned) == ([[0]], [1])


def test_accepted_work_without_a_place_on_time_is_placed_late(replan):
    problem = street(50, 10, stops={"latest": [30, 100], "accepted": True}, **LATE_COSTS)
    assert replan(problem, [[1]]).missing == 0


def test_goods_aboard_are_delivered_even_after_the_shift(replan):
    problem = street(50, stops={"kind": Kind.ABOARD, "vehicle": 0}, vehicles={"end_time": 20})
    assert replan(problem, [[]]).routes == [[0]]


def test_work_that_was_not_promised_gives_way(replan):
    stops = {"latest": [1000, 50], "accepted": [False, True], "service": 30}
    assert replan(street(10, 50, stops=stops), [[0, 1]]).routes == [[1, 0]]


def test_an_overloaded_start_sheds_work_to_another_van(replan):
    problem = street(10, 20, vans=(0, 0), stops={"amount": 6}, vehicles={"capacity": 10})
    assert sorted(replan(problem, [[0, 1], []]).routes) == [[0], [1]]


def test_a_van_that_is_already_overloaded_delivers_but_takes_nothing(replan):
    stops = {"kind": [Kind.ABOARD, Kind.PICKUP], "amount": [12, 1], "vehicle": 0}
    assert replan(street(20, 10, stops=stops, vehicles={"capacity": 10}), [[0]]).routes == [[0, 1]]


def test_a_stop_on_the_wrong_van_moves(replan):
    problem = street(10, vans=(0, 0), stops={"vehicle": 1, "accepted": True})
    assert replan(problem, [[0], []]).routes == [[], [0]]


def test_a_delivery_follows_its_fixed_pickup_on_the_same_van(replan):
    stops = {"kind": [Kind.SHIPMENT_PICKUP, Kind.SHIPMENT_DELIVERY], "partner": [1, 0]}
    problem = street(10, 90, vans=(0, 90), stops=stops, vehicles={"fixed_stops": 1})
    assert replan(problem, [[0], []]).routes == [[0, 1], []]


def test_a_fixed_pickup_that_does_not_fit_keeps_its_delivery(replan):
    kinds = [Kind.SHIPMENT_PICKUP, Kind.SHIPMENT_DELIVERY]
    stops = {"kind": kinds, "partner": [1, 0], "amount": [[7], [7]], "accepted": True}
    problem = street(10, 20, stops=stops, vehicles={"fixed_stops": 1, "capacity": [[5]]})
    assert replan(problem, [[0, 1]]).routes == [[0, 1]]


def test_a_van_under_way_fetches_a_new_delivery_from_the_depot(replan):
    vehicles = {"under_way": True, "max_reloads": 1}
    problem = street(30, vans=(20,), vehicles=vehicles, depots=Depots(service=7))
    routes = replan(problem, [[]]).routes
    assert routes == [[~0, 0]]
    assert schedule(problem, routes)[0].start.tolist() == [0, 20, 57, 87]


def test_a_depot_stop_without_a_use_is_dropped(replan):
    problem = street(10, 20, vehicles={"max_reloads": 3})
    assert ~0 not in replan(problem, [[0, ~0, 1, ~0]]).routes[0]


def test_a_fixed_pickup_is_carried_to_the_nearest_depot(replan):
    vehicles = {"fixed_stops": 1, "end": NONE}
    problem = street(50, vans=(0, 60), stops={"kind": Kind.PICKUP}, vehicles=vehicles)
    problem = replace(problem, depots=Depots([0, 3]))
    assert replan(problem, [[0, ~0], []]).routes[0] == [0, ~1]


@pytest.mark.parametrize(("change_cost", "vans"), [(10, 1), (30, 2)])
def test_a_request_moves_only_for_a_saving_above_the_change_cost(change_cost, vans):
    problem = street(10, 50, vans=(0, 0), change_cost=change_cost)
    solution = solve(problem, QUICK, start=[[0], [1]])
    assert (sum(map(bool, solution.routes)), solution.moved) == (vans, 2 - vans)
    assert evaluate(problem, solution.routes, start=[[0], [1]]).cost == solution.cost


def test_insert_gives_scarce_room_to_the_higher_prize():
    problem = street(10, 20, stops={"amount": 1, "prize": [500, 900]}, vehicles={"capacity": 1})
    solution = insert(problem, [[]])
    assert (served(solution.routes), solution.lost_prizes) == ([1], 500)
