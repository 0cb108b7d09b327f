"""Routes copied into `w.order`, and candidates laid out from stretches of the copies."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.evaluation import append, evaluate_route
from routestream_solver.plan.labels import adopt
from routestream_solver.plan.nodes import start_of
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

Stretch = tuple[int, int]
"""Indices into `w.order`, from the first to just short of the second, in either direction."""


@kernel
def copy_route(w: Workspace, route: int, at: int) -> int:
    """Copies a route into `w.order` from index `at`, and returns the index after its end."""
    node = start_of(w, route)
    while node != NONE:
        w.order[at] = node
        at, node = at + 1, w.nodes[node].next
    return at


@kernel
def index_of(w: Workspace, node: int, at: int) -> int:
    """The index of a node in `w.order`, looking from `at` on."""
    while w.order[at] != node:
        at += 1
    return at


@kernel
def append_stretch(w: Workspace, size: int, stretch: Stretch) -> int:
    """Appends a stretch to the candidate."""
    first, end = stretch
    for index in range(first, end, 1 if first <= end else -1):
        size = append(w, size, w.order[index])
    return size


@kernel
def _list_three(w: Workspace, stretches: tuple[Stretch, Stretch, Stretch]) -> int:
    return append_stretch(
        w, append_stretch(w, append_stretch(w, 0, stretches[0]), stretches[1]), stretches[2]
    )


@kernel
def adopt_pair(
    w: Workspace,
    first: int,
    first_stretches: tuple[Stretch, Stretch, Stretch],
    second: int,
    second_stretches: tuple[Stretch, Stretch, Stretch],
) -> bool:
    """Rebuilds two routes, or neither if one would be infeasible."""
    evaluate_route(w, second, _list_three(w, second_stretches))
    return (
        w.outcome.violation == NONE
        and adopt(w, first, _list_three(w, first_stretches), NEVER)
        and adopt(w, second, _list_three(w, second_stretches), NEVER)
    )
