"""Runs the named benchmarks, and prints one JSON object of figures for each."""

import argparse
import asyncio
import itertools
import json
import os
import statistics
import tempfile
import uuid
from contextlib import ExitStack
from pathlib import Path

from benchmarks.service import fleets, latency, memory, period, positions
from routestream.runtime.logs import configure_logging
from routestream.transport.kafka.settings import KafkaSettings
from tests.broker.local import LocalBroker
from tests.faults.instance import SERVE
from tests.faults.stage import Stage

BENCHMARKS = {
    "positions": positions.run,
    "latency": latency.run,
    "period": period.run,
    "fleets": fleets.run,
    "week": memory.week,
    "overload": memory.overload,
}
HEADLINES = {"positions": ("top_rate", "peak_rss_mib"), "latency": ("p50_ms", "p99_ms")}


def main():
    parser = argparse.ArgumentParser("python -m benchmarks.service", description=__doc__)
    parser.add_argument("names", nargs="+", choices=BENCHMARKS)
    parser.add_argument("--kafka", help="a broker to use; by default one is started on loopback")
    parser.add_argument("--partitions", type=int, default=8)
    parser.add_argument("--seconds", type=float, default=60, help="of each steady load")
    parser.add_argument("--rate", type=int, default=10_000, help="positions a second")
    parser.add_argument("--period", type=float, default=60, help="of the fleet in `latency`")
    parser.add_argument("--logs", type=Path, help="a folder to keep the instances' logs in")
    parser.add_argument(
        "--beside", type=Path, metavar="TREE", help="another checkout, which takes turns with this"
    )
    parser.add_argument("--turns", type=int, default=1, help="of each benchmark")
    options = parser.parse_args()
    if options.beside and not set(options.names) <= set(HEADLINES):
        parser.error(f"--beside works with {' and '.join(HEADLINES)}")
    configure_logging("warning")

    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        options.logs = options.logs or scratch
        options.logs.mkdir(parents=True, exist_ok=True)
        if options.kafka is None:
            options.kafka = stack.enter_context(LocalBroker(scratch / "kafka")).address
        for name in options.names:
            _take_turns(name, options)


def _take_turns(name, options):
    programs = {"this": SERVE}
    if options.beside:
        roots = [str(options.beside.resolve() / root) for root in ("schemas", "solver", "service")]
        programs["beside"] = ("-c", f"import sys; sys.path[:0] = {roots}; {SERVE[1]}", *SERVE[2:])
    runs = {tree: [] for tree in programs}
    for _, tree in itertools.product(range(options.turns), programs):
        options.program, load = programs[tree], os.getloadavg()[0]
        runs[tree].append(figures := asyncio.run(_run(BENCHMARKS[name], options)))
        print(json.dumps({"name": name, "tree": tree, "load_before": load, **figures}), flush=True)
    if options.beside:
        ratios = {}
        for figure in HEADLINES[name]:
            this, beside = (
                statistics.median(run[figure] for run in each) for each in runs.values()
            )
            ratios[figure] = round(this / beside, 2)
        print(json.dumps({"name": name, "this_over_beside": ratios}), flush=True)


async def _run(benchmark, options):
    prefix = f"bench-{uuid.uuid4().hex[:8]}."
    settings = {
        "partitions": options.partitions,
        "session_timeout_s": KafkaSettings().session_timeout_s,
    }
    async with Stage(options.kafka, prefix, options.logs, **settings) as stage:
        return await benchmark(stage, options)


main()
