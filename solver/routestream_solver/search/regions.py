"""Where each route lies, so that threads can share the routes out by region."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.rng import randint
from routestream_solver.plan.travel import distance
from routestream_solver.plan.workspace import Workspace


@kernel
def project_routes(w: Workspace) -> None:
    """Sums in `w.keys`, by route, how much nearer its stops are to one random stop than another."""
    one, other = w.nodes[randint(w, w.stop_count)].place, w.nodes[randint(w, w.stop_count)].place
    for route in range(w.vehicle_count):
        w.keys[route] = 0
    for stop in range(w.stop_count):
        here = w.nodes[stop]
        if here.route >= 0:
            w.keys[here.route] += distance(w, one, here.place) - distance(w, other, here.place)
