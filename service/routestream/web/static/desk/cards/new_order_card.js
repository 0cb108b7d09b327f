// A new order at the clicked place: quoted as it is typed, and added with one press.

import { fleetPath, post } from "../api.js";
import { title } from "./card_parts.js";
import { element, idOf, update } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { field, numberInput } from "../fields.js";
import { windowsOf } from "./windows.js";

const KINDS = { pickup: "Pickup", delivery: "Depot delivery", visit: "Visit" };
const CONTACT = { name: "Customer", phone: "Phone", address: "Address", notes: "Notes" };

export function newOrderCard(page, location) {
  const { plan } = page;
  const dimensions = new Set(
    [...plan.vehicles.values()].flatMap(({ capacity }) => Object.keys(capacity)),
  );
  const id = element("input", { required: true, maxLength: 256, value: freshId() });
  const kind = element(
    "select",
    Object.entries(KINDS).map(([value, text]) => element("option", { value }, text)),
  );
  const [from, until] = [0, 1].map(() => element("input", { type: "time" }));
  const minutes = numberInput(5);
  const amounts = [...dimensions].map((name) => [name, numberInput(0)]);
  const contact = Object.keys(CONTACT).map((name) => [name, element("input")]);
  const quote = element("div.quote", { role: "status" }, "Asking…");
  let [asked, typing] = [0, 0];

  const request = () => ({
    type: "request.created",
    request_id: id.value,
    [kind.value]: {
      location,
      service_s: minutes.value * 60,
      windows: windowsOf(page.plan.time, from.value, until.value),
    },
    contact: Object.fromEntries(
      contact.filter(([, input]) => input.value).map(([name, input]) => [name, input.value]),
    ),
    demand: Object.fromEntries(
      amounts
        .filter(([, input]) => !input.disabled && input.value > 0)
        .map(([name, input]) => [name, Number(input.value)]),
    ),
  });

  function askSoon() {
    for (const [, input] of amounts) input.disabled = kind.value === "visit";
    // The id of an open request would replace that request.
    id.setCustomValidity(page.plan.statuses.has(id.value) ? "An open order has this id." : "");
    clearTimeout(typing);
    typing = setTimeout(ask, 200);
  }

  async function ask() {
    const mine = ++asked;
    const answer = await post(fleetPath(plan.fleetId, "quotes"), request()).then(
      (quote) => describe(page.plan, quote),
      (error) => element("p.problem", error.message),
    );
    if (mine === asked) update(quote, answer);
  }

  async function add(event) {
    event.preventDefault();
    if (await page.send(request())) page.select({ requestId: id.value });
  }

  const form = element(
    "form.stack",
    { oninput: askSoon, onsubmit: add },
    element(
      "div.fields",
      field("Order", id),
      field("Kind", kind),
      field("From", from),
      field("Until", until),
      field("Minutes there", minutes),
      amounts.map(([name, input]) => field(name, input)),
    ),
    element(
      "div.fields",
      contact.map(([name, input]) => field(CONTACT[name], input)),
    ),
    quote,
    page.settings.can_write && element("button.primary", "Add order"),
  );
  ask();
  const place = element(
    "span.muted",
    Object.values(location)
      .map((value) => +value.toFixed(4))
      .join(", "),
  );
  return { nodes: [title(page, idOf("New order"), place), form], draw() {} };
}

function describe(plan, quote) {
  if (!quote.feasible) {
    return [
      element("p.warn", element("b", `No vehicle can take it: ${format.words(quote.reason)}`)),
      element("p", quote.detail),
    ];
  }
  return [
    element(
      "p.row",
      idOf(plan.nameOf(quote.vehicle_id)),
      element("span", `at ${format.time(format.seconds(quote.eta))}`),
    ),
    element(
      "p.muted",
      `Extra cost ${format.cost(quote.extra_cost)}, extra distance ${format.distance(quote.extra_distance_m)}`,
    ),
  ];
}

function freshId() {
  const [random] = crypto.getRandomValues(new Uint32Array(1));
  return `map-${random.toString(36)}`;
}
