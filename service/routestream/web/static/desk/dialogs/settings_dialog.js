// The fleet's settings. Only those that the dispatcher changes are sent.

import { element } from "../../common/dom.js";
import { fleetPath, get, send } from "../api.js";
import { checkbox, field, menu, numberInput, placeInput, ticked, wideField } from "../fields.js";
import { toast } from "../tip.js";
import { Dialog } from "./dialog.js";
import { PROGRESS, setupDialog } from "./setup_dialog.js";
import { vehicleDialog } from "./vehicle_dialog.js";

const WAITING = { leave_late: "Where the vehicle is", leave_now: "At the next stop" };

export async function settingsDialog(page) {
  const { fleetId } = page.plan;
  const config = await get(fleetPath(fleetId)).catch((error) => toast(error.message, true));
  if (!config) return;
  const dialog = new Dialog(`Settings of ${fleetId}`, "medium");
  const form = new Changes(config);
  const [depot] = config.depots;
  const onlyDepot = config.depots.length === 1 && depot.location.lat !== undefined;

  async function save() {
    const changes = form.changes();
    if (Object.keys(changes).length === 0) return;
    await send({ type: "fleet.updated", fleet_id: fleetId, ...changes });
    toast("Settings saved.");
  }

  const instead = (open) => () => (dialog.close(), open(page));
  const content = element(
    "fieldset.stack",
    { disabled: !page.settings.can_write },
    element("h2", "Driving"),
    element(
      "div.fields",
      onlyDepot && [
        field("Depot's latitude and longitude", form.place("depots.0.location")),
        field("Minutes to load", form.number("depots.0.load_s", 60)),
      ],
      config.travel.kind === "straight" && [
        field("Average speed, km/h", form.number("travel.speed_kmh")),
        field("Road length for each straight km", form.number("travel.detour")),
      ],
      wideField("Progress", form.choice("policy.progress", PROGRESS)),
      field("Wait for a window to open", form.choice("policy.waiting", WAITING)),
      field("Minutes until a vehicle is silent", form.number("policy.silent_after_s", 60)),
    ),
    ticked(form.flag("policy.learning"), "Learn driving and service times from the drivers"),
    element("h2", "Customers"),
    element(
      "div.fields",
      field("Minutes that a stop may be late", form.number("policy.late_allowance_s", 60)),
      field("Cost of an hour late", form.number("policy.late_cost_per_hour")),
      field("Minutes in a promised window", form.number("policy.promise_s", 60, "No promises")),
      field("Cost of an hour's wait", form.number("policy.wait_cost_per_hour")),
    ),
    ticked(form.flag("policy.displace"), "An urgent order may push out a less urgent one"),
    element("h2", "Planning"),
    element(
      "div.fields",
      field("Seconds between searches", form.number("period_s")),
      field("Stops ahead that never change", form.number("policy.locked_stops")),
      field("Least saving that moves an order", form.number("policy.change_cost", 1, "Automatic")),
      field("Weight of even days", form.number("policy.balance_cost")),
    ),
  );
  dialog.show(
    content,
    page.settings.can_write && [
      dialog.button("Add a vehicle", instead(vehicleDialog)),
      dialog.button(
        "New fleet",
        instead(() => setupDialog(page, "")),
      ),
      dialog.button("Remove fleet", instead(removalDialog), ".danger.start"),
      element("button.primary", "Save"),
    ],
    save,
  );
}

function removalDialog({ plan: { fleetId, statuses } }) {
  const name = element("input", { required: true });
  async function remove() {
    if (name.value !== fleetId) throw new Error(`That is not “${fleetId}”.`);
    await send({ type: "fleet.removed", fleet_id: fleetId });
    location.assign(".");
  }
  new Dialog(`Remove ${fleetId}`).show(
    [
      element(
        "p",
        `Its open orders (${statuses.size}) are cancelled. Its vehicles, links and record go for good.`,
      ),
      element("div.fields", wideField("Type its name to confirm", name)),
    ],
    element("button.danger", "Remove for good"),
    remove,
  );
}

/** Makes a control for a setting, named by its path, and tells which have been changed. */
class Changes {
  #controls = [];

  constructor(config) {
    this.config = config;
  }

  /** `unit` is how much of the setting one typed unit is. With `empty`, it may be cleared. */
  number(path, unit = 1, empty = "") {
    const value = this.#at(path);
    const input = numberInput(value === undefined ? "" : value / unit, {
      placeholder: empty,
      required: !empty,
    });
    return this.#watch(path, input, () => (input.value === "" ? null : input.value * unit));
  }

  choice(path, choices) {
    const select = menu(choices, this.#at(path));
    return this.#watch(path, select, () => select.value);
  }

  flag(path) {
    const box = checkbox(this.#at(path));
    return this.#watch(path, box, () => box.checked);
  }

  place(path) {
    const input = placeInput(this.#at(path));
    return this.#watch(path, input, () => input.place);
  }

  /** The fields of a `fleet.updated`. It merges `policy`, and replaces any other field whole. */
  changes() {
    const fields = {};
    for (const { path, read, before } of this.#controls) {
      if (read() === before) continue;
      const names = path.split(".");
      fields[names[0]] ??= names[0] === "policy" ? {} : structuredClone(this.config[names[0]]);
      names.slice(0, -1).reduce((parent, name) => parent[name], fields)[names.at(-1)] = read();
    }
    return fields;
  }

  #at(path) {
    return path.split(".").reduce((parent, name) => parent?.[name], this.config);
  }

  #watch(path, control, read) {
    this.#controls.push({ path, read, before: read() });
    return control;
  }
}
