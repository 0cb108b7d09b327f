"""How tightly windows bind a problem, which decides how its search should start."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT


@kernel
def narrow_share(w: Workspace) -> float:
    """The share of the stops whose windows take up under half of the day."""
    opens, closes = NEVER, -NEVER
    for stop in range(w.stop_count):
        need = w.needs[stop]
        opens, closes = min(opens, need.earliest), max(closes, need.earliest)
        closes = max(closes, need.limit) if need.limit < NO_LIMIT else closes
    narrow = 0
    for stop in range(w.stop_count):
        narrow += 2 * (w.needs[stop].limit - w.needs[stop].earliest) < closes - opens
    return narrow / w.stop_count
