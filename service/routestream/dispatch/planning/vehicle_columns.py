"""The solver's columns for vehicles, each as it stands at its start state."""

from collections.abc import Mapping, Sequence
from typing import Final

import numpy as np

from routestream.dispatch.model.stop import Route
from routestream.dispatch.model.units import DAY, NEVER, decimetres
from routestream.dispatch.model.vehicle import Break, Vehicle
from routestream.dispatch.planning.locking import locked_stops
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.start_state import (
    StartState,
    bound_for_depot,
    breaks_left,
    collection_depot,
    trips_left,
)
from routestream_solver.problem import NO_LIMIT, NONE, Vehicles

_ANY_NUMBER_OF_TRIPS: Final = 10_000
_FIELDS: Final = (
    *("start", "end", "start_depot", "end_depot", "start_time", "end_time", "max_reloads"),
    *("max_distance", "under_way", "set_up", "worked", "fixed_stops"),
    *("fixed_cost", "distance_cost", "duration_cost"),
)


class VehicleColumns:
    def __init__(
        self, planner: Planner, routes: Mapping[Vehicle, Route], start_states: Sequence[StartState]
    ) -> None:
        self._planner = planner
        self.rests: list[tuple[int, Break]] = []
        """For each row of the solver's breaks, the break and its number in the settings."""
        self.collections: dict[int, int] = {}
        """By vehicle number, the depot that its collected goods need a stop at."""
        rows, capacities, loads, breaks = [], [], [], []
        for number, (vehicle, start_state) in enumerate(zip(routes, start_states, strict=True)):
            capacity, load = self._room(number, vehicle, start_state)
            capacities.append(capacity)
            loads.append(load)
            rows.append(self._row(number, vehicle, start_state, routes[vehicle]))
            for entry in breaks_left(planner.context, vehicle) if vehicle.settings.breaks else ():
                earliest, latest, duration = entry[1]
                breaks.append((number, self._time(earliest), self._time(latest), duration))
                self.rests.append(entry)
        table = np.array(rows, np.int64).reshape(-1, len(_FIELDS)).T
        columns = dict(zip(_FIELDS, table, strict=True))
        flags = {name: columns.pop(name).astype(bool) for name in ("under_way", "set_up")}
        self.vehicles = Vehicles(**columns, **flags, capacity=capacities, load=loads, breaks=breaks)

    def _time(self, time: int) -> int:
        if time == NEVER:
            return NO_LIMIT
        return min(max(time - self._planner.context.now, -400 * DAY), NO_LIMIT // 8)

    def _room(
        self, number: int, vehicle: Vehicle, start_state: StartState
    ) -> tuple[list[int], list[int]]:
        """Its capacity, and the load that it carries to its next depot."""
        planner, dimensions = self._planner, self._planner.columns.dimensions
        capacity = dimensions.capacity(vehicle.spec.capacity)
        leaving = [] if start_state.depot else list(vehicle.cargo.returns.values())
        staying: list[dict[str, float]] = []
        if collected := bound_for_depot(vehicle):
            wanted = collection_depot(planner.context, vehicle, start_state.depot)
            for request in collected:
                depot = planner.context.depots.get(request.spec.depot_id or "")
                if not (start_state.depot and depot in (None, start_state.depot)):
                    (leaving if depot in (None, wanted) else staying).append(request.spec.demand)
            if wanted and (len(planner.context.depots) > 1 or vehicle.settings.end_depot is None):
                self.collections[number] = ~wanted.slot
            elif vehicle.settings.end_depot is None and start_state.depot is None:
                self.collections[number] = NONE
        if staying:  # for a depot after the next, which the solver cannot be told of
            taken = dimensions.amount(_total(staying))
            capacity = [max(room - each, 0) for room, each in zip(capacity, taken, strict=True)]
        return capacity, dimensions.amount(_total(leaving))

    def _row(
        self, number: int, vehicle: Vehicle, start_state: StartState, route: Route
    ) -> tuple[int, ...]:
        spec, end = vehicle.spec, vehicle.settings.end
        trips = trips_left(vehicle)
        reloads = _ANY_NUMBER_OF_TRIPS if trips is None else trips - (start_state.depot is not None)
        limit = NO_LIMIT if spec.max_distance_m is None else decimetres(spec.max_distance_m)
        locked = min(len(locked_stops(self._planner.context, vehicle)), len(route))
        fixed, per_distance, per_time = self._planner.prices.of(spec)
        return (
            start_state.place,
            end.place if end else NONE,
            ~start_state.depot.slot if start_state.depot and start_state.may_load else NONE,
            ~vehicle.settings.end_depot.slot if vehicle.settings.end_depot else NONE,
            self._time(start_state.time),
            self._time(vehicle.settings.hours[1]),
            max(reloads, 0),
            limit if limit == NO_LIMIT else max(limit - start_state.driven, 0),
            not vehicle.progress.parked,
            start_state.set_up,
            min(start_state.worked, 30 * DAY),
            locked + (number in self.collections),
            0 if vehicle.progress.shift.used else fixed,
            per_distance,
            per_time,
        )


def _total(amounts: list[dict[str, float]]) -> dict[str, float]:
    total: dict[str, float] = {}
    for amount in amounts:
        for name, quantity in amount.items():
            total[name] = total.get(name, 0.0) + quantity
    return total
