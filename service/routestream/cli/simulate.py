"""`routestream simulate`: let simulated drivers drive a day."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from routestream.cli.offline import ConfigFile, HistoryFile, Planning, note
from routestream.cli.search_options import Iterations, PresetName, Seconds, Seed, Threads
from routestream.text import BadInput


def _option(panel: str, text: str, **more: Any) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, show_default=False, **more)


_OUT, _SOLOMON, _KAFKA = "Results", "Solomon files", "Against a running service"
_COMPARE = (
    "Drive the day once for each value: `vehicles`, `period_s`, `solve_s` or a field of `policy`. "
    "`vehicles=+0,+1` tries one more van. Repeat it for every combination."
)


def command(
    scenario: Annotated[
        str, typer.Argument(help="An events file, a dynamic Solomon file, `demo` or `messy-city`.")
    ],
    report: Annotated[Path | None, _option(_OUT, "Write the report here, as JSON.")] = None,
    picture: Annotated[Path | None, _option(_OUT, "Draw the routes driven here, as SVG.")] = None,
    compare: Annotated[list[str] | None, _option(_OUT, _COMPARE, metavar="NAME=A,B")] = None,
    fleet: Annotated[
        str | None, typer.Option(help="Choose one of a file's fleets, or rename its only one.")
    ] = None,
    fixed_cost: Annotated[
        float | None, _option(_SOLOMON, "The cost of using a vehicle. By default 0.", min=0)
    ] = None,
    periods: Annotated[
        int | None, _option(_SOLOMON, "Periods in the day. By default 50.", min=1, max=100_000)
    ] = None,
    kafka: Annotated[
        str | None, _option(_KAFKA, "The broker of `serve --clock event`.", metavar="HOST:PORT")
    ] = None,
    topic_prefix: Annotated[str | None, _option(_KAFKA, "The service's topic prefix.")] = None,
    speed: Annotated[
        float | None, _option(_KAFKA, "Simulated seconds in a real one, at most.", min=0.01)
    ] = None,
    repeat: Annotated[bool, _option(_KAFKA, "Drive day after day, until stopped.")] = False,
    history: HistoryFile = None,
    config: ConfigFile = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = 1,
    preset: PresetName = "default",
) -> None:
    """Let simulated drivers follow the published routes and report back.

    An independent checker then checks what was driven. A summary goes to standard error; the
    report goes to `--report`, or else to standard output unless that is a terminal. A search takes
    the fleet's `solve_s`, but at most a quarter of a second unless `--seconds` says otherwise.
    """
    from routestream.cli import simulated_days, simulated_results
    from routestream.simulation.loading import load_scenario
    from routestream.simulation.variants import variants

    planning = Planning(
        config, history, seconds=seconds, iterations=iterations, seed=seed, threads=threads,
        preset=preset, kafka=kafka, topic_prefix=topic_prefix,
    )  # fmt: skip
    remote = planning.settings.kafka is not None
    if not remote and (speed or repeat):
        raise BadInput("--speed and --repeat need a running service; give --kafka")
    if remote and (seconds, iterations, history) != (None, None, None):
        note("With --kafka, the service's own search settings and history hold.")
    loaded = load_scenario(scenario, fleet, periods=periods, fixed_cost=fixed_cost, note=note)
    days = variants(loaded, compare or [])
    if remote and len(days) > 1:
        raise BadInput("--compare plans each day afresh, so it cannot be used with --kafka")
    if planning.history and loaded.fleet_id not in planning.history:
        note(f"The history has no requests of the fleet {loaded.fleet_id!r}.")
    simulated_results.check_writable(report, picture)
    show = partial(simulated_results.show, report=report, picture=picture)
    if remote:
        simulated_days.drive_remotely(days[0], planning, show, speed=speed, repeat=repeat)
    else:
        simulated_days.drive_directly(days, planning, show)
