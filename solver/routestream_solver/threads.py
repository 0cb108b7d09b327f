"""Searching on several threads.

A large plan is cut into regions of whole routes, one for each thread, and cut anew every round. A
small one is searched whole by each thread from a seed of its own.
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from routestream_solver.engine import Engine
from routestream_solver.entry import Task
from routestream_solver.plan.records import NEVER
from routestream_solver.search.phases import ELIMINATING
from routestream_solver.searching import search_alone, seed_engine
from routestream_solver.solution import Integers
from routestream_solver.validation.routes import FlatRoutes

_STOPS_A_THREAD = 150
_ROUTES_A_THREAD = 4
_ROUNDS = 60
_SHORTEST_ROUND_NS = 10_000_000


def _spend(engine: Engine, nanoseconds: int, iterations: int) -> None:
    """Searches for one round. Each thread has its own CPU clock."""
    run = engine.run
    now = time.clock_gettime_ns(run["clock"])
    if run["deadline"] != NEVER:
        if run["clock"] != time.CLOCK_MONOTONIC:
            shift = now - run["checked"]
            run["began"], run["deadline"] = run["began"] + shift, run["deadline"] + shift
        run["pause_at"] = now + nanoseconds
    run["pause_iteration"] = min(run["iterations"] + iterations, NEVER)
    engine.do(Task.SEARCH)


def _share_routes(engine: Engine, threads: int, turn: int) -> Integers:
    """The thread that gets each route: bands with equal numbers of stops, and idle ones in turn."""
    engine.do(Task.PROJECT_ROUTES)
    fleet = engine.arrays["vehicle_count"]
    counts = engine.arrays["routes"]["count"][:fleet]
    order = np.argsort(engine.arrays["keys"][:fleet] / np.maximum(counts, 1), kind="stable")
    owners = np.empty(fleet, np.int64)
    middles = np.cumsum(counts[order]) - counts[order] / 2
    owners[order] = (middles * threads / (counts.sum() + 1)).astype(np.int64)
    idle = np.flatnonzero(counts == 0)
    idle = idle[np.argsort(engine.arrays["vehicles"]["vehicle_type"][idle], kind="stable")]
    owners[idle] = (np.arange(len(idle)) + turn) % threads
    return owners


def _merge(plans: list[FlatRoutes], owners: Integers) -> FlatRoutes:
    vehicles = np.concatenate([plan.vehicles for plan in plans])
    threads = np.repeat(np.arange(len(plans)), [len(plan.entries) for plan in plans])
    own = np.flatnonzero(owners[vehicles] == threads)
    own = own[np.argsort(vehicles[own], kind="stable")]
    ends = np.cumsum(np.bincount(vehicles[own] + 1, minlength=len(owners) + 1))
    return FlatRoutes(np.concatenate([plan.entries for plan in plans])[own], ends)


def _round_lengths(engine: Engine) -> tuple[int, int]:
    run = engine.run
    nanoseconds = max(int(run["deadline"] - run["began"]) // _ROUNDS, _SHORTEST_ROUND_NS)
    return min(nanoseconds, 20 * _SHORTEST_ROUND_NS), max(int(run["iteration_limit"]) // _ROUNDS, 1)


def _search_region(
    engine: Engine, plan: FlatRoutes, relaxed: bool, lengths: tuple[int, int]
) -> None:
    engine.load(plan)
    if relaxed:
        engine.do(Task.RELAX)
    _spend(engine, *lengths)


def _search_regions(main: Engine, engines: list[Engine], pool: ThreadPoolExecutor) -> None:
    """Only `main` sees every route, so it alone judges a relaxed plan and makes it feasible."""
    closed, relaxed = main.arrays["vehicles"]["closed"].copy(), bool(main.state["relaxed"])
    plan = best = main.routes()
    lowest, turn, spent = main.objective, 0, 0.0
    lengths = _round_lengths(main)
    while spent < 1:
        owners = _share_routes(main, len(engines), turn)
        for thread, engine in enumerate(engines):
            engine.arrays["vehicles"]["closed"] = closed | (owners != thread)
            engine.state["owns_pool"] = thread == turn % len(engines)
            engine.run["enforce_at"] = math.inf
        list(
            pool.map(partial(_search_region, plan=plan, relaxed=relaxed, lengths=lengths), engines)
        )
        progress = max(engine.run["progress"] for engine in engines)
        spent = max(engine.run["spent"] for engine in engines)
        if spent >= 1 and not relaxed:
            for engine in engines:
                engine.do(Task.RESTORE_BEST)
        plan = _merge([engine.routes() for engine in engines], owners)
        main.load(plan)
        if relaxed:
            main.do(Task.RELAX)
            if progress >= main.run["enforce_at"]:
                main.do(Task.ENFORCE)
                plan, relaxed = main.routes() if main.state["feasible"] else best, False
                main.load(plan)
        if main.objective < lowest and not main.state["violations"]:
            best, lowest = plan, main.objective
        turn += 1
    main.load(best)


def _search_whole(main: Engine, engines: list[Engine], pool: ThreadPoolExecutor) -> None:
    nanoseconds, iterations = _round_lengths(main)
    while running := [engine for engine in engines if engine.run["spent"] < 1]:
        list(pool.map(lambda engine: _spend(engine, nanoseconds, iterations), running))
    for engine in engines:
        engine.do(Task.RESTORE_BEST)
    main.load(min(engines, key=lambda engine: engine.objective).routes())


def search_together(main: Engine, threads: int, seed: int) -> None:
    """Searches on so many threads, and leaves the best plan in `main`.

    An iteration budget is each thread's.
    """
    if threads == 1:
        search_alone(main)
        return
    main.run["checked"] = time.clock_gettime_ns(main.run["clock"])
    large = (
        main.arrays["stop_count"] >= _STOPS_A_THREAD * threads
        and main.state["used"] >= _ROUTES_A_THREAD * threads
        and main.run["phase"] != ELIMINATING
        # A group that spreads over shifts would tie one thread's routes to another's.
        and not {"route_group", "shift_of"} <= main.arrays["columns_used"]
    )
    engines = [main.copy() for _ in range(threads)]
    for thread, engine in enumerate(engines):
        seed_engine(engine, seed, thread)
    with ThreadPoolExecutor(threads, "routestream-search") as pool:
        (_search_regions if large else _search_whole)(main, engines, pool)
    main.run["iterations"] = sum(engine.run["iterations"] for engine in engines)
    for engine in engines:
        main.add_counts(engine)
