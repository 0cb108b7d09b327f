// The moving part of the map: vehicles glide between fixes, and news is pointed out briefly.

import { colourOf, theme } from "../colours.js";
import { pointsOfRequest, vehicleInFocus } from "./draw_routes.js";
import { placeOf } from "./overlay.js";
import * as symbols from "./symbols.js";

const GLIDE_MS = 600;
const NEWS_MS = 1400;
const SIZE = 9.5;
const MOST_LABELS = 40;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

export class Motion {
  #glides = new Map();
  #news = [];

  constructor(overlay, roads) {
    this.roads = roads;
    this.overlay = overlay;
  }

  /** Draw one frame. Returns whether anything is still moving. */
  draw(plan, selection, now) {
    const pen = this.overlay.begin();
    let moving = this.#drawNews(plan, now);
    const focus = vehicleInFocus(plan, selection);
    const crowded = plan.vehicles.size > MOST_LABELS;
    const shown = [];
    for (const id of this.#glides.keys()) if (!plan.vehicles.has(id)) this.#glides.delete(id);
    for (const vehicle of plan.vehicles.values()) {
      const place = placeOf(vehicle.location);
      if (!place) continue;
      const glide = this.#glide(vehicle.vehicle_id, place, now);
      moving ||= !glide.at.equals(glide.to);
      const point = this.overlay.pointOf({ lat: glide.at.lat, lon: glide.at.lng });
      const next = this.overlay.pointOf(plan.stopsOf(vehicle.vehicle_id)[0]?.location);
      const opacity = focus && vehicle !== focus ? 0.3 : 1;
      pen.globalAlpha = opacity * (crowded ? 0.5 : 0.8);
      if (next)
        symbols.line(
          pen,
          crowded && vehicle !== focus
            ? [point, next]
            : this.roads.ahead(vehicle.vehicle_id, point, next),
          colourOf(vehicle),
          vehicle === focus ? 3 : crowded ? 1 : 2,
        );
      if (this.overlay.bounds.contains(point)) shown.push({ vehicle, point, next, opacity });
    }
    for (const { vehicle, point, next, opacity } of shown.sort((a, b) => a.opacity - b.opacity)) {
      const size = crowded && vehicle !== focus ? 6 : SIZE;
      pen.globalAlpha = opacity;
      symbols.vehicle(pen, point, turnOf(vehicle, point, next), vehicle, colourOf(vehicle), size);
      if (vehicle.silent) symbols.ring(pen, point, size + 5, theme.warn);
      this.overlay.targets.push({ point, selection: { vehicleId: vehicle.vehicle_id } });
    }
    if (focus)
      this.#drawLabels(
        plan,
        shown.filter(({ vehicle }) => vehicle.vehicle_id === selection.vehicleId),
      );
    else if (shown.length <= MOST_LABELS) this.#drawLabels(plan, shown);
    return moving;
  }

  #drawLabels(plan, shown) {
    const depots = plan.depots.map((depot) => this.overlay.pointOf(depot.location)).filter(Boolean);
    const taken = [...depots, ...shown.map(({ point }) => point)].map((point) =>
      L.bounds(point.subtract([SIZE, SIZE]), point.add([SIZE, SIZE])),
    );
    for (const { vehicle, point } of shown) {
      symbols.label(this.overlay.pen, point, SIZE + 5, labelOf(vehicle), taken);
    }
  }

  #glide(id, place, now) {
    let glide = this.#glides.get(id);
    if (!glide?.to.equals(place)) {
      const { map } = this.overlay;
      const visible =
        glide && !calm.matches && map.project(glide.at).distanceTo(map.project(place)) > 2;
      glide = { from: visible ? glide.at : place, to: place, since: now };
    }
    const { from, to } = glide;
    const share = Math.min(1, (now - glide.since) / GLIDE_MS);
    glide.at = L.latLng(
      from.lat + (to.lat - from.lat) * share,
      from.lng + (to.lng - from.lng) * share,
    );
    this.#glides.set(id, glide);
    return glide;
  }

  #drawNews(plan, now) {
    const { overlay } = this;
    const fresh = plan.news.splice(0).map((news) => ({ ...news, since: now }));
    this.#news = calm.matches
      ? []
      : [...this.#news, ...fresh].filter(({ since }) => now - since < NEWS_MS).slice(-12);
    for (const { requestId, vehicleId, since } of this.#news) {
      const age = (now - since) / NEWS_MS;
      overlay.pen.globalAlpha = 1 - age;
      for (const point of pointsOfRequest(overlay, plan, requestId)) {
        symbols.ring(overlay.pen, point, 6 + 22 * age, theme.ink, 1.5);
      }
      if (plan.vehicles.has(vehicleId)) {
        const stops = plan.stopsOf(vehicleId).filter((stop) => stop.request_id);
        const points = this.roads.through(overlay, stops);
        overlay.pen.globalAlpha = 0.25 * (1 - age);
        symbols.line(overlay.pen, points, colourOf(plan.vehicles.get(vehicleId)), 8);
      }
    }
    return this.#news.length > 0;
  }
}

const labelOf = ({ name, vehicle_id: id, silent }) => (name ?? id) + (silent ? " (silent)" : "");

/** The tracker's heading, or else the direction of the next stop. */
function turnOf(vehicle, point, next) {
  if (vehicle.heading_deg !== undefined) return (vehicle.heading_deg * Math.PI) / 180;
  return next && !next.equals(point) ? Math.atan2(next.x - point.x, point.y - next.y) : 0;
}
