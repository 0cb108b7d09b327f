"""Waiting for events to be applied, with each one's outcome."""

import asyncio

from routestream.runtime import Settings
from routestream.runtime.clients import KafkaClient
from routestream.runtime.receipts import EventOutcome, Receipts, encode_receipts
from routestream_schemas import reject
from tests.broker.waiting import until
from tests.runtime.events import fleet, models, order, play, signal, van


def day(name):
    return models(
        fleet(name, time=100),
        van(fleet_id=name),
        order("a", name, event_id="once"),
        order("a", name, event_id="once"),
        order("a", name, time=50),
        order("lost", name, depot_id="nowhere"),
        signal("request.locked", name, request_id="later", vehicle_id="van"),
    )


def check(outcomes):
    words = ["applied", "applied", "applied", "duplicate", "stale", "rejected", "kept"]
    assert [each.outcome for each in outcomes] == words
    (rejection,) = (each.rejection for each in outcomes if each.rejection)
    assert (rejection.request_id, rejection.field) == ("lost", "depot_id")


async def test_each_event_gets_its_outcome_once_it_is_committed(running):
    async with running() as runtime:
        with runtime.subscribe() as outputs:
            check(await runtime.submit_and_wait(day("f")))
            assert "event.rejected" in {output.type for output in outputs.drain()}
        assert await runtime.submit_and_wait([]) == []


async def test_any_instance_and_a_kafka_client_hear_the_outcomes(running, on_kafka):
    settings = on_kafka | {"partitions": 2, "session_timeout_s": 6}
    async with (
        running(**settings) as first,
        running(**settings) as second,
        KafkaClient(Settings(**settings)) as client,
    ):
        await until(lambda: len(first._assignment.partitions) == 1 and not second.not_ready)
        names = [f"f{n}" for n in range(6)]
        outcomes = await first.submit_and_wait([event for name in names for event in day(name)])
        assert first.local_fleets()
        assert second.local_fleets()
        for start in range(0, len(outcomes), 7):
            check(outcomes[start : start + 7])
        check(await client.send_and_wait(day("sent")))
        assert await client.search("sent")


async def test_a_request_for_a_search_is_answered_when_the_search_is(running, held_search):
    async with running(clock="wall") as runtime:
        await play(runtime, fleet(), van(), order("a"))
        with runtime.subscribe() as outputs:
            waiting = asyncio.create_task(runtime.submit_and_wait(models(signal("plan.requested"))))
            await held_search.begun()
            assert await runtime.submit_and_wait(models(order("b"))) == [("applied", None)]
            assert not waiting.done()
            held_search.release()
            assert await waiting == [("applied", None)]
            assert "plan.metrics" in {output.type for output in outputs.drain()}


async def test_what_is_not_applied_in_time_is_pending_and_not_lost(running, held_search):
    async with running() as runtime:
        await play(runtime, fleet(time=0), van(), order("a"))
        events = models(order("b"), order("c", time=61))
        outcomes = await runtime.submit_and_wait(events, timeout_s=0.5)
        assert outcomes[1].outcome == "pending"
        held_search.release()
        await runtime.settled()
        async with runtime.read("default") as live:
            assert live.status("c").state == "assigned"


async def test_many_refusals_are_stored_in_records_that_any_broker_takes():
    receipts, rejection = Receipts(), reject(b"x" * 9000, "conflict", "why", time=1)
    with receipts.expecting(3000) as wait:
        records = encode_receipts(dict.fromkeys(wait.ids, EventOutcome("rejected", rejection)))
        assert max(map(len, records.values())) < 500_000
        for value in (b"damaged", *records.values()):
            receipts.deliver_stored(value)
        assert await wait.outcomes(0.1) == [("rejected", rejection)] * 3000


async def test_a_sender_that_waits_is_warned_of_a_setting_that_it_reset(running):
    async with running() as runtime:
        await play(runtime, order("early", depot_id="nowhere"))
        events = models(fleet(time=0, travel={"kind": "straight", "speed_kmh": 15}), fleet(time=1))
        first, again = await runtime.submit_and_wait(events)
    assert first == ("applied", None)
    assert (again.outcome, again.rejection.reason) == ("applied", "setting_reset")
