// What the cards beside the map share.

import { element } from "../../common/dom.js";

export const title = (page, ...content) =>
  element(
    "div.row.title",
    content,
    element("button.close.end", { ariaLabel: "Close", onclick: () => page.select({}) }, "×"),
  );

/** A list entry that selects something when it is pressed. */
export const entry = (page, selection, ...content) =>
  element("li", element("button", { onclick: () => page.select(selection) }, content));

/** The entry of a request's stop, which can also be dragged to a place on a route. */
export function movableEntry(page, { requestId, stopId }, ...content) {
  const item = entry(page, { requestId }, content);
  if (page.settings.can_write) Object.assign(item.dataset, { requestId, stopId });
  return item;
}

export function customerOf(plan, requestId) {
  const name = plan.request(requestId)?.contact?.name;
  return name && element("span.who.wide", name);
}

export const button = (text, onclick) => element("button", { type: "button", onclick }, text);

/** The first `most` of `items` as entries, and a word on the rest. */
export function list(items, most, entryOf) {
  const rest = items.length - most;
  return [
    items.length > 0 && element("ul.list", items.slice(0, most).map(entryOf)),
    rest > 0 && element("p.muted", `and ${rest} more`),
  ];
}

/** A button that sends `event()` once it has been pressed twice. */
export function drasticButton(page, text, event, tone = "danger") {
  const button = element(
    `button.${tone}`,
    { type: "button", onblur: () => (button.textContent = text) },
    text,
  );
  button.onclick = ({ detail: clicks }) => {
    if (clicks > 1) return; // a double click confirms nothing
    const confirmed = button.textContent !== text;
    button.textContent = confirmed ? text : `Confirm: ${text.toLowerCase()}`;
    if (confirmed) page.send(event());
  };
  return button;
}
