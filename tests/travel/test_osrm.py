"""Road legs from the real OSRM."""

import logging
import re
from base64 import b64encode
from itertools import product

import numpy as np
import pytest
from pydantic import ValidationError

from examples.osrm import local_osrm, town
from routestream.travel import PER_METRE, TravelError, osrm
from routestream.travel.osrm import tiles
from routestream.travel.roads import OsrmServer
from routestream_schemas import Location, OsrmTravel, RequestCreated, StraightTravel
from tests.travel.builders import at, routed


def measured(roads, *locations):
    network = roads.open(OsrmTravel())
    places = [network.add(location) for location in locations]
    assert roads.measure_now(network)
    return network, places


def streets(count):
    return [at(row + 0.5, column) for row, column in product(range(8), range(10))][:count]


def test_legs_follow_the_roads_and_differ_by_direction(connect, osrm_url):
    west, east, across = at(2, 0.5), at(2, 3.5), at(8, 5.5)
    network, (a, b, c) = measured(connect(osrm_url), west, east, across)

    assert network.leg(a, b) == routed(osrm_url, west, east)
    assert network.leg(b, a) == routed(osrm_url, east, west)
    assert network.leg(b, c) == routed(osrm_url, east, across)
    assert network.leg(b, a).duration > 1.5 * network.leg(a, b).duration
    assert network.leg(a, a) == (0, 0)
    assert network.estimated == 0


@pytest.mark.parametrize("believed_limit", [10, 100])
def test_a_table_above_the_servers_limit_comes_in_pieces(connect, osrm_url, believed_limit):
    locations = streets(35)
    network, places = measured(connect(osrm_url, max_table_size=believed_limit), *locations)

    for a, b in (0, 34), (34, 1), (9, 10), (21, 12):
        assert network.leg(places[a], places[b]) == routed(osrm_url, locations[a], locations[b])


def test_long_rows_fit_in_a_url(connect, town_roads, relay):
    with local_osrm.serve(town_roads) as url:
        relay.target = url.removeprefix("http://")
        roads = connect(relay.url, max_table_size=100)
        network, _ = measured(roads, *(at(step / 40, 0) for step in range(320)))
        network.add(at(1, 1))
        roads.measure_now(network)

    assert network.estimated == 0
    assert 6000 < max(map(len, relay.paths)) < 8000


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 999), (999, 2), (101, 101), (350, 420)])
@pytest.mark.parametrize("limit", [7, 100, 5000])
def test_tiles_cover_a_block_once_within_the_limit(rows, columns, limit):
    covered = np.zeros((rows, columns), dtype=int)
    for tile in tiles(rows, columns, limit):
        covered[tile] += 1
        assert covered[tile].size <= limit**2
    assert (covered == 1).all()


def test_a_new_place_costs_one_row_and_one_column(connect, relay):
    roads = connect(relay.url)
    network, _ = measured(roads, *streets(20))
    relay.take_shapes()

    network.add(streets(1)[0])
    assert not roads.measure_now(network)
    network.add(at(8, 0.5))
    assert roads.measure_now(network)

    assert relay.take_shapes() == [(1, 21), (20, 1)]


def test_a_requests_place_is_measured_before_the_request_is_applied(connect, relay, osrm_url):
    roads = connect(relay.url)
    network, (depot,) = measured(roads, at(0, 0.5))
    request = RequestCreated(request_id="r", visit={"location": at(7, 6.5)})

    assert not roads.measure_now(network, [request]), "there is nothing to re-time"
    relay.take_shapes()
    place = network.add(at(7, 6.5))

    assert network.leg(depot, place) == routed(osrm_url, at(0, 0.5), at(7, 6.5))
    assert not roads.measure_now(network)
    assert relay.take_shapes() == []


def test_fixes_cause_no_request_and_a_period_one_for_all_vehicles(connect, relay, osrm_url):
    roads = connect(relay.url)
    network, places = measured(roads, *streets(12))
    vans = [network.track(at(0, 0.5)) for _ in range(3)]
    relay.take_shapes()

    for step, (row, van) in product(range(50), enumerate(vans, 5)):
        network.move(van, at(row, 6 + step / 20))
        network.leg(van, places[0])
        roads.measure_now(network)
    assert relay.take_shapes() == []

    roads.measure_now(network, vehicles=True)
    roads.measure_now(network, vehicles=True)
    assert relay.take_shapes() == [(3, 12)]
    assert network.leg(vans[2], places[0]) == routed(osrm_url, at(7, 8.45), streets(1)[0])


def test_between_periods_a_vehicle_stays_on_its_side_of_the_river(connect, osrm_url):
    roads = connect(osrm_url)
    network, (_, across) = measured(roads, at(0, 0.5), at(8, 5.5))
    van = network.track(at(8, 2.5))
    roads.measure_now(network, vehicles=True)

    network.move(van, at(8, 3))

    truth_m = routed(osrm_url, at(8, 3), at(8, 5.5)).expected[0] / PER_METRE
    assert truth_m > 3500
    assert network.leg(van, across).distance / PER_METRE == pytest.approx(truth_m, rel=0.1)


@pytest.mark.parametrize(
    ("location", "cause"),
    [
        (at(4, -5), r"1,00\d m from the nearest road"),
        (Location(lat=0, lon=0), r"nearest road; the location is \(0, 0\)"),
        (
            Location(lat=11.005, lon=48.005),
            "nearest road; lat 11.005 and lon 48.005 are .* swapped",
        ),
        (at(*town.ISLAND), "no route leads from a depot"),
        (at(*town.DEAD_END), "no route leads from the location back"),
    ],
)
def test_an_unreachable_place_has_its_cause_and_costs_no_other(connect, osrm_url, location, cause):
    network, (depot, good, bad) = measured(connect(osrm_url), at(0, 0.5), at(3.1, 3.5), location)

    assert re.search(cause, network.unreachable(bad, [depot]))
    assert network.unreachable(good, [depot]) is None
    assert network.leg(depot, good) == routed(osrm_url, at(0, 0.5), at(3.1, 3.5))


def test_a_depot_off_the_map_is_named_as_the_cause(connect, osrm_url):
    network, (lost, depot, stop) = measured(connect(osrm_url), at(4, -9), at(0, 0.5), at(3, 3.5))

    assert "depot is 1,8" in network.unreachable(stop, [lost])
    assert network.unreachable(stop, [lost, depot]) is None


@pytest.mark.parametrize("named", [rb"\g<0>", b"coordinate 0", b"input coordinates"])
def test_a_place_that_the_server_finds_no_road_for_costs_no_other(
    connect, town_roads, relay, named
):
    relay.rewrite = lambda body: re.sub(rb"coordinate \d+", named, body)
    with local_osrm.serve(town_roads, 0, 10, "--default-radius", "100") as url:
        relay.target = url.removeprefix("http://")
        roads = connect(relay.url)
        network, (depot, bad, *good, worse) = measured(
            roads, at(0, 0.5), at(4, -5), *streets(14), at(4, 20)
        )
        van = network.track(at(-3, 3))
        roads.measure_now(network, vehicles=True)
        relay.take_shapes()
        network.add(at(8, 0.5))
        roads.measure_now(network)

        assert relay.take_shapes() == [(1, 16), (15, 1)], "those without a road are left out"
        assert network.leg(depot, good[-1]) == routed(url, at(0, 0.5), streets(14)[-1])
    for place in bad, worse:
        assert "further from a road than" in network.unreachable(place, [depot])
    assert [network.unreachable(place, [depot]) for place in good] == [None] * 14
    assert network.leg(van, depot).distance < 2000 * PER_METRE, "a van in a field drives on"
    status = roads.status()["default"]
    assert (status.up, status.failures, network.estimated) == (True, 0, 0)


async def test_a_route_is_drawn_along_the_roads(connect, osrm_url, monkeypatch):
    monkeypatch.setattr(osrm, "MOST_WAYPOINTS", 3)
    stops = [at(8, 3.5), at(8, 5.5), at(8, 5.5), at(*town.ISLAND), at(1, 1.5), at(1, 2.5)]

    over_the_bridge, none, to_the_island, *rest = await connect(osrm_url).geometry(
        OsrmTravel(), stops
    )

    assert {town.lat_lon(0, 4), town.lat_lon(0, 5)} < set(over_the_bridge)
    assert over_the_bridge[-1] == pytest.approx(town.lat_lon(8, 5.5), abs=1e-5)
    assert len(set(none)) == 1
    assert to_the_island == [town.lat_lon(8, 5.5), town.lat_lon(*town.ISLAND)]
    assert len(rest) == 2


async def test_without_roads_nothing_is_drawn_and_planning_goes_on(connect, relay):
    roads = connect(relay.url)
    relay.reply = 404, b"no such service"

    assert await roads.geometry(OsrmTravel(), streets(2)) is None
    assert await roads.geometry(StraightTravel(), streets(2)) is None
    assert roads.status()["default"].up


def test_a_password_is_sent_and_never_logged(connect, relay, caplog):
    caplog.set_level(logging.DEBUG, "httpx")

    measured(connect(relay.url.replace("//", "//van:s%40cret@")), *streets(2))

    assert relay.authorization == f"Basic {b64encode(b'van:s@cret').decode()}"
    assert "/table/" in caplog.text
    assert "cret" not in caplog.text


def test_roads_need_lat_and_lon(connect, osrm_url):
    with pytest.raises(TravelError, match="needs lat and lon"):
        connect(osrm_url).open(OsrmTravel()).add(Location(x=1, y=2))


def test_an_unknown_server_is_refused_with_the_known_names(connect, osrm_url):
    with pytest.raises(TravelError, match="no osrm entry named 'trucks'; they have 'default'"):
        connect(osrm_url).open(OsrmTravel(name="trucks"))


@pytest.mark.parametrize("url", ["localhost:5000", "file:///roads", "http://", "http://a:port"])
def test_a_url_must_be_http(url):
    with pytest.raises(ValidationError, match="http://HOST:PORT"):
        OsrmServer(url=url)
