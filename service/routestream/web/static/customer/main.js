// The customer's page: one order's state and time.

import { byId, element, update } from "../common/dom.js";
import * as format from "../common/format.js";
import { call, LinkEnded } from "../common/link.js";
import { drawVan } from "./van_map.js";

const EVERY_MS = 10_000;
const DONE = { delivery: "Delivered", pickup: "Collected", visit: "Done" };

/** The headline, a sentence, and how many of the four steps are reached. */
function wordsFor({ state, kind, driver }) {
  if (state === "completed" || (state === "aboard" && kind === "pickup"))
    return [DONE[kind], "Thank you.", 4];
  if (state === "failed")
    return ["We could not complete it", "Please get in touch to arrange another time."];
  if (state === "cancelled") return ["Cancelled", "This order will not be served."];
  if (state === "expired")
    return ["We could not make it in time", "Please get in touch to arrange another time."];
  if (driver === "arrived") return ["The driver is here", "", 3];
  if (driver === "approaching") return ["You are next", "The driver is on the way to you.", 3];
  if (state === "aboard") return ["On the van", "The van shows here once you are next.", 2];
  if (state === "assigned") return ["Planned", "The van shows here once you are next.", 2];
  return ["We have your order", "Its time shows here once it is planned.", 1];
}

function when({ time, eta, eta_range: range, promised }) {
  if (!eta) return null;
  const at = format.seconds(range?.start ?? eta);
  const day = format.day(at) === format.day(format.seconds(time)) ? "today" : format.date(at);
  const isSpan = range && format.time(at) !== format.time(format.seconds(range.end));
  return element(
    "div.when",
    element("p", `Expected ${day}`),
    element("b", isSpan ? format.window(range) : `about ${format.time(format.seconds(eta))}`),
    promised && element("p", `Promised for ${format.window(promised)}`),
  );
}

function draw(order) {
  const [headline, sentence, reached] = wordsFor(order);
  const steps = ["Received", "Planned", "On its way", DONE[order.kind]];
  document.title = `${headline} · order ${order.request_id}`;
  update(
    byId("order"),
    element(
      "div",
      element("h2", `Order ${order.request_id}`),
      element("h1", headline),
      element("p.muted", sentence),
    ),
    reached < 4 && order.driver !== "arrived" && when(order),
    reached &&
      element(
        reached === 4 ? "ol.steps.finished" : "ol.steps",
        steps.map((text, place) => element(place < reached ? "li.reached" : "li", text)),
      ),
  );
  drawVan(order);
  byId("freshness").textContent = "This page updates by itself.";
}

let timer = 0;

async function refresh() {
  clearTimeout(timer);
  try {
    draw(await call("v1/tracking"));
  } catch (error) {
    if (error instanceof LinkEnded) return showEnded();
    byId("freshness").textContent = "No connection. This may be out of date.";
  }
  clearTimeout(timer);
  if (!document.hidden) timer = setTimeout(refresh, EVERY_MS);
}

function showEnded() {
  update(
    byId("order"),
    element(
      "div",
      element("h1", "This link no longer works"),
      element("p.muted", "Ask the sender for a new one."),
    ),
  );
  drawVan({});
  document.title = "Your order";
  byId("freshness").textContent = "";
}

document.addEventListener("visibilitychange", refresh);
addEventListener("online", refresh);
refresh();
