// What the phone knows of the driver's day. It is kept in the browser's storage, so that it
// outlasts a reload without signal, and two tabs share one queue of taps.

import { token } from "../common/link.js";
import { changesBetween } from "./changes.js";

const DONE_KEPT = 100;
const DONE_KEPT_MS = 16 * 3600_000;
const LAST_LINK = "routestream-link";

const empty = () => ({
  /** The service's last answer. */
  view: null,
  /** The taps that the service has not confirmed, oldest first. */
  queue: [],
  /** The stops that are behind the driver, newest first: `{stop, action, time, ...}`. */
  done: [],
  /** The stops ahead as the driver last acknowledged them. */
  seen: null,
  /** What the service refused, until the driver has read it. */
  refusals: [],
  sharing: false,
});

export class Day {
  state = empty();
  /** Names the vehicle, not the link: taps that a link's expiry held up go with the next link. */
  #key = null;

  constructor() {
    const last = read(LAST_LINK);
    if (last?.token === token) this.#key = last.key;
    this.refresh();
  }

  /** Take up what another tab has stored. */
  refresh() {
    this.state = (this.#key && read(this.#key)) || this.state;
  }

  change(edit) {
    this.refresh();
    edit(this.state);
    if (this.#key) write(this.#key, this.state);
  }

  /** The stops still to do, as they will be once the queued taps have arrived. */
  get ahead() {
    const { view, queue } = this.state;
    const tapped = (stop, ...actions) =>
      queue.some((tap) => tap.stop_id === stop.stop_id && actions.includes(tap.action));
    return (view?.stops ?? [])
      .filter((stop) => !tapped(stop, "completed", "failed"))
      .map((stop) => ({ ...stop, arrived: stop.arrived || tapped(stop, "arrived") }));
  }

  /** How the route differs from what the driver has acknowledged. */
  get changes() {
    return changesBetween(this.state.seen ?? [], this.ahead);
  }

  acknowledge() {
    this.change((state) => (state.seen = this.ahead));
  }

  /** `action` is `departed`, `arrived`, `completed` or `failed`; `report` a reason and a note. */
  tap(stop, action, report = {}) {
    const { stop_id, ticket, loading } = stop;
    const tap_id = crypto.getRandomValues(new Uint32Array(4)).join("-");
    const time = Date.now() / 1000;
    const loaded = loading.map((goods) => goods.request_id);
    this.change((state) => {
      state.queue.push({ tap_id, time, action, stop_id, ticket, loaded, ...report });
      if (action === "completed" || action === "failed")
        putBehind(state, { stop, action, time, tap_id, ...report });
    });
  }

  /** Take the service's answer, which has dealt with the taps that were `sent`. */
  hear({ refused = [], passed = [], ...view }, sent = []) {
    this.#key = `routestream-day ${JSON.stringify([view.fleet_id, view.vehicle_id])}`;
    write(LAST_LINK, { token, key: this.#key });
    this.change((state) => {
      state.view = view;
      state.queue = state.queue.filter((tap) => !sent.some((one) => one.tap_id === tap.tap_id));
      for (const { tap_id, detail } of refused) {
        state.done = state.done.filter((entry) => entry.tap_id !== tap_id);
        state.refusals.push(detail);
      }
      for (const { stop_id, action } of passed) {
        const stop = state.seen?.find((each) => each.stop_id === stop_id);
        if (stop) putBehind(state, { stop, action, time: Date.now() / 1000 });
      }
      const { ahead } = this;
      const isAhead = ({ stop }) => ahead.some((each) => each.stop_id === stop.stop_id);
      const isRecent = ({ time }) => Date.now() - time * 1000 < DONE_KEPT_MS;
      state.done = state.done.filter((entry) => isRecent(entry) && !isAhead(entry));
      if (!state.seen || !this.changes.any) state.seen = ahead;
    });
  }

  /** The link has ended, so the customers' details go. Unsent taps wait for a new link. */
  forget() {
    this.change((state) => Object.assign(state, empty(), { queue: state.queue }));
  }
}

function putBehind(state, entry) {
  const isOther = (stop) => stop.stop_id !== entry.stop.stop_id;
  state.seen = state.seen?.filter(isOther);
  if (!entry.stop.request_id) return;
  state.done = [entry, ...state.done.filter(({ stop }) => isOther(stop))].slice(0, DONE_KEPT);
}

// Where the browser allows no storage, the day lasts as long as the page.
function read(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

function write(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
  } catch {
    // A full store must not keep an older state, which `refresh` would take for newer.
    if (read(key)) localStorage.removeItem(key);
  }
}
