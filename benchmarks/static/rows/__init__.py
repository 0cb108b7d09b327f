"""The rows of the benchmark. Each makes or recalls its runs, and returns its part of the report."""

from collections.abc import Callable

from benchmarks.static.bench import Bench
from benchmarks.static.rows import (
    beside,
    case_1,
    city,
    over_time,
    overrun,
    paper,
    priced,
    rivals,
    shipments,
    warm,
)
from benchmarks.static.rows.rivals import times
from benchmarks.static.tables import Section

ROWS: dict[str, Callable[[Bench], list[Section]]] = {
    "headline": rivals.headline,
    "gh1000-1s": lambda bench: rivals.thousand(bench, 1),
    "gh1000-10s": lambda bench: rivals.thousand(bench, 10),
    "gh1000-60s": rivals.minute,
    "over-time": over_time.over_time,
    "solomon": rivals.solomon,
    "gh200": lambda bench: rivals.below_pyvrp(bench, "gh200", 1),
    "x": rivals.capacity_only,
    "ortec": lambda bench: rivals.below_pyvrp(bench, "ortec", 10),
    "hfvrp": lambda bench: rivals.below_pyvrp(bench, "hfvrp", 10),
    "mdvrptw": lambda bench: rivals.below_pyvrp(bench, "mdvrptw", 10),
    "multitrip": lambda bench: rivals.below_pyvrp(bench, "multitrip", 10),
    "lilim": shipments.li_lim,
    "sartori": shipments.sartori,
    "belgium": rivals.belgium,
    "unseen": rivals.unseen,
    "threads": rivals.threads,
    "warm": warm.warm,
    "city": city.city,
    "priced": priced.priced,
    "beside-1s": lambda bench: beside.beside(bench, 1, ("gh1000",)),
    "beside-10s": lambda bench: beside.beside(bench, 10, ("gh1000",), times(0.85)),
    "beside-sets": lambda bench: beside.beside(bench, 1, (*GROUPS["sets"], "lilim")),
    "overrun": overrun.overrun,
    "ablation": paper.ablation,
    "table6": case_1.table_6,
    "table8": paper.table_8,
}
GROUPS = {"sets": ["x", "ortec", "hfvrp", "mdvrptw", "multitrip"]}
