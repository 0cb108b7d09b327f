"""`python -m benchmarks.goal TRACES.csv`: stops completed rightly and wrongly, by tracker."""

import argparse
import random
from collections.abc import Callable
from pathlib import Path

from benchmarks.goal.play import completed
from benchmarks.goal.traces import TRACKERS, Trace, is_left, places_passed, read_traces, real_stops


def real_results(traces: list[Trace], thin: Callable[[Trace], Trace]) -> list[bool]:
    """For each real stop that the driver then left, whether it was completed."""
    results = []
    for trace in traces:
        if stops := real_stops(trace):
            done = completed(thin(trace), stops)
            results += [ok for ok, stop in zip(done, stops, strict=True) if is_left(trace, stop)]
    return results


def false_results(traces: list[Trace], thin: Callable[[Trace], Trace], draws: int) -> list[bool]:
    """For places drawn from those that were only driven past, whether each was completed."""
    rng = random.Random(0)
    return [
        completed(thin(trace), [place])[0]
        for trace in traces
        if (places := places_passed(trace))
        for place in rng.choices(places, k=draws)
    ]


def main() -> None:
    """Print one row for each kind of tracker."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", type=Path)
    parser.add_argument("--draws", type=int, default=4, help="places driven past, for each trace")
    arguments = parser.parse_args()
    traces = read_traces(arguments.traces)
    print("| Tracker | Real stops completed | Places driven past, completed |\n|---|---|---|")
    for name, thin in TRACKERS.items():
        rows = real_results(traces, thin), false_results(traces, thin, arguments.draws)
        cells = (f"{sum(row) / len(row):.1%} of {len(row)}" for row in rows)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
