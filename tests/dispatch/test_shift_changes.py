"""A vehicle's progress from one shift to the next."""

import pytest

from tests.dispatch.desk import Desk, minutes, window


def test_tomorrow_s_shift_leaves_today_s_standing_and_then_starts_afresh():
    desk = Desk(progress="assumed")
    limits = {"max_distance_m": 45_000, "max_stops": 1}
    desk.van("a", shift=window(0, 480), **limits)
    desk.visit("today", 20, (60, 120))
    desk.van("a", shift=window(1440, 1920), **limits)
    desk.visit("tomorrow", 20)
    desk.restart()
    assert [minutes(desk.status(name).eta) for name in ("today", "tomorrow")] == [60, 1460]
    for minute in (600, 1441, 1500):
        desk.wait_until(minute)
        desk.restart()
    assert desk.state("today") == desk.state("tomorrow") == ("completed", "a")


@pytest.mark.parametrize(("worked", "eta"), [(False, 310), (True, 20)])
def test_later_hours_on_the_same_day_replace_only_a_shift_that_was_not_worked(worked, eta):
    desk = Desk()
    desk.van("a", shift=window(0, 240))
    if worked:
        desk.visit("first", 5)
        desk.depart("a")
        desk.finish_next("a")
        desk.finish_next("a")
    desk.van("a", shift=window(300, 540))
    desk.visit("job", 10)
    assert minutes(desk.status("job").eta) == eta
