"""The stages of the search, and how the work is shared among them.

All work earns each stage credit in proportion to its share, and a stage runs while it has some.
String removal runs once an iteration, and so takes the rest.
"""

from typing import Final

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.workspace import Workspace

STAGES: Final = (
    "insert",
    "cross",
    "icross",
    "string_removal",
    "local_search",
    "later_optimisation",
)
INSERT, CROSS, ICROSS, STRINGS, LOCAL_SEARCH, LATER_OPTIMISATION = range(len(STAGES))
_COUNT = len(STAGES)

_PAPER_SHARES = (0.2, 0.48, 0.32)
"""Of insert, cross and iCross among themselves."""
_ADAPT_EVERY = 2_000_000
_MEMORY = 0.97
_MOST_CREDIT = 2_000_000.0


@kernel
def _starting_share(w: Workspace, stage: int) -> float:
    if stage < STRINGS:
        return w.tuning.segments * _PAPER_SHARES[stage]
    return w.tuning.local_search if stage == LOCAL_SEARCH else w.tuning.later_optimisation


@kernel
def reset_shares(w: Workspace) -> None:
    """Gives each stage its starting share."""
    w.run.credited, w.run.next_adaptation = w.state.work, w.state.work + _ADAPT_EVERY
    for stage in range(_COUNT):
        w.stages[stage].share = 0.0 if stage == STRINGS else _starting_share(w, stage)


@kernel
def _adapt_shares(w: Workspace) -> None:
    strings = w.stages[STRINGS]
    usual = (strings.recent_saved + w.run.temperature) / (strings.recent_work + 1.0)
    for index in range(_COUNT):
        stage = w.stages[index]
        if index != STRINGS and _starting_share(w, index) < 1:
            ratio = (stage.recent_saved / usual + 2e4) / (stage.recent_work + 2e4)
            stage.share = _starting_share(w, index) * min(max(ratio ** w.knobs[16], 0.125), w.knobs[17])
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


@kernel
def note_try(w: Workspace, index: int, work_before: int, saved: int) -> None:
    """Charges a stage with the work since `work_before`, which lowered the cost by `saved`."""
    stage, work = w.stages[index], w.state.work - work_before
    stage.tries += 1
    stage.gains += saved > 0
    stage.work += work
    stage.credit -= work
    stage.recent_work += work
    stage.recent_saved += max(saved - w.knobs[18] * w.run.temperature, 0.0)
