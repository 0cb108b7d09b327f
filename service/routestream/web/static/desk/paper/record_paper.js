// A day's record on paper: a summary by vehicle, and what became of each order.

import { element } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { reportOf } from "../states.js";
import { heading, lines, table } from "./paper.js";

/** `day` is YYYY-MM-DD, and `rows` are that day's history. */
export function recordPaper(plan, day, { rows }) {
  if (rows.length === 0) throw new Error("Nothing is on record for that day.");
  const at = (text) => text && format.time(format.seconds(text));
  const columns = {
    Order: (row) => element("b", row.request_id),
    Customer: ({ contact }) => lines(contact?.name, contact?.address),
    Vehicle: (row) => plan.nameOf(row.vehicle_id),
    Window: ({ promised, windows }) => (promised ? `${format.window(promised)}, promised` : format.windows(windows)),
    Planned: (row) => at(row.planned),
    Arrived: (row) => at(row.arrived),
    Finished: (row) => at(row.finished),
    Outcome: (row) =>
      lines(
        element("b", row.state + (row.inferred ? ", inferred" : "")),
        row.late_s > 0 && `${format.duration(row.late_s)} late`,
        reportOf(row) || row.detail,
      ),
  };
  const noon = new Date(`${day}T12:00`) / 1000;
  const title = heading("The day's record", `${plan.fleetId} · ${format.date(noon)}`);
  return [element("article", title, summary(plan, rows), table(columns, rows))];
}

function summary(plan, rows) {
  const vehicles = [...new Set(rows.map((row) => row.vehicle_id))].sort();
  const count = (test) => (id) => rows.filter((row) => row.vehicle_id === id && test(row)).length;
  const columns = {
    Vehicle: (id) => element("b", plan.nameOf(id) ?? "No vehicle"),
    Orders: count(() => true),
    Completed: count(({ state }) => state === "completed"),
    "Of them late": count(({ state, late_s: late }) => state === "completed" && late > 0),
    Failed: count(({ state }) => state === "failed"),
    "Cancelled or expired": count(({ state }) => state === "cancelled" || state === "expired"),
  };
  return table(columns, vehicles);
}
