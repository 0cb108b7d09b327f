"""The times and loads along given routes."""

from itertools import pairwise
from typing import Any

from numpy.typing import NDArray

from routestream_solver.engine import Engine
from routestream_solver.entry import Task, compile_kernels
from routestream_solver.plan.records import DRIVING_BREAK, NO_BREAK
from routestream_solver.plan.violations import CAUSE_NAMES
from routestream_solver.problem import NO_LIMIT, NONE, Problem
from routestream_solver.solution import Break, Costs, Schedule, Violation
from routestream_solver.validation.columns import Arrays
from routestream_solver.validation.problem import read_problem
from routestream_solver.validation.routes import Routes
from routestream_solver.validation.traits import check_range

_COLUMNS = ("free", "leave", "arrival", "start", "end", "late", "soft_late", "slack", "distance")


def schedule(problem: Problem, routes: Routes) -> list[Schedule]:
    """A schedule for each vehicle. Routes are taken as given, feasible or not."""
    compile_kernels()
    arrays, flat = read_problem(problem, routes, None)
    check_range(arrays, read_matrices=False)
    engine = Engine.around(arrays, scheduling=True)
    engine.load(flat)
    engine.do(Task.WRITE_SCHEDULE)
    return [
        read_schedule(arrays, route, slice(first + 2 * route, end + 2 * route + 2))
        for route, (first, end) in enumerate(pairwise(flat.ends.tolist()))
    ]


def read_schedule(arrays: Arrays, route: int, rows: slice) -> Schedule:
    """The schedule that `write_route_schedule` has written to these rows of the workspace."""
    visits, dimensions = arrays["schedule"][rows], arrays["dimensions"]
    loads = arrays["schedule_loads"][rows.start * dimensions : rows.stop * dimensions]
    *parts, tie_cost, row, cause, blamed = arrays["route_parts"][route].item()
    violation = None
    if row != NONE:
        violation = Violation(row, CAUSE_NAMES[cause], _break_row(arrays, blamed))
    return Schedule(
        **{name: visits[name].copy() for name in _COLUMNS},
        load=loads.reshape(-1, dimensions).copy(),
        breaks=_breaks(arrays, route, visits) if arrays["break_states"] else [],
        cost=sum(parts),
        costs=Costs(*parts),
        violation=violation,
        tie_cost=tie_cost,
    )


def _break_row(arrays: Arrays, index: int) -> int | None:
    if index == NO_BREAK:
        return None
    return NONE if index == DRIVING_BREAK else int(arrays["break_rows"][index])


def _breaks(arrays: Arrays, route: int, visits: NDArray[Any]) -> list[Break]:
    vehicle = arrays["vehicles"][route]
    own = slice(vehicle["first_break"], vehicle["end_break"])
    columns = (
        arrays["break_rows"][own],
        arrays["breaks"]["row"][own],
        arrays["breaks"]["start"][own],
    )
    planned = zip(*(each.tolist() for each in columns), strict=True)
    breaks = [Break(row, before - 1, start) for row, before, start in planned if before != NONE]
    if vehicle["max_driving"] < NO_LIMIT:
        starts = (visits["free"] - vehicle["driving_break"]).tolist()
        breaks += [Break(NONE, at - 1, starts[at]) for at in visits["rests"].nonzero()[0].tolist()]
        breaks.sort(key=lambda each: (each.before, each.start))
    return breaks
