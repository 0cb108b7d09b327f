"""What the fleet workers of one partition share with the loop that commits their work."""

import asyncio
import math
import time
from contextlib import suppress

from routestream.runtime.checkpoint import Checkpoint
from routestream.runtime.state_layout import AppliedOffsets


class Alarm:
    """Wakes one task, either when it is rung or after a time."""

    def __init__(self) -> None:
        self._rung = asyncio.Event()

    def wake(self, *_: object) -> None:
        self._rung.set()

    async def sleep(self, seconds: float) -> None:
        if self._rung.is_set() or seconds <= 0:
            await asyncio.sleep(0)
        else:
            with suppress(TimeoutError):
                async with asyncio.timeout(None if math.isinf(seconds) else seconds):
                    await self._rung.wait()
        self._rung.clear()


class PartitionContext:
    def __init__(self, offsets: AppliedOffsets) -> None:
        self.offsets = offsets
        self.checkpoint = Checkpoint()
        self.lock = asyncio.Lock()
        """Held to change a fleet, and to commit."""
        self.alarm = Alarm()
        """Of the committing loop."""
        self.read_up_to: float | None = 0.0
        """While the journal has a backlog: when its last read record was taken in."""

    def horizon(self) -> float:
        """Return how far a wall clock may run without overtaking events still in the journal."""
        return time.time() if self.read_up_to is None else self.read_up_to
