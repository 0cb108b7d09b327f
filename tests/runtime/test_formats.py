"""State that version 1 wrote opens for ever; state from a later version is refused."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from routestream.runtime import Runtime, Settings, Unusable
from routestream.transport.database import FILE_NAME, read_outputs
from routestream.transport.interface import JOURNAL, STATE
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.topics import DIRECTORY, create_topics
from routestream.transport.kafka.writer import Writer
from routestream_schemas import decode_output
from tests.broker.topics import admin_of
from tests.runtime.events import fleet, of_type, order, play, signal, states
from tests.runtime.samples.make import FLEET

SAMPLE = Path(__file__).parent / "samples" / "version-1.sqlite3"
POSITION = b'{"partitions":1,"journal":0,"inputs":[["customer-requests",0,8]]}'


@pytest.fixture
def stored(tmp_path):
    shutil.copyfile(SAMPLE, tmp_path / FILE_NAME)
    with closing(sqlite3.connect(tmp_path / FILE_NAME, isolation_level=None)) as db:
        yield db


async def copy_to_kafka(stored, settings):
    cluster = Cluster(settings)
    async with admin_of(settings) as admin:
        await create_topics(cluster, admin)
    records = {
        STATE: [*stored.execute("SELECT key, value FROM state"), ("position", POSITION)],
        JOURNAL: stored.execute("SELECT fleet, value FROM journal").fetchall(),
        DIRECTORY: [(f"fleet/{FLEET}", b"")],
    }
    writer = Writer(cluster)
    await writer.write(
        (cluster.name(topic), 0, key.encode(), value)
        for topic, pairs in records.items()
        for key, value in pairs
    )
    await writer.close()


async def test_the_sample_of_version_1_opens_and_its_day_goes_on(running, either, stored, tmp_path):
    published = [decode_output(message.value) for _, message in read_outputs(tmp_path)]
    last = {route.vehicle_id: route for route in of_type("route.updated", published)}
    if either:
        await copy_to_kafka(stored, Settings(**either))
    async with running(**either) as runtime:
        await play(runtime, signal("clock.advanced", FLEET))
        assert runtime.fleet_ids() == [FLEET]
        async with runtime.read(FLEET) as live:
            expected = {
                "served": "completed",
                "aboard": "aboard",
                "shipment": "assigned",
                "visit": "assigned",
                "stranded": "unassigned",
                "unskilled": "unassigned",
                "cancelled": "cancelled",
                "waiting": "assigned",  # it was still in the journal
            }
            assert {name: live.status(name).state for name in expected} == expected
            assert live.status("stranded").metadata == {"é": [1]}
            assert live.route("broken") == last["broken"]
            version = live.route("a").version
            assert version - last["a"].version in (0, 1)

        outputs = await play(
            runtime,
            order("a repeat", FLEET, event_id="served"),
            signal("stop.completed", FLEET, vehicle_id="a", stop_id="aboard/delivery"),
            order("not-yet-created", FLEET),
            fleet("not-yet-configured"),
        )
    statuses = {status.request_id: status for status in of_type("request.status", outputs)}
    assert "a repeat" not in statuses
    assert (states(outputs)["aboard"], states(outputs)["pending"]) == ("completed", "unassigned")
    assert statuses["not-yet-created"].vehicle_id == "b"
    routes = [route for route in of_type("route.updated", outputs) if route.vehicle_id == "a"]
    assert routes[0].version == version + 1


@pytest.mark.parametrize(
    "records", ["state WHERE key = 'cursor'", "state WHERE key LIKE '%/fleet'", "journal"]
)
async def test_a_newer_version_is_refused_and_nothing_is_changed(stored, tmp_path, records):
    table, _, condition = records.partition(" ")
    newer = """CAST(replace(value, '"format":1', '"format":3') AS BLOB)"""
    stored.execute(f"UPDATE {table} SET value = {newer} {condition}")
    before = list(stored.iterdump())
    async with Runtime(Settings(data_dir=tmp_path, clock="event")) as runtime:
        with pytest.raises(Unusable, match=r"format (version )?3"):
            await runtime.wait_failed()
    assert list(stored.iterdump()) == before
