"""Shows and writes what `simulate` found."""

import sys
from pathlib import Path

import orjson
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from routestream.simulation.picture import Panel, draw
from routestream.text import BadInput

_HEADINGS = (
    "Cost",
    "vs first",
    "km",
    "Vehicles",
    "Served",
    "Unserved",
    "Late",
    "Moved",
    "Wait, min",
)


def check_writable(report: Path | None, picture: Path | None) -> None:
    """Refuse now what would otherwise fail after the whole day has been driven."""
    if picture is not None and picture.suffix.lower() != ".svg":
        raise BadInput(f"{picture}: the picture is SVG, so name it .svg")
    for path in (report, picture):
        if path is not None and str(path) != "-":
            existed = path.exists()
            path.open("a").close()
            if not existed:
                path.unlink()


def show(days: list[Panel], report: Path | None, picture: Path | None) -> None:
    """Print the days' summary, and write their report and picture."""
    console = Console(stderr=True, highlight=False)
    if not console.is_terminal:
        console.width = 160
    console.print(_summary(days[0]) if len(days) == 1 else _comparison(days))
    runs = [{"settings": day.title, **day.report.to_dict()} for day in days]
    whole = days[0].report.to_dict() if len(days) == 1 else {"runs": runs}
    data = orjson.dumps(whole, option=orjson.OPT_APPEND_NEWLINE)
    if report is not None and str(report) != "-":
        report.write_bytes(data)
    elif report is not None or not sys.stdout.isatty():
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    if picture is not None:
        picture.write_text(draw(days), encoding="utf-8")


def _summary(day: Panel) -> Table:
    table = Table(Column(Text(day.title)), "", box=box.SIMPLE_HEAD, show_edge=False)
    for row in day.report.summary():
        table.add_row(*row)
    return table


def _comparison(days: list[Panel]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("Settings", overflow="fold")
    for heading in _HEADINGS:
        table.add_column(heading, justify="right")
    first = days[0].report.cost
    for title, _, report in days:
        counts = (
            report.vehicles_used,
            report.served,
            report.unserved,
            report.late_stops,
            report.requests_moved,
        )
        table.add_row(
            Text(title),
            f"{report.cost:,.1f}",
            f"{report.cost / first - 1:+.1%}" if first else "",
            f"{report.distance_m / 1000:,.1f}",
            *map(str, counts),
            f"{report.time_to_serve_s['mean'] / 60:.1f}" if report.time_to_serve_s else "",
        )
    return table
