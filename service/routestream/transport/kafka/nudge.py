"""Wakes a transaction coordinator that is waiting for a frozen broker.

A transaction cannot end, nor its id be taken over, while one of its markers is on its way to a
frozen broker. The coordinator gives that request up after its `request.timeout.ms`, but notices the
timeout only when it next has a marker to send, or after a second such wait. Any transaction on the
same coordinator gives it one.
"""

import asyncio
from contextlib import suppress

from routestream.transport.interface import Unavailable
from routestream.transport.kafka import patches
from routestream.transport.kafka.admin import Admin
from routestream.transport.kafka.cluster import Cluster, failing_as
from routestream.transport.kafka.topics import DIRECTORY
from routestream.transport.kafka.writer import write

EVERY_S = 2.0
_MOST_IDS = 100


async def keep_nudging(cluster: Cluster, admin: Admin, transactional_id: str) -> None:
    """Nudge the coordinator of an id every few seconds, until cancelled."""
    while True:
        await asyncio.sleep(EVERY_S)
        with suppress(Unavailable):
            async with failing_as("nudging the coordinator", seconds=5):
                if neighbour := await _id_beside(admin, transactional_id):
                    await _transact(cluster, neighbour)


async def _id_beside(admin: Admin, transactional_id: str) -> str | None:
    """Find another id that has the same coordinator."""
    wanted = await admin.coordinator(transactional_id)
    for number in range(0 if wanted.error_code else _MOST_IDS):
        if await admin.coordinator(candidate := f"{transactional_id}-nudge-{number}") == wanted:
            return candidate
    return None


async def _transact(cluster: Cluster, transactional_id: str) -> None:
    producer = cluster.producer(transactional_id)
    try:
        await producer.start()
        await producer.begin_transaction()
        await write(producer, [(cluster.name(DIRECTORY), 0, b"nudge", None)])
        await producer.commit_transaction()
    finally:
        await patches.discard(producer)
