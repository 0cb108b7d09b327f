// The selected vehicle: its remaining stops, its driver's link, and what a dispatcher can do with it.

import { linkDialog } from "../dialogs/link_dialog.js";
import { checkbox, ticked } from "../fields.js";
import { workOf } from "../moving/moves.js";
import { stateOf } from "../states.js";
import { button, customerOf, drasticButton, entry, movableEntry, title } from "./card_parts.js";
import { colourOf } from "../colours.js";
import { dot, element, facts, idOf, update } from "../../common/dom.js";
import * as format from "../../common/format.js";

const STOP_NAMES = { depot: "Depot", break: "Break", end: "End of route" };

export function vehicleCard(page, id) {
  const live = element("div.stack");
  const cargo = element(
    "select",
    { ariaLabel: "Its cargo" },
    element("option", { value: "stranded" }, "Cargo stays aboard"),
    element("option", { value: "transfer" }, "Others collect its cargo"),
  );
  const takeOut = () => ({ type: "vehicle.unavailable", vehicle_id: id, cargo: cargo.value });
  const pin = () =>
    page.send({
      type: "route.pinned",
      vehicle_id: id,
      stop_ids: workOf(page.plan, id).map((stop) => stop.stop_id),
      closed: closed.checked,
    });
  const closed = checkbox();
  closed.onchange = async () => (await pin()) || (closed.checked = !closed.checked);
  const pinButton = button("Pin route", pin);
  const unpin = button("Unpin", () => page.send({ type: "route.unpinned", vehicle_id: id }));
  const actions = element(
    "div.stack.actions",
    element(
      "div.buttons",
      button("Driver's link", () => linkDialog(page, "vehicles", id)),
      pinButton,
      unpin,
    ),
    ticked(closed, "Closed: it takes no other orders"),
    element("div.row", cargo, drasticButton(page, "Take out", takeOut)),
  );
  let wasClosed = false;
  const bringBack = element(
    "button",
    { onclick: () => page.send(again(page.plan.vehicles.get(id).registration)) },
    "Put back in service",
  );
  const draw = () => {
    const vehicle = page.plan.vehicles.get(id);
    actions.hidden = !page.settings.can_write || !vehicle?.available;
    bringBack.hidden = !page.settings.can_write || !vehicle?.registration;
    if (!vehicle)
      return update(live, title(page, idOf(id), element("span.badge.muted", "removed")));
    const stops = page.plan.stopsOf(id);
    const [state, tone] = stateOf(vehicle);
    const pinned = vehicle.pinned?.length > 0 || vehicle.closed;
    unpin.hidden = !pinned;
    pinButton.hidden = pinned || workOf(page.plan, id).length === 0;
    if (wasClosed !== Boolean(vehicle.closed)) closed.checked = wasClosed = !wasClosed;
    const capacity = format.amount(vehicle.capacity);
    update(
      live,
      title(
        page,
        dot(colourOf(vehicle)),
        idOf(page.plan.nameOf(id)),
        element(`span.badge.${tone}`, state),
        pinned && element("span.badge.muted", "pinned"),
      ),
      facts([
        vehicle.name && ["Id", id],
        ["Still to drive", format.distance(page.plan.routes.get(id)?.distance_m ?? 0)],
        capacity && ["Capacity", capacity],
        vehicle.shift && ["Shift", format.window(vehicle.shift)],
        learned("Driving", vehicle.driving_factor),
        learned("Time at stops", vehicle.service_factor),
        vehicle.seen_at && ["Last fix", format.time(format.seconds(vehicle.seen_at))],
      ]),
      element(
        "ol.list.stops",
        { dataset: { vehicleId: id } },
        stops.map((stop) => stopEntry(page, id, stop)),
      ),
    );
  };
  return { nodes: [live, actions, bringBack], draw };
}

/** What has been learned of a vehicle's pace, if it is off the declared one by enough to tell. */
function learned(name, factor = 1) {
  const percent = Math.round(100 * Math.abs(factor - 1));
  return percent >= 3 && [name, `${percent}% ${factor > 1 ? "longer" : "shorter"} than declared`];
}

/** An event as a new one, which is neither a repeat nor older than what came after it. */
const again = ({ time, received_at, event_id, ...fields }) => fields;

function stopEntry(page, vehicleId, stop) {
  const window = page.plan.windowOf(stop);
  const note = stop.loading?.length
    ? `load ${stop.loading.length}`
    : window
      ? format.window(window)
      : "";
  const { request_id: requestId, stop_id: stopId } = stop;
  return (requestId ? movableEntry : entry)(
    page,
    requestId ? { requestId, stopId } : { vehicleId },
    element(
      "span.row",
      element("span.muted", format.time(stop.start)),
      requestId
        ? [idOf(requestId), customerOf(page.plan, requestId)]
        : element("span", STOP_NAMES[stop.kind]),
      stop.late_s > 0
        ? element("span.end.badge.bad", `${format.duration(stop.late_s)} late`)
        : element("span.end.muted", note),
    ),
  );
}
