import asyncio
import math
import threading

import pytest

from routestream.runtime import Settings
from routestream.runtime.fair_share import fair_level
from routestream.runtime.searches import Searches
from tests.broker.waiting import until


class Search:
    """Returns the seconds that it was given, once `gate` is open."""

    def __init__(self, seconds, gate=None):
        self.seconds, self.gate, self.budget = seconds, gate, None

    def run(self, budget, **_):
        self.budget = budget
        if self.gate:
            self.gate.wait()
        return budget.seconds


@pytest.fixture
def searches():
    searches = Searches(Settings(concurrent_searches=1))
    yield searches
    searches.close()


@pytest.mark.parametrize(
    ("demands", "level"),
    [([], math.inf), ([0.2, 0.3], math.inf), ([0.9, 0.9], 0.5), ([0.1, 0.9, 5], 0.45)],
)
def test_the_modest_leave_their_share_to_the_others(demands, level):
    assert fair_level(demands, 1) == pytest.approx(level)


async def test_a_lone_fleet_gets_all_that_it_asks_for(searches):
    assert (await searches.run("f", Search(55), period_s=60)).result == 55


async def test_200_fleets_get_equal_shares_that_fit_in_their_period(searches):
    found = await asyncio.gather(*(searches.run(f"f{n}", Search(10), 60) for n in range(200)))
    shares = [each.result for each in found]
    assert shares == pytest.approx([shares[0]] * 200, rel=0.2)
    assert 30 < sum(shares) < 60


async def test_a_long_search_does_not_keep_a_quick_fleet_from_its_period(searches):
    long, patient = Search(10, threading.Event()), Search(1)
    held = asyncio.create_task(searches.run("long", long, 600))
    await until(lambda: long.budget)
    waiting = asyncio.create_task(searches.run("patient", patient, 600))
    try:
        assert (await searches.run("quick", Search(0.1), period_s=1)).result == 0.1
        assert patient.budget is None
    finally:
        long.gate.set()
    await asyncio.gather(held, waiting)


async def test_cancelled_searches_free_their_turn(searches):
    running = Search(10, threading.Event())
    tasks = [asyncio.create_task(searches.run(n, s, 600)) for n, s in enumerate([running] * 2)]
    await until(lambda: running.budget)
    for task in tasks:
        task.cancel()
    await asyncio.wait(tasks)
    running.gate.set()
    assert (await searches.run("next", Search(1), 600)).result == 1
