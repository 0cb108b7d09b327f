"""Turns what a driver's phone sends into events about that driver's vehicle, and no other."""

import hashlib
import hmac
from typing import Annotated, Any, Literal

import orjson
from pydantic import BaseModel, ConfigDict, Field

from routestream.web.links.driver_view import RefusedTap
from routestream.web.links.opening import Opened
from routestream.web.links.tokens import ticket_for

MAX_TAPS = 50
# A smaller difference between the clocks is more likely the call's own delay.
_TRUSTED_SKEW_S = 30
# The fleet's own details may name other vehicles and their work, so a link gets these instead.
_CAUSES = {
    "unknown_stop": "it is not on this vehicle's route",
    "already_finished": "the office has closed this order",
    "conflict": "it does not fit what the office has on record",
}


class _Sent(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, allow_inf_nan=False)


class Tap(_Sent):
    """One press of a button."""

    tap_id: Annotated[str, Field(max_length=64)]
    """Chosen by the phone. A tap that comes again with the same id is ignored."""
    time: float
    """By the phone's clock, in epoch seconds."""
    action: Literal["departed", "arrived", "completed", "failed"]
    stop_id: str
    ticket: str = ""
    loaded: list[str] = []
    """At a depot: the loading list that the driver saw."""
    reason: str | None = None
    note: str | None = None


class Fix(_Sent):
    """The phone's position."""

    time: float
    location: dict[str, float]
    accuracy_m: float | None = None
    speed_mps: float | None = None
    heading_deg: float | None = None


class PhoneReport(_Sent):
    """What a phone has to tell since its last answer."""

    sent_at: float
    """By the phone's clock. If that clock is wrong, every time here is corrected by as much."""
    taps: Annotated[list[Tap], Field(max_length=MAX_TAPS)] = []
    position: Fix | None = None
    shown: Annotated[list[str], Field(max_length=10_000)] = []
    """The ids of the stops on the phone's screen."""


def may_report(link: Opened, tap: Tap) -> bool:
    """Whether the tap's stop was shown to this link, or is on its vehicle's route now."""
    ticket = ticket_for(link.salt, tap.stop_id, tap.loaded)
    if hmac.compare_digest(ticket.encode(), tap.ticket.encode()):
        return True
    route = link.fleet.route(link.subject_id)
    return route is not None and any(
        stop.stop_id == tap.stop_id and set(tap.loaded) <= set(stop.loading or ())
        for stop in route.stops
    )


def tap_event(link: Opened, tap: Tap, sent_at: float) -> dict[str, Any]:
    """Return the tap as an event, still to be decoded."""
    # Hashed with the vehicle, so that a phone cannot use up the id of someone else's event.
    digest = hashlib.sha256(orjson.dumps([link.subject_id, tap.tap_id])).hexdigest()
    event = _head(link, tap.time, sent_at) | {"event_id": f"tap-{digest[:32]}"}
    if tap.action == "departed":
        return event | {"type": "vehicle.departed"}
    if tap.action == "completed" and tap.loaded:
        # The list may have grown since the driver saw it, and only this event says what went.
        return event | {"type": "vehicle.departed", "loaded": tap.loaded}
    event |= {"type": f"stop.{tap.action}", "stop_id": tap.stop_id}
    return event if tap.action == "arrived" else event | {"reason": tap.reason, "note": tap.note}


def position_event(link: Opened, fix: Fix, sent_at: float) -> dict[str, Any]:
    """Return the fix as an event, still to be decoded."""
    return fix.model_dump() | _head(link, fix.time, sent_at) | {"type": "vehicle.position"}


def refusal_of(tap: Tap, reason: str) -> RefusedTap:
    """Return a refusal in words for the driver, given its `event.rejected` reason."""
    name = tap.stop_id.partition("/depot/")[0].rpartition("/")[0] or tap.stop_id
    cause = _CAUSES.get(reason, reason.replace("_", " "))
    return RefusedTap(tap_id=tap.tap_id, detail=f"{name}, {tap.action}: {cause}")


def _head(link: Opened, time: float, sent_at: float) -> dict[str, Any]:
    skew = link.now - sent_at
    true_time = time + skew if abs(skew) > _TRUSTED_SKEW_S else time
    return {
        "fleet_id": link.fleet.fleet_id,
        "vehicle_id": link.subject_id,
        "time": min(true_time, link.now),
        "received_at": link.now,
    }
