"""Which position fixes are believed."""

from typing import Final, Literal

from routestream.dispatch.driving.geofence import follow
from routestream.dispatch.outcomes import Outcome, Refusal, TooEarly
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.places import apart_m
from routestream.dispatch.state.vehicle import Fix, Vehicle
from routestream.dispatch.units import DAY, MINUTE, millis, seconds
from routestream.travel import likely_mistake
from routestream_schemas import StraightTravel, VehiclePosition

Verdict = Literal["good", "stale", "future", "too_old", "inaccurate", "misplaced", "jump"]

_CLOCK_SKEW: Final = MINUTE
_WORST_ACCURACY_M: Final = 1000
_TOP_SPEED_MPS: Final = 70
_NOISE_M: Final = 150
_FAR_FROM_HOME_M: Final = 500_000
_FIXES_THAT_OVERRULE: Final = 3


def on_position(plan: LivePlan, event: VehiclePosition) -> Outcome:
    vehicle = _sender(plan, event)
    if vehicle is None:
        return Outcome.STALE
    location = event.location
    if location.kind != vehicle.location.kind or location.index is not None:
        _check_kind(plan, event)
    fix = Fix(location, min(millis(event.time), plan.now), event.speed_mps, event.heading_deg)
    verdict = _judge(plan, vehicle, event, fix)
    plan.fix_counts[verdict] += 1
    if verdict != "good":
        return Outcome.STALE if verdict == "stale" else Outcome.IGNORED
    vehicle.track.fix, vehicle.track.doubted = fix, []
    plan.save("track", vehicle.id)
    if vehicle.available and plan.policy.progress == "reported" and fix.time >= vehicle.since:
        follow(plan, vehicle, fix, event.accuracy_m or 0.0)
    return Outcome.APPLIED


def _sender(plan: LivePlan, event: VehiclePosition) -> Vehicle | None:
    if event.vehicle_id is not None:
        if event.vehicle_id in plan.removed:
            return None
        if vehicle := plan.vehicles.get(event.vehicle_id):
            return vehicle
        raise TooEarly(("vehicle", event.vehicle_id))
    device_id = event.device_id or ""
    if vehicle := plan.devices.get(device_id) or plan.vehicles.get(device_id):
        return vehicle
    plan.fix_counts["unknown_device"] += 1
    raise TooEarly(("device", device_id))


def _check_kind(plan: LivePlan, event: VehiclePosition) -> None:
    """Trackers know no indices, so a matrix fleet takes coordinates too."""
    by_matrix = plan.config is not None and plan.config.travel.kind == "matrix"
    if by_matrix and event.location.index is None:
        return
    if (cause := plan.network.check(event.location)) is not None:
        raise Refusal("invalid_location", "location", cause)


def _judge(plan: LivePlan, vehicle: Vehicle, event: VehiclePosition, fix: Fix) -> Verdict:
    last, location = vehicle.track.fix, fix.location
    if millis(event.time) > plan.now + _CLOCK_SKEW:
        return "future"
    if fix.time < plan.now - DAY:
        return "too_old"
    if last and (fix.time < last.time or (fix.time == last.time and location == last.location)):
        return "stale"
    if (event.accuracy_m or 0) > _WORST_ACCURACY_M:
        return "inaccurate"
    if last and _could_drive(plan, last, fix):
        return "good"
    if likely_mistake(location, [vehicle.location], beyond_m=_FAR_FROM_HOME_M):
        return "misplaced"
    if last is None and not _FAR_FROM_HOME_M < apart_m(vehicle.location, location) < float("inf"):
        return "good"
    # The last good fix may have been the wild one.
    doubted = vehicle.track.doubted
    if doubted and not (fix.time > doubted[-1].time and _could_drive(plan, doubted[-1], fix)):
        doubted.clear()
    doubted.append(fix)
    return "good" if len(doubted) >= _FIXES_THAT_OVERRULE else "jump"


def _could_drive(plan: LivePlan, start: Fix, end: Fix) -> bool:
    distance_m = apart_m(start.location, end.location)
    travel = plan.config.travel if plan.config else None
    usual_mps = travel.speed_kmh / 3.6 if isinstance(travel, StraightTravel) else 0
    reach_m = _NOISE_M + max(_TOP_SPEED_MPS, 2 * usual_mps) * seconds(end.time - start.time)
    return distance_m <= reach_m or distance_m == float("inf")
