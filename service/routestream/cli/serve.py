"""`routestream serve`."""

import asyncio
import gc
import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

import structlog
import typer

from routestream.cli.search_options import Iterations, Seconds
from routestream.cli.settings import Config, Kafka, ServiceSettings, TopicPrefix
from routestream.runtime import Runtime, Unusable
from routestream.runtime.logs import configure_logging
from routestream.runtime.settings import load_settings
from routestream.runtime.unused_settings import warn_of_unknown_variables
from routestream.text import BadInput
from routestream.web.server import HttpServer

log = structlog.get_logger()


def _option(text: str, metavar: str | None = None, panel: str | None = None) -> object:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel)


def command(
    config: Config = None,
    kafka: Kafka = None,
    topic_prefix: TopicPrefix = None,
    partitions: Annotated[
        int | None, _option("Of the topics that it creates; 8 by default.", "N")
    ] = None,
    data_dir: Annotated[
        Path | None, _option("Where state is kept without Kafka; ./routestream-data.", "DIR")
    ] = None,
    record_dir: Annotated[
        Path | None,
        _option(
            "Record each fleet's inputs here, a file a day, for `replay` and `simulate`.", "DIR"
        ),
    ] = None,
    host: Annotated[
        str | None, _option("The address to listen on. Any but 127.0.0.1 needs tokens.", "ADDRESS")
    ] = None,
    port: Annotated[int | None, _option("8080 by default; 0 takes a free one.", "N")] = None,
    advertise_url: Annotated[
        str | None, _option("Where other instances reach this one.", "URL")
    ] = None,
    clock: Annotated[
        Literal["wall", "event"] | None, _option("`event` takes the time from the events.")
    ] = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Annotated[int | None, _option("Seeds the searches.", "N", "Search")] = None,
    threads: Annotated[int | None, _option("Threads a search.", "N", "Search")] = None,
    preset: Annotated[
        Literal["default", "paper"] | None,
        _option(
            "`paper` follows the published IVNS, with the departures in the manual.", panel="Search"
        ),
    ] = None,
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"] | None,
        _option("debug, info, warning or error.", "LEVEL"),
    ] = None,
) -> None:
    """Run the service: on Kafka, or else embedded on a SQLite file.

    Every setting can also be a `ROUTESTREAM_*` variable or a line in the `--config` file.
    A restart resumes the same plan.
    """
    flags = dict(locals())
    settings = load_settings(ServiceSettings, flags.pop("config"), **flags)
    configure_logging(settings.log_level, settings.log_format)
    warn_of_unknown_variables(ServiceSettings)
    try:
        asyncio.run(_serve(settings))
    except Unusable as error:
        raise BadInput(str(error)) from None


async def _serve(settings: ServiceSettings) -> None:
    try:
        runtime = Runtime(settings)
        http = HttpServer(
            runtime,
            host=settings.host,
            port=settings.port,
            access=settings.access,
            map=settings.map,
        )
    except ValueError as error:
        raise BadInput(str(error)) from None
    runtime.url = settings.advertise_url or _reachable(http.url)

    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        with suppress(NotImplementedError):  # Windows, where Ctrl-C cancels this task instead
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with runtime, http:
        log.info("listening", url=http.url, log=settings.kafka or str(settings.data_dir))
        waits = [asyncio.create_task(stop.wait()), asyncio.create_task(_watch(runtime))]
        done, waiting = await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
        for task in waiting:
            task.cancel()
        for task in done:
            task.result()
        log.info("stopping")
    log.info("stopped")


async def _watch(runtime: Runtime) -> None:
    await runtime.wait_ready()
    # A full collection walks every object while the loop waits. Spare it the libraries' and
    # Numba's, and let it run less often.
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000, 10, 20)
    log.info("ready", fleets=len(runtime.local_fleets()))
    await runtime.wait_failed()


def _reachable(url: str) -> str | None:
    """An address that means "every interface" tells another instance nothing."""
    return None if "//0.0.0.0:" in url or "//[::]:" in url else url
