// Uploads a sheet, shows what was understood and what was not, and then sends it.

import { element, update } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { call, fleetPath, send } from "../api.js";
import { checkbox, field, menu, ticked } from "../fields.js";
import { toast } from "../tip.js";
import { inPageWords } from "./advice.js";
import { Dialog } from "./dialog.js";
import { reportOf } from "./sheet_report.js";

const EVENTS_A_CALL = 1000;
const NOUNS = { orders: "order", vehicles: "vehicle" };

export function importDialog(page, wanted) {
  const { fleetId, time } = page.plan;
  const dialog = new Dialog("Import a sheet", "large");
  const file = element("input", {
    type: "file",
    ariaLabel: "Sheet",
    accept: ".csv,.tsv,.txt,.xlsx",
  });
  const kind = menu({ orders: "Orders", vehicles: "Vehicles" }, wanted);
  const day = element("input", { type: "date", value: format.day(time) });
  const options = {
    date: day,
    timezone: element("input", { value: format.zone, required: true }),
    date_order: menu({ "": "Work it out", dmy: "3 April", mdy: "March 4" }),
    decimal: menu({ "": "Work it out", point: "One and a quarter", comma: "1250" }),
    small_hours: menu({ "": "Work it out", pm: "The afternoon", am: "The night" }),
    repeated_hour: menu({ "": "Ask if it matters", first: "The first", second: "The second" }),
    sheet: element("input", { placeholder: "The one that fits" }),
    encoding: element("input", { placeholder: "Work it out" }),
  };
  const switches = { dated_ids: checkbox(), cancel_missing: checkbox() };
  const forOrders = element(
    "div.stack",
    { hidden: wanted !== "orders" },
    ticked(
      switches.dated_ids,
      "Standing orders: the same ids come every day, so add the day to each",
    ),
    ticked(
      switches.cancel_missing,
      "Cancel missing orders: the day's open ones that are not in this sheet",
    ),
  );
  const more = element(
    "details",
    element("summary.muted", "More options"),
    element(
      "div.fields.three",
      field("03/04 means", options.date_order),
      field("1.250 means", options.decimal),
      field("1–3 o'clock means", options.small_hours),
      field("An hour that occurs twice", options.repeated_hour),
      field("Workbook's sheet", options.sheet),
      field("Code page", options.encoding),
    ),
    forOrders,
  );
  const report = element("div.stack");
  const submit = element("button.primary", { disabled: true }, "Send");
  const columns = new Map();
  let [reading, asked] = [null, 0];

  async function read() {
    const [chosen] = file.files;
    const mine = ++asked;
    submit.disabled = true;
    if (!chosen) return;
    const query = new URLSearchParams({ name: chosen.name });
    for (const [name, { value }] of Object.entries(options)) if (value) query.set(name, value);
    for (const [name, { checked }] of Object.entries(switches))
      if (checked && !forOrders.hidden) query.set(name, true);
    for (const pair of columns) query.append("column", pair.join("="));
    const path = `${fleetPath(fleetId, "sheets", kind.value)}?${query}`;
    const answer = await call(path, { method: "POST", body: chosen })
      .then((response) => response.json())
      .catch((error) => error);
    if (mine === asked) show(answer);
  }

  function show(answer) {
    const failed = answer instanceof Error;
    dialog.complain(failed ? inPageWords(answer.message) : "");
    more.open ||= failed && /pass --(sheet|encoding)/.test(answer.message);
    if (failed) return columns.size || update(report);
    reading = answer;
    const readAs = (header, name) => (columns.set(header, name), read());
    report.replaceChildren(element("div.stack", reportOf(reading, NOUNS[kind.value], readAs)));
    more.open ||= reading.unsettled.some((flag) => !/^--(date|timezone|column)$/.test(flag));
    const skipped = reading.bad_rows ? `, skip ${format.count(reading.bad_rows, "bad row")}` : "";
    submit.textContent = reading.events.length ? `Send ${sending()}${skipped}` : "Nothing to send";
    submit.disabled = reading.events.length === 0;
  }

  /** One row may give several events, such as an order and its lock. */
  function sending() {
    const ids = new Set(reading.events.map((event) => event.request_id ?? event.vehicle_id));
    return format.count(ids.size, NOUNS[kind.value]);
  }

  async function sendAll() {
    const refusals = [];
    for (let first = 0; first < reading.events.length; first += EVENTS_A_CALL) {
      await send(reading.events.slice(first, first + EVENTS_A_CALL)).catch((error) => {
        if (!error.answer?.rejected) throw error;
        refusals.push(...error.answer.rejected);
      });
    }
    // The search runs in the background, and its routes arrive on the stream.
    send({ type: "plan.requested", fleet_id: fleetId }).catch(() => {});
    if (refusals.length) throw new Error(refusalsInWords(refusals));
    toast(`Sent ${sending()}.`);
  }

  function startOver() {
    columns.clear();
    forOrders.hidden = kind.value !== "orders";
    read();
  }

  function takeDropped(event) {
    event.preventDefault();
    if (event.dataTransfer.files.length) file.files = event.dataTransfer.files;
    startOver();
  }

  file.onchange = kind.onchange = startOver;
  // Or choosing the same file again, after correcting it, would not count as a change.
  file.onclick = () => (file.value = "");
  for (const control of Object.values({ ...options, ...switches })) control.onchange = read;
  Object.assign(dialog.node, {
    ondragover: (event) => event.preventDefault(),
    ondrop: takeDropped,
  });
  dialog.show(
    [
      element(
        "div.drop",
        file,
        "Choose or drop a CSV or xlsx file. Nothing changes until you send it.",
      ),
      element(
        "div.fields.three",
        field("The rows are", kind),
        field("Day, where the sheet names none", day),
        field("Time zone", options.timezone),
      ),
      more,
      report,
    ],
    submit,
    sendAll,
  );
}

function refusalsInWords(refusals) {
  const lines = refusals
    .slice(0, 10)
    .map(({ request_id: id, detail }) => (id ? `${id}: ${detail}` : detail));
  return [`The fleet refused ${format.number(refusals.length)} and took the rest:`, ...lines].join(
    "\n",
  );
}
