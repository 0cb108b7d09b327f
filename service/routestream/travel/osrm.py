"""A client of OSRM's table and route services, which cuts requests to fit the server's limits."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Annotated, Any

import httpx
import numpy as np
import orjson
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, field_validator

from routestream.travel.estimates import Floats
from routestream.travel.matrix import Table
from routestream.travel.survey import Block, Measured

MOST_COORDINATES = 280
"""In one request. This keeps its URL under the 8 kB at which proxies commonly stop."""

MOST_WAYPOINTS = 100
"""In one request for a route."""

Point = tuple[float, float]
"""Longitude, then latitude, as OSRM writes them."""


class OsrmServer(BaseModel):
    """The settings of one OSRM server."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    url: str = Field(repr=False)
    """Up to, but without, `/table`. It may hold a user name and password."""
    max_table_size: Annotated[int, Field(ge=1)] = 100
    """The server's `--max-table-size`."""
    max_snap_m: Annotated[float, Field(gt=0)] = 500
    """A location further than this from a road is unreachable."""
    max_requests: Annotated[int, Field(ge=1)] = 5000
    """Open in one fleet. A pair of places takes 8 bytes, and as much again during a search."""
    timeout_s: Annotated[float, Field(gt=0)] = 10
    """For one request."""
    wait_s: Annotated[float, Field(ge=0)] = 0.5
    """How long a fleet waits for an answer before it plans on estimates."""

    @field_validator("url")
    @classmethod
    def _is_http(cls, url: str) -> str:
        try:
            parts = httpx.URL(url)
        except httpx.InvalidURL:
            parts = httpx.URL()
        if parts.scheme not in ("http", "https") or not parts.host:
            raise ValueError("must be like http://HOST:PORT")
        return url.rstrip("/")


class OsrmError(Exception):
    """The server gave no usable table. The message never holds the URL."""


class _TooBigError(OsrmError):
    pass


class _NoRoadError(OsrmError):
    """The server is well, and has no road near one of the points, or none between two."""


def tiles(rows: int, columns: int, table_size: int) -> Iterator[tuple[slice, slice]]:
    """Cover a block with requests. OSRM bounds their cells, so a thin one may be long."""
    short = min(rows, columns, table_size, MOST_COORDINATES // 2)
    long = min(table_size**2 // short, MOST_COORDINATES - short)
    height, width = (short, long) if rows <= columns else (long, short)
    for row in range(0, rows, height):
        for column in range(0, columns, width):
            yield slice(row, row + height), slice(column, column + width)


class OsrmClient:
    """A blocking client that threads may share. `answered` is told each request's seconds."""

    def __init__(self, server: OsrmServer, answered: Callable[[float], None]) -> None:
        # httpx logs each URL, so the password goes apart from it.
        url = httpx.URL(server.url)
        self._http = httpx.Client(
            base_url=url.copy_with(username=None, password=None),
            auth=(url.username, url.password) if url.userinfo else None,
            timeout=server.timeout_s,
        )
        self._table_size = server.max_table_size
        self._answered = answered

    def measure(self, block: Block) -> Measured:
        """Return a block's legs, or raise `OsrmError`. A server with a low limit gets less."""
        while True:
            table_size = self._table_size
            try:
                return self._measure(block.sources.lon_lat, block.destinations.lon_lat, table_size)
            except _TooBigError:
                if table_size == 1:
                    raise
                self._table_size = min(table_size, MOST_COORDINATES // 2) // 2

    def lines(self, points: Sequence[Point]) -> list[list[Point]]:
        """Return the road from each point to the next. A leg that has none is a straight line."""
        if len(points) < 2:
            return []
        if len(points) <= MOST_WAYPOINTS:
            try:
                reply = self._request(
                    f"/route/v1/driving/{_joined(points)}?steps=true&overview=false"
                    "&geometries=geojson&continue_straight=false&generate_hints=false"
                )
                return [_line_of(leg) for leg in reply["routes"][0]["legs"]]
            except _NoRoadError, _TooBigError:
                if len(points) == 2:
                    return [list(points)]
            except (LookupError, TypeError, ValueError) as error:
                raise OsrmError(f"the answer is not a whole route ({error!r})") from None
        middle = len(points) // 2
        return self.lines(points[: middle + 1]) + self.lines(points[middle:])

    def close(self) -> None:
        """Close the connections."""
        self._http.close()

    def _measure(self, sources: Floats, destinations: Floats, table_size: int) -> Measured:
        shape = len(sources), len(destinations)
        metres, seconds = np.full(shape, np.nan), np.full(shape, np.nan)
        source_snaps, destination_snaps = np.zeros(shape[0]), np.zeros(shape[1])
        for row_range, column_range in tiles(*shape, table_size):
            while True:
                rows = _finite_in(source_snaps, row_range)
                columns = _finite_in(destination_snaps, column_range)
                if not rows.size or not columns.size:
                    break
                try:
                    reply = self._table(sources[rows], destinations[columns])
                except _NoRoadError as error:
                    # The server refuses the whole table for one point. Ask again without it.
                    point = self._roadless(np.vstack([sources[rows], destinations[columns]]), error)
                    source_snaps[(sources == point).all(axis=1)] = np.inf
                    destination_snaps[(destinations == point).all(axis=1)] = np.inf
                    continue
                try:
                    cells = np.ix_(rows, columns)
                    metres[cells] = _array(reply["distances"], rows.size, columns.size)
                    seconds[cells] = _array(reply["durations"], rows.size, columns.size)
                    source_snaps[rows] = _snaps(reply["sources"], rows.size)
                    destination_snaps[columns] = _snaps(reply["destinations"], columns.size)
                except (KeyError, TypeError, ValueError) as error:
                    raise OsrmError(f"the answer is not a whole table ({error!r})") from None
                break
        return Measured(Table.of(metres, seconds), source_snaps, destination_snaps)

    def _roadless(self, points: Floats, refusal: _NoRoadError) -> Floats:
        """Return a point that has no road: the one that the refusal names, or else by bisection."""
        named = re.search(r"coordinate (\d{1,9})", str(refusal))
        # Older servers name the last coordinate, whichever is at fault.
        if named and int(named[1]) < len(points):
            suspect: Floats = points[int(named[1])]
            if not self._all_have_roads(suspect[None]):
                return suspect
        while len(points) > 1:
            first, second = np.array_split(points, 2)
            points = second if self._all_have_roads(first) else first
        return points

    def _all_have_roads(self, points: Floats) -> bool:
        try:
            self._table(points[:1], points)
        except _NoRoadError:
            return False
        return True

    def _table(self, sources: Floats, destinations: Floats) -> dict[str, Any]:
        points = [*sources.tolist(), *destinations.tolist()]
        numbers = [str(number) for number in range(len(points))]
        return self._request(
            f"/table/v1/driving/{_joined(points)}"
            f"?sources={';'.join(numbers[: len(sources)])}"
            f"&destinations={';'.join(numbers[len(sources) :])}"
            "&annotations=duration,distance&generate_hints=false"
        )

    def _request(self, path: str) -> dict[str, Any]:
        began = time.monotonic()
        response = self._get(path)
        try:
            reply: dict[str, Any] = orjson.loads(response.content)
            code = reply["code"]
        except orjson.JSONDecodeError, KeyError, TypeError:
            raise OsrmError(f"HTTP {response.status_code}, and not from OSRM") from None
        no_road = code == "NoSegment" or (code == "NoRoute" and path.startswith("/route"))
        if code == "Ok" or no_road:
            self._answered(time.monotonic() - began)
        if code != "Ok":
            failure = _NoRoadError if no_road else _TooBigError if code == "TooBig" else OsrmError
            raise failure(f"{code}: {reply.get('message')}"[:200])
        return reply

    def _get(self, path: str) -> httpx.Response:
        try:
            try:
                return self._http.get(path)
            except httpx.RemoteProtocolError, httpx.ReadError, httpx.WriteError:
                # OSRM closes a kept-alive connection after 5 idle seconds or 512 requests.
                return self._http.get(path)
        except httpx.HTTPError as error:
            raise OsrmError(f"{type(error).__name__}: {error}") from None


def _joined(points: Sequence[Sequence[float]]) -> str:
    return ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)


def _finite_in(snaps: Floats, among: slice) -> NDArray[np.intp]:
    numbers: NDArray[np.intp] = np.arange(len(snaps))[among]
    return numbers[np.isfinite(snaps[among])]


def _array(values: Any, *shape: int) -> Floats:
    array = np.array(values, dtype=np.float64)
    if array.shape != shape:
        raise ValueError(f"shape {array.shape} instead of {shape}")
    return array


def _snaps(waypoints: Any, count: int) -> Floats:
    return np.nan_to_num(_array([waypoint["distance"] for waypoint in waypoints], count))


def _line_of(leg: dict[str, Any]) -> list[Point]:
    points = (at for step in leg["steps"] for at in step["geometry"]["coordinates"])
    line = [(float(lon), float(lat)) for (lon, lat), _ in groupby(points)]
    return line if len(line) > 1 else line * 2
