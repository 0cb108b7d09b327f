"""The paper's shaking: drawing an insert, a cross or an iCross.

A draw is a stop and one of its neighbours, which the move joins by a new leg. That fixes where the
segments begin, and their lengths are then chosen by the estimated cost. The neighbourhoods are in
the order of the longest segment that they move.
"""

from routestream_solver.jit.compiler import inline, kernel, widen
from routestream_solver.plan.neighbours import neighbours_of
from routestream_solver.plan.rng import randint
from routestream_solver.plan.workspace import Workspace
from routestream_solver.search.shaking.cross_exchange import try_cross, try_split
from routestream_solver.search.shaking.extents import LONGEST_SEGMENT
from routestream_solver.search.shaking.seeds import draw_seed
from routestream_solver.search.shaking.segment_insert import try_insert
from routestream_solver.search.stages import CROSS, ICROSS, INSERT

_LONGEST = (1, 2, 3, 6, 12, LONGEST_SEGMENT)
NEIGHBOURHOODS = len(_LONGEST)
_DRAWS = 16
_NEIGHBOURS = 16
_SPLIT_ODDS = 64
_WORK_A_DRAW = 30


@inline
def _is_open(w: Workspace, stop: int) -> bool:
    route = w.nodes[stop].route
    return route >= 0 and not w.vehicles[route].closed


@kernel
def shake_segments(w: Workspace, stage: int, slack: float) -> bool:
    """Walks from neighbour to neighbour until a move is likely to add less than `slack`.

    False if none was made, though the plan may then need undoing.
    """
    longest, near = _LONGEST[w.run.neighbourhood], min(_NEIGHBOURS, w.neighbour_count)
    u = draw_seed(w)
    for _ in range(_DRAWS if near else 0):
        w.state.work += _WORK_A_DRAW
        v = widen(w.neighbours[neighbours_of(w, u) + randint(w, near)].stop)
        if _is_open(w, u) and _is_open(w, v) and not w.nodes[v].fixed:
            if stage == INSERT:
                made = try_insert(w, u, v, longest, slack)
            elif stage == CROSS and randint(w, _SPLIT_ODDS) == 0:
                made = try_split(w, u, slack)
            else:
                made = try_cross(w, u, v, stage == ICROSS, longest, slack)
            if made or w.state.dirty_routes:
                return made
        u = v
    return False
