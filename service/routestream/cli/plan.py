"""`routestream plan`: from sheets of orders and vehicles to routes, with no service."""

from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, time
from pathlib import Path
from typing import Annotated

import typer

from routestream.cli import sheet_options as flags
from routestream.cli.offline import ConfigFile, Planning
from routestream.cli.printed_plan import PrintedPlan, StatusWithContact
from routestream.cli.search_options import Iterations, PresetName, Seconds, Seed, Threads
from routestream.feeds import sheets
from routestream.feeds.sheets.day import NO_DEPOT, implied_fleet, windows_of
from routestream.feeds.sheets.header import SET_ASIDE
from routestream.feeds.sheets.kind import SheetKind
from routestream.feeds.sheets.mismatches import mismatches
from routestream.text import BadInput, name_of, read_messages
from routestream_schemas import (
    Event,
    EventRejected,
    FleetConfigured,
    PlanRequested,
    Request,
    VehicleRegistered,
    decode,
    decode_stored,
    encode,
)

_USUAL_START = time(8)
_BEFORE_AN_END_S = 2 * 3600
_ORDERS_A_SECOND = 20  # of search, up to the fleet's `solve_s`


def command(
    orders: Annotated[str, typer.Argument(help="A CSV or xlsx sheet of orders.")],
    vehicles: Annotated[
        str | None,
        typer.Argument(help="A sheet of vehicles. By default, another sheet of the same workbook."),
    ] = None,
    depot: flags.DepotPlace = None,
    depots: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="A sheet of depots, or a .jsonl file with a `fleet.configured`."
        ),
    ] = None,
    timezone: flags.Zone = None,
    date: flags.Day = None,
    output: flags.Output = None,
    form: flags.Form = None,
    separator: flags.Separator = "comma",
    events: Annotated[
        Path | None, typer.Option(help="Also write the day's events here, for `simulate`.")
    ] = None,
    column: flags.Columns = None,
    date_order: flags.DateOrder = None,
    small_hours: flags.SmallHours = None,
    repeated_hour: flags.RepeatedHour = None,
    decimal: flags.DecimalMark = None,
    encoding: flags.Encoding = None,
    skip_bad_rows: flags.SkipBadRows = False,
    config: ConfigFile = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = 1,
    preset: PresetName = "default",
) -> None:
    """Plan a day from sheets of orders and vehicles, with no service running.

    It prints each driver's route, or writes CSV or xlsx to `--output`. A vehicle with no shift sets
    off from 08:00, or earlier if a window needs it.

    `routestream plan orders.csv vans.csv --depot 52.53,13.34 --date today --timezone Europe/Berlin`
    """
    if depot and depots:
        raise BadInput("give --depot or --depots, not both")
    if vehicles is None and not orders.lower().endswith((".xlsx", ".xlsm")):
        raise BadInput("give a sheet of vehicles after the sheet of orders")
    written_as = flags.form_of(form or (None if output else "text"), output)
    options = flags.sheet_options(
        timezone, date, column, date_order, small_hours, repeated_hour, decimal, encoding
    )
    place = flags.read_depot(depot) if depot else None
    files = [(vehicles or orders, sheets.VEHICLES), (orders, sheets.ORDERS)]
    fleet = _configured(depots) if depots and depots.lower().endswith((".jsonl", ".json")) else None
    if depots and fleet is None:
        files.insert(0, (depots, sheets.DEPOTS))
    options = replace(options, fleet_id=fleet.fleet_id if fleet else "default", shared_columns=True)
    read = [
        flags.read_sheet(file, kind, _own_columns(options, kind), skip_bad_rows)
        for file, kind in files
    ]
    flags.check_columns_found(options, read)
    day = [decode_stored(event) for sheet in read for event in sheet.events]
    if fleet is None and not depots and (fleet := implied_fleet(day, place)) is None:
        raise BadInput(NO_DEPOT)
    day = [fleet, *day] if fleet else day
    for warning in mismatches(read[-1].events, read[-2].events):
        flags.tell(f"Warning: {warning}")
    start = _start(day, options)
    day = [event.stamped(start) for event in (*day, PlanRequested(fleet_id=options.fleet_id))]
    if events is not None:
        events.write_bytes(b"".join(encode(event) + b"\n" for event in day))
    planning = Planning(
        config, None, seconds=seconds, iterations=iterations, seed=seed, threads=threads,
        preset=preset,
    )  # fmt: skip
    plan = _plan(day, planning)
    routes, requests = plan.routes.values(), plan.requests.values()
    zone = options.zone or UTC
    flags.write(
        sheets.routes_file(routes, requests, written_as, zone, flags.SEPARATORS[separator]), output
    )
    flags.tell(plan.summary())


def _own_columns(options: sheets.SheetOptions, kind: SheetKind) -> sheets.SheetOptions:
    """Leave out each `--column` that is meant for another sheet with the same header."""

    def is_own(header: str, meant: str) -> bool:
        if meant in SET_ASIDE:
            field = kind.vocabulary.field_of(header)
            return field is None or field.name != kind.id_field
        kinds = (sheets.ORDERS, sheets.VEHICLES, sheets.DEPOTS)
        fitting = [each for each in kinds if each.vocabulary.field_of(meant)]
        return kind in fitting or not fitting

    return replace(options, columns=dict(e for e in options.columns.items() if is_own(*e)))


def _configured(path: str) -> FleetConfigured:
    for number, text in read_messages(path):
        if isinstance(event := decode(text), EventRejected):
            raise BadInput(f"{name_of(path)} line {number}: {event.detail}")
        if isinstance(event, FleetConfigured):
            return event
    raise BadInput(f"{name_of(path)} has no fleet.configured event")


def _start(day: list[Event], options: sheets.SheetOptions) -> float:
    """Return when the first vehicle may set off."""
    vehicles = [event for event in day if isinstance(event, VehicleRegistered)]
    times = [v.all_shifts[0].start for v in vehicles if v.all_shifts and v.all_shifts[0].start]
    if len(times) < len(vehicles):
        zone, windows = options.zone or UTC, windows_of(day)
        sides = [window.start or window.soft_end or window.end for window in windows]
        first = min(filter(None, [*sides, *times]), default=None)
        on = datetime.fromtimestamp(first, zone).date() if first else options.day
        times.append(datetime.combine(on or datetime.now(zone), _USUAL_START, zone).timestamp())
        times += [window.end - _BEFORE_AN_END_S for window in windows if window.end]
    return min(times)


def _plan(day: list[Event], planning: Planning) -> PrintedPlan:
    from routestream.dispatch import Replay

    contacts = {event.request_id: event.contact for event in day if isinstance(event, Request)}
    searcher = planning.searcher(longest_default_s=1 + len(contacts) / _ORDERS_A_SECOND)
    plan, refused = PrintedPlan(), []
    with closing(planning.roads) as roads:
        replay = Replay(searcher, open_travel=roads.open, measure=roads.measure_now)
        for event in day:
            for message in replay.apply(_for_printing(event)):
                plan.take(message)
                refused += [message] if isinstance(message, EventRejected) else []
    if refused:
        about = f"order {refused[0].request_id!r}: " if refused[0].request_id else ""
        more = f" (and {len(refused) - 1} more)" if len(refused) > 1 else ""
        raise BadInput(f"{about}{refused[0].detail}{more}")
    for key, status in plan.requests.items():
        plan.requests[key] = StatusWithContact(**dict(status), contact=contacts.get(key))
    return plan


def _for_printing(event: Event) -> Event:
    """No driver has seen a route yet, so changes are free, and every time is to be exact."""
    if not isinstance(event, FleetConfigured):
        return event
    changes = {"change_cost": 0, "eta_tolerance_s": 0, "forecast": False}
    return event.model_copy(update={"policy": event.policy.model_copy(update=changes)})
