"""Tells an instance file's format from its content."""

from pathlib import Path

from routestream.instances.instance import Instance
from routestream.instances.lines import Line
from routestream.instances.sartori import parse_sartori
from routestream.instances.solomon import parse_li_lim, parse_solomon
from routestream.instances.vrplib_file import parse_vrplib
from routestream.text import BadInput, name_of, read_lines


def read_instance(path: Path | str) -> Instance:
    """Read a file, or standard input for `-`. Raises `BadInput`, naming the line and the cause."""
    file, name = name_of(path), Path(path).stem
    lines = [Line(file, *line) for line in read_lines(path) if not line[1].startswith("#")]
    if not lines:
        raise BadInput(f"{file} is empty")
    words = [line.text.upper() for line in lines if not line.is_numeric]
    if any(word.startswith("DIMENSION") or "_SECTION" in word for word in words):
        return parse_vrplib(lines, name)
    if "NODES" in words:
        return parse_sartori(lines, name)
    if any(word.startswith("CUST") for word in words):
        return parse_solomon(lines, name)
    if lines[0].is_numeric and len(lines[0].text.split()) in (2, 3):
        return parse_li_lim(lines, name)
    if words and words[0].startswith("ROUTE"):
        raise BadInput(f"{file} is a solution; give the instance that it solves")
    raise BadInput(
        f"{file} is not an instance: VRPLIB has a DIMENSION, Solomon a CUSTOMER heading, "
        "Sartori & Buriol a NODES heading, "
        "and Li & Lim starts with the number of vehicles, their capacity and their speed"
    )
