"""The road servers and matrix files that the settings name, and the fetching of road legs."""

import asyncio
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import wait
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

from routestream.travel.coordinate_network import CoordinateNetwork
from routestream.travel.matrix import MatrixNetwork
from routestream.travel.matrix_file import read_matrix
from routestream.travel.network import PER_METRE, PER_SECOND, Network, TravelError
from routestream.travel.osrm import OsrmServer
from routestream.travel.road_network import RoadNetwork
from routestream.travel.road_server import Answer, RoadServer, ServerStatus
from routestream.travel.straight import StraightNetwork
from routestream.travel.survey import Question
from routestream_schemas import (
    FleetConfigured,
    Location,
    MatrixTravel,
    OsrmTravel,
    Request,
    StraightTravel,
    Travel,
    VehicleRegistered,
)

__all__ = ["OsrmServer", "Roads", "ServerStatus"]


class _Asked(NamedTuple):
    question: Question
    answer: Answer
    worth_waiting_until: float


class Roads:
    """Opens fleets' networks and fetches their road legs. A process has one.

    A network changes only inside `measure`, on the caller's thread.
    """

    def __init__(
        self,
        osrm: Mapping[str, OsrmServer] | None = None,
        matrices: Mapping[str, Path] | None = None,
    ) -> None:
        self._tables = {name: read_matrix(path) for name, path in (matrices or {}).items()}
        self._servers = {name: RoadServer(name, each) for name, each in (osrm or {}).items()}
        self._asked: WeakKeyDictionary[RoadNetwork, _Asked] = WeakKeyDictionary()

    def open(self, travel: Travel) -> Network:
        """An empty network for a fleet. Raises `TravelError` for a name that the settings lack."""
        if isinstance(travel, StraightTravel):
            return StraightNetwork(travel)
        names = self._tables if isinstance(travel, MatrixTravel) else self._servers
        if travel.name not in names:
            raise TravelError(
                f"travel: the settings have no {travel.kind} entry named {travel.name!r}"
                + (f"; they have {', '.join(map(repr, names))}" if names else "")
            )
        if isinstance(travel, MatrixTravel):
            return MatrixNetwork(self._tables[travel.name])
        settings = self._servers[travel.name].settings
        return RoadNetwork(travel.name, settings.max_snap_m, settings.max_requests)

    async def measure(
        self, network: Network | None, events: Iterable[object] = (), *, vehicles: bool = False
    ) -> bool:
        """Fetch what the network lacks, and say whether its `revision` rose.

        `events` are about to be applied, and their places are measured too. With `vehicles`, so
        are the vehicles that have moved. What takes longer than `wait_s` is left to a later call.
        """
        if network is None or not (on_roads := _on_roads(network, events)):
            return False
        revision = network.revision
        if len(on_roads) == 1:
            await self._wait_for_legs(on_roads[0], vehicles)
        else:
            await asyncio.gather(*(self._wait_for_legs(each, vehicles) for each in on_roads))
        return network.revision != revision

    def measure_now(
        self, network: Network | None, events: Iterable[object] = (), *, vehicles: bool = False
    ) -> bool:
        """As `measure`, but it blocks until the server has answered everything, or has failed."""
        if network is None:
            return False
        revision = network.revision
        for each in _on_roads(network, events):
            for asked in self._answers(each, vehicles):
                wait([asked.answer])
        return network.revision != revision

    async def geometry(
        self, travel: Travel | None, locations: Sequence[Location]
    ) -> list[list[tuple[float, float]]] | None:
        """Return the road from each location to the next as `(lat, lon)` points, for a map.

        A leg without a road is a straight line. None if the travel is not OSRM's, or it fails.
        """
        server = self._servers.get(travel.name) if isinstance(travel, OsrmTravel) else None
        points = [(at.lon, at.lat) for at in locations if at.lat is not None and at.lon is not None]
        if server is None or server.resting or len(points) < len(locations):
            return None
        lines = await asyncio.wrap_future(server.ask_for_lines(points))
        return None if lines is None else [[(lat, lon) for lon, lat in line] for line in lines]

    def drive(self, travel: Travel, start: Location, end: Location) -> tuple[float, float]:
        """The metres and seconds of one real drive, for a simulated driver. It never estimates."""
        network = self.open(travel)
        places = network.add(start), network.add(end)
        self.measure_now(network)
        if network.estimated:
            raise TravelError("the OSRM server does not answer, and simulated drivers need it")
        distance, duration = network.leg(*places)
        return distance / PER_METRE, duration / PER_SECOND

    def status(self) -> dict[str, ServerStatus]:
        """Return each OSRM server's health, by its name."""
        return {name: server.status for name, server in self._servers.items()}

    def close(self) -> None:
        """Stop asking the servers."""
        for server in self._servers.values():
            server.close()

    async def _wait_for_legs(self, network: RoadNetwork, vehicles: bool) -> None:
        server = self._servers[network.server]
        deadline = time.monotonic() + server.settings.wait_s
        for _, answer, worth_waiting_until in self._answers(network, vehicles):
            left_s = min(deadline, worth_waiting_until) - time.monotonic()
            if left_s <= 0 or not server.prompt:
                break
            await asyncio.wait([asyncio.wrap_future(answer)], timeout=left_s)
            if not answer.done():
                server.kept_waiting()

    def _answers(self, network: RoadNetwork, vehicles: bool) -> Iterator[_Asked]:
        """Take in what has come and ask for more. Yields each question that is still out."""
        server = self._servers[network.server]
        if vehicles and not server.resting and network not in self._asked:
            network.probe_vehicles()
        while True:
            if (asked := self._asked.get(network)) is not None:
                question, answer, _ = asked
                if not answer.done():
                    yield asked
                    continue
                del self._asked[network]
                if answer.cancelled() or (measured := answer.result()) is None:
                    return
                network.accept(question, measured)
            if server.resting or (wanted := network.question()) is None:
                return
            patience = time.monotonic() + server.settings.wait_s
            self._asked[network] = _Asked(wanted, server.ask(wanted), patience)


def _on_roads(network: Network, events: Iterable[object]) -> list[RoadNetwork]:
    """Return those of a network and its profiles that need a server, holding the events' places."""
    on_roads = [each for each in (network, *network.profiles) if isinstance(each, RoadNetwork)]
    if on_roads and isinstance(network, CoordinateNetwork):
        network.expect(at for event in events for at in _locations(event))
    return on_roads


def _locations(event: object) -> list[Location]:
    """The fixed places that an event names."""
    if isinstance(event, Request):
        return [task.location for task in (event.pickup, event.delivery, event.visit) if task]
    if isinstance(event, FleetConfigured):
        return [depot.location for depot in event.depots]
    if isinstance(event, VehicleRegistered):
        return [at for at in (event.start, event.end) if isinstance(at, Location)]
    return []
