"""Sartori and Buriol's layout: Li & Lim's rows of nodes, then a matrix of minutes on real roads."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routestream.instances.instance import Floats, Instance
from routestream.instances.lines import MOST_VEHICLES, Line, refuse_negative
from routestream.instances.solomon import parse_shipments


def parse_sartori(lines: Sequence[Line], name: str) -> Instance:
    """Parses the format. Vehicles are unlimited, and the depot's window bounds their day."""
    words = [line.text.upper() for line in lines]
    nodes = words.index("NODES")
    if "EDGES" not in words[nodes:]:
        raise lines[-1].error("the file ends before its EDGES")
    edges = words.index("EDGES", nodes)
    end = words.index("EOF", edges) if "EOF" in words[edges:] else len(lines)
    count = edges - nodes - 1
    size_line, size = _setting(lines[: nodes + 1], "SIZE")
    if size != count:
        raise size_line.error(f"SIZE is {size:g}, but there are {count} NODES")
    line, capacity = _setting(lines[: nodes + 1], "CAPACITY")
    fleet = line._replace(text=f"{min(max(count // 2, 1), MOST_VEHICLES)} {capacity}")
    instance = parse_shipments(name, fleet, lines[nodes + 1 : edges])
    return replace(instance, weights=_matrix(lines[edges], lines[edges + 1 : end], count))


def _setting(header: Sequence[Line], key: str) -> tuple[Line, float]:
    for line in header:
        name, _, value = line.text.partition(":")
        if name.strip().upper() == key:
            numbers = line._replace(text=value).numbers()
            if len(numbers) != 1:
                raise line.error(f"{key} needs one number")
            return line, numbers[0]
    raise header[-1].error(f"a line with {key}: must come first")


def _matrix(heading: Line, lines: Sequence[Line], count: int) -> Floats:
    if len(lines) != count:
        raise heading.error(f"{len(lines)} rows follow, but there are {count} NODES")
    minutes = np.empty((count, count))
    for index, line in enumerate(lines):
        row = line.numbers()
        if len(row) != count:
            raise line.error(f"has {len(row)} numbers, but needs {count}: one for each node")
        minutes[index] = row
    refuse_negative(minutes, lines, "a travel time")
    return minutes
