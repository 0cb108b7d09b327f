// The words and colours for the states of vehicles and requests.

import { words } from "../common/format.js";

const VEHICLE_STATES = {
  working: ["at a stop", "muted"],
  silent: ["silent", "warn"],
  unavailable: ["out of service", "bad"],
};
const TONES = { completed: "good", unassigned: "warn", expired: "bad", failed: "bad" };
const CAUSES = {
  "request.created": "it was ordered",
  "request.updated": "it was edited",
  "request.cancelled": "a cancellation",
  "request.locked": "a lock",
  "request.reopened": "it was reopened",
  "route.pinned": "a dispatcher's move",
  "stop.completed": "a report from the stop",
  "stop.failed": "a report from the stop",
  "vehicle.departed": "its vehicle set off",
  "vehicle.position": "its vehicle's position",
  period: "the regular search",
  search: "the regular search",
  delay: "a delay on its route",
  progress: "its vehicle's progress",
  travel: "new driving times",
  silence: "a silent vehicle",
  learning: "times learned from the drivers",
  displaced: "a more urgent order",
};

/** A vehicle's state, as `[words, tone]`. */
export function stateOf(vehicle = {}) {
  const state = ["silent", "off_duty"].includes(vehicle.vehicle_state)
    ? vehicle.vehicle_state
    : (vehicle.state ?? "removed");
  return VEHICLE_STATES[state] ?? [words(state), "muted"];
}

/** The class that colours a request's state. */
export const toneOf = (state) => TONES[state] ?? "muted";

/** Why a status changed, for a person. */
export const causeOf = ({ cause }) => cause && (CAUSES[cause] ?? words(cause).replace(".", " "));

/** What the driver said of a stop. */
export const reportOf = ({ report }) => [report?.reason, report?.note].filter(Boolean).join(": ");
