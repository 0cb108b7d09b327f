"""Solomon's layout, and Li & Lim's, which adds shipments to it and drops its headings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routestream.instances.instance import Fleet, Floats, Instance, Nodes
from routestream.instances.lines import (
    MOST_VEHICLES,
    Line,
    numbered_rows,
    refuse_backward,
    refuse_negative,
)

_COLUMNS = "number, x, y, demand, ready time, due date, service time"


def parse_solomon(lines: Sequence[Line], name: str) -> Instance:
    """Parses Solomon's format. The dynamic sets' last column, of reveal times, is ignored."""
    start = next((i for i, line in enumerate(lines) if line.text.upper().startswith("CUST")), 0)
    fleet = [line for line in lines[:start] if line.is_numeric and len(line.text.split()) == 2]
    if not fleet:
        raise lines[start].error("a line with the vehicles' NUMBER and CAPACITY must come first")
    first = next((i for i in range(start, len(lines)) if lines[i].is_numeric), len(lines))
    dynamic = any("AVAIL" in line.text.upper() for line in lines[start:first])
    rows, row_lines = numbered_rows(lines[first:], 0, 6 + dynamic, _COLUMNS + ", reveal" * dynamic)
    refuse_negative(rows[:, 2], row_lines, "the demand")
    return _instance(name, fleet[-1], rows, row_lines)


def parse_li_lim(lines: Sequence[Line], name: str) -> Instance:
    """Parses Li and Lim's format for pickups and deliveries."""
    return parse_shipments(name, lines[0], lines[1:])


def parse_shipments(name: str, fleet: Line, nodes: Sequence[Line]) -> Instance:
    """Parses Li and Lim's rows of nodes. `fleet` has the number of vehicles and their capacity."""
    rows, row_lines = numbered_rows(nodes, 0, 8, f"{_COLUMNS}, pickup, delivery")
    instance = _instance(name, fleet, rows, row_lines)
    pickup_of = pair_up(rows[:, 2], rows[:, 6:], row_lines, first=0)
    return replace(instance, pickup_of=pickup_of, fewest_vehicles=True)


def pair_up(demand: Floats, siblings: Floats, lines: Sequence[Line], first: int) -> Nodes:
    """Each delivery's pickup. `siblings` has columns pickup and delivery, with 0 for none."""
    pickup_of = np.full(len(lines), -1, dtype=np.int64)
    for node, (line, (pickup, delivery)) in enumerate(zip(lines, siblings.tolist(), strict=True)):
        if pickup and delivery:
            raise line.error("names both a pickup and a delivery; one of the two must be 0")
        if not (pickup or delivery):
            if demand[node] < 0:
                raise line.error("the demand is negative, but the line names no pickup")
            continue
        other = line.whole(pickup or delivery, "its partner", 1, len(lines) - 1 + first) - first
        if siblings[other, 1 if pickup else 0] != node + first or not node + first:
            raise line.error(f"its partner, on line {lines[other].number}, does not name it back")
        if demand[node] != -demand[other] or (delivery and demand[node] < 0):
            raise line.error(
                f"its demand is {demand[node]:g} and its partner's {demand[other]:g}; "
                "a delivery's must be minus its pickup's"
            )
        if pickup:
            pickup_of[node] = other
    return pickup_of


def _instance(name: str, fleet: Line, rows: Floats, lines: Sequence[Line]) -> Instance:
    size, capacity, *_ = fleet.numbers()
    refuse_negative(np.array([capacity]), [fleet], "the capacity")
    if not lines:
        raise fleet.error("no depot or customer follows")
    refuse_backward(rows[:, 3:5], lines)
    refuse_negative(rows[:, 5], lines, "the service time")
    return Instance(
        name,
        Fleet.alike(fleet.whole(size, "the number of vehicles", 1, MOST_VEHICLES), capacity),
        depots=np.zeros(1, dtype=np.int64),
        demand=rows[:, 2:3],
        windows=rows[:, 3:5],
        service=rows[:, 5],
        coordinates=rows[:, :2],
    )
