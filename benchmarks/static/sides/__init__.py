"""The solvers. Each module has `supports(case)` and `prepare(case, run, start)`.

`prepare` stands for reading the file, and is not timed: a rival builds its matrix and model there.
The search that it returns is timed.
"""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple, Protocol, cast

from benchmarks.static.case import Case, Routes
from benchmarks.static.runs import OURS, Run

NAMES = {
    OURS: "routestream",
    "pyvrp": "PyVRP",
    "vroom": "VROOM",
    "ortools": "OR-Tools",
    "ailsii": "AILS-II",
}
BESIDE = "beside"
"""The side that is routestream from another source tree."""
LABELS = NAMES | {BESIDE: "the other tree"}


class Answer(NamedTuple):
    routes: Routes
    iterations: int | None = None
    took_s: float | None = None
    """Given by a side that searches in another process."""


Search = Callable[[], Answer]


class Side(Protocol):
    def supports(self, case: Case) -> bool: ...

    def prepare(self, case: Case, run: Run, start: Routes | None) -> Search: ...


def side(solver: str) -> Side:
    """Imported on demand, so that a solver that is not asked for need not be installed."""
    return cast(Side, import_module(f"{__name__}.with_{solver}"))
