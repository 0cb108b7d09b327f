"""Keeping a live workspace in step with the rows and routes of its model."""

from dataclasses import replace

from routestream_solver.live.contents import Contents
from routestream_solver.live.kernels import ALONE, LINK, LOAD, SCHEDULE
from routestream_solver.live.table import Table, Values
from routestream_solver.live.workspace import LiveWorkspace
from routestream_solver.plan.violations import CAUSE_NAMES
from routestream_solver.problem import NONE, Points, ProblemError
from routestream_solver.schedules import read_schedule
from routestream_solver.solution import Schedule, Violation


class LoadedRoutes:
    """Owns the workspace, and knows which of its routes differ from the model's."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self._workspace: LiveWorkspace | None = None
        self._unchecked: set[int] = set()
        self._regrouped = False
        self._emptied: set[int] = set()
        """Outdated vehicles that have no stops in the workspace."""
        self.entries: set[int] = set()
        """What a route may list: the stops, and `~d` for each depot."""
        self.depot_stops = 0
        """On all routes together."""
        self.outdated: set[int] = set()
        """The vehicles that must be loaded again before an insertion."""

    @property
    def workspace(self) -> LiveWorkspace:
        """The workspace, which is built if there is none."""
        if self._unchecked:
            self.check_stops()
        if self._workspace is None:
            self._workspace = LiveWorkspace(self._contents)
            self.outdated = set(self._contents.routes)
        elif self._regrouped:
            self._workspace.perform(LINK)
        self._regrouped = False
        return self._workspace

    def discard_workspace(self) -> None:
        """Has the next question build a new workspace."""
        self._workspace = None

    def share_points(self, travel: Points) -> None:
        """Has the workspace read these coordinates in place of those it had."""
        if self._workspace:
            self._workspace.share_points(travel)

    def check_stops(self) -> None:
        """Raises if a stop that has changed is at odds with itself or with its partner."""
        for stop in self._unchecked:
            if stop in self._contents.stops.rows and (fault := self._contents.check_stop(stop)):
                raise ProblemError(f"stops.{fault}")
        self._unchecked.clear()

    def write(self, table: Table, number: int, changes: Values) -> None:
        """Changes a row, in the workspace too."""
        workspace, row = self._workspace, table.rows[number]
        if table is self._contents.vehicles:
            self.outdated.add(number)
        else:
            self._unchecked.update((number, row["partner"]))
            self._regrouped |= row["route_group"] != NONE or "route_group" in changes
            if workspace and (holder := workspace.route_of[number]) >= 0:
                self.outdated.add(int(holder))
            if "kind" in changes:  # a load has put the pickup's amount, or none, in its place
                changes = {"amount": row["amount"], **changes}
        table.write(number, changes)
        if workspace and not workspace.write(table, number, changes):
            self._workspace = None

    def set(self, vehicle: int, route: list[int]) -> bool:
        """Replaces one of the model's routes, and returns whether it was another."""
        before = self._contents.routes.get(vehicle)
        if route == before:
            return False
        self._check(vehicle, route)
        stops = [entry for entry in route if entry >= 0]
        if len(set(stops)) < len(stops):
            raise ProblemError(f"routes[{vehicle}]: a stop is planned more than once")
        self.depot_stops += len(route) - len(stops) - sum(entry < 0 for entry in before or ())
        self._contents.routes[vehicle] = route
        self.outdated.add(vehicle)
        return True

    def checked(self, vehicle: int) -> list[int]:
        """One of the model's routes, all of whose stops still exist."""
        return self._check(vehicle, self._contents.routes[vehicle])

    def load(self, vehicle: int, route: list[int], operation: int = LOAD) -> LiveWorkspace:
        """Puts a route in the workspace, in place of what the vehicle had there."""
        workspace = self.workspace
        if "route_group" in workspace.arrays["columns_used"]:
            # What a trial left on another route would pass for a part of a group that is split.
            for other in self.outdated - self._emptied:
                workspace.perform(SCHEDULE, route=other, length=0)
            self._emptied = self.outdated - {vehicle}
        workspace.arrays["entries"][: len(route)] = route
        workspace.perform(operation, route=vehicle, length=len(route))
        self.outdated.update(workspace.evicted())
        return workspace

    def schedule(self, vehicle: int, route: list[int], operation: int = SCHEDULE) -> Schedule:
        """The vehicle's schedule on this route, with its breaks numbered from its own first."""
        workspace, size = self.load(vehicle, route, operation), len(route) + 2
        found = read_schedule(workspace.arrays, vehicle, slice(0, size))
        # It is loaded, but neither repaired nor rid of needless depot stops.
        if found.violation or operation != SCHEDULE or min(route, default=0) < 0:
            self.outdated.add(vehicle)
        else:
            self.outdated.discard(vehicle)
        if not self._contents.vehicles.rows[vehicle]["breaks"]:
            return found
        first = int(workspace.arrays["vehicles"]["first_break"][vehicle])
        found.breaks[:] = [
            each if each.row == NONE else each._replace(row=each.row - first)
            for each in found.breaks
        ]
        violation = found.violation
        if violation and violation.break_row is not None and violation.break_row != NONE:
            return replace(
                found, violation=violation._replace(break_row=violation.break_row - first)
            )
        return found

    def violation(self, vehicle: int, route: list[int]) -> Violation | None:
        """The first rule that the vehicle would break on this route, with no stop fixed."""
        if self.workspace.arrays["break_states"]:
            return self.schedule(vehicle, route, ALONE).violation
        parts = self.load(vehicle, route, ALONE).arrays["route_parts"][vehicle]
        self.outdated.add(vehicle)
        row = int(parts["violation"])
        return None if row == NONE else Violation(row, CAUSE_NAMES[int(parts["cause"])], None)

    def _check(self, vehicle: int, route: list[int]) -> list[int]:
        if not self.entries.issuperset(route):
            wrong = next(entry for entry in route if entry not in self.entries)
            raise ProblemError(f"routes[{vehicle}]: {wrong!r} is neither a stop nor a depot")
        return route
