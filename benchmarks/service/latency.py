"""From producing a request to reading its committed status.

One fleet has 50 vehicles and 1,000 open stops. It gets 50 requests a second, and as many
cancellations so that it stays that size.
"""

import asyncio
import random
import time

from benchmarks.service import city
from tests.broker.waiting import until

STOPS, RATE = 1000, 50
WARM_UP_S = 5


async def run(stage, options):
    instance, places = await stage.start(program=options.program).ready(), random.Random(0)
    messages = city.fleet("f", vehicles=50, capacity=25, period_s=options.period)
    messages += [city.order("f", f"r{n}", places) for n in range(STOPS)]
    await city.set_up(stage, instance, messages)

    sent_at, sends = {}, []
    async for number in city.paced(1 / RATE, WARM_UP_S + options.seconds):
        name = f"r{STOPS + number}"
        if number >= WARM_UP_S * RATE:
            sent_at[name] = time.monotonic()
        pair = [city.order("f", name, places), city.cancellation("f", f"r{number}")]
        sends.append(asyncio.create_task(stage.deliver(pair)))
    assert all(await asyncio.gather(*sends))

    def first_answers():
        statuses = [each for each in reversed(stage.heard) if each[1]["type"] == "request.status"]
        answers = {status["request_id"]: (at, status["state"]) for at, status in statuses}
        return sent_at.keys() <= answers.keys() and answers

    answers = await until(first_answers, seconds=600)
    waits_ms = [1000 * (answers[name][0] - at) for name, at in sent_at.items()]
    return {
        "requests": len(waits_ms),
        "assigned": sum(answers[name][1] == "assigned" for name in sent_at),
        "p50_ms": round(city.percentile(waits_ms, 0.5)),
        "p99_ms": round(city.percentile(waits_ms, 0.99)),
        "max_ms": round(max(waits_ms)),
        "searches": await instance.metric("search_seconds_count"),
    }
