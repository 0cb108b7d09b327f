// The selected order, open or finished: who it is for, and where it stands.

import { element, facts, idOf, phoneLink, update } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { causeOf, reportOf, toneOf } from "../states.js";
import { title } from "./card_parts.js";
import { finishedActions, openActions } from "./order_actions.js";

export function orderCard(page, id) {
  const live = element("div.stack");
  const actions = [openActions(page, id), finishedActions(page, id)];
  const draw = () => {
    const request = page.plan.request(id);
    const state = request?.state ?? "waiting for the service";
    update(
      live,
      title(page, idOf(id), element(`span.badge.${toneOf(state)}`, state)),
      request && [
        request.contact && contactOf(request.contact),
        request.detail && element("p.warn", request.detail),
        factsOf(page.plan, request),
      ],
    );
    for (const each of actions) each.draw(page.settings.can_write ? request : undefined);
  };
  return { nodes: [live, ...actions.map(({ node }) => node)], draw };
}

const contactOf = ({ name, address, phone, notes }) => [
  element(
    "p.contact",
    name && element("b", name),
    address && element("span", address),
    phone && phoneLink(phone),
  ),
  notes && element("p.note", notes),
];

function factsOf(plan, request) {
  const open = plan.statuses.has(request.request_id);
  const at = (text) => format.moment(format.seconds(text), plan.time);
  const vehicle = (name, id) => id && [name, plan.nameOf(id)];
  return facts([
    request.reason && ["Reason", format.words(request.reason)],
    vehicle("Vehicle", request.vehicle_id),
    vehicle("Moved from", request.previous_vehicle_id),
    open && vehicle("Locked to", request.locked_to),
    open && request.eta && ["Expected", at(request.eta)],
    open && request.eta_range && ["Tell the customer", format.window(request.eta_range)],
    request.state === "completed" && request.eta && ["Served", at(request.eta)],
    !open && ["Recorded", at(request.time)],
    request.inferred && ["Known from", "positions, not a report"],
    reportOf(request) && ["Report", reportOf(request)],
    request.promised && ["Promised", format.window(request.promised)],
    request.late_s > 0 && ["Late by", element("span.bad", format.duration(request.late_s))],
    ...plan
      .tasksOf(request.request_id)
      .map(([kind, { windows }]) => [format.capital(kind), format.windows(windows)]),
    format.amount(request.demand) && ["Load", format.amount(request.demand)],
    request.skills?.length && ["Needs", request.skills.join(", ")],
    request.priority && ["Priority", String(request.priority)],
    causeOf(request) && ["Last change", causeOf(request)],
    ...Object.entries(request.metadata ?? {})
      .filter(
        ([, value]) =>
          typeof value !== "object" && !Object.values(request.contact ?? {}).includes(value),
      )
      .slice(0, 12)
      .map(([name, value]) => [name, String(value)]),
  ]);
}
