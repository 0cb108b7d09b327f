"""What pinning some routes would cost, and who would become late."""

from collections.abc import Sequence

from routestream.dispatch.events.pins import copy_for, try_pin
from routestream.dispatch.model.units import metres, seconds
from routestream.dispatch.parts import Parts
from routestream_schemas import RoutePinned
from routestream_schemas.outputs import OutputModel


class LateRequest(OutputModel):
    """A request that would be later past its window than it is now."""

    request_id: str
    vehicle_id: str
    late_s: float
    late_before_s: float


class LateVehicle(OutputModel):
    """A vehicle that would end later past its shift than it does now."""

    vehicle_id: str
    late_s: float


class Preview(OutputModel):
    """The effect of some pins on the vehicles that they give stops to or take stops from."""

    extra_cost: float
    extra_distance_m: float
    late: list[LateRequest]
    late_vehicles: list[LateVehicle] = []
    displaced: list[str]
    """Requests that would leave these vehicles. What they cost elsewhere is not counted."""


def preview(parts: Parts, pins: Sequence[RoutePinned]) -> Preview:
    """Try the pins in turn on a copy. Raises `Refusal` where `route.pinned` would be refused."""
    with copy_for(parts, pins) as copy:
        money, distance = _totals(copy)
        late_before, ends_before = _lateness(copy), _late_ends(copy)
        for event in pins:
            try_pin(copy, event)
        money_after, distance_after = _totals(copy)
        late_after, ends_after = _lateness(copy), _late_ends(copy)
    late = [
        LateRequest(
            request_id=name,
            vehicle_id=vehicle_id,
            late_s=seconds(amount),
            late_before_s=seconds(before),
        )
        for name, (vehicle_id, amount) in late_after.items()
        if amount > (before := late_before.get(name, ("", 0))[1])
    ]
    return Preview(
        extra_cost=round(money_after - money, 6),
        extra_distance_m=metres(distance_after - distance),
        late=late,
        late_vehicles=[
            LateVehicle(vehicle_id=name, late_s=seconds(amount))
            for name, amount in ends_after.items()
            if amount > ends_before.get(name, 0)
        ],
        displaced=[name for name in late_before if name not in late_after],
    )


def _totals(parts: Parts) -> tuple[float, int]:
    lines = [vehicle.timeline for vehicle in parts.vehicles]
    return sum(line.money for line in lines), sum(line.distance for line in lines)


def _lateness(parts: Parts) -> dict[str, tuple[str, int]]:
    """For each request on a route, its vehicle and how late its latest stop is."""
    found: dict[str, tuple[str, int]] = {}
    for vehicle in parts.vehicles:
        for row in vehicle.timeline.all_stops:
            if request := row.stop.request:
                found[request.id] = vehicle.id, max(row.late, found.get(request.id, ("", 0))[1])
    return found


def _late_ends(parts: Parts) -> dict[str, int]:
    return {
        vehicle.id: row.late
        for vehicle in parts.vehicles
        for row in vehicle.timeline.stops[-1:]
        if row.stop.request is None
    }
