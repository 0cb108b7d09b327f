// The shapes of the roads between stops. A leg is drawn straight until its shape has come.

import { fleetPath, get } from "../api.js";

const RETRY_MS = 30_000;
const MOST_LEGS = 20_000;
// Corners nearer to each other than this are drawn as one, which keeps a whole city cheap.
const LEAST_STEP_PX = 3;
const OFF_ROAD_PX = 40;

const keyOf = (from, to) => `${from.lat},${from.lon} ${to.lat},${to.lon}`;

export class Roads {
  /** By `keyOf` its ends: x and y of each corner in turn, in pixels at zoom 0. */
  #legs = new Map();
  /** By vehicle: the leg to its next stop. */
  #approaches = new Map();
  /** By vehicle: the route that was last asked about, its stops, and when to ask again. */
  #asked = new Map();
  #busy = false;
  #closed = false;

  constructor(map, onNews) {
    this.map = map;
    this.onNews = onNews;
  }

  /** Fetch the roads of routes whose stops have changed, one at a time, `first`'s first. */
  async fetchMissing(plan, fleetTravel, first) {
    if (this.#busy) return;
    if (this.#legs.size > MOST_LEGS) [this.#legs, this.#asked] = [new Map(), new Map()];
    this.#busy = true;
    let told = performance.now();
    let news = false;
    for (const id of new Set([first?.vehicle_id, ...plan.routes.keys()])) {
      if (this.#closed) return;
      const travel = plan.vehicles.get(id)?.settings?.travel ?? fleetTravel;
      if (travel?.kind !== "osrm" || !this.#isDue(id, plan.stopsOf(id))) continue;
      news = (await this.#fetch(plan.fleetId, id)) || news;
      if (news && performance.now() - told > 500) {
        told = performance.now();
        this.onNews();
      }
    }
    this.#busy = false;
    if (news) this.onNews();
  }

  /** The points of a line through these stops. */
  through(overlay, stops) {
    const points = [];
    stops.forEach(({ location }, place) => {
      const leg =
        place > 0 &&
        this.#legs.size > 0 &&
        this.#legs.get(keyOf(stops[place - 1].location, location));
      if (leg) this.#addCorners(points, leg);
      const point = overlay.pointOf(location);
      if (point) points.push(point);
    });
    return points;
  }

  /** The points of the line from a vehicle at `point` to its `next` stop. */
  ahead(vehicleId, point, next) {
    const corners = this.#addCorners([], this.#approaches.get(vehicleId) ?? []);
    const gaps = corners.map((corner) => point.distanceTo(corner));
    const least = Math.min(...gaps);
    const rest = least < OFF_ROAD_PX ? corners.slice(gaps.indexOf(least) + 1) : [];
    return [point, ...rest, next];
  }

  close() {
    this.#closed = true;
  }

  #isDue(id, stops) {
    const asked = this.#asked.get(id);
    const retry = asked?.retryAt < Date.now();
    if (stops.length === 0 || (asked?.stops === stops && !retry)) return false;
    const places = stops.map(({ location }) => keyOf(location, location)).join();
    const same = asked?.places === places && !retry;
    this.#asked.set(id, { stops, places, retryAt: same ? asked.retryAt : undefined });
    if (!same) this.#approaches.delete(id);
    return !same;
  }

  async #fetch(fleetId, id) {
    const path = fleetPath(fleetId, "vehicles", id, "geometry");
    const { legs = [] } = await get(path).catch(() => ({}));
    if (legs.length === 0) this.#asked.get(id).retryAt = Date.now() + RETRY_MS;
    legs.forEach(({ start, end, points }, place) => {
      const corners = points.map((point) => this.map.project(point, 0));
      const leg = Float64Array.from(corners.flatMap(({ x, y }) => [x, y]));
      if (place === 0) this.#approaches.set(id, leg);
      else this.#legs.set(keyOf(start, end), leg);
    });
    return legs.length > 0;
  }

  #addCorners(points, leg) {
    const scale = this.map.getZoomScale(this.map.getZoom(), 0);
    const origin = this.map.getPixelOrigin();
    let last = points.at(-1);
    for (let at = 0; at < leg.length; at += 2) {
      const x = leg[at] * scale - origin.x;
      const y = leg[at + 1] * scale - origin.y;
      if (!last || Math.abs(x - last.x) + Math.abs(y - last.y) > LEAST_STEP_PX)
        points.push((last = { x, y }));
    }
    return points;
  }
}
