"""A fleet's inputs with their order settled, as the checker reads them."""

from dataclasses import dataclass, field
from typing import Any

from routestream.simulation.checker.overrides import request_of
from routestream.simulation.facts import Facts
from routestream_schemas import (
    Event,
    FleetConfigured,
    FleetUpdated,
    Request,
    RequestReopened,
    RequestUpdated,
    StopEvent,
    VehicleRegistered,
    VehicleRemoved,
    VehicleUnavailable,
)


@dataclass
class Inputs(Facts):
    """Facts that also order changes to single settings, and attempts at a request, by `time`."""

    _settings: list[FleetConfigured | FleetUpdated] = field(default_factory=list)
    _overtaken: dict[str, Request] = field(default_factory=dict)
    """The requests that came after their own cancellation."""
    _withdrawn_early: dict[str, float] = field(default_factory=dict)
    _reopened_at: dict[str, float] = field(default_factory=dict)

    def note(self, event: Event) -> bool:
        """Take in an event. Return False if it is a repeat, or older than what is known."""
        if isinstance(event, RequestReopened):
            return self._is_new_attempt(event) and super().note(event) and self._reopen(event)
        reported = request_of(event.stop_id) if isinstance(event, StopEvent) else ""
        if event.time < self._reopened_at.get(reported, 0):
            return False  # it is about an earlier attempt
        overtook = self._withdrawn_early.get(getattr(event, "vehicle_id", ""))
        if not super().note(event):
            if isinstance(event, Request) and event.request_id not in self.requests:
                self._overtaken[event.request_id] = event
            return False
        if isinstance(event, VehicleUnavailable | VehicleRemoved):
            if event.vehicle_id not in self.vehicles:
                self._withdrawn_early[event.vehicle_id] = event.time
        elif isinstance(event, VehicleRegistered):
            self._withdrawn_early.pop(event.vehicle_id, None)
            if overtook == event.time:  # it was kept for this, so comes after it
                self.out_of_service.add(event.vehicle_id)
        elif isinstance(event, FleetConfigured | FleetUpdated):
            self._settings.append(event)
            self._settings.sort(key=lambda each: each.time)
            self.fleet = None
            for each in self._settings:
                if isinstance(each, FleetConfigured):
                    self.fleet = each
                elif self.fleet is not None:
                    self.fleet = each.applied_to(self.fleet)
        return True

    def _request(self, request_id: str) -> Request | None:
        return self.requests.get(request_id) or self._overtaken.get(request_id)

    def _is_new_attempt(self, event: RequestReopened) -> bool:
        request = self._request(event.request_id)
        is_later = event.time > self._reopened_at.get(event.request_id, -1)
        return request is not None and event.time >= request.time and is_later

    def _reopen(self, event: RequestReopened) -> bool:
        """A new attempt is a new version of the request, with any new windows."""
        fields: dict[str, Any] = dict(self._request(event.request_id) or ())
        fields |= {
            "type": "request.updated",
            "time": event.time,
            "event_id": None,
        }
        if event.windows is not None:
            kind = next(kind for kind in ("delivery", "pickup", "visit") if fields[kind])
            fields[kind] = fields[kind].model_copy(update={"windows": event.windows})
        self._reopened_at[event.request_id] = event.time
        self.requests[event.request_id] = again = RequestUpdated.model_validate(fields)
        self.cancelled.discard(event.request_id)
        super().note(again)
        return True
