"""Times corrected by what is observed, and the times that customers are told."""

import random

import pytest

from routestream.dispatch.learning import places
from routestream.dispatch.model.eta_errors import EtaErrors
from tests.dispatch.desk import Desk, at, minutes, task


def job(desk, km, driving, service, van="a", declared=5):
    """The van is given one job, and takes these minutes to get there and to do it."""
    name, now = f"job {len(desk.published)}", minutes(desk.now)
    desk.visit(name, km, service=declared)
    desk.lock(name, van)
    desk.depart(van)
    for what, minute in (("arrived", now + driving), ("completed", now + driving + service)):
        desk.wait_until(minute)
        desk.report(van, f"{name}/visit", what)


def a_fleet(*vans, **policy):
    desk = Desk(**policy)
    for van in vans or "a":
        desk.van(van, end="open")
    return desk


def pace(desk, van="a"):
    view = desk.fleet.vehicle(van)
    return view.driving_factor, view.service_factor


def test_a_slow_van_s_last_stop_goes_to_the_spare_before_its_first_is_reached():
    desk = a_fleet("slow")
    desk.visit("near", 12, (0, 26))
    desk.visit("far", 45, (0, 68))
    desk.depart("slow")
    desk.van("spare")
    for minute in range(1, 19):
        desk.fix("slow", minute / 2, minute)
    desk.search()
    assert desk.state("far") == ("assigned", "spare")
    assert pace(desk, "spare") == (1, 1)


def test_driving_and_service_are_learned_apart_stored_and_switched_off():
    desk = a_fleet()
    for number in range(1, 7):
        job(desk, 10 * number, 13, 10)
    assert pace(desk) == pytest.approx((1.3, 1.8), rel=0.06)
    learned = desk.fleet.plan().learned
    assert (learned.driving_factor, learned.service_factor) == pace(desk)
    assert desk.restart() == []
    assert desk.fleet.plan().learned == learned

    desk.send("fleet.updated", policy={"learning": False})
    job(desk, 70, 13, 10)
    assert (pace(desk), desk.fleet.plan().learned) == ((1, 1), None)


def test_drivers_who_keep_to_the_plan_and_one_long_lunch_change_nothing():
    desk = a_fleet()
    for number, service in enumerate((5, 5, 70, 5, 5), 1):
        job(desk, 10 * number, 10, service)
    assert (pace(desk), desk.fleet.plan().learned.slack_s) == ((1, 1), 0)


def test_declared_traffic_is_not_learned_a_second_time():
    desk = a_fleet()
    desk.send("traffic.updated", periods=[{"start": at(0), "end": at(600), "factor": 2}])
    for number in range(1, 4):
        job(desk, 10 * number, 20, 5)
    assert pace(desk) == (1, 1)


def test_a_new_van_starts_from_what_the_others_have_in_common():
    desk = a_fleet(*"abcde")
    for van in "abcde":
        job(desk, 20, 30, 5, van)
    desk.van("new")
    assert 1.2 < pace(desk, "new")[0] < 1.5


def test_a_slow_hour_is_planned_for_on_the_next_day():
    desk, km = a_fleet(), 0
    for day in range(3):
        desk.wait_until(1440 * day)
        for driving in (20, 20, 20, *[10] * 12):
            job(desk, km := km + 10, driving, 0, declared=0)
    planned = []
    for minute in (3 * 1440, 3 * 1440 + 70):
        desk.wait_until(minute)
        request = desk.event("request.created", request_id="q", visit=task(km + 10))
        planned.append(minutes(desk.fleet.quote(request).eta) - minute)
    assert planned[0] > 1.4 * planned[1]


def test_a_slow_dock_is_learned_and_only_so_many_places_are_kept(monkeypatch):
    monkeypatch.setattr(places, "MOST_PLACES", 3)
    desk = a_fleet()
    for number in range(1, 5):
        job(desk, (0, 0.5), number - 1 or 0.5, 25)
        job(desk, (number, 0.5), number, 5)
    desk.restart()
    desk.visit("dock", (0, 0.5), service=5)
    desk.visit("door", 9, service=5)
    dock, door = (desk.stop("a", f"{name}/visit") for name in ("dock", "door"))
    assert dock.end - dock.start > 18 * 60
    assert door.end - door.start < 7 * 60
    assert sum(key.startswith("learned/") for key in desk.records) == 3


def test_uneven_driving_keeps_time_in_hand_before_a_hard_end_and_refuses_nothing():
    desk = a_fleet()
    for number in range(1, 13):
        job(desk, 10 * number, 7 if number % 2 else 13, 5)
    assert 5 * 60 <= desk.fleet.plan().learned.slack_s <= 15 * 60
    now = minutes(desk.now)
    desk.visit("behind", 119.5, service=8)
    desk.visit("tight", 130, (0, now + 21))
    assert desk.route("a") == ["tight/visit", "behind/visit"] or desk.status("tight").late_s == 0
    desk.visit("just in time", 120, (0, now + 1))
    assert desk.state("just in time") == ("assigned", "a")


@pytest.mark.parametrize("spread", [0.1, 0.3, 1])
def test_eta_ranges_come_to_hold_four_times_in_five(spread):
    errors, rng, held = EtaErrors(), random.Random(0), []
    for _ in range(1500):
        eta = rng.randint(10, 120) * 60_000
        real = round(eta * rng.lognormvariate(0, spread))
        start, end = errors.range(0, eta, 0)
        held.append(start <= real <= end)
        errors.add(0, eta, real)
    assert 0.78 < sum(held[500:]) / 1000 < 0.89


def test_a_range_lies_around_the_eta_and_not_before_the_window():
    desk = a_fleet()
    desk.visit("job", 10, (60, 120))
    status = desk.status("job")
    assert status.eta_range.start == status.eta == at(60) < status.eta_range.end


def test_a_promise_holds_while_cheaper_work_keeps_coming():
    desk = Desk(promise_s=1800)
    desk.van("a")
    desk.visit("first", 5, (0, 240), service=20)
    promised = desk.status("first").promised
    assert (minutes(promised.start), minutes(promised.end)) == (0, 30)
    for number in range(5):
        desk.visit(str(number), (5 + number, 1), (0, 240), service=20)
        desk.search()
        desk.restart()
        assert desk.status("first").promised == promised
        assert desk.status("first").eta <= promised.end


@pytest.mark.parametrize(("own", "promised"), [((50, 70), (50, 70)), ((0, 45), (15, 45))])
def test_a_promise_lies_inside_the_request_s_own_window(own, promised):
    desk = Desk(promise_s=1800)
    desk.van("a")
    desk.visit("job", 44, own)
    given = desk.status("job").promised
    assert (minutes(given.start), minutes(given.end)) == promised


def test_a_quote_gives_the_promise_and_the_range_that_booking_then_does():
    desk = Desk(promise_s=1800)
    desk.van("a")
    quote = desk.fleet.quote(desk.event("request.created", request_id="job", visit=task(44)))
    desk.visit("job", 44)
    status = desk.status("job")
    assert quote.promised.end - quote.promised.start == 1800
    assert (quote.promised, quote.eta_range) == (status.promised, status.eta_range)
