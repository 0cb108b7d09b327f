// Printing: the pages are built in `#paper`, which is all that the printer is shown.

import { byId, element } from "../../common/dom.js";

export async function print(pages) {
  const paper = byId("paper");
  paper.replaceChildren(...pages);
  await Promise.all([...paper.querySelectorAll("img")].map((image) => image.decode()));
  window.print();
}

/** A table with one column for each of `{title: cellOf(row)}`. */
export const table = (columns, rows) =>
  element(
    "table",
    element(
      "thead",
      element(
        "tr",
        Object.keys(columns).map((title) => element("th", title)),
      ),
    ),
    element(
      "tbody",
      rows.map((row) =>
        element(
          "tr",
          Object.values(columns).map((cellOf) => element("td", cellOf(row))),
        ),
      ),
    ),
  );

export const heading = (title, subtitle, ...aside) =>
  element("div.heading", element("div", element("h3", title), element("p", subtitle)), aside);

export const lines = (...texts) => texts.filter(Boolean).map((text) => element("div", text));
