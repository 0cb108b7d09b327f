"""A workspace as Python holds it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from routestream_solver.entry import Task, perform
from routestream_solver.insertion.beside_neighbours import POSITIONS_A_BLOCK
from routestream_solver.insertion.plain_scan import LISTED_POSITIONS
from routestream_solver.jit.rows import Row, zeros
from routestream_solver.jit.structs import cell_of, fields_of, table_of
from routestream_solver.plan.breaks import LABELS_FOR_A_ROW, SPARE_LABELS
from routestream_solver.plan.records import NEVER, SHIPMENT_PICKUP
from routestream_solver.plan.workspace import Workspace
from routestream_solver.presets import Preset
from routestream_solver.problem import REQUIRED
from routestream_solver.search.local_search import NEAR_CELLS
from routestream_solver.search.shaking.extents import LONGEST_SEGMENT
from routestream_solver.search.stages import STAGES
from routestream_solver.solution import Costs, Solution, StageReport, sum_stages
from routestream_solver.validation.columns import Arrays
from routestream_solver.validation.routes import FlatRoutes
from routestream_solver.validation.traits import choose_mode
from routestream_solver.validation.travel import sort_for_sweep

_SHARED = ("distances", "durations", "points", "cancelled")
_MANY_STOPS = 200
"""Above this many, priced time or shipments halve what a shake removes: each insertion is dear."""
_RECORDS = [
    name
    for name, hint in fields_of(Workspace).items()
    if isinstance(hint, type) and issubclass(hint, Row)
]


def _lengths(arrays: Arrays, scheduling: bool) -> dict[str, int]:
    """Of the arrays that kernels fill in for themselves."""
    nodes, routes = arrays["node_count"] + 1, arrays["vehicle_count"] + 1
    neighbours = arrays["stop_count"] * arrays["neighbour_count"]
    loads = nodes * arrays["dimensions"]
    peaks = loads if arrays["rich"] else 0
    labels = nodes * (arrays["break_states"] + LABELS_FOR_A_ROW) + SPARE_LABELS
    by_node = (
        "pool spare kept_nodes dirty_nodes removed keys candidate order forward backward entries"
        " positions restrung"
    )
    by_route = "routes kept_routes dirty_routes unsaved route_ends idle_types route_parts"
    return {
        **dict.fromkeys(by_node.split(), nodes),
        **dict.fromkeys(by_route.split(), routes),
        **dict.fromkeys(("duty_labels", "kept_duty_labels"), nodes if arrays["tracks_duty"] else 0),
        **dict.fromkeys(_RECORDS, 1),
        "break_labels": labels if arrays["break_states"] else 0,
        "group_members": nodes if "route_group" in arrays["columns_used"] else 0,
        "lags": 2 * nodes if arrays["rich"] else 0,
        "price_labels": nodes,
        "cuts": 2 * routes,
        "scratch": nodes + 2 * routes + LISTED_POSITIONS,
        "peaks": peaks,
        "kept_peaks": peaks,
        "candidate_loads": loads,
        "neighbours": neighbours,
        "sweep": arrays["stop_count"] if neighbours else 0,
        "schedule": nodes if scheduling else 0,
        "schedule_loads": loads if scheduling else 0,
        "savings": neighbours + 1,
        "chain_ends": arrays["stop_count"],
        "subproblem": arrays["stop_count"],
        "newcomers": arrays["stop_count"],
        "extents": 2 * (LONGEST_SEGMENT + 1),
        "stages": len(STAGES),
        "near": NEAR_CELLS,
        "listed": POSITIONS_A_BLOCK,
        "cancelled": 1,
    }


class Engine:
    """Owns a workspace's arrays, and runs tasks on them. One thread may use it at a time."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        self.state: Any = arrays["state"][0]
        self.run: Any = arrays["run"][0]
        self._table = table_of(Workspace, arrays)

    @classmethod
    def around(
        cls, arrays: Arrays, preset: Preset | None = None, *, scheduling: bool = False
    ) -> Engine:
        """Builds an engine on a problem's arrays. Without a preset it can do all but search."""
        wanted = int(preset.neighbours) if preset else 0
        arrays["neighbour_count"] = max(0, min(wanted, arrays["stop_count"] - 1))
        arrays["has_gaps"] = len(arrays["gaps"]) > 0
        for name, length in _lengths(arrays, scheduling).items():
            if name not in arrays:
                arrays[name] = zeros(cell_of(fields_of(Workspace)[name]), length)
        if preset:
            sort_for_sweep(arrays)
            tuning = arrays["tuning"]
            tuning[0] = tuple(map(asdict(preset).get, tuning.dtype.names))
            shipments = (arrays["stops"]["kind"][: arrays["stop_count"]] == SHIPMENT_PICKUP).any()
            if (arrays["prices_starts"] or shipments) and arrays["stop_count"] > _MANY_STOPS:
                for name in ("mean_removed", "longest_string"):
                    tuning[name] = np.maximum(tuning[name] / 2, 1)
        engine = cls(arrays)
        engine.state["used"] = arrays["vehicle_count"]
        engine.state["fleet_limit"] = arrays["vehicle_count"] + 1
        engine.state["owns_pool"] = True
        engine.run["deadline"] = engine.run["pause_at"] = engine.run["pause_iteration"] = NEVER
        engine.run["whole_until"] = 1.0
        return engine

    def copy(self) -> Engine:
        """An engine with its own plan, which shares this one's travel."""
        arrays = dict(self.arrays)
        for name, value in arrays.items():
            if isinstance(value, np.ndarray) and name not in _SHARED:
                arrays[name] = value.copy()
        arrays["stages"][["tries", "gains", "work"]] = 0
        return Engine(arrays)

    def add_counts(self, other: Engine) -> None:
        """Adds another engine's tries, gains and work to this one's."""
        for name in ("tries", "gains", "work"):
            self.arrays["stages"][name] += other.arrays["stages"][name]

    def switch_mode(self, *, break_ties: bool, complete: bool = True) -> None:
        """Switches tie-breaking, and goes on as a plain problem if nothing then makes it rich.

        A plan that is not `complete` may yet have to serve accepted work late.
        """
        arrays = self.arrays
        before = arrays["rich"], arrays["breaking_ties"]
        punctual = np.array_equal(arrays["needs"]["limit"], arrays["stops"]["due"])
        choose_mode(arrays, break_ties=break_ties, punctual=punctual and complete)
        if (arrays["rich"], arrays["breaking_ties"]) != before:
            routes = self.routes()
            self._table = table_of(Workspace, arrays)
            self.load(routes)

    def do(self, task: Task, argument: int = 0) -> None:
        """Runs a task of the compiled kernels."""
        perform(self._table.ctypes.data, task, argument)

    def load(self, routes: FlatRoutes, *, repair: bool = False) -> None:
        """Makes these routes the plan."""
        self.arrays["entries"][: len(routes.entries)] = routes.entries
        self.arrays["route_ends"][:] = routes.ends
        self.do(Task.LOAD_AND_REPAIR if repair else Task.LOAD)

    def routes(self) -> FlatRoutes:
        """The plan as it stands, which from now on also counts as the best."""
        self.do(Task.EXPORT)
        ends = self.arrays["route_ends"].copy()
        return FlatRoutes(self.arrays["entries"][: ends[-1]].copy(), ends)

    @property
    def objective(self) -> tuple[int, int]:
        """The required requests that are left out, and the cost with prizes and tie-breaks."""
        return int(self.state["missing"]), int(self.state["cost"])

    def solution(self) -> Solution:
        """The plan as it stands, with its cost in parts."""
        count, totals = self.arrays["stop_count"], self.arrays["routes"]
        unplanned = np.flatnonzero(self.arrays["nodes"]["route"][:count] < 0)
        prizes = self.arrays["stops"]["prize"][self.arrays["pool"][: self.state["pooled"]]]
        self.do(Task.WRITE_COSTS)
        parts = self.arrays["route_parts"]
        costs = Costs(*(int(parts[name].sum()) for name in Costs._fields))
        return Solution(
            routes=self.routes().as_lists(),
            unplanned=unplanned.tolist(),
            cost=sum(costs),
            lost_prizes=int(prizes[prizes != REQUIRED].sum()),
            missing=int(self.state["missing"]),
            distance=int(totals["distance"].sum()),
            moved=int(totals["moved"].sum()),
            iterations=int(self.run["iterations"]),
            feasible=bool(self.state["feasible"]),
            costs=costs,
            tie_cost=int(parts["tie_cost"].sum()),
            stages=self._stage_reports(),
        )

    def _stage_reports(self) -> dict[str, StageReport]:
        return sum_stages(
            {name: StageReport(stage["tries"], stage["gains"], 0.0, stage["work"])}
            for name, stage in zip(STAGES, self.arrays["stages"], strict=True)
        )
