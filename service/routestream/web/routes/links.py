"""The routes that give out and revoke links."""

import secrets
from typing import Annotated, Any

import segno
from fastapi import APIRouter, HTTPException, Query, Request, Response

from routestream.dispatch import Fleet
from routestream.runtime import Runtime
from routestream.web.answers import Link, answer, problems
from routestream.web.context import WRITER, FleetId, PathId, Service, TheService, clock_of
from routestream.web.forwarding import base_url_of
from routestream.web.links.opening import Subject
from routestream.web.links.tokens import link_id_of, new_token
from routestream.web.routes.fleets import FLEET
from routestream.web.waiting import apply_event

_DAY_S = 86_400
_VEHICLE = FLEET + "/vehicles/{vehicle_id:last_id}/link"
_REQUEST = FLEET + "/requests/{request_id:last_id}/link"
_PAGES = {"vehicle_id": "driver", "request_id": "track"}

Lifetime = Annotated[float, Query(gt=0, le=90 * _DAY_S, description="How long the link works.")]
BaseUrl = Annotated[
    str | None,
    Query(
        pattern=r"^https?://[^\s#?]+$",
        max_length=500,
        description="The service's address for the link, unless `access.public_url` is set.",
    ),
]

router = APIRouter(
    tags=["Links"], dependencies=[WRITER], responses=problems(401, 403, 404, 422, 429, 503)
)


@router.post(_VEHICLE, response_model=Link)
async def issue_driver_link(
    fleet_id: FleetId,
    vehicle_id: PathId,
    request: Request,
    service: TheService,
    expires_in_s: Lifetime = 7 * _DAY_S,
    base_url: BaseUrl = None,
) -> Response:
    """A new link to the driver's page of this vehicle. Earlier links go on working."""
    base_url = base_url or base_url_of(request)
    return await _issue(service, fleet_id, "vehicle_id", vehicle_id, expires_in_s, base_url)


@router.post(_REQUEST, response_model=Link)
async def issue_customer_link(
    fleet_id: FleetId,
    request_id: PathId,
    request: Request,
    service: TheService,
    expires_in_s: Lifetime = 7 * _DAY_S,
    base_url: BaseUrl = None,
) -> Response:
    """A new link to the customer's page of this request. Earlier links go on working."""
    base_url = base_url or base_url_of(request)
    return await _issue(service, fleet_id, "request_id", request_id, expires_in_s, base_url)


@router.delete(_VEHICLE, status_code=204)
async def revoke_driver_links(fleet_id: FleetId, vehicle_id: PathId, service: TheService) -> None:
    """End every link to this vehicle."""
    await _revoke(service.runtime, fleet_id, "vehicle_id", vehicle_id)


@router.delete(_REQUEST, status_code=204)
async def revoke_customer_links(fleet_id: FleetId, request_id: PathId, service: TheService) -> None:
    """End every link to this request."""
    await _revoke(service.runtime, fleet_id, "request_id", request_id)


async def _issue(
    service: Service,
    fleet_id: str,
    subject: Subject,
    subject_id: str,
    lifetime_s: float,
    base_url: str,
) -> Response:
    async with service.runtime.read(fleet_id) as fleet:
        event = _about(fleet, subject, subject_id)
        expires_at = clock_of(service.runtime, fleet) + lifetime_s
    token = new_token(fleet_id)
    secret = {"link_id": link_id_of(token), "salt": secrets.token_hex(16)}
    await apply_event(
        service.runtime, event | secret | {"type": "link.issued", "expires_at": expires_at}
    )
    # In the fragment, the token reaches no server's log and no referrer.
    url = f"{(service.public_url or base_url).rstrip('/')}/{_PAGES[subject]}#{token}"
    qr_code = segno.make_qr(url).svg_data_uri(scale=4, light="#fff")
    return answer(Link(url=url, token=token, expires_at=expires_at, qr_code=qr_code))


async def _revoke(runtime: Runtime, fleet_id: str, subject: Subject, subject_id: str) -> None:
    async with runtime.read(fleet_id) as fleet:
        event = _about(fleet, subject, subject_id)
    await apply_event(runtime, event | {"type": "link.revoked"})


def _about(fleet: Fleet, subject: Subject, subject_id: str) -> dict[str, Any]:
    """Return the fields of an event about a vehicle or request, which must exist."""
    find = fleet.vehicle if subject == "vehicle_id" else fleet.request
    if find(subject_id) is None:
        noun = subject.removesuffix("_id")
        raise HTTPException(404, f"fleet {fleet.fleet_id!r} has no {noun} {subject_id!r}")
    return {"fleet_id": fleet.fleet_id, subject: subject_id}
