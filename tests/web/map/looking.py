"""Finds things on the map by their pixels, as a person does."""

import os
from pathlib import Path

from tests.web.serving import eventually

DESK = {"width": 1280, "height": 800}
PHONE = {"viewport": {"width": 390, "height": 780}, "is_mobile": True, "has_touch": True}
FIRST_VEHICLE = (0x25, 0x63, 0xEB)
UNASSIGNED = (0xB4, 0x53, 0x09)

_CENTRE = """([sheet, [red, green, blue]]) => {
  const canvas = document.querySelector(`canvas.${sheet}`);
  if (!canvas) return null;
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let x = 0, y = 0, count = 0;
  for (let at = 0; at < data.length; at += 4) {
    const matches = data[at] === red && data[at + 1] === green && data[at + 2] === blue;
    if (matches && data[at + 3] === 255) {
      x += (at / 4) % canvas.width;
      y += Math.floor(at / 4 / canvas.width);
      count++;
    }
  }
  const box = canvas.getBoundingClientRect();
  return count ? [box.x + x / count, box.y + y / count] : null;
}"""
_LOWEST = """([sheet, colour]) => {
  const canvas = document.querySelector(`canvas.${sheet}`);
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let at = data.length - 4;
  while (at > 0 && colour.some((value, part) => Math.abs(data[at + part] - value) > 25)) at -= 4;
  return canvas.getBoundingClientRect().y + at / 4 / canvas.width;
}"""


def centre_of(page, sheet, colour):
    """The middle of all that has this colour on the `routes` or the `motion` canvas."""
    return eventually(lambda: page.evaluate(_CENTRE, [sheet, colour]))


def lowest_of(page, sheet, colour):
    """How far down the page something of about this colour is drawn, however faintly."""
    return page.evaluate(_LOWEST, [sheet, colour])


def choose(page, text):
    """Types again until it is found: a page that is still opening may drop what is typed."""
    found = page.locator("#found button").first

    def is_listed():
        page.get_by_label("Find").fill(text)
        return found.is_visible()

    eventually(is_listed)
    found.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def drag(page, source, target):
    """Carries one element, or a point on the page, to another with the mouse."""
    page.mouse.move(*_point(source))
    page.mouse.down()
    page.mouse.move(*_point(target), steps=4)
    picture(page, "dragging")
    page.mouse.up()


def _point(place):
    if isinstance(place, tuple | list):
        return place
    place.scroll_into_view_if_needed()
    box = place.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def picture(page, name):
    """Saves a screenshot, if ROUTESTREAM_TEST_PICTURES names a folder for them."""
    if folder := os.environ.get("ROUTESTREAM_TEST_PICTURES"):
        page.wait_for_timeout(1500)  # until what is new has stopped blinking
        page.screenshot(path=Path(folder, f"{name}.png"))
