"""Turns routes into timelines: the solver's schedule, with the fleet's waiting policy applied."""

from collections.abc import Iterable, Mapping

from routestream.dispatch.model.stop import LiveStop, Route, TimedStop, Timeline, to_load
from routestream.dispatch.model.units import HOUR, KILOMETRE, NEVER, decimetres
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.problem_builder import ProblemBuilder
from routestream.dispatch.planning.start_state import StartState
from routestream.dispatch.planning.waiting import linger, schedule_with_holds
from routestream_solver import Schedule


def retime(planner: Planner, vehicles: Iterable[Vehicle]) -> None:
    """Bring these vehicles' timelines up to date."""
    for vehicle, timeline in timelines(planner, {each: each.route for each in vehicles}).items():
        vehicle.timeline = timeline
        planner.outdated.pop(vehicle, None)


def timelines(planner: Planner, routes: Mapping[Vehicle, Route]) -> dict[Vehicle, Timeline]:
    """How each vehicle's day would go on with this route. One solver call; changes nothing."""
    found = {vehicle: Timeline([]) for vehicle in routes}
    active = {
        vehicle: route
        for vehicle, route in routes.items()
        if vehicle.available
        and (route or vehicle.progress.current_stop or not vehicle.progress.parked)
    }
    if active:
        builder = ProblemBuilder(planner, active)
        for number, times in enumerate(schedule_with_holds(planner, builder, active)):
            vehicle = builder.vehicles[number]
            stops = _timed_stops(planner, builder, number, times, active[vehicle])
            found[vehicle] = _priced(planner, vehicle, builder.start_states[number], times, stops)
    return found


def _timed_stops(
    planner: Planner, builder: ProblemBuilder, number: int, times: Schedule, route: Route
) -> list[TimedStop]:
    vehicle, start_state, origin = (
        builder.vehicles[number],
        builder.start_states[number],
        builder.origin,
    )
    if start_state.head and not route:
        kind = start_state.head.stop.kind
        if kind == "end" or (kind == "break" and vehicle.progress.parked):
            return [start_state.head]
    leave_late = planner.context.policy.waiting == "leave_late"
    start, end = (times.start + origin).tolist(), (times.end + origin).tolist()
    leave = ((times.leave if leave_late else times.free) + origin).tolist()
    arrival = start if leave_late else (times.arrival + origin).tolist()
    rows = list(zip(leave, arrival, start, end, times.late.tolist(), strict=True))

    here = LiveStop("end", "", vehicle.progress.location, vehicle.progress.place)
    here = (
        start_state.head.stop
        if start_state.head and start_state.head.stop.place == start_state.place
        else here
    )
    rests = [_rest(builder, b.row, here, b.start + origin) for b in times.breaks if b.before < 0]
    timed = _opening(vehicle, start_state, route, rests, start[0], end[0])
    entries = [*map(builder.stop_at, builder.routes[number]), vehicle.settings.end]
    for index, stop in enumerate(entries):
        for taken in times.breaks:
            if taken.before == index:
                timed.append(_rest(builder, taken.row, here, taken.start + origin))
        if stop is not None:
            timed.append(TimedStop(stop, *rows[index + 1]))
            here = stop
    if not route and vehicle.progress.current_stop is None and vehicle.settings.end is None:
        return []
    if leave_late:
        _load_late(timed, vehicle)
        linger(planner, vehicle, timed, int(times.slack[-1]))
    return timed


def _opening(
    vehicle: Vehicle,
    start_state: StartState,
    route: Route,
    rests: list[TimedStop],
    start: int,
    end: int,
) -> list[TimedStop]:
    """The head, and the breaks and loading that the solver counts as the vehicle's start."""
    head, depot = start_state.head, start_state.depot
    timed = [head] if head else []
    if head and head.stop.kind in ("depot", "end"):
        if depot is None:  # it is given work before its end
            return rests
        timed = [head._replace(stop=depot, late=0)]
        if not (start_state.may_load and to_load(route)):
            return timed + rests
        if not rests:
            return [timed[0]._replace(start=start, end=end)]
        timed = [timed[0]._replace(end=head.start)]  # it only unloads, and loads after the break
    if depot is None or not vehicle.has_depot_work(route):
        return timed + rests
    return [*timed, *rests, TimedStop(depot, start, start, start, end)]


def _rest(builder: ProblemBuilder, row: int, here: LiveStop, start: int) -> TimedStop:
    number, (earliest, latest, duration) = builder.fleet.rests[row]
    stop = LiveStop("break", f"break/{number + 1}", here.location, here.place, slot=number)
    stop.windows, stop.service = ((earliest, latest),), duration
    return TimedStop(stop, start, start, start, start + duration, max(start - latest, 0))


def _load_late(timed: list[TimedStop], vehicle: Vehicle) -> None:
    """A vehicle that would wait after loading waits before it, when its list can still grow."""
    for index, row in enumerate(timed[:-1]):
        following = timed[index + 1]
        begun = index == 0 and vehicle.cargo.loading is not None
        if row.stop.kind != "depot" or begun or following.stop.kind == "break":
            continue
        if (wait := following.leave - row.end) > 0:
            start = row.start + wait
            row = row._replace(start=start, end=following.leave)
            standing = row.stop is vehicle.progress.depot and index <= (
                vehicle.progress.current_stop is not None
            )
            timed[index] = row._replace(leave=start, arrival=start) if standing else row


def _priced(
    planner: Planner,
    vehicle: Vehicle,
    start_state: StartState,
    times: Schedule,
    stops: list[TimedStop],
) -> Timeline:
    """What the shift has cost so far is left out, as it is for a vehicle that stands idle."""
    spec, done = vehicle.spec, vehicle.progress.shift.worked
    planned, driving = int(times.distance.sum()), int((times.arrival - times.free)[1:].sum())
    distance = planned + start_state.leg.distance
    money = spec.cost_per_km * distance / KILOMETRE
    money += spec.cost_per_hour * (driving + start_state.leg.duration) / HOUR
    if not vehicle.progress.shift.used and any(row.stop.request for row in stops):
        money += spec.fixed_cost
    if planner.context.policy.balance_cost:
        worked = start_state.worked + driving + int((times.end - times.start).sum())
        money += planner.context.policy.balance_cost * (worked**2 - done**2) / HOUR**2
    score = times.cost - int(planner.prices.balance * done**2)
    limit = NEVER if spec.max_distance_m is None else decimetres(spec.max_distance_m)
    return Timeline(stops, distance, money, score, max(start_state.driven + planned - limit, 0))
