"""The driver's page and the customer's, beyond what the first day shows."""

import pytest
from playwright.sync_api import expect

from tests.web.events import MARKUP, MORNING, event, fleet, near, order, van
from tests.web.links import issue
from tests.web.map.firm import Driver
from tests.web.map.looking import PHONE, picture
from tests.web.serving import eventually, fleet_path

CONTACT = {"name": MARKUP, "address": MARKUP, "notes": MARKUP, "phone": "javascript:alert(1)"}


@pytest.fixture
def service(service):
    service.given(fleet(), van(name=MARKUP), order(MARKUP, contact=CONTACT))
    service.given(event("vehicle.departed", vehicle_id="van-1"))
    # The fleet's clock stands still, so a tap is dated as long before it as it took to send.
    service.given(event("clock.advanced", MORNING + 60))
    return service


@pytest.fixture
def open_phone(service, open_page):
    def open_(kind="vehicles", subject_id="van-1", **options):
        return open_page(issue(service, "default", kind, subject_id).url, **PHONE, **options)

    return open_


def test_markup_stays_text_and_the_token_goes_only_in_its_header(open_phone):
    for page, place in ((open_phone(), ".note"), (open_phone("requests", MARKUP), "h2")):
        calls = []
        page.on("request", lambda call, calls=calls: calls.append(call))
        page.reload()
        expect(page.locator(place).first).to_contain_text(MARKUP)
        assert page.locator("img[src=x], a[href^=javascript]").count() == 0
        secret = page.url.rpartition(".")[2]
        told = {
            name for call in calls for name, text in call.all_headers().items() if secret in text
        }
        assert told == {"authorization"}
        assert not [call.url for call in calls if secret in call.url.partition("#")[0]]


def test_a_tap_whose_answer_is_lost_is_applied_once(service, open_phone):
    driver = Driver(open_phone(service_workers="block"))  # or `route` would miss the page's calls
    driver.expect_connection("Up to date")
    driver.page.route("**/reports", lambda route: (route.fetch(), route.abort()))
    driver.finish("Nobody there")
    driver.expect_connection("No signal, 1 to send")
    eventually(lambda: state_of(service) == "failed")
    service.given(event("request.reopened", MORNING + 61, request_id=MARKUP))
    driver.page.unroute_all(behavior="ignoreErrors")
    driver.page.reload()
    driver.expect_connection("Up to date")
    assert state_of(service) == "aboard"


def test_a_revoked_link_shows_nothing_and_its_taps_go_with_the_next(service, open_phone):
    driver = Driver(open_phone())
    driver.expect_connection("Up to date")
    service.client.delete(fleet_path("default", "vehicles", "van-1", "link"))
    driver.finish()
    expect(driver.card).to_contain_text("no longer works")
    picture(driver.page, "driver-revoked")
    expect(driver.page.locator("main")).not_to_contain_text(MARKUP)
    assert state_of(service) == "aboard"
    driver.page.goto(issue(service, "default", "vehicles", "van-1").url)
    eventually(lambda: state_of(service) == "completed")


def test_a_phone_shares_its_position_once_it_is_switched_on(service, open_phone):
    place = near(0.001, 0.001)
    fix = {"latitude": place["lat"], "longitude": place["lon"]}
    page = open_phone(geolocation=fix, permissions=["geolocation"])
    page.get_by_role("switch").check()
    expect(page.locator("#sharing")).to_contain_text("Keep this page open")
    page.evaluate("dispatchEvent(new Event('online'))")  # or it would wait for its next turn
    eventually(
        lambda: service.client.get("/v1/fleets/default/plan").json()["vehicles"][0].get("seen_at")
    )
    assert issue(service, "default", "requests", MARKUP).tracking()["van"] == place


def state_of(service):
    return service.client.get(fleet_path("default", "requests", MARKUP)).json()["state"]
