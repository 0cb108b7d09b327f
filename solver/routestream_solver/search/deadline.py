"""Watching the budget."""

from routestream_solver.jit.clock import nanoseconds
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.workspace import Workspace

_LOOK_EVERY_NS = 250_000
_LONGEST_STRIDE = 256
_ALWAYS_BUILT = 1000


@kernel
def out_of_time(w: Workspace) -> bool:
    """Whether the deadline has passed or the search is cancelled."""
    run = w.run
    return w.cancelled[0] or (run.deadline != NEVER and nanoseconds(run.clock) >= run.deadline)


@kernel
def must_stop_building(w: Workspace) -> bool:
    """Whether to leave the first plan unfinished. A small problem's is always finished."""
    return w.stop_count > _ALWAYS_BUILT and out_of_time(w)


@kernel
def note_progress(w: Workspace) -> bool:
    """Sets how much of the budget is spent, and of the annealing. False when that is over."""
    run = w.run
    now = nanoseconds(run.clock)
    run.spent = run.iterations / run.iteration_limit
    if run.deadline != NEVER:
        run.spent = max(run.spent, (now - run.began) / max(1, run.deadline - run.began))
        # Under an iteration budget the stride stays as it is, or the answer would not repeat.
        quick = now - run.checked < _LOOK_EVERY_NS
        run.stride = min(run.stride + 1, _LONGEST_STRIDE) if quick else max(run.stride // 2, 1)
    run.checked = now
    if w.cancelled[0]:
        run.spent = 1.0
    run.progress = run.spent / run.whole_until
    if run.subproblem_length and run.spent < 1.0:
        run.progress = (run.iterations - run.subproblem_began) / run.subproblem_length
    return run.progress < 1.0


@inline
def must_pause(w: Workspace) -> bool:
    """Whether Python had asked to be back by the last look at the clock."""
    return w.run.checked >= w.run.pause_at or w.run.iterations >= w.run.pause_iteration
