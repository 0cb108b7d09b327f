"""A live model answers as the functions do that are given a whole problem."""

from dataclasses import fields
from random import Random

import numpy as np
import pytest

from routestream_solver import (
    NONE,
    Budget,
    Depots,
    Kind,
    LiveModel,
    Points,
    ProblemError,
    evaluate,
    insert,
    schedule,
    solve,
)
from tests.exhaustive.days import can_be_carried, mixed_features, random_day, random_plan

SEEDS = range(80)
LINE = Points([(0, 0), (10, 0), (20, 0), (30, 0)])


def rows_of(columns, count, wide):
    rows = [{} for _ in range(count)]
    for field in fields(columns):
        value = getattr(columns, field.name)
        if field.default == ():
            for owner, *item in np.asarray(value).tolist():
                rows[owner].setdefault(field.name, []).append(tuple(item))
        elif value is not None:
            values = np.asarray(value).tolist() if np.ndim(value) else [value] * count
            for row, each in zip(rows, values, strict=True):
                row[field.name] = tuple(each) if field.name in wide else each
    return rows


def fill(model, problem, routes):
    """Adds the problem's rows, which get the problem's numbers in a model that is empty."""
    vehicles = rows_of(problem.vehicles, len(routes), ("capacity", "load"))
    assert [model.add_vehicle(**row) for row in vehicles] == list(range(len(routes)))
    stops = rows_of(problem.stops, len(problem.stops.place), ("amount",))
    for number, row in enumerate(stops):
        if (group := row.pop("group")) != NONE:
            row["allowed"] = np.flatnonzero(problem.allowed[group]).tolist()
        assert model.add_stop(**row) == number
    for vehicle, route in enumerate(routes):
        model.set_route(vehicle, route)
    return [stop for stop in range(len(stops)) if not any(stop in route for route in routes)]


def used_model(problem, routes):
    """A model whose workspace has been used and emptied, so that rows are written in place."""
    names = {field.name for field in fields(problem)} - {"stops", "vehicles", "allowed"}
    settings = {name: getattr(problem, name) for name in names}
    model = LiveModel(dimensions=np.shape(problem.stops.amount)[1], **settings)
    model.insert(fill(model, problem, routes))
    for vehicle in reversed(range(len(routes))):
        model.remove_vehicle(vehicle)
    for stop in reversed(range(len(problem.stops.place))):
        model.remove_stop(stop)
    return model, fill(model, problem, routes)


def day_and_plan(seed):
    """The plan may be late, and leaves out some of the requests."""
    day, random = random_day(seed, mixed_features(seed), size=7), Random(seed)
    day.change_cost = 0
    routes = day.start or random_plan(random, day, can_be_carried)
    if not day.start:
        routes[random.randrange(len(routes))] = []
    return day.problem(), routes


def test_a_schedule_is_that_of_the_whole_problem():
    for seed in SEEDS:
        problem, routes = day_and_plan(seed)
        model, unplanned = used_model(problem, routes)
        model.insert(unplanned)

        for vehicle, expected in enumerate(schedule(problem, routes)):
            found = model.schedule(vehicle)
            for name in {field.name for field in fields(found)} - {"breaks"}:
                assert np.array_equal(getattr(found, name), getattr(expected, name)), (seed, name)
            assert [each[1:] for each in found.breaks] == [each[1:] for each in expected.breaks]


def test_an_insertion_is_that_into_the_whole_problem_and_changes_nothing():
    for seed in SEEDS:
        problem, routes = day_and_plan(seed)
        model, unplanned = used_model(problem, routes)
        # Whether a request is tried before or after one that repair takes off is a tie.
        routes = [each for _, each in sorted((dict(enumerate(routes)) | model.insert([])).items())]
        for vehicle, route in enumerate(routes):
            model.set_route(vehicle, route)
        unplanned = evaluate(problem, routes).unplanned

        changed = model.insert(unplanned)

        found = [changed.get(vehicle, route) for vehicle, route in enumerate(routes)]
        expected = insert(problem, routes).routes
        assert evaluate(problem, found).objective == evaluate(problem, expected).objective, seed
        assert model.insert(unplanned) == changed


def test_a_snapshot_is_the_same_problem():
    for seed in SEEDS:
        problem, routes = day_and_plan(seed)
        model, unplanned = used_model(problem, routes)

        copy = model.snapshot(unplanned)

        assert evaluate(copy.problem, copy.routes).objective == evaluate(problem, routes).objective
        assert [[e if e < 0 else copy.stops[e] for e in route] for route in copy.routes] == routes


def test_a_model_grows_and_a_snapshot_of_it_can_be_searched():
    model = LiveModel(Points([(n % 10, n // 10) for n in range(100)]))
    for place in range(1, 100):
        if place % 5 == 1:
            model.add_vehicle(0, end=0, capacity=8)
        stop = model.add_stop(
            place, amount=1, gaps=[(place, place + 1)], allowed=range((place + 4) // 5)
        )
        ((vehicle, route),) = model.insert([stop]).items()
        model.set_route(vehicle, route)
    copy = model.snapshot()

    found = solve(copy.problem, Budget(iterations=500), start=copy.routes)

    assert not found.unplanned
    assert found.cost < evaluate(copy.problem, copy.routes).cost


def test_only_the_offered_and_open_vehicles_take_a_stop():
    model = LiveModel(LINE)
    near, middle, far = (model.add_vehicle(place) for place in (2, 1, 0))
    stop = model.add_stop(3, kind=Kind.VISIT)

    assert model.insert([stop], vehicles=[far]) == {far: [stop]}
    assert model.insert([stop]) == {near: [stop]}
    model.change_vehicle(near, closed=True)
    assert model.insert([stop]) == {middle: [stop]}
    assert model.snapshot().vehicles == [middle, far]


def test_a_vehicle_that_has_fallen_behind_is_refreshed_before_it_takes_a_stop():
    model = LiveModel(LINE)
    near, far = model.add_vehicle(2), model.add_vehicle(0)
    stop = model.add_stop(3, kind=Kind.VISIT, latest=40)

    def refresh(vehicle):
        return model.change_vehicle(vehicle, start_time=35 if vehicle == near else 0)

    assert model.insert([stop], refresh=refresh) == {far: [stop]}
    assert model.insert([stop], now=11) == {}


@pytest.mark.parametrize(
    ("stop", "vehicle", "reason"),
    [
        ({}, {}, None),
        ({"allowed": []}, {}, "misplaced"),
        ({"amount": 3}, {"capacity": 2}, "capacity"),
        ({"latest": 29}, {}, "late"),
        ({"latest": 35}, {"breaks": [(0, 5, 10)]}, "break 0"),
        ({}, {"max_distance": 29}, "max_distance"),
        ({}, {"max_duration": 29}, "max_duration"),
        ({"depot": 1}, {}, "misplaced"),
        ({"depot": 1}, {"max_reloads": 1}, None),
    ],
)
def test_a_reason_is_the_rule_that_the_request_alone_breaks(stop, vehicle, reason):
    model = LiveModel(LINE, depots=Depots([0, 1]))
    van = model.add_vehicle(0, **vehicle)
    other = model.add_stop(1, kind=Kind.VISIT, service=500, accepted=True)
    model.set_route(van, [other])

    found = model.reason(model.add_stop(3, **stop), van)

    assert (
        found and (found.cause if found.break_row is None else f"break {found.break_row}")
    ) == reason
    assert model.route(van) == [other]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.add_stop(4), r"stops.place: 4 is not a whole number from 0 to 3"),
        (lambda m: m.add_stop(1, service=1.5), r"stops.service: 1.5 is not a whole number"),
        (lambda m: m.add_stop(1, weight=1), r"stops.weight: there is no such column"),
        (lambda m: m.add_stop(1, amount=(1, 2)), r"stops.amount: \(1, 2\) must have a length of 1"),
        (lambda m: m.add_stop(1, gaps=[(5, 9), (1, 2)]), r"stops.gaps: must be in order"),
        (lambda m: m.change_vehicle(5, start=1), r"vehicles: there is no number 5"),
        (lambda m: m.set_route(0, [7]), r"routes\[0\]: 7 is neither a stop nor a depot"),
        (lambda m: m.set_route(0, [0, 0]), r"planned more than once"),
        (lambda m: (m.set_route(1, [0]), m.insert([])), r"planned more than once"),
        (lambda m: (m.remove_stop(0), m.schedule(0)), r"0 is neither a stop nor a depot"),
        (lambda m: m.insert([m.add_stop(1, kind=Kind.SHIPMENT_PICKUP)]), r"stops.partner\[1\]"),
        (lambda m: m.configure(speed=2), r"speed: is not a setting"),
    ],
)
def test_what_is_malformed_is_refused_with_its_name(call, message):
    model = LiveModel(LINE)
    model.set_route(model.add_vehicle(0), [model.add_stop(1)])
    model.add_vehicle(0)

    with pytest.raises(ProblemError, match=message):
        call(model)


def test_a_question_about_one_of_a_group_does_not_split_it_for_the_next():
    model = LiveModel(LINE)
    own, other = model.add_vehicle(0), model.add_vehicle(0)
    planned, waiting = (model.add_stop(1, kind=Kind.VISIT, route_group=7) for _ in range(2))
    model.set_route(own, [planned])
    model.insert([])

    assert model.reason(waiting, other).cause == "route_group"
    model.change_vehicle(own, start_time=5)
    assert model.insert([], vehicles=[]) == {}


def test_time_that_a_nearer_depot_saves_a_late_vehicle_is_not_given_to_new_work():
    model = LiveModel(Points([(0, 0), (10, 0), (20, 0), (100, 0), (25, 0)]), depots=Depots([0, 3]))
    van = model.add_vehicle(0, end=0, start_depot=0, end_time=10, capacity=1, max_reloads=1)
    first, second = (model.add_stop(place, amount=1, accepted=True) for place in (1, 2))
    model.set_route(van, [first, ~1, second])
    visit = model.add_stop(4, kind=Kind.VISIT)
    assert model.insert([visit]) == {van: [first, ~0, second]}
