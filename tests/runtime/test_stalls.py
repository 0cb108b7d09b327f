"""Input that waits without progress shows in readiness and in the metrics."""

import asyncio

import pytest

from routestream.runtime import assignment
from routestream.transport.embedded import EmbeddedPartition
from routestream.transport.interface import Batch
from tests.broker.waiting import until
from tests.runtime.events import fleet, metric, models, order, play, van


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(assignment, "STALLED_AFTER_S", 0.6)
    monkeypatch.setattr(assignment, "_REPORT_EVERY_S", 0.05)


async def test_a_fleet_that_waits_for_ever_is_named_and_an_idle_one_is_not(running, held_search):
    async with running() as runtime:
        await play(runtime, fleet(time=0), van(), order("a"), fleet("idle"))
        await runtime.submit(models(order("b", time=61)))
        await until(lambda: runtime.not_ready)
        assert runtime.not_ready == "the fleet 'default' has input waiting and makes no progress"
        assert metric(runtime, "fleet_stalled_seconds", fleet="default") >= 1
        assert metric(runtime, "fleet_stalled_seconds", fleet="idle") == 0
        held_search.release()
        await runtime.settled()
        await until(lambda: metric(runtime, "fleet_stalled_seconds", fleet="default") == 0)


async def test_a_partition_that_reads_nothing_is_named(running, monkeypatch):
    async def nothing(_):
        return Batch()

    async with running() as runtime:
        monkeypatch.setattr(EmbeddedPartition, "poll", nothing)
        await runtime.submit(models(fleet()))
        await until(lambda: runtime.not_ready)
        assert runtime.not_ready.startswith("partition 0 has input waiting")
        assert metric(runtime, "partition_stalled_seconds", partition="0") >= 1


async def test_a_restore_that_never_ends_is_counted(running, monkeypatch):
    async with running() as runtime:
        monkeypatch.setattr(EmbeddedPartition, "recover", lambda _: asyncio.Future())
        runtime._assignment.partitions[0].stop()
        await until(lambda: metric(runtime, "partition_stalled_seconds", partition="0"))
        assert runtime.not_ready == "restoring the stored fleets"
