"""Some of a fleet's routes, and requests to add to them, put as a problem for the solver."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route
from routestream.dispatch.model.units import DAY, HORIZON, NEVER
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.start_state import start_state_of
from routestream.dispatch.planning.vehicle_columns import VehicleColumns
from routestream_solver.problem import NO_LIMIT, NONE, REQUIRED, Depots, Kind, Problem, Stops

_LONG_AGO: Final = -400 * DAY
_ALL_PRIZES: Final = 2**60
_FAR_AHEAD: Final = NO_LIMIT // 8

Columns = dict[str, NDArray[Any]]


class ProblemBuilder:
    """Shares nothing that changes with the plan, if `detached`. Times count from `origin`."""

    def __init__(
        self,
        planner: Planner,
        routes: Mapping[Vehicle, Route],
        loose: Sequence[LiveRequest] = (),
        *,
        detached: bool = False,
        guesses: Sequence[Mapping[str, Any]] = (),
        change_cost: int = 0,
    ) -> None:
        planner.refresh_scaling()
        self.origin = planner.context.now
        self.vehicles = list(routes)
        self.start_states = [
            start_state_of(planner.context, vehicle, route) for vehicle, route in routes.items()
        ]
        self.fleet = VehicleColumns(planner, routes, self.start_states)
        self._depots = list(planner.context.depots.values())
        self.stops = [stop for route in routes.values() for stop in route if stop.request]
        self.stops += [stop for request in loose for stop in _free_stops(request)]
        self.routes = self._numbered(routes)
        columns = self._read(planner)
        allowed = self._allowed(columns)
        gaps = self._gaps(columns)
        prices = planner.prices
        _set_prizes(columns, 4 * prices.late_stop)
        self._add_collections(columns)
        append_rows(columns, guesses)
        self.problem = Problem(
            planner.context.network.snapshot() if detached else planner.context.network.view(),
            Stops(**columns, gaps=gaps),
            self.fleet.vehicles,
            Depots([each.place for each in self._depots], [each.service for each in self._depots]),
            allowed,
            [
                (self._relative(start), self._relative(end), factor)
                for start, end, factor in planner.context.traffic.after(planner.context.now - DAY)
                if start - self.origin < _FAR_AHEAD
            ],
            change_cost=change_cost,
            balance_cost=prices.balance,
            late_stop_cost=prices.late_stop,
            late_time_cost=prices.late_time,
            kilometre_cost=prices.kilometre,
        )

    def stop_at(self, entry: int) -> LiveStop | None:
        """The stop that an entry of the solver's routes stands for, if it is a real one."""
        if entry < 0:
            return self._depots[~entry]
        return self.stops[entry] if entry < len(self.stops) else None

    def changes(self, routes: Sequence[Sequence[int]]) -> dict[Vehicle, Route]:
        """Those of the solver's routes that differ from the builder's."""
        return {
            vehicle: [stop for stop in map(self.stop_at, route) if stop is not None]
            for vehicle, route, before in zip(self.vehicles, routes, self.routes, strict=True)
            if route != before
        }

    def _request(self, row: int) -> LiveRequest:
        request = self.stops[row].request
        assert request is not None
        return request

    def _numbered(self, routes: Mapping[Vehicle, Route]) -> list[list[int]]:
        numbers = iter(range(len(self.stops)))
        return [[next(numbers) if s.request else s.slot for s in each] for each in routes.values()]

    def _relative(self, time: int) -> int:
        return min(max(time - self.origin, _LONG_AGO), _FAR_AHEAD)

    def _read(self, planner: Planner) -> Columns:
        slots = np.array([stop.slot for stop in self.stops], np.int64)
        columns = planner.columns.read(slots)
        open_ended = columns["latest"] == NEVER
        for name in ("earliest", "latest", "ready"):
            columns[name] = np.clip(columns[name] - self.origin, _LONG_AGO, _FAR_AHEAD)
        columns["latest"][open_ended] = NO_LIMIT
        columns["accepted"] = columns["accepted"].astype(bool)
        if (paired := columns["partner"] != NONE).any():
            numbers = np.full(len(planner.columns), NONE)
            numbers[slots] = np.arange(len(slots))
            columns["partner"][paired] = numbers[columns["partner"][paired]]
        columns["vehicle"] = np.full(len(slots), NONE)
        if aboard := np.flatnonzero(columns["kind"] == Kind.ABOARD).tolist():
            number_of: dict[Vehicle | None, int]
            number_of = {vehicle: number for number, vehicle in enumerate(self.vehicles)}
            carriers = (self._request(row).vehicle for row in aboard)
            columns["vehicle"][aboard] = [number_of[vehicle] for vehicle in carriers]
        return columns

    def _allowed(self, columns: Columns) -> NDArray[np.bool_] | None:
        """One group for each mix of skills, lock and refusals that is in use."""
        columns["group"] = np.full(len(self.stops), NONE)
        groups: dict[object, int] = {}
        rows: list[list[bool]] = []
        for row in np.flatnonzero(columns.pop("restricted")).tolist():
            request = self._request(row)
            key = (*request.spec.skills, request.locked_to, request.refused_by)
            if key not in groups:
                groups[key] = len(rows)
                rows.append([request.allows(vehicle) for vehicle in self.vehicles])
            columns["group"][row] = groups[key]
        return np.array(rows, bool) if rows else None

    def _gaps(self, columns: Columns) -> list[tuple[int, int, int]]:
        """Also takes away the later windows that open beyond the horizon."""
        gaps = []
        for row in np.flatnonzero(columns.pop("has_gaps")).tolist():
            for (_, closes), (reopens, _) in pairwise(self.stops[row].windows):
                if reopens > self.origin + HORIZON:
                    columns["latest"][row] = self._relative(closes)
                    break
                if self._relative(closes) < self._relative(reopens):
                    gaps.append((row, self._relative(closes), self._relative(reopens)))
        return gaps

    def _add_collections(self, columns: Columns) -> None:
        """Goods collected earlier must still reach their depot.

        An empty pickup, fixed where the vehicle stands, makes the solver see to that.
        """
        rows: list[dict[str, int]] = []
        for number, depot in self.fleet.collections.items():
            self.routes[number].insert(0, len(self.stops) + len(rows))
            place = self.start_states[number].place
            rows.append({"place": place, "kind": Kind.PICKUP, "depot": depot, "vehicle": number})
        append_rows(columns, rows, accepted=True, prize=REQUIRED)


def append_rows(columns: Columns, rows: Sequence[Mapping[str, Any]], **common: Any) -> None:
    """Add stops that belong to no request. What a row leaves out is free of constraint."""
    if not rows:
        return
    blank = {"earliest": _LONG_AGO, "ready": _LONG_AGO, "latest": NO_LIMIT}
    blank |= dict.fromkeys(("partner", "depot", "vehicle", "group"), NONE) | common
    for name, column in columns.items():
        more = np.zeros((len(rows), *column.shape[1:]), column.dtype)
        for index, row in enumerate(rows):
            more[index] = row.get(name, blank.get(name, 0))
        columns[name] = np.concatenate([column, more])


def _free_stops(request: LiveRequest) -> Route:
    head = request.vehicle.progress.current_stop if request.vehicle else None
    return [stop for stop in request.stops if stop is not head]


def _set_prizes(columns: Columns, base: int) -> None:
    """Every request is required, unless work not yet accepted differs in priority."""
    weights = np.where(columns["accepted"], 0, columns.pop("priority") + 1)
    waiting = weights[weights > 0]
    columns["prize"] = np.full(len(weights), REQUIRED)
    if waiting.size and waiting.min() != waiting.max():
        columns["prize"][weights > 0] = _prizes(waiting, base)


def _prizes(weights: NDArray[np.int64], base: int) -> NDArray[np.int64]:
    """Each outweighs all lower ones together, or if that would overflow, goes by its weight."""
    _, levels, counts = np.unique(weights, return_inverse=True, return_counts=True)
    prizes, total = [], 0
    for count in counts.tolist():
        prizes.append(total + base)
        total += count * prizes[-1]
    if total <= _ALL_PRIZES:
        return np.array(prizes, np.int64)[levels]
    return weights * min(base, _ALL_PRIZES // int(weights.sum()))
