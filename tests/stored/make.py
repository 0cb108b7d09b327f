"""Stores a small day on each transport, with the routestream that is on the path.

    python tests/stored/make.py FOLDER KAFKA_ADDRESS

Run it once for each release, from a checkout of that release, and never again for that folder. It
imports nothing from the tests, and is written against 94aef88.

The service is stopped in the middle of a search of the fleet `north/1`. So that fleet's later
events are still in the journal, while `east`, on the same partition, has got past them.
"""

import asyncio
import json
import sqlite3
import sys
import tempfile
import uuid
from contextlib import closing
from pathlib import Path

from aiokafka import AIOKafkaConsumer, TopicPartition

from routestream.runtime import Runtime, Settings
from routestream.runtime.clients import KafkaClient
from routestream.runtime.searches import Searches
from routestream_schemas import INPUT_TOPICS, OUTPUT_TOPICS, decode

EIGHT = 1_772_438_400  # 2026-03-02T08:00:00Z
PARTITIONS = 2
PREFIX = "PREFIX."
TOPICS = (
    *INPUT_TOPICS,
    *OUTPUT_TOPICS,
    *(f"routestream-{name}" for name in ("journal", "state", "directory")),
)


def event(fleet_id, kind, minute=0, **fields):
    return decode({"type": kind, "fleet_id": fleet_id, "time": EIGHT + 60 * minute, **fields})


def order(fleet_id, name, minute=0, **fields):
    return event(fleet_id, "request.created", minute, request_id=name, event_id=name, **fields)


def task(x, y, **fields):
    return {"location": {"x": x, "y": y}, "service_s": 60, **fields}


def configuration(fleet_id):
    depots = [{"depot_id": "hub", "location": {"x": 0, "y": 0}}]
    return event(fleet_id, "fleet.configured", depots=depots, period_s=600)


def morning(fleet_id):
    """Yield events that leave a fleet with every kind of state."""

    def at(minute, kind, **fields):
        return event(fleet_id, kind, minute, **fields)

    def request(name, skill, **fields):
        return order(fleet_id, name, skills=[skill], **fields)

    lunch = {"window": {"start": EIGHT + 3600, "end": EIGHT + 7200}, "duration_s": 900}
    yield configuration(fleet_id)
    own = {"a": {"breaks": [lunch], "device_ids": ["d1"]}, "b": {"shift": {"end": EIGHT + 30_000}}}
    for name in ("a", "b", "c", "broken", "gone"):
        fields = {"capacity": {"kg": 10}, "skills": [name], **own.get(name, {})}
        yield at(0, "vehicle.registered", vehicle_id=name, **fields)
    yield at(0, "traffic.updated", periods=[{"start": EIGHT, "end": EIGHT + 7200, "factor": 1.2}])
    yield request("served", "a", delivery=task(1000, 0), demand={"kg": 2})
    yield request("aboard", "a", delivery=task(19_000, 0), demand={"kg": 3})
    yield request("shipment", "b", pickup=task(0, 3000), delivery=task(0, 8000))
    yield request("visit", "b", visit=task(0, 9000, windows=[{"end": EIGHT + 9000}]))
    yield request("picked", "c", pickup=task(0, -500), delivery=task(0, -2000), demand={"kg": 4})
    yield request("failed", "c", visit=task(0, -200))
    yield request("stranded", "broken", delivery=task(-9000, 0), metadata={"é": [1]})
    yield request("unskilled", "crane", pickup=task(1, 1))
    yield request("cancelled", "b", pickup=task(500, 500))
    yield at(1, "request.cancelled", request_id="cancelled")
    yield at(1, "request.locked", request_id="visit", vehicle_id="b")
    yield at(1, "request.refused", request_id="shipment", vehicle_id="a")
    yield at(1, "vehicle.removed", vehicle_id="gone")
    yield from (at(2, "vehicle.departed", vehicle_id=name) for name in ("a", "c", "broken"))
    yield at(3, "stop.failed", vehicle_id="c", stop_id="failed/visit")
    yield at(5, "stop.completed", vehicle_id="a", stop_id="served/delivery")
    yield at(5, "stop.completed", vehicle_id="c", stop_id="picked/pickup")
    yield at(5, "vehicle.unavailable", vehicle_id="broken")
    yield at(6, "vehicle.position", vehicle_id="a", location={"x": 1600, "y": 0})
    yield at(6, "vehicle.position", vehicle_id="late-van", location={"x": 70, "y": 80})
    yield at(7, "request.locked", request_id="locked-early", vehicle_id="b")
    yield at(7, "request.cancelled", request_id="cancelled-early")
    yield at(11, "clock.advanced")
    yield at(12, "stop.arrived", vehicle_id="c", stop_id="picked/delivery")


async def run_day(**settings):
    searching, search = asyncio.Event(), Searches.run

    async def endless_search(*_):
        searching.set()
        await asyncio.Future()

    async with Runtime(Settings(clock="event", iterations=100, **settings)) as runtime:
        await runtime.wait_ready()
        await runtime.submit([*morning("north/1"), configuration("east")])
        await runtime.submit([order("unconfigured", "pending", pickup=task(9, 9))])
        if "kafka" in settings:
            async with KafkaClient(Settings(**settings)) as client:
                await client.send(morning("south"))
                await client.settled()
        else:
            await runtime.submit(list(morning("south")))
        await runtime.settled()

        Searches.run = endless_search
        await runtime.submit([order("north/1", "searched", 13, visit=task(50, 50), skills=["b"])])
        await runtime.submit([event("north/1", "clock.advanced", 21)])
        await searching.wait()
        await runtime.submit([order("north/1", "in-journal", 22, visit=task(9, 0), skills=["b"])])
        with runtime.subscribe("east") as outputs:
            await runtime.submit([order("east", "refused", pickup=task(1, 1), depot_id="nowhere")])
            await anext(outputs)
    Searches.run = search


async def store_embedded(target):
    with tempfile.TemporaryDirectory() as folder:
        await run_day(data_dir=folder)
        with closing(sqlite3.connect(Path(folder, "routestream.sqlite3"))) as db:
            db.execute("VACUUM INTO ?", [str(target)])


async def store_on_kafka(target, kafka):
    """Write each committed record as a line: its topic, partition, offset, key and value."""
    prefix = f"stored-{uuid.uuid4().hex[:8]}."
    settings = {"kafka": kafka, "topic_prefix": prefix, "partitions": PARTITIONS}
    await run_day(**settings)
    async with KafkaClient(Settings(**settings)) as client:
        await client.send([order("north/1", "unread", 23, visit=task(0, 9), skills=["b"])])
    lines = []
    async with AIOKafkaConsumer(
        bootstrap_servers=kafka, isolation_level="read_committed"
    ) as reader:
        for topic in TOPICS:
            for number in range(1 if topic.endswith("directory") else PARTITIONS):
                place = TopicPartition(prefix + topic, number)
                reader.assign([place])
                await reader.seek_to_beginning(place)
                end = (await reader.end_offsets([place]))[place]
                while await reader.position(place) < end:
                    for record in (await reader.getmany(timeout_ms=100)).get(place, ()):
                        value = record.value and record.value.decode().replace(prefix, PREFIX)
                        text = None if record.value is None else value or ""
                        lines.append([topic, number, record.offset, record.key.decode(), text])
    target.write_text("".join(json.dumps(line) + "\n" for line in lines))


if __name__ == "__main__":
    asyncio.run(store_embedded(Path(sys.argv[1], "embedded.sqlite3")))
    asyncio.run(store_on_kafka(Path(sys.argv[1], "kafka.jsonl"), sys.argv[2]))
