"""The steps of construction that need sorting, which NumPy does better than a kernel."""

import numpy as np

from routestream_solver.engine import Engine
from routestream_solver.entry import Task
from routestream_solver.problem import NONE

_FEW = 200
"""Up to this many unplanned requests are each tried in every place."""


def build_by_savings(engine: Engine) -> None:
    """Builds routes by Clarke and Wright's savings, in chains that fit the largest vehicle."""
    arrays = engine.arrays
    largest = int(np.argmax(arrays["capacities"][:, 0]))
    cells = arrays["savings"]
    engine.do(Task.LIST_SAVINGS, largest)
    worthwhile = np.flatnonzero(cells > 0)
    order = worthwhile[np.argsort(-cells[worthwhile], kind="stable")]
    cells[: len(order)], cells[len(order)] = order, NONE
    engine.do(Task.JOIN_CHAINS, largest)


def insert_unplanned(engine: Engine) -> None:
    """Inserts the pool: accepted requests, then required ones, then by falling prize and number."""
    pool = np.sort(engine.arrays["pool"][: engine.state["pooled"]])
    stops = engine.arrays["stops"]
    prizes = stops["prize"][pool]
    order = np.lexsort((-prizes, prizes >= 0, ~stops["accepted"][pool]))
    engine.arrays["newcomers"][: len(pool)] = pool[order]
    thorough = len(pool) <= _FEW or not engine.arrays["neighbour_count"]
    engine.do(Task.INSERT_ANYWHERE if thorough else Task.INSERT_NEARBY, len(pool))
