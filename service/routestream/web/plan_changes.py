"""What a reader of the plan needs that no output tells: places of vehicles, details of requests."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from routestream.dispatch import Fleet, RequestView, VehicleView
from routestream.web.answers import fields_of
from routestream_schemas import FleetConfigured, Output, RequestStatus, format_time, to_dict

# A lock or an update may change a request without a new status, so all are looked at in turn.
_SWEPT_AT_ONCE = 200
FINAL_STATES = frozenset({"completed", "failed", "cancelled", "expired"})


class PlanChanges:
    """Remembers what one reader has been told."""

    def __init__(self) -> None:
        self._started = False
        self._config: FleetConfigured | None = None
        self._time = 0.0
        self._vehicles: dict[str, VehicleView] = {}
        self._requests: dict[str, RequestView] = {}

    def since_last(
        self, fleet: Fleet, outputs: Iterable[Output]
    ) -> tuple[str, dict[str, Any]] | None:
        """The next event's name and data, given the outputs since the last call."""
        if not self._started or fleet.config != self._config:
            return "plan", self._whole(fleet)
        before = self._vehicles
        self._vehicles = {vehicle.vehicle_id: vehicle for vehicle in fleet.vehicles()}
        news = [output.request_id for output in outputs if isinstance(output, RequestStatus)]
        changes = {
            "vehicles": [
                _news_of(vehicle, before.get(key))
                for key, vehicle in self._vehicles.items()
                if vehicle != before.get(key)
            ],
            "removed_vehicles": [key for key in before if key not in self._vehicles],
            "requests": self._changed(fleet, [*news, *islice(self._requests, _SWEPT_AT_ONCE)]),
        }
        if fleet.now == self._time and not any(changes.values()):
            return None
        self._time = fleet.now
        return "plan.changed", {"time": format_time(fleet.now), **changes}

    def _whole(self, fleet: Fleet) -> dict[str, Any]:
        plan = fleet.plan()
        self._started, self._config, self._time = True, fleet.config, fleet.now
        self._vehicles = {vehicle.vehicle_id: vehicle for vehicle in plan.vehicles}
        self._requests = {request.request_id: request for request in plan.requests}
        return fields_of(plan)

    def _changed(self, fleet: Fleet, request_ids: list[str]) -> list[dict[str, Any]]:
        changed = []
        for request_id in dict.fromkeys(request_ids):
            before, request = self._requests.pop(request_id, None), fleet.request(request_id)
            if request is not None and request.state not in FINAL_STATES:
                self._requests[request_id] = request  # to the back of the queue
                if request != before:
                    changed.append(to_dict(request))
        return changed


def _news_of(vehicle: VehicleView, before: VehicleView | None) -> dict[str, Any]:
    """Return a vehicle without its `settings`, unless they are new: it is sent at every fix."""
    if before is not None and vehicle.settings == before.settings:
        vehicle = vehicle.model_copy(update={"settings": None})
    return to_dict(vehicle)
