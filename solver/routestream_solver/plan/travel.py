"""How far and how long it is from one place to another."""

import math

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.jit.memory import float_at, int32_at
from routestream_solver.plan.workspace import Workspace


@inline
def distance(w: Workspace, origin: int, target: int) -> int:
    """The distance by the problem's own travel. It is 0 to an open end, whose place is `NONE`."""
    if target < 0:
        return 0
    if w.matrix_width:
        return w.distances[origin * w.matrix_width + target]
    a, b = w.points[origin], w.points[target]
    x, y, z = a.x - b.x, a.y - b.y, a.z - b.z
    return int(math.sqrt(x * x + y * y + z * z) + w.rounding)


@inline
def duration(w: Workspace, origin: int, target: int, length: int) -> int:
    """The duration, without traffic, of a leg of this length by the problem's own travel."""
    if not w.has_durations:
        return length
    if not w.matrix_width:
        return int(length * w.pace + 0.5)
    return 0 if target < 0 else w.durations[origin * w.matrix_width + target]


@kernel
def _own_leg(w: Workspace, route: int, origin: int, target: int) -> tuple[int, int]:
    vehicle = w.vehicles[route]
    if vehicle.profile == 0 or target < 0:
        length = distance(w, origin, target)
        drive = duration(w, origin, target, length)
    elif w.profiles[vehicle.profile - 1].matrix_width:
        profile = w.profiles[vehicle.profile - 1]
        cell = origin * profile.matrix_width + target
        length, drive = int32_at(profile.distances, cell), int32_at(profile.durations, cell)
    else:
        profile, square = w.profiles[vehicle.profile - 1], 0.0
        for axis in range(3):
            a = float_at(profile.points, 3 * origin + axis)
            b = float_at(profile.points, 3 * target + axis)
            square += (a - b) * (a - b)
        length = int(math.sqrt(square) + profile.rounding)
        drive = int(length * profile.pace + 0.5)
    return length, int(drive * vehicle.driving_factor + 0.5)


@inline
def leg(w: Workspace, route: int, origin: int, target: int) -> tuple[int, int]:
    """The distance, and the duration without traffic, between two places for this vehicle."""
    if w.mixed_travel:
        return _own_leg(w, route, origin, target)
    length = distance(w, origin, target)
    return length, duration(w, origin, target, length)


@inline
def drive_onward(w: Workspace, node: int) -> int:
    """The duration, without traffic, of the leg that leaves a planned node."""
    here = w.nodes[node]
    if w.mixed_travel:
        return _own_leg(w, here.route, here.place, w.nodes[here.next].place)[1]
    return duration(w, here.place, w.nodes[here.next].place, here.arc_out)


@kernel
def _drive_in_traffic(w: Workspace, leave: int, drive: int) -> int:
    now, left = leave, float(drive)
    for index in range(w.traffic_count):
        period = w.traffic[index]
        if period.end <= now:
            continue
        if period.start > now:
            if left <= period.start - now:
                break
            left -= period.start - now
            now = period.start
        if left * period.factor <= period.end - now:
            left *= period.factor
            break
        left -= (period.end - now) / period.factor
        now = period.end
    return now + int(left + 0.5)


@inline
def arrive(w: Workspace, leave: int, drive: int) -> int:
    """The arrival time. Speed changes mid-leg, so leaving later never means arriving earlier."""
    return _drive_in_traffic(w, leave, drive) if w.traffic_count else leave + drive


@kernel
def _drive_back_in_traffic(w: Workspace, arrival: int, drive: int) -> int:
    now, left = arrival, float(drive)
    for index in range(w.traffic_count - 1, -1, -1):
        period = w.traffic[index]
        if period.start >= now:
            continue
        if period.end < now:
            if left <= now - period.end:
                break
            left -= now - period.end
            now = period.end
        if left * period.factor <= now - period.start:
            left *= period.factor
            break
        left -= (now - period.start) / period.factor
        now = period.start
    # Rounding leaves the mirror image a few units out.
    leave = now - int(left)
    while _drive_in_traffic(w, leave, drive) > arrival:
        leave -= 1
    while _drive_in_traffic(w, leave + 1, drive) <= arrival:
        leave += 1
    return leave


@inline
def depart(w: Workspace, arrival: int, drive: int) -> int:
    """The last moment to leave and still be there by `arrival`."""
    return _drive_back_in_traffic(w, arrival, drive) if w.traffic_count else arrival - drive
