"""Someone else's Kafka client: confluent-kafka, which shares no code with the service's."""

import asyncio
import json

from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaError, Producer, TopicPartition

from routestream_schemas import OUTPUT_TOPICS
from routestream_schemas.catalogue import TOPIC_OF_TYPE


class OutsideProducer:
    """Sends each event to the topic of its type, with no key, and so to any partition."""

    def __init__(self, settings):
        self._prefix = settings.topic_prefix
        self._failures = []
        self._producer = Producer(
            {
                "bootstrap.servers": settings.kafka,
                "enable.idempotence": True,
                "delivery.timeout.ms": 0,  # for ever
                "socket.timeout.ms": 10_000,
                "sticky.partitioning.linger.ms": 0,
                "compression.type": "lz4",
                "log_level": 0,
            }
        )

    async def deliver(self, messages):
        """Queue the events. `flush` shows that all were stored."""
        for message in messages:
            topic = self._prefix + TOPIC_OF_TYPE[message.get("type", "vehicle.position")]
            self._producer.produce(topic, json.dumps(message), on_delivery=self._note)
        self._producer.poll(0)
        return True

    async def flush(self):
        assert await asyncio.to_thread(self._producer.flush, 120) == 0
        assert self._failures == []

    def _note(self, error, _):
        if error:
            self._failures.append(error)


def read_outputs(settings):
    """Return all that a `read_committed` subscriber gets from the output topics."""
    unread = {
        (settings.topic_prefix + topic, number)
        for topic in OUTPUT_TOPICS
        for number in range(settings.partitions)
    }
    consumer = Consumer(
        {
            "bootstrap.servers": settings.kafka,
            "group.id": settings.topic_prefix + "audit",
            "isolation.level": "read_committed",
            "enable.auto.commit": False,
            "enable.partition.eof": True,
        }
    )
    consumer.assign([TopicPartition(*place, OFFSET_BEGINNING) for place in unread])
    outputs = []
    try:
        while unread:
            record = consumer.poll(60)
            assert record is not None, f"never reached the end of {unread}"
            if record.error() is None:
                outputs.append(json.loads(record.value()))
            else:
                assert record.error().code() == KafkaError._PARTITION_EOF, record.error()
                unread.discard((record.topic(), record.partition()))
    finally:
        consumer.close()
    return outputs
