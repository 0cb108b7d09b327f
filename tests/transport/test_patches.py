"""A closed aiokafka client raises CancelledError at those who use it. That must end no task."""

import asyncio
from types import SimpleNamespace

import pytest

from routestream.transport.interface import Unavailable
from routestream.transport.kafka import patches
from routestream.transport.kafka.cluster import failing_as


async def wait_on_a_cancelled_future():
    future = asyncio.get_running_loop().create_future()
    future.cancel()
    await future


async def test_closing_does_not_cancel_the_one_who_closes():
    closing = asyncio.create_task(patches.close(SimpleNamespace(close=wait_on_a_cancelled_future)))
    await asyncio.wait([closing])
    assert not closing.cancelled()


async def test_a_stray_cancellation_is_a_failure_and_a_real_one_is_not():
    async def commit(work):
        async with failing_as("committing"):
            await work

    with pytest.raises(Unavailable, match="committing: the connection was closed"):
        await commit(wait_on_a_cancelled_future())
    real = asyncio.create_task(commit(asyncio.Event().wait()))
    await asyncio.sleep(0)
    real.cancel()
    await asyncio.wait([real])
    assert real.cancelled()
