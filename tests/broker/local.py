"""Apache Kafka brokers as child processes on loopback: one alone, or a cluster of three."""

import itertools
import os
import signal
import socket
import subprocess
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from tests.broker import waiting
from tests.broker.jars import class_path

# Quick to start and light on a small machine.
_JVM = ("-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")


_PORTS_EACH = 1000
_ports_given = itertools.count(os.getpid())


def free_port():
    """Return a port that stays free until a server that is slow to start has bound it.

    It lies below those that the system gives to connections, and each test process has its own.
    """
    worker = os.environ.get("PYTEST_XDIST_WORKER")
    block = int(worker.removeprefix("gw")) if worker else os.getpid()
    for _ in range(_PORTS_EACH):
        port = 20_000 + block % 12 * _PORTS_EACH + next(_ports_given) % _PORTS_EACH
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port
    raise RuntimeError("every port of this test process is in use")


def java(main_class, *plugins):
    """Return the command that runs one of Kafka's programs. `plugins` are folders of classes."""
    path = os.pathsep.join([class_path(), *map(str, plugins)])
    return ["java", *_JVM, "-Dorg.slf4j.simpleLogger.showDateTime=true", "-cp", path, main_class]


def _new_cluster_id():
    return uuid.uuid4().hex[:21] + "A"  # 16 bytes in base 64


class LocalBroker:
    """Can be stopped and started again on the same folder and port.

    `listeners` maps the names of further listeners to their security protocols, and `ports` then
    holds their ports. `format_args` go to Kafka's storage tool. `quorum` is a cluster's id and its
    controllers' ports, of which this broker is number `node_id`.
    """

    def __init__(
        self,
        folder,
        settings=None,
        *,
        listeners=None,
        format_args=(),
        plugins=(),
        quorum=None,
        node_id=1,
    ):
        self.folder = Path(folder)
        self.process = None
        protocols = {"PLAIN": "PLAINTEXT", "CONTROLLER": "PLAINTEXT", **(listeners or {})}
        self.ports = {name: free_port() for name in protocols}
        self.address = f"127.0.0.1:{self.ports['PLAIN']}"
        self.node_id = node_id
        cluster_id, controllers = quorum or (_new_cluster_id(), [self.ports["CONTROLLER"]])
        self.ports["CONTROLLER"] = controllers[node_id - 1]
        voters = ",".join(f"{n}@127.0.0.1:{port}" for n, port in enumerate(controllers, 1))
        self._plugins = plugins
        self._properties = self.folder / "server.properties"
        self._log = self.folder / "broker.log"

        addresses = ",".join(f"{name}://127.0.0.1:{port}" for name, port in self.ports.items())
        properties = {
            "process.roles": "broker,controller",
            "node.id": node_id,
            "log.dirs": self.folder / "data",
            "listeners": addresses,
            "advertised.listeners": addresses,
            "listener.security.protocol.map": ",".join(f"{n}:{p}" for n, p in protocols.items()),
            "inter.broker.listener.name": "PLAIN",
            "controller.listener.names": "CONTROLLER",
            "controller.quorum.voters": voters,
            "offsets.topic.replication.factor": 1,
            "offsets.topic.num.partitions": 1,
            "transaction.state.log.replication.factor": 1,
            "transaction.state.log.min.isr": 1,
            "transaction.state.log.num.partitions": 1,
            "group.initial.rebalance.delay.ms": 0,
            "group.min.session.timeout.ms": 1000,
            "log.cleaner.backoff.ms": 200,
            "log.cleaner.dedupe.buffer.size": 8 << 20,
            "log.index.size.max.bytes": 1 << 20,
            # A killed broker's registration must lapse before it can come back.
            "broker.heartbeat.interval.ms": 500,
            "broker.session.timeout.ms": 6000,
            **(settings or {}),
        }
        self.folder.mkdir(parents=True, exist_ok=True)
        self._properties.write_text("".join(f"{k}={v}\n" for k, v in properties.items()))
        command = [*java("kafka.tools.StorageTool", *plugins), "format"]
        command += [f"--cluster-id={cluster_id}", "-c", self._properties, *format_args]
        run = subprocess.run(command, capture_output=True, text=True)
        if run.returncode:
            raise RuntimeError(f"Kafka could not format its folder:\n{run.stdout}{run.stderr}")

    def start(self):
        with self._log.open("wb") as log:
            command = [*java("kafka.Kafka", *self._plugins), self._properties]
            self.process = subprocess.Popen(command, stdout=log, stderr=log)
        deadline = time.monotonic() + 180 * waiting.SLACK
        while b"Kafka Server started" not in self._log.read_bytes():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"Kafka did not start:\n{self._log.read_text()[-4000:]}")
            time.sleep(0.1)

    def kill(self):
        if self.process is not None:
            self.process.kill()
            self.process.wait()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def wake(self):
        self.process.send_signal(signal.SIGCONT)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()


class LocalCluster:
    """Three brokers, each also a controller. Every topic has three replicas, and needs two."""

    def __init__(self, folder, settings=None):
        quorum = (_new_cluster_id(), [free_port() for _ in range(3)])
        settings = {
            "default.replication.factor": 3,
            "min.insync.replicas": 2,
            "offsets.topic.replication.factor": 3,
            "offsets.topic.num.partitions": 3,
            "transaction.state.log.replication.factor": 3,
            "transaction.state.log.min.isr": 2,
            "transaction.state.log.num.partitions": 3,
            **(settings or {}),
        }

        def make(number):
            return LocalBroker(Path(folder, str(number)), settings, quorum=quorum, node_id=number)

        class_path()
        with ThreadPoolExecutor(3) as pool:
            self.brokers = list(pool.map(make, (1, 2, 3)))
        self.address = ",".join(broker.address for broker in self.brokers)

    def __enter__(self):
        try:
            with ThreadPoolExecutor(3) as pool:  # none starts without a majority
                list(pool.map(LocalBroker.start, self.brokers))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for broker in self.brokers:
            broker.kill()
