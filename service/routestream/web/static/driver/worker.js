// The service worker of the driver's page. Without signal it serves the page's files from the
// cache that the page has filled. It never stores anything itself, so no route is kept in it.

// With a weak signal, waiting longer than this for a file is worse than using the kept one.
const PATIENCE_MS = 3000;

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));

addEventListener("fetch", (event) => {
  if (!event.request.headers.has("Authorization")) event.respondWith(freshOrKept(event.request));
});

async function freshOrKept(request) {
  const kept = await caches.match(request, { ignoreSearch: true });
  if (!kept) return fetch(request);
  const fresh = await fetch(kept.url, { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(
    () => null,
  );
  return fresh?.ok ? fresh : kept;
}
