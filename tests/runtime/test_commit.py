"""A failure at each step of a partition's commit loses nothing and doubles nothing."""

import asyncio
import inspect
import json

import pytest

from routestream.runtime import Settings, Unavailable
from routestream.runtime.clients import KafkaClient
from routestream.runtime.partition import Partition
from routestream.runtime.subscriptions import Subscriptions
from routestream.transport.embedded import EmbeddedPartition
from routestream.transport.kafka import partition as kafka_partition
from routestream.transport.kafka.partition import KafkaPartition
from routestream_schemas import OUTPUT_TOPICS
from tests.broker.waiting import until
from tests.faults.audit import audit
from tests.runtime.events import fleet, models, order, play, signal, van
from tests.transport.logs import Log

ORDERS = (order("a"), order("bad", depot_id="nowhere"), order("b", x=-500))


@pytest.fixture
def fail_once(monkeypatch):
    """Makes the next call of a function fail, before or after it has done its work."""
    failures = []

    def plant(owner, name, *, after):
        real = getattr(owner, name)

        def fail():
            monkeypatch.setattr(owner, name, real)
            failures.append(name)
            raise Unavailable("planted")

        async def failing_later(*arguments):
            if after:
                await real(*arguments)
            fail()

        is_async = inspect.iscoroutinefunction(real)
        monkeypatch.setattr(owner, name, failing_later if is_async else lambda *_: fail())

    yield plant
    assert failures


async def breaches(log):
    outputs = [json.loads(v) for topic in OUTPUT_TOPICS for _, v in await log.outputs(topic)]
    return audit(outputs, {("default", "a"), ("default", "b")}, {("default", "bad")})


@pytest.mark.parametrize("step", ["1 gather", "2 not stored", "2 stored unawares", "3 tell"])
async def test_a_workers_commit(running, either, tmp_path, fail_once, step):
    owned = KafkaPartition if either else EmbeddedPartition
    owner, name = {"1": (Partition, "_gather"), "2": (owned, "commit")}.get(
        step[0], (Subscriptions, "publish")
    )
    async with running(**either) as runtime:
        await play(runtime, fleet(time=0), van())
        subscription = runtime.subscribe()
        fail_once(owner, name, after="unawares" in step)
        await runtime.submit(models(*ORDERS))
        await until(lambda: subscription.ended)
        assert subscription.drain() == []
        await runtime.settled()
    assert await breaches(Log(tmp_path, **either)) == []


@pytest.mark.parametrize("step", ["written but not committed", "committed unawares"])
async def test_ingests_commit(running, on_kafka, fail_once, step):
    async with (
        running(**on_kafka) as runtime,
        KafkaClient(Settings(**on_kafka)) as client,
    ):
        await play(runtime, fleet(time=0), van())
        owner, name = (
            (KafkaPartition, "commit") if "unawares" in step else (kafka_partition, "write")
        )
        fail_once(owner, name, after=True)
        await client.send(models(*ORDERS))
        await client.settled()
    assert await breaches(Log(**on_kafka)) == []


async def test_a_fleet_that_ran_ahead_of_a_waiting_one_repeats_nothing(
    running, tmp_path, held_search
):
    ahead = [fleet("ahead"), order("bad", "ahead", depot_id="nowhere")]
    async with running() as runtime:
        await play(runtime, fleet(time=0), van(), ORDERS[0])
        await runtime.submit(models(signal("clock.advanced", time=60), *ORDERS[1:]))
        await held_search.begun()
        with runtime.subscribe("ahead") as outputs:
            await runtime.submit(models(*ahead))
            assert (await anext(outputs)).request_id == "bad"
    held_search.release()
    async with running() as runtime:
        await play(runtime, signal("clock.advanced", "ahead"))
    log = Log(tmp_path)
    assert await breaches(log) == []
    assert [key for key, _ in await log.outputs("dead-letters")] == ["ahead", "default"]
    assert len(await log.outputs("plan-metrics")) == 1


async def test_a_reader_never_sees_what_is_not_committed(running, monkeypatch):
    storing, store = asyncio.Event(), asyncio.Event()
    commit = EmbeddedPartition.commit

    async def slow_commit(owned, what):
        storing.set()
        await store.wait()
        await commit(owned, what)

    async def snapshot_and_stream():
        async with runtime.read("default") as live:
            return store.is_set(), live.status("a").state, runtime.subscribe("default")

    async with running() as runtime:
        await play(runtime, fleet(time=0), van())
        monkeypatch.setattr(EmbeddedPartition, "commit", slow_commit)
        await runtime.submit(models(order("a")))
        await storing.wait()
        reading = asyncio.create_task(snapshot_and_stream())
        await asyncio.sleep(0)
        store.set()
        waited, state, stream = await reading
        await runtime.settled()
        assert (waited, state, stream.drain()) == (True, "assigned", [])
