"""Everything that a live model has been told, and any part of it as a `Problem`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from routestream_solver.live.table import Table
from routestream_solver.problem import NO_LIMIT, NONE, Kind, Problem, Stops, Vehicles

_SPARE_VEHICLE: Final = {"start": 0, "start_depot": NONE, "end_depot": NONE, "closed": True}


class Contents:
    """The stops, vehicles and routes of a live model, and the rest of its problem."""

    def __init__(self, settings: Problem, dimensions: int) -> None:
        self.settings = settings
        """Its own stops, vehicles and `allowed` are not read."""
        self.stops = Table(Stops, dimensions, {"amount": 0}, {"place": 0, "allowed": None})
        self.vehicles = Table(
            Vehicles, dimensions, {"capacity": NO_LIMIT, "load": 0}, _SPARE_VEHICLE
        )
        self.routes: dict[int, list[int]] = {}

    def problem(self, stops: Sequence[int], vehicles: Sequence[int]) -> Problem:
        """A copy of these rows, numbered in the order given."""
        stop_at = numbering(stops, self.stops.size)
        vehicle_at = numbering(vehicles, self.vehicles.size)
        stop_columns = _copy(self.stops, stops, stop_at)
        stop_columns["partner"] = stop_at[stop_columns["partner"]]
        stop_columns["vehicle"] = vehicle_at[stop_columns["vehicle"]]
        groups: dict[frozenset[int], int] = {}
        for stop, members in self.stops.objects["allowed"].items():
            if stop_at[stop] != NONE:
                stop_columns["group"][stop_at[stop]] = groups.setdefault(members, len(groups))
        allowed = np.zeros((len(groups), self.vehicles.size), np.bool_)
        for members, group in groups.items():
            allowed[group, list(members)] = True
        vehicle_columns = _copy(self.vehicles, vehicles, vehicle_at)
        del vehicle_columns["closed"]
        return replace(
            self.settings,
            stops=Stops(**stop_columns),
            vehicles=Vehicles(**vehicle_columns),
            allowed=allowed[:, list(vehicles)],
        )

    def check_stop(self, stop: int) -> str | None:
        """What is wrong between the stop's columns, or between it and its partner."""
        row = self.stops.rows[stop]
        kind, partner = row["kind"], self.stops.rows.get(row["partner"])
        if row["latest"] < row["earliest"]:
            return f"latest[{stop}]: {row['latest']} is before the stop's earliest"
        if kind == Kind.ABOARD and row["vehicle"] == NONE:
            return f"vehicle[{stop}]: {NONE} is no vehicle to be on"
        if kind not in (Kind.SHIPMENT_PICKUP, Kind.SHIPMENT_DELIVERY):
            unwanted = f"partner[{stop}]: {row['partner']} is given, but not in a shipment"
            return None if row["partner"] == NONE else unwanted
        opposite = Kind.SHIPMENT_PICKUP + Kind.SHIPMENT_DELIVERY - kind
        if partner is None or (partner["partner"], partner["kind"]) != (stop, opposite):
            return f"partner[{stop}]: {row['partner']} is not this shipment's other stop"
        return None


def numbering(chosen: Sequence[int], size: int) -> NDArray[np.int64]:
    """Each row's position among the chosen, or `NONE`. Indexed by `NONE`, it gives `NONE`."""
    positions = np.full(size + 1, NONE)
    positions[list(chosen)] = np.arange(len(chosen))
    return positions


def _copy(table: Table, chosen: Sequence[int], positions: NDArray[np.int64]) -> dict[str, Any]:
    rows = np.array(chosen, np.int64)
    columns: dict[str, Any] = {name: column[rows] for name, column in table.columns.items()}
    for name, lists in table.objects.items():
        if table.defaults[name] == ():
            columns[name] = [
                (int(positions[owner]), *item)
                for owner, items in sorted(lists.items())
                if positions[owner] != NONE
                for item in items
            ]
    return columns
