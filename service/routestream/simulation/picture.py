"""Draws driven days side by side, as SVG."""

import colorsys
import math
import re
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from routestream.simulation.report import Report
from routestream.simulation.scenario import Scenario
from routestream_schemas import FleetConfigured, Location, Request

_SIDE, _MARGIN, _HEADING, _FOOT, _COLUMNS = 440, 18, 46, 26, 3
_RED = "#d1242f"
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_LEGEND = "■ depot   ● stop   ◯ late stop   ✕ unserved"


class Panel(NamedTuple):
    """One driven day, as the picture shows it."""

    title: str
    scenario: Scenario
    report: Report


class _Projection:
    """Fits all that was driven into a square, with north up and equal scales."""

    def __init__(self, places: list[Location]) -> None:
        latitudes = [place.lat for place in places if place.lat is not None]
        self._narrowing = math.cos(math.radians(latitudes[0])) if latitudes else 1
        points = [point for point in map(self._flat, places) if point] or [(0, 0)]
        xs, ys = zip(*points, strict=True)
        self._middle = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
        self._scale = (_SIDE - 2 * _MARGIN) / (max(max(xs) - min(xs), max(ys) - min(ys)) or 1)

    def __call__(self, place: Location) -> tuple[float, float] | None:
        """A place that lies outside, as an unserved one may, is put on the edge."""
        if (point := self._flat(place)) is None:
            return None
        x, y = ((at - middle) * self._scale for at, middle in zip(point, self._middle, strict=True))
        edge = _SIDE / 2 - 6
        x, y = min(max(x, -edge), edge), min(max(y, -edge), edge)
        return round(_SIDE / 2 + x, 1), round(_HEADING + _SIDE / 2 - y, 1)

    def _flat(self, place: Location) -> tuple[float, float] | None:
        if place.lat is not None and place.lon is not None:
            return place.lon * self._narrowing, place.lat
        return None if place.x is None or place.y is None else (place.x, place.y)


def draw(panels: Sequence[Panel]) -> str:
    """Places that have only a matrix index are left out."""
    stops = [stop for panel in panels for route in panel.report.driven.values() for stop in route]
    project = _Projection([*_depots(panels[0].scenario), *(stop.location for stop in stops)])
    columns = 2 if len(panels) == 4 else min(len(panels), _COLUMNS)
    width = columns * _SIDE
    height = math.ceil(len(panels) / columns) * (_SIDE + _HEADING) + _FOOT
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="#1f2328">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
    ]
    for index, panel in enumerate(panels):
        row, column = divmod(index, columns)
        parts.append(f'<g transform="translate({column * _SIDE} {row * (_SIDE + _HEADING)})">')
        parts += [*_heading(panel), *_routes(panel, project), *_marks(panel, project), "</g>"]
    parts.append(f'<text x="{_MARGIN}" y="{height - 9}" xml:space="preserve">{_LEGEND}</text>')
    return "\n".join([*parts, "</svg>", ""])


def _heading(panel: Panel) -> Iterator[str]:
    report = panel.report
    figures = (
        f"cost {report.cost:,.0f} · {report.distance_m / 1000:,.0f} km · "
        f"{report.vehicles_used} vehicles · {report.unserved} unserved · {report.late_stops} late"
    )
    yield f'<text x="{_MARGIN}" y="22" font-weight="bold">{_text(panel.title)}</text>'
    yield f'<text x="{_MARGIN}" y="39">{figures}</text>'
    yield f'<rect x="3" y="{_HEADING}" width="{_SIDE - 6}" height="{_SIDE}" rx="6" fill="#f6f8fa"/>'


def _routes(panel: Panel, project: _Projection) -> Iterator[str]:
    for index, (vehicle_id, stops) in enumerate(panel.report.driven.items()):
        # Steps of the golden angle keep any number of hues apart.
        shades = colorsys.hls_to_rgb((0.58 + index * 0.382) % 1, 0.42, 0.65)
        colour = "#" + "".join(f"{round(shade * 255):02x}" for shade in shades)
        way = [project(place) for stop in stops for place in (*stop.path, stop.location)]
        points = " ".join(f"{point[0]},{point[1]}" for point in way if point)
        yield f'<g fill="{colour}"><title>{_text(vehicle_id)}</title>'
        yield f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.3"/>'
        for stop in stops:
            if stop.request_id and (point := project(stop.location)):
                at = f'cx="{point[0]}" cy="{point[1]}"'
                yield f'<circle {at} r="2.4"><title>{_text(stop.stop_id)}</title></circle>'
                if stop.late_s:
                    yield f'<circle {at} r="5.5" fill="none" stroke="{_RED}"/>'
        yield "</g>"


def _marks(panel: Panel, project: _Projection) -> Iterator[str]:
    for point in filter(None, map(project, _depots(panel.scenario))):
        yield f'<rect x="{point[0] - 5:.1f}" y="{point[1] - 5:.1f}" width="10" height="10"/>'
    requests = {e.request_id: e for e in panel.scenario.events if isinstance(e, Request)}
    for request_id, cause in panel.report.unserved_requests.items():
        request = requests[request_id]
        task = request.delivery or request.pickup or request.visit
        if task and (at := project(task.location)):
            yield (
                f'<path d="M{at[0]},{at[1]}m-4,-4l8,8m0,-8l-8,8" stroke="{_RED}" stroke-width="2">'
                f"<title>{_text(request_id)}: {cause}</title></path>"
            )


def _depots(scenario: Scenario) -> list[Location]:
    fleets = [event for event in scenario.events if isinstance(event, FleetConfigured)]
    return [depot.location for depot in fleets[-1].depots]


def _text(words: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", words))
