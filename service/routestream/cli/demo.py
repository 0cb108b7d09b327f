"""`routestream demo`."""

import asyncio
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer
from pydantic import ValidationError
from rich.console import Console
from rich.table import Table

from routestream.cli.day_progress import DayProgress
from routestream.cli.search_options import Iterations, PresetName, Seconds, Seed, Threads
from routestream.runtime import Runtime, Settings
from routestream.runtime.logs import configure_logging
from routestream.simulation import Day, Habits, built_in
from routestream.simulation.city import BUILT_IN
from routestream.simulation.loading import load_scenario
from routestream.text import BadInput
from routestream.web.server import HttpServer
from routestream.web.settings import MapSettings
from routestream_schemas import Output, StraightTravel
from routestream_solver import compile_kernels

_USUAL_PORT = 8080
_STEP_S = 20  # of the simulated day
_FIRST_HOUR = 8


def command(
    scenario: Annotated[
        str,
        typer.Argument(
            metavar="[DAY]",
            help="A file of events, such as examples/days/meals.jsonl, or a built-in day.",
        ),
    ] = "demo",
    keep_open: Annotated[
        bool, typer.Option("--keep-open", help="Keep the map up after the day, until Ctrl+C.")
    ] = False,
    speed: Annotated[
        int, typer.Option(min=0, help="Simulated seconds a second. 0 is as fast as it goes.")
    ] = 240,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="The map's port. By default 8080, or any free one."),
    ] = None,
    tiles: Annotated[
        str | None,
        typer.Option(envvar="ROUTESTREAM_MAP__TILES", help="A tile URL with {z}, {x} and {y}."),
    ] = None,
    attribution: Annotated[
        str, typer.Option(envvar="ROUTESTREAM_MAP__ATTRIBUTION", help="The tiles' credit.")
    ] = "",
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = 1,
    preset: PresetName = "default",
) -> None:
    """Play a simulated day through the embedded service, with the live map up.

    Orders come in, simulated drivers follow the published routes, and a summary ends the day.
    Nothing is kept afterwards.
    """
    try:
        map_settings = MapSettings(tiles=tiles, attribution=attribution)
    except ValidationError as error:
        raise BadInput(f"--{error.errors()[0]['ctx']['error']}") from None
    configure_logging("warning", "text")
    console = Console(stderr=True, highlight=False, soft_wrap=True)
    day = _load_day(scenario, seed, lambda note: console.print(note, markup=False))

    with TemporaryDirectory(prefix="routestream-demo-") as folder:
        settings = Settings(
            data_dir=Path(folder),
            clock="event",
            seconds=seconds,
            iterations=iterations,
            seed=seed,
            threads=threads,
            preset=preset,
        )
        runtime = Runtime(settings)
        http = _listen(runtime, port, map_settings)
        compile_kernels(console.print)
        try:
            asyncio.run(_run(day, runtime, http, console, speed=speed, keep_open=keep_open))
        except KeyboardInterrupt:
            if not day.over:
                raise


def _load_day(name: str, seed: int, note: Callable[[str], None]) -> Day:
    """A built-in day begins this morning. A file keeps its times, and its drivers get trackers."""
    if name in BUILT_IN:
        morning = datetime.now().astimezone().replace(hour=_FIRST_HOUR, minute=0, second=0)
        return Day(built_in(name), int(morning.timestamp()), seed=seed)
    scenario = load_scenario(name, note=note)
    travels = (getattr(event, "travel", None) for event in scenario.events)
    if not all(isinstance(travel, StraightTravel | None) for travel in travels):
        raise BadInput(f"{name}: the demo drives straight lines; use `simulate` for other travel")
    return Day(replace(scenario, habits=Habits(fix_s=_STEP_S)), seed=seed)


def _listen(runtime: Runtime, port: int | None, map_settings: MapSettings) -> HttpServer:
    if port is None:
        with suppress(ValueError):
            return HttpServer(runtime, port=_USUAL_PORT, map=map_settings)
    try:
        return HttpServer(runtime, port=port or 0, map=map_settings)
    except ValueError as error:
        raise BadInput(str(error)) from None


async def _run(
    day: Day, runtime: Runtime, http: HttpServer, console: Console, *, speed: int, keep_open: bool
) -> None:
    async with runtime, http:
        await runtime.wait_ready()
        console.print(f"The live map is at [bold]{http.url}/[/]")
        with DayProgress(console, day) as progress:
            await _play(day, runtime, speed, progress.show)
        _print_summary(day)
        if keep_open:
            console.print(f"The map stays at {http.url}/ until you press Ctrl+C.")
            await asyncio.Event().wait()
        else:
            console.print("To look for longer, add --speed 60 --keep-open")


async def _play(
    day: Day, runtime: Runtime, speed: int, show: Callable[[list[Output]], None]
) -> None:
    clock = asyncio.get_running_loop().time
    step_s = min(_STEP_S, speed / 4) if speed else _STEP_S
    with runtime.subscribe() as subscription:
        while not day.over:
            began, before = clock(), day.now
            await runtime.submit(day.advance(min(day.now + step_s, day.next_scripted)))
            await runtime.settled()
            outputs = subscription.drain()
            day.hear(outputs)
            show(outputs)
            if speed:
                await asyncio.sleep(began + (day.now - before) / speed - clock())


def _print_summary(day: Day) -> None:
    table = Table("The day as driven", "", box=None, pad_edge=False)
    for row in day.report().summary():
        table.add_row(*row)
    Console(file=sys.stdout, highlight=False).print(table)
