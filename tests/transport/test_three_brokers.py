"""One frozen broker of three. `benchmarks/service/faults.py` has the long version."""

import asyncio

from routestream.transport.interface import JOURNAL, Checkpoint, Entry, Message, Unavailable
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.topics import create_topics
from tests.broker.topics import admin_of, until_in_sync
from tests.broker.waiting import until
from tests.transport.logs import Log, acquired, take


def publishing(value):
    return Checkpoint(outputs=[Message("plan-metrics", "f", value)], state={"last": value})


async def append_as_a_sender(transport):
    """A sender that is told the broker is unavailable sends once more."""
    try:
        await transport.append([Entry("f", b"event")])
    except Unavailable:
        await transport.append([Entry("f", b"event")])


async def commit_as_the_runtime(transport, owned):
    """After one failed commit, the runtime recovers and redoes what was not stored."""
    try:
        await owned.commit(publishing(b"during"))
    except Unavailable:
        async with acquired(transport) as again:
            if again.state != {"last": b"during"}:
                await again.commit(publishing(b"during"))


async def test_work_goes_on_without_a_frozen_leader(three_brokers, topic_prefix):
    log = Log(kafka=three_brokers.address, topic_prefix=topic_prefix)
    async with log.opened() as transport, acquired(transport) as owned:
        await owned.commit(publishing(b"before"))
        await until_in_sync(log.settings, three_brokers.brokers)
        async with admin_of(log.settings) as admin:
            (journal,) = (await admin.topics([topic_prefix + JOURNAL])).values()
        assert journal.replicas == 3
        frozen = three_brokers.brokers[journal.leaders[0] - 1]
        others = [broker for broker in three_brokers.brokers if broker is not frozen]

        frozen.freeze()
        await until_in_sync(log.settings, others)
        # These clients still take it for the leader. aiokafka alone would outwait their deadlines.
        await asyncio.gather(append_as_a_sender(transport), commit_as_the_runtime(transport, owned))

        late = Log(kafka=f"{frozen.address},{others[0].address}", topic_prefix=topic_prefix)
        async with late.opened() as second, acquired(second) as successor:
            assert successor.state == {"last": b"during"}
            assert {record.value for record in await take(successor, 1)} == {b"event"}
            second.join(None)
            assert await until(lambda: second.assignment) == {0}

        settings = log.settings.model_copy(update={"topic_prefix": f"new-{topic_prefix}"})
        async with admin_of(settings) as admin:
            await create_topics(Cluster(settings), admin)
            (created,) = (await admin.topics([settings.topic_prefix + JOURNAL])).values()
        assert created.replicas == 3  # the broker's default, though only two brokers are up
    assert await log.outputs("plan-metrics") == [("f", b"before"), ("f", b"during")]
