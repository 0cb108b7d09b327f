// Sets up a new fleet: its depot, how it drives, and how its progress is known.

import { element } from "../../common/dom.js";
import { fleetPath, get, send } from "../api.js";
import { field, menu, numberInput, placeInput, wideField } from "../fields.js";
import { Dialog } from "./dialog.js";

export const PROGRESS = {
  reported: "Drivers report, by phone or tracker",
  assumed: "Printed routes: assume that they are followed",
};
// Town roads are about this much longer than the straight line.
const DETOUR = 1.3;

export function setupDialog(page, fleetId = "default") {
  const name = element("input", { required: true, maxLength: 256, value: fleetId });
  const depot = placeInput();
  const loading = numberInput(10, { required: true });
  const speed = numberInput(25, { required: true, min: 1 });
  const progress = menu(PROGRESS);
  const servers = page.settings.osrm.map((server) => [server, `Roads, from OSRM “${server}”`]);
  const roads = menu(Object.fromEntries([...servers, ["", "Estimated from the straight line"]]));
  const speedField = field("Average speed, km/h", speed);
  roads.onchange = () => (speedField.hidden = roads.value !== "");
  roads.onchange();

  async function create() {
    if (await get(fleetPath(name.value)).catch(() => null))
      throw new Error(`There is already a fleet called “${name.value}”.`);
    await send({
      type: "fleet.configured",
      fleet_id: name.value,
      depots: [{ depot_id: "depot", location: depot.place, load_s: 60 * loading.value }],
      travel: roads.value
        ? { kind: "osrm", name: roads.value }
        : { kind: "straight", speed_kmh: Number(speed.value), detour: DETOUR },
      policy: { progress: progress.value },
    });
    location.hash = new URLSearchParams({ fleet: name.value });
  }

  new Dialog("Set up a fleet").show(
    element(
      "div.fields",
      wideField("Name", name),
      wideField(
        "Depot's latitude and longitude",
        depot,
        "Most online maps copy them when you right-click a place.",
      ),
      servers.length > 0 && wideField("Driving times", roads),
      field("Minutes to load", loading),
      speedField,
      wideField("Progress", progress),
    ),
    element("button.primary", "Create fleet"),
    create,
  );
}
