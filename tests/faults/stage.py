"""Instances on one Kafka cluster, a producer, and a subscriber that checks the guarantee."""

import asyncio
import json
import random
import time
from contextlib import AsyncExitStack

from aiokafka import TopicPartition
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from routestream.transport.interface import Unavailable
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.reader import Reader
from routestream.transport.kafka.settings import KafkaSettings
from routestream.transport.kafka.topics import create_topics
from routestream.transport.kafka.writer import Writer
from routestream_schemas import OUTPUT_TOPICS, parse_time
from routestream_schemas.catalogue import TOPIC_OF_TYPE
from tests.broker.topics import admin_of
from tests.broker.waiting import until
from tests.faults.audit import audit
from tests.faults.instance import Instance
from tests.faults.outside import read_outputs
from tests.faults.traffic import FLEETS, set_up


class Stage:
    def __init__(self, kafka, topic_prefix, folder, **settings):
        self.folder = folder
        self.shared = {"kafka": kafka, "topic_prefix": topic_prefix, "partitions": 2, **settings}
        self.settings = KafkaSettings(**self.shared)
        self.heard = []
        """Every output so far, with the monotonic time at which it came."""
        self._states = {}
        self._cluster = Cluster(self.settings)
        self._writer = Writer(self._cluster)
        self._random = random.Random(0)
        self._stack = AsyncExitStack()

    async def __aenter__(self):
        async with admin_of(self.settings) as admin:
            await create_topics(self._cluster, admin)
            self.shared.setdefault("session_timeout_s", await _shortest_session_s(admin))
        self._stack.push_async_callback(self._writer.close)
        reader = Reader(self._cluster)
        self._stack.push_async_callback(reader.close)
        names, numbers = map(self._cluster.name, OUTPUT_TOPICS), range(self.settings.partitions)
        await reader.start({TopicPartition(name, n): 0 for name in names for n in numbers})
        self.stop_listening = asyncio.create_task(self._listen(reader)).cancel
        self._stack.callback(self.stop_listening)
        return self

    async def __aexit__(self, *_):
        await self._stack.aclose()

    def start(self, **settings):
        instance = Instance(self.folder, **self.shared | settings)
        self._stack.push_async_callback(instance.close)
        return instance

    async def deliver(self, messages, in_order=False):
        """Send each to its own topic, on any partition and under any key; or else all in order."""
        if in_order:
            topic = self._cluster.name("fleet-events")
            await self._writer.write((topic, 0, b"", json.dumps(m).encode()) for m in messages)
            return True
        return await self.deliver_raw(
            (TOPIC_OF_TYPE[message.get("type", "vehicle.position")], json.dumps(message).encode())
            for message in messages
        )

    async def deliver_raw(self, values_by_topic):
        name, key = self._cluster.name, self._random.randbytes
        try:
            await self._writer.write((name(t), None, key(4), value) for t, value in values_by_topic)
        except Unavailable:
            return False
        return True

    async def open_fleets(self, fleet_ids=FLEETS, period_s=0.5):
        assert await self.deliver(set_up(fleet_ids, period_s))
        await self.hear_from(fleet_ids, "plan.metrics")

    async def hear_from(self, fleet_ids=FLEETS, kind="request.status"):
        """Wait for a message from each fleet that was made from now on. Return the seconds."""
        began, start, after = time.monotonic(), len(self.heard), time.time()
        silent = set(fleet_ids)

        def all_spoke():
            nonlocal start
            for _, output in self.heard[start:]:
                if output["type"] == kind and parse_time(output["time"]) >= after:
                    silent.discard(output["fleet_id"])
            start = len(self.heard)
            return not silent

        await until(all_spoke)
        return time.monotonic() - began

    def outputs(self, kind=None):
        return [output for _, output in self.heard if kind in (None, output["type"])]

    async def drain(self, traffic):
        """Wait until all that `traffic` has sent by now has its answer."""
        sent, cancelled = traffic.requests | traffic.bad_requests, set(traffic.cancelled)

        def answered():
            sent.difference_update([key for key in sent if key in self._states])
            cancelled.difference_update(
                [k for k in cancelled if self._states.get(k) == "cancelled"]
            )
            return not sent and not cancelled

        await until(answered)

    async def breaches(self, traffic, *instances):
        """Let the instances finish, stop them, and audit all that the topics hold."""
        await self.drain(traffic)
        for instance in instances:
            assert await instance.terminate() == 0
        outputs = await asyncio.to_thread(read_outputs, self.settings)
        assert traffic.requests
        return audit(outputs, traffic.requests, traffic.bad_requests, traffic.cancelled)

    async def _listen(self, reader):
        while True:
            for record in await reader.next():
                output = json.loads(record.value)
                self.heard.append((time.monotonic(), output))
                self._states[output["fleet_id"], output.get("request_id")] = output.get("state")


async def sharing(*instances):
    """Wait until each instance is ready, and holds a share of the partitions."""

    async def shared():
        await asyncio.sleep(0.1)
        shares = [instance.partitions() for instance in instances]
        apart = all(shares) and len(set().union(*shares)) == sum(map(len, shares))
        return all([await instance.is_ready() for instance in instances]) and apart

    await until(shared, seconds=240)


async def _shortest_session_s(admin):
    broker = (await admin.describe_cluster())["brokers"][0]["node_id"]
    wanted = {"group.min.session.timeout.ms": None}
    (answer,) = await admin.describe_configs(
        [ConfigResource(ConfigResourceType.BROKER, str(broker), wanted)]
    )
    return max(3, int(answer.resources[0][4][0][1]) / 1000)
