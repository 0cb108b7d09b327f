// Calls to the service with a link's token. The token is the address's fragment, which a browser
// sends neither to a server nor in a referrer.

const TIMEOUT_MS = 20_000;

export const token = location.hash.slice(1).replace(/[^!-~]/g, "");

// Another link that is opened in this tab only changes the fragment.
addEventListener("hashchange", () => location.reload());

/** The link is unknown, expired or revoked. */
export class LinkEnded extends Error {}

/** GET a path, or POST a message to it. Any error but `LinkEnded` is worth another try. */
export async function call(path, message) {
  const response = await fetch(path, {
    method: message ? "POST" : "GET",
    body: message && JSON.stringify(message),
    headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (response.status === 401) throw new LinkEnded();
  if (!response.ok) throw new Error(`the service answered ${response.status}`);
  return response.json();
}
