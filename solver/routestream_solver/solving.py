"""Solving, inserting and pricing."""

import time

from routestream_solver.budget import Budget
from routestream_solver.engine import Engine
from routestream_solver.entry import Task, compile_kernels
from routestream_solver.first_plan import build_by_savings, insert_unplanned
from routestream_solver.presets import Preset, preset_named
from routestream_solver.problem import Problem, ProblemError
from routestream_solver.searching import (
    begin_search,
    clock_of,
    resume_cold,
    seed_engine,
    set_budget,
    shorten_budget,
)
from routestream_solver.solution import Solution
from routestream_solver.threads import search_together
from routestream_solver.validation.columns import scalar
from routestream_solver.validation.problem import read_problem
from routestream_solver.validation.routes import Routes
from routestream_solver.validation.traits import check_range

_MOST_THREADS = 256
_TIES_THROUGHOUT = 60
"""Up to this many stops, the whole search breaks ties."""
_SHARE_WITHOUT_TIES = 0.85


def _drop_depot_stops(engine: Engine) -> None:
    if engine.arrays["reloading"]:
        engine.do(Task.DROP_DEPOT_STOPS)


def _breaks_ties_last(engine: Engine) -> bool:
    """Ties slow a search, so a large one breaks them only at its end."""
    large = engine.arrays["stop_count"] > _TIES_THROUGHOUT
    return bool(engine.arrays["has_ties"] and large and engine.run["iteration_limit"])


def _search(engine: Engine, threads: int, seed: int, *, break_ties: bool) -> None:
    engine.switch_mode(break_ties=break_ties)
    begin_search(engine)
    search_together(engine, threads, seed)


def _search_then_break_ties(engine: Engine, threads: int, seed: int) -> None:
    """Ends from the first plan instead, if its ties outweigh what the search has saved on it."""
    first = (engine.objective, engine.routes()) if engine.arrays["breaking_ties"] else None
    whole = engine.run.copy()
    shorten_budget(engine, _SHARE_WITHOUT_TIES)
    _search(engine, threads, seed, break_ties=False)
    engine.switch_mode(break_ties=True)
    if first and first[0] < engine.objective:
        engine.load(first[1])
    done = int(engine.run["iterations"])
    resume_cold(engine, whole, _SHARE_WITHOUT_TIES)
    search_together(engine, threads, seed)
    engine.run["iterations"] += done


def solve(
    problem: Problem,
    budget: Budget,
    *,
    start: Routes | None = None,
    seed: int = 0,
    preset: str | Preset = "default",
    threads: int = 1,
) -> Solution:
    """The best plan found within the budget, from nothing or from a route for each vehicle.

    A start that breaks a rule is repaired, not refused. The GIL is released while searching.
    """
    if not isinstance(budget, Budget):
        raise ProblemError("budget: must be a Budget, such as Budget(seconds=1)")
    preset, threads = preset_named(preset), scalar("threads", threads, 1, _MOST_THREADS)
    seed = scalar("seed", seed, -(2**63), 2**63 - 1)
    compile_kernels()
    began = time.clock_gettime_ns(clock_of(budget))
    arrays, routes = read_problem(problem, start, start)
    check_range(arrays, read_matrices=True)
    arrays["cancelled"] = budget._cancelled
    engine = Engine.around(arrays, preset)
    seed_engine(engine, seed)
    set_budget(engine, budget, began)
    engine.load(routes, repair=True)
    if not arrays["stop_count"] or not arrays["vehicle_count"]:
        _drop_depot_stops(engine)
        return engine.solution()
    engine.run["warm"] = len(routes.entries) > 0
    if _breaks_ties_last(engine) and engine.state["pooled"] > _TIES_THROUGHOUT:
        engine.switch_mode(break_ties=False, complete=False)
    if preset.savings and not engine.run["warm"]:
        build_by_savings(engine)
    insert_unplanned(engine)
    if _breaks_ties_last(engine):
        _search_then_break_ties(engine, threads, seed)
    elif engine.run["iteration_limit"]:
        _search(engine, threads, seed, break_ties=True)
    _drop_depot_stops(engine)
    return engine.solution()


def insert(problem: Problem, routes: Routes) -> Solution:
    """Repairs the routes and inserts each unplanned request where it is cheapest.

    Accepted requests go first, then required ones, then the others by falling prize.
    """
    compile_kernels()
    arrays, flat = read_problem(problem, routes, routes)
    check_range(arrays, read_matrices=False)
    engine = Engine.around(arrays)
    engine.load(flat, repair=True)
    _drop_depot_stops(engine)
    insert_unplanned(engine)
    _drop_depot_stops(engine)
    return engine.solution()


def evaluate(problem: Problem, routes: Routes, *, start: Routes | None = None) -> Solution:
    """Prices the routes as they are. Changes are counted against `start`."""
    compile_kernels()
    arrays, flat = read_problem(problem, routes, start)
    check_range(arrays, read_matrices=False)
    engine = Engine.around(arrays)
    engine.load(flat)
    return engine.solution()
