"""Polled feeds: one instance asks the vendor, and no position is lost or taken twice."""

import time

import pytest

from routestream.runtime import Unavailable
from routestream.transport.embedded import EmbeddedPartition
from routestream.transport.kafka.partition import KafkaPartition
from tests.broker.waiting import until
from tests.feeds.vendors import SamsaraServer
from tests.runtime.events import metric, play, signal, van

DEPOTS = [{"depot_id": "hub", "location": {"lat": 52.5, "lon": 13.4}}]


@pytest.fixture
def vendor():
    with SamsaraServer() as server:
        yield server


def polling(vendor, **more):
    feed = vendor.settings(interval_s=0.05, **more)
    return {"clock": "wall", "feeds": {"vans": feed}}


def drive(vendor, steps):
    for step in steps:
        vendor.add("van", 52.5 + step / 1e4, 13.4, int(time.time()) - 100 + step)


def fixes(runtime, outcome):
    return metric(runtime, "events_total", type="vehicle.position", outcome=outcome) or 0


@pytest.mark.parametrize("stored", [False, True])
async def test_the_cursor_commits_with_the_positions(running, either, vendor, monkeypatch, stored):
    owner = KafkaPartition if either else EmbeddedPartition
    commit = owner.commit

    async def fail_once(partition, checkpoint):
        if not checkpoint.journal:
            return await commit(partition, checkpoint)
        monkeypatch.setattr(owner, "commit", commit)
        if stored:
            await commit(partition, checkpoint)
        raise Unavailable("planted")

    async with running(**either, **polling(vendor)) as runtime:
        await play(runtime, signal("fleet.configured", depots=DEPOTS), van())
        drive(vendor, [0])
        await until(lambda: fixes(runtime, "applied") == 1)
        monkeypatch.setattr(owner, "commit", fail_once)
        drive(vendor, range(1, 4))
        await until(lambda: fixes(runtime, "applied") == 4)
        assert metric(runtime, "partition_failures_total") == 1
        assert fixes(runtime, "stale") == 0
    drive(vendor, range(4, 7))
    async with running(**either, **polling(vendor)) as runtime:
        await until(lambda: fixes(runtime, "applied") == 3)
        assert fixes(runtime, "stale") == 0


async def test_one_instance_polls_and_the_other_takes_over(running, on_kafka, vendor):
    settings = on_kafka | polling(vendor) | {"partitions": 2}

    def polls(runtime):
        return metric(runtime, "feed_up", feed="vans") == 1

    async with running(**settings) as first, running(**settings) as second:
        await until(lambda: len(first._assignment.partitions) == 1 and not second.not_ready)
        await until(lambda: polls(first) != polls(second))
        holder, other = (first, second) if polls(first) else (second, first)
        await holder.__aexit__()
        await until(lambda: polls(other))
        assert not polls(holder)


async def test_a_vendor_that_refuses_is_reported_and_stops_nothing(running, vendor):
    async with running(**polling(vendor, api_token="wrong")) as runtime:
        await until(lambda: metric(runtime, "feed_up", feed="vans") == 0)
        assert metric(runtime, "feed_polls_total", feed="vans", outcome="failed") >= 1
        await play(runtime, signal("fleet.configured", depots=DEPOTS))
        assert runtime.fleet_ids() == ["default"]
