"""A small firm's whole day, from two sheets to the record, with a browser and phones alone.

The service is `routestream serve`, on the wall clock and with a token, as docs/first-day.md has it.
"""

import csv
import io
import json
import time
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import httpx
import pytest
from playwright.sync_api import expect

from tests.faults.instance import Instance
from tests.web.events import MARKUP
from tests.web.map.firm import Dispatcher, Driver
from tests.web.map.looking import PHONE, choose, drag, picture, press
from tests.web.map.radio import Radio

SHEETS = Path(__file__).parents[3] / "examples" / "first-day"
TOKEN = "the-firms-own-token-0123"


class Office:
    """The firm's service, which can be stopped and started again on its files."""

    def __init__(self, folder):
        self._folder, self._instances = folder, []
        self.start()

    def start(self):
        tokens = json.dumps([{"secret": TOKEN, "scope": "write"}])
        settings = {"data_dir": self._folder / "data", "access__tokens": tokens, "iterations": 500}
        instance = Instance(self._folder, log_level="debug", **settings)
        self._instances.append(instance)
        self.url = instance.url
        while not self._is_ready():
            assert instance.process.poll() is None, self.log
            time.sleep(0.1)

    def stop(self):
        self._instances[-1].kill()

    @property
    def log(self):
        return "".join(instance.log_file.read_text() for instance in self._instances)

    def _is_ready(self):
        try:
            return httpx.get(self.url + "/readyz", verify=False, trust_env=False).is_success
        except httpx.TransportError:
            return False


@pytest.fixture
def office(tmp_path):
    office = Office(tmp_path)
    yield office
    office.stop()


@pytest.fixture
def radio(office):
    with Radio(office.url) as radio:
        yield radio


def zone_at_seven():
    """A time zone in which the working day is just starting."""
    behind = (datetime.now(UTC).hour - 7 + 12) % 24 - 12
    return f"Etc/GMT{behind:+d}"


def test_a_firm_runs_its_day_and_the_record_matches_the_taps(office, radio, open_page):
    zone = zone_at_seven()
    here = {"timezone_id": zone, "locale": "en-GB"}
    desk = sign_in(open_page(office.url, **here))
    set_up(desk)
    import_orders(desk)
    find_an_order(desk)
    route = move_a_stop(desk)

    links = [desk.link("North van", "Driver's link"), desk.link(route[1], "Customer's link")]
    phone, customer = (open_page(url, **PHONE, **here) for url in (radio.carry(links[0]), links[1]))
    driver = Driver(phone)
    set_off(driver, route, customer)
    failed = lose_the_signal(driver, radio, desk, route)
    customer.reload()
    expect(customer.get_by_role("heading", level=1)).to_have_text("Delivered")
    expect(customer.locator("#map")).to_be_hidden()
    picture(customer, "customer-delivered")
    try_again(driver, desk, failed)
    finish_the_route(driver)
    assert driver.tapped.keys() == set(route[:-1])

    office.stop()
    office.start()
    record = read_the_record(sign_in(open_page(office.url, **here)))
    assert record[route[-1]]["state"] == "cancelled"
    for order, tapped in driver.tapped.items():
        row = record[order]
        said = (row["state"], row["vehicle_id"], row["report.reason"], row["report.note"])
        assert said == (tapped.state, "van-1", tapped.reason, tapped.note)
        finished = datetime.fromisoformat(row["finished"]).replace(tzinfo=ZoneInfo(zone))
        assert tapped.earliest - 1 <= finished.timestamp() <= tapped.latest + 1
    served = {order for order, row in record.items() if row["state"] in ("completed", "failed")}
    assert served == driver.tapped.keys()
    assert not [url for url in links if url.rpartition(".")[2] in office.log]


def sign_in(page):
    page.get_by_label("Access token").fill(TOKEN)
    press(page, "Sign in")
    return Dispatcher(page)


def set_up(desk):
    page = desk.page
    picture(page, "welcome")
    press(page, "Set up a fleet")
    page.get_by_label("Depot's latitude and longitude").fill("52.5301, 13.3402")
    picture(page, "setup")
    desk.send("Create fleet")
    press(page, "Import vehicles")
    desk.upload("vehicles.csv", (SHEETS / "vehicles.csv").read_text("utf-8"))
    picture(page, "import-vehicles")
    desk.send("Send 2 vehicles")


def import_orders(desk):
    """The first try has a bad row. The mended sheet sends that row alone."""
    page, orders = desk.page, (SHEETS / "orders.csv").read_text("utf-8")
    press(page, "Import orders")
    desk.upload("orders.csv", orders.replace(",18,", ",a few,"))
    expect(desk.dialog.locator(".lines.bad")).to_contain_text("row 3")
    expect(desk.dialog.get_by_label("Column Customer")).to_have_value("contact_name")
    picture(page, "import-orders")
    desk.send("Send 11 orders, skip 1 bad row")
    press(page, "Import")
    desk.upload("orders.csv", orders)
    desk.send("Send 1 order")
    expect(page.locator("#totals")).to_contain_text("Open orders12Unassigned0")
    expect(page.locator("#period")).to_contain_text("Routes changed")
    picture(page, "desk")


def find_an_order(desk):
    page = desk.page
    page.get_by_role("tab", name="Orders").click()
    press(page, "Customer")
    expect(page.locator(".order").first).to_contain_text("Bäckerei am Park")
    press(page, "Customer")
    expect(page.locator(".order").first).to_contain_text("Werkstatt Süd")
    picture(page, "orders")
    page.get_by_label("Search orders").fill("back door")
    expect(page.locator(".order")).to_have_count(1)
    page.locator(".order").click()
    expect(desk.card).to_contain_text("Kollwitzstraße 12")
    picture(page, "order")
    page.get_by_role("tab", name="Vehicles").click()


def move_a_stop(desk):
    """Gives a southern stop to the north van, and returns that van's orders."""
    page, south = desk.page, desk.stops("South van")
    order = next(each for each in south if each in ("109", "110", "111"))
    lane = page.locator(".lane", has_text="North van").locator("canvas").bounding_box()
    lanes_end = (lane["x"] + lane["width"] - 10, lane["y"] + 15)
    drag(page, desk.card.locator(f"[data-request-id='{order}']"), lanes_end)
    expect(desk.card.locator(".quote")).to_contain_text("Cost+")
    expect(desk.card).to_contain_text("Nobody becomes late")
    picture(page, "move")
    press(page, "Confirm move")
    expect(desk.card.locator(".title")).to_contain_text("pinned")
    expect(desk.card.locator("[data-stop-id] .id").last).to_have_text(order)
    picture(page, "vehicle")
    return desk.stops("North van")


def set_off(driver, route, customer):
    phone = driver.page
    expect(customer.get_by_role("heading", level=1)).to_have_text("Planned")
    picture(customer, "customer-planned")
    expect(driver.card.locator(".goods li")).to_have_count(len(route))
    picture(phone, "driver-depot")
    driver.tap("Loaded, setting off")
    expect(driver.card).to_contain_text(f"Delivery {route[0]}")
    assert "destination=52." in driver.card.get_by_text("Navigate").get_attribute("href")
    picture(phone, "driver")
    driver.expect_connection("Up to date")
    customer.reload()
    expect(customer.get_by_role("heading", level=1)).to_have_text("On the van")
    expect(customer.locator("#map")).to_be_hidden()

    driver.tap("Arrived")
    picture(phone, "driver-arrived")
    driver.finish()
    driver.expect_connection("Up to date")
    customer.reload()
    expect(customer.get_by_role("heading", level=1)).to_have_text("You are next")
    expect(customer.locator(".mark.van")).to_be_visible()
    picture(customer, "customer")


def lose_the_signal(driver, radio, desk, route):
    """Two stops are served without signal, while the office cancels the last one."""
    phone = driver.page
    phone.wait_for_function("() => navigator.serviceWorker.controller && caches.match('driver')")
    radio.set_signal(phone, False)
    driver.tap("Arrived")
    driver.finish(note=f"Left with {MARKUP}")
    failed = driver.finish("Nobody there", "Shutters down")
    phone.reload()
    driver.expect_connection("No signal, 3 to send")
    expect(driver.card).to_contain_text(f"Delivery {route[3]}")
    picture(phone, "driver-offline")

    choose(desk.page, route[-1])
    press(desk.page, "Cancel order")
    press(desk.page, "Confirm: cancel order")
    expect(desk.card.locator(".title .badge")).to_have_text("cancelled")
    choose(desk.page, failed)
    expect(desk.card.locator(".title .badge")).to_have_text("aboard")
    # The record must be able to tell when the taps were made from when they were sent.
    time.sleep(max(0, driver.tapped[failed].latest + 3 - time.time()))

    radio.set_signal(phone, True)
    driver.expect_connection("Up to date")
    expect(phone.locator("#banners")).to_contain_text("Your route has changedTaken off:")
    picture(phone, "driver-changed")
    press(phone, "Got it")
    return failed


def try_again(driver, desk, failed):
    expect(desk.card).to_contain_text("Nobody there: Shutters down")
    picture(desk.page, "failed")
    press(desk.page, "Reopen")
    expect(desk.card.locator(".title .badge")).to_have_text("aboard")
    expect(driver.page.locator("#banners")).to_contain_text("New:")
    press(driver.page, "Got it")
    del driver.tapped[failed]


def finish_the_route(driver):
    """The last "Done" was a slip of the thumb."""
    while driver.card.locator(".id.end").count():
        driver.finish()
    driver.correct_last("Refused")
    driver.expect_connection("Up to date")
    picture(driver.page, "driver-end")
    expect(driver.page.locator("#banners")).not_to_contain_text("not taken")


def read_the_record(desk):
    press(desk.page, "Export")
    picture(desk.page, "export")
    text = desk.download("Record", "CSV").decode("utf-8-sig")
    return {row["request_id"]: row for row in csv.DictReader(io.StringIO(text))}
