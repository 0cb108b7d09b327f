"""`routestream import`: a sheet of orders, vehicles or depots becomes events."""

import sys
from dataclasses import replace
from enum import StrEnum
from typing import Annotated, Any

import orjson
import typer

from routestream.cli import sheet_options as flags
from routestream.feeds.sheets import DEPOTS, ORDERS, VEHICLES
from routestream.feeds.sheets.day import implied_fleet
from routestream.text import BadInput
from routestream_schemas import decode_stored, to_dict

What = StrEnum("What", "orders vehicles depots")
_KINDS = {"orders": ORDERS, "vehicles": VEHICLES, "depots": DEPOTS}


def _sync_option(name: str, text: str, **more: Any) -> Any:
    return typer.Option(name, help=text, rich_help_panel="Against a running service", **more)


def command(
    what: Annotated[What, typer.Argument(help="What the rows are.")],
    file: Annotated[str, typer.Argument(help="A CSV or xlsx file, or - for standard input.")],
    timezone: flags.Zone = None,
    date: flags.Day = None,
    fleet: Annotated[str, typer.Option(metavar="ID", help="The events' fleet.")] = "default",
    depot: flags.DepotPlace = None,
    dated_ids: Annotated[
        bool,
        typer.Option("--dated-ids", help="Add each order's day to its id, for standing orders."),
    ] = False,
    column: flags.Columns = None,
    date_order: flags.DateOrder = None,
    small_hours: flags.SmallHours = None,
    repeated_hour: flags.RepeatedHour = None,
    decimal: flags.DecimalMark = None,
    encoding: flags.Encoding = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which sheet of a workbook.")
    ] = None,
    skip_bad_rows: flags.SkipBadRows = False,
    sync: Annotated[
        bool, _sync_option("--sync", "Compare with the fleet, and show and send only what changed.")
    ] = False,
    dry_run: Annotated[
        bool, _sync_option("--dry-run", "Print what --sync would send, and send nothing.")
    ] = False,
    cancel_missing: Annotated[
        bool, _sync_option("--cancel-missing", "Also cancel open orders that the sheet lacks.")
    ] = False,
    url: Annotated[str | None, _sync_option("--url", "The service, as for `send`.")] = None,
    token: Annotated[str | None, _sync_option("--token", "The service's token.")] = None,
    config: Annotated[
        str | None, _sync_option("--config", "The service's TOML settings.", metavar="FILE")
    ] = None,
) -> None:
    """Turn a CSV or xlsx sheet of orders, vehicles or depots into events.

    Columns are found by their headers. If any row is bad, all bad rows are listed and nothing is
    imported. The events are printed as JSON Lines, or with `--sync` sent to the running service:

    `routestream import orders today.xlsx --date today --timezone Europe/Berlin --sync`
    """
    if not sync and (dry_run or cancel_missing or url or token or config):
        raise BadInput("--dry-run, --cancel-missing, --url, --token and --config need --sync")
    if what != "orders" and cancel_missing:
        raise BadInput("--cancel-missing is for a sheet of orders")
    if what == "depots" and depot:
        raise BadInput("--depot stands in for a sheet of depots; give one or the other")
    if cancel_missing and skip_bad_rows:
        raise BadInput("--cancel-missing would cancel the orders that --skip-bad-rows skips")
    options = flags.sheet_options(
        timezone, date, column, date_order, small_hours, repeated_hour, decimal, encoding
    )
    options = replace(options, fleet_id=fleet, sheet=sheet, dated_ids=dated_ids)
    place = flags.read_depot(depot) if depot else None
    result = flags.read_sheet(file, _KINDS[what], options, skip_bad_rows)
    if place and (implied := implied_fleet(list(map(decode_stored, result.events)), place)):
        named = ("type", "fleet_id", "depots")
        result.events.insert(0, {name: to_dict(implied)[name] for name in named})
    events = result.events
    if sync:
        from routestream.cli.syncing import Syncing  # its HTTP client is slow to import

        syncing = Syncing(config, url, token, options)
        events = syncing.compare(what, result, cancel_missing)
        if not dry_run:
            syncing.send(events)
            return
    sys.stdout.buffer.writelines(orjson.dumps(event) + b"\n" for event in events)
    sys.stdout.buffer.flush()
