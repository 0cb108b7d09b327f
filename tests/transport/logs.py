"""Either transport, as the tests of both use it."""

import asyncio
from contextlib import AsyncExitStack, asynccontextmanager

from routestream.transport.database import read_outputs
from routestream.transport.embedded import EmbeddedTransport
from routestream.transport.interface import Checkpoint
from routestream.transport.kafka.settings import KafkaSettings
from routestream.transport.kafka.transport import KafkaTransport
from tests.broker.topics import records_of
from tests.broker.waiting import until


class Log:
    """A log that outlives the transports opened on it."""

    def __init__(self, folder=None, **kafka):
        self.folder = folder
        self.settings = KafkaSettings(**{"partitions": 1, **kafka}) if kafka else None

    @asynccontextmanager
    async def opened(self, feed_topics=(), from_earliest=()):
        if self.settings:
            transport = KafkaTransport(self.settings, feed_topics, from_earliest)
        else:
            transport = EmbeddedTransport(self.folder)
        async with AsyncExitStack() as stack:
            stack.push_async_callback(transport.close)
            await transport.open()
            running = asyncio.create_task(transport.run(lambda: None))
            stack.push_async_callback(asyncio.wait, [running])
            stack.callback(running.cancel)
            await until(lambda: transport.problem is None or running.done())
            if running.done():
                running.result()
            yield transport

    async def outputs(self, topic):
        if self.settings:
            return [(r.key.decode(), r.value) for r in await records_of(self.settings, topic)]
        return [(m.key, m.value) for _, m in read_outputs(self.folder) if m.topic == topic]


@asynccontextmanager
async def acquired(transport, partition=0):
    """Yield a recovered partition, with the state that it found as `state`."""
    owned = transport.acquire(partition, lambda: None)
    try:
        owned.state = await owned.recover()
        yield owned
    finally:
        await owned.close()


async def take(owned, count, kind="journal"):
    records = []

    async def enough():
        records.extend(getattr(await owned.poll(), kind))
        return len(records) >= count

    await until(enough)
    return records


async def follow(owned, inputs=0, skipped=0):
    """Poll, commit and maintain, as the runtime does. Return the inputs' values, and the skips."""
    values, skips = [], []

    async def enough():
        batch = await owned.poll()
        values.extend(record.value for record in batch.inputs)
        skips.extend(batch.skipped)
        await owned.commit(Checkpoint())
        await owned.maintain()
        return len(values) >= inputs and len(skips) >= skipped

    await until(enough)
    return values, skips
