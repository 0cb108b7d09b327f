"""Restores after the broker's own log cleaner has been over the state."""

import asyncio

from aiokafka.consumer.fetcher import PartitionRecords

from routestream.transport.interface import STATE, Checkpoint, Unavailable
from routestream.transport.kafka import patches
from routestream.transport.kafka.cluster import Cluster
from tests.broker.topics import EAGER_COMPACTION, configure, records_of
from tests.broker.waiting import until
from tests.transport.logs import Log, acquired


async def abort_a_dead_writer(log):
    """Leave a marker as the last word of a producer, which the cleaner empties but keeps."""
    cluster = Cluster(log.settings)
    dead = cluster.producer(cluster.name("dead"))
    await dead.start()
    await dead.begin_transaction()
    await dead.send_and_wait(cluster.name(STATE), b"aborted", b"kept")
    await patches.discard(dead)
    async with cluster.producer(cluster.name("dead")):
        pass


async def test_state_is_restored_past_the_empty_batches_that_compaction_leaves(
    kafka, topic_prefix, monkeypatch
):
    log = Log(kafka=kafka, topic_prefix=topic_prefix)
    async with log.opened() as transport:
        await configure(log.settings, STATE, EAGER_COMPACTION)
        await abort_a_dead_writer(log)
        async with acquired(transport) as owned:
            await owned.commit(Checkpoint(state={"kept": b"first", "deleted": b"x"}))
            await owned.commit(Checkpoint(state={"deleted": None}))
            for number in range(20):
                await owned.commit(Checkpoint(state={"busy": b"%d" % number}))

            async def unpatched_aiokafka_fails():
                await owned.commit(Checkpoint(state={"busy": b"last"}))
                await asyncio.sleep(0.2)
                with monkeypatch.context() as patch:
                    patch.setattr(PartitionRecords, "_contains_abort_marker", patches.UNPATCHED)
                    try:
                        await records_of(log.settings, STATE)
                    except Unavailable as error:
                        return str(error)

            assert "did not contain any records" in await until(unpatched_aiokafka_fails)

        assert len(await records_of(log.settings, STATE)) < 20
        async with acquired(transport) as owned:
            assert owned.state == {"kept": b"first", "busy": b"last"}
