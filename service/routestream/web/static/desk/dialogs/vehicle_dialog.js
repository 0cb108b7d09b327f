// Adds one vehicle by hand.

import { element } from "../../common/dom.js";
import { send } from "../api.js";
import { windowsOf } from "../cards/windows.js";
import { field, numberInput } from "../fields.js";
import { Dialog } from "./dialog.js";

export function vehicleDialog(page) {
  const { fleetId, vehicles } = page.plan;
  const id = element("input", {
    required: true,
    maxLength: 256,
    value: `van-${vehicles.size + 1}`,
  });
  const name = element("input", { maxLength: 256, placeholder: "Optional" });
  const [from, until] = [0, 1].map(() => element("input", { type: "time" }));
  const named = [...vehicles.values()].flatMap(({ capacity }) => Object.keys(capacity));
  const limits = [...new Set(named.length ? named : ["kg"])].map((dimension) => [
    dimension,
    numberInput("", { placeholder: "No limit" }),
  ]);

  async function add() {
    if (page.plan.vehicles.has(id.value)) throw new Error(`There is already a “${id.value}”.`);
    const given = limits.filter(([, input]) => input.value !== "");
    await send({
      type: "vehicle.registered",
      fleet_id: fleetId,
      vehicle_id: id.value,
      name: name.value || undefined,
      capacity: Object.fromEntries(given.map(([dimension, input]) => [dimension, +input.value])),
      shift: windowsOf(page.plan.time, from.value, until.value)[0],
    });
  }

  new Dialog("Add a vehicle").show(
    element(
      "div.fields",
      field("Id", id),
      field("Name or driver", name),
      field("Shift from", from),
      field("Shift until", until),
      limits.map(([dimension, input]) => field(`Capacity, ${dimension}`, input)),
    ),
    element("button.primary", "Add vehicle"),
    add,
  );
}
