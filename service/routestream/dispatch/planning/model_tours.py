"""The fleet's tours as the vehicles of the solver's model."""

import heapq
from dataclasses import dataclass, field

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import LiveStop, Route
from routestream.dispatch.model.units import NEVER
from routestream.dispatch.model.vehicle import Settings, Vehicle
from routestream.dispatch.planning.scales import Scales
from routestream.dispatch.planning.start_state import StartState, fresh_start, start_state_of
from routestream.dispatch.planning.tours import (
    Tour,
    is_on_duty,
    takes_work,
    tours_of,
    vehicle_of,
)
from routestream.dispatch.planning.vehicle_columns import (
    collection_columns,
    settings_columns,
    state_columns,
)
from routestream.dispatch.progress.registry import VehicleRegistry, start_of
from routestream.travel import Network
from routestream_solver import NO_LIMIT, Kind, LiveModel


@dataclass(slots=True)
class TourRow:
    """One tour in the model, as it was last written."""

    tour: Tour
    number: int
    state: StartState
    start_place: int | None = None
    """For a later shift, the place that it starts at, which this row holds in the network."""
    collection: int | None = None
    """The number of the stop that stands for collected goods, which then opens its route."""
    stays: list[int] = field(default_factory=list)
    """The numbers of the stops that stand for nights at home."""
    expires: int = NEVER


class ModelTours:
    """Gives each tour a vehicle of the model, and knows which of them are out of date."""

    def __init__(self, context: Context, vehicles: VehicleRegistry) -> None:
        self._context, self.vehicles = context, vehicles
        self.rows: dict[Tour, TourRow] = {}
        self.by_number: dict[int, Tour] = {}
        self._enrolled: dict[Vehicle, tuple[Settings, list[Tour]]] = {}
        self._outdated: dict[Vehicle, None] = {}
        self._unchecked: dict[Vehicle, None] = {}
        """Those whose settings may have changed."""
        self._expiries: list[tuple[int, int]] = []
        """A heap of times and numbers. An entry counts if its row's `expires` agrees."""
        self._version = -1
        self._model: LiveModel
        self._scales: Scales
        self._network: Network = context.network

    def start_over(self, model: LiveModel, scales: Scales) -> None:
        """Move to a new, empty model."""
        for row in self.rows.values():
            if row.start_place is not None:
                self._network.release(row.start_place)
        self._model, self._scales, self._network = model, scales, self._context.network
        self.rows, self.by_number, self._enrolled = {}, {}, {}
        self._expiries, self._version = [], -1

    def outdate(self, vehicle: Vehicle) -> None:
        """Have the vehicle written again before the next insertion."""
        self._outdated[vehicle] = self._unchecked[vehicle] = None

    def enrol(self) -> bool:
        """Add and remove tours as vehicles and shifts have come and gone. True if any have."""
        unchecked, self._unchecked, changed = self._unchecked, {}, False
        if self._version != self.vehicles.version:
            self._version = self.vehicles.version
            unchecked = dict.fromkeys((*self._enrolled, *self.vehicles))
        for vehicle in unchecked:
            active = self.vehicles.active.get(vehicle.id) is vehicle
            settings, before = self._enrolled.get(vehicle, (None, []))
            if settings is not (vehicle.settings if active else None):
                self._enrol(vehicle, before, tours_of(vehicle) if active else [])
                changed = True
        return changed

    def of(self, vehicle: Vehicle) -> list[Tour]:
        """Those of the vehicle's tours that are in the model."""
        return self._enrolled[vehicle][1] if vehicle in self._enrolled else []

    def take_outdated(self) -> list[Tour]:
        """The tours that must be written before an insertion."""
        while self._expiries and self._expiries[0][0] <= self._context.now:
            time, number = heapq.heappop(self._expiries)
            if (tour := self.by_number.get(number)) and self.rows[tour].expires == time:
                self.rows[tour].expires = NEVER
                self._outdated[vehicle_of(tour)] = None
        outdated, self._outdated = self._outdated, {}
        return [tour for vehicle in outdated for tour in self.of(vehicle)]

    def write(self, tour: Tour, route: Route, *, reopen: bool, moved: bool) -> bool:
        """Write the tour as of now, with this route. Returns whether its state has changed.

        `moved` says that its place may lie elsewhere under the same number.
        """
        context, model, row = self._context, self._model, self.rows[tour]
        collection = None
        if isinstance(tour, Vehicle):
            row.state = state = start_state_of(context, tour, route)
            collection = collection_columns(context, self._scales, tour, state)
            if not tour.settings.later_shifts:
                self._outdated.pop(tour, None)
        else:
            row.state = state = fresh_start(context, tour, row.state.place)
        columns = state_columns(context, self._scales, tour, state, route)
        columns["closed"] = not (is_on_duty if reopen else takes_work)(context, tour)
        entries = [stop.slot for stop in route]
        if (end := vehicle_of(tour).settings.end) and end in route:
            self._write_stays(row, route, end, entries)
            columns["max_stops"] = min(columns["max_stops"] + route.count(end), NO_LIMIT)
        if collection:
            if row.collection is None:
                row.collection = model.add_stop(state.place)
            model.change_stop(row.collection, **collection, vehicle=row.number)
            entries.insert(0, row.collection)
            columns["fixed_stops"] += 1
            columns["max_stops"] = min(columns["max_stops"] + 1, NO_LIMIT)
        elif row.collection is not None:
            model.remove_stop(row.collection)
            row.collection = None
        if state.valid_until != NEVER:
            self._expire(row, max(state.valid_until, context.now + 1))
        changed = model.change_vehicle(row.number, **columns)
        changed |= model.set_route(row.number, entries)
        if moved:
            model.place_moved(row.number)
        return changed

    def _write_stays(self, row: TourRow, route: Route, end: LiveStop, entries: list[int]) -> None:
        """To the solver, a night at a home that is no depot is a visit there."""
        indices = [index for index, stop in enumerate(route) if stop is end]
        while len(row.stays) < len(indices):
            row.stays.append(self._model.add_stop(0, kind=int(Kind.VISIT), earliest=-NO_LIMIT))
        for index, stay in zip(indices, row.stays, strict=False):
            self._model.change_stop(stay, place=end.place)
            entries[index] = stay

    def _expire(self, row: TourRow, time: int) -> None:
        if time < row.expires:
            row.expires = time
            heapq.heappush(self._expiries, (time, row.number))

    def _enrol(self, vehicle: Vehicle, before: list[Tour], tours: list[Tour]) -> None:
        for tour in before:
            if tour is not vehicle or not tours:
                self._remove(self.rows.pop(tour))
        for tour in tours:
            if tour not in self.rows:
                self._add(tour)
            self._model.change_vehicle(
                self.rows[tour].number, **settings_columns(self._context, self._scales, tour)
            )
        self._enrolled[vehicle] = vehicle.settings, tours
        self._outdated[vehicle] = None
        if not tours:
            del self._enrolled[vehicle]

    def _add(self, tour: Tour) -> None:
        held = None
        if isinstance(tour, Vehicle):
            place = tour.progress.place
        else:
            place = held = self._network.add(start_of(self._context, tour.vehicle.spec))
        number = self._model.add_vehicle(0, closed=True)
        self.rows[tour] = TourRow(tour, number, StartState(place, 0), held)
        self.by_number[number] = tour

    def _remove(self, row: TourRow) -> None:
        self._model.remove_vehicle(row.number)
        del self.by_number[row.number]
        for stop in row.stays if row.collection is None else (row.collection, *row.stays):
            self._model.remove_stop(stop)
        if row.start_place is not None:
            self._network.release(row.start_place)
