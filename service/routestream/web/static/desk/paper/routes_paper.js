// The routes on paper: a page for each vehicle, and one for the orders that have none.

import { element } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { issueLink } from "../dialogs/link_dialog.js";
import { workOf } from "../moving/moves.js";
import { heading, lines, table } from "./paper.js";

const byName = new Intl.Collator(undefined, { numeric: true }).compare;

export async function routesPaper(plan, withCodes) {
  const pages = [];
  for (const id of [...plan.vehicles.keys()].sort(byName)) {
    if (workOf(plan, id).length === 0) continue;
    const link = withCodes ? await issueLink(plan.fleetId, "vehicles", id) : null;
    pages.push(routePage(plan, id, link));
  }
  if (plan.waiting.length) pages.push(unassignedPage(plan));
  if (pages.length === 0)
    throw new Error("There are no open orders, so there is nothing to print.");
  return pages;
}

function routePage(plan, id, link) {
  const { stops, distance_m: metres } = plan.routes.get(id);
  const requestOf = (stop) => plan.request(stop.request_id) ?? {};
  const facts = [
    format.date(stops[0].start),
    format.count(workOf(plan, id).length, "stop"),
    format.distance(metres),
  ];
  const columns = {
    Time: (stop) => element("b", format.time(stop.start)),
    Stop: (stop) =>
      lines(format.capital(stop.kind), stop.request_id && element("b", stop.request_id)),
    Where: (stop) => {
      const { name, address, phone } = requestOf(stop).contact ?? {};
      const place = stop.request_id && (address ?? Object.values(stop.location).join(", "));
      return lines(name && element("b", name), place, phone);
    },
    Window: (stop) =>
      lines(
        stop.request_id && format.windows(requestOf(stop)[stop.kind]?.windows),
        stop.late_s > 0 && `${format.duration(stop.late_s)} late`,
      ),
    "Load and notes": (stop) =>
      lines(
        stop.loading?.length && `Load ${stop.loading.join(", ")}`,
        format.amount(requestOf(stop).demand),
        requestOf(stop).contact?.notes,
      ),
    Done: (stop) => stop.request_id && element("i.box"),
  };
  const code = link && element("img", { src: link.qr_code, alt: "The driver's link" });
  return element(
    "article",
    heading(plan.nameOf(id), facts.join(" · "), code),
    table(columns, stops),
  );
}

function unassignedPage(plan) {
  const columns = {
    Order: (request) => element("b", request.request_id),
    Customer: ({ contact }) => lines(contact?.name, contact?.address, contact?.phone),
    Why: ({ detail, reason, state }) => detail ?? format.words(reason ?? state),
  };
  const requests = plan.waiting.map(({ request_id: id }) => plan.request(id));
  return element(
    "article",
    heading("Orders without a vehicle", format.date(plan.time)),
    table(columns, requests),
  );
}
