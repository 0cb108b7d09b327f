"""One trial insertion into a live model."""

from collections.abc import Callable, Collection

from routestream_solver.live.contents import Contents
from routestream_solver.live.kernels import ADVANCE, INSERT
from routestream_solver.live.routes import LoadedRoutes
from routestream_solver.live.workspace import LiveWorkspace
from routestream_solver.problem import NONE, REQUIRED, Kind, ProblemError


class Insertion:
    """Changes routes in the workspace alone, and leaves those to be loaded again."""

    def __init__(
        self,
        contents: Contents,
        routes: LoadedRoutes,
        vehicles: Collection[int] | None,
        now: int | None,
        refresh: Callable[[int], bool] | None,
    ) -> None:
        self._contents, self._routes = contents, routes
        self._vehicles, self._now, self._refresh = vehicles, now, refresh
        self._changed: dict[int, list[int]] = {}
        self._refreshed: set[int] = set()
        self._waiting: list[int] = []
        """The stops still to insert, the next one last."""
        self._sorted = False
        self._advanced: LiveWorkspace | None = None

    def run(self, stops: list[int]) -> dict[int, list[int]]:
        """Returns the routes that differ once they are repaired and the stops are inserted."""
        self._waiting = stops[::-1]
        try:
            workspace = self._load_outdated()
            while self._waiting:
                if not self._sorted:
                    self._waiting.sort(key=self._urgency)
                    self._sorted = True
                workspace = self._insert(workspace, self._waiting.pop())
        finally:
            self._routes.outdated.update(self._changed)
        routes = self._contents.routes
        return {each: route for each, route in self._changed.items() if route != routes[each]}

    def _urgency(self, stop: int) -> tuple[bool, bool, int]:
        row = self._contents.stops.rows[stop]
        accepted = row["accepted"] or row["kind"] in (Kind.ABOARD, Kind.SHIPMENT_DELIVERY)
        return accepted, accepted or row["prize"] == REQUIRED, 0 if accepted else row["prize"]

    def _insert(self, workspace: LiveWorkspace, stop: int) -> LiveWorkspace:
        while workspace.route_of[stop] < 0:
            if self._vehicles is not None:
                workspace.offered[:] = False
                workspace.offered[list(self._vehicles)] = True
            workspace.perform(INSERT, stop=stop, restricted=self._vehicles is not None)
            vehicle = workspace.result("route")
            if vehicle == NONE:
                break
            route = _entries(workspace)
            if self._refresh and vehicle not in self._refreshed:
                self._refreshed.add(vehicle)
                self._routes.outdated.add(vehicle)
                if self._refresh(vehicle):
                    workspace = self._load_outdated()
                    continue
                self._routes.outdated.discard(vehicle)
            self._changed[vehicle] = route
        return workspace

    def _load_outdated(self) -> LiveWorkspace:
        """Loads and repairs the outdated routes. What repair takes off waits to be inserted."""
        workspace, outdated = self._routes.workspace, self._routes.outdated
        loaded: set[int] = set()
        while outdated:
            for vehicle in sorted(outdated):
                if vehicle in loaded:
                    raise ProblemError(f"routes[{vehicle}]: a stop is planned more than once")
                given = self._changed.get(vehicle)
                given = self._routes.checked(vehicle) if given is None else given
                self._routes.load(vehicle, given)
                outdated.remove(vehicle)
                loaded.add(vehicle)
                if (route := _entries(workspace)) != given:
                    self._changed[vehicle] = route
                    self._waiting += (s for s in reversed(given) if s >= 0 and s not in route)
                    self._sorted = False
        if self._now is not None and workspace is not self._advanced:
            workspace.perform(ADVANCE, now=self._now)
            self._advanced = workspace
        return workspace


def _entries(workspace: LiveWorkspace) -> list[int]:
    entries: list[int] = workspace.arrays["entries"][: workspace.result("length")].tolist()
    return entries
