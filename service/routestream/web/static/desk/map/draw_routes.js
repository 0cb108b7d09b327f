// The still part of the map: routes, stops and depots. It is drawn again only when they change.

import { colourOf, theme } from "../colours.js";
import { stopsAfter } from "../moving/moves.js";
import * as symbols from "./symbols.js";

const GRID_PX = 64;

export function drawRoutes(overlay, roads, plan, selection, withGrid) {
  const pen = overlay.begin();
  if (withGrid) drawGrid(overlay);
  for (const point of plan.served.map((location) => overlay.pointOf(location))) {
    if (point) symbols.stop(pen, point, "delivery", theme.faint, 2);
  }

  const focus = vehicleInFocus(plan, selection);
  const crowded = plan.statuses.size > 500;
  for (const vehicle of plan.vehicles.values()) {
    if (vehicle !== focus)
      drawRoute(overlay, roads, plan, vehicle, crowded ? 1 : 2, focus ? 0.25 : 1);
  }
  if (focus) drawRoute(overlay, roads, plan, focus, 3, selection.move ? 0.4 : 1);
  if (focus && selection.move) drawProposal(overlay, plan, focus, selection.move);

  for (const { request_id: requestId } of plan.waiting) {
    for (const [kind, { location }] of plan.tasksOf(requestId)) {
      const point = overlay.pointOf(location);
      if (!point) continue;
      symbols.unassigned(pen, point);
      overlay.targets.push({ point, selection: { requestId, stopId: `${requestId}/${kind}` } });
    }
  }
  for (const depot of plan.depots) {
    const point = overlay.pointOf(depot.location);
    if (point) symbols.depot(pen, point);
  }
  const chosen = [
    overlay.pointOf(selection.location),
    ...pointsOfRequest(overlay, plan, selection.requestId),
  ];
  for (const point of chosen.filter(Boolean)) symbols.ring(pen, point, 12, theme.ink);
  if (selection.location) symbols.stop(pen, chosen[0], "delivery", theme.ink, 4);
}

export const vehicleInFocus = (plan, { vehicleId, requestId, move }) =>
  plan.vehicles.get(move?.vehicleId ?? vehicleId ?? plan.statuses.get(requestId)?.vehicle_id);

export const pointsOfRequest = (overlay, plan, requestId) =>
  plan
    .tasksOf(requestId)
    .map(([, task]) => overlay.pointOf(task.location))
    .filter(Boolean);

function drawRoute(overlay, roads, plan, vehicle, width, opacity) {
  const { pen } = overlay;
  const colour = colourOf(vehicle);
  const stops = plan
    .stopsOf(vehicle.vehicle_id)
    .map((stop) => ({ stop, point: overlay.pointOf(stop.location) }))
    .filter(({ point }) => point);
  // The drive home is drawn faintly, or the lines to a depot would bury the work.
  const work = stops.findLastIndex(({ stop }) => stop.request_id) + 1;
  const path = (from, to) =>
    roads.through(
      overlay,
      stops.slice(from, to).map(({ stop }) => stop),
    );
  pen.globalAlpha = opacity * (width > 1 ? 0.8 : 0.5);
  symbols.line(pen, path(0, work), colour, width);
  pen.globalAlpha = opacity * 0.25;
  symbols.line(pen, path(Math.max(0, work - 1)), colour, Math.max(1, width - 1));
  pen.globalAlpha = opacity;
  const size = 1.5 + width * 1.25;
  for (const { stop, point } of stops) {
    if (!stop.request_id || !overlay.bounds.contains(point)) continue;
    symbols.stop(pen, point, stop.kind, colour, size);
    if (stop.late_s > 0) symbols.ring(pen, point, size + 3.5, theme.bad);
    overlay.targets.push({
      point,
      selection: { requestId: stop.request_id, stopId: stop.stop_id },
    });
  }
  pen.globalAlpha = 1;
}

/** The order of stops that a move would give, as a dashed line. */
function drawProposal(overlay, plan, vehicle, move) {
  const points = [vehicle, ...stopsAfter(plan, move)]
    .map(({ location }) => overlay.pointOf(location))
    .filter(Boolean);
  overlay.pen.setLineDash([2, 7]);
  symbols.line(overlay.pen, points, theme.ink, 2.5);
  overlay.pen.setLineDash([]);
}

function drawGrid({ pen, bounds: { min, max } }) {
  pen.fillStyle = theme.grid;
  const first = min.divideBy(GRID_PX).floor().multiplyBy(GRID_PX);
  for (let x = first.x; x < max.x; x += GRID_PX) pen.fillRect(x, min.y, 1, max.y - min.y);
  for (let y = first.y; y < max.y; y += GRID_PX) pen.fillRect(min.x, y, max.x - min.x, 1);
}
