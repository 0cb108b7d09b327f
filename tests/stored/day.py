"""Puts the day that a release stored (see `make.py`) into a data folder, or onto a broker."""

import json
import shutil
from pathlib import Path

from routestream.transport.database import FILE_NAME
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.topics import create_topics
from routestream.transport.kafka.writer import Writer
from tests.broker.topics import admin_of
from tests.stored.make import PARTITIONS, PREFIX
from tests.transport.logs import Log

RELEASE = Path(__file__).with_name("94aef88")


def embedded_day(folder):
    """Return the service's settings, and the log to read its outputs from."""
    folder.mkdir(exist_ok=True)
    shutil.copyfile(RELEASE / "embedded.sqlite3", folder / FILE_NAME)
    return {"data_dir": folder}, Log(folder)


async def kafka_day(kafka, topic_prefix):
    """The same. The journal and the inputs have no gaps, so their records keep their offsets."""
    settings = {"kafka": kafka, "topic_prefix": topic_prefix, "partitions": PARTITIONS}
    log = Log(**settings)
    cluster = Cluster(log.settings)
    async with admin_of(log.settings) as admin:
        await create_topics(cluster, admin)
    lines = (RELEASE / "kafka.jsonl").read_text().replace(PREFIX, topic_prefix).splitlines()
    writer = Writer(cluster)
    await writer.write(
        (cluster.name(topic), partition, key.encode(), None if value is None else value.encode())
        for topic, partition, _, key, value in map(json.loads, lines)
    )
    await writer.close()
    return settings, log
