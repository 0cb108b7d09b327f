"""What a period costs outside its search: from `plan.requested` to its commit, less the budget.

That covers the snapshot, the solver's set-up, reconciling, publishing and two Kafka commits. Each
period follows ten new requests, with 20 stops a vehicle. The runtime runs in this process.
"""

import asyncio
import gc
import random
import statistics
import time

from benchmarks.service import city
from routestream.runtime import Runtime, Settings

SOLVE_S = 1
WARM_UP, MEASURED = 2, 7


async def run(stage, options):
    stage.stop_listening()
    async with Runtime(Settings(**stage.shared)) as runtime:
        await runtime.wait_ready()
        gc.freeze()  # as `serve` does
        gc.set_threshold(20_000, 10, 20)
        small, large = [await _periods(runtime, stops) for stops in (1000, 10_000)]
    return {"1000": small, "10000": large, "ratio": round(large["ms"] / small["ms"], 1)}


async def _periods(runtime, stops):
    name, places = f"f{stops}", random.Random(0)

    async def play(messages):
        await runtime.submit([runtime.decode(message) for message in messages])
        await runtime.settled()

    await play(city.fleet(name, stops // 20, capacity=25, period_s=86_400, solve_s=SOLVE_S))
    await play([city.order(name, f"r{n}", places) for n in range(stops)])
    periods, iterations = [], []
    for number in range(WARM_UP + MEASURED):
        await play([city.order(name, f"p{number}-{n}", places) for n in range(10)])
        await asyncio.sleep(0.1)  # a worker rests after a burst, which is the requests' cost
        with runtime.subscribe(name) as outputs:
            began, loop_began = time.monotonic(), time.thread_time()
            await play([{"type": "plan.requested", "fleet_id": name}])
            outside_s = time.monotonic() - began - SOLVE_S
            (metrics,) = (output for output in outputs.drain() if output.type == "plan.metrics")
        iterations.append(metrics.iterations)
        periods.append((outside_s, time.thread_time() - loop_began, metrics.routes_changed))
    outside_s, loop_s, routes = zip(*periods[WARM_UP:], strict=True)
    assert min(iterations) > 0, iterations
    return {
        "ms": round(1000 * statistics.median(outside_s)),
        "max_ms": round(1000 * max(outside_s)),
        "loop_cpu_ms": round(1000 * statistics.median(loop_s)),
        "routes_changed": statistics.median(routes),
        "fewest_iterations": min(iterations),
    }
