"""The settings of every part of the service, and the options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer
from pydantic import SecretStr

from routestream.runtime.settings import Settings
from routestream.web.settings import AccessSettings, MapSettings


class ServiceSettings(Settings):
    """The settings of the runtime, the HTTP server and the client commands."""

    access: AccessSettings = AccessSettings()
    map: MapSettings = MapSettings()

    url: str | None = None
    """Of the service that `send` and `watch` reach; by default the one at `host` and `port`."""
    token: SecretStr | None = None


Config = Annotated[
    Path | None,
    typer.Option(
        "--config",
        metavar="FILE",
        help="A TOML file of settings. Flags come first, then ROUTESTREAM_* variables, then this.",
    ),
]
Kafka = Annotated[
    str | None,
    typer.Option("--kafka", metavar="HOST:PORT", help="Kafka brokers, with commas between."),
]
TopicPrefix = Annotated[
    str | None,
    typer.Option("--topic-prefix", metavar="TEXT", help="Put before the name of every topic."),
]
Url = Annotated[
    str | None,
    typer.Option(
        "--url", metavar="URL", help="The service's HTTP address; http://127.0.0.1:8080 by default."
    ),
]
Token = Annotated[
    str | None,
    typer.Option(
        "--token",
        metavar="TOKEN",
        help="A bearer token. ROUTESTREAM_TOKEN keeps it out of the list of processes.",
    ),
]
