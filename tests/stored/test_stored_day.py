"""The day that release 94aef88 stored on each transport opens whole, and goes on."""

import asyncio
import json
from collections import Counter

import pytest

from routestream.runtime import Runtime, Settings
from routestream_schemas import OUTPUT_TOPICS, to_dict
from tests.broker.waiting import until
from tests.stored.day import embedded_day, kafka_day
from tests.stored.make import EIGHT, configuration, event, order, task

STATES = {
    "served": "completed",
    "aboard": "aboard",
    "shipment": "assigned",
    "visit": "assigned",
    "picked": "aboard",
    "failed": "failed",
    "stranded": "unassigned",
    "unskilled": "unassigned",
    "cancelled": "cancelled",
    "cancelled-early": "cancelled",
}


@pytest.fixture(params=["embedded", "kafka"])
def day(request, tmp_path, topic_prefix):
    if request.param == "embedded":
        return embedded_day(tmp_path)
    return asyncio.run(kafka_day(request.getfixturevalue("kafka"), topic_prefix))


async def published(log):
    return [json.loads(value) for topic in OUTPUT_TOPICS for _, value in await log.outputs(topic)]


def latest(outputs, kind, fleet_id):
    name = "vehicle_id" if kind == "route.updated" else "request_id"
    return {o[name]: o for o in outputs if (o["type"], o["fleet_id"]) == (kind, fleet_id)}


def within(old, new):
    """Return `new` without the fields that `old` lacks, at any depth: later releases add some."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {name: within(old[name], new[name]) for name in old if name in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(within, old, new, strict=True))
    return new


async def opens_whole(runtime, before):
    """`before` is all that the release published."""

    async def caught_up():
        async with runtime.read("north/1") as north:
            return north.status("in-journal")

    await until(caught_up)
    assert runtime.fleet_ids() == ["east", "north/1", "south"]
    async with runtime.read("south") as south:  # nothing of it was left to apply
        routes = latest(before, "route.updated", "south")
        assert {"a", "b", "c", "broken"} <= routes.keys()
        for name in ("a", "b", "c", "broken"):
            assert within(routes[name], to_dict(south.route(name))) == routes[name]
        statuses = latest(before, "request.status", "south")
        assert {name: status["state"] for name, status in statuses.items()} == STATES
        for name, status in statuses.items():
            shown = to_dict(south.status(name)) | {"time": status["time"]}
            assert within(status, shown) == status
    async with runtime.read("north/1") as north:
        expected = STATES | {"searched": "assigned", "in-journal": "assigned"}
        assert {name: north.status(name).state for name in expected} == expected
    async with runtime.read("unconfigured") as unconfigured:
        assert unconfigured.status("pending").state == "pending"


async def goes_on(runtime):
    """Play the rest of the morning, which leans on each kind of stored state."""

    def at(kind, **fields):
        return event("south", kind, 13, **fields)

    repeat = order("south", "served", 13, pickup=task(1, 1))
    await runtime.submit(
        [
            repeat.model_copy(update={"request_id": "repeat"}),
            at("stop.completed", vehicle_id="c", stop_id="picked/delivery"),
            at("vehicle.registered", vehicle_id="broken", skills=["broken"]),
            at("vehicle.registered", vehicle_id="late-van"),
            order("south", "locked-early", 13, visit=task(0, -2000)),
            order("south", "cancelled-early", 6, visit=task(5, 5)),
            at("plan.requested"),
            configuration("unconfigured"),
            event("unconfigured", "vehicle.registered", vehicle_id="van"),
        ]
    )
    await runtime.settled()
    async with runtime.read("south") as south:
        assert south.status("repeat") is None
        assert south.status("picked").state == "completed"
        assert south.status("cancelled-early").state == "cancelled"
        assert south.status("locked-early").vehicle_id == "b"
        for name, vehicle_id in (("stranded", "broken"), ("aboard", "a")):
            status = south.status(name)
            assert (status.state, status.vehicle_id) == ("aboard", vehicle_id)
        assert south.status("stranded").metadata == {"é": [1]}
        assert [stop.stop_id for stop in south.route("a").stops][:1] == ["aboard/delivery"]
        vehicles = {view.vehicle_id: view for view in south.vehicles()}
        assert "gone" not in vehicles
        assert vehicles["late-van"].seen_at == EIGHT + 6 * 60  # its fix had waited for it
    async with runtime.read("unconfigured") as configured:
        assert configured.status("pending").vehicle_id == "van"


def assert_nothing_doubled(outputs):
    refused = [o["request_id"] for o in outputs if o["type"] == "event.rejected"]
    assert refused == ["refused"]
    counts = Counter()
    for route in (o for o in outputs if o["type"] == "route.updated"):
        counts[route["fleet_id"], route["vehicle_id"]] += 1
        assert route["version"] == counts[route["fleet_id"], route["vehicle_id"]]


async def test_the_day_opens_whole_and_goes_on_across_a_further_restart(day):
    where, log = day
    before = await published(log)
    settings = Settings(clock="event", iterations=100, **where)
    async with Runtime(settings) as runtime:
        await runtime.wait_ready()
        await opens_whole(runtime, before)

        async def input_was_read():
            async with runtime.read("north/1") as north:
                return north.status("unread")

        if settings.kafka:
            await until(input_was_read)
    async with Runtime(settings) as runtime:
        await runtime.wait_ready()
        await goes_on(runtime)
    assert_nothing_doubled(await published(log))
