// The driver's page.

import { byId, element, update } from "../common/dom.js";
import * as format from "../common/format.js";
import { Courier } from "./courier.js";
import { Day } from "./day.js";
import { changeBanner, doneList, laterList, refusalBanner } from "./lists.js";
import { enableSharing } from "./sharing.js";
import { stopCard } from "./stop_card.js";

const day = new Day();
const courier = new Courier(day, draw);
const followSharing = enableSharing(day, courier);
/** The stop that the driver has opened out of turn. */
let chosenId = null;
let wasChanged = false;

function tap(stop, action, report) {
  day.tap(stop, action, report);
  byId("current").classList.add("tapped");
  draw();
  scrollTo(0, 0);
  courier.sync();
}

function choose(stop) {
  chosenId = stop.stop_id;
  draw();
  scrollTo(0, 0);
}

const message = (title, text) =>
  element("div.card.stack.message", element("h3", title), element("p.muted", text));

function current(stop, isNext) {
  const { view, queue } = day.state;
  if (courier.connection === "ended") {
    const kept = queue.length ? " Your unsent reports are kept, and go with it." : "";
    return message("This link no longer works", `Ask the office for a new one.${kept}`);
  }
  if (!view)
    return (
      courier.connection === "offline" &&
      message("No signal", "Your route appears as soon as there is.")
    );
  if (view.vehicle_state === "unavailable")
    return message("Out of service", "The office has taken this vehicle off the plan.");
  if (!stop) return message("Nothing to do for now", "New stops appear here by themselves.");
  const label = isNext ? "Next stop" : "Out of turn";
  const setOff = isNext && view.waiting && queue.length === 0;
  return stopCard(stop, { label, setOff, now: format.seconds(view.time) }, tap);
}

function drawConnection() {
  const { queue } = day.state;
  const unsent = queue.length ? `, ${queue.length} to send` : "";
  const [text, tone] = {
    connecting: ["Connecting", "muted"],
    online: queue.length ? ["Sending", "muted"] : ["Up to date", "good"],
    offline: [`No signal${unsent}`, "warn"],
    ended: ["", ""],
  }[courier.connection];
  Object.assign(byId("connection"), { textContent: text, className: `end ${tone}` });
}

function draw() {
  const { state, ahead, changes } = day;
  const stop = ahead.find((each) => each.stop_id === chosenId) ?? ahead[0];
  if (stop?.stop_id !== chosenId) chosenId = null;
  if (state.view)
    document.title = byId("vehicle").textContent = state.view.name ?? state.view.vehicle_id;
  const after = (action) => () => (action(), draw());
  drawConnection();
  update(
    byId("banners"),
    changes.any &&
      changeBanner(
        changes,
        after(() => day.acknowledge()),
      ),
    state.refusals.length > 0 &&
      refusalBanner(
        state.refusals,
        after(() => day.change((fresh) => (fresh.refusals = []))),
      ),
  );
  update(byId("current"), current(stop, stop === ahead[0]));
  update(
    byId("later"),
    laterList(
      ahead.filter((each) => each !== stop),
      changes,
      choose,
    ),
  );
  update(byId("done"), doneList(state, tap));
  byId("sharing").hidden = !state.view?.takes_positions;
  followSharing();
  if (changes.any && !wasChanged) {
    scrollTo(0, 0);
    if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.([200, 100, 200]);
  }
  wasChanged = changes.any;
}

/** Keep the page's own files, so that it opens again without signal. Browsers ask for HTTPS. */
async function keepForOffline() {
  await navigator.serviceWorker.register("driver-worker.js", { scope: "driver" });
  const loaded = performance.getEntriesByType("resource").map(({ name }) => name);
  const files = loaded.filter((name) => /\.(js|css|svg)$/.test(name));
  await (await caches.open("routestream-driver")).addAll([...new Set(["driver", ...files])]);
}

byId("current").onanimationend = () => byId("current").classList.remove("tapped");
history.scrollRestoration = "manual";
addEventListener("storage", () => (day.refresh(), draw()));
draw();
await courier.sync();
if (navigator.serviceWorker) keepForOffline().catch(() => {});
