"""What the solver answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


class Break(NamedTuple):
    """A break as planned."""

    row: int
    """Its row of `Vehicles.breaks`, or `NONE` for a break that `max_driving` calls for."""
    before: int
    """The index, in the route, of the entry that follows it: the route's length for the end, and
    -1 if it comes even before the loading at the start."""
    start: int


class Costs(NamedTuple):
    """A cost split into its parts, which add up to it."""

    fixed: int = 0
    distance: int = 0
    driving: int = 0
    duty: int = 0
    overtime: int = 0
    waiting: int = 0
    soft_lateness: int = 0
    """For starting after a soft end."""
    lateness: int = 0
    """For accepted work that is past a hard end or its ride limit."""
    balance: int = 0
    change: int = 0


class Violation(NamedTuple):
    """The first rule that a route breaks."""

    row: int
    """The row of its schedule at which it does."""
    cause: str
    """`misplaced`, `capacity`, `late`, or the name of the column that sets the limit."""
    break_row: int | None = None
    """As `Break.row`, the break to blame, if the route would keep every rule without breaks."""


class StageReport(NamedTuple):
    """What one stage of a search did."""

    tries: int
    gains: int
    """The tries that made the current plan better."""
    share: float
    """Of the search's work, from 0 to 1."""
    work: int
    """Steps, each weighted by about the time that it takes. Unlike time, they repeat exactly."""


def sum_stages(reports: Iterable[Mapping[str, StageReport]]) -> dict[str, StageReport]:
    """The stages of several searches, as those of one. The shares are worked out anew."""
    sums: dict[str, Integers] = {}
    for report in reports:
        for name, stage in report.items():
            sums[name] = sums.get(name, 0) + np.array([stage.tries, stage.gains, stage.work])
    whole = max(sum(int(each[2]) for each in sums.values()), 1)
    return {
        name: StageReport(int(tries), int(gains), int(work) / whole, int(work))
        for name, (tries, gains, work) in sums.items()
    }


@dataclass(frozen=True)
class Schedule:
    """One route's times: as early as they can be, unless a ride, a duty or its cost gains by delay.

    Row 0 is the vehicle's start (and its loading, if any), row `i + 1` is entry `i` of the route,
    and the last row is its end.
    """

    free: Integers
    """When the vehicle could first set off towards the row, after any break."""
    leave: Integers
    """The last moment to set off that still arrives by `start`."""
    arrival: Integers
    """When it arrives if it sets off at `free`."""
    start: Integers
    end: Integers
    late: Integers
    slack: Integers
    """How much later than `start` the row could begin without making any row late, or later."""
    distance: Integers
    """Of the leg that leads to the row."""
    load: Integers
    """Aboard after the row, with a column for each dimension."""
    breaks: list[Break]
    cost: int
    costs: Costs = field(default_factory=Costs)
    soft_late: Integers = field(default_factory=lambda: np.zeros(0, np.int64))
    """How far `start` is past the row's soft end. In the last row, the overtime."""
    violation: Violation | None = None
    tie_cost: int = 0
    """What `Stops.urgency` and `Problem.call_weight` add up to. It is not in `cost`."""


@dataclass(frozen=True)
class Solution:
    """A route for each vehicle, and the stops that are on none."""

    routes: list[list[int]]
    unplanned: list[int]
    cost: int
    """Of the routes: the sum of `costs`. Prizes are not in it."""
    lost_prizes: int
    """The prizes of the unplanned stops that have one."""
    missing: int
    """How many required requests are unplanned."""
    distance: int
    moved: int
    """Requests of the warm start that went to another vehicle, or out of their order."""
    iterations: int
    feasible: bool = True
    """Whether the routes keep every rule. A solver's do, but for lateness that it had to allow."""
    costs: Costs = field(default_factory=Costs)
    tie_cost: int = 0
    """What `Stops.urgency` and `Problem.call_weight` add up to. It is not in `cost`."""
    stages: dict[str, StageReport] = field(default_factory=dict)
    """By name, in the order in which an iteration runs them."""

    @property
    def objective(self) -> tuple[int, int]:
        """What the search lowers. Of two solutions to one problem, the smaller is better."""
        return self.missing, self.cost + self.lost_prizes + self.tie_cost
