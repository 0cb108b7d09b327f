"""Rounds of faults on two instances and three brokers under load, and then an audit.

    python -m benchmarks.service.faults --rounds 100

confluent-kafka sends the events, with no time and no key, and reads the outputs for the audit. A
round's figure is the time until every fleet has published a new status. A round ends when all that
was sent until then is answered, which a faulted broker has to sit out. The exit code is 1 if the
audit finds a breach. SIGTERM ends the run after the present round, with the audit.
"""

import argparse
import asyncio
import json
import os
import random
import signal
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from routestream.runtime.logs import configure_logging
from routestream.transport.interface import STATE
from routestream.transport.kafka.settings import KafkaSettings
from tests.broker import waiting
from tests.broker.local import LocalCluster
from tests.broker.topics import EAGER_COMPACTION, configure, until_in_sync
from tests.broker.waiting import until
from tests.faults.outside import OutsideProducer
from tests.faults.stage import Stage, sharing
from tests.faults.traffic import Traffic

FLEETS = [f"f{n}" for n in range(6)]
# Of every ten rounds.
FAULTS = (
    *("kill", "freeze broker", "freeze", "kill broker", "sigterm"),
    *("kill", "freeze broker", "kill both", "kill broker", "freeze"),
)
BROKER_SETTINGS = {
    # Kafka's own defaults, which the tests shorten.
    "broker.heartbeat.interval.ms": 2000,
    "broker.session.timeout.ms": 9000,
    # So that a broker leads again before its next fault.
    "leader.imbalance.check.interval.seconds": 5,
    "log.cleaner.backoff.ms": 5000,
}


class Rounds:
    """Makes the faults, and keeps the seconds that each took to get over."""

    def __init__(self, stage, cluster, traffic, pair, seed):
        self.seconds = defaultdict(list)
        self._stage = stage
        self._cluster = cluster
        self._traffic = traffic
        self._pair = pair
        self._random = random.Random(seed)

    async def play(self, fault):
        self._random.shuffle(self._pair)
        await asyncio.sleep(self._random.random())
        await (self._on_broker if fault.endswith("broker") else self._on_instance)(fault)
        await sharing(*self._pair)

    async def _on_instance(self, fault):
        stage, (victim, survivor), began = self._stage, self._pair, time.monotonic()
        if fault == "freeze":
            victim.freeze()
        elif fault == "sigterm":
            assert await victim.terminate() == 0
        else:
            victim.kill()
        if fault == "kill both":
            survivor.kill()
            self._pair[:] = stage.start(), stage.start()
        await stage.hear_from(FLEETS)
        self.seconds[fault].append(time.monotonic() - began)
        await stage.drain(self._traffic)
        if fault == "freeze":
            await until(lambda: len(survivor.partitions()) == stage.settings.partitions)
            victim.wake()
        elif fault != "kill both":
            self._pair[0] = stage.start()

    async def _on_broker(self, fault):
        stage, broker = self._stage, self._random.choice(self._cluster.brokers)
        others = [other for other in self._cluster.brokers if other is not broker]
        began = time.monotonic()
        (broker.freeze if fault == "freeze broker" else broker.kill)()
        await until_in_sync(stage.settings, others)
        after_the_cluster = await stage.hear_from(FLEETS)
        self.seconds[f"{fault}, after the cluster's recovery"].append(after_the_cluster)
        self.seconds[fault].append(time.monotonic() - began)
        await stage.drain(self._traffic)
        await asyncio.to_thread(broker.wake if fault == "freeze broker" else broker.start)
        await until_in_sync(stage.settings, self._cluster.brokers)


async def run(stage, cluster, options):
    """Play the rounds, and return the figures."""
    await configure(stage.settings, STATE, EAGER_COMPACTION | {"segment.ms": 10_000})
    pair, producer, loads = [stage.start(), stage.start()], OutsideProducer(stage.settings), []
    await sharing(*pair)
    await stage.open_fleets(FLEETS, period_s=options.period)
    async with Traffic(producer.deliver, FLEETS, options.seed, 1 / options.rate) as traffic:
        rounds = Rounds(stage, cluster, traffic, pair, options.seed)
        stopping = asyncio.Event()
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopping.set)
        for number in range(options.rounds):
            if stopping.is_set():
                break
            fault = FAULTS[number % len(FAULTS)]
            await rounds.play(fault)
            loads.append(os.getloadavg()[0])
            print(
                f"round {number + 1}: {fault}, {rounds.seconds[fault][-1]:.1f} s", file=sys.stderr
            )
    await producer.flush()
    return {
        "rounds": len(loads),
        "requests": len(traffic.requests),
        "cancelled": len(traffic.cancelled),
        "bad_requests": len(traffic.bad_requests),
        "breaches": await stage.breaches(traffic, *pair),
        "median_load": round(statistics.median(loads), 1),
        "recovery_s": {fault: _summary(seconds) for fault, seconds in rounds.seconds.items()},
    }


def _summary(seconds):
    median, longest = round(statistics.median(seconds), 1), round(max(seconds), 1)
    return {"rounds": len(seconds), "median": median, "longest": longest}


async def _on_stage(cluster, folder, options):
    session_s = KafkaSettings().session_timeout_s
    settings = {"partitions": options.partitions, "session_timeout_s": session_s}
    async with Stage(cluster.address, "faults.", folder, **settings) as stage:
        return await run(stage, cluster, options)


def main():
    parser = argparse.ArgumentParser("python -m benchmarks.service.faults", description=__doc__)
    parser.add_argument("--rounds", type=int, default=100)
    parser.add_argument("--partitions", type=int, default=3)
    parser.add_argument("--rate", type=float, default=4, help="good requests a second")
    parser.add_argument("--period", type=float, default=10, help="of each fleet, in seconds")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--logs", type=Path, help="an empty folder for the logs and brokers' data")
    options = parser.parse_args()
    configure_logging("warning")
    waiting.SLACK = 4
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.logs or Path(scratch)
        with LocalCluster(folder / "kafka", BROKER_SETTINGS) as cluster:
            figures = asyncio.run(_on_stage(cluster, folder, options))
    print(json.dumps(figures))
    return 1 if figures["breaches"] else 0


if __name__ == "__main__":
    raise SystemExit(main())
