"""What the fleet workers of one partition share with the loop that commits their work."""

import asyncio
import math
import time
from contextlib import suppress

from routestream.runtime.state_layout import AppliedOffsets
from routestream.runtime.uncommitted import Uncommitted
from routestream.transport.interface import Unavailable


class Alarm:
    """Lets one task sleep until it is woken, or for a time."""

    def __init__(self) -> None:
        self._woken = asyncio.Event()

    def wake(self, *_: object) -> None:
        """End the task's sleep, or its next one."""
        self._woken.set()

    async def sleep(self, seconds: float) -> None:
        """Sleep for at most `seconds`. Other tasks always get a turn."""
        if self._woken.is_set() or seconds <= 0:
            await asyncio.sleep(0)
        else:
            with suppress(TimeoutError):
                async with asyncio.timeout(None if math.isinf(seconds) else seconds):
                    await self._woken.wait()
        self._woken.clear()


class PartitionContext:
    """The uncommitted work of one partition, and the means to add to it safely."""

    def __init__(self) -> None:
        self.offsets = AppliedOffsets()
        self.uncommitted = Uncommitted()
        self.lock = asyncio.Lock()
        """Held to change a fleet, and to commit."""
        self.alarm = Alarm()
        """Wakes the partition's commit loop."""
        self.read_up_to: float | None = 0.0
        """While the journal has a backlog: when the last record read was ingested."""
        self.ready = False
        """True from the end of recovery until the partition is lost."""
        self._committed = asyncio.Event()

    def horizon(self) -> float:
        """Return how far a wall clock may run without overtaking events still in the journal."""
        return time.time() if self.read_up_to is None else self.read_up_to

    def ask_for_commit(self, *, urgent: bool) -> None:
        """Have the uncommitted work committed, at once if `urgent`."""
        self.uncommitted.touch(urgent=urgent)
        self.alarm.wake()

    async def next_commit(self) -> None:
        """Wait for the next commit. Raises `Unavailable` if the partition is lost first."""
        if self.ready:
            await self._committed.wait()
        if not self.ready:
            raise Unavailable("the fleet is moving or being restored")

    def wake_waiters(self) -> None:
        """End every `next_commit`: after a commit, or after `ready` has turned false."""
        self._committed.set()
        self._committed = asyncio.Event()
