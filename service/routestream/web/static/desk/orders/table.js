// The table of open and finished orders. Only the rows in view exist.

import { byId, element, update } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { COLUMNS, searchText } from "./columns.js";

const ROW_PX = 30;
const byText = new Intl.Collator(undefined, { numeric: true }).compare;
const FILTERS = {
  all: () => true,
  open: (request, plan) => plan.statuses.has(request.request_id),
  unassigned: ({ state }) => state === "unassigned",
  late: ({ late_s: late }) => late > 0,
  finished: (request, plan) => plan.finished.has(request.request_id),
  failed: ({ state }) => state === "failed",
};

export class OrderTable {
  #column = COLUMNS[0];
  #direction = 1;
  #rows = [];
  /** The plan, and its revision, that the rows were made from. */
  #madeFrom = [];

  constructor(page) {
    this.page = page;
    byId("orders-search").oninput = byId("orders-state").onchange = () => this.#startOver();
    byId("orders").onscroll = () => this.#drawRows();
    new ResizeObserver(() => this.draw()).observe(byId("orders"));
  }

  draw() {
    const { plan } = this.page;
    if (!plan || byId("orders").hidden) return;
    if (this.#madeFrom[0] !== plan || this.#madeFrom[1] !== plan.revision) {
      this.#madeFrom = [plan, plan.revision];
      this.#rows = this.#sorted(matching(plan));
    }
    const all = plan.statuses.size + plan.finished.size;
    const share = this.#rows.length < all ? `${format.number(this.#rows.length)} of ` : "";
    byId("dock-hint").textContent = share + format.count(all, "order");
    update(
      byId("orders").querySelector("thead"),
      element(
        "tr",
        COLUMNS.map((column) => this.#heading(column)),
      ),
    );
    this.#drawRows();
  }

  #startOver() {
    this.#madeFrom = [];
    byId("orders").scrollTop = 0;
    this.draw();
  }

  #heading(column) {
    const sorted = column === this.#column;
    const onclick = () => {
      this.#direction = column === this.#column ? -this.#direction : 1;
      this.#column = column;
      this.#startOver();
    };
    const ariaSort = sorted ? (this.#direction > 0 ? "ascending" : "descending") : null;
    return element("th", { ariaSort }, element("button", { onclick }, column.title));
  }

  /** Empty cells go last in both directions. */
  #sorted(requests) {
    const { rank, text } = this.#column;
    const compare = rank ? (a, b) => a - b : byText;
    return requests
      .map((request) => [(rank ?? text)(request, this.page.plan), request])
      .sort(([a], [b]) => (a && b ? this.#direction * compare(a, b) : !a - !b))
      .map(([, request]) => request);
  }

  #drawRows() {
    const { scrollTop, clientHeight } = byId("orders");
    const count = Math.ceil(clientHeight / ROW_PX) + 6;
    const first = Math.max(
      0,
      Math.min(Math.floor(scrollTop / ROW_PX) - 3, this.#rows.length - count),
    );
    const shown = this.#rows.slice(first, first + count);
    const gap = (rows) =>
      element("tr.gap", { ariaHidden: true, style: { height: `${rows * ROW_PX}px` } });
    update(
      byId("orders").querySelector("tbody"),
      gap(first),
      shown.map((request) => this.#row(request)),
      shown.length === 0 &&
        element("tr", element("td.muted", { colSpan: COLUMNS.length }, "No orders to show.")),
      gap(this.#rows.length - first - shown.length),
    );
  }

  #row(request) {
    const { plan, selection } = this.page;
    const requestId = request.request_id;
    return element(
      requestId === selection.requestId ? "tr.order.chosen" : "tr.order",
      { onclick: () => this.page.select({ requestId }) },
      // The button lets the keyboard reach the row.
      element("td", element("button.id", requestId)),
      COLUMNS.slice(1).map(({ text, cell = text }) =>
        element("td", { title: text(request, plan) ?? "" }, cell(request, plan)),
      ),
    );
  }
}

function matching(plan) {
  const wanted = byId("orders-search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const filter = FILTERS[byId("orders-state").value];
  const hasWords = (text) => wanted.every((word) => text.includes(word));
  return [...plan.statuses.keys(), ...plan.finished.keys()]
    .map((id) => plan.request(id))
    .filter((request) => filter(request, plan))
    .filter((request) => wanted.length === 0 || hasWords(searchText(request, plan)));
}
