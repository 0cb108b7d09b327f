"""`routestream send`."""

import asyncio
import queue
import sys
import threading
from collections import Counter
from collections.abc import AsyncIterator
from typing import Annotated

import typer

from routestream.cli.connecting import client_for, client_settings, run
from routestream.cli.settings import Config, Kafka, ServiceSettings, Token, TopicPrefix, Url
from routestream.runtime import EventOutcome, Unavailable
from routestream.runtime.clients import HttpClient, KafkaClient
from routestream.text import BadInput, name_of, read_messages
from routestream_schemas import Event, EventRejected, decode

_BATCH_LINES = 1000
_WAIT_S = 120
_MEANINGS = {
    "duplicate": "its event_id was seen before, so it changed nothing",
    "stale": "a later version is already there, so it changed nothing",
    "kept": "it is kept until the fleet, vehicle or request that it names is known",
    "ignored": "the position cannot be believed",
}


def command(
    events: Annotated[
        str,
        typer.Argument(metavar="EVENTS.jsonl", help="JSON Lines or a JSON array; `-` is a pipe."),
    ],
    kafka: Kafka = None,
    url: Url = None,
    token: Token = None,
    topic_prefix: TopicPrefix = None,
    config: Config = None,
    wait: Annotated[
        bool, typer.Option("--wait", help="Wait until the events are applied, and say how.")
    ] = False,
) -> None:
    """Publish events to a running service, in order.

    A bad line is named on standard error and the others are still sent; the exit code is then 2.
    With `--wait`, the same holds for an event that its fleet refuses.
    """
    settings = client_settings(config, kafka, url, token=token, topic_prefix=topic_prefix)
    run(_send(events, settings, wait=wait))


async def _send(path: str, settings: ServiceSettings, *, wait: bool) -> None:
    counts: Counter[str] = Counter()
    async with client_for(settings) as client:
        try:
            async for lines in _batches(path):
                for number, (outcome, rejection) in await _send_lines(client, lines, wait=wait):
                    counts[outcome] += 1
                    if remark := rejection.detail if rejection else _MEANINGS.get(outcome):
                        print(f"{name_of(path)} line {number}: {remark}", file=sys.stderr)
        finally:
            refused = counts.pop("rejected", 0)
            if counts:
                fates = ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common())
                summary = f"sent {_count(counts.total(), 'event')}"
                print(f"{summary}: {fates}" if wait else summary, file=sys.stderr)
    if refused:
        raise BadInput(f"{name_of(path)}: {_count(refused, 'line')} refused")
    if not counts:
        raise BadInput(f"{name_of(path)} has no events")
    if wait and counts["pending"]:
        raise Unavailable(
            f"{_count(counts['pending'], 'event')} stored but not applied within {_WAIT_S} s; "
            "is the service running, and ready?"
        )


async def _send_lines(
    client: HttpClient | KafkaClient, lines: list[tuple[int, str]], *, wait: bool
) -> list[tuple[int, EventOutcome]]:
    """Return each line's number and outcome. Without `wait`, one that is taken is `pending`."""
    outcomes: dict[int, EventOutcome] = {}
    events: list[Event] = []
    places: list[int] = []
    for place, (_, line) in enumerate(lines):
        event = decode(line)
        if isinstance(event, EventRejected):
            outcomes[place] = EventOutcome("rejected", event)
        else:
            outcomes[place] = EventOutcome("pending")
            events.append(event)
            places.append(place)
    if wait:
        outcomes.update(zip(places, await client.send_and_wait(events, _WAIT_S), strict=True))
    else:
        for refusal in await client.send(events) or ():
            outcomes[places[(refusal.source.line or 1) - 1]] = EventOutcome("rejected", refusal)
    return [(lines[place][0], outcome) for place, outcome in outcomes.items()]


async def _batches(path: str) -> AsyncIterator[list[tuple[int, str]]]:
    """Yield the lines that have arrived, so that a slow pipe's are sent as they come."""
    arrived: queue.Queue[tuple[int, str] | Exception | None] = queue.Queue(2 * _BATCH_LINES)

    def read() -> None:
        try:
            for line in read_messages(path):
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
