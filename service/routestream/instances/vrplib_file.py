"""The meaning of a VRPLIB file, with the keys that PyVRP added for fleets, depots and reloads."""

from collections.abc import Sequence

import numpy as np

from routestream.instances.instance import Fleet, Floats, Instance, Nodes
from routestream.instances.lines import (
    MOST_VEHICLES,
    Line,
    refuse_backward,
    refuse_negative,
)
from routestream.instances.sections import Sections
from routestream.instances.solomon import pair_up

_KEYS = """
    NAME COMMENT TYPE BEST_KNOWN DISPLAY_DATA DISPLAY_DATA_TYPE NODE_COORD_TYPE
    DIMENSION DEPOT NODE_COORD EDGE_WEIGHT EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT
    DEMAND TIME_WINDOW SERVICE_TIME RELEASE_TIME PRIZE PICKUP_AND_DELIVERY
    VEHICLES CAPACITY DISTANCE VEHICLES_DEPOT VEHICLES_FIXED_COST VEHICLES_UNIT_DISTANCE_COST
    VEHICLES_MAX_DISTANCE VEHICLES_MAX_DURATION VEHICLES_RELOAD_DEPOT VEHICLES_MAX_RELOADS
"""
_MOST_NODES = 10_000_000
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
}


def parse_vrplib(lines: Sequence[Line], name: str) -> Instance:
    """Parses the VRPLIB format."""
    file = Sections(lines, _KEYS.split())
    size = file.count("DIMENSION", _MOST_NODES)
    if size is None:
        raise file.missing("DIMENSION")
    weights = _weights(file, size)
    if weights is None and "NODE_COORD" not in file:
        raise file.missing("NODE_COORD_SECTION and no EDGE_WEIGHT_SECTION")
    coordinates = file.table("NODE_COORD", size, 2)[0] if "NODE_COORD" in file else None
    demand, service = file.columns("DEMAND", size, 0), file.column("SERVICE_TIME", size, 0)
    windows, pickup_of = np.tile([0, np.inf], (size, 1)), None
    if "PICKUP_AND_DELIVERY" in file:
        rows, row_lines = file.table("PICKUP_AND_DELIVERY", size, 6)
        demand, windows, service = rows[:, :1], rows[:, 1:3], rows[:, 3]
        pickup_of = pair_up(rows[:, 0], rows[:, 4:], row_lines, first=1)
        refuse_backward(windows, row_lines)
        refuse_negative(service, row_lines, "the service time")
    elif "CAPACITY" in file and "DEMAND" not in file:
        raise file.missing("DEMAND_SECTION, although it has a CAPACITY; is it cut short?")
    elif "TIME_WINDOW" in file:
        windows, row_lines = file.table("TIME_WINDOW", size, 2)
        refuse_backward(windows, row_lines)
    elif "TW" in file.word("TYPE", ""):
        raise file.missing("TIME_WINDOW_SECTION, although its TYPE has windows; is it cut short?")
    depots = _depots(file, size)
    fleet = _fleet(file, depots, max(size - len(depots), 1), demand.shape[1])
    release, prize = file.column("RELEASE_TIME", size, 0), file.column("PRIZE", size, 0)
    return Instance(
        name,
        fleet,
        depots,
        demand,
        windows,
        service,
        coordinates,
        weights,
        release,
        prize,
        pickup_of,
    )


def _weights(file: Sections, size: int) -> Floats | None:
    kind = file.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if "EDGE_WEIGHT" in file else "EUC_2D")
    if kind in ("EUC_2D", "EXACT_2D"):
        return None
    if kind != "EXPLICIT":
        raise file.headings["EDGE_WEIGHT_TYPE"].error(
            f"{kind} is not supported; use EUC_2D or EXPLICIT"
        )
    if "EDGE_WEIGHT" not in file.rows:
        raise file.missing("EDGE_WEIGHT_SECTION")
    layout = file.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        cause = f"{layout} is not supported; use FULL_MATRIX, {', '.join(_TRIANGLES)}"
        raise file.headings["EDGE_WEIGHT_FORMAT"].error(cause)
    values: list[float] = []
    for line in file.rows["EDGE_WEIGHT"]:
        values += (row := line.numbers())
        if min(row) < 0:
            raise line.error("an edge weight is negative")
    side = size - abs(_TRIANGLES[layout][1]) if layout in _TRIANGLES else 0
    needed = side * (side + 1) // 2 if layout in _TRIANGLES else size * size
    if len(values) != needed:
        cause = f"{len(values)} weights follow, but {layout} needs {needed} for {size} nodes"
        raise file.headings["EDGE_WEIGHT"].error(cause)
    if layout in _TRIANGLES:
        indices, diagonal = _TRIANGLES[layout]
        rows, columns = indices(size, diagonal)
        weights = np.zeros((size, size))
        weights[rows, columns] = weights[columns, rows] = values
    else:
        weights = np.array(values).reshape(size, size)
    np.fill_diagonal(weights, 0)
    return weights


def _depots(file: Sections, size: int) -> Nodes:
    if "DEPOT" in file and "DEPOT" not in file.rows:
        raise file.headings["DEPOT"].error("must be DEPOT_SECTION, with the depots below it")
    nodes = {
        line.whole(number, "the depot", 1, size) - 1
        for line in file.rows.get("DEPOT", [])
        for number in line.numbers()
        if number != -1
    }
    return np.array(sorted(nodes) or [0], dtype=np.int64)


def _fleet(file: Sections, depots: Nodes, customers: int, dimensions: int) -> Fleet:
    size = file.count("VEHICLES", MOST_VEHICLES) or customers
    capacity = file.columns("CAPACITY", size, np.inf)
    if "CAPACITY" in file and capacity.shape[1] != dimensions:
        cause = f"CAPACITY has {capacity.shape[1]} dimensions, but the demands have {dimensions}"
        raise file.headings["CAPACITY"].error(cause)
    home = file.column("VEHICLES_DEPOT", size, depots[0] + 1) - 1
    for vehicle in np.flatnonzero(~np.isin(home, depots))[:1]:
        cause = f"vehicle {vehicle + 1} is at node {home[vehicle] + 1:g}, which is not a depot"
        raise file.headings["VEHICLES_DEPOT"].error(cause)
    reloads = np.zeros(size)
    if "VEHICLES_RELOAD_DEPOT" in file:
        allowed = np.sort(file.columns("VEHICLES_RELOAD_DEPOT", size, 0)) - 1
        if allowed.shape[1] != len(depots) or (allowed != depots).any():
            cause = "reloading at only some depots is not supported; list all for every vehicle"
            raise file.headings["VEHICLES_RELOAD_DEPOT"].error(cause)
        reloads = file.column("VEHICLES_MAX_RELOADS", size, np.inf)
    return Fleet(
        depot=home.astype(np.int64),
        capacity=np.broadcast_to(capacity, (size, dimensions)),
        fixed_cost=file.column("VEHICLES_FIXED_COST", size, 0),
        distance_cost=file.column("VEHICLES_UNIT_DISTANCE_COST", size, 1),
        max_distance=file.column("VEHICLES_MAX_DISTANCE", size, np.inf),
        # In the sets that have it, DISTANCE bounds driving and service together.
        max_duration=np.minimum(
            file.column("VEHICLES_MAX_DURATION", size, np.inf),
            file.column("DISTANCE", size, np.inf),
        ),
        max_reloads=reloads,
    )
