// What lies under the pointer on the map, the timeline and the lists: a stop to pick up, or a
// place to drop one. A place has `vehicleId`, `beforeId`, and the `box` that marks it on screen.

import { gapAt, stopAt } from "../timeline/draw_lane.js";
import { workOf } from "./moves.js";

/** The `{requestId, stopId}` under a pointer event, if any. */
export function stopUnder(page, event) {
  const item = event.target.closest?.("[data-stop-id]");
  if (item) return { ...item.dataset };
  const lane = laneUnder(event.target, event);
  const stop = lane && stopAt(page.plan.stopsOf(lane.vehicleId), page.timeline.scale, lane);
  if (stop) return { requestId: stop.request_id, stopId: stop.stop_id };
  const { requestId, stopId } = (event.target.closest?.("#map") && page.view.under(event)) || {};
  return stopId && { requestId, stopId };
}

/** The place on a route under a pointer event, if any. */
export function placeUnder(page, event) {
  const node = document.elementFromPoint(event.clientX, event.clientY);
  if (!node) return null;
  if (node.closest("#map")) return placeOnMap(page, event);
  return placeInLane(page, node, event) ?? placeInList(page, node, event);
}

function laneUnder(node, { clientX, clientY }) {
  const lane = node.closest?.(".lane");
  if (!lane) return null;
  const { x, y } = lane.querySelector("canvas").getBoundingClientRect();
  return { vehicleId: lane.dataset.vehicleId, x, y, offsetX: clientX - x, offsetY: clientY - y };
}

function placeInLane({ plan, timeline }, node, event) {
  const lane = laneUnder(node, event);
  if (!lane) return null;
  const { before, box } = gapAt(plan.stopsOf(lane.vehicleId), timeline.scale, lane);
  const [left, top, ...size] = box;
  return {
    vehicleId: lane.vehicleId,
    beforeId: before?.stop_id,
    box: [lane.x + left, lane.y + top, ...size],
  };
}

function placeInList(page, node, { clientY }) {
  const list = node.closest("ol[data-vehicle-id]");
  const items = [...(list?.querySelectorAll("[data-stop-id]") ?? [])];
  if (items.length === 0) return null;
  const before = items.find((item) => {
    const { top, height } = item.getBoundingClientRect();
    return clientY < top + height / 2;
  });
  const { left, top, bottom, width } = (before ?? items.at(-1)).getBoundingClientRect();
  const box = [left, (before ? top : bottom) - 1, width, 2];
  return { vehicleId: list.dataset.vehicleId, beforeId: before?.dataset.stopId, box };
}

/** Dropped on a stop, it comes after that stop. Dropped on a vehicle, it comes first. */
function placeOnMap({ plan, view }, event) {
  const target = view.under(event);
  const vehicleId = target?.vehicleId ?? plan.statuses.get(target?.requestId)?.vehicle_id;
  if (!vehicleId) return null;
  const work = workOf(plan, vehicleId);
  const before = work[work.findIndex((stop) => stop.stop_id === target.stopId) + 1];
  return { vehicleId, beforeId: before?.stop_id, box: [target.x - 5, target.y - 5, 10, 10] };
}
