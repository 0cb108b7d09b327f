"""Turns routes into timelines: the solver's schedule, with the fleet's waiting policy applied."""

from collections.abc import Mapping

from routestream.dispatch.planning.draft import Draft
from routestream.dispatch.planning.outset import Outset
from routestream.dispatch.planning.waiting import linger, schedule_with_holds
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.stop import LiveStop, Route, TimedStop, Timeline, to_load
from routestream.dispatch.state.vehicle import Vehicle
from routestream.dispatch.units import HOUR, KILOMETRE, NEVER, decimetres
from routestream_solver import Schedule


def timelines(plan: LivePlan, routes: Mapping[Vehicle, Route]) -> dict[Vehicle, Timeline]:
    """How each vehicle's day would go on with this route. One solver call; changes nothing."""
    found = {vehicle: Timeline([]) for vehicle in routes}
    active = {
        vehicle: route
        for vehicle, route in routes.items()
        if vehicle.available and (route or vehicle.head or not vehicle.parked)
    }
    if active:
        draft = Draft(plan, active)
        for number, times in enumerate(schedule_with_holds(plan, draft, active)):
            vehicle = draft.vehicles[number]
            stops = _timed_stops(plan, draft, number, times, active[vehicle])
            found[vehicle] = _priced(plan, vehicle, draft.outsets[number], times, stops)
    return found


def _timed_stops(
    plan: LivePlan, draft: Draft, number: int, times: Schedule, route: Route
) -> list[TimedStop]:
    vehicle, outset, origin = draft.vehicles[number], draft.outsets[number], draft.origin
    if outset.head and not route:
        kind = outset.head.stop.kind
        if kind == "end" or (kind == "break" and vehicle.parked):
            return [outset.head]
    leave_late = plan.policy.waiting == "leave_late"
    start, end = (times.start + origin).tolist(), (times.end + origin).tolist()
    leave = ((times.leave if leave_late else times.free) + origin).tolist()
    arrival = start if leave_late else (times.arrival + origin).tolist()
    rows = list(zip(leave, arrival, start, end, times.late.tolist(), strict=True))

    here = LiveStop("end", "", vehicle.location, vehicle.place)
    here = outset.head.stop if outset.head and outset.head.stop.place == outset.place else here
    rests = [_rest(draft, b.row, here, b.start + origin) for b in times.breaks if b.before < 0]
    timed = _opening(vehicle, outset, route, rests, start[0], end[0])
    entries = [*map(draft.stop_at, draft.routes[number]), vehicle.end]
    for index, stop in enumerate(entries):
        for taken in times.breaks:
            if taken.before == index:
                timed.append(_rest(draft, taken.row, here, taken.start + origin))
        if stop is not None:
            timed.append(TimedStop(stop, *rows[index + 1]))
            here = stop
    if not route and vehicle.head is None and vehicle.end is None:
        return []
    if leave_late:
        _load_late(timed, vehicle)
        linger(plan, vehicle, timed, int(times.slack[-1]))
    return timed


def _opening(
    vehicle: Vehicle, outset: Outset, route: Route, rests: list[TimedStop], start: int, end: int
) -> list[TimedStop]:
    """The head, and the breaks and loading that the solver counts as the vehicle's start."""
    head, depot = outset.head, outset.depot
    timed = [head] if head else []
    if head and head.stop.kind in ("depot", "end"):
        if depot is None:  # it is given work before its end
            return rests
        timed = [head._replace(stop=depot, late=0)]
        if not (outset.may_load and to_load(route)):
            return timed + rests
        if not rests:
            return [timed[0]._replace(start=start, end=end)]
        timed = [timed[0]._replace(end=head.start)]  # it only unloads, and loads after the break
    if depot is None or not vehicle.has_depot_work(route):
        return timed + rests
    return [*timed, *rests, TimedStop(depot, start, start, start, end)]


def _rest(draft: Draft, row: int, here: LiveStop, start: int) -> TimedStop:
    number, (earliest, latest, duration) = draft.fleet.rests[row]
    stop = LiveStop("break", f"break/{number + 1}", here.location, here.place, slot=number)
    stop.windows, stop.service = ((earliest, latest),), duration
    return TimedStop(stop, start, start, start, start + duration, max(start - latest, 0))


def _load_late(timed: list[TimedStop], vehicle: Vehicle) -> None:
    """A vehicle that would wait after loading waits before it, when its list can still grow."""
    for index, row in enumerate(timed[:-1]):
        following = timed[index + 1]
        begun = index == 0 and vehicle.loading is not None
        if row.stop.kind != "depot" or begun or following.stop.kind == "break":
            continue
        if (wait := following.leave - row.end) > 0:
            start = row.start + wait
            row = row._replace(start=start, end=following.leave)
            standing = row.stop is vehicle.depot and index <= (vehicle.head is not None)
            timed[index] = row._replace(leave=start, arrival=start) if standing else row


def _priced(
    plan: LivePlan, vehicle: Vehicle, outset: Outset, times: Schedule, stops: list[TimedStop]
) -> Timeline:
    """What the shift has cost so far is left out, as it is for a vehicle that stands idle."""
    spec, done = vehicle.spec, vehicle.shift.worked
    planned, driving = int(times.distance.sum()), int((times.arrival - times.free)[1:].sum())
    distance = planned + outset.leg.distance
    money = spec.cost_per_km * distance / KILOMETRE
    money += spec.cost_per_hour * (driving + outset.leg.duration) / HOUR
    if not vehicle.shift.used and any(row.stop.request for row in stops):
        money += spec.fixed_cost
    if plan.policy.balance_cost:
        worked = outset.worked + driving + int((times.end - times.start).sum())
        money += plan.policy.balance_cost * (worked**2 - done**2) / HOUR**2
    score = times.cost - int(plan.prices.balance * done**2)
    limit = NEVER if spec.max_distance_m is None else decimetres(spec.max_distance_m)
    return Timeline(stops, distance, money, score, max(outset.driven + planned - limit, 0))
