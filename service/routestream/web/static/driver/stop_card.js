// The stop at hand: where it is, who is there, and the buttons that report on it.

import { element, phoneLink } from "../common/dom.js";
import * as format from "../common/format.js";
import { askForReport } from "./report_dialog.js";

const NAMES = { depot: "Depot", break: "Break", end: "End of route" };
const FINISHED = { depot: "Unloaded", break: "Break is over", end: "I am back" };

export const nameOf = (stop) => stop.contact?.name ?? stop.request_id ?? NAMES[stop.kind];

/** `tap(stop, action, report)` records a tap. `setOff` offers to report leaving the start. */
export function stopCard(stop, { label, now, setOff }, tap) {
  const { address, phone, notes } = stop.contact ?? {};
  const at = (text) => format.moment(format.seconds(text), now);
  const figure = (name, value) =>
    value && element("div", element("dt", name), element("dd", value));
  const waits = setOff && !stop.arrived && format.seconds(stop.leave_at) > now + 120;
  return element(
    "div.card.stack",
    element(
      "div.row",
      element("h2", stop.arrived ? "You are here" : label),
      stop.request_id &&
        element("span.id.muted.end", `${format.capital(stop.kind)} ${stop.request_id}`),
    ),
    element(
      "div",
      element("h3", nameOf(stop)),
      address && element("p", address),
      phone && element("small.muted", phone),
    ),
    notes && element("p.note", notes),
    element(
      "dl.figures",
      waits && figure("Leave at", at(stop.leave_at)),
      figure("Planned", [
        at(stop.start),
        stop.late_s > 0 && element("span.bad", `, ${format.duration(stop.late_s)} late`),
      ]),
      stop.kind === "break" && figure("Until", at(stop.end)),
      stop.windows.length > 0 && figure("Window", format.windows(stop.windows)),
      stop.promised && figure("Promised", format.window(stop.promised)),
      figure("Load", format.amount(stop.demand)),
    ),
    stop.loading.length > 0 && element("ul.goods", stop.loading.map(goodsLine)),
    element(
      "div.pair",
      stop.kind !== "break" && navigation(stop.location),
      phone && phoneLink(phone, "Call"),
    ),
    stop.request_id ? requestButtons(stop, setOff, tap) : otherButton(stop, tap),
  );
}

const goodsLine = ({ request_id: id, name, demand }) =>
  element(
    "li.row",
    element("span.id", id),
    element("span.wide", name),
    element("span.muted", format.amount(demand)),
  );

function navigation({ lat, lon }) {
  if (lat === undefined) return null;
  const href = /iPhone|iPad/.test(navigator.userAgent)
    ? `https://maps.apple.com/?daddr=${lat},${lon}`
    : `https://www.google.com/maps/dir/?api=1&destination=${lat},${lon}`;
  return element("a.button", { href, target: "_blank", rel: "noreferrer" }, "Navigate");
}

function requestButtons(stop, setOff, tap) {
  const button = (kind, text, onclick) => element(`button.${kind}`, { onclick }, text);
  const ask = (action) => () =>
    askForReport(nameOf(stop), action, (report) => tap(stop, action, report));
  return [
    setOff && !stop.arrived && button("primary", "Setting off", () => tap(stop, "departed")),
    !setOff && !stop.arrived && button("primary", "Arrived", () => tap(stop, "arrived")),
    element(
      "div.pair",
      button("danger", "Failed", ask("failed")),
      button(stop.arrived ? "done" : "good", "Done", () => tap(stop, "completed")),
    ),
    stop.arrived && button("plain", "Done, with a note", ask("completed")),
  ];
}

function otherButton(stop, tap) {
  const text = stop.loading.length ? "Loaded, setting off" : FINISHED[stop.kind];
  return element("button.primary", { onclick: () => tap(stop, "completed") }, text);
}
