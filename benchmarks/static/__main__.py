"""Runs the static benchmarks, and writes their report. Run it again to resume.

DATA has a folder for each public set: solomon, gh200, gh1000, x, ortec, hfvrp, mdvrptw, multitrip,
belgium, lilim and sartori. An instance's best known solution is the `.sol` beside it, or a row of
bks_sintef.csv or bks.dat.
"""

import argparse
import os
import time
from pathlib import Path

from benchmarks.static.bench import Bench
from benchmarks.static.report import report
from benchmarks.static.rows import GROUPS, ROWS
from benchmarks.static.runs import Results
from benchmarks.static.sets import Library
from benchmarks.static.sides import BESIDE, LABELS, NAMES
from benchmarks.static.sides.with_beside import TREE_VARIABLE


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m benchmarks.static", description=__doc__)
    add = parser.add_argument
    rows = [*ROWS, *GROUPS]
    add("data", type=Path, metavar="DATA")
    add("--rows", nargs="+", choices=rows, default=list(ROWS), metavar="ROW", help=", ".join(rows))
    add("--sides", nargs="*", choices=NAMES, default=list(NAMES), help="with none, only report")
    add("--beside", type=Path, metavar="TREE", help="another checkout, for the rows beside-*")
    add("--again", nargs="+", choices=LABELS, default=[], help="repeat these sides' stored runs")
    add("--out", type=Path, default=Path("benchmarks/results/static"), help="results and report")
    add("--clock", choices=("wall", "cpu"), default="wall", help="use cpu on a busy machine")
    add("--seeds", type=int, default=1, help="runs of each side on each instance")
    add("--sample", type=int, help="only the first so many instances of each class")
    add("--scale", type=float, default=1, help="multiplies every budget")
    add("--stop-after", type=float, default=float("inf"), metavar="SECONDS", help="start no more")
    return parser


def main(arguments: list[str] | None = None) -> None:
    parser = _parser()
    options = parser.parse_args(arguments)
    if not options.data.is_dir():
        parser.error(f"{options.data} is not a folder; see docs/benchmarks/static.md")
    if options.beside:
        if not (options.beside / "solver" / "routestream_solver").is_dir():
            parser.error(f"{options.beside} is not a checkout of routestream")
        os.environ[TREE_VARIABLE] = str(options.beside.resolve())
        options.sides.append(BESIDE)
    options.out.mkdir(parents=True, exist_ok=True)
    bench = Bench(
        Library(options.data, options.out),
        Results(options.out / "results.jsonl"),
        options.sides,
        options.again,
        options.seeds,
        options.clock,
        options.scale,
        options.sample,
        time.monotonic() + options.stop_after,
    )
    rows = dict.fromkeys(row for name in options.rows for row in GROUPS.get(name, [name]))
    text = report(bench, [section for row in rows for section in ROWS[row](bench)])
    (options.out / "report.md").write_text(text)
    print(text)


if __name__ == "__main__":
    main()
