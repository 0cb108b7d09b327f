// Fetches the requests that were finished before the page connected.

import { fleetPath, get } from "../api.js";

const MOST_PAGES = 50;

/** Add them to the plan, page by page, for as long as it is still `wanted()`. */
export async function fetchFinished(plan, wanted) {
  const query = new URLSearchParams({ state: "finished", limit: 1000 });
  for (let pages = 0; pages < MOST_PAGES && wanted(); pages++) {
    const { requests, next } = await get(`${fleetPath(plan.fleetId, "requests")}?${query}`);
    plan.addFinished(requests);
    if (!next) return;
    query.set("after", next);
  }
}
