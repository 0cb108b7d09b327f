// The page's copy of one fleet's plan, kept current by the stream's events.

import { seconds } from "../common/format.js";

const FINAL = new Set(["completed", "failed", "cancelled", "expired"]);
const PERIODS_KEPT = 40;
const ACTIVITY_KEPT = 8;
const MOST_NEWS = 12;
const SERVED_KEPT = 2000;
const FINISHED_KEPT = 50_000;
export const TASKS = ["pickup", "delivery", "visit"];
const ASKED = [...TASKS, "contact", "demand", "priority", "skills", "locked_to"];

/** The fields of a request that its statuses do not carry. */
const askedIn = (request = {}) => Object.fromEntries(ASKED.map((name) => [name, request[name]]));

/** What a vehicle's route says of the vehicle. */
const toldBy = (route) => ({
  vehicle_state: route?.vehicle_state,
  silent: route?.vehicle_state === "silent",
});

export class Plan {
  time = 0;
  depots = [];
  vehicles = new Map();
  routes = new Map();
  statuses = new Map();
  /** What each open request asks for: its tasks, demand and lock. */
  orders = new Map();
  /** The latest `plan.metrics`, oldest first, each with the `moves` of its search. */
  periods = [];
  /** The latest finished requests: the last status of each, over what it asked for. */
  finished = new Map();
  /** Where requests were completed since the page opened. */
  served = [];
  /** What the map has still to point out: new orders and revised routes. */
  news = [];
  /** The latest statuses that changed a request's state or vehicle, newest first. */
  activity = [];
  /** Rises whenever a request changes. */
  revision = 0;
  /** Whether orders have come since the last search. */
  unsearched = false;
  #moves = [];
  #numbered = 0;

  /** `before` is this fleet's plan from an earlier connection, whose history is carried over. */
  constructor(snapshot, before) {
    this.fleetId = snapshot.fleet_id;
    this.depots = snapshot.depots;
    this.#change(snapshot);
    snapshot.routes.forEach((route) => this.#route(route));
    snapshot.requests.forEach((status) => this.#status(status));
    const { periods = [], served = [], activity = [] } = before ?? {};
    Object.assign(this, { periods, served, activity, news: [] });
    if (snapshot.metrics && snapshot.metrics.period !== periods.at(-1)?.period)
      this.#period(snapshot.metrics);
    const searched = seconds(snapshot.metrics?.time) || 0;
    this.unsearched = snapshot.requests.some(
      ({ time, cause }) => cause === "request.created" && seconds(time) > searched,
    );
  }

  /** Apply an event. Returns whether more than the time and the vehicles' places has changed. */
  apply(name, data) {
    if (name === "plan.changed") return this.#change(data);
    if (name === "route.updated") this.#route(data);
    else if (name === "request.status") this.#status(data);
    else if (name === "plan.metrics") this.#period(data);
    return true;
  }

  stopsOf(vehicleId) {
    return this.routes.get(vehicleId)?.stops ?? [];
  }

  /** What a vehicle is called: its name, or else its id. */
  nameOf(vehicleId) {
    return this.vehicles.get(vehicleId)?.name ?? vehicleId;
  }

  /** An open or finished request: its last status, over what it asks for. */
  request(id) {
    const status = this.statuses.get(id);
    return status ? { ...askedIn(this.orders.get(id)), ...status } : this.finished.get(id);
  }

  /** Take finished requests that were fetched. What the stream has told is newer, and stays. */
  addFinished(requests) {
    for (const request of requests) {
      const id = request.request_id;
      if (this.statuses.has(id)) continue;
      const told = this.finished.get(id);
      this.finished.set(id, told ? { ...askedIn(request), ...told } : request);
    }
    this.revision++;
  }

  /** The requests that no vehicle has. */
  get waiting() {
    return [...this.statuses.values()].filter(
      ({ state }) => state === "unassigned" || state === "pending",
    );
  }

  /** The `[kind, task]` pairs of a request. */
  tasksOf(requestId) {
    const order = this.orders.get(requestId) ?? this.finished.get(requestId) ?? {};
    return TASKS.filter((kind) => order[kind]).map((kind) => [kind, order[kind]]);
  }

  /** The window that a stop is served in, or has missed. */
  windowOf(stop) {
    const windows = this.orders.get(stop.request_id)?.[stop.kind]?.windows ?? [];
    const begun = windows.filter(({ start }) => !start || seconds(start) <= stop.start + 1);
    const closing = ({ end }) => (end ? seconds(end) : Number.MAX_VALUE);
    return begun.sort((a, b) => closing(b) - closing(a))[0] ?? windows[0];
  }

  #change({ time, vehicles, removed_vehicles: removed = [], requests: orders }) {
    let revised = removed.length + orders.length > 0;
    this.time = seconds(time);
    for (const vehicle of vehicles) {
      const known = this.vehicles.get(vehicle.vehicle_id);
      const available = vehicle.state !== "unavailable";
      revised ||= known?.available !== available;
      this.vehicles.set(vehicle.vehicle_id, {
        settings: known?.settings,
        ...vehicle,
        available,
        ...toldBy(this.routes.get(vehicle.vehicle_id)),
        number: known?.number ?? this.#numbered++,
      });
    }
    for (const id of removed) {
      this.vehicles.delete(id);
      this.routes.delete(id);
    }
    for (const order of orders) {
      if (!this.orders.has(order.request_id)) this.#tell({ requestId: order.request_id });
      this.orders.set(order.request_id, order);
      this.revision++;
    }
    return revised;
  }

  #route(route) {
    for (const stop of route.stops) {
      for (const name of ["leave_at", "arrival", "start", "end"]) stop[name] = seconds(stop[name]);
    }
    this.routes.set(route.vehicle_id, route);
    Object.assign(this.vehicles.get(route.vehicle_id) ?? {}, toldBy(route));
    if (route.added.length) this.#tell({ vehicleId: route.vehicle_id });
  }

  #status(status) {
    const id = status.request_id;
    const { vehicle_id: from, state } = this.statuses.get(id) ?? {};
    this.unsearched ||= !state && !FINAL.has(status.state);
    if (state !== status.state || from !== status.vehicle_id) {
      this.activity = [status, ...this.activity.slice(0, ACTIVITY_KEPT - 1)];
    }
    if (from && status.vehicle_id && from !== status.vehicle_id) {
      if (this.#moves[0]?.time !== status.time) this.#moves = [];
      this.#moves.push({ id, from, to: status.vehicle_id, time: status.time });
    }
    if (status.state === "completed") {
      this.served.push(...this.tasksOf(id).map(([, task]) => task.location));
      this.served.splice(0, this.served.length - SERVED_KEPT);
    }
    const asked = askedIn(this.orders.get(id) ?? this.finished.get(id));
    this.revision++;
    this.statuses.set(id, status);
    this.finished.delete(id);
    if (FINAL.has(status.state)) {
      this.finished.set(id, { ...asked, ...status });
      if (this.finished.size > FINISHED_KEPT)
        this.finished.delete(this.finished.keys().next().value);
      this.statuses.delete(id);
      this.orders.delete(id);
    }
  }

  #period(metrics) {
    this.unsearched = false;
    const moves = this.#moves.filter((move) => move.time === metrics.time);
    this.periods = [...this.periods.slice(1 - PERIODS_KEPT), { ...metrics, moves }];
  }

  #tell(news) {
    if (this.news.length < MOST_NEWS) this.news.push(news);
  }
}
