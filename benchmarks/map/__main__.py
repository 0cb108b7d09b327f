"""How smoothly the live map runs under load: python -m benchmarks.map

A real embedded service plans a city while every vehicle reports each second and orders come and
go. Chromium, without a GPU, counts its frames while the map is watched, dragged, zoomed and
scrolled, and while the table of orders is browsed. Each rate is also given as a share of an empty
page's in the same run.
"""

import argparse
import os
import statistics
import tempfile
import threading
from pathlib import Path

from benchmarks.map.city import keep_busy, opening
from tests.web.chromium import chromium
from tests.web.serving import Served

GESTURES = ("watching", "watching close up", "dragging", "zooming", "scrolling", "browsing orders")
# Gestures are made inside the page, one step a frame, so that the driver does not set the pace.
FRAMES = """async ([gesture, milliseconds]) => {
  const map = document.getElementById("map");
  const at = (x, more) => ({ clientX: 500 + x, clientY: 300, bubbles: true, ...more });
  const steps = {
    watching() {},
    dragging(frame) {
      if (frame === 0) map.dispatchEvent(new MouseEvent("mousedown", at(0)));
      map.dispatchEvent(new MouseEvent("mousemove", at(150 * Math.sin(frame / 20))));
    },
    zooming(frame) {
      const deltaY = Math.floor(frame / 36) % 2 ? 40 : -40;
      if (frame % 6 === 0) map.dispatchEvent(new WheelEvent("wheel", at(0, { deltaY })));
    },
    scrolling(frame) { document.getElementById("scroller").scrollTop = (frame * 10) % 5000; },
    browsing(frame) { document.getElementById("orders").scrollTop = (frame * 10) % 50000; },
  };
  const gaps = [];
  const start = await new Promise(requestAnimationFrame);
  for (let last = start; last - start < milliseconds; ) {
    steps[gesture](gaps.length);
    const now = await new Promise(requestAnimationFrame);
    gaps.push(now - last);
    last = now;
  }
  map?.dispatchEvent(new MouseEvent("mouseup", at(0)));
  return gaps;
}"""


def cpu_seconds(browser):
    """What all of the browser's processes have used, painting included."""
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    return sum(process["cpuTime"] for process in processes)


def measure(page, browser, seconds, empty_gap):
    print("| Gesture | Frames a second | Of an empty page's | p95 frame | CPU a frame |")
    print("|---|--:|--:|--:|--:|")
    for gesture in GESTURES:
        page.locator("#fit").click()
        if gesture.startswith("browsing"):
            tab = page.get_by_role("tab", name="Orders")
            if tab.count() == 0:  # an earlier release, measured for comparison
                continue
            tab.click()
        for _ in range(3 * gesture.endswith("close up")):
            page.get_by_label("Zoom in").click()
        before = cpu_seconds(browser)
        gaps = page.evaluate(FRAMES, [gesture.split()[0], 1000 * seconds])
        cpu_ms = 1000 * (cpu_seconds(browser) - before) / len(gaps)
        mean, p95 = statistics.mean(gaps), statistics.quantiles(gaps, n=20)[-1]
        rates = f"{1000 / mean:.0f} | {empty_gap / mean:.0%}"
        print(f"| {gesture} | {rates} | {p95:.0f} ms | {cpu_ms:.1f} ms |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vehicles", type=int, default=200)
    parser.add_argument("--stops", type=int, default=2000)
    parser.add_argument("--seconds", type=float, default=10, help="for each gesture")
    parser.add_argument("--screenshot", type=Path)
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        Served(Path(folder), clock="wall", iterations=None) as service,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        empty = statistics.mean(page.evaluate(FRAMES, ["watching", 2000]))
        service.given(*opening(options.vehicles, options.stops))
        stop = threading.Event()
        traffic = threading.Thread(target=keep_busy, args=(service, stop))
        traffic.start()
        try:
            page.goto(service.url)
            page.locator(".lane").first.wait_for()
            print(
                f"Chromium {browser.version}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}"
            )
            print(page.locator("#totals").inner_text().replace("\n", " "))
            measure(page, browser, options.seconds, empty)
            if options.screenshot:
                page.screenshot(path=options.screenshot)
        finally:
            stop.set()
            traffic.join()


main()
