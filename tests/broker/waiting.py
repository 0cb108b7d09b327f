"""Waits for a condition, with a deadline that only a real failure reaches."""

import asyncio
import inspect
import time

SLACK = 1
"""Multiplies every deadline. A long benchmark raises it, to outlast a busy machine."""


async def until(condition, seconds=90):
    """Return the first true value of `condition()`, which may be a coroutine."""
    deadline = time.monotonic() + seconds * SLACK
    while True:
        value = condition()
        if inspect.isawaitable(value):
            value = await value
        if value:
            return value
        if time.monotonic() > deadline:
            raise AssertionError(f"never true: {inspect.getsource(condition).strip()}")
        await asyncio.sleep(0.02)
