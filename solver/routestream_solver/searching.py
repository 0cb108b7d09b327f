"""Running the search against its budget, on one thread."""

import math
import random
import threading
import time
from typing import Any

import numpy as np

from routestream_solver.budget import Budget
from routestream_solver.engine import Engine
from routestream_solver.entry import Task
from routestream_solver.plan.records import DELIVERY, NEVER, PICKUP
from routestream_solver.search.phases import ANNEALING

_STRIDE = 16
_PAUSE_NS = 200_000_000
_LONGEST_NS = 2**60
_NS_PER_NODE_TO_FINISH = 500
_FINAL_COOLING = 0.1


def clock_of(budget: Budget) -> int:
    """The POSIX clock that the budget counts by."""
    return time.CLOCK_THREAD_CPUTIME_ID if budget.clock == "cpu" else time.CLOCK_MONOTONIC


def seed_engine(engine: Engine, seed: int, thread: int = 0) -> None:
    """Seeds the engine's random numbers, differently for each thread."""
    engine.state["random"] = random.Random(f"{seed}/{thread}").getrandbits(63)


def set_budget(engine: Engine, budget: Budget, began: int) -> None:
    """Sets the search's limits. `began` is the clock's reading when the call was made."""
    run, arrays = engine.run, engine.arrays
    run["clock"], run["began"], run["stride"] = clock_of(budget), began, _STRIDE
    if budget.seconds is not None:
        finishing = _NS_PER_NODE_TO_FINISH * arrays["node_count"]
        run["deadline"] = began + min(int(budget.seconds * 1e9), _LONGEST_NS) - finishing
        run["stride"] = 1
    # A small problem is solved long before its time is up.
    enough = 1000 * arrays["stop_count"] ** 2
    run["iteration_limit"] = enough if budget.iterations is None else min(budget.iterations, NEVER)


def shorten_budget(engine: Engine, share: float) -> None:
    """Leaves the next search only this share of the budget."""
    run = engine.run
    run["iteration_limit"] = math.ceil(run["iteration_limit"] * share)
    if run["deadline"] != NEVER:
        run["deadline"] = run["began"] + int((run["deadline"] - run["began"]) * share)


def resume_cold(engine: Engine, whole: Any, spent: float) -> None:
    """Gives the next search the rest of the `whole` run's budget, at the final temperature."""
    run, tuning = engine.run, engine.arrays["tuning"]
    run["iteration_limit"] = max(whole["iteration_limit"] - run["iteration_limit"], 1)
    run["began"] = time.clock_gettime_ns(run["clock"])
    if whole["deadline"] != NEVER:
        # On a CPU clock, other threads may have done the spending.
        rest = int((whole["deadline"] - whole["began"]) * (1 - spent))
        run["deadline"] = min(whole["deadline"], run["began"] + rest)
    run["iterations"], run["spent"], run["cooling_from"] = 0, 0.0, 0.0
    run["whole_until"], run["divided"] = 1.0, True
    run["phase"], run["warm"] = ANNEALING, True
    tuning["hot"] = tuning["cold"]
    tuning["cold"] *= _FINAL_COOLING


def _fewest_routes(engine: Engine) -> int:
    """A bound from capacity, or 0 if the vehicles differ so that fewer need not be cheaper."""
    arrays = engine.arrays
    capacities, fixed_costs = arrays["capacities"], arrays["vehicles"]["fixed_cost"]
    charged = capacities[fixed_costs > 0]
    if not len(charged) or (charged != charged[0]).any():
        return 0
    stops = arrays["stops"][: arrays["stop_count"]]
    if arrays["reloading"]:
        return 1
    amounts = [
        arrays["amounts"][(stops["kind"] == k) & (stops["prize"] < 0)] for k in (DELIVERY, PICKUP)
    ]
    largest = np.maximum(capacities.max(axis=0), 1)
    return max(1, *(math.ceil((each.sum(axis=0) / largest).max()) for each in amounts))


def begin_search(engine: Engine) -> None:
    """Prepares the search of the engine's plan."""
    engine.run["fewest_routes"] = _fewest_routes(engine)
    engine.do(Task.BEGIN_SEARCH)


def search_alone(engine: Engine) -> None:
    """Searches on this thread, and leaves the best plan in the engine.

    The main thread pauses now and then, to hear Ctrl-C.
    """
    run = engine.run
    while run["spent"] < 1:
        if threading.current_thread() is threading.main_thread():
            run["pause_at"] = time.clock_gettime_ns(run["clock"]) + _PAUSE_NS
        engine.do(Task.SEARCH)
    engine.do(Task.RESTORE_BEST)
