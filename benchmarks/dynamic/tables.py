"""The results as Markdown tables. Each covers the days that all of its sides have played."""

import re
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean, stdev

from benchmarks.dynamic.results import Results

Day = dict[str, dict]
"""One day's figures, by side."""


def played(results: Results, sides: Sequence[str], names: Iterable[str]) -> dict[str, Day]:
    """The results of the days that every side has played."""
    days = {name: {side: results.get(side, name) for side in sides} for name in names}
    return {name: day for name, day in days.items() if all(day.values())}


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table under its title."""
    lines = [headings, ["---", *["---:"] * (len(headings) - 1)], *rows]
    return f"{title}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def class_of(name: str) -> str:
    """A Solomon day's class, such as R1."""
    return re.match(r"[a-z]+\d", name.lower()).group().upper()


def level_of(name: str) -> str:
    """A Solomon day's level of dynamism."""
    return name.partition("-")[2]


def grouped(days: dict[str, Day], key: Callable[[str], str]) -> dict[str, list[Day]]:
    """The days, grouped by a key of their names."""
    groups: dict[str, list[Day]] = {}
    for name in sorted(days, key=key):
        groups.setdefault(key(name), []).append(days[name])
    return groups


def mean(days: Sequence[Day], side: str, figure: str) -> float:
    """The mean of one side's figure over the days."""
    return fmean(day[side][figure] for day in days)


def against_rival(title: str, groups: dict[str, list[Day]]) -> str:
    """Each pair of figures is routestream's, then the rival's."""

    def row(name: str, days: list[Day]) -> list[object]:
        def pair(figure: str, form: str, unit: float = 1) -> str:
            both = (mean(days, side, figure) / unit for side in ("routestream", "pyvrp"))
            return " / ".join(format(value, form) for value in both)

        return [
            name,
            len(days),
            pair("cost", ",.1f"),
            change(days, "routestream", "pyvrp"),
            pair("unserved", ".2f"),
            pair("vehicles_used", ".2f"),
            pair("distance_m", ",.1f", 1000),
            pair("late_stops", ".2g"),
        ]

    headings = ["", "Days", "Cost", "Difference", "Unserved", "Vehicles", "Distance", "Late"]
    return table(title, headings, (row(*group) for group in groups.items()))


def change(days: Sequence[Day], side: str, base: str) -> str:
    """Of the mean cost, with its standard error over days where there are enough of them."""
    differences = [day[side]["cost"] - day[base]["cost"] for day in days]
    scale = mean(days, base, "cost")
    error = f" ± {stdev(differences) / len(days) ** 0.5 / scale:.1%}" if len(days) >= 5 else ""
    return f"{fmean(differences) / scale:+.1%}{error}"


def as_in_the_paper(days: dict[str, Day]) -> str:
    """Vehicles and distance, averaged as in the paper's Table 7."""
    cells = grouped(days, lambda name: class_of(name) + level_of(name)).values()
    figures = (("vehicles_used", 1, ".2f"), ("distance_m", 1000, ",.1f"), ("unserved", 1, ".2f"))
    rows = [
        [side, *(format(fmean(mean(c, side, n) for c in cells) / u, f) for n, u, f in figures)]
        for side in ("routestream", "pyvrp")
    ]
    title = f"Mean of the {len(cells)} means by class and level"
    return table(title, ["", "Vehicles", "Distance", "Unserved"], rows)


def policies(title: str, days: dict[str, Day], sides: Sequence[str]) -> str:
    """The first side is the one compared with."""
    every = list(days.values())

    def eta_error(side: str, figure: str) -> str:
        return f"{fmean(day[side]['eta_error_s'][figure] for day in every) / 60:.0f}"

    rows = [
        [
            side,
            f"{mean(every, side, 'cost'):,.1f}",
            change(every, side, sides[0]) if side != sides[0] else "",
            *(f"{mean(every, side, n):.2f}" for n in ("unserved", "late_stops", "vehicles_used")),
            f"{mean(every, side, 'requests_moved'):.0f}",
            f"{eta_error(side, 'median')} / {eta_error(side, 'p90')}",
        ]
        for side in sides
    ]
    headings = ["", "Cost", "Difference", "Unserved", "Late", "Vehicles", "Moved"]
    return table(
        f"{title}, {len(days)} days", [*headings, "First ETA off, min: median / p90"], rows
    )


def ortec(days: dict[str, Day], published: dict[str, dict]) -> str:
    """The ORTEC days beside the published results."""

    def row(label: str, names: list[str]) -> list[object]:
        winner, greedy = (
            fmean(int(published[n][key]) for n in names) for key in ("winner", "greedy")
        )
        ours = [days[name] for name in names]
        cost, unserved = (mean(ours, "routestream", figure) for figure in ("cost", "unserved"))
        costs = (f"{each:,.0f} ({each / winner - 1:+.1%})" for each in (greedy, cost))
        return [label, f"{winner:,.0f}", *costs, f"{unserved:g}"]

    rows = [row(name.split("-")[3], [name]) for name in days] + [row("Mean", list(days))]
    headings = ["Day", "Winner", "Everything at once", "routestream", "Unserved"]
    return table("ORTEC: seconds driven", headings, rows)
