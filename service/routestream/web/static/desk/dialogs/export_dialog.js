// Downloads or prints the routes and a day's record.

import { element } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { download, fleetPath, get } from "../api.js";
import { checkbox, field, ticked } from "../fields.js";
import { print } from "../paper/paper.js";
import { recordPaper } from "../paper/record_paper.js";
import { routesPaper } from "../paper/routes_paper.js";
import { Dialog } from "./dialog.js";

// Spreadsheets that write a decimal comma expect semicolons between cells.
const SEPARATOR = (0.5).toLocaleString().includes(",") ? "semicolon" : "comma";
const SEARCH_WAIT_MS = 30_000;

export function exportDialog(page) {
  const { fleetId, time } = page.plan;
  const dialog = new Dialog("Export");
  const day = element("input", { type: "date", value: format.day(time) });
  const codes = checkbox();
  const date = () => day.value || format.day(time);
  const pathOf = (what, query) =>
    `${fleetPath(fleetId, what)}?${new URLSearchParams({ timezone: format.zone, ...query })}`;
  const waiting = element("p.warn", { role: "status" });

  /** New orders are only slotted in, so have the search shorten the routes first. */
  async function searched() {
    if (!page.plan.unsearched) return;
    waiting.textContent = "Waiting for the search, which may shorten the routes…";
    if (page.settings.can_write) await page.send({ type: "plan.requested" });
    const [last, until] = [page.plan.periods.at(-1), Date.now() + SEARCH_WAIT_MS];
    const running = () => page.plan.unsearched && page.plan.periods.at(-1) === last;
    while (running() && Date.now() < until)
      await new Promise((resolve) => setTimeout(resolve, 200));
    waiting.textContent = running()
      ? "The search has not ended, so these routes may still change."
      : "";
  }

  const buttons = (what, query, paper, ready = () => {}) =>
    element(
      "div.buttons",
      dialog.button("Print", async () => {
        await ready();
        await print(await paper());
      }),
      Object.entries({ xlsx: "Excel", csv: "CSV" }).map(([kind, text]) =>
        dialog.button(text, async () => {
          await ready();
          await download(
            pathOf(what, { format: kind, separator: SEPARATOR, ...query() }),
            `${what}-${query().date ?? format.day(time)}.${kind}`,
          );
        }),
      ),
    );
  const record = async () =>
    recordPaper(page.plan, date(), await get(pathOf("history", { date: date() })));
  dialog.show([
    element(
      "section.stack",
      { ariaLabel: "Routes" },
      element("h2", "Routes"),
      element("p", "What each vehicle has still to do. In print, each has a page of its own."),
      page.settings.can_write && ticked(codes, "Print each driver's link as a QR code"),
      buttons(
        "routes",
        () => ({}),
        () => routesPaper(page.plan, codes.checked),
        searched,
      ),
      waiting,
    ),
    element(
      "section.stack",
      { ariaLabel: "Record" },
      element("h2", "The day's record"),
      element("p", "What became of each order and when, with a summary by vehicle."),
      element("div.fields", field("Day", day)),
      buttons("history", () => ({ date: date() }), record),
    ),
  ]);
}
