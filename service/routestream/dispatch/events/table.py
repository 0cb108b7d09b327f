"""Every event type, with its handler and its traits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Final

from routestream.dispatch.events import (
    fleets,
    locks,
    pins,
    removal,
    reopening,
    requests,
    settings,
    vehicles,
)
from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Awaited, Outcome
from routestream.dispatch.parts import Parts
from routestream_schemas import Request, RequestCancelled, StopEvent, VehicleRegistered

Handler = Callable[[Any, Changes], Outcome]


@dataclass(frozen=True)
class EventType:
    """How one type of event is taken in."""

    handler: Callable[[Parts], Handler]
    """Gives the handler, bound to the part that it needs."""
    reads_route: bool = False
    """It speaks of the route that a vehicle has, so the plan is settled first."""
    reads_feasible_route: bool = False
    """The same, but a route whose times alone are out of date will do."""
    is_news: bool = True
    """It may give a search something to find."""
    has_id: bool = True
    """A repeat of it is known by its `event_id`."""
    makes_known: Callable[[Any], list[Awaited]] | None = None
    """What early events may have been waiting for."""


def _with_parts(handler: Callable[[Parts, Any, Changes], Outcome]) -> Callable[[Parts], Handler]:
    return lambda parts: partial(handler, parts)


def _request(event: Request | RequestCancelled) -> list[Awaited]:
    return [("request", event.request_id)]


def _vehicle(event: VehicleRegistered) -> list[Awaited]:
    devices = dict.fromkeys([event.vehicle_id, *event.device_ids])
    return [("vehicle", event.vehicle_id), *(("device", name) for name in devices)]


def _outcome(event: StopEvent) -> list[Awaited]:
    return [("outcome", event.stop_id.rpartition("/")[0])]


_REQUEST: Final = EventType(_with_parts(requests.on_request), makes_known=_request)
_STOP: Final = EventType(
    lambda parts: parts.reports.on_stop, reads_route=True, makes_known=_outcome
)

EVENT_TYPES: Final[dict[str, EventType]] = {
    "request.created": _REQUEST,
    "request.updated": _REQUEST,
    "request.cancelled": EventType(_with_parts(requests.on_cancelled), makes_known=_request),
    "request.reopened": EventType(_with_parts(reopening.on_reopened)),
    "request.locked": EventType(_with_parts(locks.on_locked)),
    "request.unlocked": EventType(_with_parts(locks.on_unlocked)),
    "request.refused": EventType(_with_parts(locks.on_refused)),
    "vehicle.position": EventType(
        lambda parts: parts.fixes.on_position,
        reads_feasible_route=True,
        is_news=False,
        has_id=False,  # a repeat is known by its time, and fixes would crowd out other ids
    ),
    "vehicle.registered": EventType(_with_parts(vehicles.on_registered), makes_known=_vehicle),
    "vehicle.unavailable": EventType(_with_parts(vehicles.on_unavailable)),
    "vehicle.removed": EventType(_with_parts(vehicles.on_removed)),
    "vehicle.departed": EventType(lambda parts: parts.reports.on_departed, reads_route=True),
    "stop.arrived": _STOP,
    "stop.completed": _STOP,
    "stop.failed": _STOP,
    "route.pinned": EventType(_with_parts(pins.on_pinned), reads_route=True),
    "route.unpinned": EventType(_with_parts(pins.on_unpinned)),
    "fleet.configured": EventType(
        _with_parts(settings.on_configured), makes_known=lambda _: [("fleet", "")]
    ),
    "fleet.updated": EventType(_with_parts(settings.on_updated)),
    "fleet.removed": EventType(_with_parts(removal.on_removed)),
    "link.issued": EventType(lambda parts: parts.links.on_issued, is_news=False),
    "link.revoked": EventType(lambda parts: parts.links.on_revoked, is_news=False),
    "traffic.updated": EventType(_with_parts(fleets.on_traffic)),
    "plan.requested": EventType(_with_parts(fleets.on_plan_requested)),
    "clock.advanced": EventType(lambda _: lambda _event, _changes: Outcome.APPLIED, is_news=False),
}
