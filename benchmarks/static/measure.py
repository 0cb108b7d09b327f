"""Makes one run, and has the checker judge it."""

import gc
import os
import time

from benchmarks.static.case import Routes
from benchmarks.static.checker import InfeasibleError, check
from benchmarks.static.runs import OURS, Result, Run
from benchmarks.static.sets import Library, best_known, load
from benchmarks.static.sides import side


def measure(library: Library, run: Run, start: Routes | None = None) -> Result | None:
    """`None` if the side cannot model the instance."""
    path = library.path(run.folder, run.instance)
    case, solver = load(path), side(run.solver)
    if not solver.supports(case):
        return None
    search = solver.prepare(case, run, start)
    gc.collect()
    on_cpu = run.clock == "cpu" and run.solver in (OURS, "pyvrp")
    clock = time.process_time if on_cpu else time.perf_counter
    began = clock()
    answer = search()
    took_s = answer.took_s or (clock() - began) / (run.threads if on_cpu else 1)
    try:
        (cost, vehicles), fault = check(case, answer.routes), None
    except InfeasibleError as error:
        cost, vehicles, fault = None, None, str(error)
    best_cost, best_vehicles = best_known(path) or (None, None)
    busy = os.getloadavg()[0] / (os.cpu_count() or 1)
    return Result(cost, vehicles, fault, best_cost, best_vehicles, took_s, answer.iterations, busy)
