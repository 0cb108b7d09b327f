"""A tour as columns of the solver's `Vehicles`, as it stands at its start state."""

from typing import Final

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import Route, requests_on
from routestream.dispatch.model.units import DAY, NEVER, decimetres, millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.locking import locked_stops
from routestream.dispatch.planning.scales import Scales
from routestream.dispatch.planning.start_state import (
    StartState,
    bound_for_depot,
    collection_depot,
)
from routestream.dispatch.planning.stop_columns import Columns
from routestream.dispatch.planning.tours import (
    Tour,
    hard_end,
    hours_of,
    trips_left,
    vehicle_of,
)
from routestream_solver.problem import NO_LIMIT, NONE, Kind

ANY_NUMBER_OF_TRIPS: Final = 10_000


def settings_columns(context: Context, scales: Scales, tour: Tour) -> Columns:
    """The columns that only a new registration or a new shift changes."""
    vehicle, prices, closes = vehicle_of(tour), scales.prices, hours_of(tour)[1]
    settings, spec = vehicle.settings, vehicle.spec
    network, (_, per_distance, per_time) = context.network_of(vehicle), prices.of(spec)
    limit, pays_overtime = spec.driving_limit, spec.overtime_cost_per_hour and closes != NEVER
    return {
        "end": settings.end.place if settings.end else NONE,
        "end_depot": ~settings.end_depot.slot if settings.end_depot else NONE,
        "end_time": scales.time(hard_end(tour)),
        "soft_end_time": scales.time(closes) if pays_overtime else NO_LIMIT,
        "overtime_cost": prices.rate(spec.overtime_cost_per_hour) if pays_overtime else 0.0,
        "last_start": scales.time(closes) if spec.finish_after_shift else NO_LIMIT,
        "distance_cost": per_distance,
        "duration_cost": per_time,
        "duty_cost": prices.rate(spec.cost_per_duty_hour),
        "profile": 0 if network is context.network else 1 + scales.profiles.index(network),
        "shift_of": vehicle.serial if settings.later_shifts else NONE,
        "max_driving": millis(limit.drive_s) if limit else NO_LIMIT,
        "driving_break": millis(limit.break_s) if limit else 0,
    }


def state_columns(
    context: Context, scales: Scales, tour: Tour, state: StartState, route: Route
) -> Columns:
    """The columns that change as the vehicle works."""
    vehicle, time = vehicle_of(tour), scales.time
    spec, is_present = vehicle.spec, tour is vehicle
    trips = trips_left(vehicle) if is_present else spec.max_trips
    reloads = ANY_NUMBER_OF_TRIPS if trips is None else trips - (state.depot is not None)
    capacity, load = _room(context, scales, tour, state)
    distance = NO_LIMIT if spec.max_distance_m is None else decimetres(spec.max_distance_m)
    used = is_present and vehicle.progress.shift.used
    return {
        "start": state.place,
        "start_depot": ~state.depot.slot if state.depot and state.may_load else NONE,
        "start_time": time(state.time),
        "capacity": capacity,
        "load": load,
        "max_reloads": max(reloads, 0),
        "max_distance": distance if distance == NO_LIMIT else max(distance - state.distance, 0),
        "max_stops": NO_LIMIT if spec.max_stops is None else max(spec.max_stops - state.stops, 0),
        "under_way": is_present and not vehicle.progress.parked,
        "set_up": state.set_up,
        "worked": min(state.worked, 30 * DAY),
        "fixed_stops": min(len(locked_stops(context, vehicle)), len(route)) if is_present else 0,
        "fixed_cost": 0 if used else scales.prices.units(spec.fixed_cost),
        "driving_factor": vehicle.pace.driving,
        "service_factor": spec.service_factor * vehicle.pace.service,
        "driven": state.driving if spec.driving_limit else 0,
        "breaks": tuple(
            (time(rest.earliest), time(rest.latest), rest.duration) for _, rest in state.breaks
        ),
        **_duty(scales, vehicle, state),
    }


def collection_columns(
    context: Context, scales: Scales, vehicle: Vehicle, state: StartState
) -> Columns | None:
    """An empty pickup where the vehicle stands, if goods collected earlier need a depot stop.

    Fixed as the route's first stop, it makes the solver see that they get there, and in time.
    """
    if not (collected := bound_for_depot(vehicle)):
        return None
    wanted = collection_depot(context, vehicle, state.depot)
    if wanted is None and state.depot is not None:
        return None
    rides = [
        (request.execution.loaded_at or state.time) + millis(request.spec.max_ride_s) - state.time
        for request in collected
        if request.spec.max_ride_s is not None
    ]
    particular = wanted and len(context.depots) > 1
    closes = any(depot.windows != ((0, NEVER),) for depot in context.depots.values())
    if vehicle.settings.end_depot and not (rides or particular or closes):
        return None
    return {
        "place": state.place,
        "kind": int(Kind.PICKUP),
        "earliest": -NO_LIMIT,
        "depot": ~wanted.slot if wanted else NONE,
        "accepted": True,
        "max_ride": max(min(rides, default=NO_LIMIT), 0),
    }


def _duty(scales: Scales, vehicle: Vehicle, state: StartState) -> Columns:
    """Duty that has been paid for is left out, and taken off the limit."""
    spec = vehicle.spec
    limit = NO_LIMIT if spec.max_duration_s is None else millis(spec.max_duration_s)
    if state.duty_began is None or (limit == NO_LIMIT and not spec.cost_per_duty_hour):
        return {"max_duration": limit, "on_duty_since": NO_LIMIT}
    since = min(vehicle.progress.since, state.time)
    if limit != NO_LIMIT:
        limit = max(limit - (since - state.duty_began), 0)
    return {"max_duration": limit, "on_duty_since": scales.time(since)}


def _room(
    context: Context, scales: Scales, tour: Tour, state: StartState
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The tour's capacity, and the load that it carries to its next depot."""
    vehicle, dimensions = vehicle_of(tour), scales.dimensions
    capacity = dimensions.capacity(vehicle.spec.capacity)
    leaving = [] if state.depot or tour is not vehicle else list(vehicle.cargo.returns.values())
    staying = [
        request.spec.demand
        for start, route in vehicle.later.items()
        if start > hours_of(tour)[0]
        for request in requests_on(route)
        if request.aboard
    ]
    if tour is vehicle and (collected := bound_for_depot(vehicle)):
        wanted = collection_depot(context, vehicle, state.depot)
        for request in collected:
            depot = context.depots.get(request.spec.depot_id or "")
            if not (state.depot and depot in (None, state.depot)):
                (leaving if depot in (None, wanted) else staying).append(request.spec.demand)
    if staying:  # for a later shift or a depot after the next, which the solver cannot be told
        taken = dimensions.amount(_total(staying))
        capacity = tuple(max(room - each, 0) for room, each in zip(capacity, taken, strict=True))
    return capacity, dimensions.amount(_total(leaving))


def _total(amounts: list[dict[str, float]]) -> dict[str, float]:
    total: dict[str, float] = {}
    for amount in amounts:
        for name, quantity in amount.items():
            total[name] = total.get(name, 0.0) + quantity
    return total
