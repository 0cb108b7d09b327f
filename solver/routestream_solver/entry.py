"""The one compiled function, and the tasks that Python can ask of it."""

import threading
from collections.abc import Callable
from enum import IntEnum, auto
from typing import Any

from numba.core import types

from routestream_solver.jit.cache import load_or_compile
from routestream_solver.jit.compiler import entry_point, kernel
from routestream_solver.jit.structs import pointer_to
from routestream_solver.live.kernels import perform_live
from routestream_solver.plan.depot_stops import drop_depot_stops
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.schedule import write_route_parts, write_schedule
from routestream_solver.plan.solution_io import export_best, load, restore_best, save_best
from routestream_solver.plan.undo_log import keep
from routestream_solver.plan.workspace import Workspace
from routestream_solver.search.construction import assign_chains, insert_pool
from routestream_solver.search.later_optimisation import restring
from routestream_solver.search.local_search import search_route
from routestream_solver.search.phases import begin_search, search
from routestream_solver.search.regions import project_routes
from routestream_solver.search.relaxation import enforce, prepare_penalties, relax
from routestream_solver.search.savings import join_chains, list_savings


class Task(IntEnum):
    """What Python can ask of the compiled kernels."""

    LOAD = auto()
    LOAD_AND_REPAIR = auto()
    LIST_SAVINGS = auto()
    JOIN_CHAINS = auto()
    INSERT_NEARBY = auto()
    INSERT_ANYWHERE = auto()
    DROP_DEPOT_STOPS = auto()
    BEGIN_SEARCH = auto()
    SEARCH = auto()
    RELAX = auto()
    ENFORCE = auto()
    PROJECT_ROUTES = auto()
    RESTORE_BEST = auto()
    EXPORT = auto()
    WRITE_COSTS = auto()
    WRITE_SCHEDULE = auto()
    LIVE = auto()
    TWO_OPT = auto()
    THREE_OPT = auto()
    RESTRING = auto()


_workspace_at = pointer_to(Workspace)


@kernel
def _change_plan(w: Workspace, task: int, argument: int) -> None:
    if task == Task.LOAD or task == Task.LOAD_AND_REPAIR:
        load(w, task == Task.LOAD_AND_REPAIR)
    elif task == Task.JOIN_CHAINS:
        join_chains(w, argument)
        assign_chains(w, argument)
    elif task == Task.INSERT_NEARBY or task == Task.INSERT_ANYWHERE:
        insert_pool(w, argument, task == Task.INSERT_ANYWHERE)
    elif task == Task.DROP_DEPOT_STOPS:
        for route in range(w.vehicle_count):
            drop_depot_stops(w, route, 1.0)
    elif task == Task.TWO_OPT or task == Task.THREE_OPT:
        prepare_penalties(w)
        search_route(w, argument, task == Task.THREE_OPT, True)
    elif task == Task.RESTRING:
        prepare_penalties(w)
        restring(w, argument, NEVER)
    keep(w)
    save_best(w)


def _perform(address: int, task: int, argument: int) -> int:
    w = _workspace_at(address)
    if task == Task.LIST_SAVINGS:
        list_savings(w, argument)
    elif task == Task.BEGIN_SEARCH:
        begin_search(w)
    elif task == Task.SEARCH:
        search(w)
    elif task == Task.RELAX:
        relax(w)
    elif task == Task.ENFORCE:
        w.state.feasible = enforce(w)
    elif task == Task.PROJECT_ROUTES:
        project_routes(w)
    elif task == Task.RESTORE_BEST:
        restore_best(w)
    elif task == Task.EXPORT:
        save_best(w)
        export_best(w)
    elif task == Task.WRITE_COSTS:
        for route in range(w.vehicle_count):
            write_route_parts(w, route)
    elif task == Task.WRITE_SCHEDULE:
        write_schedule(w)
    elif task == Task.LIVE:
        perform_live(w, argument)
    else:
        _change_plan(w, task, argument)
    return 0


_dispatcher: Any = entry_point(_perform)
_compiling = threading.Lock()


def compile_kernels(announce: Callable[[str], object] | None = None) -> None:
    """Readies the solver, from its cache if possible. Otherwise the first call does so.

    `announce` is given a sentence for the user if there is compiling to do.
    """
    with _compiling:
        if not _dispatcher.overloads:
            load_or_compile(_dispatcher, (types.int64,) * 3, announce or (lambda _text: None))
            _dispatcher.disable_compile()


def perform(address: int, task: Task, argument: int) -> None:
    """Runs a task on the workspace whose table is at this address."""
    _dispatcher(address, int(task), int(argument))
