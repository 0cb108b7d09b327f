// The stops after the one at hand, those that are done, and the banners above them.

import { element } from "../common/dom.js";
import * as format from "../common/format.js";
import { askForReport } from "./report_dialog.js";
import { nameOf } from "./stop_card.js";

const MOST_NAMED = 4;

const titled = (title, items) =>
  items.length > 0 && [element("h2", title), element("ol.card", items)];
const twoLines = (first, second) =>
  element("span.wide", element("b", first), second && element("small.muted", second));

/** `choose(stop)` opens one, for a driver who takes it out of turn. */
export function laterList(stops, { added, edited }, choose) {
  const among = (list, stop) => list.some((each) => each.stop_id === stop.stop_id);
  const line = (stop) =>
    element(
      "li",
      element(
        "button.row",
        { onclick: () => choose(stop) },
        element("time", format.time(format.seconds(stop.start))),
        twoLines(
          nameOf(stop),
          stop.contact?.address ?? (stop.loading.length > 0 && `Load ${stop.loading.length}`),
        ),
        among(added, stop) && element("span.badge.warn", "new"),
        among(edited, stop) && element("span.badge.warn", "changed"),
        stop.late_s > 0 && element("span.badge.bad", "late"),
      ),
    );
  return titled("Then", stops.map(line));
}

export function doneList({ done, queue }, tap) {
  const line = ({ stop, action, time, reason, tap_id: id }) => {
    const other = action === "failed" ? "completed" : "failed";
    const correct = () => askForReport(nameOf(stop), other, (report) => tap(stop, other, report));
    const unsent = queue.some((queued) => queued.tap_id === id);
    return element(
      "li.row",
      element("time", format.time(time)),
      twoLines(nameOf(stop), [unsent && "Not sent yet", reason].filter(Boolean).join(" · ")),
      action === "failed"
        ? element("span.badge.bad", "failed")
        : element("span.badge.good", "done"),
      element("button.plain", { onclick: correct }, "Correct"),
    );
  };
  return titled("Behind you", done.map(line));
}

export function changeBanner({ added, removed, edited, reordered }, acknowledge) {
  const line = (what, stops) => {
    const rest = stops.length > MOST_NAMED ? ` and ${stops.length - MOST_NAMED} more` : "";
    const names = stops.slice(0, MOST_NAMED).map(nameOf).join(", ");
    return stops.length > 0 && element("li", element("b", `${what}: `), names + rest);
  };
  return element(
    "div.banner.stack.warn",
    element("b", "Your route has changed"),
    element(
      "ul",
      line("New", added),
      line("Taken off", removed),
      line("New details", edited),
      reordered && element("li", "The stops are in a new order."),
    ),
    element("button", { onclick: acknowledge }, "Got it"),
  );
}

export const refusalBanner = (refusals, dismiss) =>
  element(
    "div.banner.stack.bad",
    element("b", "A report was not taken. Please tell the office."),
    element(
      "ul",
      refusals.map((detail) => element("li", detail)),
    ),
    element("button", { onclick: dismiss }, "Dismiss"),
  );
