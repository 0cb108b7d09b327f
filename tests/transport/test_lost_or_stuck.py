"""No record or topic stops other work, and whatever is skipped or stuck is reported."""

import asyncio

import orjson
import pytest
from aiokafka import TopicPartition

from routestream.transport.interface import APPLIED_KEY, JOURNAL, STATE, Checkpoint, Entry, Message
from routestream.transport.kafka import transactions
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.topics import DIRECTORY
from routestream.transport.kafka.writer import Writer
from tests.broker.raw import Latin1, hang_transaction, run_cure, write_batch
from tests.broker.topics import admin_of, create, delete, expire, partition_counts, produce
from tests.broker.waiting import until
from tests.transport.logs import Log, acquired, follow, take

ORDERS = "customer-requests"


@pytest.fixture
def log(kafka, topic_prefix):
    return Log(kafka=kafka, topic_prefix=topic_prefix)


def numbered(name, count):
    return [b"%s%d" % (name, number) for number in range(count)]


async def test_a_deleted_feed_topic_stops_nothing_and_is_read_again_when_it_returns(log):
    feed = await create(log.settings, "tracker")
    async with log.opened([feed]) as transport, acquired(transport) as owned:
        await produce(log.settings, "tracker", b"old fix")
        assert await follow(owned, 1) == ([b"old fix"], [])
        await delete(log.settings, "tracker")
        await owned.maintain()  # which still has an offset of that topic to commit
        await produce(log.settings, ORDERS, b"order")
        assert await follow(owned, 1) == ([b"order"], [])
        (stall,) = await until(transport.stalls)
        assert (stall.topic, stall.reason, stall.blocks_fleets) == (feed, "topic_missing", False)

        async with admin_of(log.settings) as admin:  # asking about it has not created it
            assert await partition_counts(admin, [feed]) == {}
        await create(log.settings, "tracker")
        await produce(log.settings, "tracker", b"new fix")
        values, (skipped,) = await follow(owned, 1, 1)
        assert (values, skipped.topic, skipped.reason) == ([b"new fix"], feed, "topic_deleted")
        assert not transport.stalls()


@pytest.mark.parametrize("count", [2, 3, 7], ids=["shorter", "as long", "longer"])
@pytest.mark.parametrize("running", [True, False], ids=["running", "down"])
async def test_an_input_topic_made_again_is_read_from_its_start_once(log, running, count):
    async def make_again():
        await delete(log.settings, ORDERS)
        await create(log.settings, ORDERS)
        await produce(log.settings, ORDERS, *numbered(b"new", count))

    async def check(owned):
        values, skips = await follow(owned, count, 1)
        await produce(log.settings, ORDERS, b"last")
        assert values + (await follow(owned, 1))[0] == [*numbered(b"new", count), b"last"]
        assert [skipped.reason for skipped in skips] == ["topic_deleted"]

    async with log.opened() as transport, acquired(transport) as owned:
        await produce(log.settings, ORDERS, *numbered(b"old", 3))
        await follow(owned, 3)
        if running:
            await make_again()
            await check(owned)
    if not running:
        await make_again()
        async with log.opened() as transport, acquired(transport) as owned:
            await check(owned)


async def test_input_that_expired_unread_is_counted_until_that_is_committed(log):
    async with log.opened() as transport:
        async with acquired(transport):
            pass
        await produce(log.settings, ORDERS, *numbered(b"order", 5))
        await expire(log.settings, ORDERS, before=4)
        async with acquired(transport) as owned:
            assert len(await take(owned, 1, "skipped")) == 1
        async with acquired(transport) as owned:
            values, (skipped,) = await follow(owned, 1, 1)
        assert (values, skipped.reason, skipped.records) == ([b"order4"], "expired", 4)
        await produce(log.settings, ORDERS, b"next")
        async with acquired(transport) as owned:
            assert await follow(owned, 1) == ([b"next"], [])


async def test_what_expired_before_the_first_start_or_after_being_read_is_no_loss(log):
    topic = await create(log.settings, ORDERS)
    await produce(log.settings, ORDERS, b"ancient")
    await expire(log.settings, ORDERS, before=1)
    async with log.opened() as transport:
        async with acquired(transport) as owned:
            async with Cluster(log.settings).producer(topic) as producer, producer.transaction():
                await producer.send(topic, b"order")
            assert await follow(owned, 1) == ([b"order"], [])
            await until(lambda: owned._reader.positions()[TopicPartition(topic, 0)] == 3)
            await follow(owned)
        await expire(log.settings, ORDERS, before=3)  # the transaction's marker too
        await produce(log.settings, ORDERS, b"next")
        async with acquired(transport) as owned:
            assert await follow(owned, 1) == ([b"next"], [])


async def test_a_header_name_that_is_not_utf_8_costs_no_record(log):
    odd = [(Latin1("clé"), b"\xff"), ("empty", None)]
    async with log.opened() as transport:
        for codec in range(5):
            batch = [(b"before" * 50, []), (b"odd", odd), (b"after", [("é", b"1")])]
            await write_batch(log.settings, ORDERS, batch, codec=codec)
        async with acquired(transport) as owned:
            records = await take(owned, 15, "inputs")
    assert [record.offset for record in records] == list(range(15))
    assert [record.value for record in records] == [b"before" * 50, b"odd", b"after"] * 5
    assert list(records[1].headers) == [("cl\ufffd", b"\xff"), ("empty", None)]
    assert list(records[2].headers) == [("é", b"1")]


async def test_a_batch_damaged_on_the_brokers_disk_costs_only_itself(local_broker, topic_prefix):
    log = Log(kafka=local_broker.address, topic_prefix=topic_prefix)
    async with log.opened() as transport:
        for values in ([b"first"], [b"DAMAGED", b"beside it"], [b"last"]):
            await produce(log.settings, ORDERS, *values)
        (segment,) = local_broker.folder.glob(f"data/{topic_prefix}{ORDERS}-0/*.log")
        with segment.open("r+b") as file:
            file.seek(file.read().index(b"DAMAGED"))
            file.write(b"?")
        async with acquired(transport) as owned:
            values, (skipped,) = await follow(owned, 2, 1)
    assert (values, skipped.reason, skipped.records) == ([b"first", b"last"], "unreadable", 2)


async def test_a_new_feed_starts_at_the_end_unless_told_otherwise_and_then_misses_nothing(log):
    feeds = [await create(log.settings, name) for name in ("latest", "earliest")]
    await produce(log.settings, "latest", b"history")
    await produce(log.settings, "earliest", b"wanted history")
    async with log.opened(feeds, from_earliest=feeds[1:]) as transport:
        async with acquired(transport):
            pass
        await produce(log.settings, "latest", b"sent while down")
        async with acquired(transport) as owned:
            values, skips = await follow(owned, 2)
    assert (sorted(values), skips) == ([b"sent while down", b"wanted history"], [])


async def test_a_feed_is_not_new_to_offsets_of_format_1(log):
    feed = await create(log.settings, "tracker")
    await produce(log.settings, "tracker", b"sent during the upgrade")
    async with log.opened([feed]) as transport:
        writer = Writer(transport.cluster)
        stored = orjson.dumps({"partitions": 1, "journal": 0, "inputs": []})
        await writer.write([(transport.cluster.name(STATE), 0, b"position", stored)])
        await writer.close()
        async with acquired(transport) as owned:
            assert await follow(owned, 1) == ([b"sent during the upgrade"], [])


async def test_a_deleted_journal_and_output_are_made_again_and_the_state_is_kept(log):
    async with log.opened() as transport:
        async with acquired(transport) as owned:
            await transport.append([Entry("f", b"applied")] * 3)
            await take(owned, 3)
            await owned.commit(Checkpoint(state={"plan": b"x", APPLIED_KEY: b"2"}, resume_at=3))
        async with admin_of(log.settings) as admin:
            await admin.delete_topics(list(map(transport.cluster.name, (JOURNAL, "dead-letters"))))
        assert "was deleted" in await until(lambda: transport.problem)
        await until(lambda: transport.problem is None)
        await transport.append([Entry("f", value) for value in numbered(b"new", 4)])
        async with acquired(transport) as owned:
            assert owned.state == {"plan": b"x"}
            assert (await owned.poll()).skipped[0].reason == "topic_deleted"
            await owned.commit(Checkpoint(outputs=[Message("dead-letters", "f", b"letter")]))
        async with acquired(transport) as owned:
            assert [record.value for record in await take(owned, 4)] == numbered(b"new", 4)
    assert await log.outputs("dead-letters") == [("f", b"letter")]


async def test_stray_records_on_the_services_own_topics_stop_nothing(log):
    async with log.opened() as transport:
        writer = Writer(transport.cluster)
        keys = (b"\xff", b"partition/x", b"unconfigured/f")
        names = map(transport.cluster.name, (STATE, DIRECTORY))
        await writer.write([(name, 0, key, b"stray") for name in names for key in keys])
        await writer.close()
    async with log.opened() as transport, acquired(transport) as owned:
        await owned.commit(Checkpoint(fleets=["north"]))
        assert set(transport.fleets()) == {"north"}


async def test_a_hanging_transaction_is_seen_by_all_and_ends_by_the_command_given(
    local_broker, topic_prefix, monkeypatch
):
    monkeypatch.setattr(transactions, "OWN_PATIENCE_S", 1)
    log = Log(kafka=local_broker.address, topic_prefix=topic_prefix)
    async with log.opened() as transport, log.opened() as bystander:
        async with acquired(transport) as owned:
            await hang_transaction(log.settings, STATE)
            await owned.commit(Checkpoint(state={"plan": b"behind it"}))
        owned = transport.acquire(0, lambda: None)
        recovery = asyncio.create_task(owned.recover())
        (stall,) = await until(lambda: [s for s in bystander.stalls() if s.blocks_fleets])
        assert (stall.topic, stall.reason) == (topic_prefix + STATE, "hanging_transaction")
        assert not recovery.done()

        await run_cure(log.settings, stall.detail)
        assert await recovery == {"plan": b"behind it"}
        await owned.close()
        await until(lambda: not bystander.stalls())


def test_transactions_that_keep_ending_are_not_hanging():
    state, orders = TopicPartition("state", 0), TopicPartition("orders", 0)
    watch = transactions.HangingTransactions(inputs=["orders"], essential=["state"])
    for second in range(0, 80, 5):
        watch.update({state: second + 9, orders: 9}, {state: second, orders: 1}, second)
        assert watch.stalls == []
    watch.update({state: 99, orders: 9}, {state: 99, orders: 1}, 95)
    assert [(stall.topic, stall.blocks_fleets) for stall in watch.stalls] == [("orders", False)]
