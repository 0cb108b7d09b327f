"""`routestream restore`."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from routestream.cli.backup import DataDir, store_name, store_settings
from routestream.cli.connecting import run
from routestream.cli.settings import Config, Kafka, TopicPrefix
from routestream.runtime.backup import restore


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="What `backup` wrote.")],
    data_dir: DataDir = None,
    kafka: Kafka = None,
    topic_prefix: TopicPrefix = None,
    partitions: Annotated[
        int | None, typer.Option(metavar="N", help="Of the topics that it creates; 8 by default.")
    ] = None,
    clock: Annotated[
        Literal["wall", "event"] | None,
        typer.Option(help="The service's clock. Only for a move from Kafka to embedded."),
    ] = None,
    config: Config = None,
) -> None:
    """Fill an empty store from a backup: embedded, or on Kafka with any number of partitions.

    Stop the service first. A store that holds fleets is refused, and a damaged file changes
    nothing.
    """
    flags = {"topic_prefix": topic_prefix, "partitions": partitions, "clock": clock}
    settings = store_settings(config, kafka, data_dir, **flags)

    async def work() -> None:
        summary = await restore(settings, file)
        print(f"restored {summary} to {store_name(settings)}", file=sys.stderr)

    run(work())
