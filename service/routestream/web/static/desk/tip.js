// The line that follows the pointer over a vehicle or a stop, and the passing message.

import { byId } from "../common/dom.js";
import * as format from "../common/format.js";
import { stateOf } from "./states.js";

let toastTimer = 0;

export function showTip(plan, target, point) {
  const tip = byId("tip");
  tip.hidden = !target;
  if (!target) return;
  tip.textContent = describe(plan, target);
  tip.style.left = `${Math.min(point.x, tip.parentElement.clientWidth - 220)}px`;
  tip.style.top = `${Math.min(point.y, tip.parentElement.clientHeight - 64)}px`;
}

export function describe(plan, { vehicleId, requestId }) {
  if (vehicleId) {
    const [state] = stateOf(plan.vehicles.get(vehicleId));
    const stops = plan.stopsOf(vehicleId).filter((stop) => stop.request_id);
    return `${plan.nameOf(vehicleId)}\n${state}, ${format.count(stops.length, "stop")} to go`;
  }
  const {
    vehicle_id: vehicle,
    eta,
    late_s: late,
    reason,
    state = "",
  } = plan.statuses.get(requestId) ?? {};
  const title = [requestId, plan.orders.get(requestId)?.contact?.name].filter(Boolean).join(" · ");
  if (!eta) return `${title}\n${format.words(reason ?? state)}`;
  const lateness = late > 0 ? `, ${format.duration(late)} late` : "";
  return `${title}\n${plan.nameOf(vehicle)} at ${format.time(format.seconds(eta))}${lateness}`;
}

export function toast(text, isProblem = false) {
  const box = byId("toast");
  Object.assign(box, { textContent: text, hidden: false, className: isProblem ? "problem" : "" });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), isProblem ? 10_000 : 3000);
}
