"""Routes copied into `w.order`, and candidates laid out from stretches of the copies."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.candidates import (
    adopt_candidate,
    candidate_penalty,
    install_candidate,
    price_candidate,
)
from routestream_solver.plan.evaluation import append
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
    most_penalty: int,
) -> bool:
    """Rebuilds two routes, or neither if one would be infeasible or their penalties too high."""
    if price_candidate(w, second, _list_three(w, second_stretches)) == NEVER:
        return False
    fine = candidate_penalty(w, second)
    if fine > most_penalty:
        return False
    size = _list_three(w, first_stretches)
    cost = price_candidate(w, first, size)
    if cost == NEVER or fine + candidate_penalty(w, first) > most_penalty:
        return False
    install_candidate(w, first, size, cost)
    return adopt_candidate(w, second, _list_three(w, second_stretches))
