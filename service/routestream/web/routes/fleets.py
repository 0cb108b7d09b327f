"""The routes that read a fleet. They change nothing."""

from itertools import pairwise
from typing import Annotated, get_args

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import JSONResponse

from routestream.dispatch import Plan, RequestView
from routestream.web.answers import (
    FleetEntry,
    FleetList,
    Geometry,
    Leg,
    RequestPage,
    UnconfiguredFleet,
    answer,
    problems,
)
from routestream.web.context import Caller, FleetId, PathId, TheService
from routestream.web.plan_changes import FINAL_STATES
from routestream.web.streams import EventStream
from routestream_schemas import FleetConfigured, RouteUpdated
from routestream_schemas.outputs import RequestState

FLEET = "/v1/fleets/{fleet_id:id}"
_STATES = {
    "open": set(get_args(RequestState)) - FINAL_STATES,
    "finished": FINAL_STATES,
    **{state: {state} for state in get_args(RequestState)},
}

router = APIRouter(tags=["Plan"], responses=problems(401, 403, 422, 503))


@router.get("/v1/fleets", response_model=FleetList)
async def list_fleets(service: TheService, caller: Caller) -> Response:
    """The fleets of all instances, as far as the token reaches."""
    fleet_ids = sorted(filter(caller.reaches, service.runtime.fleet_ids()))
    unconfigured = [
        UnconfiguredFleet(fleet_id=fleet_id, waiting_events=count)
        for fleet_id, count in sorted(service.runtime.unconfigured_fleets().items())
        if caller.reaches(fleet_id)
    ]
    fleets = [FleetEntry(fleet_id=each) for each in fleet_ids]
    return answer(FleetList(fleets=fleets, unconfigured=unconfigured or None))


@router.get(FLEET, response_model=FleetConfigured, responses=problems(404))
async def get_settings(fleet_id: FleetId, service: TheService) -> Response:
    """The fleet's settings as they stand, defaults included, as an event that would set them."""
    async with service.runtime.read(fleet_id) as fleet:
        config = fleet.config
    if config is None:
        raise HTTPException(404, f"fleet {fleet_id!r} has events waiting, but is not configured")
    # With these, a copy that is edited and sent would count as old, or as a repeat.
    identity = {"time", "received_at", "event_id"}
    return JSONResponse(config.model_dump(mode="json", exclude_none=True, exclude=identity))


@router.get(FLEET + "/plan", response_model=Plan, responses=problems(404))
async def get_plan(fleet_id: FleetId, service: TheService) -> Response:
    """Every vehicle, route and open request, and the last period's metrics."""
    async with service.runtime.read(fleet_id) as fleet:
        return answer(fleet.plan())


@router.get(
    FLEET + "/vehicles/{vehicle_id:last_id}/route",
    response_model=RouteUpdated,
    responses=problems(404),
)
async def get_route(fleet_id: FleetId, vehicle_id: PathId, service: TheService) -> Response:
    """A vehicle's remaining route, as last published."""
    async with service.runtime.read(fleet_id) as fleet:
        route = fleet.route(vehicle_id)
    if route is None:
        raise HTTPException(404, f"fleet {fleet_id!r} has no route for vehicle {vehicle_id!r}")
    return answer(route)


@router.get(
    FLEET + "/vehicles/{vehicle_id:last_id}/geometry",
    response_model=Geometry,
    responses=problems(404),
)
async def get_geometry(fleet_id: FleetId, vehicle_id: PathId, service: TheService) -> Response:
    """The roads that a vehicle's remaining route follows, from the fleet's OSRM server."""
    async with service.runtime.read(fleet_id) as fleet:
        vehicle, route, config = fleet.vehicle(vehicle_id), fleet.route(vehicle_id), fleet.config
    if vehicle is None or route is None or config is None:
        raise HTTPException(404, f"fleet {fleet_id!r} has no vehicle {vehicle_id!r}")
    travel = (vehicle.settings.travel if vehicle.settings else None) or config.travel
    places = [vehicle.location, *(stop.location for stop in route.stops)]
    roads = await service.runtime.roads.geometry(travel, places) if route.stops else None
    legs = [
        Leg(start=start, end=end, points=points)
        for (start, end), points in zip(pairwise(places), roads or (), strict=False)
    ]
    return answer(Geometry(legs=legs))


@router.get(FLEET + "/requests", response_model=RequestPage, responses=problems(404))
async def list_requests(
    fleet_id: FleetId,
    service: TheService,
    state: Annotated[
        list[str] | None, Query(description="`open`, `finished` or a state. Repeat, or use commas.")
    ] = None,
    after: Annotated[str | None, Query(description="The `next` of the page before.")] = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> Response:
    """Open and finished requests, in the order of their ids."""
    states = _states_named(state or [])
    async with service.runtime.read(fleet_id) as fleet:
        requests = fleet.requests(states, after, limit + 1)
    last = requests[limit - 1].request_id if len(requests) > limit else None
    return answer(RequestPage(requests=requests[:limit], next=last))


def _states_named(values: list[str]) -> set[str] | None:
    names = [name.strip() for value in values for name in value.split(",") if name.strip()]
    for name in names:
        if name not in _STATES:
            raise HTTPException(422, f"state: {name!r} is not one of {', '.join(_STATES)}")
    return {state for name in names for state in _STATES[name]} or None


@router.get(
    FLEET + "/requests/{request_id:last_id}", response_model=RequestView, responses=problems(404)
)
async def get_request(fleet_id: FleetId, request_id: PathId, service: TheService) -> Response:
    """A request's last status. Its places, windows, contact and lock are added."""
    async with service.runtime.read(fleet_id) as fleet:
        request = fleet.request(request_id)
    if request is None:
        raise HTTPException(404, f"fleet {fleet_id!r} has no request {request_id!r}")
    return answer(request)


@router.get(FLEET + "/stream", response_class=EventStream, status_code=200, responses=problems(429))
async def stream_outputs(
    fleet_id: FleetId,
    service: TheService,
    plan: Annotated[bool, Query(description="Add the `plan` and `plan.changed` events.")] = False,
) -> Response:
    """Server-sent events: each output from now on, under its `type` as the event's name.

    With `plan=true` the first event is the whole `plan`, and `plan.changed` then brings the
    `time`, and the `vehicles`, `removed_vehicles` and `requests` that have changed. The stream
    ends when the fleet moves to another instance or the reader falls far behind: connect again.
    """
    return await service.streams.open(service.runtime, fleet_id, with_plan=plan)
