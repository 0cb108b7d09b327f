"""Labels for priced time: what each node pays now, and what a delay after it would cost.

The costs of waiting and of soft ends are convex, so a rate times a delay is a lower bound on the
delay's cost. It rules out most positions in O(1), before a delay is traced down a route.
"""

from routestream_solver.jit.compiler import inline, specialised
from routestream_solver.plan.modes import has_even_time
from routestream_solver.plan.nodes import end_of, work_after
from routestream_solver.plan.prices import start_cost
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def _rate_before(w: Workspace, node: int, start: int, rate_after: float) -> float:
    """The cost of a unit of delay in reaching a node. It is 0 where the delay may vanish."""
    stop = w.stops[node]
    if node >= w.stop_count or w.traffic_count or (w.has_gaps and stop.first_gap < stop.end_gap):
        return 0.0
    waiting = stop.wait_cost + (stop.urgency if w.breaking_ties else 0.0)
    own = waiting * (start >= stop.wait_from) + stop.late_cost * (start >= stop.soft_latest)
    return rate_after + own if start > w.needs[node].earliest else 0.0


@specialised(has_even_time)
def label_prices(w: Workspace, route: int) -> int:
    """Brings a route's price labels up to date, and returns the sum of their costs."""
    node, rate, total = end_of(w, route), 0.0, 0
    while True:
        here, label = w.nodes[node], w.price_labels[node]
        label.delay_rate = rate
        if here.prev == NONE:
            return total
        start = here.leave - work_after(w, route, here.prev, node)
        label.cost = start_cost(w, route, node, start)
        label.previous_rate = rate = _rate_before(w, node, start, rate)
        label.previous_leave = w.nodes[here.prev].leave
        node, total = here.prev, total + label.cost


@inline
def least_delay_cost(w: Workspace, node: int, delay: int) -> int:
    """A lower bound on what the later stops pay if a planned node is left this much later."""
    cost = int(min(w.price_labels[node].delay_rate * delay, w.price_cap))
    # Each of a stop's three prices is rounded down.
    return max(cost - 3 * w.routes[w.nodes[node].route].count, 0)
