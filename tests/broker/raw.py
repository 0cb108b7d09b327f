"""Writes record batches that no well-behaved producer would, and cleans up after them."""

import asyncio
import random
import time

from aiokafka.protocol.produce import ProduceRequest
from aiokafka.record.default_records import _DefaultRecordBatchBuilderPy
from confluent_kafka.admin import AdminClient, AlterConfigOpType, ConfigEntry, ConfigResource

from routestream.transport.kafka.client import client_of
from tests.broker.local import java
from tests.broker.topics import admin_of
from tests.broker.waiting import until


class Latin1(str):
    """A header's name that is sent in Latin-1, where Kafka's protocol says UTF-8."""

    def encode(self, *_):
        return super().encode("latin-1")


async def write_batch(settings, topic, records, partition=0, codec=0, producer_id=-1):
    """`records` are pairs of a value and headers. With a `producer_id` they open a transaction."""
    name, in_transaction = settings.topic_prefix + topic, producer_id >= 0
    first = 0 if in_transaction else -1
    batch = _DefaultRecordBatchBuilderPy(2, codec, in_transaction, producer_id, first, first, 2**20)
    for number, (value, headers) in enumerate(records):
        batch.append(number, int(time.time() * 1000), b"any", value, headers)
    data = [(name, [(partition, bytes(batch.build()))])]
    request = ProduceRequest(name if in_transaction else None, -1, 10_000, data)
    async with admin_of(settings) as admin:
        leader = (await admin.topics([name]))[name].leaders[partition]

        async def written():
            answer = await client_of(admin).send(leader, request)
            return answer.topics[0][1][0][1] == 0

        await until(written)


async def hang_transaction(settings, topic, partition=0):
    """Leave a transaction that its coordinator does not know of, and so never ends.

    It needs the lone local broker, whose check for just this is switched off meanwhile.
    """
    await asyncio.to_thread(_verify_transactions, settings, "false")
    try:
        producer_id = random.randrange(2**40, 2**41)
        await write_batch(settings, topic, [(b"hung", [])], partition, producer_id=producer_id)
    finally:
        await asyncio.to_thread(_verify_transactions, settings, "true")


async def run_cure(settings, detail):
    """Run the `kafka-transactions.sh` command that a stall's detail quotes."""
    script, *arguments = detail.split("`")[1].replace("BROKER", settings.kafka).split()
    assert script == "kafka-transactions.sh"
    command = [*java("org.apache.kafka.tools.TransactionsCommand"), *arguments]
    tool = await asyncio.create_subprocess_exec(*command, stderr=asyncio.subprocess.PIPE)
    _, log = await tool.communicate()
    assert tool.returncode == 0, log.decode()


def _verify_transactions(settings, value):
    entry = ConfigEntry(
        "transaction.partition.verification.enable",
        value,
        incremental_operation=AlterConfigOpType.SET,
    )
    admin = AdminClient({"bootstrap.servers": settings.kafka})
    broker = ConfigResource(ConfigResource.Type.BROKER, "1", incremental_configs=[entry])
    for change in admin.incremental_alter_configs([broker]).values():
        change.result()
