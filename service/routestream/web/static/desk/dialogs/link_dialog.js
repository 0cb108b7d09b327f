// A new link for a driver or a customer, with its QR code, and the revoking of earlier ones.

import { element, update } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { call, fleetPath } from "../api.js";
import { toast } from "../tip.js";
import { Dialog } from "./dialog.js";

const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;
const PURPOSES = {
  vehicles: "Whoever has it sees this vehicle's stops, and can report on them.",
  requests: "Whoever has it sees this order's state and time, and the van on its way there.",
};

/** Make a link to one of the fleet's `vehicles` or `requests`. */
export async function issueLink(fleetId, kind, id) {
  const base = new URLSearchParams({ base_url: new URL(".", location.href) });
  const path = `${fleetPath(fleetId, kind, id, "link")}?${base}`;
  return (await call(path, { method: "POST" })).json();
}

export function linkDialog({ plan }, kind, id) {
  const dialog = new Dialog(
    kind === "vehicles" ? `Driver's link: ${plan.nameOf(id)}` : `Customer's link: ${id}`,
  );
  const body = element("div.stack");
  const address = element("input.wide", {
    readOnly: true,
    ariaLabel: "Link",
    onfocus: () => address.select(),
  });

  async function copy() {
    address.select();
    // The clipboard's API is missing where the page is not served over HTTPS.
    if (navigator.clipboard) await navigator.clipboard.writeText(address.value);
    else document.execCommand("copy");
    copyButton.textContent = "Copied";
  }

  async function revoke() {
    await call(fleetPath(plan.fleetId, kind, id, "link"), { method: "DELETE" });
    toast(`Every link to ${id} is revoked.`);
    dialog.close();
  }

  const copyButton = dialog.button("Copy", copy, ".primary");
  dialog.show(body, dialog.button("Revoke all its links", revoke, ".danger"));
  dialog.attempt(async () => {
    const link = await issueLink(plan.fleetId, kind, id);
    const expiry = format.seconds(link.expires_at);
    address.value = link.url;
    update(
      body,
      element("img.qr", { src: link.qr_code, alt: "The link as a QR code" }),
      element("div.row", address, copyButton),
      element(
        "p.muted",
        `${PURPOSES[kind]} It works until ${format.date(expiry)}, ${format.time(expiry)}.`,
      ),
      LOOPBACK.test(new URL(link.url).hostname) &&
        element(
          "p.warn",
          "This address works only on this computer. For phones, open the map at an address that they can reach.",
        ),
    );
  });
}
