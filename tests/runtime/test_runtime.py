import asyncio
import json
import sqlite3
import threading
from contextlib import closing

import numpy as np
import pytest
from aiokafka.admin import NewTopic

from routestream.dispatch import Fleet
from routestream.runtime import (
    Overloaded,
    OwnedElsewhere,
    Runtime,
    Settings,
    Unavailable,
    UnknownFleet,
    Unusable,
    submissions,
)
from routestream.runtime import runtime as runtime_module
from routestream.runtime.clients import KafkaClient
from routestream.transport.database import FILE_NAME
from routestream.transport.embedded import EmbeddedTransport
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.topics import partition_for
from routestream_schemas import Source
from tests.broker.topics import admin_of
from tests.broker.waiting import until
from tests.runtime.events import fleet, metric, models, of_type, order, play, signal, states, van


async def test_a_restart_resumes_the_same_plan(running, either):
    async with running(**either) as runtime:
        outputs = await play(runtime, fleet(time=0), van(), order("a"))
        assert states(outputs) == {"a": "assigned"}
        before = of_type("route.updated", outputs)[-1]
    async with running(**either) as runtime:
        assert runtime.fleet_ids() == ["default"]
        async with runtime.read("default") as restored:
            assert restored.route("van") == before
        (after,) = of_type("route.updated", await play(runtime, order("b", x=2000)))
    assert (after.version, after.added) == (before.version + 1, ["b"])


async def test_ids_that_look_like_keys_stay_apart_through_a_restart(running):
    names = [("a", "b/c"), ("a/b", "c"), ("a%2Fb", "c"), ("cursor", "../<b>\"'"), ("é", "fleet")]
    async with running() as runtime:
        for fleet_id, request_id in names:
            await play(runtime, fleet(fleet_id), van("v", fleet_id), order(request_id, fleet_id))
    async with running() as runtime:
        held = {
            fleet_id: [request.request_id for request in each.plan().requests]
            for fleet_id, each in runtime.local_fleets().items()
        }
    assert held == {fleet_id: [request_id] for fleet_id, request_id in names}


async def test_it_is_not_ready_until_compiled_but_already_keeps_events(tmp_path, monkeypatch):
    compiled = threading.Event()
    monkeypatch.setattr(runtime_module, "compile_kernels", lambda _: compiled.wait())
    async with Runtime(Settings(data_dir=tmp_path)) as runtime:
        await runtime.submit(models(fleet()))
        assert runtime.not_ready == "compiling the solver"
        compiled.set()
        await runtime.settled()
        assert (runtime.not_ready, runtime.fleet_ids()) == (None, ["default"])
    assert runtime.not_ready == "stopping"


async def test_a_quote_changes_nothing_and_an_unknown_fleet_has_none(running):
    async with running() as runtime:
        await play(runtime, fleet(time=0), van())
        quote = await runtime.quote(*models(order("a")))
        assert (quote.feasible, quote.vehicle_id) == (True, "van")
        (status,) = of_type("request.status", await play(runtime, order("a")))
        assert status.eta == quote.eta
        with pytest.raises(UnknownFleet, match="'other'"):
            await runtime.quote(*models(order("a", "other")))


async def test_a_refusal_names_its_source_and_is_counted_once(running):
    async with running() as runtime:
        await play(runtime, fleet(time=0))
        with runtime.subscribe("default") as subscription:
            await runtime.submit(
                models(order("a", depot_id="nowhere")),
                [Source(line=7)],
                [runtime.decode(b"{", Source(line=8))],
            )
            letters = [await anext(subscription), await anext(subscription)]
        assert sorted(letter.source.line for letter in letters) == [7, 8]
        assert metric(runtime, "events_total", type="request.created", outcome="rejected") == 1
        assert metric(runtime, "events_total", type="unknown", outcome="rejected") == 1


async def test_a_fleet_past_the_limit_is_refused_by_name(running):
    async with running(max_fleets=2) as runtime:
        (letter,) = await play(runtime, fleet("a"), fleet("b"), fleet("c"))
        assert (letter.fleet_id, letter.reason) == ("c", "limit_exceeded")
        assert "limit of 2 fleets (max_fleets)" in letter.detail
        assert runtime.check_room(*models(van("v", "d"))).detail == letter.detail
        assert runtime.check_room(*models(van("v", "a"))) is None
        assert runtime.fleet_ids() == ["a", "b"]


async def test_made_up_fleets_are_bounded_and_keep_no_real_one_out(running):
    async with running(max_fleets=2) as runtime:
        outputs = await play(runtime, *(van("v", f"made-up-{n}") for n in range(5)))
        assert [letter.fleet_id for letter in outputs] == [f"made-up-{n}" for n in (2, 3, 4)]
        with pytest.raises(UnknownFleet):
            await runtime.quote(*models(order("a", "made-up-4")))
        assert await play(runtime, fleet("real")) == []
        assert runtime.fleet_ids() == ["real"]


async def test_too_much_at_once_is_refused_whole(running, monkeypatch):
    monkeypatch.setattr(submissions, "MAX_EVENTS_IN_FLIGHT", 2)
    async with running() as runtime:
        first, second = await asyncio.gather(
            runtime.submit(models(fleet("a"), fleet("b"))),
            runtime.submit(models(fleet("c"))),
            return_exceptions=True,
        )
        await runtime.settled()
        assert (first, type(second)) == (None, Overloaded)
        assert runtime.fleet_ids() == ["a", "b"]


async def test_a_backlog_becomes_overload_and_then_clears(running, held_search, monkeypatch):
    monkeypatch.setattr("routestream.runtime.partition._MOST_QUEUED_BYTES", 1)
    async with running(max_backlog=3) as runtime:
        await runtime.submit(models(fleet(time=0), van(), order("a"), signal("plan.requested")))
        await held_search.begun()
        taken = []

        async def refused():
            try:
                await runtime.submit(models(order(f"r{len(taken)}")))
            except Overloaded as error:
                return str(error)
            taken.append(f"r{len(taken)}")

        assert "max_backlog" in await until(refused)
        held_search.release()
        await runtime.settled()
        await play(runtime, order("later"))
        async with runtime.read("default") as live:
            assert {r.request_id for r in live.plan().requests} == {"a", "later", *taken}


async def test_any_instance_takes_events_and_names_the_holder_of_a_fleet(running, on_kafka):
    shared = on_kafka | {"partitions": 2}
    names = list({partition_for(name.encode(), 2): name for name in "abcdefgh"}.values())
    async with running(**shared, advertise_url="http://first") as first:
        await play(first, *map(fleet, names))
        streams = {name: first.subscribe(name) for name in names}
        async with running(**shared, advertise_url="http://second") as second:
            (moved,) = await until(second.local_fleets)
            await until(lambda: streams[moved].ended == "moved")
            assert second.fleet_ids() == sorted(names)
            assert metric(first, "periods_total", fleet=moved) is None

            def holder():
                with pytest.raises((OwnedElsewhere, Unavailable)) as elsewhere:
                    first.subscribe(moved)
                return getattr(elsewhere.value, "url", None)

            assert await until(holder) == "http://second"
            with second.subscribe(moved) as outputs:
                await first.submit(models(order("a", moved)))
                assert (await anext(outputs)).request_id == "a"


async def test_a_feed_is_read_from_its_topic(running, on_kafka):
    topic = on_kafka["topic_prefix"] + "phones"
    feeds = {"phones": {"format": "osmand", "topic": topic}}
    depots = [{"depot_id": "hub", "location": {"lat": 52.0, "lon": 4.0}}]
    settings = Settings(**on_kafka)
    async with admin_of(settings) as admin:
        await admin.create_topics([NewTopic(topic, 2, 1)])
    async with running(**on_kafka, feeds=feeds, clock="wall") as runtime:
        await play(runtime, fleet(depots=depots), van(device_ids=["p1"]))
        with runtime.subscribe() as outputs:
            async with Cluster(settings).producer() as producer:
                await producer.send(topic, b"id=p1&lat=52.0001&lon=4.0", partition=1)
                await producer.send(topic, b"id=p1&lat=north&lon=4.0", partition=1)
            letter = await anext(outputs)
        assert letter.source == Source(topic=topic, partition=1, offset=1, feed="phones")
        assert metric(runtime, "events_total", type="vehicle.position", outcome="applied") == 1


def test_a_feed_with_a_topic_needs_kafka(tmp_path):
    with pytest.raises(Unusable, match="the feed phones reads the topic gps, which needs --kafka"):
        Runtime(Settings(data_dir=tmp_path, feeds={"phones": {"format": "osmand", "topic": "gps"}}))


async def test_a_kafka_client_can_wait_until_all_that_it_sent_is_applied(running, on_kafka):
    shared = on_kafka | {"partitions": 2}
    async with (
        running(**shared),
        KafkaClient(Settings(**shared)) as client,
        client.follow() as outputs,
    ):
        await client.send(models(fleet(time=0), van(), order("a"), signal("plan.requested")))
        await client.settled()
        heard = outputs.drain()
        assert (states(heard), len(of_type("plan.metrics", heard))) == ({"a": "assigned"}, 1)
        await client.send(models(order("b")), by_topic=True)
        await client.settled()
        assert states(outputs.drain())["b"] == "assigned"


async def test_a_fleet_whose_matrix_left_the_settings_stops_the_start(running, tmp_path):
    np.savez(tmp_path / "m.npz", distances=np.ones((2, 2)), durations=np.ones((2, 2)))
    depots = [{"depot_id": "hub", "location": {"index": 0}}]
    async with running(matrices={"city": tmp_path / "m.npz"}) as runtime:
        assert (
            await play(runtime, fleet(depots=depots, travel={"kind": "matrix", "name": "city"}))
            == []
        )
    with pytest.raises(Unusable, match=r"fleet 'default'.*no matrix entry named 'city'"):
        async with running():
            pass


async def test_a_fleets_limits_and_history_come_from_the_settings(running, tmp_path, monkeypatch):
    history = tmp_path / "history.jsonl"
    past = [order("old", time=5), van(), order("not ours", "other", time=5)]
    history.write_text("\n".join(map(json.dumps, past)))
    learned, make = [], Fleet.__init__

    def noting(fleet, fleet_id, **options):
        learned.extend(request.request_id for request in options["history"])
        make(fleet, fleet_id, **options)

    monkeypatch.setattr(Fleet, "__init__", noting)
    async with running(limits={"vehicles": 1}, history_file=history) as runtime:
        (letter,) = await play(runtime, fleet(), van("a"), van("b"))
    assert (letter.reason, learned) == ("limit_exceeded", ["old"])


async def test_a_fleet_that_holds_nothing_leaves_memory_and_state(running, tmp_path, monkeypatch):
    monkeypatch.setattr("routestream.runtime.partition.MAINTAIN_EVERY_S", 0.01)
    async with running() as runtime:
        await play(runtime, van("v", "typo", time=1))
        await play(runtime, signal("clock.advanced", "typo", time=3 * 86_400))
        with closing(sqlite3.connect(tmp_path / FILE_NAME)) as db:
            await until(lambda: db.execute("SELECT key FROM state").fetchall() == [("cursor",)])
        with pytest.raises(UnknownFleet):
            await runtime.quote(*models(order("a", "typo")))


async def test_submissions_share_an_append_that_none_of_them_can_cancel(running, monkeypatch):
    sizes, append = [], EmbeddedTransport.append

    def counting(transport, entries):
        sizes.append(len(entries))
        return append(transport, entries)

    monkeypatch.setattr(EmbeddedTransport, "append", counting)
    async with running() as runtime:
        first, *others = [asyncio.create_task(runtime.submit(models(fleet(n)))) for n in "abc"]
        await asyncio.sleep(0)
        first.cancel()
        await asyncio.gather(*others)
        await runtime.settled()
        assert (sizes, runtime.fleet_ids()) == ([3], ["a", "b", "c"])
