"""`routestream watch`."""

import asyncio
import os
import sqlite3
import sys
from collections.abc import AsyncGenerator, Collection
from contextlib import aclosing
from pathlib import Path
from typing import Annotated

import typer

from routestream.cli.connecting import client_for, client_settings, run
from routestream.cli.settings import Config, Kafka, ServiceSettings, Token, TopicPrefix, Url
from routestream.runtime import Unavailable
from routestream.runtime.clients import KafkaClient
from routestream.text import BadInput
from routestream.transport.database import last_output, read_outputs
from routestream_schemas import OUTPUT_TOPICS, Output, decode_output, encode
from routestream_schemas.spelling import nearest


def command(
    topic: Annotated[
        str | None,
        typer.Argument(metavar="[TOPIC]", help=f"One of {', '.join(OUTPUT_TOPICS)}; else all."),
    ] = None,
    fleet: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Only this fleet. Over HTTP it is `default` unless named."),
    ] = None,
    kafka: Kafka = None,
    url: Url = None,
    data_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Read an embedded service's own folder.")
    ] = None,
    from_start: Annotated[
        bool,
        typer.Option("--from-start", help="Begin with the oldest kept (--kafka or --data-dir)."),
    ] = False,
    count: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="End after this many messages.")
    ] = None,
    token: Token = None,
    topic_prefix: TopicPrefix = None,
    config: Config = None,
) -> None:
    """Print what a running service publishes, one JSON object a line, until interrupted."""
    settings = client_settings(config, kafka, url, token=token, topic_prefix=topic_prefix)
    topics: Collection[str] = OUTPUT_TOPICS
    if topic is not None:
        topics = [topic if topic in OUTPUT_TOPICS else topic.removeprefix(settings.topic_prefix)]
        if not set(topics) <= set(OUTPUT_TOPICS):
            guess = nearest(topic, OUTPUT_TOPICS)
            raise BadInput(f"{topic!r} is not an output topic; did you mean '{guess}'?")
    if data_dir is None:
        outputs = _from_service(settings, topics, fleet, from_start)
    elif kafka or url:
        raise BadInput("give only one of --kafka, --url and --data-dir")
    else:
        outputs = _from_folder(data_dir, topics, fleet, from_start)
    run(_print(outputs, count))


async def _print(outputs: AsyncGenerator[Output], count: int | None) -> None:
    printed = 0
    async with aclosing(outputs):
        async for output in outputs:
            try:
                sys.stdout.buffer.write(encode(output) + b"\n")
                sys.stdout.buffer.flush()
            except BrokenPipeError:  # as after `| head`
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                return
            printed += 1
            if printed == count:
                return


async def _from_service(
    settings: ServiceSettings, topics: Collection[str], fleet_id: str | None, from_start: bool
) -> AsyncGenerator[Output]:
    if from_start and not settings.kafka:
        raise BadInput("--from-start needs --kafka or --data-dir; HTTP streams only what is new")
    async with client_for(settings) as client:
        if isinstance(client, KafkaClient):
            async with client.follow(topics, fleet_id, from_start) as committed:
                print(f"watching {', '.join(topics)}", file=sys.stderr)
                async for output in committed:
                    yield output
        else:
            async with client.follow(topics, fleet_id) as streamed:
                print(f"watching the fleet {fleet_id or 'default'}", file=sys.stderr)
                async for output in streamed:
                    yield output
    raise Unavailable("the stream has ended: the service stopped, or the fleet moved")


async def _from_folder(
    folder: Path, topics: Collection[str], fleet_id: str | None, from_start: bool
) -> AsyncGenerator[Output]:
    try:
        last = 0 if from_start else last_output(folder)
        while True:
            for number, message in read_outputs(folder, last):
                last = number
                if message.topic in topics:
                    output = decode_output(message.value)
                    if fleet_id in (None, output.fleet_id):
                        yield output
            await asyncio.sleep(0.05)
    except sqlite3.Error as error:
        raise BadInput(f"{folder} is not the data folder of a routestream: {error}") from None
