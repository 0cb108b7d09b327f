"""Events without a time, from Kafka: the result is that of the order in which they were sent."""

import json
import random
import time

import pytest
from confluent_kafka import Producer

from routestream.dispatch import Fleet
from routestream.runtime import Settings
from routestream.runtime.clients import KafkaClient
from routestream.runtime.ingest import Ingest
from routestream.runtime.journal import JournalWriter
from routestream.runtime.metrics import Metrics
from routestream.transport.interface import Record
from tests.broker.waiting import until
from tests.runtime.events import fix, fleet, metric, order, signal, van
from tests.runtime.test_journal import stored

FRAME = b"\0\0\0\0\7"
GPS = {"vehicle_id": "van", "location": {"lat": 52.5, "lon": 4}}


def cancel(name):
    return signal("request.cancelled", request_id=name)


def ingested(*records, **settings):
    journal, settings = JournalWriter(), Settings(**settings)
    Ingest(settings, Metrics(settings)).take(records, journal)
    return [item.message for item in stored(journal.take_entries())]


def record(message, timestamp, partition=0, topic="customer-requests", frame=b""):
    value = frame + json.dumps(message).encode()
    return Record(topic, partition, 0, value, timestamp=timestamp)


@pytest.mark.parametrize("topic", ["fleet-events", "vehicle-positions"])
@pytest.mark.parametrize("message", [order("a"), fix(), GPS])
@pytest.mark.parametrize("frame", [b"", FRAME])
def test_a_missing_time_is_the_records_unless_that_cannot_be_believed(topic, message, frame):
    began = time.time()
    sent = round(began - 3600, 3)
    stamps = [(message, sent), (message | {"time": 5}, sent), (message, None), (message, 2 * sent)]
    events = ingested(*(record(*each, topic=topic, frame=frame) for each in stamps))
    now = events[0].received_at
    assert now >= round(began, 6)
    assert [event.time for event in events] == [sent, 5, now, now]


def test_a_producer_whose_clock_is_a_little_ahead_keeps_its_order():
    live, sent = Fleet("default"), time.time() + 3
    for each in (record(cancel("a"), sent + 0.01, 1), record(order("a"), sent, 0)):
        live.apply(*ingested(each))
    live.flush()
    assert live.status("a").state == "cancelled"


def test_an_event_clock_takes_no_time_from_kafka():
    (event,) = ingested(record(order("a"), time.time()), clock="event")
    assert not event.timed


def test_a_framed_record_that_is_not_json_is_named_as_such():
    (letter,) = ingested(Record("vehicle-positions", 0, 0, FRAME + b"\2\4avro"))
    assert "Avro or Protobuf" in letter.detail


@pytest.mark.parametrize(
    ("read", "state"),
    [
        ([(cancel("a"), 1), (order("a"), 0)], "cancelled"),
        ([(order("b"), 0), (order("a"), 0), (cancel("a"), 1)], "cancelled"),
        ([(order("a"), 0), (order("a", type="request.updated"), 0), (cancel("a"), 1)], "cancelled"),
        ([(order("a"), 0), (cancel("a"), 0), (order("a"), 0)], "pending"),
        ([(order("a"), 0), (cancel("a"), 0), (order("a"), 0), (cancel("a"), 0)], "cancelled"),
    ],
)
def test_versions_sent_within_one_millisecond(read, state):
    live, sent = Fleet("default"), round(time.time(), 3)
    for event in ingested(*(record(message, sent, partition) for message, partition in read)):
        live.apply(event)
    live.flush()
    assert live.status("a").state == state


def orders_and_cancellations(rng):
    """Each is sent straight after the last, so most pairs share a millisecond."""
    for number in range(300):
        yield order(f"r{number}", x=1 + number), 0
        if rng.random() < 0.5:
            yield cancel(f"r{number}"), 0


def many_versions(rng):
    """Orders are edited, cancelled and placed again, a millisecond apart."""
    began_ms, known = int(time.time() * 1000) - 10_000, set()
    for number in range(400):
        name = f"r{rng.randrange(100)}"
        cancels = name in known and rng.random() < 0.5
        yield cancel(name) if cancels else order(name, x=1 + number), began_ms + number
        known.add(name)


@pytest.mark.parametrize("traffic", [orders_and_cancellations, many_versions])
async def test_a_backlog_over_many_partitions_ends_as_it_was_sent(running, on_kafka, traffic):
    settings, rng = on_kafka | {"partitions": 4, "clock": "wall"}, random.Random(1)
    sends = [(fleet(period_s=3600), 0), (van(), 0), *traffic(rng)]
    async with KafkaClient(Settings(**settings)):  # it creates the topics
        producer = Producer({"bootstrap.servers": settings["kafka"]})
    for message, timestamp_ms in sends:  # 0 leaves the timestamp to the producer
        producer.produce(
            settings["topic_prefix"] + rng.choice(["customer-requests", "fleet-events"]),
            rng.choice([b"", FRAME]) + json.dumps(message).encode(),
            partition=rng.randrange(4),
            timestamp=timestamp_ms,
        )
    assert producer.flush(60) == 0
    expected = {
        m["request_id"]: m.get("pickup") and m["pickup"]["location"]["x"] for m, _ in sends[2:]
    }

    def counted():
        families = runtime.metrics.registry.collect()
        samples = (sample for family in families for sample in family.samples)
        return sum(each.value for each in samples if each.name == "routestream_events_total")

    async with running(**settings) as runtime:
        await until(lambda: counted() == len(sends))
        assert metric(runtime, "events_total", type="unknown", outcome="rejected") == 0
        async with runtime.read("default") as live:
            found = {name: live.request(name) for name in expected}
    assert {
        name: None if view.state == "cancelled" else view.pickup.location.x
        for name, view in found.items()
    } == expected
