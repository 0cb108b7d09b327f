"""`POST /v1/fleets/{id}/previews`."""

from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response

from routestream.dispatch import Preview, Refusal
from routestream.runtime import Runtime
from routestream.web.answers import answer, problems
from routestream.web.context import FleetId, TheService
from routestream.web.openapi import PREVIEW_BODY
from routestream.web.routes.fleets import FLEET
from routestream_schemas import EventRejected, RoutePinned
from routestream_schemas.decoding import MalformedError, parse_json
from routestream_schemas.limits import MAX_MESSAGE_BYTES

_MAX_PINS = 16

router = APIRouter(tags=["Plan"], responses=problems(401, 403, 404, 413, 422, 429, 503))


@router.post(FLEET + "/previews", response_model=Preview, openapi_extra=PREVIEW_BODY)
async def preview_pins(fleet_id: FleetId, request: Request, service: TheService) -> Response:
    """What these `route.pinned` events would cost, and who would become late. Nothing changes.

    The body is one such event or an array. `type` and `fleet_id` may be left out.
    """
    async with service.bodies.read(request, MAX_MESSAGE_BYTES) as body:
        request.state.body = body  # in case another instance owns the fleet
        pins = [_pin(service.runtime, fleet_id, fields) for fields in _objects(body)]
        async with service.runtime.read(fleet_id) as fleet:
            try:
                return answer(fleet.preview(pins))
            except Refusal as refusal:
                raise HTTPException(422, refusal.detail) from None


def _objects(body: bytes) -> list[dict[str, Any]]:
    try:
        whole = parse_json(body)
    except MalformedError as error:
        raise HTTPException(422, str(error)) from None
    objects = whole if isinstance(whole, list) else [whole]
    if not 0 < len(objects) <= _MAX_PINS or not all(isinstance(each, dict) for each in objects):
        raise HTTPException(422, f"the body must be 1 to {_MAX_PINS} route.pinned events")
    return objects


def _pin(runtime: Runtime, fleet_id: str, fields: dict[str, Any]) -> RoutePinned:
    pin = runtime.decode({"type": "route.pinned", "fleet_id": fleet_id} | fields)
    if isinstance(pin, EventRejected):
        raise HTTPException(422, pin.detail)
    if not isinstance(pin, RoutePinned):
        raise HTTPException(422, "type: only a route.pinned can be previewed")
    if pin.fleet_id != fleet_id:
        raise HTTPException(422, f"fleet_id: the path names {fleet_id!r}, the body another")
    return pin
