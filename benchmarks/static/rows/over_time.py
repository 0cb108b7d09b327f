"""The gap against the budget, as a table and a plot. Every point is a run of its own."""

from pathlib import Path
from statistics import fmean

from benchmarks.static.bench import Bench, Entry, Outcomes
from benchmarks.static.rows.rivals import FIRSTS, pair
from benchmarks.static.runs import OURS
from benchmarks.static.sides import NAMES
from benchmarks.static.tables import Section, gap_text, gaps, markdown, mean_seconds

BUDGETS = (0.1, 0.3, 1, 3, 10, 60)
PLOT = "gap-over-time.png"
_COLOURS = {OURS: "#0b62d6", "pyvrp": "#d9730d", "vroom": "#2e8540", "ortools": "#777777"}


def over_time(bench: Bench) -> list[Section]:
    entries = [entry for seconds in BUDGETS for entry in pair(seconds)]
    columns = bench.compare("gh1000", FIRSTS, [*entries, Entry("vroom", 10), Entry("ortools", 10)])
    if not columns:
        return []
    table = markdown(
        ["Mean gap", *(f"{seconds:g} s" for seconds in BUDGETS)],
        [
            [name, *(gap_text(columns.get(Entry(side, seconds), {})) for seconds in BUDGETS)]
            for side, name in NAMES.items()
            if any(entry.side == side for entry in columns)
        ],
    )
    _plot(columns, bench.library.out / PLOT)
    return [Section(f"`gh1000/{FIRSTS}` over time", [table, f"![Mean gap against time]({PLOT})"])]


def _plot(columns: dict[Entry, Outcomes], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log")
    for side, colour in _COLOURS.items():
        points = [
            (mean_seconds(outcomes), 100 * fmean(gaps(outcomes)))
            for entry, outcomes in columns.items()
            if entry.side == side and len(gaps(outcomes)) == len(outcomes)
        ]
        if points:
            axes.plot(*zip(*points, strict=True), "o-", label=NAMES[side], color=colour)
    axes.set_title("1,000 customers with time windows, one thread")
    axes.set_xlabel("Time taken (a point needs a feasible solution to every instance)")
    axes.set_ylabel("Mean gap to the best known")
    axes.set_yticks([0.5, 1, 2, 5, 10, 20, 50])
    axes.xaxis.set_major_formatter("{x:g} s")
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.xaxis.set_minor_formatter("")
    axes.yaxis.set_minor_formatter("")
    axes.grid(alpha=0.3)
    if axes.lines:
        axes.legend(frameon=False)
    figure.savefig(path, dpi=120)
