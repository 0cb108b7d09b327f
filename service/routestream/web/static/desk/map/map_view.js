// The Leaflet map of one fleet: on the globe, or on a plane in metres.

import { byId, element } from "../../common/dom.js";
import { drawRoutes, vehicleInFocus } from "./draw_routes.js";
import { Motion } from "./motion.js";
import { placeOf, Overlay } from "./overlay.js";
import { Roads } from "./roads.js";
import { showTip } from "../tip.js";

const FILL_EVERY_MS = 300;

export class MapView {
  #frame = 0;
  #routesStale = true;
  // Until the dispatcher takes hold of the map, it widens to keep all work in view.
  #following = true;
  #fitted = false;
  #resizing;

  /** `page` has the `plan`, the `selection`, the `settings`, and `select(selection)`. */
  constructor(page, onPlane) {
    this.page = page;
    this.onPlane = onPlane;
    const space = onPlane ? { crs: L.CRS.Simple, minZoom: -20, maxZoom: 8 } : { maxZoom: 19 };
    this.map = L.map("map", {
      ...space,
      zoomSnap: 0.125,
      zoomAnimation: false,
      doubleClickZoom: false,
      trackResize: false,
    });
    this.map.attributionControl.setPrefix("Leaflet");
    this.map.setView([0, 0], 2);
    L.control.scale({ position: "bottomright", imperial: false }).addTo(this.map);
    if (page.settings.tiles && !onPlane) {
      // Leaflet takes the attribution as HTML.
      const attribution = element("span", page.settings.attribution).innerHTML;
      L.tileLayer(page.settings.tiles, { attribution, maxZoom: 19 }).addTo(this.map);
    }
    this.roads = new Roads(this.map, () => this.redraw(true));
    this.routes = new Overlay(this.map, "routes");
    this.motion = new Motion(new Overlay(this.map, "motion"), this.roads);
    this.map.on("moveend zoom resize", () => this.redraw(true));
    // The overlays move with a drag, so what it uncovers need not be filled in at every frame.
    this.map.on(
      "move",
      L.Util.throttle(() => this.redraw(true), FILL_EVERY_MS),
    );
    for (const touch of ["onpointerdown", "onwheel", "onkeydown"])
      byId("map")[touch] = () => (this.#following = false);
    this.map.zoomControl.getContainer().onclick = () => (this.#following = false);
    this.#resizing = new ResizeObserver(() => {
      this.map.invalidateSize();
      if (this.#following) this.fit();
    });
    this.#resizing.observe(byId("map"));
    this.map.on("click", (event) => this.#click(event));
    this.map.on("mousemove", (event) => this.#point(this.#targetAt(event), event.containerPoint));
    this.map.on("mouseout movestart", () => this.#point());
  }

  /** Draw at the next frame; the routes too, if they are `revised`. */
  redraw(revised) {
    this.#routesStale ||= revised;
    this.#frame ||= requestAnimationFrame((now) => this.#draw(now));
  }

  fit() {
    [this.#following, this.#fitted] = [true, false];
    this.redraw(true);
  }

  /** Show the depots and all planned work. A stray unassigned order must not shrink the rest. */
  #follow() {
    const { plan } = this.page;
    const stops = [...plan.routes.values()].flatMap((route) => route.stops);
    const things = [...plan.depots, ...stops, ...plan.vehicles.values()];
    const places = things.map(({ location }) => placeOf(location)).filter(Boolean);
    if (!places.length) return;
    const bounds = L.latLngBounds(places);
    if (this.#fitted && this.map.getBounds().contains(bounds)) return;
    this.#fitted = !bounds.getSouthWest().equals(bounds.getNorthEast());
    if (this.#fitted)
      this.map.fitBounds(bounds, {
        padding: [36, 36],
        maxZoom: this.onPlane ? 8 : 15,
        animate: false,
      });
    else this.map.setView(places[0], this.onPlane ? -4 : 12, { animate: false });
  }

  /** Bring a location into view. */
  reveal(location) {
    const place = placeOf(location);
    if (!place || this.map.getBounds().contains(place)) return;
    this.#following = false;
    this.map.panTo(place, { animate: false });
  }

  /** The stop or vehicle under a pointer event, with its `x` and `y` on the screen. */
  under(event) {
    const layerPoint = this.map.mouseEventToLayerPoint(event);
    const target = this.#targetAt({ layerPoint });
    if (!target) return null;
    const { point } = [...this.motion.overlay.targets, ...this.routes.targets].find(
      ({ selection }) => selection === target,
    );
    const box = byId("map").getBoundingClientRect();
    const { x, y } = this.map.layerPointToContainerPoint(point).add([box.x, box.y]);
    return { ...target, x, y };
  }

  remove() {
    cancelAnimationFrame(this.#frame);
    this.#frame = -1; // no late event may ask for another
    this.roads.close();
    this.#resizing.disconnect();
    this.map.remove();
  }

  #draw(now) {
    const { plan, selection, settings } = this.page;
    if (this.#routesStale) {
      if (this.#following) this.#follow();
      this.roads.fetchMissing(plan, this.page.travel, vehicleInFocus(plan, selection));
      drawRoutes(this.routes, this.roads, plan, selection, this.onPlane || !settings.tiles);
    }
    this.#routesStale = false;
    this.#frame = 0;
    if (this.motion.draw(plan, selection, now)) this.redraw(false);
  }

  #targetAt({ layerPoint }) {
    return this.motion.overlay.targetAt(layerPoint, 11) ?? this.routes.targetAt(layerPoint, 9);
  }

  #point(target, point) {
    byId("map").classList.toggle("over", Boolean(target));
    showTip(this.page.plan, target, point);
  }

  #click(event) {
    const { lat, lng } = this.onPlane ? event.latlng : event.latlng.wrap();
    const round = (value) => Number(value.toFixed(this.onPlane ? 1 : 6));
    const location = this.onPlane
      ? { x: round(lng), y: round(lat) }
      : { lat: round(lat), lon: round(lng) };
    this.page.select(this.#targetAt(event) ?? (this.page.takesClicks ? { location } : {}));
  }
}
