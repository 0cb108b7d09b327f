"""Planning for orders that have not come yet."""

import pytest

from routestream.dispatch.model.units import DAY, HOUR, millis
from routestream.dispatch.planning.forecast import Forecast
from routestream_schemas import decode_stored, encode
from tests.dispatch.desk import Desk, at, minutes, task, window

YESTERDAY = -24 * 60


def past_order(minute, km=10, day=YESTERDAY):
    delivery = task(km, (day + minute, day + 240))
    fields = {"request_id": "past", "time": at(day + minute), "delivery": delivery}
    return decode_stored({"type": "request.created", **fields})


def desk_with(history, vans=2, **policy):
    desk = Desk(options={"history": history}, **policy)
    for number in range(vans):
        desk.van(f"van{number}")
    return desk


def leaves(desk, name):
    return minutes(desk.stop(desk.status(name).vehicle_id, f"{name}/delivery").leave_at)


def leaves_depot(desk, name):
    stops = desk.stops(desk.status(name).vehicle_id)
    return minutes(next(stop for stop in stops if stop.request_id).leave_at)


def test_a_trip_waits_for_the_order_that_came_at_this_time_yesterday():
    desk = desk_with([past_order(45)])
    desk.deliver("a", 10, (0, 120))
    desk.search()
    assert leaves(desk, "a") == 45
    desk.wait_until(45)
    desk.deliver("b", 11, (45, 240))
    assert desk.search().distance_m == 22_000


@pytest.mark.parametrize(
    ("windows", "settings"),
    [
        pytest.param([(0, 60)], {}, id="waiting would leave under ten minutes in hand"),
        pytest.param([], {}, id="it has no deadline"),
        pytest.param([(0, 120)], {"vans": 1}, id="no vehicle is spare"),
        pytest.param([(0, 120)], {"forecast": False}, id="the forecast is off"),
        pytest.param([(0, 120)], {"waiting": "leave_now"}, id="drivers leave at once"),
    ],
)
def test_a_trip_is_not_held_when(windows, settings):
    desk = desk_with([past_order(45)], **settings)
    desk.deliver("a", 10, *windows)
    desk.search()
    assert leaves(desk, "a") == 0


def test_a_trip_that_must_leave_does_not_take_what_suits_a_later_one():
    def plan(history):
        desk = desk_with(history, vans=3)
        desk.deliver("urgent", (10, 0), (0, 15))
        desk.deliver("patient", (10, 20), (0, 240))
        desk.search()
        return desk

    assert plan([]).state("patient") == plan([]).state("urgent")
    desk = plan([past_order(45, km=(10, 21))])
    assert (leaves(desk, "urgent"), leaves(desk, "patient")) == (0, 45)
    assert not any(
        b"past" in encode(output) or b"21000" in encode(output) for output in desk.published
    )


def test_an_urgent_order_ends_a_hold():
    desk = desk_with([past_order(45)])
    desk.deliver("a", 10, (0, 120))
    desk.search()
    desk.deliver("urgent", 11, (0, 20))
    assert (leaves_depot(desk, "urgent"), desk.state("urgent")) == (0, desk.state("a"))


def test_a_fleet_learns_from_its_own_days_across_restarts():
    desk = desk_with([])
    desk.wait_until(45)
    desk.deliver("monday", 10, (45, 240))
    desk.cancel("monday")
    desk.restart()
    desk.wait_until(24 * 60)
    desk.deliver("tuesday", 10, (24 * 60, 26 * 60))
    desk.search()
    desk.restart()
    assert minutes(desk.fleet.live_route("van0").stops[0].start) == 24 * 60 + 45


def test_a_van_on_its_last_trip_stays_out_while_orders_keep_coming():
    def goes_home(**policy):
        desk = Desk(**policy)
        desk.van("van", max_trips=1, shift=window(0, 480))
        desk.collect("a", 10)
        desk.wait_until(5)
        desk.collect("b", 11)
        return minutes(desk.stop("van", "end").leave_at)

    assert (goes_home(), goes_home(forecast=False)) == (65, 16)


def test_an_average_day_is_expected_and_stays_the_same_when_asked_again():
    forecast = Forecast()
    forecast.learn([past_order(20, km) for km in range(100)])
    forecast.learn([past_order(20, km, 2 * YESTERDAY) for km in range(20)])
    now = millis(at(0))
    expected = list(forecast.deliveries(now, now + HOUR))
    assert [minutes(each.ordered / 1000) for each in expected] == [20] * 60
    assert list(forecast.deliveries(now + 1000, now + 2 * HOUR)) == expected


def test_a_busy_quarter_of_a_supplied_history_is_expected_without_repeats():
    forecast, now = Forecast(), millis(at(0))
    forecast.learn([past_order(20, km) for km in range(100)])
    expected = list(forecast.deliveries(now, now + HOUR))
    assert len({each.location.model_dump_json() for each in expected}) == 100


def test_memory_is_bounded_by_a_sample_and_by_age():
    forecast, now = Forecast(), millis(at(0))
    (page,) = {forecast.observe(past_order(0, km), now) for km in range(500)}
    assert (forecast.record(page).count, len(forecast.record(page).sample)) == (500, 24)
    assert forecast.forget(now + 13 * DAY) == []
    assert forecast.forget(now + 14 * DAY) == [page]
    assert forecast.record(page) is None


@pytest.mark.parametrize(("days_nearby", "leaves_at"), [(0, 0), (8, 45)])
def test_the_scenarios_vote_on_whether_an_order_waits(days_nearby, leaves_at):
    places = [(10, 21 + day) if day < days_nearby else (-10, -day) for day in range(8)]
    history = [past_order(45, km, (day + 1) * YESTERDAY) for day, km in enumerate(places)]
    desk = desk_with(history, vans=4)
    desk.deliver("urgent", (10, 10), (0, 15))
    desk.deliver("patient", (10, 20), (0, 240))
    desk.search(iterations=5000)
    assert (leaves(desk, "urgent"), leaves_depot(desk, "patient")) == (0, leaves_at)


def test_an_order_waits_for_one_that_is_over_an_hour_away():
    desk = desk_with([past_order(100, km=(10, 21))], vans=3)
    desk.deliver("urgent", (10, 0), (0, 15))
    desk.deliver("patient", (10, 20), (0, 240))
    desk.search()
    assert (leaves(desk, "urgent"), leaves(desk, "patient")) == (0, 100)


@pytest.mark.parametrize(("urgent_km", "door", "leaves_at"), [(20, (20, 1), 0), (12, (20, 12), 45)])
def test_a_disputed_order_leaves_only_if_that_is_cheap(urgent_km, door, leaves_at):
    """On five days of eight, a later order is at its very door."""
    places = [door] * 5 + [(-10, -day) for day in range(3)]
    history = [past_order(45, km, (day + 1) * YESTERDAY) for day, km in enumerate(places)]
    desk = desk_with(history, vans=4, change_cost=0)
    desk.deliver("urgent", (urgent_km, 0), (0, 25))
    desk.deliver("patient", door, (0, 240))
    desk.search(iterations=5000)
    assert (leaves_depot(desk, "urgent"), leaves_depot(desk, "patient")) == (0, leaves_at)


def test_waiting_respects_skills_and_never_holds_an_order_without_a_deadline():
    desk = desk_with([past_order(45, km=(10, 21))], vans=3)
    desk.van("cold", skills=["fridge"])
    desk.deliver("urgent", (10, 0), (0, 15))
    desk.deliver("whenever", (10, 19))
    desk.deliver("frozen", (10, 20), (0, 240), skills=["fridge"])
    desk.search(iterations=5000)
    assert desk.state("frozen") == ("assigned", "cold")
    assert (leaves(desk, "urgent"), leaves_depot(desk, "whenever")) == (0, 0)
