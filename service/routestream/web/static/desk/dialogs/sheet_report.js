// How an uploaded sheet was read: its columns, its first rows, and what is wrong or new in it.

import { element, option } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { TASKS } from "../plan.js";
import { fieldInWords, inPageWords } from "./advice.js";

const SAMPLE_ROWS = 4;
const MOST_LINES = 200;

const taskOf = (event) => TASKS.map((kind) => event[kind]).findLast(Boolean);
const SAMPLES = {
  order: {
    Order: (event) => event.request_id,
    Customer: (event) => event.contact?.name,
    Kind: (event) => TASKS.filter((kind) => event[kind]).join(" and "),
    Place: (event) => Object.values(taskOf(event).location).join(", "),
    Window: (event) => (taskOf(event).windows ?? []).map(withDay).join(", ") || "any time",
    Load: (event) => format.amount(event.demand),
  },
  vehicle: {
    Vehicle: (event) => event.vehicle_id,
    Name: (event) => event.name,
    Capacity: (event) => format.amount(event.capacity) || "no limit",
    Shift: (event) => (event.shifts ?? [event.shift ?? {}]).map(withDay).join(", "),
    Skills: (event) => event.skills?.join(", "),
  },
};

/** `readAs(header, field)` is called when the dispatcher gives a column another meaning. */
export function reportOf(reading, noun, readAs) {
  const whole = reading.events.filter((event) =>
    /\.(created|updated|registered)$/.test(event.type),
  );
  const allNew =
    reading.events.length >= reading.good_rows &&
    !reading.events.some(({ type }) => /updated|cancelled/.test(type));
  // The menus show what the first note lists.
  const notes = reading.notes.filter((note) => !note.startsWith("Columns: "));
  return [
    element("h2", "Columns"),
    element(
      "div.mapping",
      reading.columns.map((column) => columnMenu(column, reading.fields, readAs)),
    ),
    lines("warn", reading.warnings),
    lines("muted", notes),
    reading.bad_rows > 0 && [
      element(
        "div.row",
        element("h2", "Not understood"),
        element("span.end.bad", format.count(reading.bad_rows, "row")),
      ),
      lines("bad", reading.faults),
    ],
    element("div.row", element("h2", "Understood"), element("span.end.muted", reading.summary)),
    whole.length > 0 && sample(SAMPLES[noun], whole),
    reading.changes.length > 0 &&
      element(
        "details",
        { open: !allNew },
        element("summary.muted", "What changes"),
        lines("muted", reading.changes),
      ),
  ];
}

function columnMenu({ header, field }, fields, readAs) {
  const select = element(
    "select",
    { ariaLabel: `Column ${header}`, onchange: () => readAs(header, select.value) },
    option("metadata", "not used in planning"),
    [...new Set([field, ...fields])]
      .filter(Boolean)
      .map((name) => option(name, fieldInWords(name))),
  );
  select.value = field ?? "metadata";
  return element(field ? "label" : "label.unread", element("span.id", header), select);
}

const lines = (tone, texts) =>
  texts.length > 0 &&
  element(
    `ul.lines.${tone}`,
    texts.slice(0, MOST_LINES).map((text) => element("li", inPageWords(text))),
    texts.length > MOST_LINES && element("li", `and ${texts.length - MOST_LINES} more`),
  );

const sample = (columns, events) =>
  element(
    "table.sample",
    element(
      "tr",
      Object.keys(columns).map((title) => element("th", title)),
    ),
    events.slice(0, SAMPLE_ROWS).map((event) =>
      element(
        "tr",
        Object.values(columns).map((text) => element("td", text(event))),
      ),
    ),
    events.length > SAMPLE_ROWS &&
      element(
        "tr",
        element(
          "td.muted",
          { colSpan: Object.keys(columns).length },
          `and ${format.number(events.length - SAMPLE_ROWS)} more`,
        ),
      ),
  );

function withDay(window) {
  const edge = window.start ?? window.end;
  return [edge && format.weekday(format.seconds(edge)), format.window(window)]
    .filter(Boolean)
    .join(" ");
}
