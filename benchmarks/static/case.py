"""An instance as the checker and the rivals see it. None of routestream's code reads it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import vrplib
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Rounding = Literal["none", "nearest", "dimacs"]
Routes = list[list[int]]
"""The nodes of each vehicle's route, without its two ends."""

WHOLE = {"none": 1000, "nearest": 1, "dimacs": 10}
"""The rivals take whole numbers. These are the scales that PyVRP documents for each rounding."""


class Van(NamedTuple):
    depot: int
    capacity: float
    fixed_cost: float
    distance_cost: float
    max_duration: float
    reloads: bool


@dataclass(frozen=True)
class Case:
    """The depots are the first nodes."""

    path: Path
    rounding: Rounding
    depots: int
    vans: list[Van]
    coordinates: Floats
    weights: Floats | None
    demand: Floats
    windows: Floats
    service: Floats
    release: Floats
    shipments: list[tuple[int, int]]
    """Pickup and delivery. An instance that has them is solved for the fewest vehicles first."""

    @property
    def customers(self) -> range:
        return range(self.depots, len(self.demand))

    @property
    def has_windows(self) -> bool:
        return bool(np.isfinite(self.windows).all())

    def legs(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        if self.weights is not None:
            return self.weights[starts, ends]
        lengths = np.sqrt(((self.coordinates[starts] - self.coordinates[ends]) ** 2).sum(axis=-1))
        if self.rounding == "none":
            return lengths
        return np.floor(lengths * 10) / 10 if self.rounding == "dimacs" else np.floor(lengths + 0.5)

    def whole(self, values: ArrayLike, most: int = 2**40) -> Any:
        """As plain integers on the rivals' scale."""
        scaled = np.rint(np.asarray(values, dtype=float) * WHOLE[self.rounding])
        return np.minimum(scaled, most).astype(np.int64).tolist()

    @cached_property
    def matrix(self) -> NDArray[np.int64]:
        nodes = np.arange(len(self.demand))
        return np.rint(self.legs(nodes[:, None], nodes) * WHOLE[self.rounding]).astype(np.int64)

    @cached_property
    def kinds(self) -> dict[Van, list[int]]:
        """The numbers of the vehicles of each kind."""
        kinds: dict[Van, list[int]] = {}
        for number, van in enumerate(self.vans):
            kinds.setdefault(van, []).append(number)
        return kinds

    def fixed_cost(self, van: Van) -> int:
        """On the rivals' scale. For the fewest vehicles, it exceeds what one more could save."""
        return int(self.whole(van.fixed_cost + (1000 if self.shipments else 0)))


def read_case(path: Path, rounding: Rounding) -> Case:
    with path.open() as file:
        first = file.readline()
    if len(first.split()) == 3 and first.split()[0].isdigit():
        data = _li_lim(path, first)
    elif path.parent.name == "sartori":
        data = _sartori(path)
    else:
        layout = "vrplib" if ":" in first else "solomon"
        data = vrplib.read_instance(path, layout, compute_edge_weights=False)
    nodes = len(data["demand"])
    depots = len(data.get("depot", [0]))
    fleet = data.get("vehicles", nodes - depots)

    def column(key: str, size: int, default: float) -> Floats:
        return np.broadcast_to(data.get(key, default), size).astype(float)

    vans = [
        Van(int(depot) - 1, capacity, fixed, rate, longest, "vehicles_reload_depot" in data)
        for depot, capacity, fixed, rate, longest in zip(
            column("vehicles_depot", fleet, 1).tolist(),
            column("capacity", fleet, np.inf).tolist(),
            column("vehicles_fixed_cost", fleet, 0).tolist(),
            column("vehicles_unit_distance_cost", fleet, 1).tolist(),
            column("vehicles_max_duration", fleet, np.inf).tolist(),
            strict=True,
        )
    ]
    service = column("service_time", nodes, 0)
    service[:depots] = 0
    return Case(
        path,
        rounding,
        depots,
        vans,
        coordinates=np.asarray(data["node_coord"], dtype=float),
        weights=data["edge_weight"].astype(float) if "edge_weight" in data else None,
        demand=column("demand", nodes, 0),
        windows=np.broadcast_to(data.get("time_window", (0, np.inf)), (nodes, 2)).astype(float),
        service=service,
        release=column("release_time", nodes, 0),
        shipments=data.get("shipments", []),
    )


def _li_lim(path: Path, first: str) -> dict[str, Any]:
    vehicles, capacity = first.split()[:2]
    return _shipments(np.loadtxt(path, skiprows=1), int(vehicles), float(capacity))


def _sartori(path: Path) -> dict[str, Any]:
    header, _, rest = path.read_text().partition("NODES\n")
    nodes, _, edges = rest.replace("EOF", "").partition("EDGES\n")
    rows = np.loadtxt(nodes.splitlines())
    data = _shipments(rows, len(rows) // 2, float(header.partition("CAPACITY:")[2].split()[0]))
    return data | {"edge_weight": np.loadtxt(edges.splitlines())}


def _shipments(rows: Floats, vehicles: int, capacity: float) -> dict[str, Any]:
    return {
        "vehicles": vehicles,
        "capacity": capacity,
        "node_coord": rows[:, 1:3],
        "demand": rows[:, 3],
        "time_window": rows[:, 4:6],
        "service_time": rows[:, 6],
        "shipments": [(int(row[0]), int(row[8])) for row in rows if row[8]],
    }
