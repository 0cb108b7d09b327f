"""Each stop's nearest stops, worked out when first asked for.

A candidate is one number in `w.scratch`: its remoteness, with the stop in the lowest bits.
"""

import math

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.travel import distance, duration
from routestream_solver.plan.workspace import Workspace

STOP_BITS = 22
_MOST_REMOTE = 2 ** (62 - STOP_BITS) - 1
_FURTHEST = 2**31 - 1
_WAIT_WEIGHT = 0.2


@inline
def _remoteness(w: Workspace, first: int, second: int, length: int) -> int:
    """The leg's length, stretched by the waiting or lateness that the two windows force on it."""
    drive = duration(w, w.nodes[first].place, w.nodes[second].place, length)
    a, b = w.needs[first], w.needs[second]
    wait = max(0, b.earliest - drive - a.service - a.limit)
    late = max(0, a.earliest + a.service + drive - b.limit)
    stretch = (_WAIT_WEIGHT * wait + late) * ((length + 1) / (drive + 1))
    return int(min(length + stretch, _MOST_REMOTE))


@inline
def _both_ways(w: Workspace, place: int, other: int) -> tuple[int, int]:
    there = distance(w, place, w.nodes[other].place)
    return there, distance(w, w.nodes[other].place, place) if w.matrix_width else there


@kernel
def _select(w: Workspace, count: int, wanted: int) -> None:
    """Quickselect: moves the `wanted` lowest candidates to the front, the highest of them last."""
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) >> 1
        pivot, w.scratch[middle] = w.scratch[middle], w.scratch[high]
        border = low
        for index in range(low, high):
            candidate = w.scratch[index]
            w.scratch[index], w.scratch[border] = w.scratch[border], candidate
            border += candidate < pivot
        w.scratch[high] = w.scratch[border]
        w.scratch[border] = pivot
        if border >= wanted - 1:
            high = border - 1
        if border <= wanted - 1:
            low = border + 1


@kernel
def _find_neighbours(w: Workspace, stop: int) -> None:
    """Sweeps outwards along `w.sweep` until nothing can be nearer. O(stops) on a matrix."""
    place, wanted, middle = w.nodes[stop].place, w.neighbour_count, w.stops[stop].sweep_index
    count, bound = 0, NEVER
    left, right, along = middle - 1, middle + 1, w.sweep[middle].along
    while left >= 0 or right < w.stop_count:
        to_left = along - w.sweep[left].along if left >= 0 else math.inf
        to_right = w.sweep[right].along - along if right < w.stop_count else math.inf
        if min(to_left, to_right) > bound + 1:
            break
        goes_left = to_left < to_right
        other = w.sweep[left if goes_left else right].stop
        left, right = left - goes_left, right + (not goes_left)
        # Reading down a large matrix is slow, and the way back is seldom half as long.
        if distance(w, place, w.nodes[other].place) >> (w.matrix_width > 0) > bound:
            continue
        there, back = _both_ways(w, place, other)
        score = min(_remoteness(w, stop, other, there), _remoteness(w, other, stop, back))
        w.scratch[count] = score << STOP_BITS | other
        count += score < bound
        if count == 2 * wanted:
            _select(w, count, wanted)
            count, bound = wanted, w.scratch[wanted - 1] >> STOP_BITS
    _select(w, count, wanted)
    for index in range(wanted):
        candidate, rank = w.scratch[index], 0
        for rival in range(wanted):
            rank += w.scratch[rival] < candidate
        neighbour = w.neighbours[stop * wanted + rank]
        neighbour.stop = candidate & ((1 << STOP_BITS) - 1)
        there, back = _both_ways(w, place, neighbour.stop)
        neighbour.distance = min(there, back, _FURTHEST)


@inline
def neighbours_of(w: Workspace, stop: int) -> int:
    """Where the stop's `neighbour_count` entries begin in `w.neighbours`."""
    if w.neighbour_count and not w.stops[stop].has_neighbours:
        _find_neighbours(w, stop)
        w.stops[stop].has_neighbours = True
    return stop * w.neighbour_count
