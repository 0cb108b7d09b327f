"""`routestream export`: the current plan as a CSV route sheet."""

import sys
from datetime import UTC
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from routestream.cli.connecting import client_for, client_settings, run
from routestream.cli.settings import Config, Token, Url
from routestream.cli.zone_option import read_zone
from routestream.feeds.sheets import route_sheet
from routestream.runtime.clients import HttpClient
from routestream.text import BadInput, name_of, read_lines
from routestream_schemas import RequestStatus, RouteUpdated, decode_output

Separator = StrEnum("Separator", "comma semicolon tab")
_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t"}
Plan = tuple[list[RouteUpdated], list[RequestStatus]]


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
    separator: Annotated[
        Separator, typer.Option(help="With semicolon, numbers get a decimal comma.")
    ] = Separator["comma"],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write here, not to standard output.")
    ] = None,
) -> None:
    """Write the current plan as a CSV route sheet.

    It has a row for each stop, then one for each request that has no vehicle, with the reason.
    """
    zone = read_zone(timezone) or UTC
    routes, requests = _read(outputs, fleet) if outputs else _fetch(config, url, token, fleet)
    if vehicle is not None:
        routes = [route for route in routes if route.vehicle_id == vehicle]
        requests = [status for status in requests if status.vehicle_id == vehicle]
        if not routes:
            raise BadInput(f"--vehicle: the fleet {fleet!r} has no route for {vehicle!r}")
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    data = route_sheet(routes, requests, zone, _SEPARATORS[separator]).encode("utf-8-sig")
    if output is not None:
        output.write_bytes(data)
    else:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()


def _read(path: str, fleet: str) -> Plan:
    routes: dict[str, RouteUpdated] = {}
    requests: dict[str, RequestStatus] = {}
    for number, line in read_lines(path):
        try:
            message = decode_output(line)
        except ValueError:
            cause = "is not something that `replay` or `watch` printed"
            raise BadInput(f"{name_of(path)} line {number} {cause}") from None
        if message.fleet_id == fleet and isinstance(message, RouteUpdated):
            routes[message.vehicle_id] = message
        elif message.fleet_id == fleet and isinstance(message, RequestStatus):
            requests[message.request_id] = message
    if not routes and not requests:
        raise BadInput(f"{name_of(path)} has no plan of the fleet {fleet!r}; see --fleet")
    return list(routes.values()), list(requests.values())


def _fetch(config: Path | None, url: str | None, token: str | None, fleet: str) -> Plan:
    # The plan comes over HTTP, also from a service that runs on Kafka.
    settings = client_settings(config, None, url, token=token).model_copy(update={"kafka": None})
    plan: dict[str, Any] = {}

    async def fetch() -> None:
        async with cast(HttpClient, client_for(settings)) as client:
            plan.update(await client.plan(fleet))

    run(fetch())
    routes = list(map(RouteUpdated.model_validate, plan["routes"]))
    return routes, list(map(RequestStatus.model_validate, plan["requests"]))
