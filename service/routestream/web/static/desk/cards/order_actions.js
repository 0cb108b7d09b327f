// What a dispatcher can do with an order. Each group has a `node`, and a `draw(request)` that
// hides it where it does not apply.

import { element, option } from "../../common/dom.js";
import { linkDialog } from "../dialogs/link_dialog.js";
import { checkbox, field, ticked } from "../fields.js";
import { stopsOfRequest, workOf } from "../moving/moves.js";
import { button, drasticButton } from "./card_parts.js";
import { windowsOf } from "./windows.js";

const linkButton = (page, id) => button("Customer's link", () => linkDialog(page, "requests", id));

export function openActions(page, id) {
  const send = (type, fields) => page.send({ type, request_id: id, ...fields });
  const picker = element(
    "select",
    { ariaLabel: "Vehicle to lock to" },
    [...page.plan.vehicles.keys()].map((vehicleId) =>
      option(vehicleId, page.plan.nameOf(vehicleId)),
    ),
  );
  picker.value = page.plan.statuses.get(id)?.vehicle_id ?? picker.value;
  const force = checkbox();
  const lock = () => send("request.locked", { vehicle_id: picker.value, force: force.checked });
  const unlock = button("Unlock", () => send("request.unlocked"));
  const reports = element(
    "div.buttons",
    drasticButton(page, "Mark done", () => nextReport(page.plan, id, "stop.completed"), "good"),
    drasticButton(page, "Mark failed", () => nextReport(page.plan, id, "stop.failed")),
  );
  const hasVehicles = picker.length > 0;
  const node = element(
    "div.stack.actions",
    element(
      "div.buttons",
      hasVehicles &&
        button("Move…", () =>
          page.select({ requestId: id, move: firstMove(page.plan, id, picker.value) }),
        ),
      linkButton(page, id),
    ),
    hasVehicles && [
      element("div.row", picker, button("Lock", lock), unlock),
      ticked(force, "Lock even if that makes it late"),
    ],
    reports,
    drasticButton(page, "Cancel order", () => ({ type: "request.cancelled", request_id: id })),
  );
  const draw = (request) => {
    node.hidden = !request || !page.plan.statuses.has(id);
    unlock.hidden = !request?.locked_to;
    reports.hidden = !request?.vehicle_id || stopsOfRequest(page.plan, id).length === 0;
  };
  return { node, draw };
}

export function finishedActions(page, id) {
  const [from, until] = [0, 1].map(() => element("input", { type: "time" }));
  const reopen = () => {
    const windows = windowsOf(page.plan.time, from.value, until.value);
    return page.send({
      type: "request.reopened",
      request_id: id,
      ...(windows.length && { windows }),
    });
  };
  const correction = (type) => () => ({
    type,
    vehicle_id: page.plan.request(id).vehicle_id,
    stop_id: `${id}/${page.plan.tasksOf(id).at(-1)?.[0]}`,
    note: "Corrected by the dispatcher",
  });
  const toDone = drasticButton(page, "Correct to done", correction("stop.completed"), "good");
  const toFailed = drasticButton(page, "Correct to failed", correction("stop.failed"));
  const node = element(
    "div.stack.actions",
    element("div.fields", field("Again from", from), field("Again until", until)),
    element("button.primary", { onclick: reopen }, "Reopen"),
    element("div.buttons", toDone, toFailed, linkButton(page, id)),
  );
  const draw = (request) => {
    node.hidden = !["completed", "failed"].includes(request?.state);
    const correctable = request?.vehicle_id && page.plan.tasksOf(id).length > 0;
    toDone.hidden = !correctable || request.state !== "failed";
    toFailed.hidden = !correctable || request.state !== "completed";
  };
  return { node, draw };
}

/** A report about the request's next stop, for a driver who rang instead of tapping. */
const nextReport = (plan, id, type) => ({
  type,
  vehicle_id: plan.statuses.get(id).vehicle_id,
  stop_id: stopsOfRequest(plan, id)[0].stop_id,
  note: "Reported by the dispatcher",
});

/** The move that the card opens with: the request's last stop, where it is or else at the end. */
function firstMove(plan, requestId, vehicleId) {
  const stopId = stopsOfRequest(plan, requestId).at(-1).stop_id;
  const work = workOf(plan, vehicleId);
  const place = work.findIndex((stop) => stop.stop_id === stopId);
  return {
    requestId,
    stopId,
    vehicleId,
    beforeId: place < 0 ? undefined : work[place + 1]?.stop_id,
  };
}
