"""Segments: stretches of a route whose times are summed up in four values, and joined in O(1).

This is the concatenation of Vidal, Crainic, Gendreau and Prins, "A hybrid genetic algorithm with
adaptive diversity management for a large class of vehicle routing problems with time-windows",
2013, without time warp. Every move and insertion judges time through `concatenate`. It is exact for
windows and duty. It knows no breaks and no delays, so with those it errs on the hopeful side.
"""

from typing import NamedTuple

from routestream_solver.jit.compiler import inline
from routestream_solver.plan.nodes import opening
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.travel import arrive
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT


class Segment(NamedTuple):
    """Begun at any `t` up to `latest_start`, it ends at `max(t + duration, earliest_end)`."""

    duration: int
    """Driving and work, without waiting."""
    earliest_end: int
    latest_start: int
    on_time: bool


@inline
def concatenate(a: Segment, drive: int, b: Segment) -> Segment:
    """The segment that does `a`, drives for `drive`, and does `b`."""
    arrival = a.earliest_end + drive
    return Segment(
        a.duration + drive + b.duration,
        max(arrival + b.duration, b.earliest_end),
        min(a.latest_start, b.latest_start - drive - a.duration),
        a.on_time & b.on_time & (arrival <= b.latest_start),
    )


@inline
def least_duration(segment: Segment) -> int:
    """How long the segment takes, with its waiting, when it is begun as late as it can be."""
    return max(segment.duration, segment.earliest_end - segment.latest_start)


@inline
def single(earliest: int, latest: int, work: int) -> Segment:
    """The segment of one piece of work that starts within a window."""
    return Segment(work, earliest + work, latest, earliest <= latest)


@inline
def plain_stop(w: Workspace, node: int) -> Segment:
    """The segment of one stop of a plain problem."""
    need = w.needs[node]
    return Segment(need.service, need.earliest + need.service, need.limit, True)


@inline
def leaving_at(time: int) -> Segment:
    """A head of a route of which only its earliest end is known, or of interest."""
    return Segment(0, time, NO_LIMIT, True)


@inline
def arriving_by(time: int) -> Segment:
    """A tail of a route of which only its latest start is known, or of interest."""
    return Segment(0, -NEVER, time, True)


@inline
def head(w: Workspace, node: int) -> Segment:
    """The segment from the start of a rich problem's route to the end of this node's work."""
    here = w.nodes[node]
    departure = w.duty_labels[node].departure if w.tracks_duty else NO_LIMIT
    return Segment(here.elapsed, here.leave, departure, True)


@inline
def tail(w: Workspace, node: int, saved: int) -> Segment:
    """The segment from this node to the end of its route, if its work is shorter by `saved`."""
    latest = w.nodes[node].latest + saved
    if not w.tracks_duty:
        return arriving_by(latest)
    label = w.duty_labels[node]
    return Segment(label.remaining - saved, label.finish - saved, latest, True)


@inline
def drive_after(w: Workspace, segment: Segment, drive: int) -> int:
    """How long a leg takes in the traffic that follows the segment's earliest end."""
    return arrive(w, segment.earliest_end, drive) - segment.earliest_end


@inline
def extend(w: Workspace, segment: Segment, drive: int, node: int, limit: int, work: int) -> Segment:
    """Adds a leg and a node to the head of a route, allowing for traffic and for gaps."""
    drive = drive_after(w, segment, drive)
    earliest = opening(w, node, segment.earliest_end + drive)
    return concatenate(segment, drive, single(earliest, limit, work))


@inline
def visit_forwards(w: Workspace, node: int, arrival: int) -> tuple[int, int]:
    """When a stop of a plain problem is left at the earliest, and the time warp that it takes.

    A vehicle that comes too late travels back to the end of the window, so a delay counts once.
    """
    need = w.needs[node]
    start = max(arrival, need.earliest)
    return min(start, need.limit) + need.service, max(start - need.limit, 0)


@inline
def visit_backwards(w: Workspace, node: int, leave_by: int) -> tuple[int, int]:
    """The mirror image of `visit_forwards`: the stop's latest start, and its time warp."""
    need = w.needs[node]
    start = min(leave_by - need.service, need.limit)
    return max(start, need.earliest), max(need.earliest - start, 0)


@inline
def warp_into(w: Workspace, node: int, arrival: int) -> int:
    """The time warp that this arrival adds to that of the route's tail from a planned node."""
    return max(arrival - w.nodes[node].latest, 0)
