import asyncio

from routestream.runtime import throttle
from routestream.runtime.throttle import Throttle


async def test_an_exchange_of_many_rounds_does_not_wait_for_every_busy_fleet(monkeypatch):
    monkeypatch.setattr(throttle, "_WORK_S", 0)
    gate, worked = Throttle(), []

    async def fleet(number):
        async with gate:
            worked.append(number)

    fleets = asyncio.gather(*map(fleet, range(50)))
    for _ in range(30):
        await asyncio.sleep(0)
    assert len(worked) <= 3
    await fleets
    assert worked == list(range(50))


async def test_a_cancelled_worker_passes_its_turn_on(monkeypatch):
    monkeypatch.setattr(throttle, "_WORK_S", 0)
    gate = Throttle()
    first, second = (asyncio.create_task(gate.__aenter__()) for _ in range(2))
    await asyncio.sleep(0)
    first.cancel()
    await second
    assert first.cancelled()
