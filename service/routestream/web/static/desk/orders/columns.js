// The columns of the table of orders. Each has a `text` for a request, and may have a `rank` to
// sort by in its place, and a `cell` to show in its place.

import { element } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { reportOf, toneOf } from "../states.js";
import { TASKS } from "../plan.js";

const windowsOf = (request) => TASKS.map((kind) => request[kind]).findLast(Boolean)?.windows ?? [];

/** When a request is expected or was served, or else when it ended. */
function timeOf(request, plan) {
  const ended = !plan.statuses.has(request.request_id) && request.time;
  const text = ended && request.state !== "completed" ? ended : (request.eta ?? ended);
  return text && format.seconds(text);
}

function timeText(request, plan) {
  const at = timeOf(request, plan);
  const late = request.late_s > 0 ? ` +${format.duration(request.late_s)}` : "";
  return at ? format.moment(at, plan.time) + late : "";
}

function closing(request) {
  const { start, end = start } = windowsOf(request)[0] ?? {};
  return end && format.seconds(end);
}

export const COLUMNS = [
  { title: "Order", text: (request) => request.request_id },
  { title: "Customer", text: ({ contact }) => contact?.name },
  { title: "Address", text: ({ contact }) => contact?.address },
  {
    title: "State",
    text: ({ state }) => state,
    cell: ({ state }) => element(`span.badge.${toneOf(state)}`, state),
  },
  { title: "Vehicle", text: (request, plan) => plan.nameOf(request.vehicle_id) },
  {
    title: "Window",
    text: (request) => windowsOf(request).map(format.window).join(", "),
    rank: closing,
  },
  {
    title: "Time",
    text: timeText,
    rank: timeOf,
    cell: (request, plan) =>
      element(request.late_s > 0 ? "span.bad" : "span", timeText(request, plan)),
  },
  {
    title: "Notes",
    text: (request) =>
      [reportOf(request), request.detail, request.contact?.notes].filter(Boolean).join(" · "),
  },
];

/** All that a search looks through, in lower case. Times are left out: they are slow to write. */
export const searchText = (request, plan) =>
  [
    ...COLUMNS.filter(({ rank }) => !rank).map(({ text }) => text(request, plan)),
    request.contact?.phone,
    ...Object.values(request.metadata ?? {}).filter((value) => typeof value !== "object"),
  ]
    .join("\n")
    .toLowerCase();
