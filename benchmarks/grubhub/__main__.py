"""python -m benchmarks.grubhub DATA [--days REGEX] [--seconds S] [--set NAME=VALUE ...]

Plays each day in DATA with routestream and with "whoever can deliver first", and prints a table.
"""

import argparse
import re
import sys
import time
from functools import partial
from pathlib import Path
from statistics import fmean

from benchmarks.grubhub.days import published, read_day
from benchmarks.grubhub.playing import play_routestream
from benchmarks.grubhub.rival import first_to_deliver
from benchmarks.grubhub.scoring import hopeless, score
from routestream.simulation.searching import Searcher
from routestream_solver import compile_kernels

_COLUMNS = (
    "Day", "Click-to-door", "Undelivered", "Late", "km", "Rival", "Undelivered", "Late", "km",
    "Published online", "Hindsight", "Cannot be in time", "CPU, s",
)  # fmt: skip
_DECIMALS = (2, 1, 1, 0, 2, 1, 1, 0, 2, 2, 1, 0)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("data", type=Path, help="holds a folder for each day")
    parser.add_argument("--days", default="", help="only the days whose names match")
    parser.add_argument("--iterations", type=int, default=200, help="of each search")
    parser.add_argument("--seconds", type=float, help="each search's CPU time, in their place")
    parser.add_argument("--set", nargs="+", default=[], help="changes to the one setting")
    parser.add_argument("--check", action="store_true", help="run the checker after every event")
    options = parser.parse_args()
    folders = (path.parent for path in sorted(options.data.glob("*/orders.txt")))
    options.folders = [folder for folder in folders if re.search(options.days, folder.name)]
    if not options.folders:
        parser.error(f"{options.data} has no such day; each is a folder with an orders.txt")
    return options


def _print_row(name: str, figures: list[float | None]) -> None:
    pairs = zip(figures, _DECIMALS, strict=True)
    cells = ("" if figure is None else f"{round(figure, n):g}" for figure, n in pairs)
    print("|", " | ".join([name, *cells]), "|", flush=True)


def main() -> None:
    options = _options()
    compile_kernels(announce=partial(print, file=sys.stderr))
    iterations = options.iterations if options.seconds is None else None
    searcher = Searcher(seconds=options.seconds, iterations=iterations, clock="cpu")
    settings = dict(each.partition("=")[::2] for each in options.set)
    print("|", " | ".join(_COLUMNS), "|\n|" + "---|" * len(_COLUMNS))
    rows, papers = [], published(options.data)
    for day in map(read_day, options.folders):
        began = time.process_time()
        ours = score(day, play_routestream(day, searcher, settings, check=options.check))
        cpu_s, paper = time.process_time() - began, papers.get(day.name, {})
        anchors = [
            float(x) if (x := paper.get(n)) else None for n in ("online_min", "hindsight_min")
        ]
        rows.append([*ours, *score(day, first_to_deliver(day)), *anchors, hopeless(day), cpu_s])
        _print_row(day.name, rows[-1])
    if len(rows) > 1:
        _print_row(
            "Mean", [None if None in each else fmean(each) for each in zip(*rows, strict=True)]
        )


if __name__ == "__main__":
    main()
