// A move that waits for the dispatcher's word: what it costs, and who becomes late.

import { element, facts, idOf, option, update } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { fleetPath, post } from "../api.js";
import { field } from "../fields.js";
import { pinOf, workOf } from "../moving/moves.js";
import { toast } from "../tip.js";
import { button, customerOf, list, title } from "./card_parts.js";

export function moveCard(page, move) {
  const { requestId, stopId } = move;
  const verdict = element("div.stack.verdict", { role: "status" });
  const confirm = element("button.primary", { onclick: apply }, "Confirm move");
  let pin = null;

  /** Ask again whenever the route changes, so that what is confirmed is what was shown. */
  async function draw() {
    const asked = pinOf(page.plan, move);
    if (JSON.stringify(asked) === JSON.stringify(pin)) return;
    pin = asked;
    confirm.disabled = true;
    update(verdict, element("p.muted", "Working it out…"));
    const path = fleetPath(page.plan.fleetId, "previews");
    const answer = await post(path, [asked]).catch((error) => error);
    if (pin !== asked) return;
    confirm.disabled = answer instanceof Error;
    update(
      verdict,
      confirm.disabled ? element("p.problem", answer.message) : describe(page, answer),
    );
  }

  async function apply() {
    confirm.disabled = true;
    if (!(await page.send(pin))) return (confirm.disabled = false);
    toast(`${requestId} is moved, and the route is pinned in this order.`);
    page.select({ vehicleId: move.vehicleId });
  }

  const { plan } = page;
  const change = (fields) => page.select({ requestId, move: { ...move, ...fields } });
  const vehicles = element(
    "select",
    { onchange: () => change({ vehicleId: vehicles.value, beforeId: undefined }) },
    [...plan.vehicles.keys()].map((id) => option(id, plan.nameOf(id))),
  );
  const places = element(
    "select",
    { onchange: () => change({ beforeId: places.value || undefined }) },
    workOf(plan, move.vehicleId)
      .filter((stop) => stop.stop_id !== stopId)
      .map((stop) =>
        option(
          stop.stop_id,
          `Before ${stop.request_id} ${plan.request(stop.request_id)?.contact?.name ?? ""}`,
        ),
      ),
    option("", "Last"),
  );
  vehicles.value = move.vehicleId;
  places.value = move.beforeId ?? "";
  return {
    nodes: [
      title(page, idOf(`Move ${requestId}`), customerOf(plan, requestId)),
      element("div.fields", field("To vehicle", vehicles), field("Place", places)),
      verdict,
      element(
        "div.buttons",
        confirm,
        button("Leave as it is", () => page.select({ requestId })),
      ),
      element("p.muted", "The vehicle then keeps its stops in this order until you unpin it."),
    ],
    draw,
  };
}

function describe(
  { plan },
  { extra_cost: cost, extra_distance_m: metres, late, displaced, late_vehicles: overtime = [] },
) {
  const signed = (value, text) => (value < 0 ? "−" : "+") + text(Math.abs(value));
  const line = (id, text) =>
    element("li.row", idOf(id), customerOf(plan, id), element("span.end.badge.bad", text));
  return [
    element(
      "div.quote",
      facts([
        ["Cost", element("b", signed(cost, format.cost))],
        ["Distance", element("b", signed(metres, format.distance))],
      ]),
    ),
    late.length === 0
      ? overtime.length === 0 && element("p.good", "Nobody becomes late.")
      : element("p.bad", `${format.count(late.length, "order")} would be late:`),
    list(late, 8, ({ request_id: id, late_s: by }) => line(id, `${format.duration(by)} late`)),
    overtime.map(({ vehicle_id: id, late_s: by }) =>
      element("p.bad", `${plan.nameOf(id)} would end ${format.duration(by)} after its shift.`),
    ),
    displaced.length > 0 && element("p.bad", "These would lose their vehicle:"),
    list(displaced, 8, (id) => line(id, "unassigned")),
  ];
}
