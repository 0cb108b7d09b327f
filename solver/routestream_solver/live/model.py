"""The live model: stops, vehicles and routes that are changed one at a time."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from routestream_solver.live.checks import check, ranges
from routestream_solver.live.contents import Contents, numbering
from routestream_solver.live.insertion import Insertion
from routestream_solver.live.reasons import reason_alone
from routestream_solver.live.routes import LoadedRoutes
from routestream_solver.live.table import Table, Values
from routestream_solver.live.workspace import can_share
from routestream_solver.problem import (
    NONE,
    Depots,
    Matrices,
    Points,
    Problem,
    ProblemError,
    Stops,
    Vehicles,
)
from routestream_solver.solution import Schedule, Violation
from routestream_solver.validation.columns import scalar
from routestream_solver.validation.problem import read_problem

_SETTINGS = {each.name for each in fields(Problem)} - {"stops", "vehicles", "allowed"}


class Snapshot(NamedTuple):
    """A copy of a live model for `solve`, with its stops and vehicles numbered afresh."""

    problem: Problem
    routes: list[list[int]]
    stops: list[int]
    """For each stop of the problem, its number in the model."""
    vehicles: list[int]


class LiveModel:
    """A routing problem and its routes, kept between questions. For one thread at a time.

    Stops and vehicles take the columns of `Stops` and `Vehicles` as keywords, one value each, and
    `gaps` and `breaks` without their owner's number. In place of `group`, a stop's `allowed` is
    the vehicles that may serve it. A `closed` vehicle takes no new stop and is left out of a
    snapshot. Numbers of removed stops and vehicles are used again.
    """

    def __init__(self, travel: Matrices | Points, *, dimensions: int = 1, **settings: Any) -> None:
        """`settings` are the other fields of `Problem`, such as `depots` and `traffic`."""
        blank = Problem(travel, Stops(()), Vehicles(()), Depots())
        self._contents = Contents(blank, scalar("dimensions", dimensions, 1, 1000))
        self._routes = LoadedRoutes(self._contents)
        self.configure(**settings)

    def configure(self, **settings: Any) -> None:
        """Replaces fields of `Problem`. The next question takes time linear in the model's size.

        Travel in `int32` matrices, or in `float64` rows of three coordinates, is read in place, so
        places that no route uses may be changed without a call.
        """
        if unknown := settings.keys() - _SETTINGS:
            raise ProblemError(f"{min(unknown)}: is not a setting of a live model")
        changed = replace(self._contents.settings, **settings)
        arrays, _ = read_problem(changed, None, None)
        if self._contents.vehicles.columns["profile"].max() > len(changed.profiles):
            raise ProblemError("profiles: a vehicle drives by one that would be gone")
        self._contents.settings = changed
        self._places = arrays["matrix_width"] or len(arrays["points"])
        self._depots = arrays["depots"]["place"].tolist()
        self._resized()

    def extend_travel(self, travel: Matrices | Points) -> None:
        """Replaces the travel by one with more places, and the same legs between the old ones."""
        settings = self._contents.settings
        if not (isinstance(travel, Points) and can_share(travel)) or settings.profiles:
            self.configure(travel=travel)
            return
        if (places := len(np.asarray(travel.coordinates))) < self._places:
            raise ProblemError(f"travel: has {places} places, not {self._places} or more")
        self._contents.settings, self._places = replace(settings, travel=travel), places
        self._set_ranges()
        self._routes.share_points(travel)

    def add_stop(self, place: int, **columns: Any) -> int:
        """Adds a stop that is on no route, and returns its number."""
        stop = self._add(self._contents.stops, {"place": place, **columns})
        self._routes.entries.add(stop)
        return stop

    def change_stop(self, stop: int, **columns: Any) -> bool:
        """Changes the named columns, and returns whether any of them had another value.

        A shipment's two stops must agree by the next question.
        """
        return self._change(self._contents.stops, stop, columns)

    def remove_stop(self, stop: int) -> None:
        """Removes a stop. A route that lists it must be set again before the next question."""
        self._remove(self._contents.stops, stop)
        self._routes.entries.remove(stop)

    def add_vehicle(self, start: int, **columns: Any) -> int:
        """Adds a vehicle with an empty route, and returns its number."""
        given = self._with_depots({"start": start, "closed": False, **columns})
        vehicle = self._add(self._contents.vehicles, given)
        self._routes.set(vehicle, [])
        return vehicle

    def change_vehicle(self, vehicle: int, **columns: Any) -> bool:
        """Changes the named columns, and returns whether any of them had another value."""
        return self._change(self._contents.vehicles, vehicle, self._with_depots(columns))

    def remove_vehicle(self, vehicle: int) -> None:
        """Removes a vehicle. Its stops stay in the model, on no route."""
        self._remove(self._contents.vehicles, vehicle)
        self._routes.set(vehicle, [])

    def route(self, vehicle: int) -> list[int]:
        """The route that the vehicle was last given."""
        self._contents.vehicles.row(vehicle)
        return list(self._contents.routes[vehicle])

    def set_route(self, vehicle: int, route: Iterable[int]) -> bool:
        """Gives a vehicle its route, and returns whether it had another.

        No stop may be on two routes at the next insertion or copy.
        """
        self._contents.vehicles.row(vehicle)
        changed = self._routes.set(vehicle, list(route))
        while self._contents.stops.spare < self._routes.depot_stops:
            self._contents.stops.grow()
            self._resized()
        return changed

    def place_moved(self, vehicle: int) -> None:
        """Has the vehicle's legs read again, after the travel of one of its places has changed."""
        self._contents.vehicles.row(vehicle)
        self._routes.outdated.add(vehicle)

    def schedule(self, vehicle: int) -> Schedule:
        """The times and loads along the vehicle's route as it is, feasible or not."""
        self._contents.vehicles.row(vehicle)
        return self._routes.schedule(vehicle, self._routes.checked(vehicle))

    def insert(
        self,
        stops: Iterable[int],
        *,
        vehicles: Collection[int] | None = None,
        now: int | None = None,
        refresh: Callable[[int], bool] | None = None,
    ) -> dict[int, list[int]]:
        """The routes that would change if these stops were inserted, as by `insert`.

        The model keeps its routes until `set_route` is called. Only `vehicles` take stops, if
        given. A fleet that moves need not be restated for each call: no idle vehicle starts before
        `now`, and `refresh` is called once with each vehicle that is about to take a stop. It may
        change that vehicle, and returns whether it did, in which case the choice is made again.
        """
        stops = list(stops)
        for stop in stops:
            self._contents.stops.row(stop)
        for vehicle in vehicles or ():
            self._contents.vehicles.row(vehicle)
        return Insertion(self._contents, self._routes, vehicles, now, refresh).run(stops)

    def reason(self, stop: int, vehicle: int) -> Violation | None:
        """What would keep the vehicle from serving the stop's request if it had no other work."""
        self._contents.stops.row(stop)
        self._contents.vehicles.row(vehicle)
        return reason_alone(self._contents, self._routes, stop, vehicle)

    def snapshot(self, unplanned: Sequence[int] = ()) -> Snapshot:
        """The open vehicles, their routes and these other stops. Only `travel` is not copied."""
        contents = self._contents
        self._routes.check_stops()
        vehicles = [n for n, row in sorted(contents.vehicles.rows.items()) if not row["closed"]]
        routes = [self._routes.checked(vehicle) for vehicle in vehicles]
        stops = [entry for route in routes for entry in route if entry >= 0]
        if len(set(stops)) < len(stops):
            raise ProblemError("routes: a stop is planned more than once")
        takers = {NONE, *vehicles}
        stops += [stop for stop in unplanned if contents.stops.row(stop)["vehicle"] in takers]
        depots = np.arange(-len(self._depots), 0)
        renumbered = [*numbering(stops, contents.stops.size).tolist(), *depots.tolist()]
        routes = [[renumbered[entry] for entry in route] for route in routes]
        return Snapshot(contents.problem(stops, vehicles), routes, stops, vehicles)

    def _set_ranges(self) -> None:
        stops, vehicles = self._contents.stops, self._contents.vehicles
        self._ranges = ranges(self._places, len(self._depots), stops.size, vehicles.size)
        self._ranges["profile"] = 0, len(self._contents.settings.profiles)

    def _resized(self) -> None:
        self._set_ranges()
        self._routes.entries = {*self._contents.stops.rows, *range(-len(self._depots), 0)}
        self._routes.discard_workspace()

    def _with_depots(self, columns: dict[str, Any]) -> dict[str, Any]:
        """As in `Vehicles`, a start or an end at a depot's place is at that depot."""
        for name, depot in (("start", "start_depot"), ("end", "end_depot")):
            if name in columns and columns.get(depot) is None:
                place = columns[name]
                columns[depot] = self._depots.index(place) if place in self._depots else NONE
        return columns

    def _add(self, table: Table, values: Values) -> int:
        if table.spare <= (self._routes.depot_stops if table is self._contents.stops else 0):
            table.grow()
            self._resized()
        changes = table.changes(table.defaults, values)
        check(table, changes, self._ranges)
        number = table.add()
        self._routes.write(table, number, changes)
        return number

    def _change(self, table: Table, number: int, values: Values) -> bool:
        changes = table.changes(table.row(number), values)
        if changes:
            check(table, changes, self._ranges)
            self._routes.write(table, number, changes)
        return bool(changes)

    def _remove(self, table: Table, number: int) -> None:
        self._routes.write(table, number, table.changes(table.row(number), table.defaults))
        table.remove(number)
