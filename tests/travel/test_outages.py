"""While OSRM is down or slow, planning goes on with estimates, and is corrected afterwards."""

import asyncio

import pytest
from structlog.testing import capture_logs

from examples.osrm import local_osrm
from routestream.travel import PER_METRE, TravelError, road_server, straight_only
from routestream_schemas import OsrmTravel, StraightTravel
from tests.travel.builders import at, eventually, routed

WEST, EAST = at(8, 3.5), at(8, 5.5)
"""400 m apart, and 3.6 km by the bridge."""


def two_banks(roads):
    network = roads.open(OsrmTravel())
    return network, network.add(WEST), network.add(EAST)


async def corrected(roads, network):
    async with asyncio.timeout(60):
        while not await roads.measure(network):  # noqa: ASYNC110 - as the service's tick does
            await asyncio.sleep(0.01)


def test_a_server_that_was_down_corrects_the_estimates(connect, town_roads):
    with local_osrm.serve(town_roads) as url:
        roads = connect(url.replace("//", "//user:secret@"))
    network, west, east = two_banks(roads)

    with capture_logs() as logs:
        assert not roads.measure_now(network)
        assert network.leg(west, east).distance / PER_METRE == pytest.approx(1.3 * 402, rel=0.01)
        assert (network.estimated, network.unreachable(east, [west])) == (2, None)
        assert roads.status()["default"] == (False, 1, 1)

        with local_osrm.serve(town_roads, port=int(url.rpartition(":")[2])):
            eventually(lambda: roads.measure_now(network))
            assert network.leg(west, east) == routed(url, WEST, EAST)

    assert (network.estimated, roads.status()["default"].up) == (0, True)
    assert [entry["event"].split(";")[0] for entry in logs] == [
        "OSRM is down",
        "OSRM answers again",
    ]
    assert "secret" not in str(logs)


def test_a_failed_server_is_left_alone_for_a_while(connect, relay, monkeypatch):
    monkeypatch.setattr(road_server, "FIRST_PAUSE_S", 15)
    relay.reply = 503, b"busy"
    roads = connect(relay.url)

    for _ in range(20):
        roads.measure_now(two_banks(roads)[0])

    assert len(relay.paths) == 1


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((502, b"<html>Bad gateway</html>"), "HTTP 502"),
        ((200, b"[]"), "not from OSRM"),
        ((400, b'{"code": "NoTable", "message": "none"}'), "NoTable: none"),
        ((400, b'{"code": "TooBig", "message": "always"}'), "TooBig"),
        ((200, b'{"code": "Ok", "durations": [[0, 1], [1, 0]]}'), "distances"),
        ((200, b'{"code": "Ok", "distances": [[0, 1]]}'), "shape"),
    ],
)
def test_an_answer_that_is_no_table_is_a_failure_with_its_cause(connect, relay, reply, cause):
    relay.reply = reply
    roads = connect(relay.url)
    network, *_ = two_banks(roads)

    with capture_logs() as logs:
        assert not roads.measure_now(network)

    assert cause in logs[0]["cause"]
    assert network.estimated == 2


def test_one_dropped_connection_is_no_failure(connect, relay):
    relay.hang_ups = 1
    roads = connect(relay.url)

    assert roads.measure_now(two_banks(roads)[0])
    assert roads.status()["default"].failures == 0


def test_a_request_that_is_never_answered_times_out(connect, relay):
    relay.open.clear()
    roads = connect(relay.url, timeout_s=0.05)

    assert not roads.measure_now(two_banks(roads)[0])
    assert not roads.status()["default"].up


async def test_a_prompt_server_is_waited_for(connect, osrm_url):
    roads = connect(osrm_url)
    network, west, east = two_banks(roads)

    assert await roads.measure(network)
    assert network.leg(west, east) == routed(osrm_url, WEST, EAST)


async def test_a_slow_server_is_not_waited_for(connect, relay, osrm_url):
    relay.open.clear()
    roads = connect(relay.url, wait_s=0.25, timeout_s=100)
    network, west, east = two_banks(roads)

    with capture_logs() as logs:
        assert not await roads.measure(network)
        assert not await roads.measure(two_banks(roads)[0])
    assert [entry["event"].split(";")[0] for entry in logs] == ["OSRM is slow"]
    assert network.estimated == 2

    relay.open.set()
    await corrected(roads, network)
    assert network.leg(west, east) == routed(osrm_url, WEST, EAST)


async def test_a_fleet_that_waits_holds_up_no_other(connect, relay):
    relay.open.clear()
    roads = connect(relay.url, timeout_s=100)
    waiting = asyncio.create_task(roads.measure(two_banks(roads)[0]))
    await asyncio.to_thread(eventually, lambda: relay.paths)

    assert not await roads.measure(straight_only(StraightTravel()))
    assert not waiting.done()

    relay.open.set()
    assert await waiting


async def test_a_place_that_comes_while_a_question_is_out_is_waited_for_too(connect, relay):
    relay.open.clear()
    roads = connect(relay.url, timeout_s=100)
    network, *_ = two_banks(roads)
    first = asyncio.create_task(roads.measure(network))
    await asyncio.to_thread(eventually, lambda: relay.paths)

    network.add(at(1, 1.5))
    asyncio.get_running_loop().call_soon(relay.open.set)
    await roads.measure(network)

    assert network.estimated == 0
    await first


async def test_a_late_answer_is_not_given_to_the_next_holder_of_a_number(connect, relay, osrm_url):
    relay.open.clear()
    roads = connect(relay.url, wait_s=0, timeout_s=100)
    network, west, east = two_banks(roads)
    await roads.measure(network)

    network.release(east)
    assert network.add(at(7, 0.5)) == east
    relay.open.set()
    roads.measure_now(network)

    assert network.leg(west, east) == routed(osrm_url, WEST, at(7, 0.5))


def test_a_simulated_driver_never_drives_on_estimates(connect, relay):
    roads = connect(relay.url)
    metres, _ = roads.drive(OsrmTravel(), WEST, EAST)
    assert metres == pytest.approx(3600, rel=0.01)

    relay.reply = 503, b""
    with pytest.raises(TravelError, match="does not answer"):
        roads.drive(OsrmTravel(), WEST, EAST)
