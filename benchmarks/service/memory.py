"""Resident memory over a simulated week, and under far more input than can be applied."""

import asyncio
import random
from collections import Counter

import orjson
import psutil

from benchmarks.service import city
from routestream.transport.interface import STATE
from tests.broker.topics import records_of

MONDAY = 1_772_409_600
DAY_S, HOUR_S = 86_400, 3600


async def week(stage, options):
    """Each day 30 vehicles get a new shift and 1,000 requests, and 30 unknown trackers report.

    The history is kept for one day, so that a rise after the second is a leak.
    """
    settings = {"clock": "event", "iterations": 200, "limits__history_s": DAY_S}
    instance, places = await stage.start(**settings).ready(), random.Random(0)
    process = psutil.Process(instance.process.pid)
    policy = {"progress": "assumed"}
    opening = city.fleet("f", 0, 0, period_s=600, policy=policy, time=MONDAY)
    await city.set_up(stage, instance, opening)
    rss_mib, state_kib = [], []
    for day in range(7):
        await city.set_up(stage, instance, list(_day(MONDAY + day * DAY_S, places)))
        rss_mib.append(round(process.memory_info().rss / 2**20, 1))
        state = {record.key: record.value for record in await records_of(stage.settings, STATE)}
        state_kib.append(sum(len(value) for value in state.values() if value) >> 10)
    states = {status["request_id"]: status["state"] for status in stage.outputs("request.status")}
    return {"rss_mib": rss_mib, "state_kib": state_kib, "requests": Counter(states.values())}


def _day(midnight, places):
    opens = midnight + 7 * HOUR_S
    shift = {"start": opens, "end": opens + 13 * HOUR_S}
    yield from city.vans("f", 30, capacity=100, shift=shift, max_trips=None, time=opens)
    for number in range(1000):
        name, now = f"{midnight}-{number}", opens + number * 36
        yield city.order("f", name, places, time=now, event_id=name)
        for tracker in range(number % 3, 30, 3):
            yield {
                "fleet_id": "f",
                "device_id": f"d{tracker}",
                "location": city.CENTRE,
                "time": now,
            }
    yield {"type": "clock.advanced", "fleet_id": "f", "time": midnight + DAY_S - 1}


async def overload(stage, options):
    """Fixes come over Kafka and over HTTP, both as fast as this process can send them."""
    instance = await stage.start(max_backlog=200).ready()
    process = psutil.Process(instance.process.pid)
    await city.set_up(stage, instance, city.fleet("f", vehicles=1000, capacity=10))
    fixes = [
        orjson.dumps({"fleet_id": "f", "vehicle_id": f"v{n}", "location": city.CENTRE})
        for n in range(1000)
    ]
    answers, produced = Counter(), 0

    async def post():
        while True:
            answer = await instance.http.post("/v1/events", content=b"\n".join(fixes))
            answers[answer.status_code] += 1
            await asyncio.sleep(0.5 if answer.status_code == 429 else 0)

    async def produce():
        nonlocal produced
        while True:
            await stage.deliver_raw(("vehicle-positions", fix) for fix in fixes * 5)
            produced += 5 * len(fixes)

    floods = [asyncio.create_task(flood()) for flood in (produce, *[post] * 16)]
    rss_mib, waiting = [], []
    async for _ in city.paced(options.seconds / 6, options.seconds + 1):
        rss_mib.append(process.memory_info().rss >> 20)
        taken = produced + answers[202] * len(fixes)
        waiting.append(int(taken - await instance.metric("events_total", type="vehicle.position")))
    for flood in floods:
        flood.cancel()
    await asyncio.wait(floods)
    return {"rss_mib": rss_mib, "events_waiting": waiting, "http_answers": answers}
