"""A vehicle's own travel, over its fleet's places."""

import json
import random

import pytest

from routestream.travel import TravelError, straight_only
from routestream.travel.roads import Roads
from routestream_schemas import Location, MatrixTravel, OsrmTravel, RequestCreated, StraightTravel
from tests.travel.builders import at, routed

BIKE = StraightTravel(speed_kmh=15, detour=1.2)


def straight_leg(travel, start, end):
    alone = straight_only(travel)
    return alone.leg(alone.add(start), alone.add(end))


@pytest.mark.parametrize("fleet_travel", [OsrmTravel(), BIKE])
def test_roads_and_straight_lines_share_place_numbers(connect, osrm_url, fleet_travel):
    roads, rng = connect(osrm_url), random.Random(4)
    network = roads.open(fleet_travel)
    places = {network.add(at(0, 0.5)): at(0, 0.5)}
    van = network.track(at(0, 1.5))
    profile = network.profile(OsrmTravel() if fleet_travel == BIKE else BIKE, roads.open)
    on_roads, straight = (profile, network) if fleet_travel == BIKE else (network, profile)
    corners = [at(row, column + 0.5) for row in (1, 3, 5, 7) for column in (0, 1, 2, 3, 6, 7, 8)]
    for step, location in enumerate(rng.sample(corners, 24)):
        if step % 4 == 3:
            del places[gone := rng.choice(list(places))]
            network.release(gone)
        places[network.add(location)] = location
        network.move(van, standing := at(step % 9, 1.5))
        assert roads.measure_now(network, vehicles=True)

        a, b = rng.sample(list(places), 2)
        assert on_roads.leg(a, b) == routed(osrm_url, places[a], places[b])
        assert straight.leg(a, b) == straight_leg(BIKE, places[a], places[b])
        assert straight.leg(van, b) == straight_leg(BIKE, standing, places[b])
        assert len(straight.snapshot().coordinates) == len(on_roads.snapshot().distance)


async def test_a_profile_is_measured_until_it_is_dropped(connect, relay):
    roads = connect(relay.url, max_requests=7)
    network = roads.open(BIKE)
    network.add(at(0, 0.5)), network.add(at(1, 0.5))
    assert network.profile(OsrmTravel(), roads.open) is network.profile(OsrmTravel(), roads.open)
    assert (network.estimated, network.most_requests) == (2, 7)
    assert await roads.measure(network)
    request = RequestCreated(request_id="r", visit={"location": at(7, 6.5)})
    assert not await roads.measure(network, [request]), "there is nothing to re-time"
    assert (network.estimated, relay.take_shapes()) == (0, [(2, 2), (1, 3), (2, 1)])

    network.keep_profiles([None])
    network.add(at(2, 0.5))

    assert not await roads.measure(network)
    assert (network.profiles, relay.paths) == ([], [])


def test_a_matrix_goes_only_with_a_matrix_of_its_size(tmp_path):
    for name, size, seconds in ("vans", 2, 60), ("bikes", 2, 200), ("other", 3, 1):
        cells = [[seconds * (a != b) for a in range(size)] for b in range(size)]
        (tmp_path / name).write_text(json.dumps({"durations": cells, "distances": cells}))
    roads = Roads(matrices={path.name: path for path in tmp_path.iterdir()})
    network = roads.open(MatrixTravel(name="vans"))

    assert network.profile(MatrixTravel(name="bikes"), roads.open).leg(0, 1).duration == 200_000
    with pytest.raises(TravelError, match="has 3 places and the fleet's has 2"):
        network.profile(MatrixTravel(name="other"), roads.open)
    with pytest.raises(TravelError, match="must be a matrix too"):
        network.profile(BIKE, roads.open)
    with pytest.raises(TravelError, match="only in a fleet that travels by matrix"):
        roads.open(BIKE).profile(MatrixTravel(name="bikes"), roads.open)


def test_roads_do_not_go_with_places_on_a_plane(connect, osrm_url):
    roads = connect(osrm_url)
    network = roads.open(BIKE)
    network.add(Location(x=0, y=0))
    with pytest.raises(TravelError, match="needs lat and lon"):
        network.profile(OsrmTravel(), roads.open)
    assert network.profiles == []
