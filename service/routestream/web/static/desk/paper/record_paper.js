// A day's record on paper: a summary by vehicle, and what became of each order.

import { element } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { reportOf } from "../states.js";
import { heading, lines, table } from "./paper.js";

const at = (text) => text && format.time(format.seconds(text));

/** `day` is YYYY-MM-DD, and the last argument that day's history. */
export function recordPaper(plan, day, { rows, vehicles }) {
  if (rows.length === 0) throw new Error("Nothing is on record for that day.");
  const columns = {
    Order: (row) => element("b", row.request_id),
    Customer: ({ contact }) => lines(contact?.name, contact?.address),
    Vehicle: (row) => plan.nameOf(row.vehicle_id),
    Window: ({ promised, windows }) =>
      promised ? `${format.window(promised)}, promised` : format.windows(windows),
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
  return [element("article", title, summary(plan, vehicles), table(columns, rows))];
}

const summary = (plan, vehicles) =>
  table(
    {
      Vehicle: (each) => element("b", plan.nameOf(each.vehicle_id) ?? "No vehicle"),
      Completed: (each) => each.completed,
      Failed: (each) => each.failed,
      Late: (each) => each.late,
      "Cancelled or expired": (each) => each.cancelled + each.expired,
      "Still open": (each) => each.open,
      "At stops": (each) =>
        each.last_finished && `${at(each.first_started)}–${at(each.last_finished)}`,
    },
    vehicles,
  );
