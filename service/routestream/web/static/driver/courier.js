// Carries taps and positions to the service and brings the route back, one call at a time.

import { call, LinkEnded } from "../common/link.js";

const EVERY_MS = 5000;
const TAPS_A_CALL = 50;

export class Courier {
  /** `connecting`, `online`, `offline` or `ended`. */
  connection = "connecting";
  /** The phone's newest fix, until it is sent. */
  position = null;
  #timer = 0;
  #busy = false;
  #again = false;

  constructor(day, onNews) {
    Object.assign(this, { day, onNews });
    addEventListener("online", () => this.sync());
    addEventListener("offline", () => this.sync());
    document.addEventListener("visibilitychange", () => this.sync());
  }

  async sync() {
    this.#again = this.#busy;
    if (this.#busy || this.connection === "ended") return;
    clearTimeout(this.#timer);
    this.#busy = true;
    try {
      await this.#exchange();
      this.connection = "online";
    } catch (error) {
      this.connection = error instanceof LinkEnded ? "ended" : "offline";
      if (error instanceof LinkEnded) this.day.forget();
    }
    this.#busy = false;
    const more = this.#again || (this.connection === "online" && this.day.state.queue.length > 0);
    this.#timer = setTimeout(() => this.sync(), more ? 0 : EVERY_MS);
    this.onNews();
  }

  /** A tap stays queued until it is answered. Its id makes a second sending harmless. */
  async #exchange() {
    const { day, position } = this;
    day.refresh();
    if (!day.state.view) return day.hear(await call("v1/driver"));
    const taps = day.state.queue.slice(0, TAPS_A_CALL);
    const shown = (day.state.seen ?? [])
      .filter((stop) => stop.request_id)
      .map((stop) => stop.stop_id);
    const report = { sent_at: Date.now() / 1000, taps, position, shown };
    day.hear(await call("v1/driver/reports", report), taps);
    if (this.position === position) this.position = null;
  }
}
