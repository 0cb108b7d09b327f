"""What the map shows."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from examples.osrm import local_osrm, town
from tests.web.events import HUB, MARKUP, MORNING, event, fleet, near, order, small_day, van
from tests.web.map.looking import (
    FIRST_VEHICLE,
    UNASSIGNED,
    centre_of,
    choose,
    lowest_of,
    picture,
    press,
)
from tests.web.serving import eventually


def test_a_fleet_appears_then_its_orders_and_its_van_moves(service, open_map):
    page = open_map(service)
    hosts = set()
    page.on("request", lambda request: hosts.add(request.url.split("/")[2]))
    expect(page.locator("#notice")).to_contain_text("No fleet yet")
    service.given(*small_day(), order("heavy", near(0.005, 0.002), kg=500))
    expect(page.locator("#unassigned li")).to_contain_text(["heavy"])
    expect(page.locator("#unassigned .badge")).to_have_text("capacity")
    expect(page.locator(".lane")).to_have_text("van-11 stop")
    page.mouse.click(*centre_of(page, "routes", UNASSIGNED))
    expect(page.locator("#selected .title")).to_contain_text("heavy")

    west, south = centre_of(page, "motion", FIRST_VEHICLE)
    service.given(
        event("vehicle.departed", vehicle_id="van-1"),
        event("vehicle.position", MORNING + 60, vehicle_id="van-1", location=near(0.005, 0.005)),
    )
    eventually(lambda: centre_of(page, "motion", FIRST_VEHICLE)[0] > west + 50)
    assert centre_of(page, "motion", FIRST_VEHICLE)[1] < south - 50
    page.mouse.move(*centre_of(page, "routes", FIRST_VEHICLE))
    expect(page.locator("#tip")).to_contain_text("order-1")
    assert hosts == {service.url.split("/")[2]}


def test_lateness_windows_and_the_last_period_are_shown(service, open_map):
    window = {"start": MORNING, "end": MORNING + 600}
    service.given(fleet(), van(), order(windows=[window]))
    page = open_map(service)
    expect(page.locator("#period")).to_contain_text("None has ended")
    jam = {"start": MORNING, "end": MORNING + 9000, "factor": 10}
    service.given(event("traffic.updated", periods=[jam]), event("plan.requested"))
    expect(page.locator(".lane .badge")).to_have_text("1 late")
    expect(page.locator("#period")).to_contain_text("Routes changed")
    choose(page, "order-1")
    expect(page.locator("#selected")).to_contain_text("08:00\N{EN DASH}08:10")
    expect(page.locator("#selected")).to_contain_text("Late by")


def test_a_periods_saving_and_its_moves_are_shown(service, open_map):
    service.given(fleet(), van("dear", fixed_cost=100), order())
    page = open_map(service)
    expect(page.locator(".lane")).to_contain_text("1 stop")
    service.given(van("cheap"))
    service.given(event("plan.requested", MORNING + 1))
    expect(page.locator("#period .headline")).to_contain_text("Saved 100")
    expect(page.locator("#period .moves")).to_have_text("order-1dear → cheap")
    expect(page.locator("#activity li")).to_have_text("08:00order-1to cheap")
    page.locator(".lane", has_text="cheap").get_by_role("button").click()
    page.locator(".lane.chosen canvas").click(position={"x": 300, "y": 38})
    expect(page.locator("#selected .title .id")).to_have_text("order-1")


def test_markup_in_ids_stays_text(serve, open_map):
    service = serve()
    mine = {"fleet_id": MARKUP}
    service.given(
        fleet(**mine),
        van(MARKUP, **mine) | {"capacity": {"<b>kg</b>": 5}},
        order(MARKUP + "1", **mine) | {"demand": {"<b>kg</b>": 1}},
        order(MARKUP + "2", skills=["<b>crane</b>"], **mine),
    )
    page = open_map(service)
    expect(page.locator("#fleet")).to_have_value(MARKUP)
    expect(page.locator("#unassigned .id")).to_have_text(MARKUP + "2")
    page.mouse.move(*centre_of(page, "motion", FIRST_VEHICLE))
    expect(page.locator("#tip")).to_contain_text(MARKUP)
    for name in (MARKUP, MARKUP + "1", MARKUP + "2"):
        choose(page, name)
        expect(page.locator("#selected .title .id")).to_have_text(name)
        expect(page.locator("#selected")).to_contain_text("<b>")
        assert page.locator("img[src=x], #selected b").count() == 0
    press(page, "Cancel order")
    press(page, "Confirm: cancel order")
    expect(page.locator("#unassigned")).to_contain_text("Every order has a vehicle")
    assert page.evaluate("window.hacked") is None


def test_the_picker_changes_between_kinds_of_fleet(serve, open_map, tmp_path):
    matrix = tmp_path / "city.json"
    matrix.write_text('{"durations": [[0, 9], [9, 0]], "distances": [[0, 9], [9, 0]]}')
    service = serve(matrices={"city": matrix})
    plane = {"fleet_id": "plane"}
    service.given(
        *small_day(),
        fleet({"x": 0, "y": 0}, **plane),
        van("robot", **plane),
        order("crate", {"x": 3000, "y": 4000}, **plane),
        fleet({"index": 0}, fleet_id="table", travel={"kind": "matrix", "name": "city"}),
    )
    page = open_map(service, "#fleet=table")
    expect(page.locator("#notice")).to_contain_text("no coordinates")
    page.get_by_label("Fleet").select_option("plane")
    expect(page.locator(".lane .id")).to_have_text("robot")
    (left, low), (right, high) = (centre_of(page, s, FIRST_VEHICLE) for s in ("motion", "routes"))
    assert 0.7 < (right - left) / (low - high) < 0.8
    page.mouse.click(right, low)
    expect(page.locator(".quote")).to_contain_text("robot")
    x, y = map(float, page.locator("#selected .title .muted").inner_text().split(", "))
    assert abs(x - 3000) + abs(y) < 100
    page.get_by_label("Fleet").select_option("default")
    expect(page.locator(".lane .id")).to_have_text("van-1")
    expect(page.locator("#selected")).to_be_hidden()


def test_the_page_reconnects_and_catches_up(service, open_map):
    service.given(*small_day())
    page = open_map(service)
    expect(page.locator("#connection")).to_have_text("Live")
    service.stop_http()
    expect(page.locator("#connection")).to_have_text("Reconnecting")
    service.given(order("missed", near(0.02)))
    service.start_http()
    expect(page.locator(".lane")).to_contain_text("2 stops")
    expect(page.locator("#connection")).to_have_text("Live")


def test_a_long_timeline_holds_only_the_lanes_in_view(service, open_map):
    service.given(fleet(), *(van(f"van-{number}") for number in range(200)))
    page = open_map(service)
    expect(page.locator("#totals")).to_contain_text("0 of 200")
    choose(page, "van-199")
    expect(page.locator(".lane.chosen .id")).to_have_text("van-199")
    assert page.locator(".lane").count() < 15


def test_tiles_come_from_the_server_in_the_settings(serve, open_map):
    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "image/svg+xml")
            self.end_headers()
            self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        threading.Thread(target=tiles.serve_forever, args=[0.05], daemon=True).start()
        url = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}.svg"
        service = serve(map={"tiles": url, "attribution": "<i>Our</i> tiles"})
        service.given(fleet(HUB))
        page = open_map(service)
        expect(page.locator(".leaflet-tile-loaded").first).to_be_attached()
        expect(page.locator(".leaflet-control-attribution")).to_contain_text("<i>Our</i> tiles")
        tiles.shutdown()


def test_a_silent_vehicle_is_shown_until_it_is_heard(service, open_map):
    def fix(time):
        return event("vehicle.position", time, vehicle_id="van-1", location=near(0.005, 0.005))

    service.given(fleet(), van(), order(location=near(0.5)))
    service.given(event("vehicle.departed", vehicle_id="van-1"), fix(MORNING + 60))
    page = open_map(service)
    expect(page.locator(".lane")).to_contain_text("1 stop")
    service.given(event("clock.advanced", MORNING + 1800))
    expect(page.locator(".lane .badge")).to_have_text("silent")
    expect(page.locator("#totals")).to_contain_text("Silent vehicles1")
    expect(page.locator("#silent li")).to_have_text("van-1last fix 08:01")
    picture(page, "silent")
    service.given(fix(MORNING + 1810))
    expect(page.locator("#totals")).not_to_contain_text("Silent")


def test_with_osrm_a_route_is_drawn_along_the_roads(serve, open_map, tmp_path):
    def corner(row, column):
        return dict(zip(("lat", "lon"), town.lat_lon(row, column), strict=True))

    (tmp_path / "town.osm").write_text(town.osm())
    roads = local_osrm.build(tmp_path / "town.osm", tmp_path, "--small-component-size", "1")
    with local_osrm.serve(roads) as url:
        service = serve(osrm={"default": {"url": url}})
        # The order is just across the river, and the only bridge is far to the south.
        service.given(fleet(corner(3, 4), travel={"kind": "osrm"}), van())
        service.given(order(location=corner(3, 5)), order("north", corner(8, 9)))
        legs = service.client.get("/v1/fleets/default/vehicles/van-1/geometry").json()["legs"]
        lats = [lat for leg in legs for lat, _ in leg["points"]]
        assert min(lats) == pytest.approx(corner(0, 4)["lat"])
        page = open_map(service)
        _, depot_y = centre_of(page, "motion", FIRST_VEHICLE)
        eventually(lambda: lowest_of(page, "routes", FIRST_VEHICLE) > depot_y + 25)
        picture(page, "roads")
