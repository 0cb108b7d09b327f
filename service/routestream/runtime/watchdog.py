"""Measures how long each fleet and partition has had input waiting without making progress."""

import time
from collections.abc import Hashable, Mapping


class Watchdog[K: Hashable]:
    """Watches things that have input waiting, each with a mark that changes when it progresses."""

    def __init__(self) -> None:
        self._since: dict[K, tuple[object, float]] = {}

    def observe(self, waiting: Mapping[K, object]) -> dict[K, float]:
        """Take the marks of all that have input waiting. Return for how long each has stood."""
        now, before = time.monotonic(), self._since
        self._since = {
            key: before[key] if key in before and before[key][0] == mark else (mark, now)
            for key, mark in waiting.items()
        }
        return {key: now - since for key, (_, since) in self._since.items()}
