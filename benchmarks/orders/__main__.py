"""Compares the CPU for one order in this tree and in another, taking turns."""

import argparse
import json
import os
import statistics
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parents[2]
SMALL, LARGE = 1_000, 10_000


def measure(tree, stops):
    """Play a day of `stops` orders in a new process, on the code in `tree`."""
    roots = [str(tree.resolve() / root) for root in ("schemas", "solver", "service")]
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks.orders.play", str(stops)],
        cwd=HERE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(roots)},
        stdout=subprocess.PIPE,
        check=True,
    )
    return json.loads(done.stdout)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.orders", description=__doc__)
    parser.add_argument("tree", type=Path, help="a checkout of the version to compare with")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each row; the median counts")
    options = parser.parse_args()
    if not (options.tree / "service" / "routestream").is_dir():
        parser.error(f"{options.tree} is not a checkout of routestream")
    rows = [("other", options.tree, SMALL), ("this", HERE, SMALL), ("this", HERE, LARGE)]
    rounds = [[measure(tree, stops) for _, tree, stops in rows] for _ in range(options.rounds)]
    other, small, large = times = [
        statistics.median(run["ms"] for run in runs) for runs in zip(*rounds, strict=True)
    ]
    print("| Tree | Orders | CPU an order, ms | Assigned | km |\n|---|---|---|---|---|")
    for (name, _, stops), ms, run in zip(rows, times, rounds[0], strict=True):
        print(f"| {name} | {stops:,} | {ms:.2f} | {run['assigned']:,} | {run['km']:,.0f} |")
    print(f"\nThis tree over the other, at {SMALL:,}: {small / other:.2f}")
    print(f"This tree at {LARGE:,} over itself at {SMALL:,}: {large / small:.2f}")


if __name__ == "__main__":
    main()
