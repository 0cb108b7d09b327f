"""Shipments, judged by vehicles first and by distance where the vehicles are as few."""

import math
from statistics import fmean

from benchmarks.static.bench import Bench, Entry, Outcomes
from benchmarks.static.rows.rivals import everyone
from benchmarks.static.runs import OURS
from benchmarks.static.sides import BESIDE
from benchmarks.static.tables import Section, Verdict, by_class, gaps, label, markdown, mean_seconds


def li_lim(bench: Bench) -> list[Section]:
    return _judged(bench, "lilim", "Li & Lim", 2, 0.01)


def sartori(bench: Bench) -> list[Section]:
    return _judged(bench, "sartori", "Sartori & Buriol", 30, 0.03)


def _judged(bench: Bench, folder: str, title: str, seconds: float, excess: float) -> list[Section]:
    columns = bench.compare(folder, "*", [*everyone(seconds), Entry(BESIDE, seconds)])
    if not columns:
        return []
    groups = [by_class(folder, outcomes) for outcomes in columns.values()]
    table = markdown(
        ["Vehicles against best known; distance gap where equal", *map(label, columns)],
        [
            *([name, *(_text(group.get(name, {})) for group in groups)] for name in groups[0]),
            ["**All**", *(f"**{_text(outcomes)}**" for outcomes in columns.values())],
            ["Mean time", *(f"{mean_seconds(outcomes):.2f} s" for outcomes in columns.values())],
        ],
    )
    section = Section(f"{title} at {seconds:g} s", [table])
    if (ours := columns.get(Entry(OURS, seconds))) is not None:
        used, best, gap, failed = _figures(ours)
        met = not failed and used <= (1 + excess) * best and gap <= excess
        target = f"Vehicles within {excess:.0%} of the best known, and distance too where equal"
        section.verdicts.append(Verdict(section.title, target, _text(ours), met))
    return [section]


def _figures(outcomes: Outcomes) -> tuple[int, int, float, int]:
    solved = [result for result in outcomes.values() if result.vehicles]
    equal = {key: each for key, each in outcomes.items() if each.vehicles == each.best_vehicles}
    return (
        sum(result.vehicles or 0 for result in solved),
        sum(result.best_vehicles or 0 for result in solved),
        fmean(gaps(equal) or [math.nan]),
        len(outcomes) - len(solved),
    )


def _text(outcomes: Outcomes) -> str:
    used, best, gap, failed = _figures(outcomes)
    distance = "" if math.isnan(gap) else f"; {gap:z.2%}"
    return f"{used} against {best}{distance}" + f" ({failed} infeasible)" * bool(failed)
