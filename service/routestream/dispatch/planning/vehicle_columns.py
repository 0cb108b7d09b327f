"""The solver's columns for vehicles, each as it stands at its outset."""

from collections.abc import Mapping, Sequence
from typing import Final

import numpy as np

from routestream.dispatch.planning.locking import locked_stops
from routestream.dispatch.planning.outset import (
    Outset,
    bound_for_depot,
    collection_depot,
    rests_left,
    trips_left,
)
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.stop import Route
from routestream.dispatch.state.vehicle import Rest, Vehicle
from routestream.dispatch.units import DAY, NEVER, decimetres
from routestream_solver.problem import NO_LIMIT, NONE, Vehicles

_ANY_NUMBER_OF_TRIPS: Final = 10_000
_FIELDS: Final = (
    *("start", "end", "start_depot", "end_depot", "start_time", "end_time", "max_reloads"),
    *("max_distance", "under_way", "set_up", "worked", "fixed_stops"),
    *("fixed_cost", "distance_cost", "duration_cost"),
)


class VehicleColumns:
    def __init__(
        self, plan: LivePlan, routes: Mapping[Vehicle, Route], outsets: Sequence[Outset]
    ) -> None:
        self._plan = plan
        self.rests: list[tuple[int, Rest]] = []
        """For each row of the solver's breaks, the break and its number in the settings."""
        self.collections: dict[int, int] = {}
        """By vehicle number, the depot that its collected goods need a stop at."""
        rows, capacities, loads, breaks = [], [], [], []
        for number, (vehicle, outset) in enumerate(zip(routes, outsets, strict=True)):
            capacity, load = self._room(number, vehicle, outset)
            capacities.append(capacity)
            loads.append(load)
            rows.append(self._row(number, vehicle, outset, routes[vehicle]))
            for entry in rests_left(plan, vehicle) if vehicle.rests else ():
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
        return min(max(time - self._plan.now, -400 * DAY), NO_LIMIT // 8)

    def _room(self, number: int, vehicle: Vehicle, outset: Outset) -> tuple[list[int], list[int]]:
        """Its capacity, and the load that it carries to its next depot."""
        plan, dimensions = self._plan, self._plan.columns.dimensions
        capacity = dimensions.capacity(vehicle.spec.capacity)
        leaving = [] if outset.depot else list(vehicle.returns.values())
        staying: list[dict[str, float]] = []
        if collected := bound_for_depot(vehicle):
            wanted = collection_depot(plan, vehicle, outset.depot)
            for request in collected:
                depot = plan.depots.get(request.spec.depot_id or "")
                if not (outset.depot and depot in (None, outset.depot)):
                    (leaving if depot in (None, wanted) else staying).append(request.spec.demand)
            if wanted and (len(plan.depots) > 1 or vehicle.end_depot is None):
                self.collections[number] = ~wanted.slot
            elif vehicle.end_depot is None and outset.depot is None:
                self.collections[number] = NONE
        if staying:  # for a depot after the next, which the solver cannot be told
            taken = dimensions.amount(_total(staying))
            capacity = [max(room - each, 0) for room, each in zip(capacity, taken, strict=True)]
        return capacity, dimensions.amount(_total(leaving))

    def _row(self, number: int, vehicle: Vehicle, outset: Outset, route: Route) -> tuple[int, ...]:
        spec, end = vehicle.spec, vehicle.end
        trips = trips_left(vehicle)
        reloads = _ANY_NUMBER_OF_TRIPS if trips is None else trips - (outset.depot is not None)
        limit = NO_LIMIT if spec.max_distance_m is None else decimetres(spec.max_distance_m)
        locked = min(len(locked_stops(self._plan, vehicle)), len(route))
        fixed, per_distance, per_time = self._plan.prices.of(spec)
        return (
            outset.place,
            end.place if end else NONE,
            ~outset.depot.slot if outset.depot and outset.may_load else NONE,
            ~vehicle.end_depot.slot if vehicle.end_depot else NONE,
            self._time(outset.time),
            self._time(vehicle.hours[1]),
            max(reloads, 0),
            limit if limit == NO_LIMIT else max(limit - outset.driven, 0),
            not vehicle.parked,
            outset.set_up,
            min(outset.worked, 30 * DAY),
            locked + (number in self.collections),
            0 if vehicle.shift.used else fixed,
            per_distance,
            per_time,
        )


def _total(amounts: list[dict[str, float]]) -> dict[str, float]:
    total: dict[str, float] = {}
    for amount in amounts:
        for name, quantity in amount.items():
            total[name] = total.get(name, 0.0) + quantity
    return total
