"""IVNS as published (Xu, Wang and Yang, 2013) beside the default, and the paper's Table 8."""

from statistics import fmean

from benchmarks.static.bench import Bench, Entry
from benchmarks.static.rows.rivals import FIRSTS
from benchmarks.static.runs import OURS
from benchmarks.static.tables import Section, Verdict, gap_table, gap_text, markdown
from benchmarks.static.variants import VARIANTS

TABLE_8_MEAN = 39_926
TABLE_8_SECONDS = 274

_ABLATION = (
    ("gh1000", "*_10_3", 1),
    ("gh200", "*_2_2", 1),
    ("x", "X-n[258]??-k[234][089]", 1),
    ("mdvrptw", "PR1[12]?", 1),
)


def ablation(bench: Bench) -> list[Section]:
    sides = {"default": OURS} | {name: f"{OURS}:{name}" for name in VARIANTS}
    sets = [
        bench.compare(folder, pattern, [Entry(side, seconds) for side in sides.values()])
        for folder, pattern, seconds in _ABLATION
    ]
    gap_of = [{entry.side: gap_text(found) for entry, found in each.items()} for each in sets]
    table = markdown(
        ["Mean gap", *(f"`{folder}/{glob}`, {seconds:g} s" for folder, glob, seconds in _ABLATION)],
        [[name, *(each.get(side, "") for each in gap_of)] for name, side in sides.items()],
    )
    return [Section("What each stage buys", [table])] if any(sets) else []


def table_8(bench: Bench) -> list[Section]:
    """The paper's preset in a tenth of the paper's time, and the default in a hundredth."""
    entries = {"paper": Entry(f"{OURS}:paper", 27), "default": Entry(OURS, 2.7)}
    columns = bench.compare("gh1000", FIRSTS, list(entries.values()))
    section = Section("The paper's Table 8", [gap_table("gh1000", columns)] if columns else [])
    for preset, entry in entries.items():
        if entry in columns:
            mean = fmean(result.cost or float("inf") for result in columns[entry].values())
            work = f"`{preset}` on `gh1000/{FIRSTS}` at {entry.seconds:g} s"
            target = f"Table 8's mean of {TABLE_8_MEAN:,}, which took {TABLE_8_SECONDS} s"
            section.verdicts.append(Verdict(work, target, f"{mean:,.0f}", mean <= TABLE_8_MEAN))
    return [section]
