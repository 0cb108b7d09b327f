"""A live period: ten requests join a plan of 990 stops, and both sides start from that plan."""

import json
import random
from dataclasses import replace

import numpy as np

from benchmarks.static.bench import Bench, Entry
from benchmarks.static.case import Routes
from benchmarks.static.rows.rivals import FIRSTS, NO_WORSE, judged
from benchmarks.static.runs import OURS
from benchmarks.static.sides import BESIDE
from benchmarks.static.tables import Section
from routestream.instances import node_routes, read_instance, to_problem
from routestream_solver import Budget, compile_kernels, solve

NEW_REQUESTS = 10
EARLIER_SEARCH_S = 5
"""The plan is routestream's own from the period before, as it would be in the service."""


def warm(bench: Bench) -> list[Section]:
    ours, pyvrp = Entry(OURS, 0.1), Entry("pyvrp", 1)
    entries = [ours, Entry(BESIDE, 0.1), pyvrp]
    columns = bench.compare("gh1000", FIRSTS, entries, lambda name: _plan(bench, name))
    target = ("In 0.1 s, as good as {} in 1 s from the same start", NO_WORSE[1])
    title = "A period after 10 new requests among 1,000 stops"
    return [judged(title, "gh1000", columns, ours, pyvrp, target)]


def _plan(bench: Bench, name: str) -> Routes:
    file = bench.library.out / f"warm-start-{name}-{bench.scale:g}.json"
    if not file.exists():
        whole = read_instance(bench.library.path("gh1000", name))
        assert whole.coordinates is not None
        new = random.Random(name).sample(whole.customers.tolist(), NEW_REQUESTS)
        kept = np.setdiff1d(np.arange(len(whole.demand)), new)
        earlier = replace(
            whole,
            coordinates=whole.coordinates[kept],
            demand=whole.demand[kept],
            windows=whole.windows[kept],
            service=whole.service[kept],
            release=None,
            prize=None,
        )
        compile_kernels()
        budget = Budget(seconds=EARLIER_SEARCH_S * bench.scale, clock=bench.clock)
        solution = solve(to_problem(earlier, "dimacs").problem, budget)
        routes: Routes = [
            kept[route].tolist() if route else [] for route in node_routes(earlier, solution)
        ]
        file.write_text(json.dumps(routes))
    plan: Routes = json.loads(file.read_text())
    return plan
