"""How `send` and `watch` choose between Kafka and HTTP."""

import asyncio
import sys
from collections.abc import Coroutine
from pathlib import Path

import typer

from routestream.cli.settings import ServiceSettings
from routestream.runtime import Unavailable, Unusable
from routestream.runtime.clients import HttpClient, KafkaClient
from routestream.runtime.logs import configure_logging
from routestream.runtime.settings import load_settings
from routestream.runtime.unused_settings import warn_of_unknown_variables
from routestream.text import BadInput


def client_settings(
    config: Path | None, kafka: str | None, url: str | None, **flags: object
) -> ServiceSettings:
    """Load a client command's settings, and set up its logs."""
    if kafka and url:
        raise BadInput("give --kafka or --url, not both")
    settings = load_settings(ServiceSettings, config, kafka=kafka, url=url, **flags)
    configure_logging(settings.log_level, settings.log_format)
    warn_of_unknown_variables(ServiceSettings)
    return settings.model_copy(update={"kafka": None}) if url else settings


def client_for(settings: ServiceSettings) -> KafkaClient | HttpClient:
    """Return the client for Kafka if the settings name brokers, and else for HTTP."""
    if settings.kafka:
        return KafkaClient(settings)
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
    local = f"http://{f'[{host}]' if ':' in host else host}:{settings.port}"
    token = settings.token.get_secret_value() if settings.token else None
    return HttpClient(settings.url or local, token)


def run(work: Coroutine[None, None, None]) -> None:
    """Run a client command. A service that cannot be reached is exit 1, with the cause."""
    try:
        asyncio.run(work)
    except Unusable as error:
        raise BadInput(str(error)) from None
    except Unavailable as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(1) from None
