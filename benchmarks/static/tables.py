"""Gaps, and Markdown tables of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from benchmarks.static.bench import Entry, Outcomes
from benchmarks.static.sets import class_of
from benchmarks.static.sides import LABELS


class Verdict(NamedTuple):
    """A line of the summary."""

    work: str
    target: str
    measured: str
    met: bool


@dataclass
class Section:
    """What a row adds to the report."""

    title: str
    text: list[str] = field(default_factory=list)
    verdicts: list[Verdict] = field(default_factory=list)


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def label(entry: Entry, *, budget: bool = False) -> str:
    solver, _, variant = entry.side.partition(":")
    parts = [LABELS[solver], variant, f"{entry.threads} threads" * (entry.threads > 1)]
    return ", ".join(filter(None, [*parts, f"{entry.seconds:g} s" * budget]))


def percent(gap: float) -> str:
    return f"{gap:z.2%}" if math.isfinite(gap) else "infeasible"


def gaps(outcomes: Outcomes) -> list[float]:
    """Of the feasible solutions."""
    return [r.cost / r.best_cost - 1 for r in outcomes.values() if r.cost and r.best_cost]


def gap_text(outcomes: Outcomes) -> str:
    found = gaps(outcomes)
    failed = len(outcomes) - len(found)
    if not found:
        return "none feasible" if failed else ""
    return percent(fmean(found)) + f" ({failed} of {len(outcomes)} infeasible)" * bool(failed)


def paired_gaps(ours: Outcomes, theirs: Outcomes) -> tuple[float, float]:
    """Mean gaps over the runs that the rival solved too. A failure of ours is an endless gap."""
    shared = [key for key in ours if key in theirs]
    if any(ours[key].cost is None for key in shared):
        return math.inf, fmean(gaps(theirs) or [math.inf])
    solved = [key for key in shared if theirs[key].cost is not None]
    if not solved:
        return fmean(gaps(ours) or [math.inf]), math.inf
    mine, rival = (fmean(gaps({key: side[key] for key in solved})) for side in (ours, theirs))
    return mine, rival


def by_class(folder: str, outcomes: Outcomes) -> dict[str, Outcomes]:
    """A set without classes is shown instance by instance."""
    groups: dict[str, Outcomes] = {}
    for (name, seed), result in outcomes.items():
        group = class_of(folder, name)
        groups.setdefault(name if group == folder else group, {})[name, seed] = result
    return groups


def mean_seconds(outcomes: Outcomes) -> float:
    return fmean(result.took_s for result in outcomes.values())


def gap_table(folder: str, columns: dict[Entry, Outcomes]) -> str:
    groups = [by_class(folder, outcomes) for outcomes in columns.values()]
    names = dict.fromkeys(name for group in groups for name in group)
    budgets = len({entry.seconds for entry in columns}) > 1
    return markdown(
        ["Mean gap", *(label(entry, budget=budgets) for entry in columns)],
        [
            *([name, *(gap_text(group.get(name, {})) for group in groups)] for name in names),
            ["**All**", *(f"**{gap_text(outcomes)}**" for outcomes in columns.values())],
            ["Runs", *(len(outcomes) for outcomes in columns.values())],
            ["Mean time", *(f"{mean_seconds(outcomes):.2f} s" for outcomes in columns.values())],
        ],
    )
