// A move puts one stop on a vehicle's route: `{requestId, stopId, vehicleId, beforeId}`.
// Without `beforeId` the stop goes last.

export const workOf = (plan, vehicleId) =>
  plan.stopsOf(vehicleId).filter((stop) => stop.request_id);

/** The stops that a request has left, in their order, whether or not it is on a route. */
export function stopsOfRequest(plan, requestId) {
  const vehicleId = plan.statuses.get(requestId)?.vehicle_id;
  const planned = workOf(plan, vehicleId).filter((stop) => stop.request_id === requestId);
  if (planned.length) return planned;
  return plan.tasksOf(requestId).map(([kind, { location }]) => ({
    stop_id: `${requestId}/${kind}`,
    request_id: requestId,
    kind,
    location,
  }));
}

/** The vehicle's work after the move. A shipment that changes vehicle takes both its stops. */
export function stopsAfter(plan, { requestId, stopId, vehicleId, beforeId }) {
  const work = workOf(plan, vehicleId);
  if (beforeId === stopId) return work;
  const own = work.filter((stop) => stop.stop_id === stopId);
  const moved = own.length ? own : stopsOfRequest(plan, requestId);
  const others = work.filter((stop) => stop.stop_id !== stopId);
  const place = others.findIndex((stop) => stop.stop_id === beforeId);
  others.splice(place < 0 ? others.length : place, 0, ...moved);
  return others;
}

export function changesNothing(plan, move) {
  const [before, after] = [workOf(plan, move.vehicleId), stopsAfter(plan, move)];
  return before.length === after.length && before.every((stop, place) => stop === after[place]);
}

/** The event that makes the move. */
export const pinOf = (plan, move) => ({
  type: "route.pinned",
  fleet_id: plan.fleetId,
  vehicle_id: move.vehicleId,
  stop_ids: stopsAfter(plan, move).map((stop) => stop.stop_id),
  closed: plan.vehicles.get(move.vehicleId)?.closed ?? false,
});

/** Where the move puts the stop, in words. */
export function placeInWords(plan, move) {
  const stops = stopsAfter(plan, move);
  const place = stops.findIndex((stop) => stop.stop_id === move.stopId);
  const where = place <= 0 ? "first" : `after ${stops[place - 1].request_id}`;
  return `${plan.nameOf(move.vehicleId)}, ${where}`;
}
