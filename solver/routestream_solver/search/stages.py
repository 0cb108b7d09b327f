"""The stages of the search, and how the work is shared among them.

All work earns each stage credit in proportion to its share, and a stage runs while it has some.
String removal runs once an iteration, and so takes the rest.
"""

from typing import Final

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.rng import uniform
from routestream_solver.plan.workspace import Workspace

STAGES: Final = (
    "insert",
    "cross",
    "icross",
    "string_removal",
    "local_search",
    "later_optimisation",
)
"""The names in `Solution.stages`, in the order in which an iteration runs them."""
INSERT, CROSS, ICROSS, STRINGS, LOCAL_SEARCH, LATER_OPTIMISATION = range(len(STAGES))
_COUNT = len(STAGES)

_PAPER_SHARES = (0.2, 0.48, 0.32)
"""Of insert, cross and iCross among themselves."""
_MOST_CREDIT = 5_000_000.0
_ADAPT_EVERY = 2_000_000
_MEMORY = 0.97
"""How much of a stage's record outlasts an adaptation."""
_PRIOR_WORK = 20_000.0
"""A stage is taken to have done this much work as well as string removal does."""
_LEAST, _MOST = 0.125, 2.5
"""How far a share may stray, times its starting share."""
_LARGEST_SHARE = 0.5
_NOISE = 3.0
"""In temperatures. A smaller saving is likely to undo a rise that annealing let through."""


@kernel
def _starting_share(w: Workspace, stage: int) -> float:
    if stage < STRINGS:
        return w.tuning.segments * _PAPER_SHARES[stage]
    if stage == STRINGS:
        return 0.0
    return w.tuning.local_search if stage == LOCAL_SEARCH else w.tuning.later_optimisation


@kernel
def reset_shares(w: Workspace) -> None:
    """Gives each stage its starting share."""
    w.run.credited, w.run.next_adaptation = w.state.work, w.state.work + _ADAPT_EVERY
    for stage in range(_COUNT):
        w.stages[stage].share = _starting_share(w, stage)


@kernel
def _adapt_shares(w: Workspace) -> None:
    """Scales each share by what the stage has lately saved for its work, beside string removal."""
    strings = w.stages[STRINGS]
    usual = (strings.recent_saved + w.run.temperature + 1.0) / (strings.recent_work + 1.0)
    for index in range(_COUNT):
        stage, first = w.stages[index], _starting_share(w, index)
        if first < _LARGEST_SHARE:
            ratio = (stage.recent_saved / usual + _PRIOR_WORK) / (stage.recent_work + _PRIOR_WORK)
            stage.share = min(first * min(max(ratio, _LEAST), _MOST), _LARGEST_SHARE)
        stage.recent_saved *= _MEMORY
        stage.recent_work *= _MEMORY


@kernel
def share_out_work(w: Workspace) -> None:
    """Credits each stage with its share of the work done since the last call."""
    run, work = w.run, w.state.work
    for index in range(_COUNT):
        stage = w.stages[index]
        stage.credit = min(stage.credit + stage.share * (work - run.credited), _MOST_CREDIT)
    run.credited = work
    if work >= run.next_adaptation and w.tuning.adaptive and w.tuning.segments < 1:
        run.next_adaptation = work + _ADAPT_EVERY
        _adapt_shares(w)


@inline
def may_run(w: Workspace, stage: int) -> bool:
    """Whether a stage has credit, or a share of 1, which is no limit."""
    return w.stages[stage].credit > 0 or w.stages[stage].share >= 1


@inline
def richest_exchange(w: Workspace) -> int:
    """Of insert, cross and iCross, the one with most credit."""
    stage = INSERT if w.stages[INSERT].credit >= w.stages[CROSS].credit else CROSS
    return stage if w.stages[stage].credit >= w.stages[ICROSS].credit else ICROSS


@inline
def draw_exchange(w: Workspace) -> int:
    """Insert, cross or iCross, with the paper's probabilities."""
    draw = uniform(w) - _PAPER_SHARES[INSERT]
    return INSERT if draw < 0 else CROSS if draw < _PAPER_SHARES[CROSS] else ICROSS


@kernel
def note_try(w: Workspace, index: int, work_before: int, saved: int) -> None:
    """Charges a stage with the work since `work_before`, which lowered the cost by `saved`."""
    stage, work = w.stages[index], w.state.work - work_before
    stage.tries += 1
    stage.gains += saved > 0
    stage.work += work
    stage.credit -= work
    stage.recent_work += work
    stage.recent_saved += max(saved - _NOISE * w.run.temperature, 0.0)
