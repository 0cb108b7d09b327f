"""Drives the days of `simulate`, with progress shown, and checks each."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cache, partial

import typer
from rich.console import Console
from rich.markup import escape
from rich.progress import Progress

from routestream.cli.connecting import run
from routestream.cli.offline import Planning, note
from routestream.simulation import Day, Scenario
from routestream.simulation.checker import RuleBroken, check_day
from routestream.simulation.direct import play
from routestream.simulation.picture import Panel
from routestream.simulation.remote import Service, connect
from routestream.simulation.true_roads import legs_of, true_legs
from routestream.simulation.variants import Variant

_LONGEST_DEFAULT_SEARCH_S = 0.25

Show = Callable[[list[Panel]], None]


def drive_directly(variants: list[Variant], planning: Planning, show: Show) -> None:
    """Drive each variant against a planner in this process, then show and check them."""
    searcher = planning.searcher(_LONGEST_DEFAULT_SEARCH_S)
    panels, days = [], []
    with closing(planning.roads) as roads:
        for variant in variants:
            day = _day(variant.scenario, planning)
            with _progress(variant.label, day) as tick:
                history = planning.history.get(day.scenario.fleet_id, [])
                report = play(day, searcher, roads=roads, history=history, on_period=tick)
            panels.append(Panel(variant.label, day.scenario, report))
            days.append(day)
        show(panels)
        for day, panel in zip(days, panels, strict=True):
            _check(day, panel)


def drive_remotely(
    variant: Variant, planning: Planning, show: Show, *, speed: float | None, repeat: bool
) -> None:
    """Drive a day against a running service; with `repeat`, day after day."""

    async def drive(service: Service, scenario: Scenario) -> tuple[Day, Panel]:
        day = _day(scenario, planning)
        with _progress(variant.label, day) as tick:
            panel = Panel(variant.label, scenario, await service.play(day, speed, tick))
        show([panel])
        return day, panel

    async def drive_all() -> None:
        async with connect(planning.settings, variant.scenario.fleet_id) as service:
            # Repeated days go unchecked: one that was cut off leaves work that is not the next's.
            while repeat:
                await drive(service, await service.next_free_day(variant.scenario))
            _check(*await drive(service, variant.scenario))

    with closing(planning.roads):
        run(drive_all())


def _day(scenario: Scenario, planning: Planning) -> Day:
    legs = true_legs(scenario, planning.roads)
    own_legs = cache(partial(legs_of, scenario, planning.roads))
    return Day(scenario, seed=planning.settings.seed, legs=legs, legs_of=own_legs)


def _check(day: Day, panel: Panel) -> None:
    try:
        check_day(day.scenario, panel.report, day.leg)
    except RuleBroken as error:
        note(f"error: {panel.title}: the day as driven breaks a rule. {error}")
        raise typer.Exit(1) from None


@contextmanager
def _progress(label: str, day: Day) -> Iterator[Callable[[], None]]:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(escape(label), total=1)
        yield lambda: progress.update(task, completed=day.progress)
