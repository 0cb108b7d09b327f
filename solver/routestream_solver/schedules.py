"""The times and loads along given routes."""

from routestream_solver.engine import Engine
from routestream_solver.entry import Task, compile_kernels
from routestream_solver.problem import NONE, Problem
from routestream_solver.solution import Break, Schedule
from routestream_solver.validation.problem import read_problem
from routestream_solver.validation.routes import Routes
from routestream_solver.validation.traits import check_range


def schedule(problem: Problem, routes: Routes) -> list[Schedule]:
    """A schedule for each vehicle. Routes are taken as given, feasible or not."""
    compile_kernels()
    arrays, flat = read_problem(problem, routes, None)
    check_range(arrays, read_matrices=False)
    engine = Engine.around(arrays, scheduling=True)
    engine.load(flat)
    engine.do(Task.WRITE_SCHEDULE)
    visits = arrays["schedule"][: len(flat.entries) + 2 * arrays["vehicle_count"]]
    names = ("free", "leave", "arrival", "start", "slack", "distance")
    columns = {name: visits[name].copy() for name in names}
    columns["end"] = visits["start"] + visits["work"]
    columns["late"] = (visits["start"] - arrays["stops"]["due"][visits["node"]]).clip(0)
    columns["load"] = arrays["schedule_loads"][: len(visits) * arrays["dimensions"]]
    columns["load"] = columns["load"].reshape(len(visits), arrays["dimensions"])
    planned = [
        Break(row, before - 1, start) if before != NONE else None
        for row, (start, before) in zip(
            arrays["break_rows"].tolist(), arrays["breaks"][["start", "row"]].tolist(), strict=True
        )
    ]
    ends, costs = flat.ends.tolist(), arrays["routes"]["cost"].tolist()
    schedules = []
    for route, (first_break, end_break, under_way) in enumerate(
        arrays["vehicles"][["first_break", "end_break", "under_way"]].tolist()
    ):
        rows = slice(ends[route] + 2 * route, ends[route + 1] + 2 * route + 2)
        if ends[route] == ends[route + 1] and not under_way:
            columns["late"][rows] = 0
        breaks = [pause for pause in planned[first_break:end_break] if pause]
        own = {name: values[rows] for name, values in columns.items()}
        schedules.append(Schedule(**own, breaks=breaks, cost=costs[route]))
    return schedules
