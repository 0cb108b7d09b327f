// The box in the middle of the map: the next step of a new fleet, or why nothing is drawn.

import { byId, element, update } from "../common/dom.js";
import { importDialog } from "./dialogs/import_dialog.js";
import { setupDialog } from "./dialogs/setup_dialog.js";
import { vehicleDialog } from "./dialogs/vehicle_dialog.js";
import { placeOf } from "./map/overlay.js";

const primary = (text, onclick) => element("button.primary", { onclick }, text);

/** Show this in the middle of the map, or nothing. */
export function notice(...content) {
  update(byId("notice"), content);
  byId("notice").hidden = !byId("notice").hasChildNodes();
}

/** What a service with no fleets shows. `unconfigured` lists fleets that only events have named. */
export function welcome(page, unconfigured) {
  notice(
    element("h3", "No fleet yet"),
    element("p", "A fleet is a depot, its vehicles and their orders. It takes a minute to set up."),
    unconfigured.map(({ fleet_id: id }) =>
      element("p.warn", `Events are waiting for a fleet called “${id}”.`),
    ),
    page.settings.can_write
      ? primary("Set up a fleet", () => setupDialog(page, unconfigured[0]?.fleet_id))
      : element("p.muted", "That needs a token that may write."),
  );
}

export function drawNotice(page) {
  const { plan, settings, selection } = page;
  const location = plan.depots[0]?.location;
  if (!location)
    return notice(
      element("p", `The fleet “${plan.fleetId}” is not set up.`),
      settings.can_write && primary("Set up this fleet", () => setupDialog(page, plan.fleetId)),
    );
  if (!placeOf(location))
    return notice("This fleet's places have no coordinates, so there is nothing to draw here.");
  if (!settings.can_write || selection.location || selection.vehicleId) return notice();
  if (plan.vehicles.size === 0)
    return notice(
      element("h3", "Now add your vehicles"),
      element("p", "A sheet needs a row for each, with its name and what it can carry."),
      element(
        "div.buttons",
        primary("Import vehicles", () => importDialog(page, "vehicles")),
        element("button", { onclick: () => vehicleDialog(page) }, "Add one by hand"),
      ),
    );
  if (plan.statuses.size + plan.finished.size > 0) return notice();
  notice(
    element("h3", "Ready for orders"),
    element("p", "Import a sheet with a row for each, or click the map to add one."),
    primary("Import orders", () => importDialog(page, "orders")),
  );
}
