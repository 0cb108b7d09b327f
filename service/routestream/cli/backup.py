"""`routestream backup`, and what it shares with `restore`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from routestream.cli.connecting import client_settings, run
from routestream.cli.settings import Config, Kafka, ServiceSettings, TopicPrefix
from routestream.runtime.backup import back_up
from routestream.text import BadInput

DataDir = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The embedded service's folder; ./routestream-data."),
]


def command(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="Replaces an earlier backup; `-` is standard output."),
    ],
    data_dir: DataDir = None,
    kafka: Kafka = None,
    topic_prefix: TopicPrefix = None,
    config: Config = None,
) -> None:
    """Write all stored state to a file: every fleet, and the events not yet applied.

    The service may be running. `restore` puts the file into either transport.
    """
    settings = store_settings(config, kafka, data_dir, topic_prefix=topic_prefix)

    async def work() -> None:
        summary = await back_up(settings, file)
        print(f"backed up {summary} from {store_name(settings)} to {file}", file=sys.stderr)

    run(work())


def store_settings(
    config: Path | None, kafka: str | None, data_dir: Path | None, **flags: object
) -> ServiceSettings:
    """Load the settings. `--data-dir` chooses the embedded store even if they name brokers."""
    if kafka and data_dir:
        raise BadInput("give --kafka or --data-dir, not both")
    settings = client_settings(config, kafka, None, data_dir=data_dir, **flags)
    if data_dir:
        settings = settings.model_copy(update={"kafka": None})
    for flag in ("topic_prefix", "partitions"):
        if flags.get(flag) is not None and not settings.kafka:
            raise BadInput(f"--{flag.replace('_', '-')} needs --kafka")
    return settings


def store_name(settings: ServiceSettings) -> str:
    """Say which store the settings name."""
    if not settings.kafka:
        return str(settings.data_dir)
    prefix = f" under the prefix {settings.topic_prefix}" if settings.topic_prefix else ""
    return f"Kafka at {settings.kafka}{prefix}"
