"""Spreadsheets: reading an uploaded one, and downloading the routes and the day's record."""

import asyncio
import sys
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from fastapi import APIRouter, HTTPException, Query, Request, Response

from routestream.feeds import sheets
from routestream.feeds.zones import zone_named
from routestream.text import BadInput
from routestream.web.answers import History, answer, problems
from routestream.web.context import WRITER, FleetId, Service, TheService, clock_of
from routestream.web.openapi import SHEET_BODY
from routestream.web.routes.fleets import FLEET
from routestream.web.uploads import Running, SheetQuery, SheetReading, What, read_upload
from routestream_schemas import to_dict

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t"}

Separator = Annotated[
    Literal["comma", "semicolon", "tab"],
    Query(description="Of CSV. With semicolons, numbers get a decimal comma."),
]
Zone = Annotated[str | None, Query(description="Such as Europe/Berlin. UTC by default.")]
Day = Annotated[date | None, Query(alias="date", ge=date(1970, 1, 2), le=date(2199, 12, 31))]

router = APIRouter(tags=["Sheets"], responses=problems(401, 403, 404, 422, 503))


@router.post(
    FLEET + "/sheets/{what}",
    response_model=SheetReading,
    dependencies=[WRITER],
    responses=problems(413, 429),
    openapi_extra=SHEET_BODY,
)
async def read_sheet(
    fleet_id: FleetId,
    what: What,
    query: Annotated[SheetQuery, Query()],
    request: Request,
    service: TheService,
) -> Response:
    """Read a CSV or xlsx file, and answer with a report and the events to send. Nothing changes."""
    async with service.bodies.read(request, sheets.MAX_SHEET_BYTES) as body, service.sheet_turn:
        request.state.body = body  # in case another instance owns the fleet
        async with service.runtime.read(fleet_id) as fleet:
            views = (
                fleet.requests(None, None, sys.maxsize) if what == "orders" else fleet.vehicles()
            )
            history = fleet.history() if what == "orders" else []
            running = Running([*views], history, clock_of(service.runtime, fleet))
        try:
            options = query.options(fleet_id, await _zone(query.timezone))
            return answer(await asyncio.to_thread(read_upload, body, what, query, options, running))
        except BadInput as fault:
            raise HTTPException(422, str(fault)) from None


@router.get(FLEET + "/routes", response_class=Response)
async def download_routes(
    fleet_id: FleetId,
    service: TheService,
    format: Literal["csv", "xlsx"] = "csv",
    timezone: Zone = None,
    separator: Separator = "comma",
) -> Response:
    """The route sheet that `routestream export` writes."""
    zone = await _zone(timezone) or UTC
    async with service.runtime.read(fleet_id) as fleet:
        plan = fleet.plan()
    write = partial(
        sheets.routes_file, plan.routes, plan.requests, format, zone, _SEPARATORS[separator]
    )
    return await _download(service, "routes", format, write)


@router.get(FLEET + "/history", response_model=History)
async def get_history(
    fleet_id: FleetId,
    service: TheService,
    day: Day = None,
    format: Literal["json", "csv", "xlsx"] = "json",
    timezone: Zone = None,
    separator: Separator = "comma",
    summary: Annotated[bool, Query(description="A file of the summary by vehicle alone.")] = False,
) -> Response:
    """Each request's outcome, times, vehicle and report: of one `date`, or all that is kept."""
    zone = await _zone(timezone) or UTC
    start, end = 0.0, float(2**40)
    if day is not None:
        start, end = (
            datetime.combine(day + timedelta(n), time(), zone).timestamp() for n in (0, 1)
        )
    async with service.runtime.read(fleet_id) as fleet:
        history = fleet.history(start, end)
    rows = await asyncio.to_thread(lambda: [to_dict(row) for row in history])
    if format == "json":
        return answer(History(rows=history, vehicles=sheets.vehicle_summary(rows)))
    writer = sheets.summary_file if summary else sheets.history_file
    write = partial(writer, rows, format, zone, _SEPARATORS[separator])
    return await _download(service, f"history-{day}" if day else "history", format, write)


async def _download(service: Service, name: str, form: str, write: Callable[[], bytes]) -> Response:
    async with service.sheet_turn:
        data = await asyncio.to_thread(write)
    saved_as = {"Content-Disposition": f'attachment; filename="{name}.{form}"'}
    return Response(data, media_type=sheets.MEDIA_TYPES[form], headers=saved_as)


async def _zone(name: str | None) -> ZoneInfo | None:
    try:
        return await asyncio.to_thread(zone_named, name) if name else None  # it reads the disk
    except ValueError as error:
        raise HTTPException(422, f"timezone: {error}") from None
