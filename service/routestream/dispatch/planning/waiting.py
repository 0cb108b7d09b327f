"""Where a vehicle waits: at the depot before it loads, and out in the field after its last stop."""

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.stop import LiveStop, Route, TimedStop
from routestream.dispatch.model.units import NEVER, SECOND
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.look_ahead import held_until, may_be_held
from routestream.dispatch.planning.model_tours import TourRow
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.tours import Tour, last_start, trips_left, vehicle_of
from routestream_solver import Schedule


def schedule_with_hold(planner: Planner, tour: Tour, route: Route) -> tuple[TourRow, Schedule]:
    """The solver's schedule, in which a trip that can wait for expected orders starts later."""
    row, times = planner.model.schedule(tour, route)
    if not (planner.periods.expected and isinstance(tour, Vehicle)):
        return row, times
    if may_be_held(planner.context, tour, route) and not (times.violation or times.breaks):
        until = held_until(planner, planner.model.origin + int(times.start[0] + times.slack[0]))
        if until > row.state.time:
            return planner.model.schedule(tour, route, until)
    return row, times


def load_late(timed: list[TimedStop], tour: Tour) -> None:
    """A vehicle that would wait after loading waits before it, when its list can still grow."""
    vehicle = vehicle_of(tour)
    progress, is_present = vehicle.progress, tour is vehicle
    for index, row in enumerate(timed[:-1]):
        if row.stop.kind != "depot":
            continue
        following, first = timed[index + 1], index == 0 and is_present
        begun = first and vehicle.cargo.loading is not None
        if begun or following.stop.kind == "break" or _ends_a_ride(vehicle, timed[:index]):
            continue
        wanted = min(row.start + following.leave - row.end, last_start(tour))
        if (start := _last_open(row.stop, wanted)) > row.start:
            row = row._replace(start=start, end=row.end + start - row.start)
            at_depot = row.stop is progress.depot and index <= (progress.current_stop is not None)
            standing = at_depot if is_present else index == 0
            timed[index] = row._replace(leave=start, arrival=start) if standing else row


def linger(planner: Planner, vehicle: Vehicle, timed: list[TimedStop], slack: int) -> None:
    """A vehicle that could not come out again stays at its last stop while work is expected."""
    expected_until = planner.forecast.field_work_until()
    if not (planner.context.policy.forecast and timed and timed[-1].stop.kind == "end"):
        return
    last, trips, spec = timed[-1], trips_left(vehicle), vehicle.spec
    closes = vehicle.settings.hours[1]
    if trips is None or closes == NEVER or expected_until <= last.leave or spec.cost_per_duty_hour:
        return
    departures = sum(row.stop.kind == "depot" for row in timed[1:])
    if trips > departures + (vehicle.progress.depot is not None):
        return
    wait = min(min(slack, closes - last.start) - SECOND, expected_until - last.leave)
    if wait > 0 and not planner.context.traffic.after(last.leave):
        timed[-1] = TimedStop(last.stop, *(time + wait for time in last[1:5]))


def renew_lingering(planner: Planner, changes: Changes) -> None:
    """Work that has come since a vehicle began to linger is a reason to stay longer."""
    if planner.forecast.field_work_until() > planner.context.now:
        for vehicle in planner.vehicles:
            if not (vehicle.stops or vehicle.progress.parked):
                changes.times_moved(vehicle)


def _last_open(depot: LiveStop, time: int) -> int:
    """The last moment, no later than `time`, at which the depot is open; 0 if there is none."""
    return max((min(closes, time) for opens, closes in depot.windows if opens <= time), default=0)


def _ends_a_ride(vehicle: Vehicle, earlier: list[TimedStop]) -> bool:
    """Whether goods with a ride limit may be unloaded at the depot stop after these."""
    requests = [*vehicle.cargo.aboard.values(), *(row.stop.request for row in earlier)]
    return any(r and r.spec.max_ride_s is not None and not r.spec.delivery for r in requests)
