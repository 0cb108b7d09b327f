// One lane for each vehicle, on one time axis. Only the lanes in view exist.

import { colourOf } from "../colours.js";
import { byId, dot, element, idOf, update } from "../../common/dom.js";
import { drawLane, LANE_PX, openHeight, stopAt } from "./draw_lane.js";
import { vehicleInFocus } from "../map/draw_routes.js";
import * as format from "../../common/format.js";
import { stateOf } from "../states.js";
import { describe } from "../tip.js";

const HOUR = 3600;
const LABEL_PX = 40;
const STEPS = [0.25, 0.5, 1, 2, 3, 6, 12, 24, 168].map((hours) => hours * HOUR);
const byName = new Intl.Collator(undefined, { numeric: true }).compare;

export class Timeline {
  #lanes = new Map();
  #places = [];

  constructor(page) {
    this.page = page;
    byId("scroller").addEventListener("scroll", () => this.#drawLanes(false));
    new ResizeObserver(() => this.draw()).observe(byId("scroller"));
  }

  draw() {
    const { plan } = this.page;
    if (!plan || byId("timeline").hidden) return;
    this.scale = scaleOf(plan, byId("axis").clientWidth);
    this.#places = this.#layOut();
    this.#drawLanes(true);
    const { ticks, x, label, width } = this.scale;
    update(
      byId("axis"),
      ticks
        .filter((at) => x(at) < width - LABEL_PX)
        .map((at) => element("span", { style: { left: `${x(at)}px` } }, label(at))),
    );
  }

  reveal(vehicleId) {
    const scroller = byId("scroller");
    const place = this.#layOut().find(({ id }) => id === vehicleId);
    if (!place) return;
    const least = place.top + place.height - scroller.clientHeight;
    scroller.scrollTop = Math.min(place.top, Math.max(least, scroller.scrollTop));
  }

  /** Where each lane lies. That of the vehicle in focus is open. */
  #layOut() {
    const { plan, selection } = this.page;
    const open = vehicleInFocus(plan, selection)?.vehicle_id;
    let bottom = 0;
    const places = [...plan.vehicles.keys()]
      .sort((a, b) => byName(plan.nameOf(a), plan.nameOf(b)))
      .map((id) => {
        const height = id === open ? openHeight(plan.stopsOf(id)) : LANE_PX;
        bottom += height;
        return { id, top: bottom - height, height };
      });
    byId("rows").style.height = `${bottom}px`;
    return places;
  }

  /** Draw the lanes that have come into view, or `all` that are in it. */
  #drawLanes(all) {
    const { scrollTop, clientHeight } = byId("scroller");
    const shown = this.#places.filter(
      ({ id, top, height }) =>
        top + height >= scrollTop &&
        top <= scrollTop + clientHeight &&
        this.page.plan.vehicles.has(id),
    );
    for (const [id, lane] of this.#lanes) {
      if (!shown.some((place) => place.id === id) && this.#lanes.delete(id)) lane.remove();
    }
    for (const place of shown) if (all || !this.#lanes.has(place.id)) this.#drawLane(place);
  }

  #drawLane({ id, top, height }) {
    const { plan, selection } = this.page;
    const vehicle = plan.vehicles.get(id);
    const lane = this.#lanes.get(id) ?? this.#addLane(id);
    const stops = plan.stopsOf(id);
    Object.assign(lane.style, { top: `${top}px`, height: `${height}px` });
    lane.classList.toggle("chosen", height > LANE_PX);
    update(lane.firstChild, dot(colourOf(vehicle)), idOf(plan.nameOf(id)), summary(vehicle, stops));
    drawLane(
      lane.lastChild,
      plan,
      { stops, colour: colourOf(vehicle), height, chosen: selection.requestId },
      this.scale,
    );
  }

  #addLane(vehicleId) {
    const targetOf = (event) => {
      const stop = stopAt(this.page.plan.stopsOf(vehicleId), this.scale, event);
      return stop ? { requestId: stop.request_id } : { vehicleId };
    };
    const lane = element(
      "div.lane",
      { dataset: { vehicleId } },
      element("button.row", {
        onclick: () =>
          this.page.select(this.page.selection.vehicleId === vehicleId ? {} : { vehicleId }),
      }),
      element("canvas", {
        onclick: (event) => this.page.select(targetOf(event)),
        onmousemove: (event) => (event.target.title = describe(this.page.plan, targetOf(event))),
      }),
    );
    this.#lanes.set(vehicleId, lane);
    return byId("rows").appendChild(lane);
  }
}

function summary(vehicle, stops) {
  const late = stops.filter((stop) => stop.late_s > 0).length;
  const work = stops.filter((stop) => stop.request_id).length;
  if (!vehicle.available) return element("span.end.badge.muted", "out");
  if (vehicle.silent) return element("span.end.badge.warn", "silent");
  if (late) return element("span.end.badge.bad", `${late} late`);
  const text = work ? format.count(work, "stop") : stateOf(vehicle)[0];
  return element("span.end.muted", vehicle.pinned?.length ? `${text}, pinned` : text);
}

/** From a little before now to the end of the last route, in whole half hours to keep it still. */
function scaleOf(plan, width) {
  let last = plan.time + HOUR;
  for (const { stops } of plan.routes.values()) last = Math.max(last, stops.at(-1)?.end ?? 0);
  const span = Math.ceil((last - plan.time) / (HOUR / 2)) * (HOUR / 2) * 1.08;
  const start = plan.time - span * 0.06;
  const step = STEPS.find((length) => (length / span) * width > 72) ?? span / 4;
  const zone = new Date(start * 1000).getTimezoneOffset() * 60;
  const ticks = [];
  for (let at = Math.ceil((start - zone) / step) * step + zone; at < start + span; at += step)
    ticks.push(at);
  const label = span > 24 * HOUR ? format.dayAndTime : format.time;
  return { width, ticks, label, x: (at) => Math.round(((at - start) / span) * width) };
}
