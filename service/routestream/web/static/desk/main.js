// Starts the page, and keeps it on the fleet that the address names.

import { get, signedIn, signOut } from "./api.js";
import { darkScheme } from "./colours.js";
import { byId, option, update } from "../common/dom.js";
import { exportDialog } from "./dialogs/export_dialog.js";
import { importDialog } from "./dialogs/import_dialog.js";
import { settingsDialog } from "./dialogs/settings_dialog.js";
import { enableDragging } from "./moving/dragging.js";
import { notice, welcome } from "./notice.js";
import { Page } from "./page.js";
import { follow } from "./stream.js";

const LIST_FLEETS_MS = 3000;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const wantedFleet = () => new URLSearchParams(location.hash.slice(1)).get("fleet");

let fleets = [];
let unconfigured = [];
let following = null;

function showConnection(state, text, cause) {
  const box = byId("connection");
  box.dataset.state = state;
  Object.assign(box, { textContent: text, title: cause ?? "" });
}

function followFleet(page) {
  const fleetId = wantedFleet() ?? following?.fleetId ?? fleets[0];
  const choices = fleetId === undefined || fleets.includes(fleetId) ? fleets : [fleetId, ...fleets];
  update(
    byId("fleet"),
    choices.map((id) => option(id)),
    unconfigured
      .filter(({ fleet_id: id }) => !choices.includes(id))
      .map(({ fleet_id: id }) => option(id, `${id} (not set up)`)),
  );
  byId("fleet").hidden = fleetId === undefined;
  document.body.classList.toggle("empty", fleetId === undefined);
  if (fleetId === undefined) {
    showConnection("live", "Live");
    return welcome(page, unconfigured);
  }
  if (byId("fleet").value !== fleetId) byId("fleet").value = fleetId;
  // A browser keeps only six connections to a host, so a hidden tab gives its own back.
  if (document.hidden) return following?.control.abort();
  if (following?.fleetId === fleetId && !following.control.signal.aborted) return;
  following?.control.abort();
  following = { fleetId, control: new AbortController() };
  document.title = `${fleetId} · routestream`;
  showConnection("connecting", "Connecting");
  const onEvent = (name, data) => {
    if (name === "plan") showConnection("live", "Live");
    page.hear(name, data);
  };
  const onLost = (cause) => {
    showConnection("lost", "Reconnecting", cause);
    if (cause) notice(cause);
  };
  follow(fleetId, following.control.signal, onEvent, onLost);
}

async function patiently(path) {
  for (;;) {
    try {
      return await get(path);
    } catch (error) {
      if (!following) showConnection("lost", "Reconnecting", error.message);
      await pause(1000);
    }
  }
}

const page = new Page(await patiently("map/settings.json"));
byId("fleet").onchange = ({ target }) =>
  (location.hash = new URLSearchParams({ fleet: target.value }));
byId("find").oninput = () => page.draw(false);
byId("fit").onclick = () => page.view?.fit();
byId("import").hidden = !page.settings.can_write;
byId("import").onclick = () => importDialog(page, "orders");
byId("export").onclick = () => exportDialog(page);
byId("settings").onclick = () => settingsDialog(page);
for (const tab of document.querySelectorAll("[role=tab]"))
  tab.onclick = () => page.showPanel(tab.getAttribute("aria-controls"));
if (page.settings.can_write) enableDragging(page);
byId("sign-out").onclick = signOut;
addEventListener("hashchange", () => followFleet(page));
document.addEventListener("visibilitychange", () => followFleet(page));
addEventListener("keydown", ({ key }) => {
  if (key === "Escape" && page.plan && !document.querySelector("dialog[open]")) page.select({});
});
darkScheme.addEventListener("change", () => page.draw(true));

for (;;) {
  const listed = await patiently("v1/fleets");
  fleets = listed.fleets.map((fleet) => fleet.fleet_id);
  unconfigured = listed.unconfigured ?? [];
  byId("sign-out").hidden = !signedIn();
  followFleet(page);
  await pause(LIST_FLEETS_MS);
}
