"""A stop is done when fixes show that the vehicle has arrived, stayed and left.

It arrives inside the fleet's `arrival_radius_m`, and has left only when two fixes in a row lie
beyond twice that.
"""

from typing import Final

from routestream.dispatch.driving.progress import arrive, finish, put_back
from routestream.dispatch.driving.reaching import leave_base, reach
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.places import apart_m
from routestream.dispatch.state.stop import LiveStop
from routestream.dispatch.state.vehicle import Fix, Stay, Vehicle
from routestream.dispatch.units import MINUTE, SECOND, millis

_SHORTEST_STAY: Final = 30 * SECOND
_LONG_ENOUGH: Final = 5 * MINUTE
_SHORTEST_STAY_OUT_OF_TURN: Final = 2 * MINUTE
_WALKING_MPS: Final = 2
_TOWN_MPS: Final = 8


def look_for_stop(
    plan: LivePlan, vehicle: Vehicle, head: LiveStop, fix: Fix, inside_m: float
) -> None:
    track = vehicle.track
    if apart_m(fix.location, head.location) <= inside_m:
        if head.kind == "end":
            finish(plan, vehicle, head, fix.time)
            return
        track.stay = Stay(head.name, fix.time, fix.time)
        if vehicle.arrived is None and fix.speed_mps is not None and fix.speed_mps < _WALKING_MPS:
            arrive(plan, vehicle, head, fix.time)
    elif vehicle.shift.reports_stops or apart_m(fix.location, vehicle.location) <= 3 * inside_m:
        # It is not taken to be at a stop out of turn if the driver would have said so, or if it
        # may still be at its last one.
        track.halt = None
    elif track.halt is None or apart_m(fix.location, track.halt.location) > inside_m:
        track.halt = fix
    elif fix.time - track.halt.time >= MINUTE:  # only a halted vehicle is worth the whole route
        for stop in vehicle.route:
            if stop.request and apart_m(fix.location, stop.location) <= inside_m:
                track.stay = Stay(stop.name, track.halt.time, fix.time)
                break
        track.halt = fix


def stay_on(plan: LivePlan, vehicle: Vehicle, stay: Stay, fix: Fix, outside_m: float) -> None:
    stop = next((stop for stop in vehicle.stops if stop.name == stay.stop_id), None)
    if stop is None:
        vehicle.track.stay = None
        return
    distance_m = apart_m(fix.location, stop.location)
    if distance_m <= outside_m:
        stay.left = None
        if distance_m <= plan.policy.arrival_radius_m:
            stay.until = fix.time
            if stop is vehicle.head and vehicle.arrived is None:
                arrive(plan, vehicle, stop, max(stay.since, vehicle.since))
    elif stay.left is None:
        stay.left = stay.until
        if stay.until - stay.since >= _SHORTEST_STAY and distance_m < float("inf"):
            stay.left = max(stay.until, fix.time - millis(distance_m / _TOWN_MPS))
    else:
        vehicle.track.stay = None
        _leave(plan, vehicle, stop, stay.since, stay.left)


def end_stay(plan: LivePlan, vehicle: Vehicle, reported: LiveStop) -> None:
    """A report from elsewhere, or of a break, says that it has left before two fixes can."""
    head, stay = vehicle.head, vehicle.track.stay
    if not (head and head.request and stay and stay.stop_id == head.name) or vehicle.reported:
        return
    next_door = apart_m(reported.location, head.location) <= plan.policy.arrival_radius_m
    if reported.request and next_door:  # the stay may have been for that stop
        return
    if stay.until - head.start_after(stay.since) >= _stay_needed(head):
        finish(plan, vehicle, head, max(stay.left or stay.until, vehicle.since))


def _leave(plan: LivePlan, vehicle: Vehicle, stop: LiveStop, since: int, left: int) -> None:
    needed = _stay_needed(stop)
    if stop is not vehicle.head:
        needed = max(stop.service + stop.setup, _SHORTEST_STAY_OUT_OF_TURN)
    spare = left - stop.start_after(since) - needed
    if spare < 0 and not (stop.kind == "depot" and vehicle.arrived is not None):
        if stop is vehicle.head and vehicle.arrived is not None and not vehicle.reported:
            put_back(plan, vehicle)
            leave_base(plan, vehicle, left)
        return
    left = max(left, vehicle.since)
    finish(plan, vehicle, reach(plan, vehicle, stop, left), left)
    # The stay also serves the next stops at this address, and next door if it was long enough.
    while stop.request and vehicle.route and (other := vehicle.route[0]).request:
        spare -= _stay_needed(other)
        next_door = apart_m(other.location, stop.location) <= plan.policy.arrival_radius_m
        shared = other.place == stop.place or (next_door and spare >= 0)
        if not shared or other.start_after(since) > left:
            break
        finish(plan, vehicle, reach(plan, vehicle, other, left), left)
    leave_base(plan, vehicle, left)


def _stay_needed(stop: LiveStop) -> int:
    return min(max((stop.service + stop.setup) // 2, _SHORTEST_STAY), _LONG_ENOUGH)
