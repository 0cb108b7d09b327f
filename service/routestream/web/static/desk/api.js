// Calls to the service. URLs are relative, so the page also works under a proxy's path prefix.

import { byId, element } from "../common/dom.js";

const TOKEN = "routestream-token";
let signingIn = null;

export class Refusal extends Error {
  constructor(status, answer) {
    super(answer.rejected?.[0]?.detail ?? answer.detail ?? `the service answered ${status}`);
    Object.assign(this, { status, answer });
  }
}

/** Fetch with the token. Asks for one, and tries again, for as long as the answer is 401. */
export async function call(path, options = {}) {
  for (;;) {
    const token = sessionStorage.getItem(TOKEN);
    const headers = { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) };
    const response = await fetch(path, { ...options, headers });
    if (response.ok) return response;
    if (response.status !== 401) {
      throw new Refusal(response.status, await response.json().catch(() => ({})));
    }
    if (token === sessionStorage.getItem(TOKEN)) await (signingIn ??= signIn(token !== null));
  }
}

export const get = async (path) => (await call(path)).json();

export async function post(path, message) {
  const headers = { "Content-Type": "application/json" };
  return (await call(path, { method: "POST", headers, body: JSON.stringify(message) })).json();
}

/** Send events, and return once they are applied. Throws a `Refusal` if any was refused. */
export const send = (events) => post("v1/events?wait=true", events);

/** The path of something in a fleet. Each part is escaped, so it may be any id. */
export const fleetPath = (...parts) => `v1/fleets/${parts.map(encodeURIComponent).join("/")}`;

/** Save what a path answers as a file. A plain link could not carry the token. */
export async function download(path, name) {
  const href = URL.createObjectURL(await (await call(path)).blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const signedIn = () => sessionStorage.getItem(TOKEN) !== null;

export function signOut() {
  sessionStorage.removeItem(TOKEN);
  location.reload();
}

function signIn(refused) {
  const dialog = byId("sign-in");
  const form = dialog.querySelector("form");
  form.reset();
  form.querySelector(".problem").textContent = refused ? "That token is not known." : "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      // A header takes nothing but ASCII, and no token holds anything else.
      const token = form.token.value.trim().replace(/[^!-~]/g, "?");
      if (token) sessionStorage.setItem(TOKEN, token);
      form.reset();
      signingIn = null;
      resolve();
    };
  });
}
