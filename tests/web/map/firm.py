"""The people of a small firm: a dispatcher at a desk, and a driver with a phone."""

import time
from typing import NamedTuple

from playwright.sync_api import expect

from tests.web.map.looking import choose, picture, press


class Dispatcher:
    def __init__(self, page):
        self.page = page
        self.dialog = page.locator("dialog[open]")
        self.card = page.locator("#selected")

    def upload(self, name, text):
        sheet = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        self.dialog.get_by_label("Sheet", exact=True).set_input_files(sheet)

    def send(self, button):
        press(self.page, button)
        expect(self.dialog).to_have_count(0)

    def link(self, name, button):
        """The address of a new link to the vehicle or order that a search for `name` finds."""
        choose(self.page, name)
        press(self.page, button)
        url = self.dialog.get_by_label("Link", exact=True).input_value()
        picture(self.page, "link")
        self.dialog.get_by_label("Close").click()
        return url

    def stops(self, vehicle):
        """The orders on a vehicle's card, in their order."""
        choose(self.page, vehicle)
        expect(self.card.locator(".title")).to_contain_text(vehicle)
        return self.card.locator("[data-stop-id] .id").all_inner_texts()

    def download(self, section, button):
        with self.page.expect_download() as download:
            self.dialog.get_by_label(section).get_by_role("button", name=button).click()
        return download.value.path().read_bytes()


class Tapped(NamedTuple):
    """What the driver said of an order, and the times between which it was said."""

    state: str
    reason: str
    note: str
    earliest: float
    latest: float


class Driver:
    def __init__(self, page):
        self.page = page
        self.card = page.locator("#current")
        self.tapped = {}

    @property
    def order(self):
        """The id of the order at hand."""
        return self.card.locator(".id.end").inner_text().split(maxsplit=1)[1]

    def tap(self, button):
        self.card.get_by_role("button", name=button, exact=True).tap()

    def finish(self, reason="", note=""):
        """Reports the stop at hand: failed if there is a reason, and else done."""
        order, earliest = self.order, time.time()
        self.tap("Failed" if reason else "Done, with a note" if note else "Done")
        if reason or note:
            self._report(reason, note)
        state = "failed" if reason else "completed"
        self.tapped[order] = Tapped(state, reason, note, earliest, time.time())
        return order

    def correct_last(self, reason):
        """Takes back the last "Done"."""
        order, earliest = next(reversed(self.tapped)), time.time()
        self.page.get_by_role("button", name="Correct").first.tap()
        self._report(reason, "")
        self.tapped[order] = Tapped("failed", reason, "", earliest, time.time())

    def expect_connection(self, text):
        expect(self.page.locator("#connection")).to_have_text(text)

    def _report(self, reason, note):
        if reason:
            self.page.get_by_label(reason).check()
        self.page.get_by_label("Note").fill(note)
        picture(self.page, "driver-report")
        self.page.locator("dialog [name=confirm]").tap()
