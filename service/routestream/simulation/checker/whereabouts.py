"""Where each vehicle may fairly be planned from.

Which fixes to believe is the planner's choice, so any recent one will do.
"""

from routestream.simulation.checker.step import Published
from routestream.simulation.facts import Facts
from routestream_schemas import (
    Event,
    FleetConfigured,
    Location,
    RouteUpdated,
    StopEvent,
    VehicleDeparted,
    VehiclePosition,
    VehicleRegistered,
)

_FIXES_KEPT = 50


class Whereabouts:
    def __init__(self) -> None:
        self._places: dict[str, list[Location]] = {}
        self._turned: set[str] = set()  # somewhere on a leg that was given up

    def update(
        self, facts: Facts, event: Event | None, before: Published, revised: dict[str, RouteUpdated]
    ) -> dict[str, list[Location]]:
        match event:
            case VehiclePosition():
                self._add(_sender(facts, event), event.location)
            case VehicleRegistered() if event.vehicle_id in facts.vehicles:
                self._add(event.vehicle_id, facts.start_of(event.vehicle_id))
            case StopEvent() | VehicleDeparted() if event.vehicle_id not in facts.vehicles:
                self._turned.add(event.vehicle_id)  # the report is applied once it is registered
            case StopEvent():  # also of a stop that has left the route
                request_id, _, kind = event.stop_id.rpartition("/")
                if task := facts.task(request_id, kind):
                    self._add(event.vehicle_id, task.location)
            case FleetConfigured():
                for vehicle_id in facts.vehicles:
                    self._add(vehicle_id, facts.start_of(vehicle_id))
        assumed = facts.policy.progress == "assumed"
        named = (event.vehicle_id, event.stop_id) if isinstance(event, StopEvent) else None
        for vehicle_id, route in revised.items():
            left = [(stop.stop_id, stop.location) for stop in route.stops]
            for stop in before.stops(vehicle_id):
                reported = named == (vehicle_id, stop.stop_id)
                begun = stop.locked or (assumed and stop.leave_at < route.time)
                if reported and stop.request_id and (stop.stop_id, stop.location) not in left:
                    self._places[vehicle_id] = []
                    self._turned.discard(vehicle_id)
                elif begun and not reported and (stop.stop_id, stop.location) not in left:
                    self._turned.add(vehicle_id)
                # A stop that leaves the route may have been done, or driven towards.
                if reported or stop.locked or stop.leave_at <= route.time:
                    self._add(vehicle_id, stop.location)
        return {key: seen for key, seen in self._places.items() if key not in self._turned}

    def _add(self, vehicle_id: str, place: Location | None) -> None:
        places = self._places.setdefault(vehicle_id, [])
        if place is not None and place not in places[-3:]:
            places.append(place)
            del places[1:-_FIXES_KEPT]


def _sender(facts: Facts, fix: VehiclePosition) -> str:
    owners = (v.vehicle_id for v in facts.vehicles.values() if fix.device_id in v.device_ids)
    return fix.vehicle_id or next(owners, fix.device_id or "")
