"""The solver's workspace for a live model: built once with spare rows, and then written in place.

A column is written to the field of the same name in the kernels' records, or to where `_ALIASES`
says. A change that cannot be made in place is declined, and the model builds a new workspace.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from routestream_solver.engine import Engine
from routestream_solver.entry import Task, compile_kernels, perform
from routestream_solver.jit.rows import dtype_of, zeros
from routestream_solver.jit.structs import table_of
from routestream_solver.live.contents import Contents
from routestream_solver.live.kernels import Call, Live
from routestream_solver.live.table import Table, Values
from routestream_solver.plan.records import REMOVED, Gap, Point, VehicleType
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE, Points
from routestream_solver.validation.columns import Arrays
from routestream_solver.validation.problem import read_problem
from routestream_solver.validation.traits import check_range

_ALIASES: Final[dict[str, dict[str, list[tuple[str, Any, Any]]]]] = {
    "stops": {
        "place": [("nodes", "place", "stops")],
        "latest": [("needs", "limit", "stops"), ("stops", "due", "stops")],
        "amount": [("amounts", None, None)],
    },
    "vehicles": {
        "start": [("nodes", "place", "starts")],
        "end": [("nodes", "place", "ends")],
        "start_depot": [("stops", "depot", "starts")],
        "end_depot": [("stops", "depot", "ends")],
        "start_time": [("needs", "earliest", "starts")],
        "end_time": [("needs", "limit", "ends"), ("stops", "due", "ends")],
        "capacity": [("capacities", None, None)],
        "load": [("start_loads", None, None)],
    },
}
"""By table and column: the array, its field, and which of the nodes."""
_NEVER_TRAITS: Final = frozenset(
    """place kind partner depot vehicle accepted prize amount service earliest ready start end
    start_depot end_depot start_time capacity load max_reloads under_way set_up worked fixed_stops
    closed""".split()  # noqa: SIM905
)
"""Columns that switch on nothing that a live workspace does not always have."""


class LiveWorkspace:
    """The kernels' arrays for a model's contents, with every route empty at first."""

    def __init__(self, contents: Contents) -> None:
        compile_kernels()
        self._contents = contents
        self.arrays = arrays = _read(contents)
        self._gaps_used = len(arrays["gaps"])
        arrays["gaps"] = _doubled(arrays["gaps"]) if self._gaps_used else zeros(Gap, 0)
        self._breaks_used = len(arrays["breaks"])
        for name in ("breaks", "break_rows"):
            arrays[name] = _doubled(arrays[name])
        allowed = contents.stops.objects["allowed"]
        self._groups = {each: int(arrays["stops"]["group"][s]) for s, each in allowed.items()}
        arrays["allowed"] = _doubled(arrays["allowed"])
        engine = Engine.around(arrays, scheduling=True)
        engine.do(Task.LOAD)
        engine.state["pooled"] = 0
        for name in ("nodes", "kept_nodes"):
            arrays[name]["route"][: arrays["stop_count"]] = REMOVED
        self._live = _live_arrays(arrays)
        self._make_tables()
        self._targets = {
            table.name: dict(self._locate(table)) for table in (contents.stops, contents.vehicles)
        }
        self._call = self._live["call"].view(np.int64).data
        self.route_of = arrays["nodes"]["route"]
        """By stop: the route that it is loaded on, or a negative number."""
        self.offered = self._live["offered"]

    def write(self, table: Table, number: int, changes: Values) -> bool:
        """Writes a row's changes in place. False if one of them needs a new workspace."""
        targets = self._targets[table.name]
        for name, value in changes.items():
            if name in targets:
                cells, ceiling = targets[name]
                if ceiling is not None and not ceiling(value):
                    return False
                for column in cells:
                    column[number] = value
            elif name == "breaks":
                if not self._write_breaks(number, value):
                    return False
            elif not self._write_object(name, number, value):
                return False
        return True

    def share_points(self, travel: Points) -> None:
        """Reads these coordinates from now on, where they are."""
        self.arrays["points"] = _as_records(travel)
        self._make_tables()

    def perform(self, operation: int, **arguments: int) -> None:
        """Runs an operation of the kernels with these fields of `Call`."""
        self._call[_CALL["operation"]] = operation
        for name, value in arguments.items():
            self._call[_CALL[name]] = value
        perform(self._addresses[0], Task.LIVE, self._addresses[1])

    def result(self, name: str) -> int:
        """A field of `Call`, as the last operation left it."""
        return int(self._call[_CALL[name]])

    def evicted(self) -> list[int]:
        """The routes that the last operation emptied to take their stops."""
        count = self.result("evicted")
        return self._live["evicted"][:count].tolist() if count else []

    def _make_tables(self) -> None:
        self._tables = table_of(Workspace, self.arrays), table_of(Live, self._live)
        self._addresses = [table.ctypes.data for table in self._tables]

    def _locate(self, table: Table) -> Iterator[tuple[str, tuple[list[NDArray[Any]], Any]]]:
        """Each column's cells, filled with it as given, and the test of what else they can hold."""
        arrays = self.arrays | self._live
        stops, fleet = arrays["stop_count"], arrays["vehicle_count"]
        spans = {
            "stops": slice(stops),
            "starts": slice(stops, stops + fleet),
            "ends": slice(stops + fleet, stops + 2 * fleet),
            None: slice(None),
        }
        records: list[tuple[str, Any]] = [("needs", "stops"), ("stops", "stops")]
        if table is self._contents.vehicles:
            records = [("vehicles", None)]
        for name, column in table.columns.items():
            named = [
                (array, name, at) for array, at in records if name in arrays[array].dtype.names
            ]
            places = _ALIASES[table.name].get(name, named)
            cells = [
                (arrays[a][field] if field else arrays[a])[spans[at]] for a, field, at in places
            ]
            if cells and name != "group":
                for each in cells:
                    each[:] = column
                yield name, (cells, _fits_traits(name, column, table.defaults[name]))

    def _write_breaks(self, vehicle: int, breaks: Sequence[tuple[int, int, int]]) -> bool:
        arrays, first = self.arrays, self._breaks_used
        end = first + len(breaks)
        if end > len(arrays["breaks"]) or len(breaks) >= arrays["break_states"]:
            return False
        order = sorted(range(len(breaks)), key=lambda row: (breaks[row][1], breaks[row][0]))
        for at, row in enumerate(order, first):
            record, arrays["break_rows"][at] = arrays["breaks"][at], first + row
            record["earliest"], record["latest"], record["duration"] = breaks[row]
        record = self._live["vehicles"][vehicle]
        record["first_break"], record["end_break"], self._breaks_used = first, end, end
        return True

    def _write_object(self, name: str, stop: int, value: Any) -> bool:
        row = self._live["stops"][stop : stop + 1]
        if name == "allowed":
            if value is not None and value not in self._groups:
                if len(self._groups) == len(self.arrays["allowed"]):
                    return False
                self.arrays["allowed"][len(self._groups), list(value)] = True
                self._groups[value] = len(self._groups)
            row["group"] = self._groups.get(value, NONE)
            return True
        end = self._gaps_used + len(value)
        if end > len(self.arrays["gaps"]):
            return False
        if value:
            self.arrays["gaps"][self._gaps_used : end] = list(value)
        row["first_gap"], row["end_gap"], self._gaps_used = self._gaps_used, end, end
        return True


_CALL: Final = {name: index for index, name in enumerate(dtype_of(Call).names or ())}


def _fits_traits(name: str, column: NDArray[Any], default: Any) -> Any:
    """A test that a value needs no feature, and no range of cost, that the workspace lacks."""
    if name in _NEVER_TRAITS:
        return None
    if name == "setup" or name.endswith("_cost"):
        return float(column.max()).__ge__ if (column != default).any() else float(default).__eq__
    return None if (column != default).any() else float(default).__eq__


def _read(contents: Contents) -> Arrays:
    stops, fleet = contents.stops.size, contents.vehicles.size
    problem = contents.problem(range(stops), range(fleet))
    # With reloads for all there is a spare node for any depot stop that a route may get.
    vehicles = replace(problem.vehicles, max_reloads=stops)
    arrays, _ = read_problem(replace(problem, vehicles=vehicles), None, None)
    check_range(arrays, read_matrices=False)
    arrays.update(rich=True, timed=True)
    arrays["vehicles"]["closed"] = contents.vehicles.columns["closed"]
    if isinstance(problem.travel, Points) and can_share(problem.travel):
        arrays["points"] = _as_records(problem.travel)
    for profile, travel in zip(arrays["profiles"], problem.profiles, strict=True):
        if isinstance(travel, Points) and can_share(travel):
            profile["points"] = np.asarray(travel.coordinates).ctypes.data
    # Any vehicle may come to differ from the others, so each is a type of its own.
    arrays["vehicle_types"] = types = zeros(VehicleType, fleet)
    numbers = np.arange(fleet, dtype=np.int32)
    types["first"] = arrays["vehicles"]["vehicle_type"] = arrays["vehicles"]["slot"] = numbers
    arrays.update(members=numbers, type_count=fleet)
    return arrays


def can_share(travel: Points) -> bool:
    """Whether the kernels can read these coordinates where they are."""
    given = travel.coordinates
    if not isinstance(given, np.ndarray):
        return False
    return given.dtype == np.float64 and given.shape[1:] == (3,) and given.flags.c_contiguous


def _as_records(travel: Points) -> NDArray[Any]:
    return np.asarray(travel.coordinates).view(dtype_of(Point)).reshape(-1)


def _live_arrays(arrays: Arrays) -> Arrays:
    fleet = arrays["vehicle_count"]
    return {
        **{name: arrays[name].copy() for name in ("needs", "stops", "vehicles")},
        "offered": np.zeros(fleet, np.bool_),
        "evicted": np.zeros(fleet, np.int64),
        "call": zeros(Call, 1),
    }


def _doubled(array: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([array, np.zeros((len(array) + 16, *array.shape[1:]), array.dtype)])
