"""Gaps beside those of another source tree, such as the last release."""

from statistics import geometric_mean

from benchmarks.static.bench import Bench, Entry
from benchmarks.static.rows.rivals import NO_WORSE, Target, judged
from benchmarks.static.runs import OURS
from benchmarks.static.sides import BESIDE
from benchmarks.static.tables import Section


def beside(
    bench: Bench, seconds: float, folders: tuple[str, ...], target: Target = NO_WORSE
) -> list[Section]:
    """A section for each set. There is none unless the other tree has been run."""
    if BESIDE not in bench.sides and all(run.solver != BESIDE for run in bench.results.runs):
        return []
    ours, theirs, sections = Entry(OURS, seconds), Entry(BESIDE, seconds), []
    for folder in folders:
        columns = bench.compare(folder, "*", [ours, theirs])
        title = f"`{folder}` at {seconds:g} s, beside another tree"
        section = judged(title, folder, columns, ours, theirs, target)
        ratios = [
            mine.iterations / other.iterations
            for key, mine in columns.get(ours, {}).items()
            if (other := columns.get(theirs, {}).get(key)) and mine.iterations and other.iterations
        ]
        if ratios:
            section.text.append(f"Iterations: {geometric_mean(ratios):.2f} times the other tree's.")
        sections.append(section)
    return sections
