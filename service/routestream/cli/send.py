"""`routestream send`."""

import asyncio
import queue
import sys
import threading
from collections.abc import AsyncIterator
from typing import Annotated

import typer

from routestream.cli.connecting import client_for, client_settings, run
from routestream.cli.settings import Config, Kafka, ServiceSettings, Token, TopicPrefix, Url
from routestream.text import BadInput, name_of, read_lines
from routestream_schemas import Event, EventRejected, decode

_BATCH_LINES = 1000


def command(
    events: Annotated[
        str, typer.Argument(metavar="EVENTS.jsonl", help="One event a line; `-` reads a pipe.")
    ],
    kafka: Kafka = None,
    url: Url = None,
    token: Token = None,
    topic_prefix: TopicPrefix = None,
    config: Config = None,
) -> None:
    """Publish events to a running service, in order.

    A bad line is named on standard error and the others are still sent; the exit code is then 2.
    """
    settings = client_settings(config, kafka, url, token=token, topic_prefix=topic_prefix)
    run(_send(events, settings))


async def _send(path: str, settings: ServiceSettings) -> None:
    sent = refused = 0
    async with client_for(settings) as client:
        try:
            async for lines in _batches(path):
                events: list[Event] = []
                numbers, faults = [], []
                for number, line in lines:
                    event = decode(line)
                    if isinstance(event, EventRejected):
                        faults.append((number, event.detail))
                    else:
                        events.append(event)
                        numbers.append(number)
                refusals = await client.send(events) or []
                faults += [(numbers[(r.source.line or 1) - 1], r.detail) for r in refusals]
                for number, detail in sorted(faults):
                    print(f"{name_of(path)} line {number}: {detail}", file=sys.stderr)
                sent += len(lines) - len(faults)
                refused += len(faults)
        finally:
            if sent:
                print(f"sent {_count(sent, 'event')}", file=sys.stderr)
    if refused:
        raise BadInput(f"{name_of(path)}: {_count(refused, 'line')} refused")
    if not sent:
        raise BadInput(f"{name_of(path)} has no events")


async def _batches(path: str) -> AsyncIterator[list[tuple[int, str]]]:
    """Yield the lines that have arrived, so that a slow pipe's are sent as they come."""
    arrived: queue.Queue[tuple[int, str] | Exception | None] = queue.Queue(2 * _BATCH_LINES)

    def read() -> None:
        try:
            for line in read_lines(path):
                arrived.put(line)
        except Exception as error:
            arrived.put(error)
        else:
            arrived.put(None)

    threading.Thread(target=read, daemon=True).start()
    while True:
        await asyncio.sleep(0.01)
        items = [arrived.get() for _ in range(min(arrived.qsize(), _BATCH_LINES))]
        if lines := [item for item in items if isinstance(item, tuple)]:
            yield lines
        if len(lines) < len(items):
            if isinstance(items[-1], Exception):
                raise items[-1]
            return


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
