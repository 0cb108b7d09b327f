"""The rows that compare mean gaps."""

from collections.abc import Callable
from dataclasses import replace

from benchmarks.static.bench import Bench, Entry, Outcomes
from benchmarks.static.runs import OURS
from benchmarks.static.sides import NAMES
from benchmarks.static.tables import (
    Section,
    Verdict,
    by_class,
    gap_table,
    gap_text,
    label,
    mean_seconds,
    paired_gaps,
    percent,
)

FIRSTS = "*_10_1"
"""The first instance of each class of `gh1000`."""

Columns = dict[Entry, Outcomes]
Target = tuple[str, Callable[[float, float], bool]]

BELOW: Target = ("Mean gap below {}'s", lambda ours, theirs: ours < theirs)
NO_WORSE: Target = ("No worse than {}", lambda ours, theirs: ours <= theirs)


def times(share: float) -> Target:
    return f"Mean gap at most {share:g} times {{}}'s", lambda ours, theirs: ours <= share * theirs


def everyone(seconds: float) -> list[Entry]:
    return [Entry(side, seconds) for side in NAMES]


def pair(seconds: float) -> tuple[Entry, Entry]:
    return Entry(OURS, seconds), Entry("pyvrp", seconds)


def judged(
    title: str, folder: str, columns: Columns, ours: Entry, theirs: Entry, target: Target
) -> Section:
    section = Section(title, [gap_table(folder, columns)] if columns else [])
    if ours in columns and theirs in columns:
        mine, rival = paired_gaps(columns[ours], columns[theirs])
        text, is_met = target
        measured = f"{percent(mine)} against {percent(rival)}"
        section.verdicts.append(
            Verdict(title, text.format(label(theirs)), measured, is_met(mine, rival))
        )
    return section


def headline(bench: Bench) -> list[Section]:
    columns = bench.compare("gh1000", FIRSTS, everyone(10))
    return [judged(f"`gh1000/{FIRSTS}` at 10 s", "gh1000", columns, *pair(10), BELOW)]


def thousand(bench: Bench, seconds: float) -> list[Section]:
    ours, pyvrp = pair(seconds)
    columns = bench.compare("gh1000", "*", [ours, pyvrp])
    section = judged(f"`gh1000` at {seconds:g} s", "gh1000", columns, ours, pyvrp, times(0.4))
    if section.verdicts:
        mine, theirs = by_class("gh1000", columns[ours]), by_class("gh1000", columns[pyvrp])
        pairs = {name: paired_gaps(mine[name], theirs[name]) for name in mine if name in theirs}
        worse = [name for name, (gap, rival) in pairs.items() if gap > rival]
        measured = f"worse on {', '.join(worse)}" if worse else f"none of {len(pairs)} is"
        section.verdicts.append(Verdict(section.title, "No class worse", measured, not worse))
    return [section]


def minute(bench: Bench) -> list[Section]:
    columns = bench.compare("gh1000", FIRSTS, pair(60))
    return [judged(f"`gh1000/{FIRSTS}` at 60 s", "gh1000", columns, *pair(60), NO_WORSE)]


def below_pyvrp(bench: Bench, folder: str, seconds: float) -> list[Section]:
    columns = bench.compare(folder, "*", everyone(seconds))
    return [judged(f"`{folder}` at {seconds:g} s", folder, columns, *pair(seconds), BELOW)]


def capacity_only(bench: Bench) -> list[Section]:
    columns = bench.compare("x", "*", everyone(10))
    return [judged("`x` at 10 s", "x", columns, Entry(OURS, 10), Entry("ailsii", 10), times(0.75))]


def belgium(bench: Bench) -> list[Section]:
    """Up to 10,000 customers, without a rival."""
    entry = Entry(OURS, 120)
    columns = bench.compare("belgium", "*", [entry])
    if not columns:
        return []
    title, gap = "`belgium` at 120 s", paired_gaps(columns[entry], {})[0]
    verdict = Verdict(title, "Mean gap at most 0.8%", gap_text(columns[entry]), gap <= 0.008)
    return [Section(title, [gap_table("belgium", columns)], [verdict])]


def solomon(bench: Bench) -> list[Section]:
    (ours, pyvrp), vroom = pair(0.3), Entry("vroom", 0.3)
    columns = bench.compare("solomon", "*", everyone(0.3))
    section = judged("`solomon` at 0.3 s", "solomon", columns, ours, pyvrp, BELOW)
    if ours in columns and vroom in columns:
        mine, rival = paired_gaps(columns[ours], columns[vroom])
        my_s, rival_s = mean_seconds(columns[ours]), mean_seconds(columns[vroom])
        measured = f"{percent(mine)} in {my_s:.2f} s against {percent(rival)} in {rival_s:.2f} s"
        met = mine < rival and my_s < rival_s
        section.verdicts.append(Verdict(section.title, "Below VROOM's, sooner", measured, met))
    return [section]


def threads(bench: Bench) -> list[Section]:
    """It means most by the wall clock, on a machine that has two cores free."""
    two, one = Entry(OURS, 3, threads=2), Entry(OURS, 5)
    columns = bench.compare("gh1000", "*", [two, one])
    target: Target = ("As good as one thread at 5 s", NO_WORSE[1])
    return [judged("Two threads on `gh1000` at 3 s", "gh1000", columns, two, one, target)]


def unseen(bench: Bench) -> list[Section]:
    """These have no best known solution, so a gap is to the best that any side found."""
    columns = bench.compare("unseen", "*", pair(3))
    best: dict[str, float] = {}
    for outcomes in columns.values():
        for (name, _), result in outcomes.items():
            if result.cost is not None:
                best[name] = min(best.get(name, result.cost), result.cost)
    columns = {
        entry: {key: replace(result, best_cost=best.get(key[0])) for key, result in found.items()}
        for entry, found in columns.items()
    }
    title = "Generated instances at 3 s, against the best found"
    return [judged(title, "unseen", columns, *pair(3), BELOW)]
