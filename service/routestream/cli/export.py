"""`routestream export`: the current plan, or the record of a day, as a sheet."""

from datetime import UTC, datetime
from typing import Annotated, Any

import typer

from routestream.cli import sheet_options as flags
from routestream.cli.live_fleet import LiveFleet, progress_advice
from routestream.cli.printed_plan import PrintedPlan
from routestream.cli.settings import Config, Token, Url
from routestream.feeds.sheets import history_file, routes_file, summary_file
from routestream.runtime import Unavailable
from routestream.runtime.clients import HttpClient
from routestream.text import BadInput, name_of, read_lines
from routestream_schemas import ClockAdvanced, RouteUpdated, decode_output

_RECORD = "The record"
_NEW_WORK = ("request.", "vehicle.registered", "fleet.")
_OPEN = ("pending", "assigned", "aboard", "unassigned")
_UNSEARCHED = "These routes are from before the search, which may shorten them a lot"


def command(
    outputs: Annotated[
        str | None,
        typer.Argument(help="What `replay` or `watch` printed, or -, instead of a service."),
    ] = None,
    url: Url = None,
    token: Token = None,
    config: Config = None,
    fleet: Annotated[str, typer.Option(metavar="ID", help="The fleet.")] = "default",
    vehicle: Annotated[
        str | None, typer.Option(metavar="ID", help="Only this vehicle's stops.")
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Show times in this zone, not in UTC.")
    ] = None,
    form: flags.Form = None,
    separator: flags.Separator = "comma",
    output: flags.Output = None,
    no_wait: Annotated[
        bool,
        typer.Option("--no-wait", help="Do not ask for a search of the latest orders, or wait."),
    ] = False,
    history: Annotated[
        bool,
        typer.Option("--history", help="Write what happened instead.", rich_help_panel=_RECORD),
    ] = False,
    date: Annotated[
        str | None,
        typer.Option(
            metavar="DAY",
            help="Only this day: YYYY-MM-DD, today or yesterday. By default, all that is kept.",
            rich_help_panel=_RECORD,
        ),
    ] = None,
    summary: Annotated[
        bool,
        typer.Option("--summary", help="Only the summary by vehicle.", rich_help_panel=_RECORD),
    ] = False,
) -> None:
    """Write the current plan, or the record of a day, as CSV, xlsx or text.

    The plan has a row for each stop, then one for each request that has no vehicle, with the
    reason. The record has each request's outcome, times and report, and a summary by vehicle.
    """
    zone = flags.read_zone(timezone)
    writing = flags.form_of(form, output), zone or UTC, flags.SEPARATORS[separator]
    if (date or summary) and not history:
        raise BadInput("--date and --summary need --history")
    if history and outputs:
        raise BadInput("--history reads the record from a running service, not from a file")
    if history:
        day = flags.read_day(date, zone)
        service = LiveFleet(fleet, config, url, token)
        query = (str(day) if day else None), (zone.key if zone else None)
        rows = service.ask(lambda client: client.history(fleet, *query))
        rows = [row for row in rows if vehicle in (None, row.get("vehicle_id"))]
        flags.write((summary_file if summary else history_file)(rows, *writing), output)
        if not rows:
            flags.tell("The record has no requests" + (f" of {day}." if day else "."))
        elif writing[0] == "csv" and not summary:
            for line in summary_file(rows, "text", zone or UTC).decode().splitlines():
                flags.tell(line)
        return
    if outputs:
        plan = _read(outputs, fleet)
    else:
        plan = LiveFleet(fleet, config, url, token).ask(
            lambda client: _fetch(client, fleet, not no_wait)
        )
    routes, requests = list(plan.routes.values()), list(plan.requests.values())
    if vehicle is not None:
        routes = [route for route in routes if route.vehicle_id == vehicle]
        requests = [status for status in requests if status.vehicle_id == vehicle]
        if not routes:
            raise BadInput(f"--vehicle: the fleet {fleet!r} has no route for {vehicle!r}")
    flags.write(routes_file(routes, requests, *writing), output)
    flags.tell(plan.summary())


def _read(path: str, fleet: str) -> PrintedPlan:
    plan, searched = PrintedPlan(), True
    for number, line in read_lines(path):
        try:
            message = decode_output(line)
        except ValueError:
            cause = "is not something that `replay` or `watch` printed"
            raise BadInput(f"{name_of(path)} line {number} {cause}") from None
        if message.fleet_id == fleet:
            plan.take(message)
            is_new = isinstance(message, RouteUpdated) and message.cause.startswith(_NEW_WORK)
            searched = message.type == "plan.metrics" or (searched and not is_new)
    if not plan.routes and not plan.requests:
        raise BadInput(f"{name_of(path)} has no plan of the fleet {fleet!r}; see --fleet")
    if not searched:
        flags.tell(f'{_UNSEARCHED}; end the events with {{"type": "plan.requested"}}.')
    return plan


async def _fetch(client: HttpClient, fleet: str, wait: bool) -> PrintedPlan:
    view = await client.plan(fleet)
    cure = "leave out --no-wait"
    try:
        if wait and _is_searched(view):
            # Orders that were sent a moment ago may not be applied yet. This queues behind them.
            await client.send_and_wait([ClockAdvanced(fleet_id=fleet)])
            view = await client.plan(fleet)
        if wait and not _is_searched(view):
            flags.tell("Waiting for a search of the latest orders; --no-wait does not.")
            cure = "" if await client.search(fleet) else "it did not end in time"
            view = await client.plan(fleet)
    except Unavailable as error:  # as with a token that may only read
        cure = f"one could not be asked for ({error}), so export again after the next period"
    if cure and not _is_searched(view):
        flags.tell(f"{_UNSEARCHED}; {cure}.")
    if advice := await progress_advice(client, view):
        flags.tell(advice)
    return PrintedPlan.of_view(view)


def _is_searched(view: dict[str, Any]) -> bool:
    """Return whether the last search began after the last new work."""
    if not view["requests"] or not (metrics := view.get("metrics")):
        return not view["requests"]
    if len(view["requests"]) > sum(metrics["requests"].get(state, 0) for state in _OPEN):
        return False  # on an event clock, the times alone may not show it
    began = datetime.fromisoformat(metrics["time"]).timestamp() - (metrics.get("solve_s") or 0)
    return not any(
        datetime.fromisoformat(message["time"]).timestamp() > began
        for message in (*view["requests"], *view["routes"])
        if message.get("cause", "").startswith(_NEW_WORK)
    )
