"""A steady stream of positions while searches run; then the top rate, beside a bare consumer's.

50 fleets have 200 vehicles and 400 open stops each, and a period of 30 s. Half of the vehicles are
driving to a stop, and the others stand at the depot. Each fix is a Kafka record of its own.
"""

import asyncio
import math
import random
import time

import orjson
import psutil
from aiokafka import TopicPartition

from benchmarks.service import city
from routestream.transport.kafka import patches
from routestream.transport.kafka.cluster import Cluster

FLEETS, VEHICLES, STOPS = 50, 200, 400
SPEED_MPS = 40 / 3.6
BACKLOG = 200_000
_FIX = (
    b'{"fleet_id":"%b","vehicle_id":"%b","time":%.3f,"location":{"lat":%.6f,"lon":%.6f},'
    b'"speed_mps":%.1f,"heading_deg":90,"accuracy_m":5}'
)


class Trackers:
    def __init__(self, producer, topic, partitions, goals):
        self.sent = 0
        self._producer, self._topic, self._partitions = producer, topic, partitions
        self._set_off = time.time()
        self._vehicles = []
        for number in range(VEHICLES):
            for name in (f"f{n}" for n in range(FLEETS)):
                goal = goals.get((name, f"v{number}"), city.CENTRE)
                way = [goal[axis] - city.CENTRE[axis] for axis in city.CENTRE]
                metres = math.hypot(
                    *map(float.__mul__, way, city.METRES_A_DEGREE.values(), strict=True)
                )
                self._vehicles.append((name.encode(), b"v%d" % number, *way, metres))

    async def send(self, count):
        """Each vehicle keeps to one partition, as it would under its own key."""
        batches = [self._producer.create_batch() for _ in range(self._partitions)]
        now, (lat, lon) = time.time(), city.CENTRE.values()
        for number in range(self.sent, self.sent + count):
            number %= len(self._vehicles)
            fleet_id, vehicle_id, north, east, metres = self._vehicles[number]
            part = min(1, (now - self._set_off) * SPEED_MPS / metres) if metres else 1
            speed = SPEED_MPS if part < 1 else 0
            fix = _FIX % (fleet_id, vehicle_id, now, lat + part * north, lon + part * east, speed)
            batch = batches[number // FLEETS % self._partitions]
            assert batch.append(key=vehicle_id, value=fix, timestamp=None)
        for partition, batch in enumerate(batches):
            if batch.record_count():
                await self._producer.send_batch(batch, self._topic, partition=partition)
        self.sent += count


async def run(stage, options):
    instance = await stage.start(program=options.program).ready()
    goals = await _open_fleets(stage, instance)
    cluster, process = Cluster(stage.settings), psutil.Process(instance.process.pid)
    topic = cluster.name("vehicle-positions")

    async def done():
        return await instance.metric("events_total", type="vehicle.position")

    async def sample_lag():
        async for _ in city.paced(5, options.seconds + 1):
            lags.append(int(trackers.sent - await done()))

    stage.stop_listening()
    async with cluster.producer() as producer:
        trackers, lags = Trackers(producer, topic, options.partitions, goals), []
        searches, loop_s = await instance.metric("search_seconds_count"), _loop_seconds(process)
        sampling = asyncio.create_task(sample_lag())
        async for _ in city.paced(0.05, options.seconds):
            await trackers.send(options.rate // 20)
        await sampling
        figures = {
            "rate": options.rate,
            "seconds": options.seconds,
            "uncommitted_every_5_s": lags[1:],
            "searches": await instance.metric("search_seconds_count") - searches,
            "loop_us_a_position": round(1e6 * (_loop_seconds(process) - loop_s) / await done()),
            "accepted_share": round(
                await instance.metric("fixes_total", verdict="good") / await done(), 3
            ),
            "rss_mib": process.memory_info().rss >> 20,
        }
        await _wait_for(done, trackers.sent, process)

        # The top rate: a backlog builds up while the process is stopped, for less than its session.
        instance.freeze()
        for _ in range(BACKLOG // 2000):
            await trackers.send(2000)
        await producer.flush()
        instance.wake()
    began, loop_s = time.monotonic(), _loop_seconds(process)
    peak_rss = await _wait_for(done, trackers.sent, process)
    top = BACKLOG / (time.monotonic() - began)
    top_cpu_us = 1e6 * (_loop_seconds(process) - loop_s) / BACKLOG
    instance.kill()
    bare, bare_cpu_us = await _bare_rate(cluster, topic, options.partitions, trackers.sent)
    return figures | {
        "top_rate": round(top),
        "bare_rate": round(bare),
        "rate_share_of_bare": round(options.rate / bare, 3),
        "top_share_of_bare": round(top / bare, 3),
        "top_share_of_bare_by_cpu": round(bare_cpu_us / top_cpu_us, 3),
        "peak_rss_mib": peak_rss >> 20,
    }


async def _open_fleets(stage, instance):
    """Return where each vehicle that has work is heading."""
    places, messages = random.Random(0), []
    for name in (f"f{n}" for n in range(FLEETS)):
        messages += city.fleet(name, VEHICLES, capacity=2 * STOPS // VEHICLES, period_s=3600)
        messages += [city.order(name, f"r{n}", places) for n in range(STOPS)]
    await city.set_up(stage, instance, messages)

    def busy():
        last = {(r["fleet_id"], r["vehicle_id"]): r for r in stage.outputs("route.updated")}
        return {key: route["stops"][0]["location"] for key, route in last.items() if route["stops"]}

    departures = [{"type": "vehicle.departed", "fleet_id": f, "vehicle_id": v} for f, v in busy()]
    await city.set_up(stage, instance, departures)
    await city.set_up(
        stage, instance, [city.fleet(f"f{n}", 0, 0, period_s=30)[0] for n in range(FLEETS)]
    )
    return busy()


async def _wait_for(count, goal, process):
    """Return the peak memory. Counting costs the service time, so count seldom until the end."""
    began, first, peak_rss = time.monotonic(), await count(), 0
    counted = first
    while counted < goal:
        left_s = (goal - counted) * (time.monotonic() - began) / max(1, counted - first)
        await asyncio.sleep(min(1, max(0.1, left_s / 2)))
        counted, peak_rss = await count(), max(peak_rss, process.memory_info().rss)
    return peak_rss


def _loop_seconds(process):
    (main,) = (thread for thread in process.threads() if thread.id == process.pid)
    return main.user_time + main.system_time


async def _bare_rate(cluster, topic, partitions, count):
    consumer = cluster.consumer()
    await consumer.start()
    consumer.assign([TopicPartition(topic, number) for number in range(partitions)])
    began, cpu_began, parsed = time.monotonic(), time.thread_time(), 0
    while parsed < count:
        for records in (await consumer.getmany(timeout_ms=1000)).values():
            for record in records:
                orjson.loads(record.value)
            parsed += len(records)
    seconds, cpu_s = time.monotonic() - began, time.thread_time() - cpu_began
    await patches.stop(consumer)
    return count / seconds, 1e6 * cpu_s / count
