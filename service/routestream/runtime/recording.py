"""Records each fleet's inputs in a file a day, which `replay` and `simulate` can play."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import structlog

from routestream.dispatch import Fleet
from routestream.feeds.zones import zone_named
from routestream.runtime.journal import Item, Positions
from routestream.runtime.metrics import Metrics
from routestream.runtime.settings import Settings
from routestream.transport.interface import Unusable
from routestream_schemas import Event, EventRejected, encode
from routestream_schemas.links import LinkEvent
from routestream_schemas.quick_positions import position_of

_LONGEST_NAME = 120
_DAY_FILES = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9].jsonl"

log = structlog.get_logger()


class Excerpt(NamedTuple):
    """Lines to add to one fleet's file of one day."""

    fleet_id: str
    day: date
    opening: bytes
    """The events that rebuild the fleet as it stood before these. Only a new file gets them."""
    lines: bytes


class Recorder:
    """Writes the files `FLEET/DAY.jsonl` under `record_dir`. Raises `Unusable` if it cannot."""

    def __init__(self, folder: Path, settings: Settings, metrics: Metrics) -> None:
        self.zone = zone_named(settings.record_timezone)
        self._folder = folder
        self._days = settings.record_days
        self._metrics = metrics
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise Unusable(f"record_dir: cannot use {folder}: {error.strerror}") from None
        if not os.access(folder, os.W_OK):
            raise Unusable(f"record_dir: {folder} is not writable")
        self._is_failing = False

    def write(self, excerpts: Iterable[Excerpt]) -> None:
        """Append to the files. It blocks. A failure is logged and counted, and stops nothing."""
        for excerpt in excerpts:
            try:
                self._append(excerpt)
            except OSError as error:
                self._metrics.recording_failed()
                if not self._is_failing:
                    log.error("inputs are not being recorded", cause=str(error))
                self._is_failing = True
            else:
                self._is_failing = False

    def _append(self, excerpt: Excerpt) -> None:
        folder = self._folder / _folder_name(excerpt.fleet_id)
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / f"{excerpt.day}.jsonl").open("a+b") as file:
            if is_new := file.tell() == 0:
                head = excerpt.opening
            else:  # a crash or a full disk may have cut the last line short
                file.seek(-1, os.SEEK_END)
                head = b"" if file.read(1) == b"\n" else b"\n"
            file.write(head + excerpt.lines)
        if is_new:
            for path in sorted(folder.glob(_DAY_FILES))[: -self._days]:
                path.unlink()


class FleetRecording:
    """Turns the inputs of one fleet into excerpts, and opens each day with the fleet's state."""

    def __init__(self, recorder: Recorder) -> None:
        self._zone = recorder.zone
        self._day = date.min
        self._opening = b""

    def begin_turn(self, fleet: Fleet, first: Item) -> None:
        """Choose the day of the turn that starts with `first`. Call it before that is applied."""
        message = first.message
        if isinstance(message, EventRejected):
            now = fleet.now
        else:
            now = first.taken_at if isinstance(message, Positions) else fleet.clock_after(message)
        day = datetime.fromtimestamp(now, self._zone).date()
        if day > self._day:
            self._day, self._opening = day, _lines(fleet.opening_events())

    def excerpt(self, fleet_id: str, items: Sequence[Item]) -> Excerpt:
        """Return the excerpt for items that the fleet has taken."""
        opening, self._opening = self._opening, b""
        return Excerpt(fleet_id, self._day, opening, _lines(_events(items)))


def _events(items: Iterable[Item]) -> Iterator[Event]:
    for item in items:
        if isinstance(item.message, Positions):
            yield from map(position_of, item.message.rows)
        elif not isinstance(item.message, EventRejected | LinkEvent):  # a link holds a key
            yield item.message


def _lines(events: Iterable[Event]) -> bytes:
    return b"".join(encode(event) + b"\n" for event in events)


def _folder_name(fleet_id: str) -> str:
    """A fleet's id is a sender's text, and must not name a path or pass a name's length."""
    name = re.sub(r"^\.", "%2E", quote(fleet_id, safe=""))
    if len(name) <= _LONGEST_NAME:
        return name
    return f"{name[:_LONGEST_NAME]}-{hashlib.sha256(fleet_id.encode()).hexdigest()[:16]}"
